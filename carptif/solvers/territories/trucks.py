"""Which kind of truck each territory of a sketch gets, and what that changes in its estimates."""

import copy

import numpy as np
from scipy.optimize import linear_sum_assignment

from carptif.graph.solution import Solution
from carptif.graph.units import NO_LIMIT, UNREACHABLE
from carptif.jit import Floats, Ints
from carptif.jit.records import Array, in_bulk
from carptif.solvers.params.territories import SKETCH
from carptif.solvers.territories.blocks import TaskSums
from carptif.timetable.fleet import Fleet
from carptif.timetable.problem_data import ProblemData


def pays_by_the_day(data: ProblemData) -> bool:
    return data.fleet is not None and bool(data.fleet.each("per_day").any())


class SketchFleet:
    """The fleet as a sketch sees it, going by the kinds in a `reference` solution.

    `detour[k, t]` is how much further task t is for kind k than from the nearest depot.
    """

    def __init__(self, data: ProblemData, fleet: Fleet, reference: Solution) -> None:
        self.fleet, self.used, directed = fleet, reference.trucks, np.sort(reference.tour)
        alone = fleet.alone().min(axis=2)
        self.able = (alone < UNREACHABLE) & (data.demand <= fleet.each("capacity")[:, None])
        self.detour = np.where(self.able, np.maximum(0, alone - data.alone(directed)), 0)
        self.size = fleet.each("capacity") / max(data.capacity, 1)
        self.day = data.shift
        has_limits = max(self.day, fleet.each("day").max()) < NO_LIMIT
        self.shorter = np.where(has_limits, self.day - fleet.each("day"), 0)

    def part(self, tasks: Ints, used: Ints) -> "SketchFleet":
        """The fleet for some of the tasks, which the reference gave to routes of the kinds `used`."""
        own = copy.copy(self)
        own.able, own.detour, own.used = self.able[:, tasks], self.detour[:, tasks], used
        return own

    def for_territories(self, count: int, owner: Ints, territories: Array[TaskSums]) -> Ints:
        """Assign a kind to each territory, such that their routes are shortest in all."""
        kinds, sums = self._mix_of(count), in_bulk(territories)
        trips = sums["loads"] * sums["tipping"] / sums["tasks"] / self.size[:, None]
        misfits = np.array([np.bincount(owner, ~able, count) for able in self.able])
        fetching = SKETCH.fetching * min(self.day, sums["work"].mean())
        costs = self._detours(owner, count) + trips + fetching * misfits
        return kinds[linear_sum_assignment(costs[kinds].T)[1]]

    def equip(self, territories: Array[TaskSums], kinds: Ints, owner: Ints) -> None:
        sums = in_bulk(territories)
        sums["lost_capacity"] = 1 - self.size[kinds]
        detours = self._detours(owner, len(kinds))[kinds, np.arange(len(kinds))]
        sums["lost_time"] = self.shorter[kinds] + detours

    def fitted(self, owner: Ints, kinds: Ints, places: Floats) -> Ints:
        """Give each task that its territory's truck cannot service to the nearest territory whose truck can."""
        owner, fits = owner.copy(), self.able[kinds[owner], np.arange(len(owner))]
        hosts = owner.copy()
        for task in np.flatnonzero(~fits):
            near = np.flatnonzero(self.able[kinds[hosts], task])
            if len(near) and np.count_nonzero(owner == owner[task]) > 1:
                owner[task] = hosts[near[np.argmin(((places[near] - places[task]) ** 2).sum(axis=1))]]
        return owner

    def _detours(self, owner: Ints, count: int) -> Floats:
        tasks = np.maximum(np.bincount(owner, minlength=count), 1)
        return np.array([np.bincount(owner, detour, count) / tasks for detour in self.detour])

    def _mix_of(self, count: int) -> Ints:
        """Choose `count` trucks: the reference's, less the smallest or with the largest spare. Used kinds keep one."""
        counts, worth = self.fleet.each("trucks"), self.size * self.fleet.each("day")
        mix = np.minimum(np.bincount(self.used, minlength=len(counts)), counts)
        while mix.sum() > count:
            mix[np.lexsort((worth, mix == 1, mix == 0))[0]] -= 1
        while mix.sum() < count:
            mix[np.lexsort((-worth, mix >= counts))[0]] += 1
        return np.repeat(np.arange(len(mix)), mix)
