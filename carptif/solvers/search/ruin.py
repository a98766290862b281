"""Ruin and recreate, after Christiaens and Vanden Berghe's string removal."""

import math

from carptif.graph.tables import DEPOT, NONE, UNREACHABLE
from carptif.jit import inline, inner, widen
from carptif.solvers.chance import below, shuffle
from carptif.solvers.search import rules, tuning
from carptif.solvers.search.edits import put_in, take_out
from carptif.solvers.search.fleet_state import FleetState, for_fleet
from carptif.solvers.search.journal import begin, undo
from carptif.solvers.search.placing import breaks_a_limit
from carptif.solvers.search.prices import accepts, load_price, price_so_far, rate_of, time_price
from carptif.solvers.search.state import (
    State,
    deadhead,
    head_of,
    is_task,
    tail_of,
)
from carptif.solvers.search.trips import open_route, open_trip, tidy

Place = tuple[float, int, bool]
"""The price, the node to follow, and whether the task is turned round."""


@inner
def ruin_and_recreate(state: State, task: int) -> None:
    """Take out strings of tasks near `task`, put each back where it is cheapest, and keep that or undo it."""
    begin(state)
    count = _ruin(state, task)
    rules.begin_ruin(state, count)
    _order(state, count)
    for position in range(count):
        _recreate(state, state.removed[position])
    for entry in range(state.saved_trips):
        trip = state.old_trips[entry].number
        if entry == 0 or trip != state.old_trips[entry - 1].number:
            tidy(state, trip)
    if state.totals.routes > state.cap or not accepts(state, price_so_far(state) + rules.price_so_far(state)):
        undo(state)
        rules.take_back(state)
    else:
        rules.confirm(state)


@inner
def _ruin(state: State, centre: int) -> int:
    """Fill `removed`, and return how many it holds. A second string from one trip is often passed over."""
    wanted, count = 2 + below(state.stream, 2 * tuning.MEAN_REMOVED - 3), 0
    for rank in range(-1, state.neighbours):
        task = centre if rank < 0 else widen(state.beside[centre, rank])
        trip = state.nodes[task].trip
        if trip == NONE or (_is_ruined(state, trip) and below(state.stream, 2)):
            continue
        length = 1 + below(state.stream, min(tuning.LONGEST_STRING, state.trips[trip].tasks, wanted))
        for _ in range(below(state.stream, length)):
            if is_task(state, state.nodes[task].prev):
                task = state.nodes[task].prev
        while length > 0 and is_task(state, task):
            take_out(state, task)
            state.removed[count], task = task, state.nodes[task].next
            count, length = count + 1, length - 1
        if count >= wanted:
            break
    return count


@inline
def _is_ruined(state: State, trip: int) -> bool:
    for entry in range(state.saved_trips):  # noqa: SIM110 (Numba has no generators)
        if state.old_trips[entry].number == trip:
            return True
    return False


@inner
def _order(state: State, count: int) -> None:
    """At random, heaviest first, farthest first or nearest first."""
    removed, keys, order = state.removed, state.keys, below(state.stream, tuning.ORDER_DRAWS)
    shuffle(state.stream, removed, count)
    for position in range(0 if order < tuning.AT_RANDOM_BELOW else count):
        task = removed[position]
        key = _sort_key(state, task, order)
        while position > 0 and keys[position - 1] > key:
            removed[position], keys[position] = removed[position - 1], keys[position - 1]
            position -= 1
        removed[position], keys[position] = task, key


@inline
def _sort_key(state: State, task: int, order: int) -> int:
    if order < tuning.HEAVIEST_BELOW:
        return -state.nodes[task].demand
    distance = deadhead(state, DEPOT, state.nodes[task].entry)
    return -distance if order < tuning.FARTHEST_BELOW else distance


