"""The rule of a week: which days a visit may take, the price of ragged zones, and that of uneven days.

A move sees the days' times only through each visit's estimated work. They are made true after every iteration.
"""

from carptif.graph.units import NONE, worked
from carptif.jit import inline, inner
from carptif.solvers.params.moves import TERMS
from carptif.solvers.rng import below
from carptif.solvers.search.fleet_state import FleetState, for_fleet
from carptif.solvers.search.state import State, day_of


@inline
def may_take(state: State, task: int, day: int) -> bool:
    return state.visits[task].days >> day & 1 == 1


@inline
def is_stranded(state: State, task: int, day: int) -> bool:
    """Whether a removed task, for want of any other place, has been put where it cannot stay."""
    return not may_take(state, task, day) or state.week[day].routes > state.week[day].most_routes


@inline
def reserve_truck(state: State, day: int) -> bool:
    """Give the next route that is opened this day, and say whether there is a truck for it."""
    state.territories[state.totals.free_route].day = day
    return state.week[day].routes < state.week[day].most_routes


@inner
def reserve_any_day(state: State, task: int) -> int:
    """Reserve a truck on one of the task's days that has one to spare. Returns the day, or NONE."""
    offset = below(state.rng, state.days)
    for step in range(state.days):
        day = (offset + step) % state.days
        if may_take(state, task, day) and reserve_truck(state, day):
            return day
    return NONE


@inner
def add_task(state: State, task: int) -> None:
    """Add a task to those held. It has its day already, and brings half the weight of each edge to another day."""
    place, visit = state.places[task], state.visits[task]
    for edge in range(place.first_adjacent, place.last_adjacent):
        state.shape_penalty += state.day_border * state.adjacency[edge].weight / 2
    state.shape_penalty -= _same_day_weight(state, task, visit.day) / 2
    reassign(state, task, visit.day)


@inner
def joining_price(state: State, task: int, day: int) -> float:
    """What giving that day a task that has none would add."""
    return _balance_price(state, day, state.visits[task].work) - _same_day_weight(state, task, day)


@inner
def move_task(state: State, task: int, day: int) -> None:
    """Give a task to `day`, or to NONE."""
    visit = state.visits[task]
    if visit.day == day:
        return
    if visit.day != NONE:
        state.shape_penalty += _same_day_weight(state, task, visit.day)
        state.balance_change += _balance_price(state, visit.day, -visit.work)
    if day != NONE:
        state.shape_penalty -= _same_day_weight(state, task, day)
        state.balance_change += _balance_price(state, day, visit.work)
    reassign(state, task, day)


@inner
def reassign(state: State, task: int, day: int) -> None:
    """Set a visit's day. One that is bound to a pattern keeps to that day, which also undoes a refused pattern."""
    visit = state.visits[task]
    if visit.day != NONE:
        state.week[visit.day].over -= visit.work
    if day != NONE:
        state.week[day].over += visit.work
        visit.days = 1 << day if visit.is_bound else visit.days
    visit.day = day


@inline
def _same_day_weight(state: State, task: int, day: int) -> float:
    place, weight = state.places[task], 0.0
    for edge in range(place.first_adjacent, place.last_adjacent):
        weight += state.adjacency[edge].weight * (state.visits[state.adjacency[edge].other].day == day)
    return state.day_border * weight


@inline
def _balance_price(state: State, day: int, more: float) -> float:
    over = state.week[day].over
    return state.balance_penalty * (_deviation(state, over + more) ** 2 - _deviation(state, over) ** 2)


@inline
def _deviation(state: State, over: float) -> float:
    return max(0.0, abs(over) - state.day_tolerance)


@inner
def recount(state: State) -> None:
    """Count each day's routes and time afresh, in O(trips)."""
    total = deviation = heaviest = 0.0
    for day in range(state.days):
        state.week[day].routes, state.week[day].over = 0, 0.0
    for trip in range(state.trips_used):
        route = state.trips[trip].route
        if route != NONE and state.trips[trip].prev == NONE:
            today, time = state.week[day_of(state, route)], _time_of(state, route)
            today.routes, today.over, total = today.routes + 1, today.over + time, total + time
    mean = max(total, 1.0) / state.days
    state.day_tolerance = TERMS.day_tolerance * mean
    state.balance_penalty = state.evens_days / (2 * state.day_doubling * mean)
    for day in range(state.days):
        today = state.week[day]
        today.over -= today.share * total
        deviation += _deviation(state, today.over)
        heaviest = max(heaviest, (today.over - state.day_tolerance) / max(today.share, 1e-9))
    state.unevenness = state.evens_days * (TERMS.uneven_day * deviation + TERMS.heaviest_day * heaviest)


def _evaluated_time(state: FleetState, route: int) -> int:
    return state.evaluations[route].time


@for_fleet(_evaluated_time)
def _time_of(state: State, route: int) -> int:
    return worked(state.routes[route].cost, state.penalty)
