"""Solve each district, then regroup the routes several times so that no border stays in one place."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import psutil

from carptif.executor import Executor
from carptif.graph.network import Network
from carptif.graph.routing import GO_HOME, UNLOAD, Routing, join
from carptif.graph.tables import NO_LIMIT
from carptif.graph.tabulate import table_bytes
from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.districts.district import District, solve_district
from carptif.solvers.districts.layout import bisect, shifts_of_work, task_positions
from carptif.solvers.goal import Goal
from carptif.solvers.search.annealer import HOT, WARM
from carptif.solvers.search.state import MOST_TASKS
from carptif.splitting.procedures import no_shift_holds

MOST_TABLE_BYTES = 800e6
DISTRICT_TASKS = 2000


class Stage(NamedTuple):
    """A `share` of the budget, spent from some `heat` on the `shortest` share of the routes."""

    share: float
    heat: float
    shortest: float = 1.0
    balance: bool = False


FIRST = Stage(0.15, HOT)


def later_stages(districts: int, *, balance: bool) -> list[Stage]:
    """Every stage builds tables anew, so a city of many districts has fewer.

    Bringing the short routes together pools the spare hours of several districts, until they make up a truck.
    """
    count = min(10, max(2, 40 // districts))
    stages = [Stage(0.7 / count, WARM)] * count
    stages[-1] = stages[-1]._replace(balance=balance)
    for position in count // 2, 0:
        stages.insert(position, Stage(0.075, WARM, shortest=0.3))
    return stages


def district_size_for(network: Network, wanted: int | None) -> int:
    """The tasks in a district, or 0 if the problem is solved whole."""
    tasks = np.arange(len(network.service))
    if wanted is not None and len(tasks) > wanted:
        return min(wanted, MOST_TASKS // 2)
    memory = psutil.virtual_memory().total
    allowed = memory / 2 if wanted else min(MOST_TABLE_BYTES, memory / 8)
    return DISTRICT_TASKS if len(tasks) > MOST_TASKS or table_bytes(network, tasks) > allowed else 0


def solve_city(
    network: Network, settings: Settings, budget: Budget, start: Routing | None, size: int, executor: Executor
) -> Routing:
    city = _City(network, settings, budget, size, executor)
    searching = settings.method == "search"
    later = later_stages(math.ceil(len(network.service) / size), balance=settings.balance)
    with budget.stopping_on_interrupt():
        if start is None or not searching:
            city.solve_districts(FIRST if searching else Stage(1, HOT))
        else:
            city.routes = start.apart([0] * start.routes)
        if searching and (settings.time_limit or settings.iterations):
            for stage in later:
                city.regroup(stage)
    whole = join(city.routes)
    if network.shift == NO_LIMIT and network.edges is not None:  # one truck does it all
        whole.cuts[:-1][whole.cuts[:-1] == GO_HOME] = UNLOAD
    return whole


class _City:
    def __init__(
        self, network: Network, settings: Settings, budget: Budget, size: int, executor: Executor
    ) -> None:
        self.network, self.settings, self.budget = network, settings, budget
        self.size, self.executor = size, executor
        self.goal = Goal(settings.objective, network.problem.vehicles)
        self.generator = np.random.default_rng(settings.seed)
        self.positions = task_positions(network)
        self.routes: list[Routing] = []
        self.done = 0.0

    def solve_districts(self, stage: Stage) -> None:
        sizes = np.ones(len(self.positions), np.int64)
        groups = bisect(self.positions, sizes, self.size, self.generator, shifts_of_work(self.network))
        self._solve([(np.sort(tasks), []) for tasks in groups], stage)

    def regroup(self, stage: Stage) -> None:
        routes = sorted(self.routes, key=lambda route: route.cost)
        sizes, count = np.array([len(route.tour) for route in routes]), len(routes)
        if stage.shortest < 1:  # as many as fill whole groups
            room = self.size * max(1, int(stage.shortest * sizes.sum() / self.size))
            count = max(2, int(np.searchsorted(np.cumsum(sizes), room, side="right")))
        self.routes = routes[count:]
        centres = np.array([self.positions[route.tour // 2].mean(axis=0) for route in routes[:count]])
        groups = [
            [routes[one] for one in group]
            for group in bisect(centres, sizes[:count], self.size, self.generator)
        ]
        self._solve([(np.sort(join(group).tour // 2), group) for group in groups], stage)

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
            self.budget.report(sum(route.cost for route in self.routes), len(self.routes), min(self.done, 1))
        self.routes = [*others, *(route for routes in found for route in routes)]

    def _districts(self, groups: list[tuple[Ints, list[Routing]]], stage: Stage) -> Iterator[District]:
        cap, total = self.goal.cap, sum(len(tasks) for tasks, _ in groups)
        fleet = len(self.routes) + sum(len(routes) for _, routes in groups)
        seeds = self.generator.integers(2**31, size=len(groups)).tolist()
        for number in sorted(range(len(groups)), key=lambda number: -len(groups[number][0])):
            tasks, routes = groups[number]
            if self.budget.stopped and routes:
                return
            own = self._settings_for(stage, 0 if self.budget.stopped else len(tasks) / total, seeds[number])
            short_of_trucks = cap is not None and (not routes or fleet > cap)
            objective = "fleet" if short_of_trucks else self.goal.objective
            goal = Goal(objective, len(routes) if cap and routes else None)
            yield District(
                number, self.network, tasks, join(routes) if routes else None, goal, own, stage.heat
            )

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
