"""The first stage of a price, with a fleet: in O(1), from the main kind's table and each route's last figures."""

import math

from carptif.graph.units import NONE, worked
from carptif.jit import inline, inner
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import uniform
from carptif.solvers.search.fleet_state import FleetState, kind_of, spare_for
from carptif.solvers.search.journal import is_first_seen
from carptif.solvers.search.state import State
from carptif.timetable.records import VehicleType
from carptif.timetable.route_limits import over_the_day as over_the_day


def load_price(state: FleetState, trip: int, change: int) -> float:
    kind, load = kind_of(state, state.trips[trip].route), state.trips[trip].load
    return _trip_price(state, kind, load + change) - _trip_price(state, kind, load)


def new_trip_price(state: FleetState, trip: int, load: int) -> float:
    return _trip_price(state, kind_of(state, state.trips[trip].route), load)


@inline
def _trip_price(state: FleetState, kind: VehicleType, load: int) -> float:
    return state.load_penalty * max(0, load - kind.capacity) - state.packing * fullness(state, kind, load)


@inline
def fullness(state: FleetState, kind: VehicleType, load: int) -> float:
    """Score how full a trip is: for the main kind, the square of its load. No kind's full or empty trip is favoured."""
    main, share = state.kinds[0], min(1.0, load / max(kind.capacity, 1))
    return kind.per_trip * share * (share - 1) + main.per_trip * share * kind.capacity / max(main.capacity, 1)


def time_price(state: FleetState, route: int, change: int) -> float:
    cost = state.routes[route].cost
    more = _overtime(state, route, cost + change) - _overtime(state, route, cost)
    return kind_of(state, route).rate * change + state.time_penalty * more


@inline
def _overtime(state: FleetState, route: int, cost: int) -> int:
    time, evaluated = worked(cost, state.penalty), state.evaluations[route]
    return max(0, time - evaluated.limit, evaluated.least - time) if cost > 0 else 0


def rate_of(state: FleetState, trip: int) -> float:
    return kind_of(state, state.trips[trip].route).rate


def gain_bound_of(state: FleetState, route: int) -> float:
    return state.evaluations[route].gain_bound + state.time_penalty * state.evaluations[route].late


def price_so_far(state: FleetState) -> float:
    """Guess the move's price, on the low side, over the routes that it has touched."""
    price = 0.0
    state.sweep += 1
    for entry in range(state.saved_routes):
        route = state.old_routes[entry].number
        if is_first_seen(state, route):
            price += _route_so_far(state, route)
    return price


@inner
def _route_so_far(state: FleetState, route: int) -> float:
    evaluated, cost = state.evaluations[route], state.routes[route].cost
    before = (
        evaluated.guess
        + evaluated.gain_bound
        + state.load_penalty * evaluated.overload
        - state.packing * evaluated.fullness
    )
    before += state.time_penalty * evaluated.overtime
    if state.routes[route].first == NONE:
        return -before
    kind = kind_of(state, route)
    late = state.time_penalty * _overtime(state, route, cost) if evaluated.late == 0 else 0.0
    least = guess_at(state, route, kind) + _loads_price(state, route, kind)
    for number in range(state.kind_count):
        other = state.kinds[number]
        if other.family == kind.family and spare_for(state, route, number) > 0 and number != evaluated.kind:
            least = min(least, guess_at(state, route, other) + _loads_price(state, route, other))
    return least + late - before


@inline
def guess_at(state: FleetState, route: int, kind: VehicleType) -> float:
    return kind.per_day + kind.rate * state.routes[route].cost


@inline
def _loads_price(state: FleetState, route: int, kind: VehicleType) -> float:
    overload, full = loads_of(state, route, kind)
    return state.load_penalty * overload - state.packing * full


@inner
def loads_of(state: FleetState, route: int, kind: VehicleType) -> tuple[int, float]:
    """The route's overload and its fullness, if that kind drove it."""
    overload = load = tasks = 0
    trip, full = state.routes[route].first, 0.0
    while trip != NONE:
        record = state.trips[trip]
        overload = overload + max(0, record.load - kind.capacity)
        full = full + fullness(state, kind, record.load)
        trip, load, tasks = record.next, load + record.load, tasks + record.tasks
    return overload + over_the_day(kind, load, tasks), full


@inline
def too_heavy(kind: VehicleType, demand: int) -> int:
    """Count a task that is over the capacity by itself once more, since shedding other tasks cannot mend that."""
    return demand if demand > kind.capacity else 0


def accepts(state: FleetState, price: float) -> bool:
    """Whether a move is worth making, to see its true price."""
    return price < MOVES.price_cutoff * state.temperature + state.order_gain and price < allowance(state)


@inline
def allowance(state: State) -> float:
    """Draw the Metropolis threshold ahead, and return the price under which a move may turn out to be below it."""
    state.allowed = -state.temperature * math.log(uniform(state.rng))
    return state.allowed + state.order_gain
