"""The price of inserting a removed task, with a fleet: its windows in O(1), from the segments on either side.

It is a guess, since it keeps each stop to one window and each break to one spot. `evaluation.py` has the last word.
"""

import math

from carptif.graph.units import NONE, UNREACHABLE, worked
from carptif.jit import inline, inner
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below
from carptif.solvers.search.evaluation import can_service
from carptif.solvers.search.fleet_state import FleetState, Segment, kind_of, spare_for
from carptif.solvers.search.guesses import fullness, over_the_day, too_heavy
from carptif.solvers.search.journal import edit_evaluation
from carptif.solvers.search.state import day_of, deadhead, head_of, is_task, tail_of, unloading
from carptif.timetable.labels import window_for
from carptif.timetable.records import FOREVER, Stop, VehicleType

Summary = tuple[int, int, int, int]
"""The fields of a `Segment`."""


def day_price(state: FleetState, task: int, trip: int) -> float:
    """The penalty that the task adds for the limits on a route's whole day, which a trip's load does not show."""
    route = state.trips[trip].route
    kind, trip, load, tasks = kind_of(state, route), state.routes[route].first, 0, 0
    more = too_heavy(kind, state.nodes[task].demand)
    if kind.day_capacity > state.total_demand and kind.day_tasks > state.tasks:
        return state.load_penalty * more
    while trip != NONE:
        record = state.trips[trip]
        trip, load, tasks = record.next, load + record.load, tasks + record.tasks
    more += over_the_day(kind, load + state.nodes[task].demand, tasks + 1) - over_the_day(kind, load, tasks)
    return state.load_penalty * more


def place_price(state: FleetState, price: float, task: int, after: int, turned: bool) -> float:
    """The price of an insertion: the `price` of its cost, or more if it makes the truck wait or be late."""
    return max(price, _by_the_clock(state, task, after, turned)[0])


@inner
def _by_the_clock(state: FleetState, task: int, after: int, turned: bool) -> tuple[float, bool]:
    """The price of an insertion with its waits and lateness, and whether it adds any lateness."""
    node, stop, before = state.nodes[task], state.stops[task], state.nodes[after]
    route = state.trips[before.trip].route
    evaluated, kind = state.evaluations[route], kind_of(state, route)
    entry, leaving = (node.back_entry, node.back_exit) if turned else (node.entry, node.exit)
    there = deadhead(state, before.exit, entry)
    onward = deadhead(state, leaving, state.nodes[before.next].entry)
    change = there + node.service + onward - before.gap
    if not can_service(stop, node.directed ^ turned, evaluated.kind):
        return kind.rate * change + state.time_penalty * state.misfit, True
    if stop.windows == 0 and evaluated.windows == 0:
        return -math.inf, False
    if not state.has_segments[route]:
        _fill_segments(state, route)
    ahead, time = _read(state.segments[after].before), worked(there, state.penalty)
    through = _merge(ahead, time, _own(stop, day_of(state, route), _finish_of(ahead) + time))
    new = _merge(through, worked(onward, state.penalty), _read(state.segments[before.next].after))
    old = _merge(ahead, worked(before.gap, state.penalty), _read(state.segments[before.next].after))
    late, waits = _lateness(kind, new) - _lateness(kind, old), new[0] - old[0] - change
    return kind.rate * change + kind.per_time * waits + state.time_penalty * late, late > 0


@inline
def breaks_a_limit(state: FleetState, task: int, after: int, turned: bool) -> bool:
    trip = state.trips[state.nodes[after].trip]
    is_full = trip.load + state.nodes[task].demand > kind_of(state, trip.route).capacity
    return is_full or _by_the_clock(state, task, after, turned)[1]


def placed(state: FleetState, task: int) -> None:
    if state.stops[task].windows:  # it is counted anew when the move is settled, and put back if it is undone
        route = state.trips[state.nodes[task].trip].route
        edit_evaluation(state, route).windows += 1


