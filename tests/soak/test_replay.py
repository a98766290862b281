"""The soak's checks pass a sound plan, and catch a fault that is planted in it or in its case."""

import ast
from copy import deepcopy
from pathlib import Path
from random import Random

import pytest

import carptif
from tests.soak import replay
from tests.soak.__main__ import main
from tests.soak.changes import wrong_changes
from tests.soak.clock import HOUR, period_text
from tests.soak.plans import rounds_by_customer, services, weekday_of
from tests.soak.scenario import customer_file, plain_case
from tests.soak.town import write_table
from tests.soak.trial import Trial

SEED = 2


def planned(folder, *, with_customers):
    case = plain_case(SEED)
    case.values |= {"days": "Mon-Fri", "start": "06:00", "shift": 4 * HOUR, "iterations": 100}
    if with_customers:
        customer_file(case, Random(SEED))
        case.customers["C1"]["frequency"] = 2
    trial = Trial(case, folder)
    plan = trial.plan("first", case)
    assert trial.findings == []
    return case, plan


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return planned(tmp_path_factory.mktemp("sound"), with_customers=True)


def first_step(plan, kind):
    return next(step for step in plan["routes"][0]["steps"] if step["kind"] == kind)


def first_street(case, plan):
    return case.town.streets[first_step(plan, "service")["street"]]


def first_customer(case, plan):
    return next(case.customers[name] for name in rounds_by_customer(plan) if name != "C1")


def drop_customer(case, plan, *, listed):
    name = first_customer(case, plan)["id"]
    for step, _ in services(plan):
        step["customers"] = [one for one in step.get("customers", ()) if one["id"] != name]
    if listed:
        plan["unserved"].append({"street": "", "reason": "no reason", "customers": [{"id": name}]})


def miss_window(case, plan):
    case.values["columns"] = {"window": "slot"}
    first_customer(case, plan)["slot"] = "11:00-12:00"


def move_visits_together(_, plan):
    dates = sorted(date for _, date in rounds_by_customer(plan)["C1"])
    plan["week"]["days"][dates[1]] = dates[0] + 1


def avoid(case, plan, when):
    case.values["avoid"] = [{"ways": [first_step(plan, "service")["street"]], "between": when}]


def each_tip(case, **changes):
    for tip in case.values["facilities"]:
        tip.update(changes)


PLANTED = [
    ("depot", lambda case, _: case.values.update(depot=case.town.at(case.town.corners[1]))),
    ("has_work", lambda _, plan: plan["routes"][0].update(steps=[first_step(plan, "travel")])),
    ("capacity", lambda case, _: case.values.update(capacity=300)),
    ("capacity", lambda _, plan: plan["routes"][0]["steps"].append(first_step(plan, "service"))),
    ("shift", lambda case, plan: case.values.update(shift=plan["routes"][0]["cost"] - 5)),
    ("shift", lambda _, plan: first_step(plan, "service").update(cost=1)),
    ("breaks", lambda case, _: case.values.update(breaks=[{"length": 600, "between": "06:01-06:05"}])),
    ("tips", lambda case, _: each_tip(case, open="12:00-13:00")),
    ("tips", lambda case, _: each_tip(case, open="Mon-Sat 06:00-18:00; Mon 06:00-06:01")),
    ("tips", lambda case, _: each_tip(case, at=[0, 0])),
    ("street_limits", lambda case, plan: first_street(case, plan).tags.update(maxweight="7.5")),
    ("street_limits", lambda case, _: case.values.update(closed_ways=case.town.closes)),
    (
        "street_limits",
        lambda case, plan: first_street(case, plan).tags.update(
            {"vehicle:conditional": "no @ (05:00-08:00)"}
        ),
    ),
    ("avoided_times", lambda case, plan: avoid(case, plan, period_text(case.start, case.start + HOUR))),
    ("avoided_times", lambda case, plan: avoid(case, plan, weekday_of(plan["routes"][0]["day"]))),
    ("windows", miss_window),
    ("reversing", lambda case, _: case.values.update(max_reverse=40)),
    ("lifting_side", lambda case, _: case.values.update(lifts="right")),
    ("truck_counts", lambda case, _: case.values.update(vehicles=0)),
    ("truck_counts", lambda case, _: case.values.update(trucks=[{"count": 0}])),
    ("round_names", lambda _, plan: plan["routes"][0].update(name=plan["routes"][1]["name"])),
    ("working_days", lambda case, _: case.values.update(days="Tue,Thu")),
    ("every_customer", lambda case, plan: drop_customer(case, plan, listed=False)),
    ("every_customer", lambda case, plan: drop_customer(case, plan, listed=True)),
    ("visits", lambda case, plan: first_customer(case, plan).update(frequency=2)),
    ("visits", lambda case, plan: first_customer(case, plan).update(day="Sat")),
    ("visits", move_visits_together),
    ("amounts", lambda case, plan: first_customer(case, plan).update({"refuse kg": 7})),
    ("amounts", lambda _, plan: first_step(plan, "service").update(quantity=7)),
]


