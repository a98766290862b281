"""Points on a flat page."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from carptif.model.customer import Point
from carptif.model.geometry import as_array
from carptif.model.plan import Plan

EARTH_RADIUS = 6_378_137
Places = NDArray[np.float64]


def flatten(points: Iterable[Point], plan: Plan) -> Places:
    """A point instance is flat already."""
    places = as_array(points)
    return mercator(places) if plan.context.geographic else places


def mercator(points: ArrayLike) -> Places:
    """Web Mercator, which tiles use and which keeps angles true."""
    places = np.radians(np.reshape(points, (-1, 2)))
    places[:, 1] = np.arcsinh(np.tan(places[:, 1]))
    return EARTH_RADIUS * places


def flatten_lines(lines: Sequence[Sequence[Point]], plan: Plan) -> list[Places]:
    places = flatten(chain.from_iterable(lines), plan)
    return [places[start:end] for start, end in pairwise(accumulate(map(len, lines), initial=0))]


def frame(places: Places, aspect: float | None = None, least: float = 1e-6) -> tuple[Places, Places]:
    """The lower left and upper right of a margin round `places`, `aspect` times as wide as high."""
    low, high = places.min(axis=0), places.max(axis=0)
    size = np.maximum(high - low, max(least, (high - low).max() / 3)) * 1.12
    if aspect is not None:
        size = np.array([aspect, 1]) * max(size[0] / aspect, size[1])
    return (low + high - size) / 2, (low + high + size) / 2


def extent(plan: Plan) -> Places:
    """Every place that the routes and the sites cover."""
    points = [point for route in plan.routes for step in route.steps for point in step.points]
    points = points or [point for line in plan.context.background for point in line]
    return flatten([*points, *(site.point for site in plan.context.sites)], plan)
