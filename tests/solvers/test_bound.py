"""The lower bound. The tests of fleets, weeks and split loads also hold it against their own brute force."""

import csv
import json
import math
import random
from dataclasses import replace
from itertools import pairwise, permutations, product

import networkx
import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

import carptif
from carptif import Link, Problem, Task, Turns
from carptif.model.plan import Bound
from carptif.report.gaps import about_bound
from carptif.solvers.bound import program, spanner
from carptif.solvers.bound.relaxed import relax
from tests.oracles import every_plan, random_problem
from tests.places import TOWN, WORKED, published


def bound_of(problem, **options):
    return carptif.solve(problem, **{"iterations": 0, "workers": 1, "bound": True} | options).bound


def test_it_never_passes_brute_force_and_mostly_meets_it():
    met = []
    for seed in range(60):
        problem = random_problem(seed, 4 if seed % 4 == 0 else 3)
        if plans := every_plan(problem):
            bound, (routes, costs) = bound_of(problem), zip(*plans, strict=True)
            assert bound.cost <= min(costs), seed
            assert bound.routes <= min(routes), seed
            met.append(bound.cost == min(costs))
    assert sum(met) > len(met) / 2 > 20


@pytest.mark.parametrize("seed", range(4))
def test_with_one_endless_truck_it_is_the_chinese_postmans_optimum(seed):
    """That is the links, and a cheapest matching of the odd nodes."""
    draw, graph = random.Random(seed), networkx.connected_watts_strogatz_graph(30, 3, 0.5, seed=seed)
    graph.add_edges_from(draw.sample(range(30), 2) for _ in range(15))
    links = [Link(*ends, draw.randint(1, 20)) for ends in graph.edges]
    networkx.set_edge_attributes(graph, {(one.tail, one.head): one.cost for one in links}, "weight")
    away, odd = (
        dict(networkx.shortest_path_length(graph, weight="weight")),
        [v for v, d in graph.degree if d % 2],
    )
    pairs = networkx.Graph((one, other, {"weight": away[one][other]}) for one, other in permutations(odd, 2))
    matching = sum(away[one][other] for one, other in networkx.min_weight_matching(pairs))
    problem = Problem(
        links=links, tasks=[Task(link=at, service=1) for at in range(len(links))], depot=0, capacity=1
    )
    assert bound_of(problem) == Bound(cost=len(links) + matching, routes=1)


def test_turns_and_the_way_home_from_the_tip_count():
    """Out along a line to service its middle link, on to the tip at its end, and home."""
    links = [Link(node, node + 1, 10) for node in range(3)]
    problem = Problem(
        links=links, tasks=[Task(link=1, service=15, demand=1)], depot=0, facilities=[3], capacity=1, unload=4
    )
    assert bound_of(problem).cost == 10 + 15 + 10 + 4 + 30
    assert (
        bound_of(replace(problem, turns=Turns(costs={(0, 2): 2, (3, 1): 5}, penalties={(2, 4): 99}))).cost
        == 69 + 7
    )


def test_trucks_are_counted_with_their_driving():
    """Four spokes of 10 out and 10 back, of which a shift holds two. Their service alone would fit one shift."""
    links = [Link(0, spoke, 10) for spoke in range(1, 5)]
    problem = Problem(
        links=links, tasks=[Task(link=at, service=10) for at in range(4)], depot=0, capacity=1, shift=45
    )
    assert bound_of(problem) == Bound(cost=80, routes=2)


def test_it_holds_wherever_it_is_stopped(monkeypatch):
    monkeypatch.setattr(program, "BOUND", program.BOUND._replace(pivots=7))
    problem = carptif.read(published("carp/gdb1.dat"))
    linear, costs = program.Program(relax(problem)), []
    while not linear.is_done:
        linear.step()
        costs.append(linear.cost)
    assert len(set(costs)) > 2
    assert costs == sorted(costs)
    assert costs[-1] == pytest.approx(316)  # the proven optimum


def test_it_never_passes_a_best_known_value_and_is_close_to_the_published_bound():
    rows = {
        row["instance"]: row for row in csv.DictReader(published("reference.csv").read_text().splitlines())
    }
    for name in (
        *(f"carp/gdb{number}.dat" for number in range(1, 24, 2)),
        "cvrp/E-n22-k4.vrp",
        "carp/egl-g1-A.dat",
    ):
        bound, row = bound_of(carptif.read(published(name))), rows[published(name).stem]
        assert 0.93 * float(row["best_known"]) < bound.cost <= float(row["best_known"]), name
    assert bound.cost > 0.99 * float(row["lower_bound"])


