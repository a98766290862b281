from dataclasses import replace

import pytest

import carptif
from carptif import CheckError, InputError, Link, Problem, Task
from carptif.checking.check import replay
from carptif.model.turns import Turns
from tests.places import SAMPLES, WORKED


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


def with_service(plan, **changes):
    def change(steps):
        at = next(at for at, step in enumerate(steps) if step.customers)
        return [*steps[:at], replace(steps[at], **changes), *steps[at + 1 :]]

    return with_steps(plan, change)


def with_unload(plan, **changes):
    return with_steps(
        plan, lambda steps: [replace(one, **changes) if one.kind == "unload" else one for one in steps]
    )


def with_costs_moved(plan):
    return with_steps(plan, lambda steps: [replace(steps[0], cost=steps[0].cost + 60), *with_less(steps[1:])])


def with_less(steps):
    at = next(at for at, step in enumerate(steps) if step.cost > 60 and step.kind == "service")
    return [*steps[:at], replace(steps[at], cost=steps[at].cost - 60), *steps[at + 1 :]]


@pytest.mark.parametrize("of_the_release", [False, True])
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (with_costs_moved, "step 1: it states cost"),
        (lambda plan: with_service(plan, quantity=1), "states quantity 1 kg "),
        (lambda plan: with_unload(plan, quantity=1), "states quantity 1 kg "),
        (lambda plan: with_service(plan, customers=()), "misstates its customers|the customer in row"),
        (lambda plan: with_service(plan, points=((5.1, 52.1), (5.2, 52.2))), "misstates its points"),
        (lambda plan: with_service(plan, points=()), "misstates its points"),
        (lambda plan: replace(plan, unserved=()), "Manor Drive.* does not list it|customer in row 46"),
        (lambda plan: replace(plan, unserved=plan.unserved * 2), "lists Manor Drive|customer in row 46"),
        (lambda plan: replace(plan, context=replace(plan.context, sites=())), "sites|no facility"),
    ],
)
def test_what_a_plan_on_a_map_states_is_verified(town, town_plan, of_the_release, change, fault):
    plan = carptif.read_plan(SAMPLES / "plan-1-town.json") if of_the_release else town_plan
    with pytest.raises(CheckError, match=fault):
        carptif.check(town, change(plan))


def test_a_minimal_plan_works_on_a_map_and_comes_back_whole(town, town_plan, tmp_path):
    def bare(step):
        return carptif.Step(kind=step.kind, start=step.start, end=step.end, link=step.link)

    routes = tuple(replace(route, steps=tuple(map(bare, route.steps))) for route in town_plan.routes)
    minimal = carptif.Plan(cost=town_plan.cost, routes=routes)
    carptif.check(town, minimal)
    assert carptif.write_report(minimal, tmp_path)["report.html"].exists()
    whole = [one.route for one in replay(town, minimal)]
    carptif.check(town, replace(town_plan, routes=tuple(whole)))
    assert carptif.solve(town, initial=minimal, iterations=0).cost <= town_plan.cost + 1e-6
