"""Cutting a town out of a county or a state, which is never in memory as a whole."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.jit import Ints, kernel
from carptif.model.errors import InputError
from carptif.model.geometry import METRES_A_DEGREE
from carptif.osm.opl import DECIMALS, NODE, RELATION, WAY, Lines, number_at, stream_lines

Box = tuple[float, float, float, float]  # west, south, east and north
LEAST_MARGIN, MARGIN = 3000, 0.2  # metres; and of the diagonal, since the road to a far tip may swing wide
GRID = 50  # lines a degree; a box ends on them, so that a site that moves a little needs no new cut
MOST_NODES = 15_000_000


def box_round(area: shapely.Geometry, sites: Sequence[tuple[float, float]]) -> Box:
    """The area, the `sites`, which are latitude and longitude, and a margin."""
    shapes = [area, *(shapely.Point(lon, lat) for lat, lon in sites)]
    west, south, east, north = shapely.total_bounds(shapes).clip(-180, 180)
    narrowing = max(0.01, math.cos(math.radians((south + north) / 2)))
    up = max(LEAST_MARGIN / METRES_A_DEGREE, MARGIN * math.hypot((east - west) * narrowing, north - south))
    west, south = np.floor(np.array([west - up / narrowing, south - up]) * GRID) / GRID
    east, north = np.ceil(np.array([east + up / narrowing, north + up]) * GRID) / GRID
    return float(west), float(south), float(east), float(north)


def cut_out(path: Path, kind: str, box: Box, name: str) -> Lines:
    """The nodes in the box, the ways with any of those, and the relations with any of these ways.

    A way that carries its nodes' locations is judged by those too. Marks of deletion have no place, so all are
    kept. The file is read twice, since it need not be sorted.
    """
    kept, nodes = [], [np.zeros(0, np.int64)]
    for lines in stream_lines(path, kind, "n"):
        is_inside = in_box(lines.x, lines.y, box)
        kept.append(lines.whole(np.flatnonzero(is_inside | (lines.visible == 0))))
        nodes.append(lines.id[is_inside])
        _check_size(sum(map(len, nodes)), name)
    inside, ways, relations = np.sort(np.concatenate(nodes)), nodes[:1], []
    seen = inside
    for lines in stream_lines(path, kind, "wr"):
        carried = lines.way_nodes(np.flatnonzero(lines.kind == WAY), only_located=True)
        is_inside = in_box(carried.x, carried.y, box)
        if is_inside.any():
            seen = np.union1d(seen, carried.id[is_inside])
            _check_size(len(seen), name)
        chosen = np.union1d(_with_any(lines, WAY, NODE, inside), carried.line[is_inside])
        kept.append(lines.whole(chosen))
        ways.append(lines.id[chosen])
        relations.append(lines.whole(np.flatnonzero(lines.kind == RELATION)))
    waiting = Lines.of(b"".join(relations))
    kept.append(waiting.whole(_with_any(waiting, RELATION, WAY, np.sort(np.concatenate(ways)))))
    return Lines.of(b"".join(kept))


def in_box(x: Ints, y: Ints, box: Box) -> NDArray[np.bool_]:
    """Which of the locations, in the units of `Lines`, lie in it."""
    west, south, east, north = np.multiply(box, 10**DECIMALS)
    return (west <= x) & (x <= east) & (south <= y) & (y <= north)


def _check_size(nodes: int, name: str) -> None:
    if nodes > MOST_NODES:
        raise InputError(
            f"{name}: the area, the depot and the facilities span over {MOST_NODES:,} of its nodes, which is too "
            "large to plan. Check that the sites are latitude, then longitude; or give a smaller area."
        )


def _with_any(lines: Lines, kind: int, of_kind: int, ids: Ints) -> Ints:
    has_one = lines.visible == 0
    _find_members(lines, of_kind, ids, has_one)
    return np.flatnonzero(has_one & (lines.kind == kind))


@kernel
def _find_members(lines: Lines, kind: int, ids: Ints, has_one: NDArray[np.bool_]) -> None:
    """Mark each line that lists one of the sorted `ids` of that kind. Members follow a comma."""
    text, place = lines.text, 0
    for line in range(len(lines.start) if len(ids) else 0):
        at = lines.rest[line]
        while at < lines.end[line] and not has_one[line]:
            if text[at] == kind and (at == lines.rest[line] or text[at - 1] == ord(",")):
                member, at = number_at(text, at + 1, 0)
                if not ids[max(place - 1, 0)] < member <= ids[place]:  # most are near the one before
                    place = min(int(np.searchsorted(ids, member)), len(ids) - 1)
                has_one[line] = ids[place] == member
            at += 1
