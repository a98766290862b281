"""Crossover: some trips of one solution take the place of those that do the same work in another."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from carptif.graph.solution import GO_HOME, GO_ON, UNLOAD, Solution
from carptif.jit import Ints
from carptif.solvers.params.annealing import POPULATION
from carptif.tables.tables import Tables


def fitting_trips(solution: Solution, other: Solution, generator: np.random.Generator) -> list[Ints]:
    """Choose a group of trips whose tasks are nearly those of whole trips of the `other` solution.

    Unmatched tasks overload trips, and repairing that spoils a child. So the group grows from a random trip by the one
    that leaves the fewest, and is cut back to where it fitted best.
    """
    trips = solution.trip_tours()
    shared = _shared_tasks(trips, other)
    sizes, their_sizes = shared.sum(axis=1), shared.sum(axis=0)
    is_free = ~((shared == sizes[:, None]) & (shared == their_sizes)).any(axis=1)
    is_free |= not is_free.any()
    wanted = min(len(their_sizes), max(2, round(is_free.sum() * generator.uniform(*POPULATION.inherited))))
    group: list[int] = []
    misfits, covered = [], np.zeros(len(their_sizes))
    choices = np.flatnonzero(is_free)[generator.integers(is_free.sum(), size=1)]
    while len(group) < wanted and len(choices):
        unmatched = np.minimum(covered + shared[choices], their_sizes - covered - shared[choices]).sum(axis=1)
        chosen = np.argmin(unmatched + POPULATION.noise * sizes.mean() * generator.random(len(choices)))
        group.append(choices[chosen])
        covered, is_free[group[-1]] = covered + shared[group[-1]], False
        misfits.append(unmatched[chosen] / np.sqrt(covered.sum()))
        choices = np.flatnonzero(is_free & shared[:, covered > 0].any(axis=1))
    half = len(group) // 2
    return [trips[one] for one in group[: half + 1 + np.argmin(misfits[half:])]]


def crossed(tables: Tables, solution: Solution, given: list[Ints]) -> tuple[Solution, NDArray[np.bool_]]:
    """Put the `given` trips in place of those most like them. Returns the child, and a mask of its changed routes.

    It may break the limits. A task of a trip that has gone follows the nearest one that has a place.
    """
    trip, theirs = solution.trip_numbers(), np.concatenate(given)
    route_of = solution.route_numbers()[solution.cuts != GO_ON]
    replaced = linear_sum_assignment(_shared_tasks(given, solution), maximize=True)[1]
    is_taken, is_replaced = np.isin(solution.tour // 2, theirs // 2), np.isin(trip, replaced)
    stays, unmatched = ~is_taken & ~is_replaced, solution.tour[is_replaced & ~is_taken]
    tour = np.concatenate([theirs, solution.tour[stays]])
    slot = np.concatenate([np.repeat(replaced, list(map(len, given))), trip[stays]])
    after = np.argmin(tables.deadhead[tables.exit[tour, None], tables.entry[unmatched]], axis=0)
    changed = route_of[np.concatenate([replaced, trip[is_taken], slot[after]])]
    tour, slot = np.insert(tour, after + 1, unmatched), np.insert(slot, after + 1, slot[after])
    order = np.argsort(slot, kind="stable")
    slot, route = slot[order], route_of[slot[order]]
    cuts = np.where(np.diff(route, append=-1), GO_HOME, np.where(np.diff(slot, append=-1), UNLOAD, GO_ON))
    return Solution(tour[order], cuts, 0), np.isin(route, changed)


def _shared_tasks(trips: list[Ints], solution: Solution) -> Ints:
    """How many tasks each of the `trips` has in common with each trip of the solution."""
    trip_of = solution.trip_numbers()[np.argsort(solution.tour)]
    return np.array([np.bincount(trip_of[tour // 2], minlength=trip_of.max() + 1) for tour in trips])
