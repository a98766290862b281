"""Streets as points on a plane, and which of them are neighbours."""

from collections.abc import Iterable, Sequence
from itertools import chain, combinations

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from carptif.model.context import Side
from carptif.model.customer import Point

METRES_A_DEGREE = 111_320
SPACING = 50  # metres between the points that stand for a street
KERB = 4  # metres from the middle of the road


def as_array(points: Iterable[Point]) -> NDArray[np.float64]:
    """NumPy by itself is slow to look into many small tuples."""
    return np.fromiter(chain.from_iterable(points), np.float64).reshape(-1, 2)


def corners_of(lines: Sequence[Sequence[Point]]) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """All their points, and the line of each."""
    return as_array(chain.from_iterable(lines)), np.repeat(np.arange(len(lines)), list(map(len, lines)))


def middles(lines: Sequence[Sequence[Point]]) -> NDArray[np.float64]:
    """The point half way along each line."""
    corners, numbers = corners_of(lines)
    shapes = shapely.linestrings(corners, indices=numbers)
    return shapely.get_coordinates(shapely.line_interpolate_point(shapes, 0.5, normalized=True))


def in_metres(points: ArrayLike, origin: Point) -> NDArray[np.float64]:
    """East and north of `origin`, which is true enough across a city."""
    return (np.asarray(points) - origin) * (np.cos(np.radians(origin[1])), 1) * METRES_A_DEGREE


def in_degrees(places: NDArray[np.float64], origin: Point) -> NDArray[np.float64]:
    return places / METRES_A_DEGREE / (np.cos(np.radians(origin[1])), 1) + origin


def along_kerbs(
    lines: Sequence[Sequence[Point]], sides: Sequence[Side | None], origin: Point
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Points in metres that stand for some passes, and the pass of each. They keep clear of junctions."""
    corners, numbers = corners_of(lines)
    shapes = shapely.linestrings(in_metres(corners, origin), indices=numbers)
    counts = 1 + (shapely.length(shapes) // SPACING).astype(int)
    street = np.repeat(np.arange(len(lines)), counts)
    share = (np.arange(len(street)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[street]
    places, onward = (
        shapely.get_coordinates(shapely.line_interpolate_point(shapes[street], at, normalized=True))
        for at in (share, share + 1e-3)
    )
    leftward = (
        (onward - places)[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*(onward - places).T), 1e-9)[:, None]
    )
    aside = np.array([{"left": KERB, "right": -KERB, None: 0}[side] for side in sides])
    return places + leftward * aside[street, None], street


def neighbouring_pairs(places: NDArray[np.float64]) -> NDArray[np.int64]:
    """The pairs of places, in metres, whose Voronoi cells touch: sorted, each with its lower number first."""
    if len(places) < 4:
        return np.array([*combinations(range(len(places)), 2)], np.int64).reshape(-1, 2)
    # Two kerbs share one middle, and a village may be one straight street.
    shaken = places - places.mean(axis=0) + np.random.default_rng(0).normal(0, 0.01, places.shape)
    triangles = Delaunay(shaken).simplices.astype(np.int64)
    sides = np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])
    return distinct_pairs(np.sort(sides, axis=1))


def distinct_pairs(pairs: NDArray[np.int64]) -> NDArray[np.int64]:
    """Sorted. NumPy is far quicker with single numbers than with rows."""
    least = pairs.min(initial=0)
    span = pairs.max(initial=0) - least + 1
    return least + np.column_stack(np.divmod(np.unique((pairs - least) @ (span, 1)), span))


def pieces_of(owner: NDArray[np.int64], pairs: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each place, the number of its piece: those that `pairs` with one `owner` connect it to."""
    together = pairs[np.equal(*owner[pairs].T)].astype(np.int32)
    graph = coo_array((np.ones(len(together)), tuple(together.T)), shape=(len(owner),) * 2)
    return connected_components(graph, directed=False)[1].astype(np.int64)


def outside_main(owner: NDArray[np.int64], piece: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Whether each place lies outside the largest piece of its owner."""
    order = np.lexsort((piece, np.bincount(piece)[piece]))
    main = np.zeros(owner.max() + 1, np.int64)
    main[owner[order]] = piece[order]  # the last one written is the largest
    return piece != main[owner]


def in_other_hull(owner: NDArray[np.int64], places: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether each place lies inside the convex hull of another owner's."""
    owners, intruded = np.unique(owner), np.zeros(len(owner), bool)
    hulls = [shapely.multipoints(places[owner == one]).convex_hull for one in owners]
    hull, place = shapely.STRtree(shapely.points(places)).query(hulls, predicate="contains")
    intruded[place[owners[hull] != owner[place]]] = True
    return intruded
