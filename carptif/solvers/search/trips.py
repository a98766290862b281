"""Opening, closing and moving whole trips and routes. Each is O(1) and can be undone."""

from carptif.graph.units import DEPOT, NONE
from carptif.jit import inner
from carptif.solvers.search.edits import charge, charge_route, join_nodes
from carptif.solvers.search.fleet_state import FleetState, for_fleet, kind_of, spare_for
from carptif.solvers.search.journal import edit_evaluation, edit_node, edit_route, edit_trip, set_kind
from carptif.solvers.search.state import State, best_facility, day_of, deadhead, head_of, tail_of


@inner
def open_route(state: State) -> int:
    """Open a route with no trip, and return it. Give it one before the move ends."""
    totals = state.totals
    route = edit_route(state, totals.free_route)
    totals.free_route, route.first = route.next_free, NONE
    totals.routes += 1
    state.week[day_of(state, route.number)].routes += 1
    _give_truck(state, route.number)
    return route.number


def _give_wanted_kind(state: FleetState, route: int) -> None:
    """Give a route the wanted kind, or the next that is spare. One that is being loaded has its truck."""
    if state.evaluations[route].kind == NONE:
        kind = state.wanted_kind
        for _ in range(state.kind_count):
            kind = kind if spare_for(state, route, kind) > 0 else (kind + 1) % state.kind_count
        set_kind(state, edit_evaluation(state, route), kind)


@for_fleet(_give_wanted_kind)
def _give_truck(state: State, route: int) -> None:
    pass


def _own_depot(state: FleetState, route: int) -> int:
    return kind_of(state, route).depot


@for_fleet(_own_depot)
def depot_of(state: State, route: int) -> int:
    return DEPOT


@inner
def open_trip(state: State, route: int, after: int) -> int:
    """Open an empty trip in `route`, after trip `after`, or first if that is NONE."""
    totals = state.totals
    trip = edit_trip(state, totals.free_trip)
    totals.free_trip, trip.cost = trip.next, 0
    state.trips_used = max(state.trips_used, trip.number + 1)
    head, tail = edit_node(state, head_of(state, trip.number)), edit_node(state, tail_of(state, trip.number))
    head.trip = tail.trip = trip.number
    head.next, tail.prev = tail_of(state, trip.number), head_of(state, trip.number)
    head.exit, tail.entry, head.gap, tail.service = state.no_exit, 1, 0, 0
    attach(state, trip.number, route, after)
    return trip.number


@inner
def attach(state: State, trip: int, route: int, after: int) -> None:
    record = edit_trip(state, trip)
    following = state.routes[route].first if after == NONE else state.trips[after].next
    record.route = route
    charge_route(state, route, record.cost)
    connect(state, route, after, trip)
    connect(state, route, trip, following)


@inner
def detach(state: State, trip: int) -> None:
    """Take a trip out of its route, which stays open even if empty."""
    record = state.trips[trip]
    charge_route(state, record.route, -record.cost)
    connect(state, record.route, record.prev, record.next)


@inner
def close_if_empty(state: State, route: int) -> None:
    if state.routes[route].first == NONE:
        totals = state.totals
        edit_route(state, route).next_free, totals.free_route = totals.free_route, route
        totals.routes -= 1


@inner
def clean_up_trip(state: State, trip: int) -> None:
    """Close a changed trip if it is empty, or else give both its ends their best facility."""
    record = state.trips[trip]
    route = record.route
    if route == NONE:
        return
    if record.tasks == 0:
        detach(state, trip)
        close_if_empty(state, route)
        record = edit_trip(state, trip)
        record.route, record.next, state.totals.free_trip = NONE, state.totals.free_trip, trip
    elif state.facilities > 1:
        _choose_facility(state, route, record.prev, trip)
        _choose_facility(state, route, trip, record.next)


@inner
def connect(state: State, route: int, before: int, after: int) -> None:
    """Make two trips neighbours in `route`. Either may be NONE, for the depot."""
    if before == NONE:
        edit_route(state, route).first = after
    else:
        edit_trip(state, before).next = after
    if after != NONE:
        edit_trip(state, after).prev = before
    _choose_facility(state, route, before, after)


@inner
def _choose_facility(state: State, route: int, before: int, after: int) -> None:
    site = depot = depot_of(state, route)
    first = NONE if after == NONE else state.nodes[head_of(state, after)].next
    if before != NONE:
        tail = state.nodes[tail_of(state, before)]
        last = state.nodes[tail.prev]
        site = best_facility(state, last.exit, depot if after == NONE else state.nodes[first].entry)
        service = state.unload + (deadhead(state, site, depot) if after == NONE else 0)
        if site != tail.entry or service != tail.service:
            old = last.gap + tail.service
            edit_node(state, tail_of(state, before))
            tail.entry, tail.service = site, service
            charge(state, before, join_nodes(state, tail.prev, tail_of(state, before)) + service - old, 0, 0)
    if after != NONE and state.nodes[head_of(state, after)].exit != site:
        head = edit_node(state, head_of(state, after))
        head.exit, old = site, head.gap
        charge(state, after, join_nodes(state, head_of(state, after), first) - old, 0, 0)
