"""Plans that swap trips."""

from dataclasses import replace

import numpy as np
import pytest

import carptif
from carptif.graph.solution import GO_HOME, UNLOAD, Solution
from carptif.solvers.goal import Goal
from carptif.solvers.params.annealing import POPULATION
from carptif.solvers.route_first import first_solution
from carptif.solvers.search import population
from carptif.solvers.search.crossing import crossed, fitting_trips
from carptif.tables.task_graph import parts_of
from tests.oracles import random_problem


def trips_of(solution):
    return [frozenset(tour // 2) for tour in solution.trip_tours()]


@pytest.mark.parametrize("seed", range(6))
def test_a_child_has_every_task_once_the_given_trips_and_no_more_routes(seed):
    _, tables = parts_of(
        carptif.TaskGraph(replace(random_problem(seed, 60, limited=False), shift=120, capacity=40))
    )
    first, second = (first_solution(tables, Goal("fleet"), "optimal", one) for one in (1, 2))
    given = second.trip_tours()[1:4]
    child, is_changed = crossed(tables, first, given)
    assert sorted(child.tour // 2) == list(range(60))
    assert all(any(trip >= set(tour // 2) for trip in trips_of(child)) for tour in given)
    assert child.cuts[-1] == GO_HOME
    assert child.routes <= first.routes
    assert {tuple(route.tour) for route in child.part(~is_changed).apart()} <= {
        tuple(one.tour) for one in first.apart()
    }


@pytest.mark.parametrize("seed", range(8))
def test_a_group_of_trips_has_no_loose_end_where_it_need_not(seed):
    """The parents share their first trip, and differ within each later pair of trips."""
    cuts = np.array([*[0, 0, 0, UNLOAD] * 8, 0, 0, 0, GO_HOME])
    ours, theirs = np.arange(36), [0, 1, 2, 3, *(4 + np.arange(32).reshape(4, 4, 2).swapaxes(1, 2).ravel())]
    routings = (Solution(2 * np.array(tasks), cuts, 0) for tasks in (ours, theirs))
    group = np.concatenate(fitting_trips(*routings, np.random.default_rng(seed))) // 2
    assert sorted(group) in [list(range(first, first + 8)) for first in range(4, 36, 8)]


@pytest.fixture
def hasty(monkeypatch):
    """So that a budget of a second has room for a population."""
    quick = POPULATION._replace(sweeps_a_trip=0, least_sweeps=3, child_sweeps=1)
    monkeypatch.setattr(population, "POPULATION", quick)


@pytest.mark.parametrize("workers", [1, 2])
def test_breeding_keeps_the_limits_improves_on_its_founders_and_can_be_repeated(hasty, workers):
    problem, seen = replace(random_problem(3, 300, limited=False), shift=200, capacity=60), []
    options = {"iterations": 60_000, "workers": workers, "objective": "cost"}
    plan = carptif.solve(problem, callback=seen.append, **options)
    founded, bred = (
        min(one.cost for one in seen if one.done <= share) for share in (POPULATION.founding, 0.95)
    )
    assert plan.cost <= bred < founded
    assert carptif.solve(problem, **options) == plan


def test_plans_that_do_not_breed_well_leave_the_rest_to_one_long_run(hasty, monkeypatch):
    children = []
    monkeypatch.setattr(population, "_child", lambda *parents: children.append(parents))
    problem, seen = replace(random_problem(3, 300, limited=False), shift=200, capacity=60), []
    plan = carptif.solve(problem, callback=seen.append, iterations=60_000, workers=1, objective="cost")
    assert len(children) == POPULATION.trial_children
    assert seen[-1].done == 1
    assert plan.cost < min(one.cost for one in seen if one.done <= POPULATION.founding)
