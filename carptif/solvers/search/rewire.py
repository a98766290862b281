"""Moves that make two near tasks neighbours, by reversing or exchanging the stretches around them."""

from carptif.graph.units import NONE
from carptif.jit import inline, inner, widen
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below, biased_below, bits
from carptif.solvers.search import rules
from carptif.solvers.search.journal import begin
from carptif.solvers.search.prices import accepts, gain_bound_of
from carptif.solvers.search.state import State, deadhead, head_of, is_task, tail_of
from carptif.solvers.search.stretches import (
    Stretch,
    exchange,
    exchange_price,
    refresh,
    reversal_price,
    reverse_stretch,
)
from carptif.solvers.search.trips import clean_up_trip


@inline
def rewire(state: State, task: int) -> None:
    """Pick a task to follow `task`, and try one way of making that so.

    That opens the gaps after two nodes, `ours` and `theirs`. What follows `ours` will be either what
    follows `theirs` or, if `reverse`, what leads up to it, backwards.
    """
    node = state.nodes[task]
    turned = node.back_exit != state.no_exit and bits(state.rng) & 1 == 1
    width = min(MOVES.partners, state.neighbours)
    wanted = widen(state.near[node.directed ^ turned, biased_below(state.rng, width)])
    other = state.nodes[wanted >> 1]
    if other.trip == NONE:
        return
    other_turned = other.directed != wanted
    ours, theirs = node.prev if turned else task, wanted >> 1 if other_turned else other.prev
    if ours == theirs:
        return
    joining = deadhead(
        state, node.back_exit if turned else node.exit, other.back_entry if other_turned else other.entry
    )
    if joining > state.nodes[ours].gap + state.nodes[theirs].gap + MOVES.join_cutoff * state.temperature:
        return
    for trip in node.trip, other.trip:
        if state.trips[trip].stale:
            refresh(state, trip)
    if turned and other_turned:
        ours, theirs = theirs, ours
    reverse, draw = turned != other_turned, below(state.rng, MOVES.rewire_draws)
    if draw < MOVES.swap_ends_below and node.trip != other.trip:
        _swap_ends(state, ours, theirs, reverse)
    elif draw < MOVES.reverse_below and node.trip == other.trip and reverse:
        _reverse_between(state, ours, theirs)
    elif draw >= MOVES.swap_short_from:
        _swap_short(state, ours, theirs, reverse)
    else:
        _swap_to_next_meeting(state, ours, theirs, reverse)


@inline
def _reverse_between(state: State, ours: int, theirs: int) -> None:
    """2-opt: reverse the tasks between two gaps of one trip."""
    if state.nodes[ours].rank > state.nodes[theirs].rank:
        ours, theirs = theirs, ours
    try_reversal(state, (ours, state.nodes[theirs].next))


@inner
def try_reversal(state: State, stretch: Stretch) -> None:
    trip = state.nodes[stretch[0]].trip
    if accepts(state, reversal_price(state, stretch) - gain_bound_of(state, state.trips[trip].route)):
        begin(state)
        reverse_stretch(state, stretch)
        clean_up_trip(state, trip)
        rules.confirm(state)


@inline
def _swap_ends(state: State, ours: int, theirs: int, reverse: bool) -> None:
    """2-opt*: swap two trips' heads or their tails, which differ since trips start and end at different sites."""
    heads = bits(state.rng) & 1 == 1
    _try_exchange(state, _end(state, ours, heads), _end(state, theirs, heads != reverse), reverse, reverse)


@inline
def _end(state: State, cut: int, head: bool) -> Stretch:
    node = state.nodes[cut]
    return (head_of(state, node.trip), node.next) if head else (cut, tail_of(state, node.trip))


@inline
def _swap_short(state: State, ours: int, theirs: int, reverse: bool) -> None:
    """Or-opt and swaps: a few of their tasks for a few of ours, or for none."""
    far = theirs if reverse else state.nodes[theirs].next
    for _ in range(1 + below(state.rng, MOVES.longest_short_swap)):
        if is_task(state, far):
            far = state.nodes[far].prev if reverse else state.nodes[far].next
    taken = (far, state.nodes[theirs].next) if reverse else (theirs, far)
    given = ours, _onward(state, ours, below(state.rng, MOVES.longest_short_swap))
    _try_exchange(state, given, taken, bits(state.rng) & 1 == 1, reverse)


@inline
def _swap_to_next_meeting(state: State, ours: int, theirs: int, reverse: bool) -> None:
    """Cross-exchange and 3-opt: follow their trip to where it next comes close to ours.

    Routes on a street grid meet often, and between two meetings stretches of any length swap cheaply.
    """
    cut = state.nodes[theirs]
    length = 0 if bits(state.rng) & 1 else 1 + biased_below(state.rng, MOVES.longest_swap)
    meeting = _onward(state, ours, length)
    if not is_task(state, meeting):
        return
    tries = MOVES.meetings_tried
    for rank in range(min(MOVES.partners, state.neighbours)):
        far = state.nodes[widen(state.beside[meeting, rank])]
        if far.trip != cut.trip or (far.rank <= cut.rank) != reverse:
            continue
        taken = (far.prev, cut.next) if reverse else (theirs, far.next)
        tries -= 1
        if _try_exchange(state, (ours, meeting), taken, reverse, reverse) or tries <= 0:
            return


@inline
def _onward(state: State, cut: int, tasks: int) -> int:
    """The node after the next few tasks, or the trip's end."""
    node = state.nodes[cut].next
    while tasks > 0 and is_task(state, node):
        node, tasks = state.nodes[node].next, tasks - 1
    return node


@inner
def _try_exchange(
    state: State, ours: Stretch, theirs: Stretch, reverse_ours: bool, reverse_theirs: bool
) -> bool:
    nodes = state.nodes
    our_trip, their_trip = nodes[ours[0]].trip, nodes[theirs[0]].trip
    if (
        our_trip == their_trip
        and nodes[ours[1]].rank > nodes[theirs[0]].rank
        and nodes[theirs[1]].rank > nodes[ours[0]].rank
    ):
        return False
    price = exchange_price(state, ours, theirs, reverse_ours, reverse_theirs)
    our_route, their_route = state.trips[our_trip].route, state.trips[their_trip].route
    if not rules.accepts_transfers(state, price, (ours, their_route), (theirs, our_route)):
        return False
    begin(state)
    exchange(state, ours, theirs, reverse_ours, reverse_theirs)
    clean_up_trip(state, our_trip)
    clean_up_trip(state, their_trip)
    return rules.confirm(state)
