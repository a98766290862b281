"""The move that gives a route another kind of truck."""

from carptif.graph.units import NONE
from carptif.jit import inner
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below
from carptif.solvers.search import rules
from carptif.solvers.search.fleet_state import FleetState, for_fleet, spare_for
from carptif.solvers.search.guesses import allowance
from carptif.solvers.search.journal import begin, edit_evaluation, set_kind
from carptif.solvers.search.state import State
from carptif.solvers.search.trips import connect


def _try_another_kind(state: FleetState, task: int) -> None:
    """Try giving the task's route a spare truck, or swapping its truck with another route's."""
    if state.kind_count == 1 or below(state.rng, MOVES.refit_draws):
        return
    route, kind = state.trips[state.nodes[task].trip].route, below(state.rng, state.kind_count)
    other = state.trips[state.nodes[state.members[below(state.rng, state.held)]].trip].route
    own = state.evaluations[route].kind
    is_swap = spare_for(state, route, kind) <= 0 or below(state.rng, 2) == 0
    kind = state.evaluations[other].kind if is_swap else kind
    if kind != own:
        allowance(state)
        begin(state)
        _refit(state, route, kind)
        if is_swap:
            _refit(state, other, own)
        rules.confirm(state)


@for_fleet(_try_another_kind)
def refit(state: State, task: int) -> None:
    pass


@inner
def _refit(state: FleetState, route: int, kind: int) -> None:
    set_kind(state, edit_evaluation(state, route), kind)
    first = last = state.routes[route].first
    while state.trips[last].next != NONE:
        last = state.trips[last].next
    connect(state, route, NONE, first)
    connect(state, route, last, NONE)
