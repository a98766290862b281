"""A week against brute force, and on made-up maps whose best week is known."""

import json
import random
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
import pytest

import carptif
from carptif import Link, Problem, Task, Truck, Week
from carptif.model.settings import Settings
from carptif.model.week import patterns_of
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.params.annealing import HOT
from carptif.solvers.phases.construct import construct
from carptif.solvers.phases.job import Job, run_phases
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, priced
from carptif.solvers.week.compactness import first_days, week_compactness
from carptif.tables.tabulate import whole_tables
from carptif.timetable.problem_data import ProblemData
from tests.fleet_oracle import optimum, random_fleet_problem
from tests.maps import grid, lat_lon
from tests.places import independent, published


def most_even(week, frequency, allowed):
    def squares(days):
        dates = [week.days[day] for day in days]
        return sum((b - a) ** 2 for a, b in pairwise([*dates, dates[0] + week.length]))

    every = list(combinations(allowed or range(len(week.days)), frequency))
    return [days for days in every if squares(days) == min(map(squares, every))]


@pytest.mark.parametrize(
    ("week", "frequency", "patterns"),
    [
        (Week(range(5)), 2, [(0, 3), (0, 4), (1, 4)]),
        (Week(range(5)), 3, [(0, 2, 4)]),
        (Week(range(6), 6), 3, [(0, 2, 4), (1, 3, 5)]),
        (Week([0, 2, 4, 7, 9, 11], 14), 2, [(0, 3), (1, 4), (2, 5)]),
        (Week([0, 1, 3, 4, 7, 8, 10, 11], 14), 4, [(0, 2, 4, 6), (0, 3, 4, 7), (1, 3, 5, 7)]),
    ],
)
def test_visits_are_spread_over_the_calendar_and_keep_their_weekdays(week, frequency, patterns):
    assert list(patterns_of(week, frequency, ())) == patterns


@pytest.mark.parametrize("seed", range(30))
def test_patterns_are_the_most_even_of_all_choices(seed):
    draw = random.Random(seed)
    week = Week(draw.sample(range(11), 7), 11)
    allowed = tuple(sorted(draw.sample(range(7), draw.randint(2, 7))))
    frequency = draw.randint(1, len(allowed))
    assert list(patterns_of(week, frequency, allowed)) == most_even(week, frequency, allowed)


def random_week_problem(seed):
    draw, problem = random.Random(seed), random_fleet_problem(seed, 3)
    week = draw.choice([Week(range(2), 2), Week(range(4), 4), Week([0, 2, 4])])
    count = len(week.days)

    def timed(item, may_shut):
        if item.windows and draw.random() < 0.5:
            own = [item.windows if draw.random() < 0.6 else () for _ in range(count)]
            item = replace(item, windows=(), day_windows=own)
        is_shut = may_shut and draw.random() < 0.3
        return replace(item, days=draw.sample(range(count), count - 1)) if is_shut else item

    tasks = [timed(task, may_shut=True) for task in problem.tasks]
    return replace(
        problem,
        week=week,
        tasks=[replace(task, frequency=draw.randint(1, min(2, len(task.days) or 2))) for task in tasks],
        facilities=[
            timed(one, may_shut=number > 0) if isinstance(one, carptif.Facility) else one
            for number, one in enumerate(problem.facilities)
        ],
    )


