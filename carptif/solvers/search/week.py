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
    return not may_take(state, task, day) or state.week[day].routes > state.week[day].cap


@inline
def book(state: State, day: int) -> bool:
    """Give the next route that is opened this day, and say whether there is a truck for it."""
    state.territories[state.totals.free_route].day = day
    return state.week[day].routes < state.week[day].cap


@inner
def book_any(state: State, task: int) -> int:
    """One of the task's days that has a truck to spare, or NONE."""
    offset = below(state.rng, state.days)
    for step in range(state.days):
        day = (offset + step) % state.days
        if may_take(state, task, day) and book(state, day):
            return day
    return NONE


@inner
def admit(state: State, task: int) -> None:
    """Add a task to those in hand. It has its day already, and brings half of each tie to another day."""
    plot, visit = state.places[task], state.visits[task]
    for tie in range(plot.first_adjacent, plot.last_adjacent):
        state.shape_penalty += state.zoning * state.adjacency[tie].weight / 2
    state.shape_penalty -= _kept_together(state, task, visit.day) / 2
    reassign(state, task, visit.day)


@inner
def joining_price(state: State, task: int, day: int) -> float:
    """What giving that day a task that has none would add."""
    return _pull(state, day, state.visits[task].work) - _kept_together(state, task, day)


@inner
def hand_over(state: State, task: int, day: int) -> None:
    """Give a task to `day`, or to NONE."""
    visit = state.visits[task]
    if visit.day == day:
        return
    if visit.day != NONE:
        state.shape_penalty += _kept_together(state, task, visit.day)
        state.pull += _pull(state, visit.day, -visit.work)
    if day != NONE:
        state.shape_penalty -= _kept_together(state, task, day)
        state.pull += _pull(state, day, visit.work)
    reassign(state, task, day)


@inner
def reassign(state: State, task: int, day: int) -> None:
    """A bound visit keeps to the day that it is given, which also takes back a pattern that was refused."""
    visit = state.visits[task]
    if visit.day != NONE:
        state.week[visit.day].over -= visit.work
    if day != NONE:
        state.week[day].over += visit.work
        visit.days = 1 << day if visit.is_bound else visit.days
    visit.day = day


@inline
def _kept_together(state: State, task: int, day: int) -> float:
    plot, weight = state.places[task], 0.0
    for tie in range(plot.first_adjacent, plot.last_adjacent):
        weight += state.adjacency[tie].weight * (state.visits[state.adjacency[tie].other].day == day)
    return state.zoning * weight


@inline
def _pull(state: State, day: int, more: float) -> float:
    over = state.week[day].over
    return state.stiffness * (_amiss(state, over + more) ** 2 - _amiss(state, over) ** 2)


@inline
def _amiss(state: State, over: float) -> float:
    return max(0.0, abs(over) - state.leeway)


@inner
def take_stock(state: State) -> None:
    """Count each day's routes and time afresh, in O(trips)."""
    total = amiss = heaviest = 0.0
    for day in range(state.days):
        state.week[day].routes, state.week[day].over = 0, 0.0
    for trip in range(state.trips_used):
        route = state.trips[trip].route
        if route != NONE and state.trips[trip].prev == NONE:
            today, time = state.week[day_of(state, route)], _time_of(state, route)
            today.routes, today.over, total = today.routes + 1, today.over + time, total + time
    mean = max(total, 1.0) / state.days
    state.leeway, state.stiffness = (
        TERMS.day_tolerance * mean,
        state.evening / (2 * TERMS.day_doubling * mean),
    )
    for day in range(state.days):
        today = state.week[day]
        today.over -= today.share * total
        amiss += _amiss(state, today.over)
        heaviest = max(heaviest, (today.over - state.leeway) / max(today.share, 1e-9))
    state.unevenness = state.evening * (TERMS.uneven_day * amiss + TERMS.heaviest_day * heaviest)


def _time_of_duty(state: FleetState, route: int) -> int:
    return state.evaluations[route].time


@for_fleet(_time_of_duty)
def _time_of(state: State, route: int) -> int:
    return worked(state.routes[route].cost, state.penalty)
