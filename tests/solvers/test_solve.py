import json
from dataclasses import replace

import numpy as np
import pytest

import carptif
from carptif import InfeasibleError, InputError
from tests.oracles import best, every_plan, random_problem, score
from tests.places import ROOT, WORKED, published


@pytest.fixture(scope="module")
def large():
    return carptif.TaskGraph(replace(random_problem(5, 900, limited=False), shift=700))


@pytest.mark.parametrize("seed", range(30))
def test_tiny_problems_reach_the_brute_force_optimum(seed):
    problem = random_problem(seed, 4)
    plans = every_plan(problem)
    for objective in "fleet", "cost":
        if not plans:
            with pytest.raises(InfeasibleError):
                carptif.solve(problem, objective=objective, iterations=10)
            continue
        plan = carptif.solve(problem, objective=objective, iterations=4000, workers=1)
        assert score(len(plan.routes), plan.cost, objective) == best(plans, objective)


@pytest.mark.parametrize("method", ["search", "route-first"])
def test_no_task_one_task_and_no_demand(method):
    problem = carptif.read(WORKED)
    assert carptif.solve(replace(problem, tasks=()), method=method).routes == ()
    assert carptif.solve(replace(problem, tasks=problem.tasks[:1]), method=method, iterations=50).cost == 14
    light = replace(problem, tasks=[replace(task, demand=0) for task in problem.tasks])
    assert [route.unloads for route in carptif.solve(light, method=method, iterations=500).routes] == [1]


@pytest.mark.parametrize("workers", [1, 2, 3])
@pytest.mark.parametrize(("method", "iterations"), [("search", 5000), ("route-first", 30)])
def test_the_same_seed_and_iterations_give_the_same_plan(large, method, iterations, workers):
    first, again, other = (
        carptif.solve(large, method=method, iterations=iterations, workers=workers, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first == again
    assert first.routes != other.routes


@pytest.mark.parametrize("split", ["optimal", "compact", "two-graph", "greedy", "next-fit"])
def test_any_split_drives_route_first_and_an_iteration_is_a_tour(split):
    seen = []
    plan = carptif.solve(
        carptif.read(WORKED), method="route-first", split=split, iterations=7, workers=2, callback=seen.append
    )
    assert (seen[-1].iterations, seen[-1].cost) == (7, plan.cost)


def test_search_beats_its_start_and_a_callback_can_stop_it(large):
    seen = []
    start = carptif.solve(large, iterations=0)
    plan = carptif.solve(large, iterations=20_000, workers=1, callback=seen.append)
    assert (len(plan.routes), plan.cost) < (len(start.routes), start.cost)
    ranks = [(progress.routes, progress.cost) for progress in seen]
    assert ranks == sorted(ranks, reverse=True)
    assert carptif.solve(large, time_limit=9999, callback=lambda _: True).settings["stopped_early"]


def test_continuing_is_never_worse_and_a_strange_plan_is_refused(town, town_plan):
    for method in "search", "route-first":
        assert (
            carptif.solve(town, initial=town_plan, method=method, iterations=5, seed=9).cost <= town_plan.cost
        )
    with pytest.raises(InputError, match="initial plan"):
        carptif.solve(carptif.read(WORKED), initial=town_plan)


def test_fleet_saves_a_truck_and_a_cap_is_kept():
    problem = carptif.read(published("mcarptif/Cen-IF-b.dat"))
    assert len(carptif.solve(problem, iterations=0).routes) > 21
    assert len(carptif.solve(problem, iterations=100_000, workers=1).routes) <= 21
    assert (
        len(
            carptif.solve(
                replace(problem, vehicles=21), objective="cost", iterations=100_000, workers=1
            ).routes
        )
        <= 21
    )
    with pytest.raises(InfeasibleError, match=r"needs 2\d vehicles, but only 3"):
        carptif.solve(replace(problem, vehicles=3), iterations=1000)


def test_balance_keeps_the_trucks_and_evens_their_hours():
    town = carptif.read(published("mcarptif/Lpr_IF-a-03.txt"), shift=35_000)
    uneven, even = (
        carptif.solve(town, iterations=40_000, workers=1, balance=balance) for balance in (False, True)
    )
    before, after = (sorted(route.cost for route in plan.routes) for plan in (uneven, even))
    assert len(after) == len(before)
    assert before[0] / before[-1] < 0.9 < after[0] / after[-1]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"method": "serch"}, "did you mean 'search'"),
        ({"time_limit": 1, "iterations": 1}, "not both"),
        ({"workers": 0}, "workers is 0"),
        ({"method": "split-ils"}, "has streets"),
        ({"method": "route-first", "balance": True}, "cannot balance"),
    ],
)
def test_wrong_options_are_explained(options, fault):
    with pytest.raises(InputError, match=fault):
        carptif.solve(carptif.read(WORKED), **options)


@pytest.mark.parametrize("name", ["gdb1", "gdb19", "egl-e1-A"])
def test_published_optima_are_reached(name):
    optimum = {"gdb1": 316, "gdb19": 55, "egl-e1-A": 3548}[name]
    assert (
        carptif.solve(carptif.read(published(f"carp/{name}.dat")), iterations=60_000, workers=1).cost
        == optimum
    )


@pytest.mark.parametrize("path", sorted(ROOT.glob("benchmarks/records/*.json")), ids=lambda path: path.stem)
def test_a_record_plan_is_feasible_and_beats_the_published_value(path):
    from carptif.graph.solution import Solution
    from carptif.timetable.problem_data import ProblemData
    from carptif.timetable.steps import make_plan

    record = json.loads(path.read_text())
    problem = carptif.read(published(f"*/{record['instance']}.*"))
    task_on, tour, cuts = {task.link: number for number, task in enumerate(problem.tasks)}, [], []
    for route in record["routes"]:
        for visit in route:
            if visit:
                tour.append(2 * task_on[visit[0]] + (problem.links[visit[0]].tail != visit[1]))
                cuts.append(0)
            cuts[-1] = int(not visit)
        cuts[-1] = 2
    plan = make_plan(ProblemData(problem), Solution(np.array(tour), np.array(cuts), 0), {})
    carptif.check(problem, plan)
    assert plan.cost == record["cost"] < record["published"]
