"""The price of a move: its change in cost, plus the change in the penalties for capacity and shift, which are soft."""

import math

from carptif.graph.units import worked
from carptif.jit import inline
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import uniform
from carptif.solvers.search import guesses, heavy_days
from carptif.solvers.search.fleet_state import for_fleet
from carptif.solvers.search.state import State


@inline
def overload(state: State, load: int) -> int:
    return max(0, load - state.capacity)


@inline
def fullness(state: State, load: int) -> float:
    """The square of a load. Rewarding it drains a light trip, whose unload is saved only once it is empty."""
    return float(min(load, state.capacity)) ** 2


@inline
def overtime(state: State, cost: int) -> int:
    time = worked(cost, state.penalty)
    return max(0, time - state.shift, state.floor - time) if cost > 0 else 0


@for_fleet(guesses.load_price)
def load_price(state: State, trip: int, change: int) -> float:
    load = state.trips[trip].load
    price = state.load_penalty * (overload(state, load + change) - overload(state, load))
    return price - state.packing * (fullness(state, load + change) - fullness(state, load))


@for_fleet(guesses.new_trip_price)
def new_trip_price(state: State, trip: int, load: int) -> float:
    """The price of the load of a trip that is cut off from `trip`."""
    return state.load_penalty * overload(state, load) - state.packing * fullness(state, load)


@for_fleet(guesses.rate_of)
def rate_of(state: State, trip: int) -> float:
    """The price of a unit of cost in that trip."""
    return 1


@for_fleet(guesses.gain_bound_of)
def gain_bound_of(state: State, route: int) -> float:
    """What changing the route may gain that `time_price` cannot see."""
    return 0


@inline
def time_price(state: State, route: int, change: int) -> float:
    """The price of a change in a route's cost, with a guess at its late days."""
    price = average_day_price(state, route, change)
    return price + heavy_days.guess_change(state, route, change) if state.caution else price


@for_fleet(guesses.time_price)
def average_day_price(state: State, route: int, change: int) -> float:
    record = state.routes[route]
    return change + state.time_penalty * (overtime(state, record.cost + change) - record.overtime)


@for_fleet(guesses.price_so_far)
def price_so_far(state: State) -> float:
    """The price of all that was written since `begin`."""
    return change_in_totals(state)


@inline
def change_in_totals(state: State) -> float:
    now, then = state.totals, state.old_totals
    return (
        (now.cost - then.cost)
        + state.load_penalty * (now.overload - then.overload)
        + state.time_penalty * (now.overtime - then.overtime)
        - state.packing * (now.fullness - then.fullness)
    )


@for_fleet(guesses.accepts)
def accepts(state: State, price: float) -> bool:
    """Whether to accept a move of this price, by the Metropolis rule."""
    if state.has_order:
        return price < guesses.allowance(state)
    if price <= 0:
        return True
    is_hopeless = price >= MOVES.price_cutoff * state.temperature
    return not is_hopeless and price < -state.temperature * math.log(uniform(state.rng))
