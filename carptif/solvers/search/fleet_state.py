"""The search's state for a problem with kinds of truck or a clock.

The moves are the same. A helper that is marked `for_fleet` gives way to another where the state is of this type,
which is settled while compiling, so other problems pay nothing.
"""

from collections.abc import Callable
from typing import Any

from carptif.jit import Ints, inline, inline_or
from carptif.jit.kernels import Function
from carptif.jit.records import Array, array_of
from carptif.model.week import MOST_DAYS
from carptif.solvers.search.state import JOURNAL, MOST_TASKS, MOST_TRIPS, State, day_of
from carptif.timetable.fleet import MOST_KINDS
from carptif.timetable.records import Stop, Timetable, VehicleType


class RouteEvaluation:
    """A route's truck, and its true figures as of the last move that was kept."""

    number: int  # its route
    kind: int  # NONE while the route is free
    price: int  # of its day, its time and its metres
    time: int  # its share of its day, in days of the main kind
    late: int  # the sum of its lateness
    spare: int  # the time that it could still take on an average day
    overtime: int  # what counts of that, and its time outside the run's limits
    overload: int  # over the capacity, summed over its trips, and over its day's limits
    fullness: float  # of its trips
    windows: int  # how many of its tasks have any
    heaviest: int  # the most demand of any of them

    # For first guesses at a move's price, which go by `RouteRecord.cost`.
    guess: float  # the guess at its own price
    limit: int  # the cost above which it would be late
    least: int  # and below which it would be under the floor
    gain_bound: float  # what a move may gain that such a guess cannot see


class Segment:
    """Vidal's time-window summary of some stops in a row."""

    duration: int  # the least, with waits
    warp: int  # the least lateness
    earliest: int  # the first start that gives those two
    latest: int  # and the last


class NodeSegments:
    """The segments of a route up to a node and from it on. Both include the node."""

    before: Segment
    after: Segment


class FleetState(State):
    """A state with a fleet. Its totals are those of the routes' evaluations, except while a move is under way."""

    # The problem.
    kind_count: int
    may_be_late: float  # the share of days on which a route may be; with 0 it need keep no margin
    total_demand: int
    misfit: int  # the lateness that stands for what a truck cannot do at all
    metre: float  # in a unit of the tables of lengths; 0 if there are none
    kinds: Array[VehicleType] = array_of(VehicleType, MOST_KINDS)
    deadheads: Array[int] = array_of(int, MOST_KINDS)  # the address of each network's table
    lengths: Array[int] = array_of(int, MOST_KINDS)  # and of its lengths
    stops: Array[Stop] = array_of(Stop, MOST_TASKS)

    # The routes.
    spare: Ints = array_of(int, MOST_DAYS, MOST_KINDS)  # how many more trucks of each kind each day may take
    evaluations: Array[RouteEvaluation] = array_of(RouteEvaluation, MOST_TRIPS)
    has_segments: Array[int] = array_of(int, MOST_TRIPS)  # whether its nodes' `segments` are up to date
    segments: Array[NodeSegments] = array_of(NodeSegments, MOST_TASKS + 2 * MOST_TRIPS)

    # The move under way.
    wanted_kind: int  # for a route that it opens
    saved_evaluations: int  # how many of `old_evaluations` are filled
    old_evaluations: Array[RouteEvaluation] = array_of(RouteEvaluation, JOURNAL)
    timetable: Timetable


def for_fleet(other: Callable[..., Any]) -> Callable[[Function], Function]:
    return inline_or(other, "evaluations")


@inline
def kind_of(state: FleetState, route: int) -> VehicleType:
    return state.kinds[state.evaluations[route].kind]


@inline
def spare_for(state: FleetState, route: int, kind: int) -> int:
    """How many trucks of that kind are free on the route's day."""
    return state.spare[day_of(state, route), kind]
