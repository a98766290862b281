"""The sketch of a week: the zones are evened out, and each day's territories are drawn in its own."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from carptif.graph.solution import Solution
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.settings import Settings
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import COMPACTNESS, SATELLITES, ZONES
from carptif.solvers.territories.partitioner import Partitioner, Sketch
from carptif.solvers.territories.sketch import Sketcher
from carptif.solvers.territories.work import day_work
from carptif.solvers.week.days import DayPlanner
from carptif.timetable.problem_data import ProblemData


def sketcher_for(
    data: ProblemData,
    compactness: Compactness,
    reference: Solution,
    settings: Settings,
    *,
    shift_share: float,
) -> Sketcher:
    return (WeekSketcher if data.week else Sketcher)(
        data, compactness, reference, settings, shift_share=shift_share
    )


class WeekSketcher(Sketcher):
    """Sketches a week, for a fleet that is the trucks of one day. Each sketch corrects the days' estimated times."""

    def __init__(
        self,
        data: ProblemData,
        compactness: Compactness,
        reference: Solution,
        settings: Settings,
        *,
        shift_share: float,
    ) -> None:
        super().__init__(data, compactness, reference, settings, shift_share=shift_share)
        assert data.week is not None
        self.week, self.days = data.week, reference.task_days()
        self.times = np.bincount(self.days, day_work(data, self.sums), self.week.days)

    def calibrate(self, routes: list[Solution], gain: float) -> None:
        super().calibrate(routes, gain)
        self.times = np.bincount(
            self.reference.route_days, [route.length for route in routes], self.week.days
        )

    def _best_of(self, starts: int, fleet: int) -> Sketch:
        work, count = day_work(self.data, self.sums), self.week.days
        work *= self.times[self.days] / np.bincount(self.days, work, count)[self.days]
        planner = DayPlanner(self.data, self.compactness, work, self.partitioner.generator)
        self.days = planner.evened(self.days)
        fill = np.bincount(self.days, work, count) / self.week.lengths
        owner, sketches, days = np.zeros(len(work), np.int64), list[Sketch](), list[int]()
        for day in np.unique(self.days).tolist():
            visits = np.flatnonzero(self.days == day)
            trucks = math.ceil(fleet * min(1, fill[day] / fill.max() / ZONES.full_day))
            trucks = min(trucks, self.most, len(visits))
            sketches.append(self._partitioner(visits, day).best_of(starts, trucks))
            owner[visits] = len(days) + sketches[-1].owner
            days += [day] * len(sketches[-1].costs)
        costs = np.concatenate([one.costs for one in sketches])
        self.times = np.bincount(days, costs, count)
        kinds = [one.kinds for one in sketches if one.kinds is not None]
        return Sketch(
            owner,
            np.concatenate([one.trips for one in sketches]),
            costs,
            sum(one.price for one in sketches),
            sum(one.trucks_short for one in sketches) / len(sketches),
            np.concatenate(kinds) if kinds else None,
            np.array(days),
        )

    def _partitioner(self, visits: Ints, day: int) -> Partitioner:
        """The partitioner for one day's visits. A small patch away from the day's zone has no centre to keep to."""
        compactness, sums, whole = self.compactness.part(visits), in_bulk(self.sums)[visits], self.partitioner
        _, piece = connected_components(compactness.adjacency, directed=False)
        is_small = np.bincount(piece)[piece] < COMPACTNESS.stray * len(self.days) / self.reference.routes
        weight = np.where(is_small & ~self.week.has_choice[visits], SATELLITES.mass, 1)
        for field in "mass", "x", "y":
            sums[field] *= weight
        kinds = self.reference.trucks[self.reference.route_days == day]
        trucks = whole.trucks.part(visits, kinds) if whole.trucks else None
        compactness = compactness._replace(mass=compactness.mass * weight)
        target = whole.target._replace(shift=self.week.lengths[day])
        return Partitioner(compactness, sums, target, trucks, whole.generator)
