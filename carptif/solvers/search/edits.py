"""The smallest changes to the order of tasks. Each is O(1), keeps the totals right, and can be undone."""

from carptif.graph.units import NONE
from carptif.jit import inline, inner
from carptif.solvers.search.journal import edit_node, edit_route, edit_trip
from carptif.solvers.search.prices import fullness, overload, overtime
from carptif.solvers.search.state import STALE, Node, State, deadhead


@inline
def join_nodes(state: State, before: int, after: int) -> int:
    """Make two nodes neighbours, and return the deadhead between them."""
    first, second = edit_node(state, before), edit_node(state, after)
    first.next, second.prev = after, before
    first.gap, first.back_gap = deadhead(state, first.exit, second.entry), STALE
    return first.gap


@inline
def charge_route(state: State, route: int, cost: int) -> None:
    record, totals = edit_route(state, route), state.totals
    totals.cost += cost
    totals.overtime -= record.overtime
    record.cost += cost
    record.overtime = overtime(state, record.cost)
    totals.overtime += record.overtime


@inline
def charge(state: State, trip: int, cost: int, load: int, size: int) -> None:
    """Add to a trip's figures, and to its route's and the totals."""
    record = edit_trip(state, trip)
    state.totals.overload += overload(state, record.load + load) - overload(state, record.load)
    state.totals.fullness += fullness(state, record.load + load) - fullness(state, record.load)
    record.cost += cost
    record.load += load
    record.tasks += size
    record.stale = True
    charge_route(state, record.route, cost)


@inline
def turn_round(node: Node) -> None:
    node.directed ^= 1
    node.entry, node.back_entry = node.back_entry, node.entry
    node.exit, node.back_exit = node.back_exit, node.exit


@inner
def take_out(state: State, task: int) -> None:
    node = edit_node(state, task)
    saved = state.nodes[node.prev].gap + node.service + node.gap
    charge(state, node.trip, join_nodes(state, node.prev, node.next) - saved, -node.demand, -1)
    node.trip = NONE


@inner
def put_in(state: State, task: int, after: int, turned: bool) -> None:
    node, before = edit_node(state, task), state.nodes[after]
    if turned:
        turn_round(node)
    node.trip, following, saved = before.trip, before.next, before.gap
    added = join_nodes(state, after, task) + node.service + join_nodes(state, task, following)
    charge(state, node.trip, added - saved, node.demand, 1)
