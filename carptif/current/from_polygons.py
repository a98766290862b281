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
    """Of two that hold as much, the smaller wins."""
    listing, origin = Listing(problem), problem.links[0].points[0]
    lines = [
        problem.links[task.link or 0].points[:: -1 if task.direction == "backward" else 1]
        for task in problem.tasks
    ]
    places, tasks = along_kerbs(lines, [task.side for task in problem.tasks], origin)
    tree, largest = shapely.STRtree(shapely.points(in_degrees(places, origin))), max(shapely.area(areas)) or 1
    for row, area in zip(rows, areas, strict=True):
        rounds = listing.rounds_in(row)
        inside, counts = np.unique(tasks[tree.query(area, predicate="intersects")], return_counts=True)
        for task, count in zip(inside.tolist(), counts.tolist(), strict=True) if rounds else ():
            listing.vote(task, rounds, count - area.area / largest / 2)
        if not (rounds and len(inside)):
            listing.unmatched.append(
                f"{row.where} {'holds no street that is serviced' if rounds else 'names no round'}."
            )
    return listing.current(source, "unknown")
