"""Rounds drawn as areas. A pass belongs to the one that holds most of its street, or of its kerb."""

import numpy as np
import shapely

from carptif.current.columns import Row
from carptif.current.listed import Listing
from carptif.model.current import Current
from carptif.model.geometry import along_kerbs, in_degrees
from carptif.model.problem import Problem


def rounds_in_polygons(
    problem: Problem, rows: list[Row], areas: list[shapely.Geometry], source: str
) -> Current:
    """Of two that hold as much, the smaller wins.

    An area does not say which of its streets a truck gets to. So of those that are unserved, only the ones that the
    scenario closes count as having had a collection.
    """
    listing, origin = Listing(problem), problem.links[0].points[0]
    sides = [*(task.side for task in problem.tasks), *(None for _ in problem.unserved)]
    places, passes = along_kerbs(listing.lines(), sides, origin)
    counts_in = np.array(
        [*(True for _ in problem.tasks), *(one.cause == "scenario" for one in problem.unserved)]
    )
    places, passes = places[counts_in[passes]], passes[counts_in[passes]]
    tree, largest = shapely.STRtree(shapely.points(in_degrees(places, origin))), max(shapely.area(areas)) or 1
    for row, area in zip(rows, areas, strict=True):
        rounds = listing.rounds_in(row)
        inside, counts = np.unique(passes[tree.query(area, predicate="intersects")], return_counts=True)
        for number, count in zip(inside.tolist(), counts.tolist(), strict=True) if rounds else ():
            listing.vote(number, rounds, count - area.area / largest / 2)
        if not (rounds and (inside < len(problem.tasks)).any()):
            listing.unmatched.append(
                f"{row.where} {'holds no street that is serviced' if rounds else 'names no round'}."
            )
    return listing.current(source, "unknown")
