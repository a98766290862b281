"""However bad the rounds, they can be shown, and replanning them gives a plan that passes the check."""

import numpy as np
import pytest

import carptif
from tests.maps import grid, lat_lon

CLOCK = {
    "breaks": {"length": "10min", "between": "06:30-07:00"},
    "avoid": {"ways": "Row 2", "between": "06:00-07:00"},
    "facilities": [{"at": lat_lon(1000, 600), "open": "06:20-07:50"}],
}
FLEET = {
    "trucks": [{"name": "big", "count": 2}, {"name": "small", "count": 3, "capacity": 500, "width": 2.0}]
}
WEEK = {"days": "Mon-Wed", "visits": [{"ways": "Row 1", "frequency": 2}, {"ways": "Column 3", "days": "Tue"}]}
RULES = {"plain": {}, "clock": CLOCK, "fleet": FLEET, "week": WEEK, "all": CLOCK | FLEET | WEEK}


@pytest.fixture(scope="module", params=RULES)
def problem(request, tmp_path_factory):
    """One lane is too narrow for a big truck, and one is shut until seven."""
    town = grid(tmp_path_factory.mktemp("any"), 6, 4, spacing=200)
    town.way(24, town.point(1300, 600), name="Narrow Lane", maxwidth="2.2")
    if "avoid" in (rules := RULES[request.param]):
        town.way(19, town.point(-300, 600), name="Late Lane", vehicle__conditional="no @ (00:00-07:00)")
    return carptif.from_osm(town.save(), depot=lat_lon(0, 0), shift="2h", capacity=1500, unload=300, **rules)


def is_valid(rounds):
    try:
        carptif.check(rounds.problem, rounds.plan)
    except carptif.CheckError:
        return False
    return True


@pytest.mark.parametrize("count", [1, 3, 7])
def test_random_rounds_are_shown_and_mended(problem, count):
    generator, days = np.random.default_rng(count), ["Mon-", "Tue-", "Wed-"] if problem.week else [""]
    names = [f"{days[number % len(days)]}{number + 1}" for number in range(count)]
    given = {task: str(generator.choice(names)) for task in range(len(problem.tasks) - 2)}
    rounds = carptif.Rounds(problem, given, iterations=500, workers=1).complete(time_limit=0)
    assert is_valid(rounds) == (not rounds.faults)
    for route in rounds.plan.routes[:3]:
        streets = ["Row 0", *["Narrow Lane"] * bool(problem.trucks and problem.trucks[0].name)]
        moved = rounds.move(
            [task for street in streets for task in rounds.tasks_on(street)], route.name, time_limit=0
        )
        assert is_valid(moved) == (not moved.faults)
    carptif.check(problem, moved.improve(iterations=4000, workers=1))


def test_the_last_resort_alone_mends_any_rounds_and_keeps_the_sound_ones(problem, monkeypatch):
    """No small change succeeds here, as happens by ill luck with few iterations."""
    monkeypatch.setattr("carptif.solvers.replan.mend._try", lambda *_: False)
    day = "Mon-" if problem.week else ""
    sound = carptif.Rounds(problem, {0: "A"}, iterations=0).tasks_on("Column 0")
    given = {task: f"{day}{1 if task in sound else 2}" for task in range(len(problem.tasks))}
    rounds = carptif.Rounds(problem, given, iterations=500, workers=1)
    assert f"{day}2" in rounds.faults
    plan = rounds.improve(iterations=500, workers=1, max_changes=0)
    carptif.check(problem, plan)
    if not any(truck.count for truck in problem.trucks):
        kept = next(route for route in plan.routes if route.name == f"{day}1")
        assert {step.task for step in kept.steps if step.kind == "service"} == set(sound)
