"""Rounds that are changed by hand."""

import pytest

import carptif
from tests.estate import moved, order_of, rounds_by_id


@pytest.fixture
def rounds(estate, today):
    return carptif.Rounds(estate.problem(), today.plan)


def test_a_move_changes_just_those_streets_and_leaves_the_old_rounds(rounds, today):
    tasks = rounds.tasks_on("row 6")
    givers = {name for customer, name in rounds_by_id(today.plan).items() if customer.startswith("6-")}
    taker = min({"1", "2", "3", "4"} - givers)
    after = rounds.move(tasks, taker, time_limit=0.05)
    assert moved(today.plan, after.plan) == {
        name for name in rounds_by_id(today.plan) if name.startswith("6-")
    }
    assert moved(today.plan, rounds.plan) == set() == set(rounds.faults)
    assert list(after.faults) == [taker]
    for old, new in zip(today.plan.routes, after.plan.routes, strict=True):
        assert (order_of(old) == order_of(new)) == (new.name not in {*givers, taker})
    with pytest.raises(carptif.CheckError, match="shift"):
        carptif.check(rounds.problem, after.plan)
    carptif.check(rounds.problem, after.improve(iterations=10_000, workers=1))


def test_new_streets_are_completed_and_compared(estate, today):
    estate.build_close(6)
    rounds = carptif.Rounds(estate.problem(shift="2h"), today.plan)
    assert rounds.faults == {"": ("passes that are in no round: 1",)}
    corner = rounds_by_id(today.plan)["6-7-d"]
    assert rounds_by_id(rounds.complete().plan)["new-0"] == corner
    assert rounds_by_id(rounds.complete(locked=[corner]).plan)["new-0"] != corner
    plan = rounds.complete().move(rounds.tasks_on("Row 0"), "Extra").compared_with(today.plan)
    counts = [
        sum(one.households for one in plan.before.changes if (one.old is None) == new)
        for new in (True, False)
    ]
    assert counts == [6, 32]


def test_a_new_name_is_a_new_round(rounds):
    plan = rounds.move(rounds.tasks_on("Row 0"), "Extra", time_limit=0.05).plan
    carptif.check(rounds.problem, plan)
    assert {name[0] for name, own in rounds_by_id(plan).items() if own == "Extra"} == {"0"}


def test_resequencing_mends_a_bad_order_and_moves_nothing(estate):
    rows = sorted(estate.rows, key=lambda row: int(row[0][2]) * 3 % 8)
    table = estate.table(
        "order.csv", "id,round,order", [(row[0], row[0][0], at) for at, row in enumerate(rows)]
    )
    rounds = carptif.Rounds(estate.problem(shift="8h"), table)
    better = rounds.resequence(["3"], time_limit=0.05).plan
    assert moved(rounds.plan, better) == set()
    for old, new in zip(rounds.plan.routes, better.routes, strict=True):
        assert new.cost < old.cost if old.name == "3" else new == old


def test_a_street_changes_its_day_with_both_kerbs(estate):
    estate.rows += [(f"{name}2", x, y - 16) for name, x, y in estate.rows]
    problem = estate.problem(
        days="Mon-Tue", each_side="all", shift="8h", visits=[{"ways": "Row 0", "days": "Mon"}]
    )
    names = {
        number: "Mon-1" if task.customers[0].id < "3" else "Tue-1"
        for number, task in enumerate(problem.tasks)
    }
    rounds = carptif.Rounds(problem, names, iterations=500)
    after = rounds.move(rounds.tasks_on("Row 1")[:1], "Tue-1", time_limit=0.05)
    assert len(moved(rounds.plan, after.plan)) == 8
    carptif.check(problem, after.plan)
    with pytest.raises(carptif.InputError, match="no visit that may fall on Tue"):
        rounds.move(rounds.tasks_on("Row 0"), "Tue-1")


def test_slips_are_named(rounds, estate):
    for slip, said in [
        (lambda: rounds.tasks_on("Rwo 6"), "did you mean"),
        (lambda: rounds.move([10**6], "1"), "no task 1000000"),
        (lambda: rounds.resequence(["9"]), "no round '9'"),
        (lambda: carptif.Rounds(estate.problem()), "has no current rounds"),
        (lambda: carptif.Rounds("town.toml"), "problem is 'town.toml'; give a Problem"),
        (lambda: carptif.Rounds(rounds.problem, 7), "current is 7"),
        (lambda: rounds.tasks_on(6), "street is 6"),
        (lambda: rounds.move("Row 6", "1"), "tasks is 'Row 6'"),
        (lambda: rounds.move([0.5], "1"), "is 0.5; give a whole number"),
        (lambda: rounds.move([0], 1), "to is 1"),
        (lambda: rounds.move([0], "New", day="Mon"), "day is 'Mon'"),
        (lambda: rounds.resequence(3), "names is 3"),
        (lambda: rounds.complete(time_limit=-1), "time_limit is -1"),
    ]:
        with pytest.raises(carptif.InputError, match=said):
            slip()
