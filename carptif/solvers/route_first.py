"""Route first, cluster second: split one giant tour after another, and keep the best."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from carptif.graph.solution import Solution
from carptif.graph.units import NONE, worked
from carptif.jit import Ints
from carptif.model.settings import SplitName
from carptif.solvers.budget import Budget
from carptif.solvers.giant_tour import random_tour
from carptif.solvers.goal import Goal
from carptif.solvers.rng import Rng, new_rng
from carptif.splitting.legs import legs_of
from carptif.splitting.procedures import split_legs
from carptif.tables.tables import Tables

TASKS_A_SLICE = 20_000  # enough work between looks at the clock to pay for a thread


def route_first(
    tables: Tables, goal: Goal, method: SplitName, budget: Budget, seed: int, workers: int, start: Solution
) -> Solution:
    """Split one giant tour after another, and keep the best. An iteration is a tour, and `start` is the first."""
    generator = np.random.default_rng([seed, 1])
    rngs = [new_rng(generator) for _ in range(workers)]
    at_once = 1 if workers == 1 else 1 + TASKS_A_SLICE // (len(tables.service) + 100)
    best = start
    budget.start_clock()
    budget.spend(1, best.cost, best.routes)

    def best_of_some(rng: Rng, count: int) -> Solution:
        return goal.best_of(best, *(split_a_tour(tables, goal, method, rng) for _ in range(count)))

    with ThreadPoolExecutor(workers) as pool:
        while budget.done < 1:
            total = workers * at_once
            if budget.iterations is not None:
                total = min(total, budget.iterations - budget.spent)
            counts = [len(range(worker, total, workers)) for worker in range(workers)]
            best = goal.best_of(*(pool.map if workers > 1 else map)(best_of_some, rngs, counts))
            budget.spend(total, best.cost, best.routes)
            budget.offer(best.cost, best.routes)
    return best


def first_solution(tables: Tables, goal: Goal, method: SplitName, seed: int) -> Solution | None:
    """Split the seed's first tour that can be split.

    A task too far for a route of its own may still fit in some orders, if servicing a link on the way
    is quicker than deadheading it.
    """
    rng = new_rng(np.random.default_rng(seed))
    tries = max(3, min(200, TASKS_A_SLICE // len(tables.service)))
    return next(filter(None, (split_a_tour(tables, goal, method, rng) for _ in range(tries))), None)


def split_a_tour(tables: Tables, goal: Goal, method: SplitName, rng: Rng) -> Solution | None:
    tour = random_tour(tables, rng)
    return split_tour(tables, goal, method, tour) or split_tour(
        tables, goal, method, within_reach(tables, tour)
    )


def split_tour(tables: Tables, goal: Goal, method: SplitName, tour: Ints) -> Solution | None:
    """Split a giant tour. None if there is no split, as for any problem with a fleet or a week."""
    if tables.fleet or tables.week:
        return None
    return split_legs(tour, legs_of(tables, tour), method, goal.objective, goal.cap)


def within_reach(tables: Tables, tour: Ints) -> Ints:
    """Turn round each task that a shift cannot hold in its direction, if the other is shorter."""
    too_long = (
        worked(tables.alone[tour], tables.penalty) + tables.service[tour // 2] + tables.unload > tables.shift
    )
    other_is_shorter = (tables.inverse[tour] != NONE) & (tables.alone[tour ^ 1] < tables.alone[tour])
    return np.where(too_long & other_is_shorter, tour ^ 1, tour)
