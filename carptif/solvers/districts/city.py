"""Solve each district, then regroup the routes several times so that no border stays in one place."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import psutil

from carptif.executor import Executor
from carptif.graph.solution import GO_HOME, UNLOAD, Solution, join
from carptif.graph.units import NO_LIMIT, worked
from carptif.jit import Floats, Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.districts.district import District, solve_district
from carptif.solvers.districts.trucks import share_trucks
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.partition import bisect, shifts_of_work, task_positions
from carptif.solvers.search.annealer import HOT, WARM
from carptif.solvers.search.deal import shares_for
from carptif.solvers.search.state import MOST_TASKS
from carptif.solvers.week.compactness import first_days, week_compactness
from carptif.splitting.procedures import no_shift_holds
from carptif.tables.tabulate import table_bytes
from carptif.timetable.problem_data import ProblemData

MOST_TABLE_BYTES = 800e6
DISTRICT_TASKS = 2000
EVENINGS = 4  # stages that balance, each within other groups, so that work spreads across the city


class Stage(NamedTuple):
    """A `share` of the budget, spent from some `heat` on the `shortest` share of the routes.

    Territories are held to the limits with a firmness that grows to `final_penalty_cap`, and a group of them that breaks
    the limits may take `spare` more trucks. A `mending` stage passes over the other groups.
    """

    share: float
    heat: float
    shortest: float = 1.0
    balance: bool = False
    spare: int = 0
    final_penalty_cap: float = 0.0
    mending: bool = False


FIRST = Stage(0.15, HOT)
SETTLING, SETTLINGS = Stage(0.03, WARM), 4


def later_stages(districts: int, *, balance: bool) -> list[Stage]:
    """Every stage builds tables anew, so a city of many districts has fewer.

    Bringing the short routes together pools the spare hours of several districts, until they make up a truck.
    """
    count = min(10, max(2, 40 // districts))
    improving = 0.3 if balance else 0.7
    stages = [Stage(improving / count, WARM)] * count
    for position in count // 2, 0:
        stages.insert(position, Stage(0.075, WARM, shortest=0.3))
    return stages + [Stage((0.7 - improving) / EVENINGS, WARM, balance=True)] * EVENINGS * balance


def district_size_for(data: ProblemData, wanted: int | None) -> int:
    """The tasks in a district, or 0 if the problem is solved whole."""
    tasks = np.arange(len(data.service))
    if wanted is not None and len(tasks) > wanted:
        return min(wanted, MOST_TASKS // 2)
    memory = psutil.virtual_memory().total
    allowed = memory / 2 if wanted else min(MOST_TABLE_BYTES, memory / 8)
    return DISTRICT_TASKS if len(tasks) > MOST_TASKS or table_bytes(data, tasks) > allowed else 0


def solve_city(city: "City", start: Solution | None) -> Solution:
    data, settings, budget = city.data, city.settings, city.budget
    searching = settings.method == "search"
    with budget.stopping_on_interrupt():
        if start is None or not searching:
            city.solve_districts(FIRST if searching else Stage(1, HOT))
        else:
            city.routes = start.apart()
        if searching and (settings.time_limit or settings.iterations):
            city.improve()
        city.settle_up()
    whole = join(city.routes)
    if data.shift == NO_LIMIT and data.multi_trip and data.fleet is None:  # one truck does a day
        whole = join(sorted(city.routes, key=lambda route: route.route_days[0]))
        goes_on = (whole.cuts[:-1] == GO_HOME) & (whole.days is None or np.diff(whole.days) == 0)
        whole.cuts[:-1][goes_on] = UNLOAD
    return whole


class City:
    """A city's `routes` so far. With a `compactness`, they are refined as territories; with none, days stay apart."""

    def __init__(
        self, data: ProblemData, settings: Settings, budget: Budget, size: int, executor: Executor
    ) -> None:
        self.data, self.settings, self.budget = data, settings, budget
        self.size, self.executor = size, executor
        self.goal = Goal(settings.objective, data.problem.vehicles)
        self.generator = np.random.default_rng(settings.seed)
        self.positions = task_positions(data)
        self.routes: list[Solution] = []
        self.compactness: Compactness | None = None
        self.week_compactness = week_compactness(data, settings) if data.week else None
        self.days: Ints | None = None  # of each visit, for the first districts
        self.no_dearer = False
        self.done = 0.0

    def solve_districts(self, stage: Stage) -> None:
        sizes, work, groups = np.ones(len(self.positions), np.int64), shifts_of_work(self.data), []
        if self.week_compactness:
            self.days = first_days(self.data, self.week_compactness, self.settings.seed)
        days = 0 * sizes if self.days is None else self.days
        for tasks in (np.flatnonzero(days == day) for day in np.unique(days)):
            cut = bisect(self.positions[tasks], sizes[tasks], self.size, self.generator, work[tasks])
            groups += [np.sort(tasks[one]) for one in cut]
        self._solve([(tasks, []) for tasks in groups], stage)

    def improve(self) -> None:
        for stage in later_stages(math.ceil(len(self.positions) / self.size), balance=self.settings.balance):
            self.regroup(stage, self.size)

    def settle_up(self) -> None:
        """Districts may have taken more trucks of a kind than there are, or had too few. Regroup until that is over."""
        fleet, self.compactness = self.data.fleet, None
        for _ in range(SETTLINGS if fleet else 0):
            whole = join(self.routes)
            if fleet and (whole.excess or whole.cost == 0 or fleet.is_short_for(whole)):
                self.regroup(SETTLING, 2 * self.size)

    def keeps_limits(self, routes: list[Solution]) -> bool:
        if self.data.fleet:
            return not join(routes).excess
        loads = join(routes).trip_loads(self.data.demand)
        return loads.max() <= self.data.capacity and self.times(routes).max() <= self.data.shift

    def times(self, routes: list[Solution]) -> Ints:
        lengths = np.array([route.length for route in routes])
        return lengths if self.data.fleet else worked(lengths, self.data.time.penalty)

    def regroup(self, stage: Stage, size: int) -> None:
        """Solve groups of neighbouring routes, of about `size` tasks."""
        routes = sorted(self.routes, key=lambda route: route.length)
        sizes, count = np.array([len(route.tour) for route in routes]), len(routes)
        if stage.shortest < 1:  # as many as fill whole groups
            room = size * max(1, int(stage.shortest * sizes.sum() / size))
            count = max(2, int(np.searchsorted(np.cumsum(sizes), room, side="right")))
        self.routes = routes[count:]
        centres = np.array([self._centre(route) for route in routes[:count]])
        groups = [
            [routes[one] for one in group] for group in bisect(centres, sizes[:count], size, self.generator)
        ]
        if stage.mending:
            self.routes += [route for group in groups if self.keeps_limits(group) for route in group]
            groups = [group for group in groups if not self.keeps_limits(group)]
        self._solve([(np.sort(join(group).tour // 2), group) for group in groups], stage)

    def _centre(self, route: Solution) -> Floats:
        """A territory stands where one of its trips is, since it may lie in two patches."""
        tasks = route.tour // 2
        if self.compactness is not None:
            trip = route.trip_numbers()
            tasks = tasks[trip == self.generator.choice(trip)]
        return self.positions[tasks].mean(axis=0)

    def _solve(self, groups: list[tuple[Ints, list[Solution]]], stage: Stage) -> None:
        """Add each group's routes to the city's: solved anew, or as they were if time was called first."""
        others, found = self.routes, [routes for _, routes in groups]
        for district, result in self.executor.run(solve_district, self._districts(groups, stage)):
            if isinstance(result, BaseException):
                raise result
            if result is None:
                raise no_shift_holds(self.data, self.data.handiest(district.tasks))
            found[district.number] = result
            self.routes = [*others, *(route for routes in found for route in routes)]
            self.done += stage.share / len(groups)
            whole = join(self.routes)
            self.budget.report(whole.cost, whole.busiest, min(self.done, 1))
        self.routes = [*others, *(route for routes in found for route in routes)]

    def _districts(self, groups: list[tuple[Ints, list[Solution]]], stage: Stage) -> Iterator[District]:
        cap, total = self.goal.cap, sum(len(tasks) for tasks, _ in groups)
        everything = [*self.routes, *(route for _, routes in groups for route in routes)]
        fleet = join(everything).busiest
        seeds = self.generator.integers(2**31, size=len(groups)).tolist()
        counts = self.data.fleet and share_trucks(self.data, groups, self.days, self.routes, self.generator)
        for number in sorted(range(len(groups)), key=lambda number: -len(groups[number][0])):
            tasks, routes = groups[number]
            if self.budget.stopped and routes:
                return
            own = self._settings_for(stage, 0 if self.budget.stopped else len(tasks) / total, seeds[number])
            start = join(routes) if routes else None
            if self.compactness is None:
                short_of_trucks = cap is not None and (not routes or fleet > cap)
                objective = "fleet" if short_of_trucks else self.goal.objective
                goal = Goal(objective, len(routes) if cap and routes else None)
            else:
                goal = Goal(self.goal.objective, len(routes) + stage.spare)
            yield District(
                number,
                self.data,
                tasks,
                start,
                goal,
                own,
                stage.heat,
                counts=counts[number] if counts else None,
                compactness=self.compactness
                and self._compactness_for(self.compactness.part(tasks), routes, everything),
                days=None if self.days is None else self.days[tasks],
                final_penalty_cap=stage.final_penalty_cap,
                no_dearer=self.no_dearer,
            )

    def _compactness_for(
        self, compactness: Compactness, own: list[Solution], everything: list[Solution]
    ) -> Compactness:
        """In a week, a district does its part of evening out the whole city's days."""
        if compactness.shares is None:
            return compactness
        days = len(compactness.shares)
        ours, whole = (np.bincount(join(one).route_days, self.times(one), days) for one in (own, everything))
        compactness = compactness._replace(shares=shares_for(ours, whole, compactness.shares))
        return compactness if self.settings.territories else compactness.only_zones()

    def _settings_for(self, stage: Stage, part: float, seed: int) -> Settings:
        """For a district that is this `part` of a stage's work. Time runs in every slot at once."""
        seconds, iterations = self.settings.time_limit, self.settings.iterations
        return replace(
            self.settings,
            time_limit=seconds and seconds * stage.share * min(1, part * self.executor.slots),
            iterations=iterations and round(iterations * stage.share * part),
            seed=seed,
            workers=1,
            balance=stage.balance,
        )