def test_no_path_of_the_spanner_costs_more_than_the_direct_drive():
    generator = np.random.default_rng(1)
    places = generator.integers(0, 60, (200, 2))
    distances = np.rint(np.hypot(*(places[:, None] - places).T)) * generator.choice([1, 1, 1.3], (200, 200))
    ends, costs = spanner.spanner(distances)
    dense = np.full_like(distances, np.inf)
    dense[ends, ends[:, ::-1]] = costs
    paths = dijkstra(csgraph_from_dense(dense, null_value=np.inf))
    assert (paths <= distances + 1e-9).all()
    assert len(ends) < 200 * 199 / 4


@pytest.mark.parametrize("seed", range(6))
def test_points_against_brute_force(seed):
    draw = random.Random(seed)
    distances = tuple(tuple(draw.randint(5, 10) * (one != other) for other in range(5)) for one in range(5))
    demands = [0, *draw.choices(range(4), k=4)]
    tasks = [Task(node=node, demand=demands[node]) for node in range(1, 5)]

    def cost(stops):
        return sum(distances[one][other] for one, other in pairwise([0, *stops, 0]))

    optimum = min(
        sum(min(map(cost, permutations(load))) for load in loads)
        for trucks in product(range(4), repeat=4)
        for loads in [[[node for node, its in enumerate(trucks, 1) if its == truck] for truck in set(trucks)]]
        if all(sum(demands[node] for node in load) <= 4 for load in loads)
    )
    assert (
        0.8 * optimum
        < bound_of(Problem(distances=distances, tasks=tasks, depot=0, capacity=4)).cost
        <= optimum
    )


@pytest.mark.parametrize("limit", [{"time_limit": 3600}, {"iterations": 10**12}])
def test_the_search_ends_when_it_meets_the_bound(limit):
    plan = carptif.solve(carptif.read(published("carp/gdb1.dat")), bound=True, workers=1, **limit)
    assert plan.cost == plan.bound.cost == 316
    assert "stopped_early" not in plan.settings
    assert about_bound(plan).startswith("No plan costs less.")


def test_a_plan_is_the_same_with_a_bound_and_says_nothing_of_one_without(town, town_plan):
    plan = carptif.solve(town, iterations=3000, workers=1, bound=True)
    assert plan.routes == town_plan.routes
    assert 0.85 * plan.cost < plan.bound.cost < plan.cost
    assert town_plan.bound is None
    assert "bound" not in town_plan.settings
    assert bound_of(replace(town, tasks=())) == Bound(cost=0, routes=0)
    with pytest.raises(carptif.CheckError, match="states a bound that it beats"):
        carptif.check(town, replace(plan, bound=Bound(cost=plan.cost + 1, routes=1)))


def test_the_gaps_are_rounded_up(town_plan):
    deadhead = sum(step.cost for route in town_plan.routes for step in route.steps if step.kind == "travel")
    plan = replace(town_plan, bound=Bound(cost=town_plan.cost / 1.0301, routes=1))
    share = math.ceil(1000 * (plan.cost - plan.bound.cost) / deadhead) / 10
    assert f"at most 3.1% above the best possible; that is {share}% of its deadheading" in about_bound(plan)
    assert about_bound(plan).endswith("Any needs at least 1 truck.")


def test_the_command_the_file_the_report_and_a_batch_have_it(cli, tmp_path):
    done = cli("plan", TOWN, "--bound", "--iterations", 2000, "--out", "out")
    saved, plan = json.loads((tmp_path / "out/plan.json").read_text()), carptif.read_plan("out/plan.json")
    assert (saved["version"], saved["bound"]) == (1, {"cost": plan.bound.cost, "routes": plan.bound.routes})
    assert about_bound(plan) in done.out
    assert about_bound(plan) in (tmp_path / "out/report.html").read_text("utf-8")
    (tmp_path / "batch.toml").write_text(f"inputs = '{WORKED}'\niterations = 500\nbound = [true, false]\n")
    proven, plain = carptif.run_batch("batch.toml", "batch", workers=1)
    assert proven["bound_gap"] == round(100 * (proven["cost"] / proven["bound_cost"] - 1), 2)
    assert plain["bound_cost"] is None
