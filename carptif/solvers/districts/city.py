"""Solve each district, then regroup the routes several times so that no border stays in one place."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import psutil

from carptif.executor import Executor
from carptif.graph.solution import GO_HOME, UNLOAD, Routing, join
from carptif.graph.units import NO_LIMIT, worked
from carptif.jit import Floats, Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.districts.district import District, solve_district
from carptif.solvers.districts.trucks import share_trucks
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Land
from carptif.solvers.partition import bisect, shifts_of_work, task_positions
from carptif.solvers.search.annealer import HOT, WARM
from carptif.solvers.search.deal import shares_for
from carptif.solvers.search.state import MOST_TASKS
from carptif.solvers.week.compactness import first_days, week_land
from carptif.splitting.procedures import no_shift_holds
from carptif.tables.tabulate import table_bytes
from carptif.timetable.problem_data import ProblemData

MOST_TABLE_BYTES = 800e6
DISTRICT_TASKS = 2000
EVENINGS = 4  # stages that balance, each within other groups, so that work spreads across the city


class Stage(NamedTuple):
    """A `share` of the budget, spent from some `heat` on the `shortest` share of the routes.

    Territories are held to the limits with a firmness that grows to `firmest`, and a group of them that breaks
    the limits may take `spare` more trucks. A `mending` stage passes over the other groups.
    """

    share: float
    heat: float
    shortest: float = 1.0
    balance: bool = False
    spare: int = 0
    firmest: float = 0.0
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


def district_size_for(network: ProblemData, wanted: int | None) -> int:
    """The tasks in a district, or 0 if the problem is solved whole."""
    tasks = np.arange(len(network.service))
    if wanted is not None and len(tasks) > wanted:
        return min(wanted, MOST_TASKS // 2)
    memory = psutil.virtual_memory().total
    allowed = memory / 2 if wanted else min(MOST_TABLE_BYTES, memory / 8)
    return DISTRICT_TASKS if len(tasks) > MOST_TASKS or table_bytes(network, tasks) > allowed else 0


def solve_city(city: "City", start: Routing | None) -> Routing:
    network, settings, budget = city.network, city.settings, city.budget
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
    if network.shift == NO_LIMIT and network.multi_trip and network.fleet is None:  # one truck does a day
        whole = join(sorted(city.routes, key=lambda route: route.route_days[0]))
        goes_on = (whole.cuts[:-1] == GO_HOME) & (whole.days is None or np.diff(whole.days) == 0)
        whole.cuts[:-1][goes_on] = UNLOAD
    return whole


class City:
    """A city's `routes` so far. With a `land`, they are refined as territories; with none, days stay apart."""

    def __init__(
        self, network: ProblemData, settings: Settings, budget: Budget, size: int, executor: Executor
    ) -> None:
        self.network, self.settings, self.budget = network, settings, budget
        self.size, self.executor = size, executor
        self.goal = Goal(settings.objective, network.problem.vehicles)
        self.generator = np.random.default_rng(settings.seed)
        self.positions = task_positions(network)
        self.routes: list[Routing] = []
        self.land: Land | None = None
        self.week_land = week_land(network, settings) if network.week else None
        self.days: Ints | None = None  # of each visit, for the first districts
        self.no_dearer = False
        self.done = 0.0

    def solve_districts(self, stage: Stage) -> None:
        sizes, work, groups = np.ones(len(self.positions), np.int64), shifts_of_work(self.network), []
        if self.week_land:
            self.days = first_days(self.network, self.week_land, self.settings.seed)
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
        fleet, self.land = self.network.fleet, None
        for _ in range(SETTLINGS if fleet else 0):
            whole = join(self.routes)
            if fleet and (whole.excess or whole.cost == 0 or fleet.is_short_for(whole)):
                self.regroup(SETTLING, 2 * self.size)

    def keeps_limits(self, routes: list[Routing]) -> bool:
        if self.network.fleet:
            return not join(routes).excess
        loads = join(routes).trip_loads(self.network.demand)
        return loads.max() <= self.network.capacity and self.times(routes).max() <= self.network.shift

    def times(self, routes: list[Routing]) -> Ints:
        lengths = np.array([route.length for route in routes])
        return lengths if self.network.fleet else worked(lengths, self.network.time.penalty)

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

    def _centre(self, route: Routing) -> Floats:
        """A territory stands where one of its trips is, since it may lie in two patches."""
        tasks = route.tour // 2
        if self.land is not None:
            trip = route.trip_numbers()
            tasks = tasks[trip == self.generator.choice(trip)]
        return self.positions[tasks].mean(axis=0)

    def _solve(self, groups: list[tuple[Ints, list[Routing]]], stage: Stage) -> None:
        """Add each group's routes to the city's: solved anew, or as they were if time was called first."""
        others, found = self.routes, [routes for _, routes in groups]
        for district, result in self.executor.run(solve_district, self._districts(groups, stage)):
            if isinstance(result, BaseException):
                raise result
            if result is None:
                raise no_shift_holds(self.network, self.network.handiest(district.tasks))
            found[district.number] = result
            self.routes = [*others, *(route for routes in found for route in routes)]
            self.done += stage.share / len(groups)
            whole = join(self.routes)
            self.budget.report(whole.cost, whole.busiest, min(self.done, 1))
        self.routes = [*others, *(route for routes in found for route in routes)]

    def _districts(self, groups: list[tuple[Ints, list[Routing]]], stage: Stage) -> Iterator[District]:
        cap, total = self.goal.cap, sum(len(tasks) for tasks, _ in groups)
        everything = [*self.routes, *(route for _, routes in groups for route in routes)]
        fleet = join(everything).busiest
        seeds = self.generator.integers(2**31, size=len(groups)).tolist()
        counts = self.network.fleet and share_trucks(
            self.network, groups, self.days, self.routes, self.generator
        )
        for number in sorted(range(len(groups)), key=lambda number: -len(groups[number][0])):
            tasks, routes = groups[number]
            if self.budget.stopped and routes:
                return
            own = self._settings_for(stage, 0 if self.budget.stopped else len(tasks) / total, seeds[number])
            start = join(routes) if routes else None
            if self.land is None:
                short_of_trucks = cap is not None and (not routes or fleet > cap)
                objective = "fleet" if short_of_trucks else self.goal.objective
                goal = Goal(objective, len(routes) if cap and routes else None)
            else:
                goal = Goal(self.goal.objective, len(routes) + stage.spare)
            yield District(
                number,
                self.network,
                tasks,
                start,
                goal,
                own,
                stage.heat,
                counts=counts[number] if counts else None,
                land=self.land and self._land_for(self.land.part(tasks), routes, everything),
                days=None if self.days is None else self.days[tasks],
                firmest=stage.firmest,
                no_dearer=self.no_dearer,
            )

    def _land_for(self, land: Land, own: list[Routing], everything: list[Routing]) -> Land:
        """In a week, a district does its part of evening out the whole city's days."""
        if land.shares is None:
            return land
        days = len(land.shares)
        ours, whole = (np.bincount(join(one).route_days, self.times(one), days) for one in (own, everything))
        land = land._replace(shares=shares_for(ours, whole, land.shares))
        return land if self.settings.territories else land.only_zones()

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
