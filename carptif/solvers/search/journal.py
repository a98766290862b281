"""The undo log. A record is copied before it is written, so a rejected move costs only what it touched."""

from carptif.jit import inline, inner
from carptif.solvers.search.state import Node, Route, State, Trip


@inline
def begin(state: State) -> None:
    """Make the state as it is now the one that `undo` returns to."""
    state.saved_nodes = state.saved_trips = state.saved_routes = 0
    state.old_totals = state.totals


@inner
def undo(state: State) -> None:
    for entry in range(state.saved_nodes - 1, -1, -1):
        state.nodes[state.old_nodes[entry].directed >> 1] = state.old_nodes[entry]
    for entry in range(state.saved_trips - 1, -1, -1):
        state.trips[state.old_trips[entry].number] = state.old_trips[entry]
    for entry in range(state.saved_routes - 1, -1, -1):
        state.routes[state.old_routes[entry].number] = state.old_routes[entry]
    state.totals = state.old_totals


@inline
def edit_node(state: State, node: int) -> Node:
    state.old_nodes[state.saved_nodes] = state.nodes[node]
    state.saved_nodes += 1
    return state.nodes[node]


@inline
def edit_trip(state: State, trip: int) -> Trip:
    state.old_trips[state.saved_trips] = state.trips[trip]
    state.saved_trips += 1
    return state.trips[trip]


@inline
def edit_route(state: State, route: int) -> Route:
    state.old_routes[state.saved_routes] = state.routes[route]
    state.saved_routes += 1
    return state.routes[route]
