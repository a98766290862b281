"""What a routing costs, and whether it keeps its limits."""

from typing import Any, cast

import numpy as np

from carptif.graph.solution import Routing, join
from carptif.graph.units import worked
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.solvers.rng import STREAM_LENGTH
from carptif.solvers.search.fleet_state import FleetState
from carptif.solvers.search.prepare import hold, new_state, spare_trucks
from carptif.splitting.legs import legs_of, route_costs
from carptif.tables.tables import Tables


def measured(tables: Tables, routing: Routing) -> list[Routing]:
    """Each route by itself, with its figures."""
    if tables.fleet is None:
        costs = route_costs(legs_of(tables, routing.tour), routing.cuts).tolist()
        return [route._replace(cost=cost) for route, cost in zip(routing.apart(), costs, strict=True)]
    figures = _duties(tables, routing)[["price", "time", "overtime", "overload"]].tolist()
    return [
        route._replace(cost=price, time=time, excess=overtime + _as_time(tables, overload))
        for route, (price, time, overtime, overload) in zip(routing.apart(), figures, strict=True)
    ]


def costed(tables: Tables, routing: Routing) -> Routing:
    if tables.fleet is None:
        return routing._replace(cost=int(route_costs(legs_of(tables, routing.tour), routing.cuts).sum()))
    return join(measured(tables, routing))._replace(untidiness=routing.untidiness)


def route_times(tables: Tables, routing: Routing) -> Ints:
    """What each route uses of its shift."""
    if tables.fleet is not None:
        return np.array(_duties(tables, routing)["time"])
    return worked(route_costs(legs_of(tables, routing.tour), routing.cuts), tables.penalty)


def keeps_limits(tables: Tables, routing: Routing) -> bool:
    if tables.fleet is not None:
        return not costed(tables, routing).excess
    is_light = routing.trip_loads(tables.demand).max() <= tables.capacity
    return bool(is_light and route_times(tables, routing).max() <= tables.shift)


def _duties(tables: Tables, routing: Routing) -> Any:
    """By the search's own reckoning, on a state that is never annealed."""
    state = new_state(tables, np.zeros((len(tables.service), 0), np.int32), np.ones(STREAM_LENGTH, np.uint64))
    state.shift = tables.shift
    hold(state, routing, spare_trucks(tables, routing))
    return in_bulk(cast(FleetState, state).duties)[: routing.routes].copy()


def _as_time(tables: Tables, overload: int) -> int:
    return overload and 1 + int(overload * float(tables.alone[::2].mean()) / max(tables.capacity, 1))
