"""Which kind of truck a listed round gets."""

import pytest

import carptif
from tests.estate import rounds_by_id

BIG, SMALL = (
    {"name": "big", "capacity": 2000, "weight": 26},
    {"name": "small", "capacity": 400, "weight": 7.5},
)


def kinds_in(plan):
    return {route.name: plan.trucks[route.truck].name for route in plan.routes}


def replanned(estate, table, trucks, **options):
    return estate.replan(table, max_changes=0, iterations=3000, trucks=trucks, shift="8h", **options)


def with_trucks(estate, heading, cells):
    """Rounds A and B, each with a cell about its truck."""
    rows = [(f"Row {y}", "AB"[y > 3], cells[y > 3]) for y in range(7)]
    return estate.table("rounds.csv", f"street,round,{heading}", rows)


@pytest.mark.parametrize("trucks", [[BIG, SMALL], [SMALL, BIG | {"count": 1}], [BIG, SMALL | {"count": 1}]])
def test_a_round_with_a_light_street_gets_the_truck_that_can_drive_it(estate, trucks):
    estate.map.way(1, estate.map.point(-200, 0), name="Weak Lane", maxweight="7.5")
    estate.rows.append(("0-0-weak", -100, 8))
    plan = replanned(estate, estate.listed(lambda row, _: "AB"[row > 0]), trucks)
    assert kinds_in(plan) == {"A": "small", "B": "big"}
    assert not any(one.faults for one in plan.before.rounds)
    assert plan.before.service_changes == ()


@pytest.mark.parametrize(("count", "kinds"), [(1, ["small", "big"]), (3, ["big", "big"])])
def test_the_few_big_trucks_go_to_the_rounds_that_gain_most(estate, count, kinds):
    plan = replanned(estate, estate.listed(lambda row, _: "AB"[row > 1]), [SMALL, BIG | {"count": count}])
    assert kinds_in(plan) == dict(zip("AB", kinds, strict=True))
    assert plan.before.faults == ()


def test_each_day_of_a_week_has_all_the_trucks(estate):
    table = estate.listed(lambda row, _: ["Mon-1", "Tue-1"][row > 3])
    plan = replanned(estate, table, [SMALL, BIG | {"count": 1}], days="Mon-Tue")
    assert kinds_in(plan) == {"Mon-1": "big", "Tue-1": "big"}


def test_a_round_that_is_named_for_a_kind_has_it(estate):
    plan = replanned(estate, estate.listed(lambda row, _: ["small-1", "big-2"][row > 1]), [BIG, SMALL])
    assert kinds_in(plan) == {"small-1": "small", "big-2": "big"}


@pytest.mark.parametrize(
    ("heading", "cells", "columns"),
    [
        ("truck", ["small", "big"], None),
        ("Vehicle type", [" SMALL", "Big"], None),
        ("vehicle", ["small 2", "big-1"], None),
        ("Wagen", ["small", ""], {"truck": "Wagen"}),
    ],
)
def test_a_table_may_name_each_rounds_truck(estate, heading, cells, columns):
    plan = replanned(estate, with_trucks(estate, heading, cells), [BIG, SMALL], current_columns=columns)
    assert kinds_in(plan) == {"A": "small", "B": "big"}
    assert plan.before.unmatched == ()


@pytest.mark.parametrize(
    ("cells", "trucks", "said"),
    [
        (["smal", "big"], [BIG, SMALL], "row 2: 'smal' is no kind of truck"),
        (
            ["small", "big"],
            [BIG, SMALL | {"count": 0}],
            "Round A is listed with truck small, whose count is 0",
        ),
    ],
)
def test_a_truck_that_cannot_be_followed_is_said(estate, cells, trucks, said):
    plan = replanned(estate, with_trucks(estate, "truck", cells), trucks)
    assert kinds_in(plan) == {"A": "big", "B": "big"}
    assert [said in line for line in plan.before.unmatched] == [True]


def test_a_named_truck_that_cannot_drive_its_round_is_a_finding_and_is_mended(estate):
    estate.map.way(1, estate.map.point(-200, 0), name="Row 0", maxweight="7.5")
    estate.rows.append(("weak", -100, 8))
    plan = replanned(estate, with_trucks(estate, "truck", ["big", "big"]), [BIG, SMALL])
    assert [one.faults for one in plan.before.rounds] == [("its truck cannot get to Row 0",), ()]
    assert kinds_in(plan)[rounds_by_id(plan)["weak"]] == "small"


def test_a_round_made_by_hand_gets_a_truck_that_can_drive_it(estate):
    estate.map.way(1, estate.map.point(-200, 0), name="Weak Lane", maxweight="7.5")
    estate.rows.append(("0-0-weak", -100, 8))
    problem = estate.problem(trucks=[BIG, SMALL], shift="8h", current=estate.listed(lambda *_: "A"))
    rounds = carptif.Rounds(problem, iterations=500)
    assert kinds_in(rounds.move(rounds.tasks_on("Weak Lane"), "Extra").plan)["Extra"] == "small"


def test_a_change_of_truck_is_said(estate):
    plan = replanned(estate, with_trucks(estate, "truck", ["big", "big"]), [BIG | {"count": 1}, SMALL])
    small = next(name for name, kind in kinds_in(plan).items() if kind == "small")
    assert f"Rounds that change their truck: {small} from big to small." in plan.context.warnings
