"""How much of the work a truck of each kind could do, and at what price: estimates, from a solution."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from carptif.graph.solution import GO_ON, Solution
from carptif.graph.units import NO_LIMIT, UNREACHABLE
from carptif.jit import Floats, Ints
from carptif.solvers.params.phases import FLEET
from carptif.tables.tables import Tables

# So many trucks of one kind for so many of another.
SWAPS = (1, 1), (1, 2), (2, 1), (3, 2), (2, 3), (3, 1), (1, 3)


class Abilities:
    """A *mix* is a number of trucks for each kind.

    One truck of kind k can do `share[k]` of all the work in a `day[k]`. If that kind did it all, the hours and
    the km would come to `running[k]`. Row g of `able` says which kinds can do a `portion[g]` of the work.
    """

    def __init__(self, tables: Tables, solution: Solution) -> None:
        assert tables.fleet is not None
        self.counts, self.each = tables.fleet.counts, tables.fleet.rules.each
        self.most = len(tables.service)
        gaps, ends, tipping = _drives(tables, solution, self.each("depot"))
        service, demand, day = tables.service.sum(), tables.demand.sum(), self.each("day")
        trips = demand / (FLEET.full_load * np.maximum(self.each("capacity"), 1))
        between = tipping * tables.multi_trip
        work, ends = service + gaps + trips * between, ends - between
        by_load = np.maximum(
            demand / (FLEET.full_load * np.maximum(self.each("day_capacity"), 1)),
            self.most / self.each("day_tasks"),
        )
        by_time = work / np.maximum(day - ends, day / 10 + 1)
        routes = np.max([by_time, by_load, trips * (not tables.multi_trip), np.full(len(day), 0.01)], axis=0)
        self.share: Floats = 1 / routes
        self.day: Floats = np.where(
            by_load > np.maximum(by_time, 1), work / routes + ends, np.minimum(day, NO_LIMIT)
        )
        standing = service + np.maximum(trips, 1) * tables.unload
        driving = np.maximum(0, work + np.maximum(routes, 1) * ends - standing)
        self.running: Floats = self.each("per_time") * standing + self.each("rate") * driving
        self.able, group = np.unique(tables.fleet.able(tables.demand), axis=0, return_inverse=True)
        weight = tables.service / max(service, 1) + tables.demand / max(demand, 1) + 1e-9
        self.portion = np.bincount(group.ravel(), weight) / weight.sum()

    def mix_of(self, solution: Solution) -> Ints:
        return np.bincount(solution.trucks, minlength=len(self.counts))

    def price(self, mix: Ints) -> float:
        return float(mix @ self.each("per_day") + np.average(self.running, weights=mix * self.share))

    def enough(self, need: float, *, fewest: bool) -> Ints:
        """Choose the cheapest trucks, or the `fewest`, that can do `need` times the work, as far as there are any."""
        dearness = (
            1 / self.share if fewest else self.running + self.each("per_day") / np.minimum(self.share, 1)
        )
        mix = np.zeros_like(self.counts)
        for kinds, portion in self._needs():
            for kind in np.flatnonzero(kinds)[np.argsort(dearness[kinds], kind="stable")]:
                lacking = need * portion - (mix * self.share)[kinds].sum()
                mix[kind] += np.clip(
                    np.ceil(lacking / self.share[kind]), 0, min(self.counts[kind] - mix[kind], self.most)
                )
        return mix

    def ablest(self, size: int, in_use: Ints) -> Ints:
        """Choose the `size` trucks that can do most, among them any that some tasks cannot do without."""
        mix = np.zeros_like(self.counts)
        for kinds, portion in [*self._needs()[:-1], (np.ones(len(mix), bool), np.inf)]:
            while mix.sum() < size and (mix * self.share)[kinds].sum() < portion:
                worth = self.share * np.where(mix < in_use, FLEET.in_use, 1) * kinds * (mix < self.counts)
                if not worth.any():
                    break
                mix[np.argmax(worth)] += 1
        return mix

    def near(self, mix: Ints, need: float) -> Iterator[Ints]:
        """List mixes that differ in a few trucks, and may still do `need` times the work."""
        kinds = np.eye(len(mix), dtype=np.int64)
        swaps = (
            more * kinds[one] - fewer * kinds[other]
            for one, other in permutations(range(len(mix)), 2)
            for more, fewer in SWAPS
        )
        for other in (*(mix - kinds), *(mix + swap for swap in swaps), self.enough(need, fewest=False)):
            is_there = (other >= 0).all() and (other <= self.counts).all() and 0 < other.sum() <= self.most
            if is_there and all(
                (other * self.share)[own].sum() >= need * portion for own, portion in self._needs()
            ):
                yield other

    def _needs(self) -> list[tuple[Ints, float]]:
        """List sets of kinds, each with the portion that no other kind can do; the smallest first, all kinds last."""
        sets = sorted((kinds for kinds in self.able if not kinds.all()), key=np.count_nonzero)
        sets.append(np.ones(len(self.counts), bool))
        return [(kinds, self.portion[(self.able <= kinds).all(axis=1)].sum()) for kinds in sets]


def _drives(tables: Tables, solution: Solution, depots: Ints) -> tuple[float, Floats, float]:
    """Measure all deadhead between tasks, each depot's mean way out and home, and the mean way to unload."""
    table, rows, columns = tables.deadhead, tables.exit[solution.tour], tables.entry[solution.tour]
    sites = np.arange(1, tables.facilities + 1)
    gaps = table[rows[:-1], columns[1:]][solution.cuts[:-1] == GO_ON]
    there = table[rows[:, None], sites].astype(float) + tables.unload

    def mean(costs: Floats) -> float:
        return float(costs[costs < UNREACHABLE].mean()) if (costs < UNREACHABLE).any() else 0.0

    ends = [mean(table[depot, columns] + (there + table[sites, depot]).min(axis=1)) for depot in depots]
    tipping = mean((there + table[sites, columns[:, None]]).min(axis=1))
    return float(gaps[gaps < UNREACHABLE].sum()), np.array(ends), tipping
