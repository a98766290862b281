"""The undo log. A record is copied before it is written, so a rejected move costs only what it touched."""

from carptif.graph.units import NONE
from carptif.jit import inline, inner
from carptif.solvers.search.fleet_state import FleetState, RouteEvaluation, for_fleet
from carptif.solvers.search.state import Node, RouteRecord, State, Trip, day_of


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
    _undo_more(state)


@inline
def is_first_seen(state: State, route: int) -> bool:
    """Whether this sweep over the journal meets the route for the first time."""
    last, state.swept[route] = state.swept[route], state.sweep
    return last != state.sweep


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
def edit_route(state: State, route: int) -> RouteRecord:
    state.old_routes[state.saved_routes] = state.routes[route]
    state.saved_routes += 1
    _route_changes(state, route)
    return state.routes[route]


@inline
def edit_evaluation(state: FleetState, route: int) -> RouteEvaluation:
    state.old_evaluations[state.saved_evaluations] = state.evaluations[route]
    state.saved_evaluations += 1
    return state.evaluations[route]


@inline
def set_kind(state: FleetState, evaluated: RouteEvaluation, kind: int) -> None:
    """Give a route another kind of truck, and update the spare ones. Either kind may be NONE."""
    day = day_of(state, evaluated.number)
    if evaluated.kind != NONE:
        state.spare[day, evaluated.kind] += 1
    if kind != NONE:
        state.spare[day, kind] -= 1
    evaluated.kind = kind


def _undo_evaluations(state: FleetState) -> None:
    for entry in range(state.saved_evaluations - 1, -1, -1):
        old = state.old_evaluations[entry]
        set_kind(state, state.evaluations[old.number], old.kind)
        state.evaluations[old.number] = old
    state.saved_evaluations = 0
    for entry in range(state.saved_routes):
        state.has_segments[state.old_routes[entry].number] = False


@for_fleet(_undo_evaluations)
def _undo_more(state: State) -> None:
    pass


def _invalidate_segments(state: FleetState, route: int) -> None:
    state.has_segments[route] = False


@for_fleet(_invalidate_segments)
def _route_changes(state: State, route: int) -> None:
    pass


@for_fleet(edit_node)
def stretch_node(state: State, node: int) -> Node:
    """The node, for a move of a stretch to edit. It is journalled only where such a move may be undone."""
    return edit_node(state, node) if state.has_order else state.nodes[node]