@pytest.mark.parametrize(("rule", "plant"), PLANTED, ids=[rule for rule, _ in PLANTED])
def test_a_planted_fault_is_caught_by_its_rule(sound, rule, plant):
    case, plan = deepcopy(sound)
    plant(case, plan)
    assert rule in dict(replay.broken_rules(case, plan))


def test_a_street_that_is_left_out_is_caught_with_no_customer_file(tmp_path):
    case, plan = planned(tmp_path, with_customers=False)
    for step, _ in list(services(plan)):
        if step["street"] == case.town.closes[0]:
            step["kind"] = "travel"
    assert "every_street" in dict(replay.broken_rules(case, plan))


def test_every_rule_has_a_planted_fault():
    rules = {rule.__name__ for rule in replay.ROUTE_RULES + replay.PLAN_RULES}
    assert rules == {"every_street", *(rule for rule, _ in PLANTED)}


def test_the_replay_imports_nothing_of_carptif():
    for name in "replay", "changes", "plans", "clock":
        tree = ast.parse(Path(__file__).with_name(f"{name}.py").read_text("utf-8"))
        imports = [
            ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert [line for line in imports if "carptif" in line] == []


def week_of(**rounds):
    """A plan in which a round like Tue_1 collects the customers whose ids are the letters of a string."""
    return {
        "week": {"days": [0, 1]},
        "routes": [
            {
                "name": name,
                "day": int(name.startswith("Tue")),
                "steps": [{"kind": "service", "customers": [{"id": letter} for letter in letters]}],
            }
            for name, letters in rounds.items()
        ],
    }


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("bcde", ""),
        *(("bcde".replace(one, ""), f"no row, like ['{one}']") for one in "bcde"),
        ("abcde", "['a']"),
    ],
)
def test_changes_must_be_just_those_who_move_or_gain_or_lose_a_collection(tmp_path, rows, fault):
    """Customer a stays, b moves, c loses one visit of two, d loses its only one, and e is new."""
    old, new = week_of(Mon_1="abcd", Tue_1="c"), week_of(Mon_1="ac", Tue_1="be")
    write_table(tmp_path / "changes.csv", [{"kind": "customer", "id": letter} for letter in rows])
    found = list(wrong_changes(tmp_path, old, new))
    assert [fault in one for one in found] == ([True] if fault else [])


def test_a_crash_is_printed_with_how_to_repeat_it_and_fails_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(carptif, "solve", lambda *_, **__: 1 / 0, raising=False)
    assert main(["7", "--out", str(tmp_path)]) == 1
    printed = capsys.readouterr().out
    assert "FAULT in first, crash: ZeroDivisionError" in printed
    assert "python -m tests.soak 7" in printed
    assert "ZeroDivisionError" in (tmp_path / "seed-7/first.trace").read_text("utf-8")
