"""What a solution costs, and whether it keeps its limits."""

from typing import Any, cast

import numpy as np

from carptif.graph.solution import Solution, join
from carptif.graph.units import worked
from carptif.jit import Floats, Ints
from carptif.jit.records import in_bulk
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.moves import TERMS
from carptif.solvers.rng import RNG_LENGTH
from carptif.solvers.search.fleet_state import FleetState
from carptif.solvers.search.prepare import (
    add_caution,
    add_territories,
    load_solution,
    new_state,
    spare_trucks,
)
from carptif.solvers.search.state import State
from carptif.splitting.legs import legs_of, route_costs
from carptif.tables.tables import Tables


def measured(tables: Tables, solution: Solution) -> list[Solution]:
    """Split a solution into its routes, each with its cost and, with a fleet, its time and excess."""
    if tables.fleet is None:
        costs = route_costs(legs_of(tables, solution.tour), solution.cuts).tolist()
        return [route._replace(cost=cost) for route, cost in zip(solution.apart(), costs, strict=True)]
    figures = _evaluations(tables, solution)[["price", "time", "overtime", "overload"]].tolist()
    return [
        route._replace(cost=price, time=time, excess=overtime + _as_time(tables, overload))
        for route, (price, time, overtime, overload) in zip(solution.apart(), figures, strict=True)
    ]


def costed(tables: Tables, solution: Solution) -> Solution:
    if tables.fleet is None:
        return solution._replace(cost=int(route_costs(legs_of(tables, solution.tour), solution.cuts).sum()))
    return join(measured(tables, solution))._replace(shape_penalty=solution.shape_penalty)


def route_times(tables: Tables, solution: Solution) -> Ints:
    """What each route uses of its shift."""
    if tables.fleet is not None:
        return np.array(_evaluations(tables, solution)["time"])
    return worked(route_costs(legs_of(tables, solution.tour), solution.cuts), tables.penalty)


def keeps_limits(tables: Tables, solution: Solution) -> bool:
    if tables.fleet is not None:
        return not costed(tables, solution).excess
    is_light = solution.trip_loads(tables.demand).max() <= tables.capacity
    return bool(is_light and route_times(tables, solution).max() <= tables.shift)


def _evaluations(tables: Tables, solution: Solution) -> Any:
    """Each route's `RouteEvaluation`."""
    return in_bulk(cast(FleetState, _loaded(tables, solution)).evaluations)[: solution.routes].copy()


def late_prices(tables: Tables, solution: Solution, compactness: Compactness) -> Floats:
    """Price each route's late days in seconds, at a weight of 1."""
    assert compactness.caution is not None
    once, twice = (
        _loaded(tables, solution, compactness._replace(caution=compactness.caution._replace(weight=weight)))
        for weight in (1.0, 2.0)
    )
    more = (
        in_bulk(twice.route_penalties)[: solution.routes] - in_bulk(once.route_penalties)[: solution.routes]
    )
    return more / once.second


def _loaded(tables: Tables, solution: Solution, compactness: Compactness | None = None) -> State:
    """A state that holds the solution, and is never annealed."""
    state = new_state(tables, np.zeros((len(tables.service), 0), np.int32), np.ones(RNG_LENGTH, np.uint64))
    state.shift = tables.shift
    if compactness is not None and compactness.caution:
        add_territories(state, compactness)
        add_caution(state, tables, compactness.caution)
    load_solution(state, solution, spare_trucks(tables, solution))
    return state


def _as_time(tables: Tables, overload: int) -> int:
    return 1 + int(overload * float(tables.alone[::2].mean()) / max(tables.capacity, 1)) if overload else 0


def priced(tables: Tables, solution: Solution, compactness: Compactness) -> Solution:
    """Give it the shape penalty that the search would give it."""
    price = compactness.shape_penalty(solution.owners())
    if compactness.caution:
        price += _loaded(tables, solution, compactness).routes_penalty
    elif compactness.order is not None:
        price += compactness.order.penalty(tables, solution)
    if tables.week:
        price += compactness.day_border * compactness.border(solution.task_days())
    if compactness.shares is not None:
        times = np.bincount(solution.route_days, route_times(tables, solution), tables.days)
        over, leeway = times - compactness.shares * times.sum(), TERMS.day_tolerance * times.mean()
        price += TERMS.uneven_day * np.maximum(0, np.abs(over) - leeway).sum()
        price += TERMS.heaviest_day * max(0, ((over - leeway) / np.maximum(compactness.shares, 1e-9)).max())
    return solution._replace(shape_penalty=int(price))
