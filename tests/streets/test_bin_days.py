"""Another stream's plan settles the choice that a customer's own days leave."""

import pytest

import carptif
from tests.maps import grid, lat_lon


def days_by_row(plan):
    return {one.row: route.day for route in plan.routes for step in route.steps for one in step.customers}


@pytest.mark.parametrize(
    ("cells", "week"),
    [("Fri,", {"days": "Mon,Fri", "weeks": 2}), ("Mon & Fri,1", {"days": "Mon,Wed,Fri"})],
    ids=["the week of a fortnight", "one of two weekdays"],
)
def test_a_household_with_a_choice_of_days_has_one_bin_day(tmp_path, cells, week):
    town, draws = grid(tmp_path, 5, 4), [(x, y) for x in range(50, 400, 100) for y in range(5, 400, 100)]
    file = tmp_path / "customers.csv"
    rows = ["{},{},{},{},{}".format(*lat_lon(x, y), x, y, cells) for x, y in draws]
    file.write_text("\n".join(["lat,lon,refuse kg,paper kg,day,frequency", *rows]), "utf-8")
    refuse = town.plan(customers=file, stream="refuse", **week)
    carptif.write_plan(refuse, tmp_path / "refuse.json")
    options = {"customers": file, "stream": "paper", **week}
    problem = town.problem(days_from=tmp_path / "refuse.json", **options)
    assert days_by_row(carptif.solve(problem, iterations=400, workers=1, seed=2)) == days_by_row(refuse)

    free = (town.plan(seed=seed, **options) for seed in range(2, 12))
    other = next(plan for plan in free if days_by_row(plan) != days_by_row(refuse))
    carptif.check(problem, other)
    carptif.check(problem, carptif.solve(problem, iterations=400, workers=1, initial=other))
