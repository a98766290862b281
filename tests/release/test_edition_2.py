"""Plans of map edition 2. All turn round where Big Road is clipped, and those for `school` leave a lane unserved."""

from dataclasses import replace

import pytest

import carptif
from tests.maps import passes, services
from tests.places import SAMPLES

FOLDER = SAMPLES / "edition-2"
NAMES = [f"{town}-{kind}" for town in ("edge", "school") for kind in ("day", "week", "fleet")]


def stored(name, **options):
    return carptif.read(FOLDER / f"{name}.toml", **options), carptif.read_plan(FOLDER / f"{name}.json")


def rows_in(plan):
    return sorted(customer.row for step in services(plan) for customer in step.customers)


ALL_BUT_BIG_ROAD = [2, 4, 5, 6, 7, 8]


@pytest.mark.parametrize("name", NAMES)
def test_it_passes_with_a_word_about_the_turn(name, caplog):
    problem, plan = stored(name)
    assert passes(plan, 10, 11, 10)
    carptif.check(problem, plan)
    assert "turns round where the extract ends on Big Road" in caplog.text
    assert ("matched by OSM nodes" in caplog.text) == name.startswith("school")


@pytest.mark.parametrize("name", NAMES)
def test_it_is_still_checked(name):
    problem, plan = stored(name)
    with pytest.raises(carptif.CheckError):
        carptif.check(problem, replace(plan, context=replace(plan.context, edition=3)))
    with pytest.raises(carptif.CheckError):
        carptif.check(problem, replace(plan, routes=plan.routes[1:], cost=plan.cost - plan.routes[0].cost))


def test_so_does_one_of_edition_1():
    problem, plan = stored("edge-day")
    carptif.check(problem, plan := replace(plan, context=replace(plan.context, edition=1)))
    assert rows_in(carptif.solve(problem, initial=plan, iterations=0, workers=1)) == ALL_BUT_BIG_ROAD


@pytest.mark.parametrize("name", NAMES)
def test_it_is_a_start(name):
    problem, plan = stored(name)
    if name == "school-week":
        with pytest.raises(carptif.InputError, match="Give it as --current"):
            carptif.solve(problem, initial=plan, iterations=50, workers=1)
        return
    today = carptif.solve(problem, initial=plan, iterations=50, workers=1)
    assert rows_in(today) == ALL_BUT_BIG_ROAD
    assert not passes(today, 10, 11)


@pytest.mark.parametrize("name", NAMES)
def test_it_gives_the_current_rounds(name):
    problem, _ = stored(name, current=FOLDER / f"{name}.json")
    assert rows_in(carptif.solve(problem, iterations=50, workers=1)) == ALL_BUT_BIG_ROAD


def test_a_plan_of_edition_3_passes():
    plan = carptif.read_plan(SAMPLES / "plan-1-edition-3.json")
    assert plan.context.edition == 3
    carptif.check(stored("edge-day")[0], plan)
