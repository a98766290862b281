"""Each checker passes a plan that was worked by hand, and rejects it with one thing broken."""

import ast
import json
from itertools import pairwise
from pathlib import Path

import pytest

from tests.checkers import BrokenRuleError, audit_osm_plan, check_plan, check_points, measure_rounds
from tests.checkers.streets import Streets
from tests.maps import Map
from tests.places import WORKED, independent


def test_no_checker_imports_carptif_or_the_tests_helpers():
    imported = set()
    for path in set(Path(__file__).parent.glob("*.py")) - {Path(__file__)}:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    ours = {name for name in imported if name.startswith(("carptif", "tests"))}
    assert ours == {"tests.checkers", "tests.checkers.streets"}


@pytest.fixture
def block(tmp_path):
    """A ring 1-2-3-4 with a one-way side, and from node 1 three other ways to node 3."""
    places = {1: (0, 0), 2: (100, 0), 3: (100, 100), 4: (0, 100), 5: (40, 60), 6: (60, 40), 7: (50, 50)}
    town = Map(tmp_path, places)
    south, east = town.way(1, 2), town.way(2, 3)
    north = town.way(3, 4, oneway="yes")
    town.way(4, 1)
    town.way(1, 5, 3, access="private")
    town.way(1, 6, 3, highway="service")
    tunnel = town.way(1, 7, 3, tunnel="yes")
    town.node_tags[6] = {"barrier": "bollard"}
    town.restriction(east, 2, south, restriction="no_right_turn")
    town.restriction(tunnel, 3, north, restriction="only_left_turn")
    return town.save()


def driven(*paths):
    """A plan of one route that services these paths of nodes."""
    steps = [{"kind": "service", "nodes": list(arc)} for path in paths for arc in pairwise(path)]
    return {"routes": [{"steps": steps}]}


@pytest.mark.parametrize(
    ("plan", "counts"),
    [
        (driven([1, 2, 3, 4, 1]), {}),
        (driven([1, 2], [3, 4, 1]), {"jumps": 1}),
        (driven([1, 2, 4, 1]), {"jumps": 1}),
        (driven([1, 2, 3]), {"jumps": 1}),
        (driven([1, 4, 3, 7, 1]), {"wrong_way": 1, "in_tunnels": 2}),
        (driven([1, 5, 3, 4, 1]), {"closed": 2}),
        (driven([1, 6, 3, 4, 1]), {"closed": 1}),
        (driven([1, 2, 3, 2, 1]), {"banned_turns": 1, "u_turns": 1}),
        (driven([3, 4, 1, 7, 3, 2, 3]), {"banned_turns": 1, "u_turns": 1, "in_tunnels": 2}),
    ],
)
def test_the_audit_counts_each_kind_of_fault(block, plan, counts):
    result = audit_osm_plan.audit(Streets(block), plan)
    assert {kind: result[kind] for kind in result["examples"]} == counts


def test_the_audit_measures_coverage_and_fails_as_a_command(block, tmp_path):
    (path := tmp_path / "plan.json").write_text(json.dumps(driven([1, 2, 1])))
    assert independent("audit_osm_plan.py", block, path)["coverage"] == pytest.approx(1 / 4, abs=0.002)
    path.write_text(json.dumps(driven([1, 5, 1])))
    with pytest.raises(AssertionError, match=r'broken: .*"closed": 2'):
        independent("audit_osm_plan.py", block, path)


LINKS = [
    {1, 2},
    {2, 3},
    {3, 4},
    {5, 6},
    {6, 7},
    {3, 8},
    {6, 8},
    {7, 1},
    {4, 5},
    {8, 1},
]  # of the worked example
NORTH, SOUTH = "1=2=3-8!-3=4=5=6-8!-1", "1-7=6-8!-1"  # = is a service, - a drive, and ! an unload


def worked_plan(cost, *routes):
    def steps(route):
        at = route[0]
        for mark, node in pairwise(route):
            if node == "!":
                yield {"kind": "unload", "node": int(at)}
            elif mark in "=-":
                link, kind = LINKS.index({int(at), int(node)}), "service" if mark == "=" else "travel"
                yield {"kind": kind, "link": link, "from": int(at), "to": int(node)}
                at = node

    return {"cost": cost, "routes": [{"steps": list(steps(route))} for route in routes]}


def test_an_arc_plan_is_priced():
    cost = (5 + 5 + 1 + 2) + (1 + 4 + 4 + 6 + 2 + 2 + 4) + (2 + 5 + 2 + 2 + 4)
    assert check_plan.check(check_plan.read_instance(WORKED), worked_plan(cost, NORTH, SOUTH)) == cost


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([NORTH, SOUTH], "states cost 1,"),
        ([NORTH], r"unserved links \[4\]"),
        ([NORTH, SOUTH, SOUTH], "too often"),
        ([NORTH, "7=6-8!-1"], "jumps from 1 to 7"),
        ([NORTH, "1-8-6=7-6-8!-1"], "link 9 does not allow"),
        ([NORTH, "1-7=6!-8-1"], "unloads at 6"),
        ([NORTH, "1-7=6-8-1"], "emptied"),
        ([NORTH, "1-7=6-8!"], "end at the depot"),
        (["1=2=3=4=5=6-8!-1", SOUTH], "load 13.0 exceeds"),
        ([NORTH + SOUTH[1:]], "cost 51.0 exceeds the limit"),
    ],
)
def test_a_broken_arc_plan_is_rejected(routes, fault):
    with pytest.raises(BrokenRuleError, match=fault):
        check_plan.check(check_plan.read_instance(WORKED), worked_plan(1, *routes))


