"""The stability term: the price of moving a task from its current round, and the cap on all such changes."""

import math

from carptif.graph.units import NONE
from carptif.jit import inline
from carptif.solvers.params.moves import TERMS
from carptif.solvers.search.state import State


@inline
def weight_in(state: State, task: int, route: int) -> float:
    """The weight of change if the task is in `route`, as `BaselineAssignment` defines it."""
    if route == NONE:
        return 0.0
    baseline, territory = state.baseline[task], state.territories[route]
    if baseline.day != territory.day:
        return baseline.weight * TERMS.day_change
    return baseline.weight if baseline.current != territory.current else 0.0


@inline
def move_task(state: State, task: int, source: int, target: int) -> None:
    more = weight_in(state, task, target) - weight_in(state, task, source)
    state.changed += more
    state.shape_penalty += state.change_price * more


@inline
def over_the_cap(state: State) -> float:
    """Infinity if the move under way changes more than the cap allows, and else 0."""
    return math.inf if state.changed > max(state.most_changed, state.old_changed) + 1e-6 else 0.0
