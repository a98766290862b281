"""Putting a removed task back where it is cheapest."""

import math

from carptif.graph.units import NONE, UNREACHABLE
from carptif.jit import inline, inner, widen
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below
from carptif.solvers.search import patterns, rules
from carptif.solvers.search.edits import put_in
from carptif.solvers.search.fleet_state import FleetState, for_fleet
from carptif.solvers.search.placing import breaks_a_limit
from carptif.solvers.search.prices import average_day_price, load_price, rate_of
from carptif.solvers.search.state import State, deadhead, head_of, tail_of
from carptif.solvers.search.trips import open_route, open_trip

Insertion = tuple[float, int, bool]
"""The price, the node to follow, and whether the task is turned round."""


@inner
def recreate(state: State, task: int) -> None:
    if state.days and state.visits[task].days == 0:
        _choose_pattern(state, task)
    best = _cheapest_insertion(state, task)
    if _alone_price(state, task, best[0]) < best[0] or best[1] == NONE:
        best = 0.0, head_of(state, open_trip(state, open_route(state), NONE)), False
    put_in(state, task, best[1], best[2])
    rules.placed(state, task)


@inline
def _alone_price(state: State, task: int, bound: float) -> float:
    return rules.alone_price(state, task, bound) if state.totals.routes < state.most_routes else math.inf


@inner
def _choose_pattern(state: State, task: int) -> None:
    """Give a group that has no pattern the cheapest, by this visit's cheapest insertion on each day."""
    for day in range(state.days):
        state.visits[task].days = 1 << day
        price = _cheapest_insertion(state, task)[0]
        state.week[day].price = min(price, _alone_price(state, task, price))
    patterns.adopt_cheapest(state, task)


@inline
def _cheapest_insertion(state: State, task: int) -> Insertion:
    node = state.nodes[task]
    best: Insertion = math.inf, NONE, False
    placed, fits = 0, False
    for rank in range(state.neighbours):
        neighbour = widen(state.beside[task, rank])
        trip = state.nodes[neighbour].trip
        if trip == NONE or rules.is_barred(state, task, state.trips[trip].route):
            continue
        for_load = load_price(state, trip, node.demand)
        surcharge = rules.with_placing(state, for_load, task, trip)
        if surcharge + rate_of(state, trip) * node.service < best[0]:
            best = _better(state, best, task, neighbour, surcharge)
            best = _better(state, best, task, state.nodes[neighbour].prev, surcharge)
        placed, fits = placed + 1, fits or for_load <= 0
        if placed >= MOVES.neighbours_tried and fits:
            break
    # The way to and from a site is long, and passes tasks that are near neither of its ends.
    offset = below(state.rng, state.trips_used)
    worth_trying = below(state.rng, state.held) < MOVES.short_trip * state.trips_used
    for step in range(min(MOVES.trip_ends_tried, state.trips_used) if worth_trying else 0):
        trip = offset + step - (state.trips_used if offset + step >= state.trips_used else 0)
        best = _at_an_end(state, best, task, trip)
    if state.days and state.offered != NONE:
        best = _at_an_end(state, best, task, state.offered)
    return _along_whole_trips(state, best, task) if _needs_wider_search(state, best, task) else best


@inline
def _at_an_end(state: State, best: Insertion, task: int, trip: int) -> Insertion:
    node, route = state.nodes[task], state.trips[trip].route
    if route == NONE or rules.is_barred(state, task, route):
        return best
    surcharge = rules.with_placing(state, load_price(state, trip, node.demand), task, trip)
    if surcharge + rate_of(state, trip) * node.service < best[0]:
        best = _better(state, best, task, head_of(state, trip), surcharge)
        best = _better(state, best, task, state.nodes[tail_of(state, trip)].prev, surcharge)
    return best


@inline
def _better(state: State, best: Insertion, task: int, after: int, surcharge: float) -> Insertion:
    """The cheaper of `best` and an insertion after node `after`. Now and then a better one is overlooked."""
    node, before = state.nodes[task], state.nodes[after]
    row, column = before.exit, state.nodes[before.next].entry
    forward = deadhead(state, row, node.entry) + deadhead(state, node.exit, column)
    backward = deadhead(state, row, node.back_entry) + deadhead(state, node.back_exit, column)
    change = min(forward, backward) + node.service - before.gap
    if rate_of(state, before.trip) * change + surcharge >= best[0] and state.floor == 0:
        return best
    price = average_day_price(state, state.trips[before.trip].route, change)
    if surcharge + price >= best[0] or change > UNREACHABLE // 2:
        return best
    price = surcharge + rules.at_place(state, price, task, after, backward < forward, change)
    if price >= best[0] or below(state.rng, MOVES.blink) == 0:
        return best
    return price, after, backward < forward


@inner
def _along_whole_trips(state: State, best: Insertion, task: int) -> Insertion:
    """Try every position of some trips, since the right truck, day, time or room may be nowhere near."""
    offset, left = below(state.rng, state.trips_used), MOVES.far_positions
    for step in range(state.trips_used):
        trip = (offset + step) % state.trips_used
        route = state.trips[trip].route
        if (
            left <= 0
            or route == NONE
            or rules.is_barred(state, task, route)
            or _cannot_service(state, task, route)
        ):
            continue
        surcharge = rules.with_placing(state, load_price(state, trip, state.nodes[task].demand), task, trip)
        after = head_of(state, trip)
        while surcharge < best[0] and after != tail_of(state, trip):
            best = _better(state, best, task, after, surcharge)
            after = state.nodes[after].next
            left = left - 1
    return best


def _breaks_a_limit(state: FleetState, best: Insertion, task: int) -> bool:
    return best[1] == NONE or breaks_a_limit(state, task, best[1], best[2])


@for_fleet(_breaks_a_limit)
def _needs_wider_search(state: State, best: Insertion, task: int) -> bool:
    return state.days > 0 and best[1] == NONE


def _has_wrong_truck(state: FleetState, task: int, route: int) -> bool:
    stop = state.stops[task]
    return (stop.kinds | stop.back_kinds) >> state.evaluations[route].kind & 1 == 0


@for_fleet(_has_wrong_truck)
def _cannot_service(state: State, task: int, route: int) -> bool:
    return False
