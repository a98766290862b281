"""Turning a solution that breaks its limits into one that keeps them, by construction rather than by search."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from carptif.graph.solution import Solution, join
from carptif.jit import Ints
from carptif.model.errors import InfeasibleError
from carptif.model.faults import place_of
from carptif.model.settings import Settings
from carptif.model.week import patterns_of
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.phases import REPAIR
from carptif.solvers.phases.construct import construct
from carptif.solvers.phases.job import Job, run_phases
from carptif.solvers.phases.search import search
from carptif.solvers.search.measure import costed, measured
from carptif.solvers.subproblem import Subproblem
from carptif.tables.tables import Tables
from carptif.timetable.alone import fits_alone, route_alone
from carptif.timetable.fleet import UNLIMITED, Fleet
from carptif.timetable.no_plan import check_alone, fault_of
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.scheduler import Scheduler

Mask = NDArray[np.bool_]


def short_budget(tasks: int) -> Budget:
    """Make the budget for a search that is needed whatever the caller's limit."""
    return Budget(None, max(REPAIR.rescue_least_iterations, REPAIR.rescue_sweeps * tasks))


def repaired(data: ProblemData, fleet: Fleet, nearest: Solution) -> Solution:
    """Keep the sound routes of `nearest`, and route the other tasks anew, on other days if need be.

    Every route of the result keeps its limits. So do the counts of trucks, if each task fits in a route of its
    own by a kind that has no count. Raises InfeasibleError if some task fits in none by any kind.
    """
    repair, routes = _Repair(data, fleet), nearest.apart()
    scheduler = Scheduler(fleet)
    sound = [route for route in routes if not fault_of(data, scheduler, route) and keeps_margin(data, route)]
    found = repair.around(_within_counts(fleet, sound), nearest.task_days())
    if (
        fleet.is_short_for(found) and repair.unlimited.any()
    ):  # free the scarce trucks for what only they can do
        others = [route for route in sound if repair.unlimited[route.trucks[0]]]
        found = min(found, repair.around(others, nearest.task_days()), key=fleet.is_short_for)
    return found


def keeps_margin(data: ProblemData, route: Solution) -> bool:
    """Whether a route that keeps every other limit has the time in reserve that `on_time` asks for."""
    if data.fleet is None or data.fleet.margin is None:
        return True
    part = Subproblem.of(data, np.sort(route.tour // 2), day=int(route.route_days[0]))
    return not costed(part.tables, part.inward(route)._replace(rounds=None)).excess


def _within_counts(fleet: Fleet, routes: list[Solution]) -> list[Solution]:
    """Leave out the shortest routes for which there is no truck on their day."""
    used, kept = Counter[tuple[int, int]](), []
    for route in sorted(routes, key=lambda route: -len(route.tour)):
        day, kind = route.route_days[0], route.trucks[0]
        used[day, kind] += 1
        if used[day, kind] <= fleet.kinds[kind].trucks:
            kept.append(route)
    return kept


class _Repair:
    """`is_easy[d, t]` says whether a kind with no count can service task t alone on day d; `is_possible`, any kind."""

    def __init__(self, data: ProblemData, fleet: Fleet) -> None:
        self.data, self.fleet, self.fits = data, fleet, fits_alone(data)
        self.unlimited: Mask = fleet.each("trucks") >= UNLIMITED
        either_way = self.fits[..., ::2] | self.fits[..., 1::2]
        self.is_easy = np.asarray(either_way[self.unlimited].any(axis=0))
        self.is_possible = np.asarray(either_way.any(axis=0))

    def around(self, kept: list[Solution], days: Ints) -> Solution:
        """Route what the `kept` routes leave. One that has a task whose day must change is given up too."""
        tasks = np.arange(len(days))
        while True:
            loose = np.setdiff1d(tasks, join(kept).tour // 2)
            days = self._best_days(loose, days)
            staying = [route for route in kept if (days[route.tour // 2] == route.route_days[0]).all()]
            if len(staying) == len(kept):
                break
            kept = staying
        if len(stuck := loose[~self.is_possible[days[loose], loose]]):
            check_alone(self.data, self.fleet, stuck)
            what = place_of(self.data.problem, self.data.tasks[stuck[0]])
            raise InfeasibleError(
                f"{self.data.name}: no truck can service {what} on evenly spread days that suit the other passes "
                "there too. Change its days, its frequency or its hours."
            )
        routes = list(kept)
        for day in np.unique(days[loose]).tolist():
            own = loose[days[loose] == day]
            is_easy = self.is_easy[day, own]
            for some, kinds in (own[is_easy], self.unlimited), (own[~is_easy], np.ones_like(self.unlimited)):
                parts = np.array_split(some, 1 + len(some) // REPAIR.most_tasks)
                routes += [self._routed(part, day, kinds) for part in parts if len(part)]
        return join(routes)

    def _best_days(self, loose: Ints, days: Ints) -> Ints:
        """Where a loose visit's day is not an easy one, give its group the pattern that suits it best."""
        week, calendar, days = self.data.week, self.data.problem.week, days.copy()
        if week is None or calendar is None:
            return days
        for group in np.unique(week.group[loose[~self.is_easy[days[loose], loose]]]):
            visits = np.flatnonzero(week.group == group)
            task, preferred = self.data.tasks[visits[0]], week.patterns[week.pattern_set[visits[0]]]
            patterns = np.vstack([preferred, patterns_of(calendar, task.frequency, task.days)])
            choices = np.vstack([days[visits], patterns[:, week.rank[visits]]])
            impossible = (~self.is_possible[choices, visits]).sum(axis=1)
            hard = (~self.is_easy[choices, visits]).sum(axis=1)
            days[visits] = choices[np.lexsort((hard, impossible))[0]]
        return days

    def _routed(self, tasks: Ints, day: int, kinds: Mask) -> Solution:
        """Route tasks by any number of those `kinds`. Each that a short search leaves broken gets its own."""
        own = Subproblem.of(self.data, tasks, day=day).with_trucks(np.where(kinds, UNLIMITED, 0))
        fits = self.fits[:, day, own.directed] & kinds[:, None]
        best = _searched(own.tables, None)
        if best.excess:
            routes = [route for route in measured(own.tables, best) if not route.excess]
            for task in np.setdiff1d(np.arange(len(tasks)), join(routes).tour // 2):
                kind, turned = np.argwhere(fits[:, 2 * task : 2 * task + 2])[0]
                routes.append(route_alone(2 * task + turned, kind, day)._replace(days=None))
            best = _searched(own.tables, costed(own.tables, join(routes)))
        return own.outward(best)


def _searched(tables: Tables, start: Solution | None) -> Solution:
    job = Job(
        tables, Goal("fleet"), Settings(), short_budget(len(tables.service)), start, WARM if start else HOT
    )
    run_phases(job, [construct, search])
    return job.start
