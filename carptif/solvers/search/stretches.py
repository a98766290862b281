"""Reversing and exchanging stretches of trips, priced in O(1) from sums along each trip.

A stretch is given by the nodes just outside it, so it may be empty. Reversal is priced exactly, also
where the way back costs more or does not exist. These moves are priced before they are made.
"""

import math

from carptif.graph.units import UNREACHABLE
from carptif.jit import inline, inner
from carptif.solvers.search.edits import charge, join_nodes, turn_round
from carptif.solvers.search.journal import stretch_node
from carptif.solvers.search.prices import load_price, time_price
from carptif.solvers.search.state import STALE, State, deadhead, head_of, tail_of

Stretch = tuple[int, int]


@inner
def refresh(state: State, trip: int) -> None:
    """Bring the sums along a trip up to date, in O(its length)."""
    node, tail = state.nodes[head_of(state, trip)], tail_of(state, trip)
    rank = load = clock = skew = 0
    while True:
        following = state.nodes[node.next]
        if node.back_gap == STALE:
            node.back_gap = deadhead(state, following.back_exit, node.back_entry)
        rank, load = rank + 1, load + following.demand
        clock, skew = clock + node.service + node.gap, skew + node.back_gap - node.gap
        following.rank, following.load, following.clock, following.skew = rank, load, clock, skew
        if node.next == tail:
            break
        node = following
    state.trips[trip].stale = False


@inline
def cost_of(state: State, stretch: Stretch) -> int:
    """The cost from leaving the node before the stretch to reaching the node after it."""
    before = state.nodes[stretch[0]]
    return state.nodes[stretch[1]].clock - before.clock - before.service


@inline
def load_of(state: State, stretch: Stretch) -> int:
    after = state.nodes[stretch[1]]
    return after.load - after.demand - state.nodes[stretch[0]].load


@inline
def size_of(state: State, stretch: Stretch) -> int:
    return state.nodes[stretch[1]].rank - state.nodes[stretch[0]].rank - 1


@inline
def change_from_filling(state: State, slot: Stretch, stretch: Stretch, reverse: bool) -> int:
    """The change in cost when `slot` holds the tasks of `stretch` in place of its own."""
    row, column = state.nodes[slot[0]].exit, state.nodes[slot[1]].entry
    if state.nodes[stretch[0]].next == stretch[1]:
        return deadhead(state, row, column) - cost_of(state, slot)
    first, last = state.nodes[state.nodes[stretch[0]].next], state.nodes[state.nodes[stretch[1]].prev]
    change = last.clock + last.service - first.clock - cost_of(state, slot)
    if reverse:
        change += last.skew - first.skew
        return change + deadhead(state, row, last.back_entry) + deadhead(state, first.back_exit, column)
    return change + deadhead(state, row, first.entry) + deadhead(state, last.exit, column)


@inline
def reversal_price(state: State, stretch: Stretch) -> float:
    change = change_from_filling(state, stretch, stretch, True)
    route = state.trips[state.nodes[stretch[0]].trip].route
    return math.inf if change > UNREACHABLE // 2 else time_price(state, route, change)


@inline
def exchange_price(
    state: State, ours: Stretch, theirs: Stretch, reverse_ours: bool, reverse_theirs: bool
) -> float:
    """The price of swapping two stretches, which may share an outside node but may not overlap."""
    our_trip, their_trip = state.nodes[ours[0]].trip, state.nodes[theirs[0]].trip
    price = 0.0
    if our_trip != their_trip:
        moved = load_of(state, theirs) - load_of(state, ours)
        price = load_price(state, our_trip, moved) + load_price(state, their_trip, -moved)
    here = change_from_filling(state, ours, theirs, reverse_theirs)
    there = change_from_filling(state, theirs, ours, reverse_ours)
    if here + there > UNREACHABLE // 2:
        return math.inf
    our_route, their_route = state.trips[our_trip].route, state.trips[their_trip].route
    if our_route == their_route:
        return price + time_price(state, our_route, here + there)
    return price + time_price(state, our_route, here) + time_price(state, their_route, there)


@inner
def reverse_stretch(state: State, stretch: Stretch) -> None:
    change = change_from_filling(state, stretch, stretch, True)
    first, last = state.nodes[stretch[0]].next, state.nodes[stretch[1]].prev
    _fill(state, stretch, first, last, size_of(state, stretch), True)
    charge(state, state.nodes[stretch[0]].trip, change, 0, 0)


@inner
def exchange(state: State, ours: Stretch, theirs: Stretch, reverse_ours: bool, reverse_theirs: bool) -> None:
    here = change_from_filling(state, ours, theirs, reverse_theirs)
    there = change_from_filling(state, theirs, ours, reverse_ours)
    load = load_of(state, theirs) - load_of(state, ours)
    our_size = size_of(state, ours)
    their_size = size_of(state, theirs)
    our_first, our_last = state.nodes[ours[0]].next, state.nodes[ours[1]].prev
    _fill(state, ours, state.nodes[theirs[0]].next, state.nodes[theirs[1]].prev, their_size, reverse_theirs)
    _fill(state, theirs, our_first, our_last, our_size, reverse_ours)
    charge(state, state.nodes[ours[0]].trip, here, load, their_size - our_size)
    charge(state, state.nodes[theirs[0]].trip, there, -load, our_size - their_size)


@inner
def _fill(state: State, slot: Stretch, first: int, last: int, size: int, reverse: bool) -> None:
    """Link the `size` tasks from `first` to `last` into `slot`."""
    if size == 0:
        join_nodes(state, slot[0], slot[1])
        return
    trip, task, gap, back_gap = state.nodes[slot[0]].trip, first, 0, 0
    for _ in range(size if reverse or state.nodes[first].trip != trip else 0):
        node = stretch_node(state, task)
        node.trip, task = trip, node.next
        if reverse:  # each gap passes to the node on its other side
            turn_round(node)
            node.next, node.prev = node.prev, node.next
            node.gap, node.back_gap, gap, back_gap = back_gap, gap, node.gap, node.back_gap
    join_nodes(state, slot[0], last if reverse else first)
    join_nodes(state, first if reverse else last, slot[1])
