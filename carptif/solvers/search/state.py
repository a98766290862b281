"""The search's state: routes of trips of tasks, as doubly linked lists.

It is one record of fixed size, so compiled code passes it as a single pointer and finds each field at a
constant offset. A tuple of arrays would be copied at every call, and is slower to compile.

Nodes 0 to n - 1 are the tasks. Trip k runs from its head, node ``n + 2k``, where it leaves a site, to its
tail, node ``n + 2k + 1``, where it unloads.
"""

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints, inline, int32_at
from carptif.jit.records import Array, array_of
from carptif.model.week import MOST_DAYS
from carptif.solvers.rng import RNG_LENGTH, Rng
from carptif.tables.tables import NEAR

STALE = -1
MOST_TASKS = 30_000
MOST_REMOVED = 64
MOST_TRIPS = MOST_TASKS + MOST_REMOVED
JOURNAL = 64 * MOST_REMOVED
MOST_ADJACENT = 36 * MOST_TASKS  # on average a task has 6 neighbours on the map, and meets 28 tasks at most
MOST_NEAR = 64 * MOST_TASKS
CASES = 7
MOST_PATTERNS = 100_000


class Node:
    """A task, or an end of a trip."""

    next: int  # the node after it in its trip
    prev: int  # and the node before
    trip: int  # NONE while the task is out of the plan
    directed: int  # twice its number, plus 1 if it is turned round
    entry: int  # its column in the deadhead table, as it is serviced now; at a tail, the facility
    exit: int  # its row; at a head, the site that the trip leaves
    back_entry: int  # its column if it were turned round
    back_exit: int  # and its row
    service: int  # at a tail, the unload and any way home
    demand: int  # 0 at a head or a tail
    gap: int  # the deadhead to `next`
    back_gap: int  # the deadhead from `next`, with both turned round; or STALE

    # Sums along the trip, valid unless the trip is stale.
    rank: int  # its position, from 0 at the head
    load: int  # on board after it
    clock: int  # the cost before it
    skew: int  # what the gaps before it would cost more if reversed


class Trip:
    """The tasks between two unloads."""

    number: int  # its own position in `State.trips`
    route: int  # NONE while it is free
    next: int  # the route's next trip or NONE; while it is free, the next free trip
    prev: int  # the route's trip before, or NONE
    cost: int  # from leaving its site to the end of its unload, and home if it is the last
    load: int  # the demand of its tasks
    tasks: int  # their number
    stale: bool  # whether its nodes' sums are out of date


class RouteRecord:
    """One truck's trips."""

    number: int  # its own position in `State.routes`
    first: int  # its first trip
    cost: int  # of all its trips
    overtime: int  # its time over the shift or under the floor
    next_free: int  # while it is free, the next free route


class Totals:
    """What a move changes in the plan as a whole."""

    cost: int  # of all routes
    overload: int  # demand over the capacity, summed over trips
    overtime: int  # summed over routes
    routes: int  # how many are in use
    free_trip: int  # the first of the free trips
    free_route: int  # the first of the free routes
    fullness: float  # the squares of the trips' loads, summed


class TaskPlace:
    """A task's position, mass and adjacent tasks, as in `Compactness`."""

    x: float  # km east
    y: float  # km north
    mass: float  # the price of a square km of distance from its territory's centre
    owner: int  # its route, or NONE while it is out of the routes held
    first_adjacent: int  # where its edges begin in `State.adjacency`
    last_adjacent: int  # and where they end


class Adjacency:
    """An edge from a task to an adjacent one."""

    other: int  # that task
    weight: float  # the price of their being in different routes


class Territory:
    """Sums over a route's tasks."""

    mass: float  # of their masses
    x: float  # of each mass times its x
    y: float  # and times its y
    day: int  # the route's; 0 with no week
    current: int  # the current round that it is, or NONE


class BaselineRecord:
    """A task's current round and day."""

    current: int  # its round
    day: int
    weight: float  # its households; 0 for a new task


class VisitRecord:
    """A task's day in a week, and its choices."""

    day: int  # its route's, even in another thread; NONE while it is removed
    days: int  # a bit for each day that it may take now; 0 while its group has no pattern
    is_bound: bool  # whether that is only the day that its group's pattern gives it
    rank: int  # which of the pattern's days that is
    next_in_group: int  # the group's visits form a ring
    first_pattern: int  # where the group's choices begin in `State.patterns`
    patterns: int  # how many there are; 0 if not all of the group is in the tables
    work: float  # about what it adds to a day's time


