"""Streets for access only, and penalties that only steer."""

import random
import re
from dataclasses import replace
from itertools import groupby, pairwise

import networkx
import pytest

import carptif
from tests.maps import Map, grid, line, passes, serviced, with_short_cut


def random_town(folder, seed):
    """A grid with some streets for access only and some one-way; and the graph of the others."""
    chance, town, public = random.Random(seed), grid(folder, 5, 5), networkx.DiGraph()
    town.ways = []
    for tail, head in [*((a, a + 1) for a in range(1, 25) if a % 5), *((a, a + 5) for a in range(1, 21))]:
        for_access, one_way = chance.random() < 0.25, chance.random() < 0.15
        town.way(tail, head, hgv="destination" if for_access else "yes", oneway="yes" if one_way else "no")
        public.add_edges_from([] if for_access else [(tail, head), (head, tail)][: 2 - one_way])
    return town, public


@pytest.mark.parametrize("seed", range(12))
def test_between_through_streets_a_deadhead_is_the_shortest_way_on_through_streets(tmp_path, seed):
    town, public = random_town(tmp_path, seed)
    options = {"capacity": 400, "u_turn_time": 0, "u_turn_penalty": 0, "crossing_time": 0, "facilities": [25]}
    plan, core = town.plan(**options), max(networkx.strongly_connected_components(public), key=len)
    assert serviced(plan) == serviced(town.plan(**options, exempt=True))
    looked_at = 0
    for route in plan.routes:
        for is_deadhead, run in groupby(route.steps, lambda step: step.kind == "travel"):
            segments = [pair for step in run for pair in pairwise(step.nodes)]
            through = [at for at, pair in enumerate(segments) if public.has_edge(*pair) and set(pair) <= core]
            if is_deadhead and through:
                between = segments[through[0] : through[-1] + 1]
                assert all(public.has_edge(*pair) for pair in between)
                assert len(between) == networkx.shortest_path_length(public, between[0][0], between[-1][1])
                looked_at += len(between) > 2
    assert looked_at


def test_a_site_at_the_end_of_a_short_cut_is_reached_the_long_way(tmp_path):
    plan = with_short_cut(tmp_path, {"hgv": "destination"}).plan(depot=2, facilities=[4])
    assert not passes(plan, 3)


def test_a_depot_inside_is_left_and_reached(tmp_path):
    plan = with_short_cut(tmp_path, {"hgv": "destination"}).plan(depot=3, facilities=[5])
    assert passes(plan, 3, 2, 1)
    assert passes(plan, 5, 4, 3)
    assert not passes(plan, 2, 3, 4)


def test_a_street_with_work_on_it_may_be_entered_at_one_end_and_left_at_the_other(tmp_path):
    plan = with_short_cut(tmp_path, {"hgv": "destination", "highway": "residential"}).plan(facilities=[5])
    assert (2, 3) in serviced(plan)
    assert passes(plan, 2, 3, 4) != passes(plan, 4, 3, 2)


def test_a_town_behind_such_a_bridge_has_no_short_cuts_of_its_own(tmp_path):
    town = with_short_cut(tmp_path, {"hgv": "destination"})
    town.places |= {20 + node: (-100 * node, 100 * (node % 2)) for node in range(1, 12)}
    town.way(1, 21, hgv="destination", highway="unclassified")
    for node in range(21, 31):
        town.way(node, node + 1, name=str(node))
    plan = town.plan(depot=31, facilities=[5])
    assert passes(plan, 21, 1, 2)
    assert not passes(plan, 3)


@pytest.mark.parametrize(
    ("way", "node"), [({"hgv": "destination"}, {}), ({}, {"barrier": "gate", "hgv": "destination"})]
)
def test_check_refuses_a_short_cut(tmp_path, way, node):
    town = with_short_cut(tmp_path, way, node)
    problem = town.problem(facilities=[5])
    heedless = replace(problem, turns=replace(problem.turns, access_only=frozenset()))
    with pytest.raises(carptif.CheckError, match=r"short cut by Short Cut .*hgv=destination"):
        carptif.check(problem, carptif.solve(heedless, iterations=50))


@pytest.fixture
def turning_back(tmp_path):
    """Three bins, each at the start of a long road, where a truck turns round with no room."""
    town = Map(tmp_path, {1: (0, 0)})
    for arm, (x, y) in enumerate([(1, 0), (0, 1), (-1, 0)]):
        town.places |= {10 + arm: (100 * x, 100 * y), 20 + arm: (9000 * x, 9000 * y)}
        town.way(1, 10 + arm, 20 + arm, name=f"Arm {arm}")
    return town, town.customers((50, 5, 10), (5, 50, 10), (-50, 5, 10))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"territories": False, "balance": True},
        {"district_size": 2, "territories": False, "iterations": 5000},
        *(
            {"method": "route-first", "split": name}
            for name in ("optimal", "compact", "two-graph", "greedy", "next-fit")
        ),
    ],
)
def test_penalties_use_up_none_of_the_shift(turning_back, options):
    town, customers = turning_back
    # Each arm: 36 s collecting, a customer, a U-turn, and 14.4 s back. Then an unload.
    time = 3 * (36 + 10 + 30 + 14.4) + 900
    for shift, routes in (time + 1, 1), (time - 1, 2):
        problem = town.problem(customers=customers, shift=shift, crossing_time=0)
        plan = carptif.solve(problem, **{"iterations": 300, "workers": 1, **options})
        assert len(plan.routes) == routes
        assert all(passes(plan, 1, turn, 1) for turn in (10, 11, 12))


def test_a_huge_penalty_leaves_times_exact(tmp_path):
    town = line(tmp_path, 3)
    town.way(1, 2, name="Near")
    town.way(2, 3, name="Far")
    plan = town.plan(u_turn_penalty=1e9, shift=2 * (36 + 50 + 14.4) + 30 + 900 + 0.5)
    assert len(plan.routes) == 1


@pytest.mark.parametrize("seed", range(40))
def test_whatever_can_be_reached_has_a_plan_that_passes_the_check(tmp_path, seed):
    """Gates, bans and sites fall at random among the streets for access only."""
    town, _ = random_town(tmp_path, seed)
    chance, ends = random.Random(seed), [re.findall(r'ref="(\d+)"', way) for way in town.ways]
    for node in chance.sample(range(1, 26), 4):
        town.node_tags[node] = {"barrier": "gate", "hgv": chance.choice(["destination", "destination", "no"])}
    for _ in range(8):
        via = chance.randrange(len(ends))
        before, after = (
            [at + 1 for at, way in enumerate(ends) if end in way and at != via] for end in ends[via]
        )
        town.restriction(chance.choice(before), [via + 1], chance.choice(after), restriction="no_u_turn")
    depot, *facilities = chance.sample(range(1, 26), 3)
    options = {
        "depot": depot,
        "facilities": facilities,
        "capacity": 300,
        "u_turns": chance.choice(["ban", "penalise"]),
    }
    plan = town.plan(**options)
    town.ways = [way.replace("destination", "yes") for way in town.ways]
    town.node_tags = {
        node: {**tags, "hgv": tags["hgv"].replace("destination", "yes")}
        for node, tags in town.node_tags.items()
    }
    assert serviced(plan) == serviced(town.plan(**options))