def alone_price(state: FleetState, task: int, bound: float) -> float:
    """The price of a new route for the task. The cheapest spare kind becomes `wanted_kind`; some are overlooked."""
    node, least = state.nodes[task], math.inf
    for number in range(state.kind_count):
        kind = state.kinds[number]
        is_spare = spare_for(state, state.totals.free_route, number) > 0
        if not (is_spare and can_service(state.stops[task], node.directed, number)):
            continue
        cost = deadhead(state, kind.depot, node.entry) + node.service
        if kind.per_day + kind.rate * cost >= min(bound, least):
            continue
        cost += unloading(state, node.exit, kind.depot)
        price = kind.per_day + kind.rate * cost - state.packing * fullness(state, kind, node.demand)
        price += state.load_penalty * (max(0, node.demand - kind.capacity) + too_heavy(kind, node.demand))
        price += state.time_penalty * max(0, worked(cost, state.penalty) - kind.day)
        if price < least and cost < UNREACHABLE and below(state.rng, MOVES.kind_blink):
            least, state.wanted_kind = price, number
    return least


@inner
def _fill_segments(state: FleetState, route: int) -> None:
    """Fill the segments of a route's nodes, in O(its length). The forward pass leaves each one's own in `after`."""
    timetable, kind = state.timetable, kind_of(state, route)
    trip, rested, node, gap = state.routes[route].first, kind.first_break, NONE, 0
    whole: Summary = 0, 0, kind.start, kind.latest_start
    following = head_of(state, trip)
    while following != NONE:
        node = following
        own = _own_at(state, node, route, _finish_of(whole) + gap)
        ends = _finish_of(_merge(whole, gap, own))
        if rested < timetable.break_count and ends >= timetable.breaks[rested].opens:
            own, rested = (own[0] + timetable.breaks[rested].length, own[1], own[2], own[3]), rested + 1
        whole = _merge(whole, gap, own)
        _write(state.segments[node].before, whole)
        _write(state.segments[node].after, own)
        following, gap = _after(state, node)
    whole, node = _read(state.segments[node].after), _before(state, node)
    while node != NONE:
        whole = _merge(_read(state.segments[node].after), _after(state, node)[1], whole)
        _write(state.segments[node].after, whole)
        node = _before(state, node)
    state.has_segments[route] = True


@inline
def _after(state: FleetState, node: int) -> tuple[int, int]:
    """The route's next node or NONE, and the time to it."""
    record = state.nodes[node]
    if node != tail_of(state, record.trip):
        return record.next, worked(record.gap, state.penalty)
    trip = state.trips[record.trip].next
    return NONE if trip == NONE else head_of(state, trip), 0


@inline
def _before(state: FleetState, node: int) -> int:
    record = state.nodes[node]
    if node != head_of(state, record.trip):
        return record.prev
    trip = state.trips[record.trip].prev
    return NONE if trip == NONE else tail_of(state, trip)


@inline
def _own_at(state: FleetState, node: int, route: int, arrival: int) -> Summary:
    """The segment of one node alone. A facility's hours count only if it is the only one, as another may be open."""
    record, kind, day = state.nodes[node], kind_of(state, route), day_of(state, route)
    if is_task(state, node):
        return _own(state.stops[node], day, arrival)
    if node == head_of(state, record.trip):
        return 0, 0, 0, FOREVER
    facility = state.timetable.facilities[record.entry]
    own = _own(facility, day, arrival) if state.facilities == 1 else (facility.duration, 0, 0, FOREVER)
    if state.trips[record.trip].next != NONE:
        return own
    return _merge(own, worked(record.service - state.unload, state.penalty), (0, 0, 0, kind.back_by))


@inline
def _own(stop: Stop, day: int, arrival: int) -> Summary:
    if stop.windows == 0:
        return stop.duration, 0, 0, FOREVER
    window = window_for(stop, day, arrival)
    return stop.duration, 0, window.opens, window.closes


@inline
def _merge(first: Summary, time: int, second: Summary) -> Summary:
    lead = first[0] - first[1] + time
    wait, warp = max(0, second[2] - lead - first[3]), max(0, first[2] + lead - second[3])
    return (
        first[0] + time + wait + second[0],
        first[1] + warp + second[1],
        max(second[2] - lead, first[2]) - wait,
        min(second[3] - lead, first[3]) + warp,
    )


@inline
def _finish_of(summary: Summary) -> int:
    return summary[2] + summary[0] - summary[1]


@inline
def _lateness(kind: VehicleType, whole: Summary) -> int:
    return whole[1] + max(0, whole[0] - whole[1] - kind.shift)


@inline
def _read(segment: Segment) -> Summary:
    return segment.duration, segment.warp, segment.earliest, segment.latest


@inline
def _write(segment: Segment, summary: Summary) -> None:
    segment.duration, segment.warp, segment.earliest, segment.latest = summary
