"""Plans for a week, written by hand."""

from dataclasses import replace

import pytest

import carptif
from carptif import CheckError, Facility, InputError, Link, Plan, Problem, Route, Step, Task, Truck, Week

PROBLEM = Problem(
    links=[Link(0, 1, cost=1), Link(0, 2, cost=1)],
    tasks=[
        Task(link=0, service=2, demand=1, frequency=2),
        Task(link=1, service=2, demand=1, direction="forward"),
        Task(link=1, service=2, demand=1, direction="backward"),
    ],
    depot=0,
    capacity=5,
    vehicles=1,
    week=Week(range(5)),
)


def route(day, link, there="service", back="travel"):
    steps = (
        Step(kind=there, start=0, end=link + 1, link=link),
        Step(kind=back, start=link + 1, end=0, link=link),
        Step(kind="unload", start=0, end=0),
    )
    return Route(cost=2 + [there, back].count("service"), steps=steps, day=day)


def plan(*routes):
    return Plan(cost=sum(one.cost for one in routes), routes=routes)


KERBS = route(2, 1, back="service")
VALID = plan(route(0, 0), KERBS, route(3, 0))


def with_task(**changes):
    return replace(PROBLEM, tasks=(replace(PROBLEM.tasks[0], **changes), *PROBLEM.tasks[1:]))


@pytest.mark.parametrize("days", [(0, 3), (1, 4), (0, 4)])
def test_each_even_pattern_passes(days):
    carptif.check(PROBLEM, plan(KERBS, *(route(day, 0) for day in days)))


@pytest.mark.parametrize(
    ("broken", "fault"),
    [
        (plan(route(0, 0), KERBS), "link 0 .* is serviced on Mon, but needs 2 visits"),
        (plan(route(0, 0), route(3, 0)), "link 1 .* is not serviced"),
        (
            plan(route(1, 0), route(3, 0), KERBS),
            "on Tue, Thu, which is not evenly spaced, as Mon, Thu would be",
        ),
        (plan(*VALID.routes, route(4, 0)), "link 0 is serviced too often"),
        (plan(route(0, 0), route(0, 0), KERBS), "link 0 is serviced too often"),
        (
            plan(route(0, 0), route(3, 0), replace(KERBS, day=3)),
            "2 routes on Thursday, but there are 1 vehicles",
        ),
        (
            plan(route(0, 0), route(3, 0), route(1, 1), route(2, 1, "travel", "service")),
            "on Wed, but its other pass on Tue; both kerbs",
        ),
        (plan(route(None, 0)), "route 1 has no day; give one from 0 to 4"),
        (plan(route(5, 0)), "route 1 has day 5"),
        (replace(VALID, week=Week(range(6))), "its week is not the problem's"),
    ],
)
def test_a_broken_week_is_refused(broken, fault):
    with pytest.raises(CheckError, match=fault):
        carptif.check(PROBLEM, broken)


def test_a_kinds_count_is_for_each_day():
    problem = replace(PROBLEM, vehicles=None, trucks=[Truck(name="van", count=1)])
    carptif.check(problem, VALID)
    with pytest.raises(CheckError, match="2 routes for truck van on Monday, but its count is 1"):
        carptif.check(problem, plan(route(0, 0), route(3, 0), replace(KERBS, day=0)))


@pytest.mark.parametrize(
    ("problem", "fault"),
    [
        (
            with_task(days=(0, 1)),
            "route 3, step 1: services link 0 .* on Thursday, which is not one of its days",
        ),
        (
            replace(PROBLEM, links=(PROBLEM.links[0], Link(0, 2, cost=1, days=[0, 1]))),
            "route 2, step 1: enters .* on Wednesday",
        ),
        (
            replace(PROBLEM, facilities=[Facility(0, days=[0, 2]), 1]),
            "route 3, step 3: unloads .* on Thursday",
        ),
        (
            replace(PROBLEM, facilities=[Facility(0, day_windows=[(), (), [(0, 3)], (), ()])]),
            "route 2, step 3: begins to unload at node 0 at 4, but the latest time for that is 3",
        ),
        (
            replace(with_task(frequency=1), week=None),
            "route 2 has day 2, but the problem has only the one day",
        ),
    ],
)
def test_each_days_own_rules_are_replayed(problem, fault):
    with pytest.raises(CheckError, match=fault):
        carptif.check(problem, VALID)


def test_fixed_days_are_as_even_as_they_can_be():
    carptif.check(with_task(days=(0, 1)), plan(route(0, 0), route(1, 0), KERBS))


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda: replace(PROBLEM, week=None), "task 0 has a frequency of 2; give the problem a week"),
        (lambda: with_task(frequency=6), "give from 1 to its 5 days"),
        (lambda: with_task(frequency=1.5), "frequency of 1.5"),
        (lambda: with_task(days=[4, 5]), "task 0 names other days than there are"),
        (lambda: with_task(day_windows=[[(0, 1)]]), "task 0 names other days than there are"),
        (lambda: replace(PROBLEM, facilities=[Facility(0, days=[0])]), "no facility is open on day 1"),
        (lambda: Week([7]), "whole numbers from 0 to 6"),
        (lambda: Week("Mon"), "whole numbers"),
        (lambda: Week([]), "give from 1 to 32"),
    ],
)
def test_a_week_that_cannot_be_is_refused(make, fault):
    with pytest.raises(InputError, match=fault):
        make()
