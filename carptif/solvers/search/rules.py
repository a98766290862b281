"""The second stage of a move's price: the rules that only some problems have.

Moves price cost and load themselves, in O(1), and tell this file which tasks change route. Only a move
that could still be accepted pays for more, and only if the problem has such a rule.
"""

from carptif.graph.tables import NONE
from carptif.jit import inline, inner
from carptif.solvers.search import territory
from carptif.solvers.search.prices import accepts, allowance
from carptif.solvers.search.state import State
from carptif.solvers.search.stretches import Stretch

Transfer = tuple[Stretch, int]
"""A stretch, and the route that gets its tasks."""


@inline
def accepts_transfers(state: State, price: float, first: Transfer, second: Transfer) -> bool:
    """Whether to make a move of this `price`. If so, the rules already count it as made."""
    return _weigh_transfers(state, price, first, second) if state.has_territories else accepts(state, price)


@inner
def _weigh_transfers(state: State, price: float, first: Transfer, second: Transfer) -> bool:
    allowed = allowance(state)
    if price >= allowed + state.hope:
        return False
    territory.begin(state)
    _transfer(state, first)
    _transfer(state, second)
    if price + territory.price_so_far(state) < allowed:
        return True
    territory.take_back(state)
    return False


@inline
def _transfer(state: State, transfer: Transfer) -> None:
    (before, after), route = transfer
    task = state.nodes[before].next
    while task != after and state.plots[task].owner != route:
        territory.hand_over(state, task, route)
        task = state.nodes[task].next


@inline
def begin_ruin(state: State, count: int) -> None:
    """The first `count` of `state.removed` have left their routes."""
    if state.has_territories:
        territory.begin(state)
        for position in range(count):
            territory.hand_over(state, state.removed[position], NONE)


@inline
def with_placing(state: State, price: float, task: int, trip: int) -> float:
    """`price`, and what a removed task would add by going into that trip's route."""
    return price + _placing_price(state, task, trip) if state.has_territories else price


@inner
def _placing_price(state: State, task: int, trip: int) -> float:
    if state.priced_route != state.trips[trip].route:  # most of a task's neighbours share one
        state.priced_route = state.trips[trip].route
        state.priced_at = territory.joining_price(state, task, state.priced_route)
    return state.priced_at


@inline
def placed(state: State, task: int) -> None:
    if state.has_territories:
        territory.hand_over(state, task, state.trips[state.nodes[task].trip].route)
        state.priced_route = NONE


@inline
def ruin_price(state: State) -> float:
    return territory.price_so_far(state) if state.has_territories else 0.0


@inline
def undo_ruin(state: State) -> None:
    if state.has_territories:
        territory.take_back(state)
