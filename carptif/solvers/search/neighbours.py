"""Symmetric neighbour lists, for the moves that do not care which task comes first."""

import numpy as np
from numpy.typing import NDArray

from carptif.graph.units import NO_LIMIT, NONE
from carptif.jit import Ints, inline, kernel, widen
from carptif.tables.tables import Tables


def tasks_beside(tables: Tables) -> NDArray[np.int32]:
    """For each task, the nearest others, whichever comes first and whichever way either is serviced."""
    beside = np.full((len(tables.service), tables.near.shape[1]), NONE, np.int32)
    _fill_beside(tables.plain(), beside, np.full(beside.shape, NO_LIMIT))
    return beside


@kernel
def _fill_beside(tables: Tables, beside: NDArray[np.int32], costs: Ints) -> None:
    """Fill the lists. Of two that are as near, one that can follow the task goes before one that can precede it."""
    for backwards in range(2):
        for directed in range(len(tables.near)):
            for rank in range(0 if tables.exit[directed] == NONE else beside.shape[1]):
                other = widen(tables.near[directed, rank])
                cost = widen(tables.deadhead[tables.exit[directed], tables.entry[other]])
                task, neighbour = (other // 2, directed // 2) if backwards else (directed // 2, other // 2)
                _offer(beside, costs, task, neighbour, cost)


@inline
def _offer(beside: NDArray[np.int32], costs: Ints, task: int, neighbour: int, cost: int) -> None:
    """Insert a neighbour into the task's sorted list, or move it up if it is there at a higher cost."""
    place, last = 0, beside.shape[1] - 1
    while place < last and beside[task, place] != neighbour:
        place += 1
    if cost < costs[task, place]:
        while place > 0 and costs[task, place - 1] > cost:
            beside[task, place], costs[task, place] = beside[task, place - 1], costs[task, place - 1]
            place -= 1
        beside[task, place], costs[task, place] = neighbour, cost
