"""Vidal's splits on plain arrays, for use inside other people's algorithms."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from carptif.jit import Floats, Ints
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.settings import check_choice
from carptif.splitting.bellman import bellman_pass
from carptif.splitting.linear import linear_pass
from carptif.splitting.tour_sums import TourSums, fill_sums

Pass = Callable[[TourSums, Floats, Floats, Ints], None]
PASSES: dict[str, Pass] = {"linear": linear_pass, "bellman": bellman_pass}


class ArraySplit(NamedTuple):
    """The `cost`, penalties included, and the position in the tour at which each route `starts`."""

    cost: float
    starts: list[int]


def split_arrays(
    demand: ArrayLike,
    from_depot: ArrayLike,
    to_next: ArrayLike,
    capacity: float,
    *,
    to_depot: ArrayLike | None = None,
    vehicles: int | None = None,
    penalty: float | None = None,
    method: Literal["linear", "bellman"] = "linear",
) -> ArraySplit:
    """Cut a giant tour of n customers into the cheapest routes from one depot. No n×n table is needed.

    Parameters
    ----------
    demand, from_depot
        For each customer in tour order, its demand and the cost of coming from the depot.
    to_next
        The n - 1 costs from each customer to the next. An n-th value is ignored.
    capacity
        The most demand in a route.
    to_depot
        The costs of going back, if they differ from `from_depot`.
    vehicles
        The most routes. This multiplies the time and memory by that number, if it binds.
    penalty
        Makes the capacity soft: the cost of each unit over it.
    method
        "linear" takes O(n). "bellman" gives the same cost in O(n·B), for B customers a route.

    Raises
    ------
    InfeasibleError
        If no split keeps to a hard capacity with that many vehicles.
    """
    check_choice("method", method, tuple(PASSES))
    if vehicles is not None and vehicles < 1:
        raise InputError(f"vehicles is {vehicles}; give 1 or more, or None for an unlimited fleet.")
    if not capacity > 0 or not (penalty is None or penalty >= 0):
        raise InputError(
            f"capacity is {capacity} and penalty {penalty}; give one above 0, and one of 0 or more."
        )
    size = np.size(demand)
    # One block: fetching fresh pages for each array would take longer than the split.
    opening, closing, load, key, cost, queue, parent = np.empty((7, size + 1))
    rate = math.inf if penalty is None else float(penalty)
    tour = TourSums(opening[:size], closing[:size], load, float(capacity), rate, queue.view(np.int64), key)
    fault = fill_sums(
        tour,
        _vector("demand", demand, size),
        _vector("from_depot", from_depot, size),
        _vector("to_next", to_next, size if np.size(to_next) == size else max(size - 1, 0)),
        _vector("to_depot", from_depot if to_depot is None else to_depot, size),
    )
    if fault >= 0:
        raise InputError(f"A value at position {fault} is negative or not finite; give numbers of 0 or more.")
    if penalty is None:  # sums of fractions drift, and a route that is exactly full must still fit
        tour = tour._replace(capacity=float(capacity + 1e-14 * load[-1]))
    best = _unlimited(tour, PASSES[method], cost, parent.view(np.int64))
    if vehicles is None or len(best.starts) <= vehicles:
        return best
    return _limited(tour, PASSES[method], vehicles)


def _unlimited(tour: TourSums, add_route: Pass, cost: Floats, parent: Ints) -> ArraySplit:
    size = len(tour.opening)
    cost[0], cost[1:] = 0, math.inf
    add_route(tour, cost, cost, parent)
    if cost[size] == math.inf:
        heavy = int(np.argmax(np.diff(tour.load)))
        raise InfeasibleError(
            f"The demand at position {heavy} is over the capacity. Raise it, or give a penalty."
        )
    starts = [size]
    while starts[-1] > 0:
        starts.append(parent.item(starts[-1]))
    return ArraySplit(float(cost[size]), starts[:0:-1])


def _limited(tour: TourSums, add_route: Pass, vehicles: int) -> ArraySplit:
    """Pass k extends the best splits into exactly k routes by one more."""
    size = len(tour.opening)
    before, parents, totals = np.full(size + 1, math.inf), np.zeros((vehicles, size + 1), np.int64), []
    before[0] = 0
    for parent in parents:
        after = np.full(size + 1, math.inf)
        add_route(tour, before, after, parent)
        totals.append(float(after[size]))
        before = after
    if min(totals) == math.inf:
        raise InfeasibleError(f"This tour does not fit in {vehicles} routes. Allow more, or give a penalty.")
    starts = [size]
    for parent in parents[int(np.argmin(totals)) :: -1]:
        starts.append(parent.item(starts[-1]))
    return ArraySplit(min(totals), starts[:0:-1])


def _vector(name: str, values: ArrayLike, size: int) -> Floats:
    vector = np.ascontiguousarray(values, np.float64)
    if vector.shape != (size,):
        raise InputError(f"{name} has shape {vector.shape}; give {size} values in tour order.")
    return vector
