"""Compact groups of tasks or routes, found from the network alone, so instances without a map work too."""

import math

import numpy as np

from carptif.graph.units import NO_LIMIT, UNREACHABLE
from carptif.jit import Floats, Ints
from carptif.solvers.params.territories import SKETCH
from carptif.timetable.problem_data import ProblemData


def task_positions(data: ProblemData) -> Floats:
    """For each task, its distances from a few landmarks, each as far as can be from those before."""
    entries = data.entry[::2]
    nearest, columns = data.from_site[0, entries], []
    for _ in range(SKETCH.landmarks):
        costs = data.costs_from(data.exit[2 * np.argmax(nearest)], entries)
        columns.append(np.where(costs < UNREACHABLE, costs, nearest))
        nearest = np.minimum(nearest, columns[-1])
    return np.column_stack(columns).astype(float)


def shifts_of_work(data: ProblemData) -> Floats:
    """A guess at the share of a shift that each task takes; with no shift limit, of a load."""
    loads = data.demand / max(data.capacity, 1)
    if data.shift == NO_LIMIT:
        return loads
    tipping = data.unload + 2 * data.to_site[data.facilities, data.exit[::2]].min(axis=0)
    return (SKETCH.work_per_service * data.service + loads * tipping) / data.shift


def bisect(
    positions: Floats, sizes: Ints, most: int, generator: np.random.Generator, work: Floats | None = None
) -> list[Ints]:
    """Cut items in two, again and again, into groups whose `sizes` add up to about `most` at most.

    Each cut goes roughly across the longest extent, at a slant that differs from call to call. Given
    `work`, it falls where one side has a whole number of that.
    """

    def cut(items: Ints) -> list[Ints]:
        total = sizes[items].sum()
        if total <= most or len(items) < (4 if work is None else 2):  # a route alone has no border to work on
            return [items]
        along = _along_slant(positions[items], generator)
        items, groups = items[np.argsort(along, kind="stable")], math.ceil(total / most)
        middle = int(np.searchsorted(np.cumsum(sizes[items]), total * (groups // 2) / groups, side="right"))
        if work is not None and (done := np.cumsum(work[items]))[middle] > 2 and done[-1] - done[middle] > 1:
            middle = int(np.searchsorted(done, math.floor(done[middle])))
        least = 2 if work is None else 1
        middle = min(max(middle, least), len(items) - least)
        return cut(items[:middle]) + cut(items[middle:])

    return cut(np.arange(len(sizes)))


def slices(positions: Floats, work: Floats, count: int, generator: np.random.Generator) -> Ints:
    """Each item's slice, by cutting them in two again and again into so many equal shares of the `work`."""
    owner = np.zeros(len(work), np.int64)

    def cut(items: Ints, first: int, count: int) -> None:
        owner[items] = first
        if count > 1:
            items, half = items[np.argsort(_along_slant(positions[items], generator))], count // 2
            middle = np.searchsorted(np.cumsum(work[items]), work[items].sum() * half / count)
            middle = np.clip(middle, half, len(items) - (count - half))
            cut(items[:middle], first, half)
            cut(items[middle:], first + half, count - half)

    cut(np.arange(len(work)), 0, count)
    return owner


def _along_slant(positions: Floats, generator: np.random.Generator) -> Floats:
    """Project points on a random direction, biased towards those in which they spread most."""
    centred = positions - positions.mean(axis=0)
    return centred @ (centred.T @ (centred @ generator.normal(size=centred.shape[1])))
