"""Giving the few customers that lack a day their neighbours'."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from carptif.model.customer import Point
from carptif.model.geometry import in_metres
from carptif.scenario.cadence import Cadence

MOST_LACKING = 0.2  # of the rows; with more, the file fixes some days and leaves the rest free
NEIGHBOURS, REACH = 12, 150  # metres


def neighbours_days(
    points: Sequence[Point | None],
    streets: Sequence[str],
    cadences: Sequence[Cadence | None],
    lacks: Sequence[bool],
) -> dict[int, Cadence]:
    """Choose a cadence for each row that `lacks` a day: the nearest that fits its week, on its own street if any."""
    placed = [at for at, point in enumerate(points) if point]
    asking, having = ([at for at in placed if lacks[at] == is_lacking] for is_lacking in (True, False))
    if not 0 < len(asking) <= MOST_LACKING * len(placed):
        return {}
    origin, found = points[placed[0]] or (0, 0), {}
    theirs, ours = (in_metres(np.array([points[at] for at in own]), origin) for own in (having, asking))
    nearest = KDTree(theirs).query(ours, k=range(1, NEIGHBOURS + 1), distance_upper_bound=REACH)[1]
    for at, others in zip(asking, nearest.tolist(), strict=True):
        near = [having[one] for one in others if one < len(having)]
        near = [*(one for one in near if streets[one] == streets[at]), *near]
        own = cadences[at] or Cadence()
        for cadence in filter(None, (cadences[one] for one in near)):
            if cadence.frequency == own.frequency and set(cadence.days) <= set(own.days or cadence.days):
                found[at] = cadence
                break
    return found
