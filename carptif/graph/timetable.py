"""The best timetable for tasks in a given order: where to unload, and when to take each break.

A route is told to it stop by stop. It keeps a few *labels*, each one way of having got so far that no other beats.
A truck that is late is counted so and goes on as if it were on time, which is Nagata's time warp.
"""

from carptif.graph.tables import NONE
from carptif.graph.units import worked
from carptif.jit import inline, inner
from carptif.jit.records import Array, array_of

FOREVER = 2**60
MOST_WINDOWS, MOST_BREAKS, MOST_SITES, MOST_LABELS = 8, 16, 62, 8
TRAIL = 2**20
AT_FACILITY, AT_TASK, AT_DEPOT, CLOSED_STREET = range(
    4
)  # places for a break, the best first; the last is none

Leg = tuple[int, float, int]
"""A deadhead's cost, its metres, and the lateness that stands for its being impossible."""


class Kind:
    """Trucks that are alike in all but their names."""

    trucks: int  # how many
    capacity: int  # the most load in a trip
    day_capacity: int  # and in a route
    day_tasks: int  # the most tasks in a route
    depot: int  # its site
    facilities: int  # a bit for each site where it can unload
    access: int  # which of the fleet's networks it drives on
    start: int  # when it sets off
    latest_start: int  # and how late it may
    back_by: int  # when it must be home
    shift: int  # the most time from setting off to coming home
    first_break: int  # the first that falls in its day
    day: int  # the most time in which it can drive, collect and unload
    family: int  # the first kind that differs from it only in its capacity and its prices
    per_day: float  # the price of a route
    per_time: float  # of a unit of time
    per_metre: float  # and of a metre
    rate: float  # about what a unit of driving comes to
    per_trip: float  # and what a trip adds, wherever it goes


class Span:
    """A window, or the times at which a break may begin."""

    opens: int
    closes: int
    length: int  # of a break


class Stop:
    """A task, an unload, or coming home."""

    duration: int
    metres: float  # driven while servicing it
    windows: int  # how many of `hours` are filled; 0 if it may begin at any time
    place: int  # what it is like for a break afterwards
    kinds: int  # a bit for each kind of truck that can service it
    back_kinds: int  # and that can when it is turned round
    hours: Array[Span] = array_of(Span, MOST_WINDOWS)


class Label:
    """One way of having driven the route so far."""

    clock: int
    late: int  # the sum of all its lateness
    rested: int  # the number of its next break
    metres: float  # those that not every label has driven
    steered: int  # likewise, its steering penalties
    waited: int
    slack: int  # how much later it could have set off, with no more lateness
    fuss: int  # the sum of its breaks' places
    offered: bool  # whether another label has just taken its next break, with no wait
    trail: int  # its last decision, or NONE


class Labels:
    """Those after one stop."""

    count: int
    each: Array[Label] = array_of(Label, MOST_LABELS)


class Decision:
    """A break or an unload."""

    parent: int  # the decision before, or NONE
    position: int  # how many tasks come before it
    site: int  # where it unloads; NONE for a break


class Timetable:
    """The rules, and the route in hand."""

    penalty: int  # what one steering penalty adds to a cost
    break_count: int
    breaks: Array[Span] = array_of(Span, MOST_BREAKS)  # by the time that each must have begun
    facilities: Array[Stop] = array_of(Stop, MOST_SITES)  # by their site
    home: Stop

    kind: Kind
    position: int  # how many tasks it has passed
    place: int  # the last stop's
    behind: int  # time that has not yet been added to the labels
    quiet: int  # how much that may grow before a break has to be thought of
    metres: float  # driven by every label
    steered: int
    current: int  # which of `lists` holds the labels; the last is for those at a facility
    lists: Array[Labels] = array_of(Labels, 3)
    leaving: Label  # the one that is about to drive
    arriving: Label  # and what becomes of it

    # What `finish` finds.
    best: Label
    delay: int  # how long after its start the truck sets off
    duration: int  # from then until it is home
    rest: int  # the length of the breaks that it takes
    room: int  # at most this much more work would fit

    decisions: int
    trail: Array[Decision] = array_of(Decision, TRAIL)


@inner
def set_off(timetable: Timetable, kind: Kind) -> None:
    timetable.kind, timetable.place, timetable.metres = kind, AT_DEPOT, 0.0
    timetable.position = timetable.behind = timetable.steered = timetable.current = timetable.decisions = 0
    labels = timetable.lists[0]
    labels.count, label = 1, labels.each[0]
    label.clock, label.slack, label.rested = kind.start, kind.latest_start - kind.start, kind.first_break
    label.late = label.steered = label.waited = label.fuss = 0
    label.metres, label.offered, label.trail = 0.0, False, NONE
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
    begin_leg(timetable)
    now, then = timetable.lists[timetable.current], timetable.lists[1 - timetable.current]
    _reach(timetable, now, then, timetable.place, leg, stop)
    end_leg(timetable, stop)


@inner
def begin_leg(timetable: Timetable) -> None:
    labels = timetable.lists[timetable.current]
    for number in range(labels.count):
        labels.each[number].clock += timetable.behind
    timetable.behind = timetable.lists[1 - timetable.current].count = 0


@inner
def unload_on_the_way(timetable: Timetable, site: int, there: Leg, onward: Leg, stop: Stop) -> None:
    """Between `begin_leg` and `end_leg`, try one facility on the way to `stop`."""
    unloaded = timetable.lists[2]
    unloaded.count = 0
    _reach(
        timetable,
        timetable.lists[timetable.current],
        unloaded,
        timetable.place,
        there,
        timetable.facilities[site],
    )
    for number in range(unloaded.count):
        _decide(timetable, unloaded.each[number], site)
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
    for number in range(labels.count):
        label = labels.each[number]
        delay = min(label.waited, label.slack)
        out = label.clock - kind.start - delay
        room, duration = min(kind.shift - out, kind.back_by - label.clock), out + label.late
        label.late += max(0, -room)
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
        _begin_within(label, window_for(stop, label.clock))
    label.clock, label.metres, label.offered = (
        label.clock + stop.duration,
        label.metres + metres + stop.metres,
        False,
    )


@inline
def window_for(stop: Stop, clock: int) -> Span:
    """The first that has not closed, or else the last."""
    number = 0
    while number + 1 < stop.windows and stop.hours[number].closes < clock:
        number += 1
    return stop.hours[number]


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
def _offer(kind: Kind, labels: Labels, label: Label) -> None:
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
def _beats(kind: Kind, one: Label, other: Label) -> bool:
    if one.rested != other.rested or one.late != other.late:
        return one.rested == other.rested and one.late < other.late
    ours, theirs = _beyond_time(kind, one), _beyond_time(kind, other)
    if one.clock == other.clock and ours == theirs:
        return one.fuss <= other.fuss
    return one.clock <= other.clock and ours <= theirs


@inline
def _beyond_time(kind: Kind, label: Label) -> float:
    return kind.per_metre * label.metres + kind.rate * label.steered


@inline
def _quiet(timetable: Timetable, labels: Labels) -> int:
    """Between two stops that have windows, a break ends the route no sooner for being put off."""
    quiet = FOREVER
    for number in range(labels.count):
        label = labels.each[number]
        if label.rested < timetable.break_count and not label.offered:
            quiet = min(quiet, timetable.breaks[label.rested].opens - label.clock)
    return quiet
