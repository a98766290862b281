"""The best timetable for tasks in a given order: where to unload, and when to take each break.

A route is told to it stop by stop. It keeps a few *labels*, each one way of having got so far that no other beats.
A truck that is late is counted so and goes on as if it were on time, which is Nagata's time warp.
"""

from carptif.graph.units import NONE, worked
from carptif.jit import inline, inner
from carptif.timetable.records import (
    AT_DEPOT,
    AT_FACILITY,
    CLOSED_STREET,
    FOREVER,
    MOST_LABELS,
    TRAIL,
    Label,
    Labels,
    Leg,
    Span,
    Stop,
    Timetable,
    VehicleType,
)
from carptif.timetable.route_limits import lateness_at_home, time_to_spare


@inner
def set_off(timetable: Timetable, kind: VehicleType, day: int) -> None:
    timetable.kind, timetable.today, timetable.place, timetable.metres = kind, day, AT_DEPOT, 0.0
    timetable.position = timetable.behind = timetable.steered = timetable.current = timetable.decisions = 0
    timetable.figures.unloads = 0
    labels = timetable.lists[0]
    labels.count, label = 1, labels.each[0]
    label.clock, label.slack, label.rested = kind.start, kind.latest_start - kind.start, kind.first_break
    label.late = label.steered = label.waited = label.fuss = 0
    label.metres, label.offered, label.trail, label.tip_room = 0.0, False, NONE, FOREVER
    timetable.quiet = _quiet(timetable, labels)


@inline
def visit(timetable: Timetable, leg: Leg, stop: Stop) -> None:
    """Drive straight to a task and service it. O(1), and for most tasks only a few additions."""
    cost, metres, late = leg
    time = worked(cost, timetable.penalty)
    if stop.windows or late or timetable.behind + time + stop.duration > timetable.quiet:
        _visit_with_each_label(timetable, leg, stop)
    else:
        timetable.behind += time + stop.duration
        timetable.metres += metres + stop.metres
        timetable.steered += cost - time
        timetable.position, timetable.place = timetable.position + 1, stop.place


@inner
def _visit_with_each_label(timetable: Timetable, leg: Leg, stop: Stop) -> None:
    _catch_up(timetable)
    now, then = timetable.lists[timetable.current], timetable.lists[1 - timetable.current]
    _reach(timetable, now, then, timetable.place, leg, stop)
    end_leg(timetable, stop)


@inline
def begin_leg(timetable: Timetable) -> None:
    """Begin a leg by way of a facility."""
    timetable.figures.unloads += 1
    _catch_up(timetable)


@inner
def _catch_up(timetable: Timetable) -> None:
    """Bring the labels' clocks up to date, and empty the list for the next stop."""
    labels = timetable.lists[timetable.current]
    for number in range(labels.count):
        labels.each[number].clock += timetable.behind
    timetable.behind = timetable.lists[1 - timetable.current].count = 0


@inner
def unload_on_the_way(timetable: Timetable, site: int, there: Leg, onward: Leg, stop: Stop) -> None:
    """Between `begin_leg` and `end_leg`, try one facility on the way to `stop`."""
    unloaded, facility = timetable.lists[2], timetable.facilities[site]
    unloaded.count = 0
    _reach(timetable, timetable.lists[timetable.current], unloaded, timetable.place, there, facility)
    shuts = window_for(facility, timetable.today, FOREVER).closes if facility.windows else FOREVER
    for number in range(unloaded.count):
        label = unloaded.each[number]
        label.tip_room = shuts - (label.clock - facility.duration)
        _decide(timetable, label, site)
    _reach(timetable, unloaded, timetable.lists[1 - timetable.current], AT_FACILITY, onward, stop)


@inner
def end_leg(timetable: Timetable, stop: Stop) -> None:
    timetable.current = 1 - timetable.current
    timetable.position, timetable.place = timetable.position + 1, stop.place
    timetable.quiet = _quiet(timetable, timetable.lists[timetable.current])


