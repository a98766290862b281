"""The checker's truck, which follows a route's steps and works out each afresh."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from carptif.checking.timekeeper import Timekeeper
from carptif.checking.work import Work
from carptif.model.access_only import ShortCuts
from carptif.model.clock import windows_on
from carptif.model.errors import CheckError, LimitError
from carptif.model.faults import banned_turn, check_load, check_stated
from carptif.model.plan import IDLE, Route, Step
from carptif.model.problem import Link, Problem
from carptif.model.routes import finished_route
from carptif.model.rules import facilities_of, may_unload
from carptif.model.truck import Truck
from carptif.model.turns import arc_of


class Serviced(NamedTuple):
    """A task as a plan services it. `arc` is None at a point."""

    task: int
    arc: int | None


class Replayed(NamedTuple):
    """A route with all that its steps may state worked out afresh, and its trips."""

    route: Route
    trips: list[list[Serviced]]


class Drive:
    """One truck following its steps."""

    def __init__(
        self, problem: Problem, truck: Truck, route: Route, work: Work, short_cuts: ShortCuts
    ) -> None:
        self.problem, self.truck, self.route, self.work = problem, truck, route, work
        self.short_cuts = short_cuts
        self.turns = short_cuts.turns
        self.clock = Timekeeper(problem, truck, route)
        self.facilities = {
            one.node: one for one in facilities_of(problem) if may_unload(problem, truck, one.node)
        }
        self.ban_lengths = Counter(map(len, self.turns.banned))
        self.at = self.depot = truck.depot or 0
        self.load = self.collected = self.waited = self.metres = 0.0
        self.driven: list[int] = []
        self.trips: list[list[Serviced]] = [[]]

    def follow(self, number: int) -> Replayed:
        route, steps = self.route, []
        self.short_cuts.set_off(self.depot)
        for position, step in enumerate(route.steps, 1):
            try:
                if position == 1:
                    self.clock.set_off()
                steps.append(self._take(step))
                if position == len(route.steps):
                    self.short_cuts.arrive(self.at)
            except CheckError as error:
                error.args = (f"route {number}, step {position}: {error}",)
                raise
        if self.problem.is_points:  # the way home may be left unsaid
            self._move_to_point(self.depot)
            if self.trips[-1]:
                self._unload()
        if self.trips[-1] or self.at != self.depot:
            raise CheckError(f"route {number} must unload and then end at the depot")
        self.clock.come_home(f"route {number}")
        true = finished_route(
            self.problem, steps, route.truck or 0, self.clock.start, self.clock.spent, self.metres
        )
        check_stated(f"route {number}", route.cost, true.cost)
        return Replayed(replace(true, day=route.day), [trip for trip in self.trips if trip])

    def _take(self, step: Step) -> Step:
        """Returns the step as it truly is."""
        problem, start, before, details = self.problem, self.at, self.clock.spent, dict[str, Any]()
        if problem.is_points:
            self._move_to_point(step.end)
            before = before if step.kind == "travel" else self.clock.spent
            nodes = (start, step.end) if step.kind == "travel" else (step.end,) * (step.kind == "service")
            details = {"points": tuple(problem.points[node] for node in nodes if problem.points)}
        elif step.start != self.at:
            raise CheckError(f"jumps from node {self.at} to node {step.start}")
        if step.kind in IDLE:
            self._idle(step)
        elif step.kind == "unload":
            details = {"quantity": round(self.load, 7)}
            self._unload()
        elif not problem.is_points:
            details = self._drive_link(step)
        elif step.kind == "service":
            details |= self._collect(
                Serviced(self.work.service_point(step, self.clock.day), None), step.quantity
            )
        start = start if step.kind == "travel" or step.link is not None else self.at
        return Step(
            kind=step.kind, start=start, end=self.at, cost=round(self.clock.spent - before, 7), **details
        )

    def _idle(self, step: Step) -> None:
        if step.kind == "break":
            self.clock.rest()
        elif step.cost < 0:
            raise CheckError(f"waits for {step.cost:g}")
        else:
            self.clock.spent += step.cost
        self.waited = self.waited + step.cost if step.kind == "wait" else 0.0

    def _move_to_point(self, node: int) -> None:
        if not 0 <= node < len(self.problem.distances):
            raise CheckError(f"there is no node {node}")
        self.clock.spent += self.problem.distances[self.at][node]
        self.metres += self.problem.distances[self.at][node]
        self.at = node

    def _drive_link(self, step: Step) -> dict[str, Any]:
        if step.link is None or not 0 <= step.link < len(self.problem.links):
            raise CheckError(f"there is no link {step.link}")
        link = self.problem.links[step.link]
        backward = _runs_backward(step, link)
        arc, order = arc_of(step.link, backward=backward), -1 if backward else 1
        self._turn_into(arc)
        self.short_cuts.drive(arc, servicing=step.kind == "service")
        self.at, self.metres = step.end, self.metres + link.metres
        details = {"link": step.link, "street": link.street, "metres": link.metres}
        details |= {"nodes": link.nodes[::order], "points": link.points[::order]}
        if step.kind == "travel":
            self.clock.drive(link, link.cost)
            return details
        task = self.work.service_arc(step, arc, self.clock.day)
        return details | self._collect(Serviced(task, arc), self.problem.tasks[task].demand)

    def _turn_into(self, arc: int) -> None:
        if self.driven:
            self.clock.spent += max(0.0, self.turns.costs.get((self.driven[-1], arc), 0.0) - self.waited)
        self.driven.append(arc)
        self.waited = 0.0
        for length in self.ban_lengths:
            if (run := tuple(self.driven[-length:])) in self.turns.banned:
                raise banned_turn(self.problem, run, self.at)

    def _collect(self, visit: Serviced, quantity: float) -> dict[str, Any]:
        problem, truck, task = self.problem, self.truck, self.problem.tasks[visit.task]
        if problem.is_points and not problem.reloads and len(self.trips) > 1:
            raise CheckError("starts a second trip, but a route of a point problem has one")
        self.trips[-1].append(visit)
        if task.days:
            self.clock.on_one_of(f"services {problem.describe(task)}", task.days)
        if windows := windows_on(task, self.clock.day):
            self.clock.begin(f"services {problem.describe(task)}", windows)
        if task.link is None:
            self.clock.spent += task.service
        else:
            self.clock.drive(problem.links[task.link], task.service)
        self.load, self.collected = self.load + quantity, self.collected + quantity
        check_load(self.load, truck.capacity)
        check_load(self.collected, truck.day_capacity, "day_capacity")
        if truck.day_tasks is not None and (count := sum(map(len, self.trips))) > truck.day_tasks:
            raise LimitError(
                f"services more than its day_tasks of {truck.day_tasks}", f"day_tasks of {count}"
            )
        return {"task": visit.task, "quantity": quantity, "side": task.side, "customers": task.customers}

    def _unload(self) -> None:
        if self.at not in self.facilities:
            raise CheckError(f"unloads at node {self.at}, which is no facility")
        facility, sites = self.facilities[self.at], self.problem.context.sites
        name = {site.node: site.name for site in sites}.get(self.at, f"node {self.at}")
        self.short_cuts.arrive(self.at)
        self.clock.on_one_of(f"unloads at {name}", facility.days)
        self.clock.begin(f"begins to unload at {name}", windows_on(facility, self.clock.day))
        self.clock.spent += facility.unload or 0.0
        self.load, self.driven = 0.0, []
        self.trips.append([])


def _runs_backward(step: Step, link: Link) -> bool:
    if (step.start, step.end) == (link.tail, link.head) and step.nodes in ((), link.nodes):
        return False
    if (step.start, step.end) != (link.head, link.tail) or step.nodes not in ((), link.nodes[::-1]):
        raise CheckError(f"link {step.link} does not run from node {step.start} to node {step.end} that way")
    if not link.two_way:
        raise CheckError(f"drives link {step.link} the wrong way")
    return True
