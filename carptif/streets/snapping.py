"""Which segment, and which side of it, a point belongs to."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from carptif.streets.segments import Segments

LEFT, RIGHT = 0, 1
TOO_FAR = -1
AT_ONCE = 20_000
ABBREVIATIONS = {
    "street": "st",
    "road": "rd",
    "avenue": "av",
    "ave": "av",
    "avenida": "av",
    "lane": "ln",
    "drive": "dr",
}


@cache
def plain_name(street: str) -> str:
    """A street's name without case, accents, house numbers, spaces or the usual abbreviations."""
    text = street.split(",")[0].casefold().translate({0xE4: "ae", 0xF6: "oe", 0xFC: "ue"})
    text = "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    )
    words = re.findall(r"[^\W_]+", text)
    named = [word for word in words if not re.fullmatch(r"\d+[a-z]?", word)]
    return "".join(ABBREVIATIONS.get(word, word) for word in named or words).replace("strasse", "str")


def snap(
    points: ArrayLike, streets: Sequence[str], segments: Segments, handicap: NDArray[np.float64], reach: float
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each point's segment, or TOO_FAR, and its side as seen from the segment's tail.

    Within `reach` metres, the street that the point names wins. Otherwise the nearest does, after adding
    each segment's `handicap`, which is infinite for those that are no candidates.
    """
    places, candidates = segments.to_plane(points), np.flatnonzero(np.isfinite(handicap))
    lines = shapely.linestrings(segments.plane_ends[candidates])
    codes: dict[str, int] = {}
    line_names = np.array(
        [codes.setdefault(plain_name(segments.roads[s].name), len(codes)) for s in candidates]
    )
    point_names = np.array([codes.get(plain_name(street), -1) if street else -1 for street in streets])
    tree, chosen = shapely.STRtree(lines), np.full(len(places), TOO_FAR)
    for start in range(0, len(places) if len(lines) else 0, AT_ONCE):
        shapes = shapely.points(places[start : start + AT_ONCE])
        point, line = tree.query(shapes, predicate="dwithin", distance=reach)
        score = shapely.distance(shapes[point], lines[line]) + handicap[candidates[line]]
        order = np.lexsort((line, score, point_names[start + point] != line_names[line], point))
        best = order[np.unique(point[order], return_index=True)[1]]
        chosen[start + point[best]] = candidates[line[best]]
    tails, heads = segments.plane_ends[chosen, 0], segments.plane_ends[chosen, 1]
    along, aside = (heads - tails).T, (places - tails).T
    return chosen, np.where(along[0] * aside[1] > along[1] * aside[0], LEFT, RIGHT)
