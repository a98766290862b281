"""Moves that change which trips there are and which trucks drive them."""

from carptif.graph.units import NONE
from carptif.jit import inline, inner
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below
from carptif.solvers.search import rules
from carptif.solvers.search.journal import begin, undo
from carptif.solvers.search.prices import load_price, new_trip_price, overtime, price_so_far, time_price
from carptif.solvers.search.rewire import try_reversal
from carptif.solvers.search.state import State, deadhead, head_of, is_task, tail_of, unloading
from carptif.solvers.search.stretches import cost_of, exchange, load_of, refresh
from carptif.solvers.search.trips import (
    attach,
    clean_up_trip,
    close_if_empty,
    depot_of,
    detach,
    open_route,
    open_trip,
)

# The draws of a reshape. Those between REVERSE_TAIL and CUT_ROUTE cut a trip in two.
REVERSE_HEAD, REVERSE_TAIL, CUT_ROUTE, SWAP_TRIPS = 0, 1, 4, 5


@inner
def reshape(state: State, task: int) -> None:
    trip, draw = state.nodes[task].trip, below(state.rng, MOVES.reshape_draws)
    if state.trips[trip].stale:
        refresh(state, trip)
    if draw == REVERSE_HEAD:  # reverse up to an end of the trip, where no near task would suggest it
        try_reversal(state, (head_of(state, trip), state.nodes[task].next))
    elif draw == REVERSE_TAIL:
        try_reversal(state, (state.nodes[task].prev, tail_of(state, trip)))
    elif draw <= CUT_ROUTE:
        _cut_after(state, task, draw == CUT_ROUTE or not state.multi_trip)
    elif state.multi_trip:
        other = state.nodes[state.members[below(state.rng, state.held)]].trip
        _move_trip(state, trip, other, draw == SWAP_TRIPS)


@inner
def _cut_after(state: State, task: int, new_route: bool) -> None:
    """Unload after `task`, and leave the rest of its trip to a new trip, in this route or a new one."""
    node = state.nodes[task]
    trip, following = state.trips[node.trip], state.nodes[node.next]
    rest = task, tail_of(state, node.trip)
    if not is_task(state, node.next) or (
        new_route and (trip.next != NONE or not rules.may_open_beside(state, trip.route))
    ):
        return
    moved = load_of(state, rest)
    price = load_price(state, node.trip, -moved) + new_trip_price(state, node.trip, moved)
    if new_route:
        dropped = cost_of(state, rest) + state.nodes[rest[1]].service
        depot = depot_of(state, trip.route)
        added = deadhead(state, depot, following.entry) + dropped - node.gap
        price += time_price(state, trip.route, unloading(state, node.exit, depot) - dropped)
        price += added + state.time_penalty * overtime(state, added)
    else:
        price += time_price(state, trip.route, unloading(state, node.exit, following.entry) - node.gap)
    transfer = rest, state.totals.free_route if new_route else trip.route
    if rules.accepts_transfers(state, price, transfer, transfer):
        begin(state)
        route, after = (open_route(state), NONE) if new_route else (trip.route, trip.number)
        new = open_trip(state, route, after)
        refresh(state, trip.number)
        refresh(state, new)
        exchange(state, rest, (head_of(state, new), tail_of(state, new)), False, False)
        clean_up_trip(state, trip.number)
        clean_up_trip(state, new)
        rules.confirm(state)


@inner
def _move_trip(state: State, trip: int, other: int, swap: bool) -> None:
    """Put `trip` just before or after `other` and, with `swap`, `other` where `trip` was."""
    ours, theirs = state.trips[trip], state.trips[other]
    if trip == other:
        return
    route, place = ours.route, ours.prev
    begin(state)
    detach(state, trip)
    attach(state, trip, theirs.route, other if below(state.rng, 2) else theirs.prev)
    if swap and place != other:
        detach(state, other)
        attach(state, other, route, place)
    close_if_empty(state, route)
    if rules.accepts_transfers(state, price_so_far(state), _whole(state, trip), _whole(state, other)):
        rules.confirm(state)
    else:
        undo(state)


@inline
def _whole(state: State, trip: int) -> rules.Transfer:
    return (head_of(state, trip), tail_of(state, trip)), state.trips[trip].route
