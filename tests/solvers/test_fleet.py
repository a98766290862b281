"""Kinds of truck and the clock in the search, against brute force."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import carptif
from carptif import Break, Facility, Link, Problem, Task, Truck, Turns
from carptif.model.plan import price_of
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.params.annealing import HOT
from carptif.solvers.phases.construct import first_for_fleet
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed
from carptif.tables.tabulate import whole_tables
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.steps import make_plan
from tests.fleet_oracle import optimum, random_fleet_problem
from tests.oracles import random_problem


@pytest.mark.parametrize("seed", range(40))
def test_the_search_finds_the_optimum_of_a_tiny_problem_that_mixes_the_rules(seed):
    problem, objective = random_fleet_problem(seed, 3 + (seed % 4 == 0)), "cost" if seed % 3 else "fleet"
    if (best := optimum(problem, objective)) is None:
        with pytest.raises(carptif.InfeasibleError):
            carptif.solve(problem, objective=objective, iterations=2000, workers=1)
    else:
        plan = carptif.solve(problem, objective=objective, iterations=10_000, workers=1, bound=True)
        assert (len(plan.routes) * (objective == "fleet"), price_of(plan)) == pytest.approx(best)
        assert 0 < plan.bound.cost <= best[1] + 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_a_truck_that_may_set_off_late_does_so_to_save_waiting(seed):
    draw = random.Random(seed)
    places = [draw.randint(0, 12) for _ in range(5)]
    windows = [(opens, opens + draw.randint(12, 30)) for opens in draw.sample(range(10, 70), 4)]

    def duration(order, clock):
        began, at = clock, 0
        for node in order:
            clock = max(clock + abs(places[at] - places[node]), windows[node - 1][0])
            clock, at = clock + 2 if clock <= windows[node - 1][1] else np.inf, node
        return clock + abs(places[at] - places[0]) - began

    problem = Problem(
        distances=tuple(tuple(abs(one - other) for other in places) for one in places),
        tasks=[Task(node=node, service=2, windows=[windows[node - 1]]) for node in range(1, 5)],
        depot=0,
        capacity=1,
        trucks=[Truck(count=1, back_by=200)],
    )
    least = min(duration(order, start) for order in permutations(range(1, 5)) for start in range(100))
    assert carptif.solve(problem, iterations=5000, workers=1).cost == pytest.approx(least)


def busy_problem(seed, tasks=60):
    draw, problem = random.Random(seed), random_problem(seed, tasks)
    return replace(
        problem,
        links=[replace(link, two_way=True, metres=draw.randint(10, 500)) for link in problem.links],
        tasks=[
            replace(one, windows=[(30, 150), (200, 260)] * (draw.random() < 0.2)) for one in problem.tasks
        ],
        facilities=[Facility(1, windows=[(0, 200)], unload=2), Facility(0, unload=9)],
        shift=300,
        breaks=[Break(length=15, between=(100, 140))],
        trucks=[
            Truck(
                count=3,
                closed={len(problem.links) - 1, problem.tasks[0].link},
                cost_per_hour=3600,
                cost_per_km=4,
            ),
            Truck(depot=1, start=20, shift=200, cost_per_day=30, cost_per_hour=5000, cost_per_km=2),
        ],
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_running_totals_stay_those_of_the_plan_that_the_checker_replays(seed):
    problem = busy_problem(seed)
    network, goal = ProblemData(problem), Goal("cost")
    tables = whole_tables(network, 1)
    start = first_for_fleet(tables, goal, seed)
    annealer = Annealer(tables, goal, Budget(None, 6000), seed, 1, start)
    annealer.run(start, Limits(20, tables.shift), until=1, heat=HOT)
    assert annealer.current.cost == costed(tables, annealer.current).cost
    assert not np.array_equal(annealer.current.tour, start.tour)
    plan = make_plan(network, annealer.best, {})
    carptif.check(problem, plan)
    assert annealer.best.cost * network.fleet.unit == pytest.approx(plan.cost, rel=1e-4)


@pytest.mark.parametrize("options", [{"workers": 2}, {"district_size": 20}, {"balance": True}], ids=str)
def test_the_rules_hold_with_threads_districts_and_balance(options):
    problem = busy_problem(1)
    plan = carptif.solve(problem, **{"iterations": 6000, "workers": 1, **options})
    carptif.check(problem, plan)
    assert {step.kind for route in plan.routes for step in route.steps} >= {"break", "unload"}


def test_an_initial_plan_is_never_made_dearer_and_gives_way_only_to_a_lower_count():
    problem = busy_problem(2)
    first = carptif.solve(problem, iterations=6000, workers=1)
    assert carptif.solve(problem, initial=first, iterations=50, workers=1, seed=5).cost <= first.cost
    assert sum(route.truck == 0 for route in first.routes) > 1
    fewer = replace(problem, trucks=[replace(problem.trucks[0], count=1), problem.trucks[1]])
    assert sum(route.truck == 0 for route in carptif.solve(fewer, initial=first, iterations=500).routes) <= 1


def street(**rules):
    """Six tasks of 100 along a line, 10 from the depot."""
    links = [Link(node, node + 1, 10, metres=1000) for node in range(7)]
    tasks = [Task(link=link, service=100, demand=1) for link in range(1, 7)]
    return Problem(**{"links": links, "tasks": tasks, "depot": 0, "capacity": 6, **rules})


@pytest.mark.parametrize(("price_of_big", "trucks"), [(150, ["big-1"]), (250, ["small-1", "small-2"])])
def test_money_picks_the_mix(price_of_big, trucks):
    kinds = [
        Truck(name="big", shift=900, cost_per_day=price_of_big),
        Truck(name="small", shift=450, cost_per_day=100),
    ]
    plan = carptif.solve(street(trucks=kinds), iterations=5000, workers=1)
    assert [route.name for route in plan.routes] == trucks
    assert plan.cost == min(price_of_big, 200)


def test_a_wait_covers_the_turn_into_a_task():
    links, turns = [Link(0, 1, 10), Link(1, 2, 10)], Turns(costs={(0, 2): 7})
    for opens, costs in (30, [10, 20, 5]), (13, [10, 3, 9]), (10, [10, 12]):
        task = Task(link=1, service=5, direction="forward", windows=[(opens, 99)])
        plan = carptif.solve(
            Problem(links=links, tasks=[task], depot=0, capacity=1, turns=turns), iterations=10
        )
        assert [step.cost for step in plan.routes[0].steps][: len(costs)] == costs


def test_a_break_is_taken_at_the_facility_if_that_costs_nothing_more():
    problem = street(capacity=3, vehicles=1, breaks=[Break(length=50, between=(100, 600))])
    kinds = [step.kind for step in carptif.solve(problem, iterations=2000, workers=1).routes[0].steps]
    assert kinds[kinds.index("break") - 1] == "unload"


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"trucks": [Truck(closed={6})]}, r"no kind of truck can get to link 6"),
        (
            {"trucks": [Truck(closed={6}), Truck(capacity=0.5)]},
            r"link 6 .* no truck that can get there holds over 0.5",
        ),
        ({"trucks": [Truck(shift=200)]}, r"link 6 .* takes 230, over the shift of 200.* a shift of 230"),
        (
            {"facilities": [Facility(0, windows=[(0, 220)])]},
            r"at 230, but the latest .* is 220.* end 10 later",
        ),
        (
            {"trucks": [Truck(name="big", count=1, shift=500)]},
            r"found with 1 big.* takes 680, over the shift of 500; .* a shift of 680\. .* 2 big would be enough",
        ),
        (
            {"trucks": [Truck(count=1)], "facilities": [Facility(0, windows=[(0, 500)])]},
            r"found with 1 truck.* to unload at node 0 at 680.* end 180 later\. .* 2 trucks would be enough",
        ),
    ],
)
def test_with_no_plan_the_error_names_the_rule_and_what_would_be_enough(rules, message):
    with pytest.raises(carptif.InfeasibleError, match=message):
        carptif.solve(street(**rules), iterations=3000, workers=1)


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ({"trucks": [Truck(), Truck(capacity=2)]}, "kinds of truck"),
        ({"trucks": [Truck(cost_per_km=1)]}, "costs in money"),
        ({"breaks": [Break(length=1, between=(1, 2))]}, "breaks"),
        ({"facilities": [Facility(0, windows=[(0, 9000)])]}, "facilities' opening hours"),
        ({"facilities": [Facility(0, unload=3)]}, "facilities' own unload times"),
        ({"tasks": [Task(link=0, windows=[(0, 9)])]}, "time windows"),
    ],
)
def test_the_papers_methods_refuse_a_rule_that_they_cannot_honour(rules, named):
    for method in "route-first", "split-ils", "chain-partition":
        with pytest.raises(carptif.InputError, match=f"{method} cannot honour {named}. Use method search"):
            carptif.solve(street(**rules), method=method)
    with pytest.raises(carptif.InputError, match=named):
        carptif.TaskGraph(street(**rules))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Truck(name="a", capacity=0), "Truck a: capacity is 0"),
        (lambda: Truck(count=1.5), "whole number"),
        (lambda: Truck(cost_per_km=-1), "cost_per_km is -1"),
        (lambda: Break(length=5, between=(9, 3)), "the earlier first"),
        (lambda: Task(link=0, windows=(1, 2)), "give pairs"),
        (lambda: Turns(costs={(0, 2): float("nan")}), "cost of a turn is nan"),
        (lambda: street(trucks=[Truck(closed={9})]), "names link 9"),
        (lambda: street(turns=Turns(banned={(0, 99)})), "names link 49"),
        (lambda: street(trucks=[Truck(depot=77)]), "depot is node 77"),
        (lambda: street(trucks=[Truck(count=0)]), "count of 0"),
        (lambda: street(facilities=[2, Facility(2, unload=1)]), "two facilities are at node 2"),
    ],
)
def test_rules_that_make_no_sense_are_refused(make, message):
    with pytest.raises(carptif.InputError, match=message):
        make()
