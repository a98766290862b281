import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import carptif
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import compactness_of
from carptif.solvers.objective.stability import BaselineAssignment
from carptif.solvers.rng import new_rng
from carptif.solvers.route_first import first_solution
from carptif.solvers.search.annealer import empty_rows
from carptif.solvers.search.kernels import anneal, load
from carptif.solvers.search.neighbours import tasks_beside
from carptif.solvers.search.prepare import add_territories, load_solution, new_state
from carptif.tables.task_graph import parts_of
from carptif.timetable.problem_data import ProblemData
from tests.maps import grid, lat_lon, line
from tests.places import TOWN, WORKED, independent, published

QUICK = {"iterations": 40_000, "workers": 1}


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """A grid of 420 streets, which takes five trucks."""
    return grid(tmp_path_factory.mktemp("city"), 15, 15).problem(
        facilities=[15], shift="2h30", capacity=4000, unload="5min"
    )


@pytest.fixture(scope="module")
def plain(city):
    return carptif.solve(city, territories=False, **QUICK)


@pytest.fixture(scope="module")
def tidy(city):
    return carptif.solve(city, **QUICK)


@pytest.fixture
def measured(tmp_path):
    def measure(plan):
        carptif.write_plan(plan, tmp_path / "plan.json")
        return independent("measure_rounds.py", tmp_path / "plan.json")

    return measure


def trucks_by_side(plan, x):
    """The trucks that collect west of so many metres east, and those that collect east of it."""
    border, sides = lat_lon(x, 0)[1], (set(), set())
    for truck, route in enumerate(plan.routes):
        for step in route.steps:
            lons = [lon for lon, _ in step.points]
            if (
                step.kind == "service"
                and (max(lons) <= border or min(lons) >= border)
                and set(lons) != {border}
            ):
                sides[max(lons) > border].add(truck)
    return sides


def test_a_map_gets_territories_unasked_with_the_same_trucks(plain, tidy, measured):
    assert (plain.settings["territories"], tidy.settings["territories"]) == (False, True)
    assert len(tidy.routes) == len(plain.routes)
    assert measured(tidy)["pieces"] <= 1.3 < 2 < measured(plain)["pieces"]


@pytest.mark.parametrize(
    "options",
    [{"workers": 2}, {"district_size": 150}, {"balance": True}, {"district_size": 150, "balance": True}],
)
def test_territories_survive_threads_districts_and_balancing(city, plain, measured, options):
    plan = carptif.solve(city, **QUICK | options)
    costs, tidiness = [route.cost for route in plan.routes], measured(plan)
    assert len(plan.routes) == len(plain.routes)
    assert tidiness["pieces"] <= 1.35
    assert tidiness["outside_main"] <= 0.02
    assert min(costs) >= 0.9 * max(costs) or "balance" not in options


def test_lauf_meets_the_marks_of_a_round_that_can_be_learnt(measured):
    lauf = carptif.read(
        published("osm/lauf-200115.osm.pbf"), depot=(49.51013, 11.27876), facilities=[(49.50436, 11.27459)]
    )
    plain, tidy = (
        measured(carptif.solve(lauf, iterations=200_000, workers=2, territories=wanted, on_time="off"))
        for wanted in (False, True)
    )
    assert tidy["rounds"] == plain["rounds"]
    assert tidy["hours"] <= 1.025 * plain["hours"]
    marks = {"pieces": 1.3, "outside_main": 0.01, "in_other_hull": 0.15, "shared_junctions": 0.04}
    assert [name for name, most in marks.items() if tidy[name] > most] == []


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("border", ["river", "main road"])
def test_a_border_follows_the_town_although_that_is_the_longer_way_to_halve_it(tmp_path, border, seed):
    """The town is taller than wide, so on open ground two trucks would take its north and its south."""
    if border == "river":
        town, x = (
            grid(tmp_path, 8, 10, leave_out=lambda tail, head: (tail[0], head[0]) == (3, 4) and tail[1] > 0),
            350,
        )
    else:
        town, x = grid(tmp_path, 9, 10, main_column=4), 400
    plan = carptif.solve(town.problem(depot=5, shift="2h40"), seed=seed, **QUICK)
    assert sorted(map(sorted, trucks_by_side(plan, x))) == [[0], [1]]


@pytest.mark.parametrize("options", [{}, {"district_size": 150}])
def test_a_saved_plan_is_never_made_worse_and_a_tidy_one_stays_tidy(
    city, plain, tidy, measured, options, caplog
):
    again = carptif.solve(city, initial=tidy, seed=2, **QUICK | options)
    assert (len(again.routes), again.cost) <= (len(tidy.routes), tidy.cost)
    assert measured(again)["pieces"] <= 1.3
    assert "No tidy territories" not in caplog.text
    again = carptif.solve(city, initial=plain, seed=2, **QUICK | options)
    assert (len(again.routes), again.cost) <= (len(plain.routes), plain.cost)
    assert measured(again)["pieces"] <= 1.3 or "without --initial" in caplog.text


@pytest.mark.parametrize("options", [{}, {"district_size": 150}])
def test_a_cap_on_the_trucks_is_kept(city, plain, options):
    fleet = len(plain.routes)
    assert (
        len(carptif.solve(replace(city, vehicles=fleet), objective="cost", **QUICK | options).routes) == fleet
    )
    with pytest.raises(carptif.InfeasibleError, match=f"only {fleet - 2} may be used"):
        carptif.solve(replace(city, vehicles=fleet - 2), iterations=3000, workers=1, **options)


