"""Solve each district, then regroup the routes several times so that no border stays in one place."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import psutil

from carptif.graph.network import Network
from carptif.graph.routing import GO_HOME, UNLOAD, Routing, join
from carptif.graph.tables import NO_LIMIT
from carptif.graph.task_graph import table_bytes
from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.districts.district import District, solve_district
from carptif.solvers.districts.layout import bisect, shifts_of_work, task_positions
from carptif.solvers.executor import Executor
from carptif.solvers.goal import Goal
from carptif.solvers.search.state import MOST_TASKS
from carptif.splitting.procedures import no_shift_holds

MOST_TABLE_BYTES = 800e6
DISTRICT_TASKS = 2000
FIRST_SHARE = 0.25
# Each later round's share of the budget, and of the routes, shortest first. Bringing the short ones
# together pools the spare hours of several districts, until they make up a whole truck.
ROUNDS = ((0.25, 1.0), (0.2, 0.4), (0.3, 1.0))


def district_size_for(network: Network, wanted: int | None) -> int:
    """The tasks in a district, or 0 if the problem is solved whole."""
    tasks = np.arange(len(network.service))
    if wanted is not None and len(tasks) > wanted:
        return min(wanted, MOST_TASKS // 2)
    allowed = (
        psutil.virtual_memory().total / 2
        if wanted
        else min(MOST_TABLE_BYTES, psutil.virtual_memory().total / 8)
    )
    return DISTRICT_TASKS if len(tasks) > MOST_TASKS or table_bytes(network, tasks) > allowed else 0


def solve_city(
    network: Network, settings: Settings, budget: Budget, start: Routing | None, size: int, executor: Executor
) -> Routing:
    city = _City(network, settings, budget, size, executor)
    searching = settings.method == "search"
    with budget.stopping_on_interrupt():
        if start is None or not searching:
            city.solve_districts(FIRST_SHARE if searching else 1)
        else:
            city.routes = start.apart([0] * start.routes)
        for number, (share, shortest) in enumerate(ROUNDS if searching else (), 1):
            city.regroup(share, shortest, balance=settings.balance and number == len(ROUNDS))
    whole = join(city.routes)
    if network.shift == NO_LIMIT and network.edges is not None:  # one truck does it all
        whole.cuts[:-1][whole.cuts[:-1] == GO_HOME] = UNLOAD
    return whole


class _City:
    def __init__(
        self, network: Network, settings: Settings, budget: Budget, size: int, executor: Executor
    ) -> None:
        self.network, self.settings, self.budget, self.size, self.executor = (
            network,
            settings,
            budget,
            size,
            executor,
        )
        self.goal = Goal(settings.objective, network.problem.vehicles)
        self.generator = np.random.default_rng(settings.seed)
        self.positions = task_positions(network)
        self.routes: list[Routing] = []
        self.done = 0.0

    def solve_districts(self, share: float) -> None:
        sizes = np.ones(len(self.positions), np.int64)
        groups = bisect(self.positions, sizes, self.size, self.generator, shifts_of_work(self.network))
        self._solve([(np.sort(tasks), []) for tasks in groups], share, balance=False)

    def regroup(self, share: float, shortest: float, *, balance: bool) -> None:
        sizes = np.array([len(route.tour) for route in self.routes])
        order = np.argsort([route.cost for route in self.routes], kind="stable")
        count = max(round(shortest * len(order)), np.searchsorted(np.cumsum(sizes[order]), self.size), 2)
        chosen, self.routes = (
            [self.routes[one] for one in order[:count]],
            [self.routes[one] for one in order[count:]],
        )
        centres = np.array([self.positions[route.tour // 2].mean(axis=0) for route in chosen])
        groups = [
            [chosen[one] for one in group]
            for group in bisect(centres, sizes[order[:count]], self.size, self.generator)
        ]
        self._solve([(np.sort(join(routes).tour // 2), routes) for routes in groups], share, balance=balance)

    def _solve(self, groups: list[tuple[Ints, list[Routing]]], share: float, *, balance: bool) -> None:
        """Add each group's routes to the city's: solved anew, or as they were if time was called first."""
        others, found = self.routes, [routes for _, routes in groups]
        for district, result in self.executor.run(
            solve_district, self._districts(groups, share, balance=balance)
        ):
            if isinstance(result, BaseException):
                raise result
            if result is None:
                raise no_shift_holds(self.network, self.network.handiest(district.tasks))
            found[district.number] = result
            self.routes = [*others, *(route for routes in found for route in routes)]
            self.done += share / len(groups)
            self.budget.report(sum(route.cost for route in self.routes), len(self.routes), min(self.done, 1))
        self.routes = [*others, *(route for routes in found for route in routes)]

    def _districts(
        self, groups: list[tuple[Ints, list[Routing]]], share: float, *, balance: bool
    ) -> Iterator[District]:
        settings, cap, total = self.settings, self.goal.cap, sum(len(tasks) for tasks, _ in groups)
        fleet = len(self.routes) + sum(len(routes) for _, routes in groups)
        seeds = self.generator.integers(2**31, size=len(groups)).tolist()
        for number in sorted(range(len(groups)), key=lambda number: -len(groups[number][0])):
            tasks, routes = groups[number]
            if self.budget.stopped and routes:
                return
            part = 0 if self.budget.stopped else len(tasks) / total
            limits = {
                "time_limit": settings.time_limit
                and settings.time_limit * share * min(1, part * self.executor.slots),
                "iterations": settings.iterations and round(settings.iterations * share * part),
            }
            short_of_trucks = cap is not None and (not routes or fleet > cap)
            goal = Goal(
                "fleet" if short_of_trucks else settings.objective, len(routes) if cap and routes else None
            )
            own = replace(settings, seed=seeds[number], workers=1, balance=balance, **limits)
            yield District(number, self.network, tasks, join(routes) if routes else None, goal, own)
