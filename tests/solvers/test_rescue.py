"""A plan is found whenever unlimited trucks make one certain, and what is given up on the way is said."""

import random
from dataclasses import replace

import numpy as np
import pytest

import carptif
from carptif import Facility, Link, Problem, Task, Truck, Week
from carptif.graph.solution import join, one_route
from carptif.solvers.phases import reroute
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.steps import make_plan
from tests.maps import grid, lat_lon

# Whole, territories, districts and a city's territories.
DRIVERS = [
    {"territories": territories, "district_size": size}
    for size in (None, 12)
    for territories in (False, True)
]


def tight_town(folder, seed, days):
    """Short shifts with a break, a tip that shuts early on Thursday, and windows; one big truck, and any small."""
    draw, town = random.Random(seed), grid(folder, 5, 5, spacing=200)
    lines = ["lat,lon,kg,seconds,slot"]
    for x, y in ((x, y) for x in range(100, 800, 200) for y in range(5, 900, 200)):
        slot = draw.choice(["", "", "06:10-06:30", "07:20-07:35"])
        lines.append("{},{},{},120,{}".format(*lat_lon(x, y), draw.choice([100, 300, 900]), slot))
    (file := folder / "customers.csv").write_text("\n".join(lines), "utf-8")
    hours = "Mon-Fri 06:00-08:00; Thu 06:00-07:20" if days else "06:00-08:00"
    return carptif.from_osm(
        town.save(),
        depot=lat_lon(0, 0),
        facilities=[{"at": lat_lon(0, 0), "open": hours}],
        customers=file,
        columns={"window": "slot"},
        shift="2h",
        unload="5min",
        days=days,
        cost_per_day=200,
        breaks=[{"length": "20min", "between": "06:45-07:00"}],
        trucks=[{"name": "big", "capacity": 2000, "count": 1}, {"name": "small", "capacity": 1000}],
    )


@pytest.mark.parametrize("driver", DRIVERS, ids=str)
@pytest.mark.parametrize(("days", "iterations"), [(None, 0), ("Tue,Thu", 30)])
def test_every_driver_finds_a_plan_when_small_trucks_are_unlimited(tmp_path, days, driver, iterations):
    problem = tight_town(tmp_path, iterations, days)
    plan = carptif.solve(problem, iterations=iterations, workers=1, **driver)
    carptif.check(problem, plan)
    assert sum(len(step.customers) for route in plan.routes for step in route.steps) == 20


def test_a_search_that_is_stopped_at_once_still_gives_a_plan(tmp_path):
    problem = tight_town(tmp_path, 1, "Tue,Thu")
    carptif.check(problem, carptif.solve(problem, time_limit=60, workers=1, callback=lambda _: True))


def star(tasks, **rules):
    """A spoke of cost 10 for each task."""
    links = [Link(0, spoke + 1, cost=10) for spoke in range(len(tasks))]
    own = [Task(link=spoke, service=10, **{"demand": 1, **task}) for spoke, task in enumerate(tasks)]
    return Problem(links=links, tasks=own, depot=0, capacity=5, **rules)


def repaired_plan(network, nearest):
    plan = make_plan(network, reroute.repaired(network, network.fleet, nearest), {})
    carptif.check(network.problem, plan)
    return plan


def test_repair_needs_no_search_and_moves_a_visit_to_a_day_that_has_time(monkeypatch):
    def unsearched(tables, start):
        return start or reroute.costed(tables, one_route(2 * np.arange(len(tables.service))).driven_by([0]))

    monkeypatch.setattr(reroute, "_searched", unsearched)
    tip = Facility(0, day_windows=[[(0, 40)], [(0, 200)]])
    problem = star([{"windows": [(100, 105)]}] * 3, facilities=[tip], week=Week([0, 1]))
    plan = repaired_plan(ProblemData(problem), one_route(2 * np.arange(3)).driven_by([0]).on(0))
    assert [route.day for route in plan.routes] == [1, 1, 1]


def test_repair_frees_the_one_big_truck_for_the_load_that_only_it_holds():
    trucks = [Truck(name="big", count=1), Truck(name="small", capacity=1)]
    network = ProblemData(star([{}, {"demand": 5}], trucks=trucks, shift=25))
    big, small = (network.fleet.trucks.index([truck]) for truck in (0, 1))
    nearest = join([one_route(np.array([0])).driven_by([big]), one_route(np.array([2])).driven_by([small])])
    assert {(route.truck, route.demand) for route in repaired_plan(network, nearest).routes} == {
        (0, 5),
        (1, 1),
    }


def test_just_enough_vehicles_give_a_plan_however_short_the_search(tmp_path):
    problem = grid(tmp_path, 6, 6).problem(shift="64min", capacity=1000, unload="5min")
    few, many = (len(carptif.solve(problem, iterations=count, workers=1).routes) for count in (10_000, 0))
    assert few < many
    assert len(carptif.solve(replace(problem, vehicles=few), iterations=0, workers=1).routes) == few


@pytest.mark.parametrize("size", [None, 12])
@pytest.mark.parametrize("days", [None, "Mon,Thu"])
def test_with_no_shift_limit_the_want_of_territories_is_said(tmp_path, size, days):
    problem = replace(grid(tmp_path, 5, 5).problem(capacity=500, days=days), shift=None)
    for territories in True, False:
        plan = carptif.solve(problem, iterations=50, workers=1, district_size=size, territories=territories)
        assert any("No territories" in warning for warning in plan.context.warnings) == territories


@pytest.mark.parametrize(("services", "is_said"), [((80, 10), True), ((80, 75), False)])
def test_shifts_that_cannot_be_balanced_are_said(services, is_said):
    problem = star([{}, {}], shift=100)
    tasks = [replace(task, service=time) for task, time in zip(problem.tasks, services, strict=True)]
    plan = carptif.solve(replace(problem, tasks=tasks), iterations=50, workers=1, balance=True)
    assert any("could not be balanced" in warning for warning in plan.context.warnings) == is_said
