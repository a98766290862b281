"""Which segment, and which side of it, a point belongs to."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from carptif.addresses.names import StreetNames
from carptif.addresses.parse import AddressReader
from carptif.model.customer import Point
from carptif.streets.segments import Mask, Segments

LEFT, RIGHT = 0, 1
TOO_FAR = -1
AT_ONCE = 2000
UNREACHABLE_HANDICAP = 25  # metres: a house on a corner uses the street that the truck can get to

Numbers = NDArray[np.int64]
Floats = NDArray[np.float64]


class Snapped(NamedTuple):
    """Each point's segment, or TOO_FAR, and its side as seen from the segment's tail."""

    segment: Numbers
    side: Numbers


class Snapper:
    """Finds where bins stand: within `reach` metres, at street level, and if possible on this side of `divides`."""

    def __init__(self, segments: Segments, reachable: Mask, divides: list[list[Point]], reach: float) -> None:
        self.segments, self.reachable, self.reach = segments, reachable, reach
        self.lines = np.asarray(shapely.linestrings(segments.plane_ends))
        self.takes_bins = segments.where(lambda road: not road.no_bins)
        ends = segments.to_plane([end for line in divides for pair in pairwise(line) for end in pair])
        self.divides = shapely.STRtree(shapely.linestrings(ends.reshape(-1, 2, 2)))
        self.known, self.codes = StreetNames(road.name for road in segments.roads), dict[str, int]()
        self.names = np.array(
            [
                self.codes.setdefault(self.known.street_of(road.name), len(self.codes))
                for road in segments.roads
            ]
        )
        self.reader, self.met_other_spellings = AddressReader(self.known), False

    def snap(self, points: ArrayLike, streets: Sequence[str], handicap: Floats) -> Snapped:
        """The street that a point names wins, and otherwise the nearest, after adding each segment's `handicap`.

        That is infinite for those that are no candidates. From a pedestrian street that no truck can use,
        bins are carried to the nearest open one.
        """
        places, code = self.segments.to_plane(points), cache(self._code)
        handicap = np.where(self.takes_bins, handicap + UNREACHABLE_HANDICAP * ~self.reachable, np.inf)
        chosen, _ = self._best(places, np.array([code(street) for street in streets], np.int64), handicap)
        is_shut = self.segments.of_kind(("pedestrian",)) & ~self.reachable
        carried = np.flatnonzero((chosen != TOO_FAR) & is_shut[chosen])
        unnamed, open_only = np.full(len(carried), -1), np.where(self.reachable, handicap, np.inf)
        others, is_across = self._best(places[carried], unnamed, open_only)
        chosen[carried] = np.where((others == TOO_FAR) | is_across, chosen[carried], others)
        tails, heads = self.segments.plane_ends[chosen, 0], self.segments.plane_ends[chosen, 1]
        along, aside = (heads - tails).T, (places - tails).T
        return Snapped(chosen, np.where(along[0] * aside[1] > along[1] * aside[0], LEFT, RIGHT))

    def nearest(self, points: ArrayLike, among: Mask) -> Numbers:
        """However far away."""
        candidates = np.flatnonzero(among if among.any() else ~among)
        shapes = shapely.points(self.segments.to_plane(points))
        return candidates[shapely.STRtree(self.lines[candidates]).nearest(shapes)]

    def _code(self, address: str) -> int:
        streets = self.reader.read(address).streets
        if len(streets) != 1:
            return -1
        self.met_other_spellings |= streets[0] != address
        return self.codes[streets[0]]

    def _best(self, places: Floats, names: Numbers, handicap: Floats) -> tuple[Numbers, Mask]:
        """Each place's segment, and whether that lies across a divide."""
        candidates = np.flatnonzero(np.isfinite(handicap))
        chosen, is_across = np.full(len(places), TOO_FAR), np.zeros(len(places), bool)
        tree = shapely.STRtree(self.lines[candidates if len(places) else []])
        for start in range(0, len(places), AT_ONCE):
            shapes = np.asarray(shapely.points(places[start : start + AT_ONCE]))
            own = places[start : start + AT_ONCE]
            point, line = tree.query(shapely.box(*(own - self.reach).T, *(own + self.reach).T))
            away = _distances(own[point], self.segments.plane_ends[candidates[line]])
            is_near = away <= self.reach
            point, segment = point[is_near], candidates[line[is_near]]
            ranks = names[start + point] != self.names[segment], away[is_near] + handicap[segment], segment
            # Few are cut off from their first choice, and only theirs are all looked at.
            first, crosses = _least_for_each(point, ranks), np.zeros(len(point), bool)
            doubtful = np.isin(point, point[first][self._crosses(shapes[point[first]], segment[first])])
            crosses[doubtful] = self._crosses(shapes[point[doubtful]], segment[doubtful])
            best = _least_for_each(point, (crosses, *ranks))
            chosen[start + point[best]], is_across[start + point[best]] = segment[best], crosses[best]
        return chosen, is_across

    def _crosses(self, shapes: NDArray[np.object_], segments: Numbers) -> Mask:
        walks = shapely.shortest_line(shapes, self.lines[segments])
        return np.isin(np.arange(len(walks)), self.divides.query(walks, predicate="crosses")[0])


def _least_for_each(point: Numbers, ranks: Sequence[NDArray[Any]]) -> Numbers:
    """The positions that would be each point's first if sorted by the `ranks` in turn, which takes far longer."""
    left = np.arange(len(point))
    for rank in ranks:
        own, values, least = point[left], rank[left].astype(float), np.full(AT_ONCE, np.inf)
        np.minimum.at(least, own, values)
        left = left[values == least[own]]
    return left


def _distances(places: Floats, ends: Floats) -> Floats:
    """From each place to its segment. Segments that end at one nearest node tie exactly."""
    (x, y), (tail_x, tail_y, head_x, head_y) = places.T, ends.reshape(-1, 4).T
    east, north = head_x - tail_x, head_y - tail_y
    squared = np.maximum(east * east + north * north, 1e-18)
    along = ((x - tail_x) * east + (y - tail_y) * north) / squared
    aside = abs(((tail_y - y) * east - (tail_x - x) * north) / squared) * np.sqrt(squared)
    across, up = x - np.where(along <= 0, tail_x, head_x), y - np.where(along <= 0, tail_y, head_y)
    return np.where((along > 0) & (along < 1), aside, np.sqrt(across * across + up * up))