@inner
def _recreate(state: State, task: int) -> None:
    node = state.nodes[task]
    best: Place = math.inf, NONE, False
    placed, fits = 0, False
    for rank in range(state.neighbours):
        neighbour = widen(state.beside[task, rank])
        trip = state.nodes[neighbour].trip
        if trip == NONE:
            continue
        for_load = load_price(state, trip, node.demand)
        surcharge = rules.with_placing(state, for_load, task, trip)
        if surcharge + rate_of(state, trip) * node.service < best[0]:
            best = _better(state, best, task, neighbour, surcharge)
            best = _better(state, best, task, state.nodes[neighbour].prev, surcharge)
        placed, fits = placed + 1, fits or for_load <= 0
        if placed >= tuning.NEIGHBOURS_TRIED and fits:
            break
    # The way to and from a site is long, and passes tasks that are near neither of its ends.
    offset = below(state.stream, state.trips_used)
    worth_trying = below(state.stream, state.held) < tuning.SHORT_TRIP * state.trips_used
    for step in range(min(tuning.TRIP_ENDS_TRIED, state.trips_used) if worth_trying else 0):
        trip = offset + step - (state.trips_used if offset + step >= state.trips_used else 0)
        if state.trips[trip].route == NONE:
            continue
        surcharge = rules.with_placing(state, load_price(state, trip, node.demand), task, trip)
        if surcharge + rate_of(state, trip) * node.service < best[0]:
            best = _better(state, best, task, head_of(state, trip), surcharge)
            best = _better(state, best, task, state.nodes[tail_of(state, trip)].prev, surcharge)
    best = _further_afield(state, best, task)
    if best[1] == NONE or (
        state.totals.routes < state.cap and rules.alone_price(state, task, best[0]) < best[0]
    ):
        best = 0.0, head_of(state, open_trip(state, open_route(state), NONE)), False
    put_in(state, task, best[1], best[2])
    rules.placed(state, task)


@inline
def _better(state: State, best: Place, task: int, after: int, surcharge: float) -> Place:
    """The cheaper of `best` and the place after node `after`. Now and then a better place is overlooked."""
    node, before = state.nodes[task], state.nodes[after]
    row, column = before.exit, state.nodes[before.next].entry
    forward = deadhead(state, row, node.entry) + deadhead(state, node.exit, column)
    backward = deadhead(state, row, node.back_entry) + deadhead(state, node.back_exit, column)
    change = min(forward, backward) + node.service - before.gap
    if rate_of(state, before.trip) * change + surcharge >= best[0] and state.floor == 0:
        return best
    price = time_price(state, state.trips[before.trip].route, change)
    if surcharge + price >= best[0] or change > UNREACHABLE // 2:
        return best
    price = surcharge + rules.at_place(state, price, task, after, backward < forward)
    return (
        best
        if price >= best[0] or below(state.stream, tuning.BLINK) == 0
        else (price, after, backward < forward)
    )


def _along_whole_trips(state: FleetState, best: Place, task: int) -> Place:
    """The right truck, the right time of day or a trip with room may be nowhere near."""
    if best[1] != NONE and not breaks_a_limit(state, task, best[1], best[2]):
        return best
    offset, left, stop = below(state.stream, state.trips_used), tuning.PLACES_AFIELD, state.stops[task]
    for step in range(state.trips_used):
        trip = (offset + step) % state.trips_used
        route = state.trips[trip].route
        if left <= 0 or route == NONE or (stop.kinds | stop.back_kinds) >> state.duties[route].kind & 1 == 0:
            continue
        surcharge = rules.with_placing(state, load_price(state, trip, state.nodes[task].demand), task, trip)
        after = head_of(state, trip)
        while surcharge < best[0] and after != tail_of(state, trip):
            best, after, left = (
                _better(state, best, task, after, surcharge),
                state.nodes[after].next,
                left - 1,
            )
    return best


@for_fleet(_along_whole_trips)
def _further_afield(state: State, best: Place, task: int) -> Place:
    return best
