"""Tasks merged into ever larger blocks along their strongest ties, so that an estate moves as one."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from carptif.jit import Floats, Ints, kernel
from carptif.jit.records import Array, in_bulk, new_records
from carptif.solvers.params.territories import SKETCH


class Sums:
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
    smaller: float  # the share of the capacity that it lacks
    handicap: float  # the time that it lacks, for a shorter day or a further depot


class Blocks(NamedTuple):
    """One level of merging. Task t is in block `of_task[t]`."""

    sums: Array[Sums]
    adjacency: csr_array
    of_task: Ints

    @property
    def size(self) -> int:
        return self.adjacency.shape[0]


def add_up(sums: Array[Sums], groups: Ints, count: int) -> Array[Sums]:
    totals = new_records(Sums, count)
    for name in Sums.__annotations__:
        in_bulk(totals)[name] = np.bincount(groups, in_bulk(sums)[name], count)
    return totals


def coarsen(finest: Blocks, wanted: int, generator: np.random.Generator) -> list[Blocks]:
    """Levels down to `finest`, from one of about `wanted` blocks."""
    levels = [finest]
    while (level := levels[0]).size > SKETCH.coarse_enough * wanted:
        merged, work = np.full(level.size, -1), in_bulk(level.sums)["work"].copy()
        adjacency = level.adjacency
        count = _pair_up(
            adjacency.indptr.astype(np.int64),
            adjacency.indices.astype(np.int64),
            adjacency.data,
            work,
            SKETCH.largest_pair * work.mean(),
            generator.permutation(level.size),
            merged,
        )
        if count > SKETCH.stalled * level.size:
            break
        merging = csr_array((np.ones(level.size), (np.arange(level.size), merged)), shape=(level.size, count))
        between = (merging.T @ adjacency @ merging).tocoo()
        apart = between.row != between.col
        adjacency = csr_array(
            (between.data[apart], (between.row[apart], between.col[apart])), shape=between.shape
        )
        levels.insert(0, Blocks(add_up(level.sums, merged, count), adjacency, merged[level.of_task]))
    return levels


@kernel
def _pair_up(
    first: Ints,
    other: Ints,
    weight: Floats,
    work: Floats,
    most: float,
    order: Ints,
    merged: Ints,
) -> int:
    """Heavy-edge matching. Fills `merged` with each block's number on the next level, and returns how many."""
    count = 0
    for block in order:
        if merged[block] >= 0:
            continue
        partner, strongest = block, 0.0
        for tie in range(first[block], first[block + 1]):
            one = other[tie]
            if merged[one] < 0 and work[block] + work[one] <= most and weight[tie] > strongest:
                partner, strongest = one, weight[tie]
        merged[block] = merged[partner] = count
        count += 1
    return count