def cheapest_week(problem):
    def on(item, day):
        if isinstance(item, int):
            return item
        own = {"frequency": 1} if isinstance(item, Task) else {}
        windows = item.day_windows[day] if item.day_windows else item.windows
        return replace(item, windows=windows, day_windows=(), days=(), **own)

    @cache
    def cheapest_day(day, tasks):
        facilities = [
            on(one, day) for one in problem.facilities if day in (getattr(one, "days", ()) or [day])
        ]
        own = [on(problem.tasks[task], day) for task in tasks]
        best = optimum(replace(problem, week=None, tasks=own, facilities=facilities), "cost")
        return best[1] if best else np.inf

    return min(
        sum(
            cheapest_day(day, tuple(task for task, days in enumerate(chosen) if day in days))
            for day in range(len(problem.week.days))
        )
        for chosen in product(*(most_even(problem.week, task.frequency, task.days) for task in problem.tasks))
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_tiny_week_with_a_fleet_and_a_clock_is_the_cheapest_there_is(seed):
    problem = random_week_problem(seed)
    if (best := cheapest_week(problem)) == np.inf:
        with pytest.raises(carptif.InfeasibleError):
            carptif.solve(problem, objective="cost", iterations=3000, workers=1)
    else:
        plan = carptif.solve(problem, objective="cost", iterations=6000, workers=1, bound=True)
        assert plan.cost == pytest.approx(best, abs=0.02)
        assert 0 < plan.bound.cost <= best + 1e-9


def star(spokes, **options):
    """Each spoke takes 10 there and back, and fills a truck."""
    links = [Link(0, spoke + 1, cost=4) for spoke in range(spokes)]
    tasks = [Task(link=spoke, service=6, demand=1) for spoke in range(spokes)]
    return Problem(links=links, tasks=tasks, depot=0, capacity=1, **options)


@pytest.mark.parametrize(("spokes", "trucks"), [(5, 1), (15, 1), (20, 2), (30, 2), (35, 3)])
def test_the_fewest_trucks_come_first_and_then_even_days(spokes, trucks):
    plan = carptif.solve(star(spokes, shift=30, week=Week(range(5))), iterations=8000, workers=1)
    days = [[route for route in plan.routes if route.day == day] for day in range(5)]
    assert max(map(len, days)) == trucks
    assert [sum(route.cost for route in routes) for routes in days] == [2 * spokes] * 5


@pytest.mark.parametrize("fleet", [{"vehicles": 1}, {"trucks": [Truck(name="van", count=1)]}], ids=str)
def test_trucks_are_counted_by_the_day(fleet):
    problem = star(6, shift=20, week=Week(range(3)), **fleet)
    plan = carptif.solve(problem, objective="cost", iterations=2000, workers=1)
    assert [route.name for route in plan.routes] == ["Mon-1", "Tue-1", "Wed-1"]
    with pytest.raises(carptif.InfeasibleError, match=r"2 vehicles on one day|2 van a day would be enough"):
        carptif.solve(replace(problem, week=Week(range(2))), iterations=2000, workers=1)


def test_the_smallest_periodic_instance_gets_its_proven_optimum(tmp_path):
    path = published("periodic/Milano_020_4_0.geojson")
    plan = carptif.solve(carptif.read(path), iterations=100_000, workers=1)
    carptif.write_plan(plan, tmp_path / "plan.json")
    assert float(independent("check_points.py", path, tmp_path / "plan.json")) == plan.cost == 562


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """About 34 hours of work, with a main road whose kerbs are passes of their own."""
    streets = grid(tmp_path_factory.mktemp("week"), 21, 14, spacing=200, main_column=9)
    for y in range(13):
        for x in 1790, 1810:
            streets.point(x, 200 * y + 100, building="house")
    return streets


def week_in(town, **options):
    return town.problem(**{"days": "Mon-Fri", "shift": "4h", "capacity": 6000, **options})


def hours_by_day(plan):
    return np.bincount([route.day for route in plan.routes], [route.cost for route in plan.routes])


def days_by_link(plan):
    days = defaultdict(set)
    for route in plan.routes:
        for step in route.steps:
            days[step.link] |= {route.day} if step.kind == "service" else set()
    return {link: own for link, own in days.items() if own}


def tidiness(plan, folder, *field):
    carptif.write_plan(plan, folder / "plan.json")
    return independent("measure_rounds.py", folder / "plan.json", *field)


@pytest.mark.parametrize(
    "options",
    [{}, {"territories": False}, {"district_size": 300}, {"district_size": 150, "territories": False}],
    ids=str,
)
def test_a_towns_days_are_even_zones_with_the_fewest_trucks(town, tmp_path, options):
    plan = carptif.solve(week_in(town), iterations=60_000, workers=1, **options)
    hours = hours_by_day(plan)
    assert max(Counter(route.day for route in plan.routes).values()) == np.ceil(hours.sum() / 5 / 14_400) == 2
    assert hours.min() > 0.9 * hours.max()  # a load more or less is 8% of a day here
    assert {len(days) for days in days_by_link(plan).values()} == {1}
    assert tidiness(plan, tmp_path, "day")["pieces"] <= 1.2
    assert "territories" in options or tidiness(plan, tmp_path)["pieces"] <= 1.2


@pytest.mark.parametrize("options", [{}, {"district_size": 150}], ids=str)
def test_a_centre_twice_a_week_and_a_fixed_day_leave_the_days_even_with_a_fleet(town, options):
    visits = [
        {"area": [*lat_lon(1500, 900), *lat_lon(2300, 1500)], "frequency": 2},
        {"ways": "Row 0", "days": "Wed"},
    ]
    trucks = [{"name": "big", "count": 1, "capacity": 9000}, {"name": "small", "count": 2}]
    problem = week_in(town, visits=visits, trucks=trucks)
    plan = carptif.solve(problem, iterations=40_000, workers=1, **options)
    days, hours = days_by_link(plan), hours_by_day(plan)
    assert {tuple(days[link]) for link in days if problem.links[link].street == "Row 0"} == {(2,)}
    assert {tuple(sorted(own)) for own in days.values() if len(own) > 1} <= {(0, 3), (0, 4), (1, 4)}
    assert hours.min() > 0.9 * hours.max()


def test_a_whole_town_twice_a_week_is_shared_between_two_patterns(town):
    plan = carptif.solve(week_in(town, visits={"frequency": 2}, shift="8h"), iterations=30_000, workers=1)
    patterns = Counter(tuple(sorted(own)) for own in days_by_link(plan).values())
    assert min(patterns[0, 3], patterns[1, 4]) > 0.45 * patterns.total()


@pytest.mark.parametrize("options", [{}, {"district_size": 150}, {"territories": False}], ids=str)
def test_a_week_can_be_stopped_at_once_and_gone_on_from(town, options):
    problem = week_in(town, visits={"ways": "Column 9", "frequency": 3})
    first = carptif.solve(problem, iterations=50_000, workers=1, callback=lambda _: True, **options)
    assert first.settings["stopped_early"]
    later = carptif.solve(problem, initial=first, iterations=5000, workers=1, **options)
    assert later.cost < first.cost


def test_a_plan_for_one_day_cannot_start_a_week(town):
    day = carptif.solve(town.problem(), iterations=0)
    with pytest.raises(carptif.InputError, match="is for one day"):
        carptif.solve(week_in(town), initial=day, iterations=0)
    with pytest.raises(carptif.InputError, match="cannot honour collection days"):
        carptif.solve(week_in(town), method="route-first")


@pytest.mark.parametrize("fleet", [{}, {"cost_per_hour": 50}], ids=str)
def test_work_crosses_zones_and_the_searchs_books_stay_true(town, fleet):
    problem = week_in(town, visits={"ways": "Row 6", "frequency": 2}, **fleet)
    network, settings, goal = ProblemData(problem), Settings(objective="fleet"), Goal("fleet")
    tables, compactness = whole_tables(network, 1), week_compactness(network, settings)
    days = first_days(network, compactness, 1)
    start = run_phases(Job(tables, goal, settings, Budget(None, 0), None, days=days), [construct])
    annealer = Annealer(tables, goal, Budget(None, 5000), 1, 1, start, compactness)
    annealer.run(start, Limits(start.routes, tables.shift), until=1, heat=HOT)
    ended = annealer.current
    assert (ended.task_days() != start.task_days()).any()
    afresh = priced(tables, costed(tables, ended), compactness)
    assert (ended.cost, ended.shape_penalty) == pytest.approx((afresh.cost, afresh.shape_penalty), rel=1e-6)


def test_a_fortnight_names_its_rounds_by_week(town, tmp_path):
    plan = carptif.solve(week_in(town, days="Mon,Thu", weeks=2, shift="10h"), iterations=5000, workers=1)
    assert [route.name for route in plan.routes] == ["Mon1-1", "Thu1-1", "Mon2-1", "Thu2-1"]
    carptif.write_plan(plan, tmp_path / "plan.json")
    stored = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert (stored["version"], stored["week"]) == (2, {"days": [0, 3, 7, 10], "length": 14})
    assert [route["day"] for route in stored["routes"]] == [0, 1, 2, 3]
