"""The terms that depend on a whole route: its order, and its late days.

A move that could pay is made first, and each route that it has touched is then priced anew, in O(its length).
"""

from carptif.jit import inline, inner
from carptif.solvers.search import heavy_days, order
from carptif.solvers.search.journal import is_first_seen
from carptif.solvers.search.state import MOST_REMOVED, State


@inner
def load(state: State) -> None:
    """Price every route, after loading."""
    state.routes_penalty = 0.0
    for route in range(state.tasks + MOST_REMOVED):
        state.route_penalties[route], state.safe_cost[route] = 0.0, state.day
    for route in range(state.totals.routes):
        state.walked = 0
        _price(state, route)
        _keep(state, route)
        order.keep_times(state)


@inner
def change(state: State) -> float:
    """What the move under way has added to these terms."""
    more = 0.0
    state.sweep, state.walked = state.sweep + 1, 0
    for entry in range(state.saved_routes):
        route = state.old_routes[entry].number
        if is_first_seen(state, route):
            more += _price(state, route) - state.route_penalties[route]
    return more


@inner
def guess_so_far(state: State) -> float:
    """Guess what it has added for late days, in O(the routes that it has touched)."""
    more = 0.0
    state.sweep += 1
    for entry in range(state.saved_routes if state.caution else 0):
        old = state.old_routes[entry]
        if is_first_seen(state, old.number):
            more += heavy_days.guess(state, old.number, state.routes[old.number].cost)
            more -= heavy_days.guess(state, old.number, old.cost)
    return more


@inner
def guess_at_place(state: State, task: int, after: int, change: int) -> float:
    """Guess what a removed task would add after that node, where it makes that `change` in cost."""
    route = state.trips[state.nodes[after].trip].route
    late = heavy_days.guess_change(state, route, change) if state.caution else 0.0
    return order.guess(state, task, after) + late


@inner
def keep(state: State) -> None:
    """Count the move as made, after `change`."""
    for entry in range(state.saved_routes):
        _keep(state, state.old_routes[entry].number)
    order.keep_times(state)


@inner
def _price(state: State, route: int) -> float:
    price = order.penalty(state, route)
    state.new_penalties[route] = price + heavy_days.penalty(state, route) if state.caution else price
    return state.new_penalties[route]


@inline
def _keep(state: State, route: int) -> None:
    state.routes_penalty += state.new_penalties[route] - state.route_penalties[route]
    state.route_penalties[route], state.safe_cost[route] = (
        state.new_penalties[route],
        state.new_safe_cost[route],
    )
