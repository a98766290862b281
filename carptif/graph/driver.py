"""Writing down a route's steps: every link driven, and every wait."""

from dataclasses import replace
from typing import Any

import numpy as np

from carptif.graph.drive_graph import site_nodes
from carptif.graph.network import Network
from carptif.model.clock import ANY_TIME, Break, Windows, ending_within, opening_for, overlap, windows_on
from carptif.model.faults import TOLERANCE
from carptif.model.plan import Route, Step, StepKind
from carptif.model.routes import finished_route, total
from carptif.model.rules import depots_of, facilities_of, trucks_of, turns_for


class Driver:
    """Drives one of the problem's trucks, which sets off after some `delay`. It does each thing as soon as it may."""

    def __init__(self, network: Network, truck: int = 0, delay: float = 0.0, day: int = 0) -> None:
        self.network, self.problem, self.truck, self.day = network, network.problem, truck, day
        own = trucks_of(self.problem)[truck]
        self.turn_costs, self.facilities = turns_for(self.problem, own).costs, facilities_of(self.problem)
        self.depot = network.depots[depots_of(self.problem).index(own.depot or 0)]
        self.now = self.start = (own.start or 0.0) + delay
        self.steps: list[Step] = []
        self.collected: list[float] = []
        self._stop_at(self.depot)

    def service(self, directed: int, quantity: float | None = None) -> None:
        """Drive to a directed task and collect `quantity`, by default all of its demand."""
        task = self.network.tasks[directed // 2]
        windows = windows_on(task, self.day)
        self._deadhead(self.network.entry[directed])
        if task.node is None:
            step = self._along(int(self.network.arc[directed]), task.service, windows)
        else:
            self._wait_for(windows)
            points = self.problem.points[task.node : task.node + 1]
            step = Step(kind="service", start=task.node, end=task.node, cost=task.service, points=points)
        self.collected.append(task.demand if quantity is None else quantity)
        details: dict[str, Any] = {
            "quantity": self.collected[-1],
            "side": task.side,
            "customers": task.customers,
        }
        self._take(replace(step, kind="service", task=int(self.network.task_of[directed // 2]), **details))
        self.vertex = self.network.exit[directed]

    def best_facility(self, *, before: int) -> int:
        """The site that is the least detour on the way to vertex `before`."""
        network, sites = self.network, self.network.facilities
        return 1 + int(
            np.argmin(network.to_site[sites, self.vertex].astype(np.int64) + network.from_site[sites, before])
        )

    def unload(self, site: int) -> None:
        facility = self.facilities[site - 1]
        self._deadhead(self.network.site_entry[site])
        self._wait_for(windows_on(facility, self.day))
        self._stand("unload", facility.unload or 0, total(self.collected))
        self.collected = []
        self._stop_at(site)

    def rest(self, due: Break) -> None:
        self._wait_for((due.between,))
        self._stand("break", due.length)

    def go_home(self) -> Route:
        """Drive to the depot and return the route. It unloads at the best facility on the way, unless it is empty."""
        home = self.network.site_entry[self.depot]
        if self.collected:
            self.unload(self.best_facility(before=home))
        self._deadhead(home)
        if self.problem.is_points:
            driven = [step.cost for step in self.steps if step.kind == "travel"]
        else:
            driven = [step.metres for step in self.steps]
        time = total(step.cost for step in self.steps)
        route = finished_route(self.problem, self.steps, self.truck, self.start, time, total(driven))
        return replace(route, day=self.day) if self.problem.week else route

    def _stop_at(self, site: int) -> None:
        self.vertex = self.network.site_exit[site]
        self.node = site_nodes(self.problem)[site]
        self.last_arc = -1

    def _take(self, step: Step) -> None:
        self.steps.append(step)
        self.now, self.node = self.now + step.cost, step.end

    def _stand(self, kind: StepKind, time: float, quantity: float = 0.0) -> None:
        self._take(Step(kind=kind, start=self.node, end=self.node, cost=time, quantity=quantity))

    def _wait_for(self, windows: Windows, turn: float = 0.0) -> float:
        """Wait for a window to open, and return how much of the turn into the next step is left afterwards."""
        opens = opening_for(windows, self.now + turn, TOLERANCE) if windows else None
        if opens is None or opens < self.now + TOLERANCE / 10:
            return turn
        wait = round(opens - self.now, 9)
        self._stand("wait", wait)
        return max(0.0, turn - wait)

    def _deadhead(self, target: int) -> None:
        if not self.problem.is_points:
            for arc in self.network.path(self.vertex, target):
                self._take(self._along(arc, self.problem.links[arc // 2].cost, ()))
        elif self.vertex != target:
            start, end, points = int(self.vertex), int(target), self.problem.points
            line = (points[start], points[end]) if points else ()
            cost = self.problem.distances[start][end]
            self._take(Step(kind="travel", start=start, end=end, cost=cost, points=line))

    def _along(self, arc: int, cost: float, windows: Windows) -> Step:
        link, order = self.problem.links[arc // 2], -1 if arc % 2 else 1
        start, end = (link.tail, link.head)[::order]
        if link.hours:
            windows = overlap(windows or ANY_TIME, ending_within((link.hours,), cost))
        turn, self.last_arc = self._wait_for(windows, self.turn_costs.get((self.last_arc, arc), 0)), arc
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
