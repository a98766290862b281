import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest
import vrplib

import carptif
from carptif import InfeasibleError, InputError, Problem, Task
from carptif.solvers.points.chain_partition import optimal_chains, spanning_tree
from carptif.solvers.points.tours import best_tour
from tests.places import published


def random_points(seed, demands, capacity):
    draw = random.Random(seed)
    places = [(draw.randint(0, 50), draw.randint(0, 50)) for _ in range(len(demands) + 1)]
    distances = tuple(tuple(round(math.dist(a, b)) for b in places) for a in places)
    tasks = [Task(node=node, demand=demand) for node, demand in enumerate(demands, 1)]
    return Problem(distances=distances, tasks=tasks, depot=0, capacity=capacity)


def tour_cost(distances, order):
    return sum(distances[a][b] for a, b in pairwise([0, *order, 0]))


@pytest.mark.parametrize("objective", ["fleet", "cost"])
@pytest.mark.parametrize("seed", range(8))
def test_split_loads_add_up_and_the_minimum_fleet_is_exact(seed, objective):
    demands = random.Random(seed).choices([0, 1, 4, 6, 7.5, 10, 23], k=2 + 2 * seed)
    plan = carptif.solve(
        random_points(seed, demands, 10),
        method="split-ils",
        objective=objective,
        iterations=300,
        workers=1 + seed % 2,
    )
    collected = Counter()
    for step in (step for route in plan.routes for step in route.steps if step.kind == "service"):
        collected[step.end] += step.quantity
    assert dict(collected) == dict(enumerate(demands, 1))
    assert objective == "cost" or len(plan.routes) == max(1, math.ceil(sum(demands) / 10))


@pytest.mark.parametrize("seed", range(5))
def test_split_ils_reaches_the_optimum_found_by_cutting_demands_into_units(seed):
    demands, capacity = [2, 3, 2], 4
    problem = random_points(seed, demands, capacity)
    units = [node for node, demand in enumerate(demands, 1) for _ in range(demand)]
    optimum = min(
        sum(min(tour_cost(problem.distances, order) for order in permutations({*load})) for load in loads)
        for trucks in product(range(3), repeat=len(units))
        if all(trucks.count(truck) <= capacity for truck in range(3))
        for loads in [
            [[unit for unit, its in zip(units, trucks, strict=True) if its == truck] for truck in range(3)]
        ]
    )
    plan = carptif.solve(problem, method="split-ils", iterations=300, workers=1, bound=True)
    assert 0.8 * optimum < plan.bound.cost <= plan.cost == optimum


@pytest.mark.parametrize(("name", "best"), [("eil22.sd", 375), ("S51D1.sd", 458), ("SD1.txt", 22828)])
def test_split_ils_reaches_published_values(name, best):
    problem = carptif.read(published(f"sdvrp/{name}"))
    assert carptif.solve(problem, method="split-ils", iterations=6000, workers=1).cost == best


def test_methods_refuse_what_they_cannot_honour():
    problem = random_points(1, [3, 12], 10)
    for method in "search", "route-first", "chain-partition":
        with pytest.raises(InfeasibleError, match="split-ils"):
            carptif.solve(problem, method=method)
    with pytest.raises(InputError, match="shift limit"):
        carptif.solve(replace(problem, shift=500), method="split-ils")
    with pytest.raises(InputError, match="number of trucks"):
        carptif.solve(replace(problem, vehicles=5), method="chain-partition")
    with pytest.raises(InfeasibleError, match="needs 2 vehicles"):
        carptif.solve(replace(problem, vehicles=1), method="split-ils")


def test_the_search_solves_points_and_writes_a_cvrplib_solution(tmp_path):
    problem = carptif.read(published("cvrp/E-n22-k4.vrp"))
    written = carptif.write_report(carptif.solve(problem, iterations=20_000, workers=1), tmp_path)
    solution = vrplib.read_solution(written["plan.sol"])
    assert solution["cost"] == sum(tour_cost(problem.distances, route) for route in solution["routes"]) == 375
    carptif.check(problem, carptif.read_plan(written["plan.json"]))


@pytest.mark.parametrize("seed", range(60))
def test_the_chain_partition_equals_brute_force(seed):
    draw, count = random.Random(seed), 2 + seed % 8
    parent = [-1, *(draw.randrange(node) for node in range(1, count))]
    demand, distances = (
        [draw.randint(0, 5) for _ in parent],
        np.array(random_points(seed, [1] * count, 1).distances),
    )

    def worth(kept):
        """Chains and length; `kept` are the nodes that stay joined to their parent."""
        top = list(range(count))
        for node in sorted(kept):
            top[node] = top[parent[node]]
        valid = len({parent[node] for node in kept}) == len(kept) and np.bincount(top, demand).max() <= 8
        return (
            (count - len(kept), sum(distances[node, parent[node]] for node in kept))
            if valid
            else (math.inf, 0)
        )

    chains = optimal_chains(parent, demand, 8, distances)
    assert sorted(node for chain in chains for node in chain) == list(range(count))
    assert all(parent[below] == above for chain in chains for above, below in pairwise(chain))
    subsets = (
        [node for node, keep in enumerate(keeps, 1) if keep] for keeps in product((0, 1), repeat=count - 1)
    )
    assert worth([node for chain in chains for node in chain[1:]]) == min(map(worth, subsets))


@pytest.mark.parametrize("count", [1, 2, 7, 25])
def test_tours_are_optimal_when_short_and_admit_no_2_opt_when_long(count):
    distances = np.array(random_points(count, [1] * count, 1).distances, np.int32)
    cost, order = best_tour(distances, tuple(range(1, count + 1)))
    assert (cost, sorted(order)) == (tour_cost(distances, order), list(range(1, count + 1)))
    reversals = (order[:i] + order[i:j][::-1] + order[j:] for j in range(count + 1) for i in range(j))
    assert cost == min(
        tour_cost(distances, other) for other in (permutations(order) if count < 8 else reversals)
    )


def test_janssens_example():
    problem = carptif.read(published("cvrp/E-n22-k4.vrp"), exact_distances=True)
    distances = np.array(problem.distances)
    parent = spanning_tree(distances + 1)
    assert sum(distances[node, parent[node]] for node in range(1, 22)) == pytest.approx(235.04, abs=0.005)
    printed = [(18, 20, 17), (19, 21), (4, 3), (11,), (1, 2, 5, 7, 9), (6, 8, 10), (15, 12), (13, 16, 14)]
    exact = sum(min(tour_cost(distances, order) for order in permutations(chain)) for chain in printed)
    assert exact == pytest.approx(544.7, abs=0.05)
    assert sum(problem.tasks[customer - 1].demand for customer in (4, 3, 6, 8, 10)) <= problem.capacity
    start, end = (carptif.solve(problem, method="chain-partition", iterations=steps) for steps in (0, 99))
    papers_tree = [-1, 2, 5, 6, 3, 7, 8, 9, 10, 10, 12, 8, 0, 16, 0, 12, 14, 16, 20, 21, 17, 17]
    demand = [0, *(task.demand for task in problem.tasks)]
    assert len(optimal_chains(papers_tree, demand, problem.capacity, distances)) == len(printed) - 1
    assert 375 < end.cost < start.cost < exact
