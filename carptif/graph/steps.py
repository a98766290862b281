"""From a solver's routing to a plan with every link driven, and back."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from carptif.graph.network import Network
from carptif.graph.routing import GO_HOME, GO_ON, UNLOAD, Routing
from carptif.graph.tables import DEPOT
from carptif.model.check import replay
from carptif.model.plan import Plan, Route, Step
from carptif.model.problem import Problem
from carptif.model.turns import Turns


def make_plan(network: Network, routing: Routing, settings: dict[str, Any]) -> Plan:
    """Recover the paths between tasks, which the tables leave out."""
    routes, driver = [], Driver(network)
    tour = routing.tour.tolist()
    for position, (directed, cut) in enumerate(zip(tour, routing.cuts.tolist(), strict=True)):
        driver.service(directed)
        if cut == UNLOAD:
            driver.unload(before=network.entry[tour[position + 1]])
        elif cut == GO_HOME:
            routes.append(driver.go_home())
    return assemble(network.problem, routes, settings)


def assemble(problem: Problem, routes: list[Route], settings: dict[str, Any]) -> Plan:
    return Plan(
        name=problem.name,
        cost=_total([route.cost for route in routes]),
        routes=tuple(routes),
        unserved=problem.unserved,
        capacity=problem.capacity,
        shift=problem.shift,
        settings=settings,
        context=problem.context,
    )


def routing_of(network: Network, plan: Plan) -> Routing:
    """The order of tasks in a valid plan, with its cost left at 0."""
    tour, cuts = [], []
    for trips in filter(None, (one.trips for one in replay(network.problem, plan))):
        for trip in trips:
            tour += [2 * task + (arc is not None and network.arc[2 * task + 1] == arc) for task, arc in trip]
            cuts += [GO_ON] * (len(trip) - 1) + [UNLOAD]
        cuts[-1] = GO_HOME
    return Routing(np.array(tour, np.int64), np.array(cuts, np.int64), 0)


def _total(amounts: list[float]) -> float:
    total = round(math.fsum(amounts), 7)
    return int(total) if total.is_integer() else total


class Driver:
    """Writes down the steps of one route after another."""

    def __init__(self, network: Network) -> None:
        self.network, self.problem = network, network.problem
        self.turn_costs = (network.problem.turns or Turns()).costs
        self.steps: list[Step] = []
        self.collected: list[float] = []
        self._stop_at(DEPOT)

    def service(self, directed: int, quantity: float | None = None) -> None:
        """Drive to a directed task and collect `quantity`, by default all of its demand."""
        task = self.problem.tasks[directed // 2]
        self._deadhead(self.network.entry[directed])
        if task.node is None:
            step = self._along(int(self.network.arc[directed]), task.service)
        else:
            points = self.problem.points[task.node : task.node + 1]
            step = Step(kind="service", start=task.node, end=task.node, cost=task.service, points=points)
        self.collected.append(task.demand if quantity is None else quantity)
        details: dict[str, Any] = {
            "quantity": self.collected[-1],
            "side": task.side,
            "customers": task.customers,
        }
        self.steps.append(replace(step, kind="service", task=directed // 2, **details))
        self.vertex = self.network.exit[directed]

    def unload(self, *, before: int) -> None:
        """Unload at the facility that is the least detour on the way to vertex `before`."""
        detours = self.network.to_site[1:, self.vertex].astype(np.int64) + self.network.from_site[1:, before]
        site = 1 + int(np.argmin(detours))
        self._deadhead(self.network.site_entry[site])
        node, load = self.problem.facilities[site - 1], _total(self.collected)
        self.steps.append(Step(kind="unload", start=node, end=node, cost=self.problem.unload, quantity=load))
        self.collected = []
        self._stop_at(site)

    def go_home(self) -> Route:
        self.unload(before=self.network.site_entry[DEPOT])
        self._deadhead(self.network.site_entry[DEPOT])
        self._stop_at(DEPOT)
        steps, self.steps = tuple(self.steps), []
        return Route(cost=_total([step.cost for step in steps]), steps=steps)

    def _stop_at(self, site: int) -> None:
        self.vertex, self.last_arc = self.network.site_exit[site], -1

    def _deadhead(self, target: int) -> None:
        if not self.problem.is_points:
            for arc in self.network.path(self.vertex, target):
                self.steps.append(self._along(arc, self.problem.links[arc // 2].cost))
        elif self.vertex != target:
            start, end, points = int(self.vertex), int(target), self.problem.points
            line = (points[start], points[end]) if points else ()
            cost = self.problem.distances[start][end]
            self.steps.append(Step(kind="travel", start=start, end=end, cost=cost, points=line))

    def _along(self, arc: int, cost: float) -> Step:
        link, order = self.problem.links[arc // 2], -1 if arc % 2 else 1
        start, end = (link.tail, link.head)[::order]
        turn, self.last_arc = self.turn_costs.get((self.last_arc, arc), 0), arc
        return Step(
            kind="travel",
            start=start,
            end=end,
            link=arc // 2,
            cost=round(cost + turn, 9),
            street=link.street,
            metres=link.metres,
            nodes=link.nodes[::order],
            points=link.points[::order],
        )
