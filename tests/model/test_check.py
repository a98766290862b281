from dataclasses import replace

import pytest

import carptif
from carptif import CheckError, InputError, Link, Problem, Task
from carptif.model.turns import Turns
from tests.places import WORKED


@pytest.fixture
def worked():
    problem = carptif.read(WORKED)
    return problem, carptif.split(carptif.TaskGraph(problem), [0, 2, 4, 10, 6, 8])


def with_steps(plan, change):
    first = plan.routes[0]
    return replace(plan, routes=(replace(first, steps=tuple(change(list(first.steps)))), *plan.routes[1:]))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda steps: steps[1:], "step 1: jumps"),
        (lambda steps: steps[:-1], "end at the depot"),
        (lambda steps: [step for step in steps if step.kind != "unload"], "over the capacity"),
        (lambda steps: [replace(steps[0], kind="unload", end=1), *steps], "no facility"),
        (lambda steps: [replace(steps[0], link=99), *steps[1:]], "no link 99"),
        (lambda steps: [replace(steps[0], link=2), *steps[1:]], "does not run from"),
        (lambda steps: [replace(steps[0], link=9, end=8), *steps[1:]], "wrong way"),
        (lambda steps: [steps[0], replace(steps[0], start=2, end=1), *steps], "too often"),
        (lambda steps: [replace(steps[0], kind="travel"), *steps[1:]], "states cost"),
    ],
)
def test_a_broken_step_is_named(worked, change, fault):
    with pytest.raises(CheckError, match=fault):
        carptif.check(worked[0], with_steps(worked[1], change))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"shift": 35}, "over the shift"),
        ({"vehicles": 1}, "2 routes"),
        ({"turns": Turns(banned=frozenset({(0, 2)}))}, "banned turn at node 2"),
        ({"turns": Turns(banned=frozenset({(0, 2, 10)}))}, "banned turn at node 3"),
    ],
)
def test_a_stricter_problem_fails_the_plan(worked, change, fault):
    with pytest.raises(CheckError, match=fault):
        carptif.check(replace(worked[0], **change), worked[1])


def test_a_missing_route_or_wrong_total_fails(worked):
    problem, plan = worked
    with pytest.raises(CheckError, match="is not serviced"):
        carptif.check(problem, replace(plan, routes=plan.routes[:1]))
    with pytest.raises(CheckError, match="the plan states cost 54"):
        carptif.check(problem, replace(plan, cost=54))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"capacity": 0}, "capacity is 0"),
        ({"depot": 9}, "depot is node 9"),
        ({"facilities": [7]}, "facility is node 7"),
        ({"tasks": [Task(link=1)]}, "on link 1"),
        ({"tasks": [Task(link=0, demand=float("nan"))]}, "demand of task 0"),
        ({"links": [Link(0, 1, -1)]}, "cost of link 0"),
    ],
)
def test_a_problem_refuses_nonsense(change, fault):
    with pytest.raises(InputError, match=fault):
        Problem(**{"links": [Link(0, 1, 1)], "tasks": [], "depot": 0, "capacity": 1} | change)