@inner
def finish(timetable: Timetable) -> None:
    """After the leg home, choose the label that is least late, and then the cheapest."""
    labels, kind, least = timetable.lists[timetable.current], timetable.kind, (FOREVER, 0.0, 0)
    route = timetable.figures
    for number in range(labels.count):
        label = labels.each[number]
        delay = min(label.waited, label.slack)
        route.home, route.time = label.clock, label.clock - kind.start - delay
        route.metres = timetable.metres + label.metres
        room, duration = time_to_spare(kind, route), route.time + label.late
        label.late += lateness_at_home(kind, route)
        rank = label.late, kind.per_time * duration + _beyond_time(kind, label), label.fuss
        if rank < least:
            least, timetable.best, timetable.delay, timetable.duration = rank, label, delay, duration
            timetable.room = room + label.waited - delay
    timetable.metres += timetable.best.metres
    timetable.steered += timetable.best.steered
    timetable.rest = 0
    for number in range(kind.first_break, timetable.best.rested):
        timetable.rest += timetable.breaks[number].length


@inner
def _reach(timetable: Timetable, source: Labels, target: Labels, place: int, leg: Leg, stop: Stop) -> None:
    """Take each label to `stop`: at once, and after the breaks that could not be put off as well."""
    leaving, arriving = timetable.leaving, timetable.arriving
    for number in range(source.count):
        timetable.leaving = source.each[number]
        while True:
            timetable.arriving = leaving
            _drive(timetable, arriving, leg, stop)
            if leaving.rested == timetable.break_count or place == CLOSED_STREET:
                _offer(timetable.kind, target, arriving)
                break
            due = timetable.breaks[leaving.rested]
            arriving.offered = leaving.clock >= due.opens and stop.windows == 0
            if arriving.clock <= due.closes:
                _offer(timetable.kind, target, arriving)
            if arriving.clock <= due.opens and stop.place != CLOSED_STREET:
                break
            _begin_within(leaving, due)
            leaving.clock, leaving.rested = leaving.clock + due.length, leaving.rested + 1
            leaving.fuss += place
            _decide(timetable, leaving, NONE)


@inline
def _drive(timetable: Timetable, label: Label, leg: Leg, stop: Stop) -> None:
    cost, metres, late = leg
    time = worked(cost, timetable.penalty)
    label.clock, label.steered, label.late = (
        label.clock + time,
        label.steered + cost - time,
        label.late + late,
    )
    if stop.windows:
        _begin_within(label, window_for(stop, timetable.today, label.clock))
    label.clock, label.metres, label.offered = (
        label.clock + stop.duration,
        label.metres + metres + stop.metres,
        False,
    )


@inline
def window_for(stop: Stop, day: int, clock: int) -> Span:
    """The first of that day's that has not closed, or else its last."""
    found = 0
    for number in range(stop.windows):
        if stop.hours[number].days >> day & 1:
            found = number
            if stop.hours[number].closes >= clock:
                break
    return stop.hours[found]


@inline
def _begin_within(label: Label, window: Span) -> None:
    label.waited += max(0, window.opens - label.clock)
    label.late += max(0, label.clock - window.closes)
    label.clock = min(max(label.clock, window.opens), window.closes)
    label.slack = min(label.slack, label.waited + window.closes - label.clock)


@inline
def _decide(timetable: Timetable, label: Label, site: int) -> None:
    decision = timetable.trail[timetable.decisions]
    decision.parent, decision.position, decision.site = label.trail, timetable.position, site
    label.trail, timetable.decisions = timetable.decisions, (timetable.decisions + 1) % TRAIL


@inner
def _offer(kind: VehicleType, labels: Labels, label: Label) -> None:
    for number in range(labels.count - 1, -1, -1):
        if _beats(kind, labels.each[number], label):
            return
        if _beats(kind, label, labels.each[number]):
            labels.count -= 1
            labels.each[number] = labels.each[labels.count]
    if labels.count < MOST_LABELS:
        labels.each[labels.count] = label
        labels.count += 1


@inline
def _beats(kind: VehicleType, one: Label, other: Label) -> bool:
    if one.rested != other.rested or one.late != other.late:
        return one.rested == other.rested and one.late < other.late
    ours, theirs = _beyond_time(kind, one), _beyond_time(kind, other)
    if one.clock == other.clock and ours == theirs:
        return one.fuss <= other.fuss
    return one.clock <= other.clock and ours <= theirs


@inline
def _beyond_time(kind: VehicleType, label: Label) -> float:
    return kind.per_metre * label.metres + kind.rate * label.steered


@inline
def _quiet(timetable: Timetable, labels: Labels) -> int:
    """Work out how long no break need be thought of.

    Between two stops that have windows, a break ends the route no sooner for being put off.
    """
    quiet = FOREVER
    for number in range(labels.count):
        label = labels.each[number]
        if label.rested < timetable.break_count and not label.offered:
            quiet = min(quiet, timetable.breaks[label.rested].opens - label.clock)
    return quiet
