"""Coarsening: tasks merge into ever larger blocks along their heaviest edges, so that an estate moves as one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from carptif.jit import Floats, Ints, kernel
from carptif.jit.records import Array, in_bulk, new_records
from carptif.solvers.params.territories import SKETCH


class TaskSums:
    """Sums over the tasks of a block or of a territory."""

    tasks: float  # their number
    work: float  # service, and the deadhead between one task and the next
    loads: float  # demand, in truckloads
    ends: float  # for each, the cost of getting there from the depot, and home with an unload
    tipping: float  # for each, the cost of going to unload and coming back
    tipping_squared: float  # the squares of that
    mass: float  # as in `Compactness`
    x: float  # each place times its mass
    y: float

    # A territory's truck, against the main kind. They are 0 for a block.
    lost_capacity: float  # the share of the capacity that it lacks
    lost_time: float  # the time that it lacks, for a shorter day or a further depot


class Blocks(NamedTuple):
    """One level of merging. Task t is in block `of_task[t]`."""

    sums: Array[TaskSums]
    adjacency: csr_array
    of_task: Ints

    @property
    def size(self) -> int:
        return self.adjacency.shape[0]

    def edges(self) -> tuple[Ints, Ints, Floats]:
        """The adjacency's row starts, columns and weights, as kernels take them."""
        matrix = self.adjacency
        return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data


def only_entries(matrix: coo_array, kept: NDArray[np.bool_]) -> csr_array:
    return csr_array((matrix.data[kept], (matrix.row[kept], matrix.col[kept])), shape=matrix.shape)


def add_up(sums: Array[TaskSums], groups: Ints, count: int) -> Array[TaskSums]:
    totals = new_records(TaskSums, count)
    for name in TaskSums.__annotations__:
        in_bulk(totals)[name] = np.bincount(groups, in_bulk(sums)[name], count)
    return totals


def coarsen(finest: Blocks, wanted: int, generator: np.random.Generator) -> list[Blocks]:
    """Merge blocks until about `wanted` are left. Returns all levels, the coarsest first."""
    levels = [finest]
    while (level := levels[0]).size > SKETCH.coarse_enough * wanted:
        merged, work = np.full(level.size, -1), in_bulk(level.sums)["work"].copy()
        most, order = SKETCH.largest_pair * work.mean(), generator.permutation(level.size)
        count = _pair_up(*level.edges(), work, most, order, merged)
        if count > SKETCH.stalled * level.size:
            break
        merging = csr_array((np.ones(level.size), (np.arange(level.size), merged)), shape=(level.size, count))
        between = (merging.T @ level.adjacency @ merging).tocoo()
        adjacency = only_entries(between, between.row != between.col)
        levels.insert(0, Blocks(add_up(level.sums, merged, count), adjacency, merged[level.of_task]))
    return levels


@kernel
def _pair_up(
    first: Ints, other: Ints, weight: Floats, work: Floats, most: float, order: Ints, merged: Ints
) -> int:
    """Heavy-edge matching. Fills `merged` with each block's number on the next level, and returns how many."""
    count = 0
    for block in order:
        if merged[block] >= 0:
            continue
        partner, strongest = block, 0.0
        for edge in range(first[block], first[block + 1]):
            one = other[edge]
            if merged[one] < 0 and work[block] + work[one] <= most and weight[edge] > strongest:
                partner, strongest = one, weight[edge]
        merged[block] = merged[partner] = count
        count += 1
    return count