def place(kind, frequency=0, demand=0):
    return {"properties": {"type": kind, "frequency": frequency, "demand": demand, "service": 1}}


# In each, nodes 1 and 2 are customers. Node 3 is a tip, if there is one.
POINTS = {
    "kim.txt": "10\n99\n9\n1800\n10\nheader\n0 0 0 0900 1800 0 0 0\n1 52800 0 0000 1030 0 6 1\n"
    "2 52800 52800 0000 2400 0 6 1\n3 0 52800 0000 2400 0 0 2\n",
    "mixed.vrp": "VEHICLES: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 4\nDEMAND_SECTION\n1 0\n2 4\n3 4\n"
    "CAPACITY_SECTION\n1 8\n2 5\nVEHICLES_FIXED_COST_SECTION\n1 900\n2 300\n"
    "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 100\n2 50\nDEPOT_SECTION\n1\nEOF\n",
    "windows.vrp": "VEHICLES: 2\nVEHICLES_MAX_DURATION: 12\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 4\n"
    "TIME_WINDOW_SECTION\n1 0 99\n2 0 6\n3 20 30\nDEPOT_SECTION\n1\nEOF\n",
    "week.geojson": json.dumps(
        {
            "info": {"numVehicles": 1, "maxDuration": 12, "maxCapacity": 9, "planningHorizon": 4},
            "features": [place("depot"), place("customer", 2, 5), place("customer", 1, 5), place("tip")],
            "duration": [[2] * 4] * 4,
        }
    ),
}


def point_cost(folder, name, routes):
    """Each route is its truck or day, a colon, and its stops: a customer, T for the tip or B for the break."""

    def step(stop):
        special = {"T": {"kind": "unload", "node": 3}, "B": {"kind": "break"}}
        return special.get(stop) or {"kind": "service", "node": int(stop)}

    (folder / name).write_text(POINTS[name])
    routes = [
        {"truck": int(one[0]), "day": int(one[0]), "steps": map(step, one[2:])} for one in routes.split()
    ]
    return check_points.check(folder / name, {"routes": [one | {"steps": [*one["steps"]]} for one in routes]})


@pytest.mark.parametrize(
    ("name", "routes", "cost"),
    [
        ("kim.txt", "0:1TB2T", 10 + 20 + 10 + 10 + 10),
        ("mixed.vrp", "0:1 1:2", (9 + 10) + (3 + 8 / 2)),
        ("windows.vrp", "0:1 1:2", 10 + 8),
        ("week.geojson", "0:1T 1:2T 2:1T", 3 * 6),
    ],
)
def test_a_point_plan_is_priced(tmp_path, name, routes, cost):
    assert point_cost(tmp_path, name, routes) == cost


@pytest.mark.parametrize(
    ("name", "routes", "fault"),
    [
        ("kim.txt", "0:1TB", "exactly once"),
        ("kim.txt", "0:12BT", "overloaded at 2"),
        ("kim.txt", "0:1TB2", "without unloading"),
        ("kim.txt", "0:2BT1T", "late at 1"),
        ("kim.txt", "0:1T2T", "no break"),
        ("kim.txt", "0:1T2BT", "starts after 12:00"),
        ("mixed.vrp", "1:12", "truck 1 is overloaded"),
        ("mixed.vrp", "0:1 0:2", "drives twice"),
        ("mixed.vrp", "0:1 2:2", "no such truck"),
        ("windows.vrp", "0:21", "late at 1"),
        ("windows.vrp", "0:12", "out too long"),
        ("week.geojson", "0:1T 2:1T", "2 is not serviced"),
        ("week.geojson", "0:1T 1:1T 2:2T", r"1 has days \[0, 1\]"),
        ("week.geojson", "0:1T 0:2T 2:1T", "too many trucks"),
        ("week.geojson", "0:1T2T 2:1T", "over the shift"),
    ],
)
def test_a_broken_point_plan_is_rejected(tmp_path, name, routes, fault):
    with pytest.raises(BrokenRuleError, match=fault):
        point_cost(tmp_path, name, routes)


def laid_out(*rows):
    """A plan for a street in each cell of a grid, which is serviced by the route with that digit."""
    routes = [{"steps": [], "day": 0}, {"steps": [], "day": 0}]
    for y, row in enumerate(rows):
        for x, owner in enumerate(row):
            line = [[x / 1000, (y + north) / 1000] for north in (0, 1)]
            nodes = [10 * x + y, 10 * x + y + 1]
            routes[int(owner)]["steps"].append({"kind": "service", "points": line, "nodes": nodes})
    return {"cost": 3600, "routes": routes}


def test_the_measures_tell_a_round_with_a_stray_street_from_tidy_ones():
    tidy, stray = (laid_out("00111", middle, "00111") for middle in ("00111", "00101"))
    shares = ("outside_main", "in_other_hull", "shared_junctions")
    assert [measure_rounds.measure(tidy)[name] for name in ("pieces", *shares)] == [1, 0, 0, 0]
    found = measure_rounds.measure(stray)
    assert found["pieces"] == (2 + 1) / 2
    # The stray street lies in the other round's hull, and draws its own round's over the street beside it.
    assert [found[name] for name in shares] == pytest.approx([1 / 15, 2 / 15, 2 / 20], abs=1e-4)
    assert measure_rounds.measure(stray, "day")["pieces"] == 1
