from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import carptif
from carptif import InfeasibleError, Link, Problem, Task
from tests.oracles import best, every_split, random_problem, random_tour, score
from tests.places import ROOT, WORKED, published, pyrosm_extract

EXACT, HEURISTIC = ("optimal", "compact", "two-graph"), ("greedy", "next-fit")


def outcome(graph, tour, method, objective):
    try:
        plan = carptif.split(graph, tour, method=method, objective=objective)
    except InfeasibleError:
        return None
    carptif.check(graph.problem, plan)
    return score(len(plan.routes), plan.cost, objective)


@given(st.integers(0, 10**6), st.integers(1, 7), st.sampled_from([None, None, 1, 2, 3]))
def test_exact_splits_equal_brute_force_and_heuristics_are_never_better(seed, tasks, vehicles):
    problem = replace(random_problem(seed, tasks), vehicles=vehicles)
    graph, tour = carptif.TaskGraph(problem, workers=1), random_tour(problem, seed)
    splits = every_split(problem, tour)
    for objective in "fleet", "cost":
        optimum = best(splits, objective, vehicles)
        assert [outcome(graph, tour, method, objective) for method in EXACT] == [optimum] * 3
        for method in HEURISTIC:
            found = outcome(graph, tour, method, objective)
            assert found is None or found >= optimum


@pytest.mark.parametrize("seed", range(20))
def test_heuristics_find_a_split_whenever_every_task_fits_a_route_alone(seed):
    problem = random_problem(seed, 7)
    tour = random_tour(problem, seed)
    alone = [min(every_split(replace(problem, shift=None), [directed]))[1] for directed in tour]
    graph = carptif.TaskGraph(replace(problem, shift=max(*alone, 1)))  # one task exactly fills the shift
    assert all(outcome(graph, tour, method, "fleet") for method in EXACT + HEURISTIC)


def test_a_fleet_cap_binds_where_more_routes_would_cost_less():
    """With turns free that takes a point problem, or a shift that ends at an awkward place."""
    problem = Problem(
        distances=(
            (0, 10, 20, 20, 10),
            (10, 0, 30, 30, 20),
            (20, 30, 0, 1, 30),
            (20, 30, 1, 0, 30),
            (10, 20, 30, 30, 0),
        ),
        tasks=[Task(node=node, demand=1) for node in range(1, 5)],
        depot=0,
        capacity=2,
    )
    for method in EXACT:
        assert outcome(carptif.TaskGraph(problem), [0, 2, 4, 6], method, "cost") == (0, 81)
        assert outcome(carptif.TaskGraph(replace(problem, vehicles=2)), [0, 2, 4, 6], method, "cost") == (
            0,
            120,
        )


@pytest.mark.parametrize("method", [*EXACT, "greedy"])
def test_a_scan_goes_on_past_a_route_that_could_not_get_home(method):
    links = [Link(0, 1, 1, two_way=False), Link(1, 0, 50, two_way=False)]
    problem = Problem(
        links=links, tasks=[Task(link=0, service=1), Task(link=1, service=1)], depot=0, capacity=1, shift=2
    )
    assert carptif.split(carptif.TaskGraph(problem), [0, 2], method=method).cost == 2


@pytest.mark.parametrize("method", EXACT + HEURISTIC)
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"capacity": 4}, r"link 4 \(6 to 7\) has demand 5"),
        ({"shift": 18}, "no shift can hold link"),
        ({"vehicles": 1}, "needs 2 vehicles"),
    ],
)
def test_an_infeasible_tour_says_why(method, change, fault):
    with pytest.raises(InfeasibleError, match=fault):
        carptif.split(carptif.TaskGraph(carptif.read(WORKED, **change)), [0, 2, 4, 10, 6, 8], method=method)


@pytest.mark.parametrize("tour", [[0, 2], [0, 0, 4, 10, 6, 8], [0, 2, 4, 11, 6, 8], [0.5, 2, 4, 10, 6, 8]])
def test_a_tour_must_hold_each_task_once_in_a_legal_direction(tour):
    with pytest.raises(carptif.InputError):
        carptif.split(carptif.TaskGraph(carptif.read(WORKED)), tour)


@pytest.mark.parametrize("name", ["demo", "mcarptif/Lpr_IF-c-05.txt", "carp/egl-g1-A.dat"])
def test_exact_splits_agree_on_long_tours(name):
    if name == "demo":
        problem = carptif.read(ROOT / "examples/demo.toml", streets=pyrosm_extract("test"))
    else:
        problem = carptif.read(published(name))
    graph = carptif.TaskGraph(problem)
    tour = carptif.giant_tour(graph, seed=3)
    assert tour == carptif.giant_tour(graph, seed=3) != carptif.giant_tour(graph, seed=4)
    assert len({outcome(graph, tour, method, "cost") for method in EXACT} - {None}) == 1
