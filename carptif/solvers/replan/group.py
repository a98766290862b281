"""Annealing a few neighbouring rounds together, with a price on every task that leaves its own."""

import numpy as np

from carptif.graph.solution import Solution, join
from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.trades import as_rounds
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, route_times
from carptif.solvers.subproblem import Subproblem


class Group:
    """The rounds with these `numbers`, on tables of their own, with the trucks that the others leave."""

    def __init__(self, assignment: Assignment, numbers: list[int], settings: Settings) -> None:
        data, whole = assignment.data, join([assignment.routes[number] for number in numbers])
        self.assignment, self.numbers, self.settings = assignment, numbers, settings
        self.tasks = np.sort(whole.tour // 2)
        self.part = Subproblem.of(data, self.tasks, settings.workers)
        if data.fleet is not None:
            size = self.part.tables.days, len(data.fleet.trucks)
            spare = np.maximum(0, data.fleet.each("trucks") - assignment.whole().trucks_by_day(*size))
            self.part = self.part.with_trucks(spare + whole.trucks_by_day(*size))
        self.start = costed(self.part.tables, self.part.inward(whole))

    def annealed(
        self, compactness: Compactness, budget: Budget, heat: float, slack: float, more: Ints | None
    ) -> list[Solution]:
        """Find the best routes that keep the limits, if any. They may add `slack` to the changes, and `more` routes."""
        assert compactness.baseline is not None
        tables, start = self.part.tables, self.start
        baseline, compactness = compactness.baseline, compactness.part(self.tasks)
        most_changed = baseline.part(self.tasks).changed(start) + slack
        trucks = np.bincount(start.route_days, minlength=tables.days) + (0 if more is None else more)
        if tables.week:  # days keep the shares that they have
            times = np.bincount(start.route_days, route_times(tables, start), tables.days)
            keeps_shares = more is None and slack < np.inf
            compactness = compactness._replace(shares=times / times.sum() if keeps_shares else None)
        annealer = Annealer(
            tables, Goal("cost"), budget, self.settings.seed, self.settings.workers, start, compactness
        )
        limits = Limits(int(trucks.sum()), tables.shift, trucks=trucks, changes=most_changed)
        budget.start_clock()
        best = annealer.run(start, limits, until=1, heat=heat)
        routes = self.part.routes_outward(best) if best else []
        return as_rounds(self.assignment, self.numbers, routes, baseline)
