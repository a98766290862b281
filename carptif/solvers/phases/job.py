"""One stage's work on one set of tables, which its phases change in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from carptif.graph.solution import GO_HOME, Solution, join
from carptif.graph.units import NO_LIMIT
from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.annealing import HOT
from carptif.solvers.route_first import split_tour
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, keeps_limits, priced
from carptif.solvers.subproblem import Subproblem
from carptif.tables.tables import Tables


@dataclass
class Job:
    """The `solution` in hand on some tables, and the terms on which it is worked on.

    Attributes
    ----------
    heat, until
        What annealing starts from, and the share of the budget at which it ends.
    probing
        The share of the budget that probes for fewer trucks are sized for, if that is not `until`.
    compactness, days
        What prices territories or a week's zones; and in a week with no solution yet, each visit's day.
    fallback, no_worse_than
        The solution that stands while territories are refined, and one that they must be as good as.
    has_succeeded, is_even
        Whether the last refining met its limits, and whether those included even shifts.
    """

    tables: Tables
    goal: Goal
    settings: Settings
    budget: Budget
    solution: Solution | None
    heat: float = HOT
    until: float = 1.0
    probing: float | None = None
    compactness: Compactness | None = None
    days: Ints | None = None
    is_on_map: bool = False
    fallback: Solution | None = None
    no_worse_than: Solution | None = None
    has_succeeded: bool = True
    is_even: bool = False

    @property
    def start(self) -> Solution:
        """The solution in hand, for a phase that needs one."""
        assert self.solution is not None
        return self.solution

    @property
    def ranking(self) -> Goal:
        """The goal that solutions are compared by. In a week on a map, fewer trucks win whatever the objective."""
        return self.goal._replace(objective="fleet") if self.tables.week and self.is_on_map else self.goal

    @cached_property
    def annealer(self) -> Annealer:
        """The annealer that the phases of a search share. The clock starts once it has been compiled."""
        tables, goal, start = self.tables, self.ranking, self.start
        if self.compactness is not None:
            start = priced(tables, start, self.compactness)
        elif self._trips_stand_alone():
            start = costed(tables, Solution(start.tour, np.where(start.cuts, GO_HOME, 0), 0))
            tables, goal = tables._replace(multi_trip=False), Goal("cost")
        return self.new_annealer(tables, goal, start)

    def new_annealer(self, tables: Tables, goal: Goal, best: Solution) -> Annealer:
        seed, workers = self.settings.seed, self.settings.workers
        annealer = Annealer(tables, goal, self.budget, seed, workers, best, self.compactness)
        self.budget.start_clock()
        return annealer

    def take_best(self) -> None:
        """Make the annealer's best the solution in hand, with its best split. It is never worse than before."""
        best = self.annealer.best
        if self.tables.week is None:
            best = self.goal.best_of(
                self.start, split_tour(self.tables, self.goal, "optimal", best.tour), best
            )
        self.solution = best

    def limits(self, trucks: int) -> Limits:
        """Allow so many trucks on each day, and the full shift."""
        days, tasks = self.tables.days, len(self.tables.service)
        return Limits(min(trucks * days, tasks), self.tables.shift, trucks=np.full(days, trucks))

    def _trips_stand_alone(self) -> bool:
        """Whether each trip may as well be a route: trucks unload at the depot, and their number is no matter."""
        tables, table = self.tables, self.tables.deadhead
        at_depot = (
            tables.facilities == 1 and (table[0] == table[1]).all() and (table[:, 0] == table[:, 1]).all()
        )
        is_free = tables.multi_trip and tables.fleet is None
        return bool(is_free and at_depot and (tables.shift == NO_LIMIT or self.goal == Goal("cost")))


Phase = Callable[[Job], None]


def run_phases(job: Job, phases: Sequence[Phase]) -> Solution | None:
    """Run them in turn. None if some task fits no shift. Rather than break a limit, it stays over a fleet's counts."""
    start = job.solution
    for phase in phases:
        phase(job)
        if job.solution is None:
            return None
    if job.start.excess and start and keeps_limits(job.tables, start):
        job.solution = start
    return job.solution


def run_by_day(job: Job, phases: Sequence[Phase], share: float = 1.0) -> Solution | None:
    """Run them on each day of a week by itself, with the visits that it has. The days divide that `share`."""
    whole, found = job.solution, []
    days = whole.task_days() if whole else job.days
    assert days is not None
    for day in Subproblem.each_day(job.tables, days):
        tables = day.with_a_truck_for_each_task().tables
        start = costed(tables, day.inward(whole.part(whole.days == day.day))) if whole else None
        goal = job.goal._replace(cap=start.routes if start and job.goal.cap else None)
        standing = (whole.cost, whole.busiest) if whole else (0, 0)
        budget = job.budget.part(share * len(tables.service) / len(days), *standing)
        own = replace(job, tables=tables, goal=goal, budget=budget, solution=start, until=1, compactness=None)
        if (best := run_phases(own, phases)) is None:
            return None
        found.append(day.outward(best))
    return costed(job.tables, join(found))
