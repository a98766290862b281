"""The rule of current rounds: the price of taking a task from its own, and the cap on all such changes."""

import math

from carptif.graph.units import NONE
from carptif.jit import inline
from carptif.solvers.params.moves import TERMS
from carptif.solvers.search.state import State


@inline
def weight_in(state: State, task: int, route: int) -> float:
    """As `BaselineAssignment` defines it."""
    if route == NONE:
        return 0.0
    home, territory = state.baseline[task], state.territories[route]
    return home.weight * (
        TERMS.day_change if home.day != territory.day else 1.0 * (home.current != territory.current)
    )


@inline
def hand_over(state: State, task: int, giver: int, taker: int) -> None:
    more = weight_in(state, task, taker) - weight_in(state, task, giver)
    state.changed += more
    state.shape_penalty += state.change_price * more


@inline
def over_the_cap(state: State) -> float:
    """The price of the move under way, if that forbids it."""
    return math.inf if state.changed > max(state.most_changed, state.old_changed) + 1e-6 else 0.0
