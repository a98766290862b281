"""How tidy a plan's rounds are on the map: python -m tests.checkers.measure_rounds PLAN.json [FIELD]

Routes are grouped by FIELD, such as "day", if one is given, and otherwise each route is a round. A service stands
at the middle of its street, and two services are neighbours if their Voronoi cells touch. It prints as JSON:

pieces            connected patches in a round, on average; 1 is perfect
outside_main      the share of services outside their round's largest patch
in_other_hull     the share of services inside the convex hull of another round
shared_junctions  the share of serviced streets' ends at which more than one round collects
"""

import json
from collections import defaultdict

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from tests.checkers import read_json, run_command

METRES_A_DEGREE = 111_320


def middle_of(line):
    return shapely.LineString(line).interpolate(0.5, normalized=True).coords[0] if len(line) > 1 else line[0]


def in_metres(lon_lats):
    """Each is moved by about a centimetre, since a street's two kerbs share one middle."""
    points = np.array(lon_lats)
    scale = METRES_A_DEGREE * np.cos(np.radians(points[:, 1].mean())), METRES_A_DEGREE
    return (points - points.mean(axis=0)) * scale + np.random.default_rng(0).normal(0, 0.01, points.shape)


def patches_of(points, rounds):
    """How many patches of neighbours with the same round there are, and the patch of each point."""
    triangles = Delaunay(points).simplices
    first, second = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    same = rounds[first] == rounds[second]
    joined = coo_array((np.ones(same.sum()), (first[same], second[same])), shape=(len(points),) * 2)
    return connected_components(joined, directed=False)


def measure(plan, field=None):
    services = [
        (str(route[field]) if field else number, step)
        for number, route in enumerate(plan["routes"])
        for step in route["steps"]
        if step["kind"] == "service"
    ]
    rounds_at = defaultdict(set)
    for label, step in services:
        for end in step["nodes"][0], step["nodes"][-1]:
            rounds_at[end].add(label)
    names, rounds = np.unique([label for label, _ in services], return_inverse=True)
    points = in_metres([middle_of(step["points"]) for _, step in services])
    pieces, patches = patches_of(points, rounds)
    in_main, in_other_hull = 0, np.zeros(len(points), bool)
    for number in range(len(names)):
        own = rounds == number
        in_main += np.bincount(patches[own]).max()
        in_other_hull |= ~own & shapely.contains_xy(shapely.MultiPoint(points[own]).convex_hull, *points.T)
    return {
        "rounds": len(names),
        "hours": round(plan["cost"] / 3600, 2),
        "pieces": round(pieces / len(names), 2),
        "outside_main": round(float(1 - in_main / len(points)), 4),
        "in_other_hull": round(float(in_other_hull.mean()), 4),
        "shared_junctions": round(float(np.mean([len(there) > 1 for there in rounds_at.values()])), 4),
    }


if __name__ == "__main__":
    run_command(lambda plan, *field: json.dumps(measure(read_json(plan), *field)), __doc__, counts=(1, 2))
