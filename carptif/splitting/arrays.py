"""Vidal's splits on plain arrays, for use inside other people's algorithms."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from carptif.jit import Floats, Ints
from carptif.model.arguments import number, positive, refusal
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
    vehicles = (
        None
        if vehicles is None or number("vehicles", vehicles) == math.inf
        else positive("vehicles", vehicles)
    )
    if not (capacity := number("capacity", capacity)) > 0:
        raise refusal("capacity", capacity, "a number above 0")
    if penalty is not None and not number("penalty", penalty) >= 0:
        raise refusal("penalty", penalty, "a number of 0 or more, or None for a hard capacity")
    demand, to_next = _floats("demand", demand), _floats("to_next", to_next)
    size = demand.size
    # One block: fetching fresh pages for each array would take longer than the split.
    opening, closing, load, key, cost, queue, parent = np.empty((7, size + 1))
    rate = math.inf if penalty is None else float(penalty)
    tour = TourSums(opening[:size], closing[:size], load, float(capacity), rate, queue.view(np.int64), key)
    vectors = {
        "demand": _vector("demand", demand, size),
        "from_depot": _vector("from_depot", from_depot, size),
        "to_next": _vector("to_next", to_next, size if to_next.size == size else max(size - 1, 0)),
        "to_depot": _vector("to_depot", from_depot if to_depot is None else to_depot, size),
    }
    if fill_sums(tour, *vectors.values()) >= 0:
        raise _bad_value(vectors)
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


def _bad_value(vectors: dict[str, Floats]) -> InputError:
    """The error that names the first value that is negative or not finite."""
    for name, vector in vectors.items():
        for position in np.flatnonzero(~(np.isfinite(vector) & (vector >= 0))):
            return refusal(f"{name}[{position}]", vector[position], "a finite number of 0 or more")
    return InputError("The values are too large to add up; give them in larger units.")


def _floats(name: str, values: ArrayLike) -> Floats:
    if values is not None and not isinstance(values, str | bytes):
        with suppress(TypeError, ValueError, OverflowError):
            return np.ascontiguousarray(values, np.float64)
    raise refusal(name, values, "a list of numbers in tour order")


def _vector(name: str, values: ArrayLike, size: int) -> Floats:
    vector = _floats(name, values)
    if vector.shape != (size,):
        raise InputError(f"{name} has shape {vector.shape}; give {size} values in tour order.")
    return vector
