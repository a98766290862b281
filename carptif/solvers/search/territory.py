"""The compactness term: the shape penalty that `Compactness` defines, kept up to date move by move.

Tasks move from territory to territory on trial, ahead of the move itself, and go back if it is refused.
In a week they change their day with that, and in replanning their round.
"""

from carptif.graph.units import NONE
from carptif.jit import inline, inner
from carptif.solvers.search import changes, week
from carptif.solvers.search.state import MOST_REMOVED, State, TaskPlace, Territory, day_of


@inner
def clear(state: State) -> None:
    for task in range(state.tasks):
        state.places[task].owner = NONE
    for route in range(state.tasks + MOST_REMOVED):
        territory = state.territories[route]
        territory.mass = territory.x = territory.y = 0.0
    state.shape_penalty = state.changed = 0.0


@inner
def add_task(state: State, task: int, route: int) -> None:
    """Add a task to those held. It brings half of each edge's weight, so that the prices of a plan's parts add up."""
    place = state.places[task]
    for edge in range(place.first_adjacent, place.last_adjacent):
        state.shape_penalty += state.adjacency[edge].weight / 2
    if state.days:
        week.add_task(state, task)
    begin(state)
    move_task(state, task, route)


@inline
def begin(state: State) -> None:
    state.moved, state.old_shape_penalty, state.balance_change = 0, state.shape_penalty, 0.0
    state.old_changed = state.changed


@inline
def price_so_far(state: State) -> float:
    return state.shape_penalty - state.old_shape_penalty + state.balance_change + changes.over_the_cap(state)


@inner
def joining_price(state: State, task: int, route: int) -> float:
    """What giving `route` a task that has no owner would add."""
    place = state.places[task]
    price = _spread_of_joining(place, state.territories[route])
    for edge in range(place.first_adjacent, place.last_adjacent):
        price -= state.adjacency[edge].weight * (state.places[state.adjacency[edge].other].owner == route)
    return price


@inner
def move_task(state: State, task: int, route: int) -> None:
    """Give a task to `route`, or to NONE."""
    place = state.places[task]
    source = place.owner
    state.moved_tasks[state.moved], state.moved_from[state.moved] = task, source
    state.moved += 1
    if source != NONE:
        _reassign(state, place, NONE)
        state.shape_penalty -= joining_price(state, task, source)
    if route != NONE:
        state.shape_penalty += joining_price(state, task, route)
        _reassign(state, place, route)
    if state.days:
        week.move_task(state, task, _day(state, route))
    if state.has_baseline:
        changes.move_task(state, task, source, route)


@inner
def roll_back(state: State) -> None:
    """Undo every `move_task` since `begin`."""
    for entry in range(state.moved - 1, -1, -1):
        _reassign(state, state.places[state.moved_tasks[entry]], state.moved_from[entry])
        if state.days:
            week.reassign(state, state.moved_tasks[entry], _day(state, state.moved_from[entry]))
    state.moved, state.shape_penalty, state.balance_change = 0, state.old_shape_penalty, 0.0
    state.changed = state.old_changed


@inline
def _day(state: State, route: int) -> int:
    return NONE if route == NONE else day_of(state, route)


@inline
def _reassign(state: State, place: TaskPlace, route: int) -> None:
    if place.owner != NONE:
        _add(state.territories[place.owner], place, -place.mass)
    if route != NONE:
        _add(state.territories[route], place, place.mass)
    place.owner = route


@inline
def _add(territory: Territory, place: TaskPlace, mass: float) -> None:
    territory.mass += mass
    territory.x += mass * place.x
    territory.y += mass * place.y


@inline
def _spread_of_joining(place: TaskPlace, territory: Territory) -> float:
    """The spread that a task adds. The centre moves towards it, so that is less than its squared distance."""
    if territory.mass < 1e-6 * place.mass:  # empty, but for rounding
        return 0.0
    east, north = place.x - territory.x / territory.mass, place.y - territory.y / territory.mass
    return place.mass * territory.mass / (place.mass + territory.mass) * (east**2 + north**2)
