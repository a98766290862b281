from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import carptif
from carptif import Link, Problem, Task
from carptif.graph.drive_graph import Edges
from carptif.graph.paths.hierarchy import hierarchy_of
from carptif.graph.paths.many_paths import fill_table
from carptif.graph.units import UNREACHABLE
from carptif.tables.tables import unload_between
from carptif.tables.task_graph import parts_of
from tests.oracles import directions, floyd_warshall, random_problem


@pytest.mark.parametrize("seed", range(25))
def test_tables_equal_floyd_warshall(seed):
    problem = random_problem(seed, 8)
    tables, drive = parts_of(carptif.TaskGraph(problem))[1], floyd_warshall(problem)
    ends = {
        directed: (link.tail, link.head)[:: -1 if directed % 2 else 1]
        for number, task in enumerate(problem.tasks)
        for link in [problem.links[task.link]]
        for directed in directions(problem, number)
    }
    for u, (_, end) in ends.items():
        assert tables.inverse[u] == (u ^ 1 if u ^ 1 in ends else -1)
        for v, (start, _) in ends.items():
            assert tables.deadhead[tables.exit[u], tables.entry[v]] == drive[end, start]
            detour = min(drive[end, site] + drive[site, start] for site in problem.facilities)
            assert unload_between(tables, tables.exit[u], tables.entry[v]) == detour + problem.unload


def test_fractions_that_exactly_fill_truck_and_shift_fit():
    links = [Link(node, (node + 1) % 3, 0.1) for node in range(3)]
    tasks = [Task(link=link, service=0.1, demand=0.1) for link in range(3)]
    plan = carptif.solve(Problem(links=links, tasks=tasks, depot=0, capacity=0.3, shift=0.3), iterations=100)
    assert (plan.cost, plan.routes[0].unloads) == (0.3, 1)


def test_costs_beyond_32_bits_are_scaled_not_wrapped():
    links = [Link(node, node + 1, 3_000_000_001) for node in range(3)]
    problem = Problem(links=links, tasks=[Task(link=2, service=5, demand=1)], depot=0, capacity=1)
    assert carptif.solve(problem, iterations=10).cost == 5 * 3_000_000_001 + 5


def test_a_task_with_no_way_back_is_named():
    problem = Problem(
        links=[Link(0, 1, 1), Link(1, 2, 1, two_way=False)], tasks=[Task(link=1)], depot=0, capacity=1
    )
    with pytest.raises(carptif.InfeasibleError, match=r"link 1 \(1 to 2\)"):
        carptif.TaskGraph(problem)


def test_tables_are_reused_only_where_the_paths_are_the_same():
    problem = random_problem(1)
    graph = carptif.TaskGraph(problem)
    bigger = carptif.TaskGraph(replace(problem, capacity=99), reuse=graph)
    assert parts_of(bigger)[1].deadhead is parts_of(graph)[1].deadhead
    assert parts_of(bigger)[1].capacity == 99
    slower = replace(problem, links=[replace(link, cost=link.cost + 1) for link in problem.links])
    assert np.array_equal(
        parts_of(carptif.TaskGraph(slower, reuse=graph))[1].deadhead,
        parts_of(carptif.TaskGraph(slower))[1].deadhead,
    )


def test_a_table_too_large_for_memory_is_refused_at_once(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=10))
    with pytest.raises(carptif.InputError, match="over half"):
        carptif.TaskGraph(random_problem(1))


@pytest.mark.parametrize("seed", range(4))
def test_tables_from_the_hierarchy_equal_scipys_dijkstra(seed):
    """With free edges, dead ends, and too little room for the shortcuts at first."""
    generator, size = np.random.default_rng(seed), 400
    source, target = np.unique(generator.integers(size, size=(2, 1100)), axis=1)
    cost = generator.integers(30, size=len(source))
    sources, targets = generator.permutation(size)[:150], generator.permutation(size)[: 5 + 90 * seed]
    table = np.zeros((1 + len(sources), 1 + len(targets)), np.int32)
    hierarchy = hierarchy_of(Edges.pack(size, source, target, cost, cost), room=1 + seed)
    fill_table(hierarchy, sources, targets, table, 1, 1 + seed % 2)
    expected = dijkstra(csr_array((cost, (source.astype(np.int32), target.astype(np.int32))), (size, size)))
    assert (table[1:, 1:] == np.minimum(expected[np.ix_(sources, targets)], UNREACHABLE)).all()
