"""Randomised giant tours: always on to the nearest task, with ties broken by a path-scanning rule."""

import numpy as np

from carptif.graph.units import DEPOT, NO_LIMIT
from carptif.jit import Ints, inline, inner, kernel
from carptif.model.arguments import instance, natural
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import Rng, below, new_rng
from carptif.tables.tables import Tables, unload_between
from carptif.tables.task_graph import TaskGraph, parts_of

FARTHEST, NEAREST, MOST_YIELD, LEAST_YIELD, BY_LOAD, ANY = range(6)


def giant_tour(graph: TaskGraph, *, seed: int = 1) -> list[int]:
    """All tasks in one order, ignoring capacity and shift. The same seed gives the same tour.

    Entry ``2 * t`` is task t, and ``2 * t + 1`` is a two-way task against its link.
    """
    _, tables = parts_of(instance("graph", graph, TaskGraph))
    return random_tour(tables, new_rng(np.random.default_rng(natural("seed", seed)))).tolist()


def random_tour(tables: Tables, rng: Rng) -> Ints:
    count = len(tables.service)
    tour = np.empty(count, np.int64)
    waiting = np.arange(count)
    place = np.arange(count)
    tied = np.arange(2 * count)
    _scan_paths(tables.plain(), rng, tour, waiting, place, tied)
    return tour


@kernel
def _scan_paths(tables: Tables, rng: Rng, tour: Ints, waiting: Ints, place: Ints, tied: Ints) -> None:
    """Fill `tour`. Task t is `waiting[place[t]]`, among the first `left` until it is taken.

    O(n²) at worst, but most steps find their task in the short list of near ones.
    """
    rule, load = below(rng, ANY + 1), 0
    if not tables.multi_trip:  # points seldom tie, so only the start can tell their tours apart
        tied[0] = 2 * below(rng, len(tour))
    for position in range(len(tour)):
        left = len(tour) - position
        if position == 0:
            count = _nearest_of_all(tables, DEPOT, waiting, left, tied) if tables.multi_trip else 1
        else:
            count = _nearest_of_near(tables, tour[position - 1], place, left, tied)
            if count == 0:
                count = _nearest_of_all(tables, tables.exit[tour[position - 1]], waiting, left, tied)
        tour[position] = _break_tie(tables, rng, rule, load, tied, count)
        task, last = tour[position] >> 1, waiting[left - 1]
        waiting[place[task]], place[last] = last, place[task]
        place[task] = len(tour)
        load = (load + tables.demand[task]) % max(tables.capacity, 1)


@inner
def _nearest_of_near(tables: Tables, current: int, place: Ints, left: int, tied: Ints) -> int:
    least, count = NO_LIMIT, 0
    for rank in range(tables.near.shape[1]):
        other = tables.near[current, rank]
        if place[other >> 1] < left:
            cost = tables.deadhead[tables.exit[current], tables.entry[other]]
            if cost > least:
                break
            least, tied[count] = cost, other
            count += 1
    return count


@inner
def _nearest_of_all(tables: Tables, row: int, waiting: Ints, left: int, tied: Ints) -> int:
    least, count = NO_LIMIT, 0
    for position in range(left):
        first = 2 * waiting[position]
        for other in range(first, max(first, tables.inverse[first]) + 1):
            cost = tables.deadhead[row, tables.entry[other]]
            if cost < least:
                least, count = cost, 0
            if cost == least:
                tied[count] = other
                count += 1
    return count


@inner
def _break_tie(tables: Tables, rng: Rng, rule: int, load: int, tied: Ints, count: int) -> int:
    """The tied task that the rule scores highest; now and then, and between equals, a random one."""
    offset = below(rng, count)
    best = tied[offset]
    if count > 1 and below(rng, MOVES.random_tie) > 0:
        for position in range(1, count):
            other = tied[(offset + position) % count]
            if _score(tables, rule, load, other) > _score(tables, rule, load, best):
                best = other
    return best


@inline
def _score(tables: Tables, rule: int, load: int, directed: int) -> float:
    """Score a task by a rule of Golden, DeArmon and Baker: the way to the depot, yield, or how full the truck is."""
    if rule == BY_LOAD:
        rule = FARTHEST if 2 * load < tables.capacity else NEAREST
    if rule <= NEAREST:
        home = float(unload_between(tables, tables.exit[directed], DEPOT))
        return home if rule == FARTHEST else -home
    demand_rate = tables.demand[directed >> 1] / (tables.service[directed >> 1] + 1)
    return 0.0 if rule == ANY else demand_rate if rule == MOST_YIELD else -demand_rate
