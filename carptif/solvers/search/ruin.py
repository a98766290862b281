"""Ruin and recreate, after Christiaens and Vanden Berghe's string removal."""

from carptif.graph.units import DEPOT, NONE
from carptif.jit import inline, inner, widen
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below, shuffle
from carptif.solvers.search import rules
from carptif.solvers.search.edits import take_out
from carptif.solvers.search.journal import begin, undo
from carptif.solvers.search.prices import accepts, price_so_far
from carptif.solvers.search.recreate import recreate
from carptif.solvers.search.state import State, deadhead, is_task
from carptif.solvers.search.trips import clean_up_trip


@inner
def ruin_and_recreate(state: State, task: int) -> None:
    """Take out strings of tasks near `task`, put each back where it is cheapest, and keep that or undo it."""
    begin(state)
    count = rules.begin_ruin(state, _ruin(state, task))
    _order(state, count)
    for position in range(count):
        if state.days:
            _recreate_group(state, state.removed[position])
        else:
            recreate(state, state.removed[position])
    for entry in range(state.saved_trips):
        trip = state.old_trips[entry].number
        if entry == 0 or trip != state.old_trips[entry - 1].number:
            clean_up_trip(state, trip)
    if state.totals.routes > state.most_routes or not accepts(
        state, price_so_far(state) + rules.price_so_far(state)
    ):
        undo(state)
        rules.roll_back(state)
    else:
        rules.confirm(state)


@inner
def _recreate_group(state: State, task: int) -> None:
    """Insert all removed visits of the task's group in a row, so that days which share tasks come out alike."""
    member = task
    while True:
        if state.visits[member].day == NONE:
            recreate(state, member)
        member = state.visits[member].next_in_group
        if member == task:
            return


@inner
def _ruin(state: State, centre: int) -> int:
    """Remove strings near `centre` into `removed`, and return how many tasks. A trip's second is often skipped."""
    wanted, count = 2 + below(state.rng, 2 * MOVES.mean_removed - 3), 0
    for rank in range(-1, state.neighbours):
        task = centre if rank < 0 else widen(state.beside[centre, rank])
        trip = state.nodes[task].trip
        if trip == NONE or (_is_ruined(state, trip) and below(state.rng, 2)):
            continue
        length = 1 + below(state.rng, min(MOVES.longest_string, state.trips[trip].tasks, wanted))
        for _ in range(below(state.rng, length)):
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
    """Sort the removed tasks: at random, heaviest first, farthest first or nearest first."""
    removed, keys, order = state.removed, state.keys, below(state.rng, MOVES.order_draws)
    shuffle(state.rng, removed, count)
    for position in range(0 if order < MOVES.at_random_below else count):
        task = removed[position]
        key = _sort_key(state, task, order)
        while position > 0 and keys[position - 1] > key:
            removed[position], keys[position] = removed[position - 1], keys[position - 1]
            position -= 1
        removed[position], keys[position] = task, key


@inline
def _sort_key(state: State, task: int, order: int) -> int:
    if order < MOVES.heaviest_below:
        return -state.nodes[task].demand
    distance = deadhead(state, DEPOT, state.nodes[task].entry)
    return -distance if order < MOVES.farthest_below else distance
