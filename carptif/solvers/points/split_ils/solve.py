"""Run SplitILS under a budget, with independent starts on each thread."""

from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.params.points import POINTS
from carptif.solvers.points.split_ils.descent import NEIGHBOURHOODS
from carptif.solvers.points.split_ils.insertion import Offers
from carptif.solvers.points.split_ils.iterate import Search, iterate
from carptif.solvers.points.split_ils.solution import SIZE, SplitSolution, new_solution, total
from carptif.solvers.rng import Rng, new_rng

MOST_CELLS = 10_000_000  # routes × customers


def split_ils(
    distances: NDArray[np.int32],
    demand: Ints,
    capacity: int,
    vehicles: int | None,
    settings: Settings,
    budget: Budget,
) -> list[list[tuple[int, int]]]:
    """Each route's customers with the amounts taken. An iteration is one perturbation and descent."""
    fewest = max(1, -(-int(demand.sum()) // capacity))
    if vehicles is not None and vehicles < fewest:
        raise InfeasibleError(
            f"The demand needs {fewest} vehicles, but only {vehicles} may be used. Allow more."
        )
    routes = fewest + fewest // 4 + 3
    if routes * len(demand) > MOST_CELLS:
        raise InputError(
            f"{fewest:,} truckloads are too many for split-ils. Check the capacity, or divide the instance."
        )
    fleet = fewest if settings.objective == "fleet" else min(routes, vehicles or routes)
    generator = np.random.default_rng(settings.seed)
    searches = [
        new_search(distances, demand, capacity, routes, fewest, fleet, new_rng(generator))
        for _ in range(settings.workers)
    ]
    iterate(searches[0], 0)
    budget.start_clock()
    with ThreadPoolExecutor(len(searches)) as pool:
        at_once = 1
        while True:
            list(pool.map(iterate, searches, repeat(at_once)))
            best = min((search.best for search in searches), key=total)
            budget.spend(at_once * len(searches), *total(best))
            budget.offer(*total(best))
            if budget.done >= 1:
                return visits_of(best)
            left = (
                np.inf if budget.iterations is None else (budget.iterations - budget.spent) // len(searches)
            )
            at_once = int(max(1, min(left, POINTS.slice_size // len(demand))))


def new_search(
    distances: NDArray[np.int32],
    demand: Ints,
    capacity: int,
    routes: int,
    fewest: int,
    fleet: int,
    rng: Rng,
) -> Search:
    current, kept, best = (new_solution(distances, capacity, routes) for _ in range(3))
    patience = min(POINTS.most_patience, routes * len(demand))
    return Search(
        current=current,
        kept=kept._replace(clock=current.clock),
        best=best._replace(clock=current.clock),
        offers=Offers(*np.zeros((3, routes), np.int64)),
        demand=demand,
        closest=1 + np.argsort(distances[1:, 1:], kind="stable"),
        order=np.arange(1, len(demand)),
        scanned=np.zeros(NEIGHBOURHOODS, np.int64),
        idle=np.array([patience]),
        rng=rng,
        fewest=fewest,
        fleet=fleet,
        patience=patience,
    )


def visits_of(solution: SplitSolution) -> list[list[tuple[int, int]]]:
    return [
        [(customer, int(amounts[customer])) for customer in stops[1 : size + 1].tolist()]
        for stops, amounts, size in zip(solution.stops, solution.amount, solution.facts[:, SIZE], strict=True)
        if size
    ]
