"""A route's chance of ending late when days differ, from a few sums along it, in O(its length).

On a heavy day the crew tips when the truck is full. So the route takes its planned time until one trip overflows; then
a little more, since its unloads no longer lie where they are cheapest; and a whole trip to the tip more for each
further load. Its collecting time varies besides. `timetable/crew.py` drives the same days step by step.
"""

import math

from carptif.graph.units import NONE, worked
from carptif.jit import inline, inner
from carptif.solvers.params.moves import LATENESS
from carptif.solvers.search.fleet_state import FleetState, for_fleet, kind_of
from carptif.solvers.search.state import CASES, State, deadhead, head_of, is_task

ROOT_2 = math.sqrt(2)


@inner
def survey(state: State, route: int) -> None:
    """Fill the state's `cases` for this route: the chance of each kind of day, and the time that it adds."""
    service = load = heaviest = trips = planned = 0
    squares, trip, capacity = 0.0, state.routes[route].first, _capacity(state, route)
    tipping, weights, full_at = 0.0, 0.0, float(capacity)
    while trip != NONE:
        node = state.nodes[head_of(state, trip)]
        while is_task(state, node.next):
            to_tip, node = state.tipping[node.next], state.nodes[node.next]
            service += node.service
            load += node.demand
            squares += float(node.demand) ** 2
            full_at += capacity if load > full_at else 0
            # An unplanned unload is made where the truck fills up, a little short of a whole number of loads.
            weight = 1.0 + node.demand if load * LATENESS.heavy_day >= full_at else LATENESS.negligible
            tipping, weights = tipping + weight * to_tip, weights + weight
        record = state.trips[trip]
        trips += 1
        heaviest = max(heaviest, record.load)
        if record.next != NONE:
            head = state.nodes[head_of(state, record.next)]
            via = worked(node.gap + state.nodes[node.next].service + head.gap, state.penalty)
            direct = worked(deadhead(state, node.exit, state.nodes[head.next].entry), state.penalty)
            planned += max(0, via - direct)
        trip = record.next
    a_tip = tipping / max(weights, LATENESS.negligible)
    displaced = max(0.0, (trips - 1) * a_tip - planned)
    # A full truck has some room unused, since passes do not divide into loads.
    unused = min(capacity, squares / max(load, 1)) / 2
    state.time_spread = max(1.0, state.pace_spread * service)
    as_planned, below = capacity / max(heaviest, 1), 0.0
    for number in range(CASES):
        more = number - 1 if number == 0 else number - 2  # loads beyond the plan's
        holds = ((trips + more) * (capacity - unused) + unused) / max(load, 1)
        case = state.cases[number]
        if number == 0:
            case.added, holds = min(0.0, displaced - a_tip), holds if trips > 1 else -math.inf
        elif number == 1:
            case.added, holds = 0.0, as_planned
        else:
            case.added = min(displaced, a_tip) if more == 0 else displaced + more * a_tip
        up_to = 1.0 if number == CASES - 1 else max(below, _below((holds - 1) / state.weight_spread))
        case.chance, below = up_to - below, up_to


@inner
def chance_late(state: State, spare: float) -> float:
    """The share of days on which the route that was surveyed takes over `spare` more than planned."""
    chance = 0.0
    for number in range(CASES):
        case = state.cases[number]
        if case.chance > LATENESS.negligible:
            chance += case.chance * _below((case.added - spare) / state.time_spread)
    return chance


@inner
def reserve(state: State, late: float) -> int:
    """The time that the route that was surveyed must have to spare, to be late on only that share of days."""
    low, high = 0.0, state.cases[CASES - 1].added + 5 * state.time_spread
    over, under = chance_late(state, low) - late, -late
    if over <= 0:
        return 0
    for _ in range(LATENESS.halvings):
        middle = (low + high) / 2
        excess = chance_late(state, middle) - late
        if excess > 0:
            low, over = middle, excess
        else:
            high, under = middle, excess
    return int(low + (high - low) * over / (over - under)) + 1


@inner
def penalty(state: State, route: int) -> float:
    """The price of the route's late days. It also notes the cost that would leave it time enough."""
    record = state.routes[route]
    if record.first == NONE:
        state.new_safe_cost[route] = state.day
        return 0.0
    survey(state, route)
    spare = _spare(state, route)
    lacking = reserve(state, LATENESS.seldom) - spare
    state.new_safe_cost[route] = worked(record.cost, state.penalty) - lacking
    price = LATENESS.late_day * state.second * chance_late(state, spare) + LATENESS.lacking * max(0, lacking)
    return state.caution * price


@inline
def guess(state: State, route: int, cost: int) -> float:
    """Guess what that penalty comes to at another cost, in O(1)."""
    return state.caution * LATENESS.guess * max(0, worked(cost, state.penalty) - state.safe_cost[route])


@inline
def guess_change(state: State, route: int, change: int) -> float:
    cost = state.routes[route].cost
    return guess(state, route, cost + change) - guess(state, route, cost)


@inline
def _below(deviations: float) -> float:
    """The standard normal distribution function."""
    if abs(deviations) > 6:
        return 1.0 if deviations > 0 else 0.0
    return math.erfc(-deviations / ROOT_2) / 2


def _own_capacity(state: FleetState, route: int) -> int:
    return kind_of(state, route).capacity


@for_fleet(_own_capacity)
def _capacity(state: State, route: int) -> int:
    return state.capacity


def _evaluated_spare(state: FleetState, route: int) -> int:
    return state.evaluations[route].spare


@for_fleet(_evaluated_spare)
def _spare(state: State, route: int) -> int:
    return state.day - worked(state.routes[route].cost, state.penalty)
