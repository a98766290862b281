"""The search's helpers run here as plain Python, on the state that its kernels use."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import carptif
from carptif.graph.units import NONE
from carptif.solvers.goal import Goal
from carptif.solvers.rng import new_rng
from carptif.solvers.route_first import first_solution
from carptif.solvers.search import journal, prices, reshape, ruin, rules, stretches
from carptif.solvers.search.annealer import empty_rows
from carptif.solvers.search.kernels import anneal, load
from carptif.solvers.search.neighbours import tasks_beside
from carptif.solvers.search.prepare import new_state
from carptif.solvers.search.state import head_of, tail_of
from carptif.tables.task_graph import parts_of
from tests.oracles import random_problem


@pytest.fixture(params=range(10))
def search(request, town):
    """A state on a random mixed network, or on the town, where turns make a reversal cost something."""
    seed = request.param
    problem = town if seed > 7 else replace(random_problem(seed, 14), shift=140)
    tables = parts_of(carptif.TaskGraph(problem, workers=1))[1]
    start = first_solution(tables, Goal("cost"), "optimal", seed)
    state = new_state(tables, tasks_beside(tables), new_rng(np.random.default_rng(seed)))
    state.most_routes, state.shift, state.load_penalty, state.time_penalty = 99, tables.shift // 2, 3, 2
    state.temperature = start.cost / 30
    load(state, start.tour, start.cuts)
    assert state.totals.cost == start.cost
    return state, tables, random.Random(seed)


def trips_of(state):
    """Each trip in use, as its nodes from head to tail."""
    trips = {}
    for trip in range(state.trips_used):
        if state.trips[trip].route != NONE:
            nodes = trips[trip] = [head_of(state, trip)]
            while nodes[-1] != tail_of(state, trip):
                nodes.append(state.nodes[nodes[-1]].next)
                assert (state.nodes[nodes[-1]].prev, state.nodes[nodes[-1]].trip) == (nodes[-2], trip)
    return trips


def recomputed(state, tables):
    """The penalised cost from the tables and the order of tasks alone; it must match the running totals."""
    trips, route_costs, overload = trips_of(state), {}, 0
    assert sorted(task for nodes in trips.values() for task in nodes[1:-1]) == list(range(state.tasks))
    for number, nodes in trips.items():
        trip, tour = state.trips[number], [state.nodes[task].directed for task in nodes[1:-1]]
        origin = 0 if trip.prev == NONE else state.nodes[tail_of(state, trip.prev)].entry
        facility = state.nodes[nodes[-1]].entry
        cost = (
            tables.deadhead[[origin, *tables.exit[tour]], [*tables.entry[tour], facility]].sum()
            + tables.unload
        )
        cost += tables.service[nodes[1:-1]].sum() + (tables.deadhead[facility, 0] if trip.next == NONE else 0)
        route_costs[trip.route] = route_costs.get(trip.route, 0) + cost
        overload += max(0, tables.demand[nodes[1:-1]].sum() - tables.capacity)
    cost, overtime = (
        sum(route_costs.values()),
        sum(max(0, cost - state.shift) for cost in route_costs.values()),
    )
    totals = state.totals
    assert (totals.cost, totals.overload, totals.overtime, totals.routes) == (
        cost,
        overload,
        overtime,
        len(route_costs),
    )
    return cost + state.load_penalty * overload + state.time_penalty * overtime


def test_reversals_and_exchanges_cost_what_they_were_priced_at(search):
    state, tables, draw = search
    made = 0
    for _ in range(120):
        trips, before = trips_of(state), recomputed(state, tables)
        ends = []
        for trip in draw.choices(list(trips), k=2):
            stretches.refresh(state, trip)
            ends.append((trip, *sorted(draw.sample(range(len(trips[trip])), 2))))
        (first, _, stop), (second, start, _) = ends = sorted(ends)
        ours, theirs = ((trips[trip][start], trips[trip][stop]) for trip, start, stop in ends)
        turns = draw.random() < 0.4, draw.random() < 0.4
        journal.begin(state)
        if first == second and stop > start:
            if (price := stretches.reversal_price(state, ours)) < math.inf:
                stretches.reverse_stretch(state, ours)
        elif (price := stretches.exchange_price(state, ours, theirs, *turns)) < math.inf:
            stretches.exchange(state, ours, theirs, *turns)
        if price < math.inf:
            made += 1
            assert recomputed(state, tables) - before == price
    assert made > 20


def test_undo_restores_the_state_exactly_and_journalled_prices_are_right(search, monkeypatch):
    state, tables, draw = search
    priced = []

    def snapshot():
        return [
            state[name][: 4 * state.tasks + 200].tobytes() for name in ("nodes", "trips", "routes")
        ], state.totals.tobytes()

    def refuse(_, price):
        assert price == prices.price_so_far(state) == recomputed(state, tables) - before
        priced.append(price)
        return False

    monkeypatch.setattr(ruin, "accepts", refuse)
    monkeypatch.setattr(rules, "accepts", refuse)
    for _ in range(8):
        before, saved = recomputed(state, tables), snapshot()
        ruin.ruin_and_recreate(state, draw.randrange(state.tasks))
        assert snapshot() == saved
        reshape._move_trip(state, *draw.sample(list(trips_of(state)), 2), draw.random() < 0.5)
        assert snapshot() == saved
    assert len(priced) == 16


@pytest.mark.parametrize("new_route", [False, True])
def test_cutting_a_trip_costs_what_it_was_priced_at(search, monkeypatch, new_route):
    state, tables, _ = search
    priced = []
    monkeypatch.setattr(rules, "accepts", lambda _, price: priced.append(price) or True)
    state.shift = tables.shift * 9
    load(state, np.arange(0, 2 * state.tasks, 2), np.array([0] * (state.tasks - 1) + [2]))
    for task in range(1, state.tasks - 1, 3):
        before = recomputed(state, tables)
        stretches.refresh(state, state.nodes[task].trip)
        reshape._cut_after(state, task, new_route)
        assert recomputed(state, tables) - before == priced.pop()


def test_the_compiled_search_keeps_its_totals_and_gaps_right(search):
    state, tables, _ = search
    costs = set()
    for _ in range(20):
        anneal(state, 100, np.zeros(1, np.int64), *empty_rows(state.tasks))
        costs.add(recomputed(state, tables))
        for before, after in (pair for nodes in trips_of(state).values() for pair in pairwise(nodes)):
            first, second = state.nodes[before], state.nodes[after]
            assert first.back_gap in (-1, tables.deadhead[second.back_exit, first.back_entry])
    assert len(costs) > 1
