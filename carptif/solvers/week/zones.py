"""A compact zone for each day, drawn like a territory that takes a whole day's trucks."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from carptif.jit import Floats, Ints
from carptif.jit.records import in_bulk, new_records
from carptif.model.geometry import neighbouring_pairs
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import SKETCH, ZONES
from carptif.solvers.rng import new_rng
from carptif.solvers.territories.blocks import Blocks, TaskSums, add_up, coarsen
from carptif.solvers.territories.borders import BorderPrices, price_of
from carptif.solvers.territories.partitioner import anneal_level, shape_price, sliced


class ZonePartitioner:
    """Partitions tasks into zones. Zone z should get `wanted[z]` of the `work`; task t gains `affinity[t, z]` in it."""

    def __init__(
        self,
        compactness: Compactness,
        work: Floats,
        wanted: Floats,
        affinity: Floats,
        trucks: float,
        generator: np.random.Generator,
    ) -> None:
        """A zone holds about so many `trucks`' territories."""
        self.compactness, self.generator = compactness, generator
        self.wanted, self.affinity = wanted, affinity
        self.rng, records = new_rng(generator), new_records(TaskSums, len(work))
        sums = in_bulk(records)
        sums["tasks"], sums["work"], sums["mass"] = 1, work, ZONES.spread * compactness.mass / max(trucks, 1)
        sums["x"], sums["y"] = sums["mass"] * compactness.places.T
        self.tasks = Blocks(records, compactness.adjacency, np.arange(len(work)))

    def best_of(self, starts: int) -> Ints:
        """Each task's zone, in the best of so many drawings."""
        neighbours = neighbouring_pairs(1000 * self.compactness.places)
        drawn = (self._draw() for _ in range(starts))
        return min(drawn, key=lambda one: one[1] + shape_price(self.compactness, neighbours, one[0]))[0]

    def shifted(self, owner: Ints) -> Ints:
        """The same zones, with their borders moved to suit the work."""
        return self._anneal(self.tasks, owner, SKETCH.warm, ZONES.evening_sweeps)[0]

    def _draw(self) -> tuple[Ints, float]:
        count = len(self.wanted)
        coarsest, *finer = coarsen(self.tasks, SKETCH.blocks_a_territory * count, self.generator)
        owner = sliced(coarsest, count, self.generator)
        owner = linear_sum_assignment(self._affinities(owner), maximize=True)[1][owner]
        owner, price = self._anneal(coarsest, owner, SKETCH.hot, SKETCH.coarse_sweeps)
        for level in finer:
            owner, price = self._anneal(level, owner, SKETCH.warm, SKETCH.fine_sweeps)
        return owner, price

    def _affinities(self, groups: Ints) -> Floats:
        return np.column_stack([np.bincount(groups, one) for one in self.affinity.T])

    def _anneal(self, level: Blocks, owner: Ints, heat: float, sweeps: int) -> tuple[Ints, float]:
        """Anneal one level. All zones aim at the mean, so each counts what it should have less as lost time."""
        zones, mean = add_up(self.tasks.sums, owner, len(self.wanted)), self.wanted.mean()
        in_bulk(zones)["lost_time"] = mean - self.wanted
        grain = max(in_bulk(level.sums)["work"].mean(), ZONES.tolerance * mean)

        def prices_at(penalty: float) -> BorderPrices:
            least, most = (1 - ZONES.tolerance) * mean, (1 + ZONES.tolerance) * mean
            return BorderPrices(least, most, penalty / grain**2, 0.0)

        affinities = self._affinities(level.of_task)
        owner, prices = anneal_level(level, owner, zones, prices_at, heat, sweeps, self.rng, affinities)
        gained = self.affinity[np.arange(len(owner)), owner].sum()
        return owner, sum(price_of(zone, prices) for zone in in_bulk(zones)) - gained
