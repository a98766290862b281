"""The checker's truck, which follows a route's steps and works out each afresh."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from carptif.checking.limits import RouteLimits, Tally, banned_turn, check_load, check_stated, in_route
from carptif.checking.timekeeper import Timekeeper
from carptif.checking.work import Work
from carptif.model.access_only import ShortCuts
from carptif.model.clock import windows_on
from carptif.model.errors import ViolationError
from carptif.model.faults import error_for
from carptif.model.plan import IDLE, Route, Step
from carptif.model.problem import Link, Problem
from carptif.model.routes import finished_route
from carptif.model.rules import facilities_of, may_unload
from carptif.model.truck import Truck, can_lift
from carptif.model.turns import arc_of
from carptif.model.violation import Place, Violation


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
        self.load = self.waited = 0.0
        self.tally, self.limits = Tally(), RouteLimits(problem, truck)
        self.driven: list[int] = []
        self.trips: list[list[Serviced]] = [[]]

    def follow(self, number: int | None = None) -> Replayed:
        """Replay the route, which has that `number` if it is in a plan. Raises ViolationError."""
        route, steps = self.route, []
        self.short_cuts.set_off(self.depot)
        for position, step in enumerate(route.steps, 1):
            try:
                if position == 1:
                    self.clock.set_off()
                steps.append(self._take(step))
                self.limits.check(self.tally, steps[-1])
                if position == len(route.steps):
                    self.short_cuts.arrive(self.at)
            except ViolationError as error:
                raise in_route(self.problem, error.violation, route, number, position) from None
        try:
            return Replayed(self._come_home(steps), [trip for trip in self.trips if trip])
        except ViolationError as error:
            raise in_route(self.problem, error.violation, route, number) from None

    def _come_home(self, steps: list[Step]) -> Route:
        """Check how the route ends, and return it as it truly is."""
        problem, route = self.problem, self.route
        if problem.is_points:  # the way home may be left unsaid
            self._move_to_point(self.depot)
            if self.trips[-1]:
                self._unload()
            self.limits.check(self.tally, Step(kind="travel", start=self.depot, end=self.depot))
        if self.trips[-1] or self.at != self.depot:
            raise error_for(problem, Violation(kind="not_home", place=Place(node=self.at)))
        self.clock.come_home()
        true = finished_route(
            problem, steps, route.truck or 0, self.clock.start, self.clock.spent, self.tally.metres
        )
        check_stated(problem, route.cost, true.cost)
        return replace(true, day=route.day)

    def _take(self, step: Step) -> Step:
        """Take the step, and return it as it truly is."""
        problem, start, before, details = self.problem, self.at, self.clock.spent, dict[str, Any]()
        if problem.is_points:
            self._move_to_point(step.end)
            before = before if step.kind == "travel" else self.clock.spent
            nodes = {"travel": (start, step.end), "service": (step.end,)}.get(step.kind, ())
            details = {"points": tuple(problem.points[node] for node in nodes if problem.points)}
        elif step.start != self.at:
            raise error_for(problem, Violation(kind="jump", place=Place(node=self.at, to_node=step.start)))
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
            self.clock.rest(Place(node=self.at))
        elif step.cost < 0:
            raise error_for(
                self.problem, Violation(kind="negative_wait", place=Place(node=self.at), amount=step.cost)
            )
        else:
            self.clock.spent += step.cost
        self.waited = self.waited + step.cost if step.kind == "wait" else 0.0

    def _move_to_point(self, node: int) -> None:
        if not 0 <= node < len(self.problem.distances):
            raise error_for(self.problem, Violation(kind="no_such_node", place=Place(node=node)))
        self.clock.spent += self.problem.distances[self.at][node]
        self.tally.metres += self.problem.distances[self.at][node]
        self.at = node

    def _drive_link(self, step: Step) -> dict[str, Any]:
        if step.link is None or not 0 <= step.link < len(self.problem.links):
            unknown = Violation(kind="no_such_link", place=Place(link=step.link), subject=step.street)
            raise error_for(self.problem, unknown)
        link = self.problem.links[step.link]
        backward = _runs_backward(self.problem, step, link)
        arc, order = arc_of(step.link, backward=backward), -1 if backward else 1
        self._turn_into(arc)
        self.short_cuts.drive(arc, servicing=step.kind == "service")
        self.at = step.end
        self.tally.metres += link.metres
        details = {"link": step.link, "street": link.street, "metres": link.metres}
        details |= {"nodes": link.nodes[::order], "points": link.points[::order]}
        if step.kind == "travel":
            self.clock.drive(step.link, link.cost)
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
            raise error_for(problem, Violation(kind="second_trip", place=Place(task=visit.task)))
        if not can_lift(truck.lifts, task.side):
            place = Place(task=visit.task, link=task.link, node=task.node)
            raise error_for(problem, Violation(kind="wrong_side", place=place, subject=truck.lifts or ""))
        self.trips[-1].append(visit)
        if (windows := windows_on(task, self.clock.day)) or task.days:
            place = Place(task=visit.task, link=task.link, node=task.node)
            self.clock.on_one_of("service", place, task.days)
            self.clock.begin("service", place, windows)
        if task.link is None:
            self.clock.spent += task.service
        else:
            self.clock.drive(task.link, task.service)
        self.load += quantity
        self.tally.collected += quantity
        self.tally.tasks += 1
        check_load(problem, self.load, truck.capacity, task=visit.task, link=task.link)
        return {"task": visit.task, "quantity": quantity, "side": task.side, "customers": task.customers}

    def _unload(self) -> None:
        place = Place(node=self.at)
        if self.at not in self.facilities:
            raise error_for(self.problem, Violation(kind="no_facility", place=place))
        facility = self.facilities[self.at]
        self.short_cuts.arrive(self.at)
        self.clock.on_one_of("unload", place, facility.days)
        self.clock.begin("unload", place, windows_on(facility, self.clock.day))
        self.tally.unloads += 1
        self.clock.spent += facility.unload or 0.0
        self.load, self.driven = 0.0, []
        self.trips.append([])


def _runs_backward(problem: Problem, step: Step, link: Link) -> bool:
    if (step.start, step.end) == (link.tail, link.head) and step.nodes in ((), link.nodes):
        return False
    place = Place(link=step.link, node=step.start, to_node=step.end)
    if (step.start, step.end) != (link.head, link.tail) or step.nodes not in ((), link.nodes[::-1]):
        raise error_for(problem, Violation(kind="wrong_ends", place=place))
    if not link.two_way:
        raise error_for(problem, Violation(kind="wrong_way", place=place))
    return True