@pytest.mark.parametrize("options", [{}, {"district_size": 150}])
@pytest.mark.parametrize("stop", [0.0, 0.3, 0.9])
def test_stopping_at_any_point_gives_a_valid_plan(city, options, stop, caplog):
    plan = carptif.solve(city, iterations=8000, workers=1, callback=lambda now: now.done >= stop, **options)
    assert plan.settings["stopped_early"]
    assert sum(route.demand for route in plan.routes) == pytest.approx(
        sum(task.demand for task in city.tasks)
    )
    assert "No tidy territories" not in caplog.text


@pytest.mark.parametrize(
    ("streets", "iterations", "balance"), list(product([2, 3, 6], [0, 1, 500], [False, True]))
)
def test_a_hamlet_on_one_straight_street_with_a_truck_for_each_stretch(
    tmp_path, streets, iterations, balance
):
    town = line(tmp_path, streets + 1, 10)
    for node in range(1, streets + 1):
        town.way(node, node + 1, name=f"Street {node}")
    problem = town.problem(seconds_per_household=4000, shift="1h", unload=60)
    plan = carptif.solve(problem, iterations=iterations, workers=1, balance=balance)
    assert len(plan.routes) == streets
    assert "routes.gpkg" in carptif.write_report(plan, tmp_path / "out")


def test_the_same_seed_and_iterations_give_the_same_territories(city, tidy):
    assert carptif.solve(city, **QUICK) == tidy


def test_the_compiled_search_keeps_its_untidiness_right(city):
    """Against the definition, worked out pair by pair and route by route."""
    network, tables = parts_of(carptif.TaskGraph(city, workers=1))
    compactness, start = compactness_of(network, 6), first_solution(tables, Goal("cost"), "optimal", 1)
    state = new_state(tables, tasks_beside(tables), new_rng(np.random.default_rng(1)))
    add_territories(state, compactness)
    state.most_routes, state.shift, state.load_penalty, state.time_penalty = 99, tables.shift, 0.01, 0.5
    state.temperature = start.cost / 100
    load(state, start.tour, start.cuts)
    adjacency, seen = compactness.adjacency.toarray(), set()
    for _ in range(20):
        current, best = empty_rows(state.tasks)
        anneal(state, 200, np.zeros(1, np.int64), current, best)
        owner = start._replace(tour=current[0], cuts=current[1]).owners()
        expected = adjacency[owner[:, None] != owner].sum() / 2
        for own in (owner == route for route in set(owner)):
            centre = np.average(compactness.places[own], axis=0, weights=compactness.mass[own])
            expected += (compactness.mass[own, None] * (compactness.places[own] - centre) ** 2).sum()
        assert (state.shape_penalty, compactness.shape_penalty(owner)) == pytest.approx((expected, expected))
        seen.add(len(set(owner)))
    assert len(seen) > 1  # routes were opened or closed too


def test_the_compiled_search_counts_changes_of_round_and_keeps_to_their_cap(city):
    network, tables = parts_of(carptif.TaskGraph(city, workers=1))
    start = first_solution(tables, Goal("cost"), "optimal", 1)
    home, weight = start.owners(), np.random.default_rng(1).integers(1, 9, len(start.tour)) * 1.0
    state = new_state(tables, tasks_beside(tables), new_rng(np.random.default_rng(1)))
    add_territories(
        state, compactness_of(network, 6)._replace(baseline=BaselineAssignment(home, 0 * home, weight, 1.0))
    )
    state.most_routes, state.shift, state.load_penalty, state.time_penalty = 99, tables.shift, 0.01, 0.5
    state.temperature, state.most_changed, away = start.cost / 100, weight.sum() / 10, []
    load_solution(state, start._replace(rounds=start.route_numbers()), None)
    for _ in range(20):
        current, best = empty_rows(state.tasks)
        anneal(state, 200, np.zeros(1, np.int64), current, best)
        away.append(
            sum(
                weight[task]
                for task, now in zip(current[0] // 2, current[4], strict=True)
                if now != home[task]
            )
        )
        assert state.changed == pytest.approx(away[-1])
    assert 0.8 * state.most_changed < max(away) <= state.most_changed


def test_ties_are_weaker_across_a_river_or_a_main_road(tmp_path):
    town = grid(
        tmp_path,
        9,
        9,
        main_column=2,
        leave_out=lambda tail, head: (tail[0], head[0]) == (5, 6) and tail[1] > 0,
    )
    problem = town.problem()
    compactness, task_on = compactness_of(ProblemData(problem), 2), {}
    for number, task in enumerate(problem.tasks):
        link = problem.links[task.link]
        task_on[frozenset(((node - 1) % 9, (node - 1) // 9) for node in link.nodes)] = number

    def tie(first, second):
        return compactness.adjacency[task_on[frozenset(first)], task_on[frozenset(second)]]

    along_a_street = tie([(3, 5), (4, 5)], [(4, 5), (5, 5)])
    over_the_main_road = tie([(1, 5), (2, 5)], [(2, 5), (3, 5)])
    over_the_river = tie([(5, 5), (5, 6)], [(6, 5), (6, 6)])
    assert along_a_street > over_the_main_road > over_the_river > 0


def test_the_setting_reaches_the_solver_from_flags_and_files(cli, tmp_path):
    def chosen(*arguments):
        return json.loads(cli(*arguments, "--iterations", 10, "--json").out)["settings"]["territories"]

    assert chosen("plan", TOWN)
    assert not chosen("plan", TOWN, "--no-territories")
    assert not chosen("plan", TOWN, "--set", "territories=false")
    assert chosen("plan", TOWN, "--set", "territories=false", "--territories")
    assert not chosen("plan", TOWN, "--method", "route-first")
    assert not chosen("solve", WORKED)
    assert "this has none" in cli("solve", WORKED, "--territories").err
    assert "cannot form territories" in cli("plan", TOWN, "--territories", "--method", "route-first").err
