"""Each territory as an area: the ground near its streets that is nearer to no other truck's."""

from contextlib import suppress

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from carptif.model.customer import Point
from carptif.model.geometry import SPACING, along_kerbs, distinct_pairs, in_degrees, in_metres
from carptif.report.projection import Places
from carptif.report.tidiness import Patchwork

LEAST_MARGIN, MOST_MARGIN = 110, 600  # metres round the outermost streets; more where streets are far apart
# The pieces of a territory that get its number: this share of the largest, and how many.
LARGE, MOST_NUMBERS = 0.25, 3
NOBODY = -1
# In metres. Borders are smoothed by the first that leaves every street in its own area.
TOLERANCES = SPACING / 4, 5, 2, 0


def outlines_of(patchwork: Patchwork) -> dict[int, shapely.Geometry]:
    """By the route's position, in longitude and latitude. They overlap only where a street has several days."""
    if not patchwork.steps:
        return {}
    steps = patchwork.steps
    places, step_of = along_kerbs(
        [step.points for step in steps], [step.side for step in steps], patchwork.origin
    )
    owners = patchwork.owner[step_of]
    apart = np.hypot(*np.diff(patchwork.places[patchwork.neighbours], axis=1)[:, 0].T)
    margin = float(np.clip(np.median(apart) if len(apart) else 0, LEAST_MARGIN, MOST_MARGIN))
    fence, days = _fence(places, margin), patchwork.days[owners]
    if not patchwork.is_repeat.any():
        return _areas(places, owners, fence, patchwork.origin)
    each = (
        _areas(
            places[days == day],
            owners[days == day],
            np.concatenate([places[days != day], fence]),
            patchwork.origin,
        )
        for day in np.unique(days)
    )
    return {route: area for areas in each for route, area in areas.items()}


def _areas(
    places: Places, owners: NDArray[np.int64], fence: Places, origin: Point
) -> dict[int, shapely.Geometry]:
    """A point of the `fence` counts only where no street has one."""
    places, distinct = np.unique(np.concatenate([places, fence]).round(1), axis=0, return_index=True)
    owners = np.concatenate([owners, np.full(len(fence), NOBODY)])[distinct]
    # Streets on a grid put four points on a circle, which gives slivers.
    places += np.random.default_rng(0).uniform(-0.03, 0.03, places.shape)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(places), ordered=True))
    routes = np.unique(owners[owners != NOBODY]).tolist()
    areas = [_joined(cells[owners == route]) for route in routes]
    for tolerance in TOLERANCES:
        simple = shapely.make_valid(shapely.coverage_simplify(areas, tolerance), method="structure")
        if all(
            shapely.intersects_xy(area, places[owners == route]).all()
            for route, area in zip(routes, simple, strict=True)
        ):
            break
    areas = simple
    return dict(zip(routes, shapely.transform(areas, lambda xy: in_degrees(xy, origin)), strict=True))


def _joined(cells: NDArray[np.object_]) -> shapely.Geometry:
    """The quick way needs cells that share their edges exactly, as nearly all do."""
    with suppress(shapely.errors.GEOSException):
        if (area := shapely.coverage_union_all(cells)).is_valid:
            return area
    return shapely.union_all(cells)


def polygons_of(outline: shapely.Geometry | None) -> list[list[list[Point]]]:
    """Each piece as its rings: the outer one anticlockwise, then any holes clockwise."""
    pieces = shapely.get_parts(shapely.orient_polygons(outline))
    return [[list(ring.coords) for ring in shapely.get_rings(piece)] for piece in pieces]


def touching(outlines: dict[int, shapely.Geometry]) -> list[list[int]]:
    """The pairs of keys whose outlines do."""
    keys, tree = list(outlines), shapely.STRtree(list(outlines.values()))
    pairs = tree.query(tree.geometries, predicate="intersects").T.tolist()
    return [[keys[one], keys[other]] for one, other in pairs if one < other]


def hearts_of(outline: shapely.Geometry, sites: list[Point]) -> list[Point]:
    """The point deepest inside each large piece of an outline, the largest first, keeping off the sites."""
    pieces = sorted(shapely.get_parts(outline), key=lambda piece: -piece.area)[:MOST_NUMBERS]
    origin, hearts = outline.bounds[:2], []
    for piece in (piece for piece in pieces if piece.area >= LARGE * pieces[0].area):
        flat = shapely.transform(piece, lambda points: in_metres(points, origin))
        flat = flat.difference(shapely.multipoints(in_metres(np.reshape(sites, (-1, 2)), origin)).buffer(1))
        lon, lat = in_degrees(np.array(shapely.maximum_inscribed_circle(flat).coords[0]), origin).tolist()
        hearts.append((lon, lat))
    return hearts


def _fence(places: Places, margin: float) -> Places:
    """Points that belong to nobody, twice the margin from the nearest street."""
    occupied = distinct_pairs((places / margin).round().astype(np.int64))
    around = np.mgrid[-4:5, -4:5].reshape(2, -1).T
    grid = margin * distinct_pairs((occupied[:, None] + around).reshape(-1, 2))
    away, nearest = KDTree(places).query(grid, workers=-1)
    outside = away > 2 * margin
    streets = places[nearest[outside]]
    return streets + (grid[outside] - streets) * 2 * margin / away[outside, None]