class Day:
    """One day of a week, for the routes that the state holds."""

    routes: int  # how many it has
    most_routes: int  # and may have
    share: float  # of all their time, which it should have
    over: float  # its time above that
    price: float  # of the cheapest place on it, for the visit whose pattern is being chosen


class Timing:
    """A task's street and near tasks, as in `NaturalOrder`, and when it is done."""

    street: int
    first_near: int  # where those begin in `State.near_tasks`
    last_near: int  # and where they end
    finish: int  # in the last walk that met it
    kept: int  # and in the last that was kept


class StreetTiming:
    """A street in the last walk that met it."""

    finish: int  # of its latest pass
    longest: float  # the most that any of its gaps counts


class Case:
    """A kind of day for a route, by how many loads it has."""

    chance: float
    added: float  # to its time


class State:
    """All that one thread of the search reads and writes."""

    # The problem.
    tasks: int  # how many the tables have
    table: int  # the address of the deadhead table
    columns: int  # the length of its rows
    no_exit: int  # its last row, which is UNREACHABLE throughout
    facilities: int  # how many there are; they are rows and columns 1 and on
    unload: int  # the cost of each unload
    penalty: int  # what one steering penalty adds to a cost
    capacity: int  # the most load in a trip
    day: int  # the true shift; with a fleet, that of the main kind
    multi_trip: bool  # whether a route may go on after an unload
    has_territories: bool  # if not, that rule's fields are never touched
    days: int  # how many the week has; with 0, that rule's fields are never touched
    has_baseline: bool  # likewise for the rule of current rounds
    has_order: bool  # and for the order term, which needs that of territories
    caution: float  # the weight of the price of late days, which needs the order term; with 0 there is none
    neighbours: int  # how many of each row of `near` and `beside` are filled

    # The run.
    most_routes: int
    shift: int  # the most time in a route
    floor: int  # the least, when shifts are being balanced; else 0
    easing: bool  # whether penalties may still fall
    fleet_first: bool  # whether fewer routes beat a lower cost
    best_price: int  # the record to beat: cost and shape penalty
    best_cost: int  # its cost alone
    best_routes: int  # and its routes
    temperature: float  # a move that is this much worse is taken one time in e
    load_penalty: float  # the price of a unit of overload
    time_penalty: float  # and of overtime
    most_load_penalty: float  # the ceilings of those two
    most_time_penalty: float
    steering: float  # the share by which they are nudged in an iteration
    packing: float  # the reward for a unit of fullness
    rng: Rng = array_of(np.uint64, RNG_LENGTH)  # of random numbers

    # The routes, which may be only some of the plan's.
    held: int  # how many tasks they hold
    has_labels: bool  # whether they have days, or are current rounds
    focus: int  # the position in `members` that the search has got to
    trips_used: int  # no trip from this number on has ever been opened
    totals: Totals  # kept right by every edit
    members: Array[int] = array_of(int, MOST_TASKS)  # their tasks, with near ones together
    nodes: Array[Node] = array_of(Node, MOST_TASKS + 2 * MOST_TRIPS)
    trips: Array[Trip] = array_of(Trip, MOST_TRIPS)
    routes: Array[RouteRecord] = array_of(RouteRecord, MOST_TRIPS)

    # The move under way.
    allowed: float  # the price under which it is kept
    order_gain: float  # what it may gain in order, which is known only once it is made
    sweep: int  # counts the passes over the routes that it has touched
    removed: Ints = array_of(int, MOST_REMOVED)  # the tasks that a ruin took out
    keys: Ints = array_of(int, MOST_REMOVED)  # what they are sorted by

    # Its journal: records as they were before each edit.
    saved_nodes: int  # how many of `old_nodes` are filled
    saved_trips: int  # of `old_trips`
    saved_routes: int  # of `old_routes`
    old_totals: Totals  # as the move began
    old_nodes: Array[Node] = array_of(Node, JOURNAL + MOST_TASKS)  # a whole stretch may have to be undone
    old_trips: Array[Trip] = array_of(Trip, JOURNAL)
    old_routes: Array[RouteRecord] = array_of(RouteRecord, JOURNAL)

    # Neighbour lists, nearest first.
    near: NDArray[np.int32] = array_of(np.int32, 2 * MOST_TASKS, NEAR)  # `Tables.near`
    beside: NDArray[np.int32] = array_of(np.int32, MOST_TASKS, NEAR)  # for a task, others either way round

    # The rule of territories.
    gain_bound: float  # what a move may gain in shape penalty; one that needs more is not looked at
    shape_penalty: float  # of the routes held
    old_shape_penalty: float  # as the move began
    priced_route: int  # the last route that the task being placed was priced in, or NONE
    priced_at: float  # and that price
    moved: int  # how many tasks the move has given to another territory
    moved_tasks: Array[int] = array_of(int, MOST_TRIPS + MOST_REMOVED)  # which
    moved_from: Array[int] = array_of(int, MOST_TRIPS + MOST_REMOVED)  # and the route that had each
    places: Array[TaskPlace] = array_of(TaskPlace, MOST_TASKS)
    territories: Array[Territory] = array_of(Territory, MOST_TRIPS)
    adjacency: Array[Adjacency] = array_of(Adjacency, MOST_ADJACENT)

    # The rule of a week, which tracks moves through that of territories.
    day_border: float  # the price of an edge between two days, as a multiple of its weight
    evens_days: float  # 1 if the days' times should be even, and else 0
    day_tolerance: float  # the time by which a day may miss its share for nothing
    day_doubling: float  # as in `TermParams`
    balance_penalty: float  # the price of a squared unit beyond that, to a move
    balance_change: float  # what the move under way has added at that price
    offered: int  # the empty trip that the ruin under way may fill, or NONE
    unevenness: float  # the price of the days' times in a record
    week: Array[Day] = array_of(Day, MOST_DAYS)
    visits: Array[VisitRecord] = array_of(VisitRecord, MOST_TASKS)
    patterns: Array[int] = array_of(int, MOST_PATTERNS)  # each has a bit for each of its days

    # The rule of current rounds, likewise.
    change_price: float  # of a unit of weight that is out of its current round
    changed: float  # all such weight in the routes held
    old_changed: float  # as the move began
    most_changed: float  # and the cap on it
    baseline: Array[BaselineRecord] = array_of(BaselineRecord, MOST_TASKS)

    # The terms that depend on a whole route.
    second: float  # in the tables' units
    routes_penalty: float  # of the routes held
    clock: int  # at which the last walk along a route ended
    walked: int  # how many of `walk` are filled
    walk: Array[int] = array_of(int, MOST_TASKS)  # the tasks of the routes that the move has touched
    swept: Array[int] = array_of(int, MOST_TRIPS)  # the last sweep that met each route
    route_penalties: Array[float] = array_of(float, MOST_TRIPS)
    new_penalties: Array[float] = array_of(float, MOST_TRIPS)  # if the move under way is kept
    timings: Array[Timing] = array_of(Timing, MOST_TASKS)
    streets: Array[StreetTiming] = array_of(StreetTiming, MOST_TASKS)
    near_tasks: Array[int] = array_of(int, MOST_NEAR)

    # Heavy days.
    weight_spread: float  # as in `Variation`
    pace_spread: float
    time_spread: float  # the standard deviation of the collecting time of the route that was last surveyed
    cases: Array[Case] = array_of(Case, CASES)  # and its kinds of day, from the lightest
    tipping: Array[int] = array_of(int, MOST_TASKS)  # the time from each task to unload and come back
    safe_cost: Array[int] = array_of(int, MOST_TRIPS)  # the time up to which each route is seldom late
    new_safe_cost: Array[int] = array_of(int, MOST_TRIPS)  # if the move under way is kept


@inline
def deadhead(state: State, row: int, column: int) -> int:
    return int32_at(state.table, row * state.columns + column)


@inline
def best_facility(state: State, row: int, column: int) -> int:
    """The facility that is the least detour, Φ*. The facilities' rows are in the cache; its table would not be."""
    best, least = 1, deadhead(state, row, 1) + deadhead(state, 1, column)
    for facility in range(2, state.facilities + 1):
        cost = deadhead(state, row, facility) + deadhead(state, facility, column)
        if cost < least:
            best, least = facility, cost
    return best


@inline
def unloading(state: State, row: int, column: int) -> int:
    """The cost from an exit to an entry with an unload on the way, μ*."""
    facility = best_facility(state, row, column)
    return deadhead(state, row, facility) + state.unload + deadhead(state, facility, column)


@inline
def head_of(state: State, trip: int) -> int:
    return state.tasks + 2 * trip


@inline
def tail_of(state: State, trip: int) -> int:
    return state.tasks + 2 * trip + 1


@inline
def day_of(state: State, route: int) -> int:
    return state.territories[route].day


@inline
def is_task(state: State, node: int) -> bool:
    return node < state.tasks
