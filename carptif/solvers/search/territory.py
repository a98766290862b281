"""The rule of territories: the price of shape penalty that `Compactness` defines, and its bookkeeping.

Tasks are handed from route to route on trial, ahead of the move itself, and taken back if it is refused.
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
def admit(state: State, task: int, route: int) -> None:
    """Add a task to those in hand. It brings half of each tie, so that the prices of a plan's parts add up."""
    plot = state.places[task]
    for tie in range(plot.first_adjacent, plot.last_adjacent):
        state.shape_penalty += state.adjacency[tie].weight / 2
    if state.days:
        week.admit(state, task)
    begin(state)
    hand_over(state, task, route)


@inline
def begin(state: State) -> None:
    state.handed, state.old_shape_penalty, state.pull = 0, state.shape_penalty, 0.0
    state.old_changed = state.changed


@inline
def price_so_far(state: State) -> float:
    return state.shape_penalty - state.old_shape_penalty + state.pull + changes.over_the_cap(state)


@inner
def joining_price(state: State, task: int, route: int) -> float:
    """What giving `route` a task that has no owner would add."""
    plot = state.places[task]
    price = _spread_of_joining(plot, state.territories[route])
    for tie in range(plot.first_adjacent, plot.last_adjacent):
        price -= state.adjacency[tie].weight * (state.places[state.adjacency[tie].other].owner == route)
    return price


@inner
def hand_over(state: State, task: int, route: int) -> None:
    """Give a task to `route`, or to NONE."""
    plot = state.places[task]
    giver = plot.owner
    state.handed_tasks[state.handed], state.handed_from[state.handed] = task, giver
    state.handed += 1
    if giver != NONE:
        _reassign(state, plot, NONE)
        state.shape_penalty -= joining_price(state, task, giver)
    if route != NONE:
        state.shape_penalty += joining_price(state, task, route)
        _reassign(state, plot, route)
    if state.days:
        week.hand_over(state, task, _day(state, route))
    if state.has_baseline:
        changes.hand_over(state, task, giver, route)


@inner
def take_back(state: State) -> None:
    """Undo every handing over since `begin`."""
    for entry in range(state.handed - 1, -1, -1):
        _reassign(state, state.places[state.handed_tasks[entry]], state.handed_from[entry])
        if state.days:
            week.reassign(state, state.handed_tasks[entry], _day(state, state.handed_from[entry]))
    state.handed, state.shape_penalty, state.pull = 0, state.old_shape_penalty, 0.0
    state.changed = state.old_changed


@inline
def _day(state: State, route: int) -> int:
    return NONE if route == NONE else day_of(state, route)


@inline
def _reassign(state: State, plot: TaskPlace, route: int) -> None:
    if plot.owner != NONE:
        _add(state.territories[plot.owner], plot, -plot.mass)
    if route != NONE:
        _add(state.territories[route], plot, plot.mass)
    plot.owner = route


@inline
def _add(territory: Territory, plot: TaskPlace, mass: float) -> None:
    territory.mass += mass
    territory.x += mass * plot.x
    territory.y += mass * plot.y


@inline
def _spread_of_joining(plot: TaskPlace, territory: Territory) -> float:
    """The centre moves towards the task, so it adds less than its own squared distance."""
    if territory.mass < 1e-6 * plot.mass:  # empty, but for rounding
        return 0.0
    east, north = plot.x - territory.x / territory.mass, plot.y - territory.y / territory.mass
    return plot.mass * territory.mass / (plot.mass + territory.mass) * (east**2 + north**2)
