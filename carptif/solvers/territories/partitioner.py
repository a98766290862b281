"""Multilevel partitioning into territories: slices of equal work, whose borders are annealed on ever finer blocks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from carptif.jit import Floats, Ints
from carptif.jit.records import Array, in_bulk
from carptif.model.geometry import in_other_hull, neighbouring_pairs, outside_main, pieces_of
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import SKETCH
from carptif.solvers.partition import slices
from carptif.solvers.rng import Rng, new_rng
from carptif.solvers.territories.blocks import Blocks, TaskSums, add_up, coarsen
from carptif.solvers.territories.borders import (
    BlockMap,
    BorderPrices,
    best_trips,
    loads_of,
    price_of,
    route_cost,
    shift_borders,
)
from carptif.solvers.territories.trucks import SketchFleet

NO_AFFINITY = np.zeros((0, 0))


class Sketch(NamedTuple):
    """Territories with no routes yet. Task t is in `owner[t]`, and each has a number of `trips` and an estimated cost.

    `trucks_short` is about how many more trucks it would take for all of them to keep the limits. With a fleet,
    each has one of its `kinds`, and in a week one of its `days`.
    """

    owner: Ints
    trips: Ints
    costs: Floats
    price: float
    trucks_short: float
    kinds: Ints | None
    days: Ints | None = None


class ShiftTarget(NamedTuple):
    """Routes should take at most this `share` of the `shift`, and with `balance` all about as long."""

    shift: float
    share: float
    balance: bool


class Partitioner:
    """Partitions tasks into compact territories, going by their `sums`."""

    def __init__(
        self,
        compactness: Compactness,
        sums: Array[TaskSums],
        target: ShiftTarget,
        trucks: SketchFleet | None,
        generator: np.random.Generator,
    ) -> None:
        self.compactness, self.target, self.trucks, self.generator = compactness, target, trucks, generator
        self.neighbours, self.rng = neighbouring_pairs(1000 * compactness.places), new_rng(generator)
        self.tasks = Blocks(sums, compactness.adjacency, np.arange(len(compactness.mass)))

    def compile(self) -> None:
        one_territory = np.zeros(self.tasks.size, np.int64)
        level = coarsen(self.tasks, self.tasks.size // 2, self.generator)[0]
        self._anneal(level, one_territory, None, SKETCH.hot, 0)

    def best_of(self, starts: int, fleet: int) -> Sketch:
        best = min((self._draw(fleet) for _ in range(starts)), key=lambda sketch: sketch.price)
        if self.trucks and best.kinds is not None:
            return best._replace(owner=self.trucks.fitted(best.owner, best.kinds, self.compactness.places))
        return best

    def territories(self, owner: Ints, kinds: Ints | None) -> Array[TaskSums]:
        territories = add_up(self.tasks.sums, owner, owner.max() + 1)
        if self.trucks and kinds is not None:
            self.trucks.equip(territories, kinds, owner)
        return territories

    def _draw(self, fleet: int) -> Sketch:
        coarsest, *finer = coarsen(self.tasks, SKETCH.blocks_a_territory * fleet, self.generator)
        owner = sliced(coarsest, fleet, self.generator)
        trucks = self.trucks
        kinds = trucks.for_territories(fleet, owner, self.territories(owner, None)) if trucks else None
        owner, prices = self._anneal(coarsest, owner, kinds, SKETCH.hot, SKETCH.coarse_sweeps)
        for level in finer:
            owner, prices = self._anneal(level, owner, kinds, SKETCH.warm, SKETCH.fine_sweeps)
        return self._sketch(owner, kinds, prices)

    def _sketch(self, owner: Ints, kinds: Ints | None, prices: BorderPrices) -> Sketch:
        territories = list(in_bulk(self.territories(owner, kinds)))
        trips = np.array([best_trips(territory, prices) for territory in territories], np.int64)
        costs = np.array(list(map(route_cost, territories, trips)))
        loads = SKETCH.full_load * np.array(list(map(loads_of, territories)))
        trucks_short = np.maximum(np.maximum(costs / self.target.shift, loads / trips) - 1, 0).sum()
        price = sum(price_of(one, prices) for one in territories)
        price += shape_price(self.compactness, self.neighbours, owner)
        return Sketch(owner, trips, costs, price, float(trucks_short), kinds)

    def _anneal(
        self, level: Blocks, owner: Ints, kinds: Ints | None, heat: float, sweeps: int
    ) -> tuple[Ints, BorderPrices]:
        sums, territories = in_bulk(level.sums), self.territories(owner, kinds)

        def prices(penalty: float) -> BorderPrices:
            return BorderPrices(
                *self._window(territories),
                penalty / max(sums["work"].mean(), SKETCH.negligible * self.target.shift) ** 2,
                penalty / max(sums["loads"].mean(), 2 * SKETCH.negligible) ** 2,
            )

        return anneal_level(level, owner, territories, prices, heat, sweeps, self.rng)

    def _window(self, territories: Array[TaskSums]) -> tuple[float, float]:
        longest = self.target.share * self.target.shift
        if not self.target.balance:
            return 0.0, longest
        sums = in_bulk(territories)
        trips = np.maximum(1, np.ceil(loads_of(sums) - 2 * SKETCH.negligible))
        mean = float(np.mean(route_cost(sums, trips)))
        return (1 - SKETCH.balance) * min(mean, longest), min((1 + SKETCH.balance) * mean, longest)


def sliced(level: Blocks, count: int, generator: np.random.Generator) -> Ints:
    """Each task's territory, for so many slices of whole blocks with equal shares of the work."""
    sums = in_bulk(level.sums)
    places = np.column_stack([sums["x"], sums["y"]]) / sums["mass"][:, None]
    work = sums["work"] + sums["loads"] * sums["tipping"] / sums["tasks"]
    return slices(places, work, count, generator)[level.of_task]


def anneal_level(
    level: Blocks,
    owner: Ints,
    territories: Array[TaskSums],
    prices_at: Callable[[float], BorderPrices],
    heat: float,
    sweeps: int,
    rng: Rng,
    affinity: Floats = NO_AFFINITY,
) -> tuple[Ints, BorderPrices]:
    """Anneal one level's blocks between territories, while the limits' penalties rise. `owner` is by task."""
    owners = np.zeros(level.size, np.int64)
    owners[level.of_task] = owner
    block_map = BlockMap(level.sums, *level.edges(), owners, territories, affinity)
    unit, tries = level.adjacency.sum() / level.size / 2, sweeps * level.size // SKETCH.temperatures
    first, last = (heat, SKETCH.penalties[0]), (SKETCH.cold, SKETCH.penalties[1])
    for temperature, penalty in unit * np.geomspace(first, last, SKETCH.temperatures):
        prices = prices_at(penalty)
        shift_borders(block_map, prices, temperature, tries, rng)
    return owners[level.of_task], prices


def shape_price(compactness: Compactness, neighbours: Ints, owner: Ints) -> float:
    """The price of the borders, and of what no single move sees: stray pieces, and overlapping hulls."""
    strays = outside_main(owner, pieces_of(owner, neighbours)).mean()
    overlap = in_other_hull(owner, compactness.places).mean()
    return compactness.border(owner) + float(strays + SKETCH.overlap * overlap) * compactness.adjacency.sum()
