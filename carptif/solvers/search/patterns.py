"""How a ruin changes the days of a group of visits. No other move can, since they must all change at once."""

import math

from carptif.graph.units import NONE
from carptif.jit import inline, inner, widen
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below, rather_low, uniform
from carptif.solvers.search import week
from carptif.solvers.search.edits import take_out
from carptif.solvers.search.state import MOST_REMOVED, State, day_of
from carptif.solvers.search.trips import open_route, open_trip


@inner
def redraw(state: State, count: int) -> int:
    """Treat some of the `count` removed tasks alike, and return that count with the visits that must follow.

    Either their groups are *loosened*, to take the cheapest pattern as they are put back; or they get a pattern that
    has the day of the offered trip, or else of a task nearby.
    """
    removed, draw = count, below(state.rng, MOVES.pattern_draws)
    if draw >= MOVES.given_day_below or state.neighbours == 0:
        return count
    offset = below(state.rng, removed)
    near = widen(state.beside[state.removed[offset], rather_low(state.rng, state.neighbours)])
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
        and state.totals.routes < state.cap
        and week.book(state, below(state.rng, state.days))
    ):
        state.offered = open_trip(state, open_route(state), NONE)
    elif trip.route != NONE:
        state.offered = open_trip(state, trip.route, trip.number if below(state.rng, 2) else trip.prev)


@inner
def adopt_cheapest(state: State, task: int) -> None:
    """By each day's `price`. All of its group are out of their routes."""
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
    """Whether it has a choice, and all of its group is in hand and would fit among the removed."""
    visit = state.visits[task]
    mate = visit.next_mate
    while mate != task and state.places[mate].owner != NONE:
        mate, count = state.visits[mate].next_mate, count + 1
    return visit.is_bound and visit.patterns > 1 and mate == task and count < MOST_REMOVED


@inline
def _pattern_with(state: State, task: int, day: int) -> int:
    """At random; any, if none has that day."""
    visit = state.visits[task]
    offset, pattern = below(state.rng, visit.patterns), 0
    for step in range(visit.patterns):
        pattern = state.patterns[visit.first_pattern + (offset + step) % visit.patterns]
        if pattern >> day & 1:
            break
    return pattern


@inner
def _adopt(state: State, task: int, pattern: int, count: int) -> int:
    """Remove those of its group whose day changes, and return the new count of the removed."""
    mate = task
    while True:
        visit, later = state.visits[mate], pattern
        for _ in range(visit.rank):
            later &= later - 1  # without its first day
        if visit.days != later & -later and state.nodes[mate].trip != NONE:
            take_out(state, mate)
            state.removed[count], count = mate, count + 1
        visit.days, mate = later & -later, visit.next_mate
        if mate == task:
            return count
