"""The checker on a plan written by hand, under one rule after another."""

from dataclasses import replace

import pytest

import carptif
from carptif import Break, Facility, Link, Plan, Problem, Route, Step, Task, Truck, Turns

PROBLEM = Problem(
    links=[Link(0, 1, 10, metres=500), Link(1, 2, 10, metres=500), Link(2, 0, 10, metres=1000)],
    tasks=[Task(link=0, service=20, demand=2), Task(link=1, service=20, demand=3, windows=[(130, 135)])],
    depot=1,
    facilities=[Facility(2, windows=[(100, 170)], unload=5)],
    capacity=1,
    start=100,
    breaks=[Break(length=15, between=(140, 160))],
    trucks=[
        Truck(),
        Truck(
            name="big",
            count=1,
            depot=0,
            capacity=5,
            shift=80,
            cost_per_day=7,
            cost_per_hour=3600,
            cost_per_km=2,
        ),
    ],
)
STEPS = (
    Step(kind="service", start=0, end=1, link=0, cost=20),
    Step(kind="wait", start=1, end=1, cost=10),
    Step(kind="service", start=1, end=2, link=1, cost=20),
    Step(kind="break", start=2, end=2, cost=15),
    Step(kind="unload", start=2, end=2, cost=5),
    Step(kind="travel", start=2, end=0, link=2, cost=10),
)
MONEY = 7 + 80 + 2 * 2


def plan_of(steps=STEPS, **changes):
    route = replace(Route(cost=MONEY, steps=tuple(steps), truck=1, money=MONEY), **changes)
    return Plan(cost=route.cost, routes=(route,))


def with_truck(**changes):
    return replace(PROBLEM, trucks=[PROBLEM.trucks[0], replace(PROBLEM.trucks[1], **changes)])


def with_hours(link, hours):
    links = list(PROBLEM.links)
    links[link] = replace(links[link], hours=hours)
    return replace(PROBLEM, links=links)


def test_it_passes_in_full_and_with_no_step_costs_or_waits():
    carptif.check(PROBLEM, plan_of())
    carptif.check(
        PROBLEM, plan_of([replace(step, cost=0) for step in STEPS if step.kind != "wait"], money=None)
    )
    carptif.check(with_hours(2, (170, 180)), plan_of())
    carptif.check(replace(PROBLEM, breaks=[*PROBLEM.breaks, Break(length=9, between=(170, 180))]), plan_of())
    carptif.check(replace(PROBLEM, breaks=[*PROBLEM.breaks, Break(length=9, between=(50, 100))]), plan_of())


@pytest.mark.parametrize(
    ("problem", "fault"),
    [
        (with_truck(capacity=4), "load 5 is over the capacity of 4"),
        (with_truck(day_capacity=4), "over the day_capacity of 4"),
        (with_truck(day_tasks=1), "more than its day_tasks of 1"),
        (with_truck(count=0), "1 routes for truck big, but its count is 0"),
        (with_truck(shift=79), "takes 80, over the shift of 79"),
        (with_truck(back_by=179), "home at 180, after 179"),
        (with_truck(depot=2), "jumps from node 2"),
        (with_truck(start=106), "services link 1 .* at 136, but the latest time for that is 135"),
        (with_truck(start=99), "services link 1 .* at 129, but may not until 130"),
        (with_truck(closed={2}), "drives link 2, which is closed to it"),
        (with_truck(turns=Turns(banned={(0, 2)})), "banned turn at node 1"),
        (with_truck(cost_per_km=3), "states cost 91, but .* 93"),
        (with_hours(2, (171, 200)), "enters .* at 170, but may not until 171"),
        (with_hours(2, (100, 179)), "enters .* at 170, but the latest time for that is 169"),
        (with_hours(1, (100, 149)), "enters .* at 130, but the latest time for that is 129"),
        (
            replace(PROBLEM, facilities=[Facility(2, windows=[(100, 164)], unload=5)]),
            "unload at node 2 at 165",
        ),
        (replace(PROBLEM, facilities=[Facility(2, unload=4)]), "states cost 91, but .* 90"),
        (replace(PROBLEM, facilities=[]), "unloads at node 2, which is no facility"),
        (replace(PROBLEM, breaks=[Break(length=15, between=(140, 149))]), "begins a break at 150"),
        (
            replace(PROBLEM, breaks=[Break(length=15, between=(151, 160))]),
            "break at 150, but may not until 151",
        ),
        (
            replace(PROBLEM, breaks=[*PROBLEM.breaks, Break(length=9, between=(170, 179))]),
            "out after 179 with no break",
        ),
        (replace(PROBLEM, breaks=[]), "a break that is not due"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_rule_is_replayed(problem, fault):
    with pytest.raises(carptif.CheckError, match=fault):
        carptif.check(problem, plan_of())


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (plan_of(truck=2), "has truck 2"),
        (plan_of(truck=None), "has truck None"),
        (plan_of(money=MONEY - 1), "states money 90, but that is 91"),
        (plan_of(start=101), "sets off at 101, not 100"),
        (plan_of([*STEPS[:3], replace(STEPS[3], cost=14), *STEPS[4:]]), "states cost 14, but that is 15"),
        (plan_of([*STEPS[:3], *STEPS[4:]]), "out after 160 with no break"),
        (plan_of([*STEPS, Step(kind="wait", start=0, end=0, cost=-9)]), "waits for -9"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_route_says_of_itself_is_not_trusted(plan, fault):
    with pytest.raises(carptif.CheckError, match=fault):
        carptif.check(PROBLEM, plan)
