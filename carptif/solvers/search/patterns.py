"""How a ruin changes the days of a group of visits. No other move can, since they must all change at once."""

import math

from carptif.graph.units import NONE
from carptif.jit import inline, inner, widen
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below, biased_below, uniform
from carptif.solvers.search import week
from carptif.solvers.search.edits import take_out
from carptif.solvers.search.state import MOST_REMOVED, State, day_of
from carptif.solvers.search.trips import open_route, open_trip


@inner
def redraw(state: State, count: int) -> int:
    """Change the patterns of some of the `count` removed tasks, and return the count with the visits that follow.

    Either their groups lose their patterns, to take the cheapest as they are put back; or they get a pattern that
    has the day of the offered trip, or else of a task nearby.
    """
    removed, draw = count, below(state.rng, MOVES.pattern_draws)
    if draw >= MOVES.given_day_below or state.neighbours == 0:
        return count
    offset = below(state.rng, removed)
    near = widen(state.beside[state.removed[offset], biased_below(state.rng, state.neighbours)])
    day = state.visits[near].day if state.offered == NONE else day_of(state, state.trips[state.offered].route)
    for step in range(removed if draw < MOVES.cheapest_pattern_below else 1 + below(state.rng, removed)):
        task = state.removed[(offset + step) % removed]
        if _may_change(state, task, count):
            pattern = 0 if draw < MOVES.cheapest_pattern_below else _pattern_with(state, task, day)
            count = _adopt(state, task, pattern, count)
    return count


@inner
def offer_trip(state: State) -> None:
    """Open an empty trip somewhere, so that a whole load can go to another day. No one task would pay for it."""
    state.offered = NONE
    if not state.multi_trip or uniform(state.rng) * state.held > MOVES.empty_trips * state.trips_used:
        return
    trip = state.trips[below(state.rng, state.trips_used)]
    if (
        below(state.rng, 2)
        and state.totals.routes < state.most_routes
        and week.reserve_truck(state, below(state.rng, state.days))
    ):
        state.offered = open_trip(state, open_route(state), NONE)
    elif trip.route != NONE:
        state.offered = open_trip(state, trip.route, trip.number if below(state.rng, 2) else trip.prev)


@inner
def adopt_cheapest(state: State, task: int) -> None:
    """Give the task's group the pattern that is cheapest by each day's `price`. None of it is in a route."""
    visit, least = state.visits[task], math.inf
    offset = below(state.rng, visit.patterns)
    best = state.patterns[visit.first_pattern + offset]
    for step in range(visit.patterns):
        pattern, price = state.patterns[visit.first_pattern + (offset + step) % visit.patterns], 0.0
        for day in range(state.days):
            price += state.week[day].price if pattern >> day & 1 else 0.0
        if price < least:
            best, least = pattern, price
    _adopt(state, task, best, 0)


@inline
def _may_change(state: State, task: int, count: int) -> bool:
    """Whether the task has a choice of pattern, and all of its group is held and would fit among the removed."""
    visit = state.visits[task]
    member = visit.next_in_group
    while member != task and state.places[member].owner != NONE:
        member, count = state.visits[member].next_in_group, count + 1
    return visit.is_bound and visit.patterns > 1 and member == task and count < MOST_REMOVED


@inline
def _pattern_with(state: State, task: int, day: int) -> int:
    """A random pattern of the task's that has `day`, or any if none has."""
    visit = state.visits[task]
    offset, pattern = below(state.rng, visit.patterns), 0
    for step in range(visit.patterns):
        pattern = state.patterns[visit.first_pattern + (offset + step) % visit.patterns]
        if pattern >> day & 1:
            break
    return pattern


@inner
def _adopt(state: State, task: int, pattern: int, count: int) -> int:
    """Give the task's group a pattern, remove the visits whose day changes, and return the new count removed."""
    member = task
    while True:
        visit, later = state.visits[member], pattern
        for _ in range(visit.rank):
            later &= later - 1  # without its first day
        if visit.days != later & -later and state.nodes[member].trip != NONE:
            take_out(state, member)
            state.removed[count], count = member, count + 1
        visit.days, member = later & -later, visit.next_in_group
        if member == task:
            return count
