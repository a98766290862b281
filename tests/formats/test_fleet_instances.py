"""Instances with a fleet, a clock or turn costs: small ones worked by hand, and the published ones."""

import pytest

import carptif
from tests.places import independent, published

KIM = """\
10.0 // vehicle capacity
100 // yards a day
500 // stops a day
1800 // lunch
30 // speed: MPH
Stop_ID X Y Early Late Service Load Type
7 0 0 0900 1500 0 9999 0
8 52800 0 0000 2400 600 9999 2
9 26400 26400 1130 1200 300 6 1
10 26400 0 0000 2400 300 6 1
"""
FLEET = """\
TYPE: HFVRP
DIMENSION: 3
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 -1 -1
DEMAND_SECTION
1 0
2 4
3 4
CAPACITY_SECTION
1 8
2 5
3 5
VEHICLES_FIXED_COST_SECTION
1 900
2 300
3 300
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 100
2 50
3 50
DEPOT_SECTION
1
EOF
"""
TURNS = """\
NAME\tsquare
REQ_ARCS\t1
CAPACITY\t10\t100
DUMPING_COST\t7
MAX_DURATION\t999
DEPOT\t1
DUMPING_SITES\t1
TURN_PENALTY\t0\t5\t25\t125
LIST_REQ_ARCS :
2\t3\t30\t10\t4\t4\t0 1,1 1
LIST_NOREQ_EDGES :
1\t2\t0\t10\t0\t0\t0 0,0 1
3\t4\t0\t10\t0\t0\t1 1,2 1,2 0
4\t1\t0\t10\t0\t0\t2 0,3 0,3 -1,0 -1,0 0
"""


def solved(tmp_path, text):
    (path := tmp_path / "instance.txt").write_text(text)
    return carptif.solve(carptif.read(path), iterations=2000, workers=1)


def test_kims_cost_is_manhattan_miles_with_an_unload_between_two_heavy_stops(tmp_path):
    plan = solved(tmp_path, KIM)
    assert plan.cost == pytest.approx(5 + 5 + 10 + 10 + 10)
    stops = [(step.kind, step.end) for step in plan.routes[0].steps if step.kind in ("service", "unload")]
    assert sorted(stops) == [("service", 2), ("service", 3), ("unload", 1), ("unload", 1)]
    assert [step.cost for step in plan.routes[0].steps if step.kind == "break"] == [1800]


def test_a_fleets_costs_are_in_hundredths_of_exact_lengths_and_routes_name_their_rows(tmp_path):
    plan = solved(tmp_path, FLEET)
    assert plan.cost == pytest.approx(2 * (3 + 0.5 * 2 * 2**0.5))
    assert [route.truck for route in plan.routes] == [1, 2]


def test_turns_are_classed_by_the_ends_of_the_shapes(tmp_path):
    right, straight, left = 5, 0, 25
    assert solved(tmp_path, TURNS).cost == 10 + right + 30 + straight + 10 + left + 10 + 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (KIM.replace("1130 1200", "1200 1130"), "line 9: a row is id"),
        (KIM.replace(" 9999 2", " 9999 1"), "at least one of kind 2"),
        (KIM.replace("30 //", "0 //"), "line 5: the speed is 0"),
        (FLEET.replace("3 5\n", ""), "CAPACITY_SECTION must have a row for each of the 3 VEHICLES"),
        (FLEET.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n1\n2"), "DEPOT_SECTION must name one node"),
        (TURNS.replace("\t125", ""), "TURN_PENALTY is missing, or has the wrong values"),
        (TURNS.replace("\t0 1,1 1", "\t0 1"), "line 10: a link is from, to"),
        (
            TURNS.replace("LIST_NOREQ", "1\t2\t9\t9\t1\t90\t0 0,0 1\nLIST_NOREQ"),
            "volume and weight may each bind",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_named_with_the_place(tmp_path, text, message):
    with pytest.raises(carptif.InputError, match=f"instance.txt.*{message}"):
        solved(tmp_path, text)


def test_one_capacity_for_a_fleet_that_has_its_own_is_refused(tmp_path):
    (path := tmp_path / "fleet.vrp").write_text(FLEET)
    with pytest.raises(carptif.InputError, match="gives each capacity by itself"):
        carptif.read(path, capacity=9)


@pytest.mark.parametrize(
    "name", ["kim/102_stop.txt", "kim/335_stop.txt", "fleet/X115-HVRP.vrp", "fleet/PR11B.vrp"]
)
def test_published_instances_pass_the_independent_checker_at_the_stated_cost(tmp_path, name):
    plan = carptif.solve(problem := carptif.read(published(name)), iterations=100_000, workers=1)
    written = carptif.write_report(plan, tmp_path)
    checked = independent("check_points.py", published(name), written["plan.json"])
    assert float(checked) == pytest.approx(plan.cost, abs=2e-3)
    carptif.check(problem, carptif.read_plan(written["plan.json"]))


def test_the_published_optimum_with_turn_costs_is_matched():
    plan = carptif.solve(carptif.read(published("turns/Cen-IF-TP-a-1.txt")), iterations=300_000, workers=1)
    assert plan.cost == pytest.approx(28458.6, abs=0.05)
