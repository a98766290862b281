"""A first drawing of the territories, made without tables, so that a whole city is drawn at once.

The search only refines borders: it cannot untangle a patchwork, nor move a territory's worth of work.
"""

from typing import Any

import numpy as np

from carptif.graph.solution import GO_HOME, GO_ON, UNLOAD, Solution
from carptif.graph.units import TALLY
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.settings import Settings
from carptif.solvers.budget import USUAL_SPEED
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import SKETCH
from carptif.solvers.territories.borders import route_cost
from carptif.solvers.territories.partitioner import Partitioner, ShiftTarget, Sketch
from carptif.solvers.territories.trucks import SketchFleet
from carptif.solvers.territories.work import sums_of_tasks
from carptif.timetable.problem_data import ProblemData


class Sketcher:
    """Draws territories, estimating the work at each task from the routes of a `reference` solution.

    It keeps their estimated costs to that `shift_share` of the shift.
    """

    def __init__(
        self,
        data: ProblemData,
        compactness: Compactness,
        reference: Solution,
        settings: Settings,
        *,
        shift_share: float,
    ) -> None:
        self.data, self.compactness, self.reference = data, compactness, reference
        self.seconds = settings.time_limit or (settings.iterations or 0) / USUAL_SPEED  # alike on any machine
        self.sums = sums_of_tasks(data, compactness, reference)
        trucks = SketchFleet(data, data.fleet, reference) if data.fleet else None
        generator = np.random.default_rng([settings.seed, 2])
        target = ShiftTarget(data.shift, shift_share, settings.balance)
        self.partitioner = Partitioner(compactness, self.sums, target, trucks, generator)
        self.partitioner.compile()

    @property
    def most(self) -> int:
        """The largest fleet that there are tasks and trucks for."""
        fleet, tasks = self.data.fleet, len(self.compactness.mass)
        return min(tasks, fleet.each("trucks").sum()) if fleet else tasks

    def expect(self, fleet: int, total: float) -> None:
        """Scale the work so that the estimates for that fleet add up to `total`."""
        sums = in_bulk(self.sums)
        error = total - self._best_of(1, fleet).costs.sum()
        sums["work"] *= np.clip(1 + error / sums["work"].sum(), *SKETCH.correction)

    def calibrate(self, routes: list[Solution], gain: float) -> None:
        """Correct the work until each of the reference's `routes` is estimated at `gain` times its cost."""
        sums, owner = in_bulk(self.sums), self.reference.owners()
        territories = in_bulk(self.partitioner.territories(owner, self.reference.trucks))
        trips: Any = np.array([np.count_nonzero(route.cuts) for route in routes])
        errors = gain * np.array([route.length for route in routes]) - route_cost(territories, trips)
        sums["work"] *= np.clip(1 + errors / np.maximum(territories["work"], 1), *SKETCH.correction)[owner]

    def is_patchwork(self, solution: Solution) -> bool:
        sketch = self._best_of(1, solution.busiest)
        most = SKETCH.patchwork * self.compactness.shape_penalty(sketch.owner)
        return self.compactness.shape_penalty(solution.owners()) > most

    def draw(self, fleet: int) -> Sketch:
        territories = fleet * (self.data.week.days if self.data.week else 1)
        starts = min(SKETCH.starts_a_second * self.seconds, SKETCH.most_territories_drawn) // territories
        return self._best_of(int(np.clip(starts, 1, SKETCH.most_starts)), fleet)

    def routes(self, sketch: Sketch) -> list[Solution]:
        """A route for each territory, with its estimated cost. It may break the limits."""
        routes = [
            self._route(self.reference.tour[sketch.owner[self.reference.tour // 2] == territory], trips, cost)
            for territory, (trips, cost) in enumerate(zip(sketch.trips, sketch.costs, strict=True))
        ]
        if sketch.kinds is not None:
            routes = [route.driven_by([kind]) for route, kind in zip(routes, sketch.kinds, strict=True)]
        if sketch.days is not None:
            routes = [route.on(day) for route, day in zip(routes, sketch.days, strict=True)]
        return routes

    def _best_of(self, starts: int, fleet: int) -> Sketch:
        return self.partitioner.best_of(starts, min(fleet, self.most))

    def _route(self, tour: Ints, trips: int, cost: float) -> Solution:
        """Cut a territory's tour into trips, as slices with equal loads. Within each, tasks keep their order."""
        centred = self.compactness.places[tour // 2] - self.compactness.places[tour // 2].mean(axis=0)
        along = np.argsort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], kind="stable")
        load, trip = np.cumsum(self.data.demand[tour[along] // 2]), np.zeros(len(tour), np.int64)
        trip[along] = np.searchsorted(load[-1] * np.arange(1, trips) / trips, load)
        order = np.argsort(trip, kind="stable")
        estimate = int(cost) & -TALLY if self.data.time.penalty else int(cost)  # it tallies no U-turn
        cuts = np.append(np.where(np.diff(trip[order]), UNLOAD, GO_ON), GO_HOME)
        return Solution(tour[order], cuts, estimate)
