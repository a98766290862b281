"""The natural order: its price against the definition, and what it does to a plan."""

import json
from itertools import pairwise

import numpy as np
import pytest

import carptif
from carptif.graph.solution import Solution
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import compactness_of
from carptif.solvers.objective.order import order_of
from carptif.solvers.params.moves import ORDER
from carptif.solvers.phases.construct import first_for_fleet
from carptif.solvers.route_first import first_solution
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, priced
from carptif.tables.tabulate import whole_tables
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.steps import make_plan
from tests.checkers.measure_driving import measure
from tests.estate import order_of as order_in
from tests.maps import grid

SLOW = {"seconds_per_household": 40, "unload": "5min", "facilities": [9]}


def ramp(seconds, between):
    return min(1, max(0, (seconds - between[0]) / (between[1] - between[0])))


def by_definition(problem, plan):
    """The penalty in seconds, from the plan's own clock. On a grid of 100 m, passes are near only if they meet."""
    total = 0
    for route in plan.routes:
        clock, timed = 0, []
        for step in route.steps:
            clock += step.cost
            if step.kind == "service":
                timed.append((clock - problem.tasks[step.task].service, clock, step))
        for street in {step.street for *_, step in timed}:
            own = [one for one in timed if one[2].street == street]
            gaps = [ramp(later[0] - first[1], ORDER.unfinished_after) for first, later in pairwise(own)]
            total += ORDER.unfinished * max(gaps, default=0) + ORDER.each_gap * sum(gaps)
        again = [
            max(
                ramp(begins - ends, ORDER.return_after)
                for _, ends, other in timed
                if {other.start, other.end} & {step.start, step.end}
            )
            for begins, _, step in timed
        ]
        total += sum(
            ORDER.a_return * max(0, now - was) + ORDER.each_pass * now for was, now in pairwise([0, *again])
        )
    return total


@pytest.mark.parametrize("seed", range(3))
def test_the_penalty_is_that_of_the_plans_own_clock(tmp_path, seed):
    problem = grid(tmp_path, 6, 6).problem(capacity=1500, shift="3h", u_turn_penalty=0, **SLOW)
    data = ProblemData(problem)
    tables = whole_tables(data, 1)
    solution = first_solution(tables, Goal("fleet"), "optimal", seed)
    wanted = by_definition(problem, make_plan(data, solution, {}))
    assert wanted > 500
    assert order_of(data).penalty(tables, solution) / data.time.factor == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("trucks", [None, [{"name": "big"}, {"name": "small", "capacity": 900}]])
@pytest.mark.parametrize("heat", [3, 0.2])
def test_the_search_keeps_cost_and_penalty_true_through_moves_that_it_undoes(tmp_path, trucks, heat):
    data = ProblemData(grid(tmp_path, 7, 7).problem(capacity=1500, shift="3h", trucks=trucks, **SLOW))
    tables, goal = whole_tables(data, 1), Goal("fleet")
    compactness = compactness_of(data, 3)._replace(order=order_of(data))
    start = first_for_fleet(tables, goal, 1) if trucks else first_solution(tables, goal, "optimal", 1)
    annealer = Annealer(
        tables, goal, Budget(None, 3000), 1, 1, priced(tables, start, compactness), compactness
    )
    annealer.run(annealer.best, Limits(start.routes, tables.shift), until=1, heat=heat)
    found: Solution = annealer.current
    true = priced(tables, costed(tables, found), compactness)
    assert sorted(found.tour // 2) == list(range(len(data.service)))
    assert (found.cost, found.shape_penalty) == (
        true.cost,
        pytest.approx(true.shape_penalty, rel=1e-6, abs=2),
    )
    assert not np.array_equal(found.tour, start.tour)


def measured(town, plan):
    carptif.write_plan(plan, path := town.path.with_name("plan.json"))
    return measure(town.path, json.loads(path.read_text("utf-8")))


@pytest.mark.parametrize("options", [{"shift": "12h"}, {"shift": "5h"}, {"shift": "5h", "days": "Mon-Tue"}])
def test_territories_come_with_fewer_returns_and_no_more_trucks(tmp_path, options):
    """The town is tested as one round, as several, and as a week. Its passes are 50 m long."""
    town = grid(tmp_path, 12, 12, spacing=50)
    problem = town.problem(**SLOW, **options)
    plain, natural = (
        measured(town, carptif.solve(problem, territories=on, iterations=30_000, workers=1))
        for on in (False, True)
    )
    assert natural["rounds"] <= plain["rounds"]
    assert natural["returns"] < 0.75 * plain["returns"]
    assert natural["hours"] < 1.05 * plain["hours"]


def test_replanning_keeps_the_order_of_rounds_that_it_does_not_touch(tmp_path):
    town = grid(tmp_path, 8, 8)
    old = carptif.solve(town.problem(shift="4h", **SLOW), territories=False, iterations=3000, workers=1)
    carptif.write_plan(old, tmp_path / "old.json")
    problem = town.problem(shift="4h", current=tmp_path / "old.json", **SLOW)
    new = carptif.solve(problem, max_changes=0, iterations=3000, workers=1)
    assert list(map(order_in, new.routes)) == list(map(order_in, old.routes))
