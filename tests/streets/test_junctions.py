from itertools import pairwise

import numpy as np
import pytest

import carptif
from tests.maps import Map, drives, line, passes, serviced


@pytest.fixture
def grid(tmp_path):
    """Three rows of three nodes, 1 to 9 from the south-west, with a way between each two neighbours."""
    town = Map(tmp_path, {1 + node: (100 * (node % 3), 100 * (node // 3)) for node in range(9)})
    town.between = {}
    for a, b in [*((a, a + 1) for a in range(1, 9) if a % 3), *((a, a + 3) for a in range(1, 7))]:
        town.between[a, b] = town.between[b, a] = town.way(a, b)
    return town


def ever_passes(town, *nodes, **options):
    """Whether any of many different plans drives these nodes in a row."""
    graph = carptif.TaskGraph(town.problem(capacity=300, u_turn_penalty=0, **options), workers=1)
    plans = [carptif.split(graph, random_tour(graph.problem, seed)) for seed in range(150)]
    for plan in plans[:5]:
        carptif.check(graph.problem, plan)
    assert all(len(serviced(plan)) == 12 for plan in plans)
    return any(passes(plan, *nodes) for plan in plans)


def random_tour(problem, seed):
    generator = np.random.default_rng(seed)
    return 2 * generator.permutation(len(problem.tasks)) + generator.integers(2, size=len(problem.tasks))


@pytest.mark.parametrize(
    ("tags", "binds"),
    [
        ({"restriction": "no_left_turn"}, True),
        ({"restriction__hgv": "no_left_turn"}, True),
        ({"restriction": "no_left_turn", "except": "bus;hgv"}, False),
        ({"restriction": "no_left_turn", "except": "bicycle"}, True),
        ({"restriction__bus": "no_left_turn"}, False),
        ({"restriction__motor_vehicle": "no_left_turn"}, True),
        ({"restriction__motorcar": "no_left_turn"}, True),
        ({"restriction": "no_left_turn", "restriction__hgv": "none"}, False),
        ({"restriction": "no_left_turn", "type": "restriction:bus"}, False),
        ({"restriction": "no_left_turn", "type": "restriction:hgv_articulated"}, False),
        ({"restriction": "no_left_turn", "type": "restriction:hgv"}, True),
        ({"restriction": "no_left_turn", "except": "hgv_articulated"}, True),
        ({"restriction": "no_left_turn", "except": "motorcar"}, True),
        ({"restriction": "no_left_turn", "except": "psv; HGV"}, False),
        ({"restriction": "no_left_turn_on_red"}, False),
        ({"restriction__conditional": "no_left_turn @ (Mo-Fr 07:00-09:00)"}, True),
        ({"restriction__conditional": "no_left_turn @ (Mo-Fr 16:00-18:00)"}, False),
        (
            {"restriction__hgv__conditional": "only_straight_on @ (length>20); no_left_turn @ (length>6)"},
            True,
        ),
        ({"restriction__conditional": "no_left_turn @ (rush hour)"}, True),
        ({"restriction": "no_left_turn", "restriction__conditional": "none @ (Mo-Fr 06:00-10:00)"}, True),
        ({"restriction": "no_left_turn", "restriction__conditional": "none @ (Mo-Fr)"}, False),
    ],
)
def test_a_ban_via_a_node(grid, tags, binds):
    grid.restriction(grid.between[4, 5], 5, grid.between[5, 8], **tags)
    assert ever_passes(grid, 4, 5, 8) != binds
    assert "0 broken" in grid.problem().context.assumptions["Turns"]


def test_only_also_bans_the_u_turn(grid):
    assert ever_passes(grid, 4, 5, 4)
    grid.restriction(grid.between[4, 5], 5, grid.between[5, 6], restriction="only_straight_on")
    assert [ever_passes(grid, 4, 5, node) for node in (6, 4, 2, 8)] == [True, False, False, False]


@pytest.mark.parametrize("nodes", [(4, 5, 6, 9), (1, 4, 5, 6, 9)])
def test_a_ban_via_ways_binds_only_the_whole_run_even_while_collecting(grid, nodes):
    assert ever_passes(grid, *nodes)
    source, *via, target = (grid.between[pair] for pair in pairwise(nodes))
    grid.restriction(source, via[::-1], target, restriction="no_left_turn")
    assert not ever_passes(grid, *nodes)
    assert ever_passes(grid, *nodes[1:])
    assert ever_passes(grid, *nodes[:-1])


def test_only_via_a_way_holds_the_truck_to_its_end(grid):
    grid.restriction(
        grid.between[1, 4], [grid.between[4, 5]], grid.between[5, 8], restriction="only_left_turn"
    )
    assert not ever_passes(grid, 1, 4, 5, 6)
    assert not ever_passes(grid, 1, 4, 7)


def test_broken_relations_are_counted_and_skipped(grid, caplog):
    grid.restriction(999, 5, grid.between[5, 8], restriction="no_left_turn")
    grid.restriction(grid.between[1, 2], 5, grid.between[5, 8], restriction="no_left_turn")
    grid.restriction(grid.between[4, 5], 5, grid.between[5, 8])
    assert "0 restrictions obeyed, 3 broken" in grid.problem().context.assumptions["Turns"]
    assert "3 of 3 turn restrictions are broken and were not obeyed" in caplog.text


def test_u_turns_are_avoided_or_banned_where_the_street_goes_on(grid):
    customers = grid.customers((150, 105, 10))

    def u_turns(plan):
        return [
            drive[at]
            for drive in drives(plan)
            for at in range(1, len(drive) - 1)
            if drive[at - 1] == drive[at + 1]
        ]

    assert u_turns(grid.plan(depot=4, customers=customers, u_turn_penalty=0, u_turn_time=0)) == [6]
    assert u_turns(grid.plan(depot=4, customers=customers, u_turn_time=0)) == []
    assert (
        u_turns(grid.plan(depot=4, customers=customers, u_turn_penalty=0, u_turn_time=0, u_turns="ban")) == []
    )
    grid.node_tags[6] = {"highway": "turning_circle"}
    assert u_turns(grid.plan(depot=4, customers=customers, u_turn_time=0, u_turns="ban")) == [6]


def test_a_steering_penalty_is_not_reported_as_time(tmp_path):
    town = line(tmp_path, 3, 3000)
    town.way(1, 2, name="Near")
    town.way(2, 3, name="Far")
    plans = [
        town.plan(customers=town.customers((100, 5, 10)), u_turn_penalty=penalty) for penalty in (0, 300)
    ]
    assert passes(plans[1], 1, 2, 1)
    assert plans[0].cost == plans[1].cost


@pytest.mark.parametrize(("traffic", "dear"), [("right", 8), ("left", 2)])
def test_turning_across_traffic_costs_time(grid, traffic, dear):
    problem = grid.problem(traffic=traffic, crossing_time=7)
    arc = {
        (link.tail, link.head)[::way]: 2 * number + (way < 0)
        for number, link in enumerate(problem.links)
        for way in (1, -1)
    }
    assert {node: problem.turns.costs.get((arc[4, 5], arc[5, node]), 0) for node in (2, 6, 8)} == {
        2: 0,
        6: 0,
        8: 0,
        dear: 7,
    }


@pytest.mark.parametrize(("nodes", "side"), [((1, 2, 3, 4, 1), "right"), ((1, 4, 3, 2, 1), "left")])
def test_roundabouts_show_the_traffic_side(tmp_path, nodes, side):
    town = Map(tmp_path, {1: (0, 0), 2: (30, 0), 3: (30, 30), 4: (0, 30)})
    town.way(*nodes, junction="roundabout")
    plan = town.plan()
    assert drives(plan)[0] == list(nodes)
    assert f"traffic keeps {side}" in plan.context.assumptions["Kerbs"]
