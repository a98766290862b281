"""The records that a timetable is worked out from, and in."""

from carptif.jit.records import Array, array_of
from carptif.timetable.route_limits import RouteFigures, RouteLimits

FOREVER = 2**60
MOST_WINDOWS, MOST_BREAKS, MOST_SITES, MOST_LABELS = 8, 16, 62, 8
TRAIL = 2**20
# Places for a break, the best first. The last is none.
AT_FACILITY, AT_TASK, AT_DEPOT, CLOSED_STREET = range(4)

Leg = tuple[int, float, int]
"""A deadhead's cost, its metres, and the lateness that stands for its being impossible."""


class VehicleType(RouteLimits):
    """Trucks that are alike in all but their names."""

    trucks: int  # how many
    capacity: int  # the most load in a trip
    depot: int  # its site
    facilities: int  # a bit for each site where it can unload
    access: int  # which of the fleet's networks it drives on
    start: int  # when it sets off
    latest_start: int  # and how late it may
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
    days: int  # a bit for each day on which a window holds


class Stop:
    """A task, an unload, or coming home."""

    duration: int
    metres: float  # driven while servicing it
    windows: int  # how many of `hours` are filled; 0 if it may begin at any time
    place: int  # what it is like for a break afterwards
    kinds: int  # a bit for each kind of truck that can service it
    back_kinds: int  # and that can when it is turned round
    days: int  # a bit for each day on which it can be serviced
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
    tip_room: int  # how much later it could have begun its last unload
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

    kind: VehicleType
    today: int  # 0 with no week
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

    figures: RouteFigures  # of the label that `finish` has in hand

    # What `finish` finds.
    best: Label
    delay: int  # how long after its start the truck sets off
    duration: int  # from then until it is home
    rest: int  # the length of the breaks that it takes
    room: int  # at most this much more work would fit

    decisions: int
    trail: Array[Decision] = array_of(Decision, TRAIL)
