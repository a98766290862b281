"""Replay a plan on its problem. This shares nothing with the solvers and trusts no stated figure."""

import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

from carptif.model.access_only import ShortCuts
from carptif.model.earlier import is_earlier, replay_by_nodes
from carptif.model.errors import CheckError
from carptif.model.faults import TOLERANCE, banned_turn, check_load, check_route, check_stated
from carptif.model.plan import Plan, Route, Step
from carptif.model.problem import Link, Problem
from carptif.model.statements import check_statements
from carptif.model.turns import Turns, arc_of


class Visit(NamedTuple):
    """A task as a plan services it. `arc` is None at a point."""

    task: int
    arc: int | None


class Replayed(NamedTuple):
    """A route with all that its steps may state worked out afresh, and its trips."""

    route: Route
    trips: list[list[Visit]]


def check(problem: Problem, plan: Plan) -> None:
    """Raise `CheckError`, naming the route and the step, if `plan` breaks any rule of `problem` or misstates it.

    A plan may leave out what the docs call optional, if it does so throughout.
    """
    if is_earlier(plan, problem):
        replay_by_nodes(problem, plan)
    else:
        check_statements(problem, plan, [one.route for one in replay(problem, plan)])
    if problem.vehicles is not None and len(plan.routes) > problem.vehicles:
        raise CheckError(f"the plan has {len(plan.routes)} routes, but there are {problem.vehicles} vehicles")


def replay(problem: Problem, plan: Plan) -> list[Replayed]:
    """Check every rule but the fleet's size."""
    work, short_cuts = _Work(problem), ShortCuts(problem)
    routes = [
        _Drive(problem, work, short_cuts).follow(route, number) for number, route in enumerate(plan.routes, 1)
    ]
    work.check_done()
    check_stated("the plan", plan.cost, math.fsum(one.route.cost for one in routes))
    return routes


class _Work:
    """Which tasks have been serviced, and how much of each point's demand is gone."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.collected: dict[int, float] = {}
        self.at = defaultdict(list)
        for number, task in enumerate(problem.tasks):
            for place in problem.arcs_of(task) or (task.node,):
                self.at[place].append(number)

    def service_arc(self, step: Step, arc: int) -> int:
        waiting = [task for task in self.at[arc] if task not in self.collected]
        if not waiting:
            why = "is serviced too often" if self.at[arc] else "has no task in this direction"
            raise CheckError(f"link {step.link} {why}")
        # Of several passes along one link, take the one that the step says most about.
        task = max(
            waiting, key=lambda one: (one == step.task, self.problem.tasks[one].demand == step.quantity)
        )
        self.collected[task] = self.problem.tasks[task].demand
        return task

    def service_point(self, step: Step) -> int:
        if not self.at[step.end] or step.quantity < 0:
            raise CheckError(f"node {step.end} has no {step.quantity:g} to collect")
        task = step.task if step.task in self.at[step.end] else self.at[step.end][0]
        self.collected[task] = self.collected.get(task, 0) + step.quantity
        return task

    def check_done(self) -> None:
        for number, task in enumerate(self.problem.tasks):
            if number not in self.collected:
                raise CheckError(f"{self.problem.describe(task)} is not serviced")
            if abs(self.collected[number] - task.demand) > TOLERANCE:
                got = f"{self.collected[number]:.10g} of {task.demand:.10g}"
                raise CheckError(f"{self.problem.describe(task)} has {got} collected")


class _Drive:
    """One truck following its steps."""

    def __init__(self, problem: Problem, work: _Work, short_cuts: ShortCuts) -> None:
        self.problem, self.work, self.short_cuts = problem, work, short_cuts
        self.turns = problem.turns or Turns()
        self.ban_lengths = Counter(map(len, self.turns.banned))
        self.at, self.cost, self.load = problem.depot, 0.0, 0.0
        self.driven: list[int] = []
        self.trips: list[list[Visit]] = [[]]

    def follow(self, route: Route, number: int) -> Replayed:
        steps = []
        for position, step in enumerate(route.steps, 1):
            try:
                steps.append(self._take(step))
                if position == len(route.steps):
                    self.short_cuts.arrive(self.at)
            except CheckError as error:
                raise CheckError(f"route {number}, step {position}: {error}") from None
        if self.problem.is_points:  # the way home may be left unsaid
            self._move_to_point(self.problem.depot)
            if self.trips[-1]:
                self._unload()
        if self.trips[-1] or self.at != self.problem.depot:
            raise CheckError(f"route {number} must unload and then end at the depot")
        check_route(self.problem, route, number, self.cost)
        return Replayed(Route(cost=self.cost, steps=tuple(steps)), [trip for trip in self.trips if trip])

    def _take(self, step: Step) -> Step:
        """Returns the step as it truly is."""
        problem, start, before, details = self.problem, self.at, self.cost, dict[str, Any]()
        if problem.is_points:
            self._move_to_point(step.end)
            before = before if step.kind == "travel" else self.cost
            nodes = (start, step.end) if step.kind == "travel" else (step.end,) * (step.kind == "service")
            details = {"points": tuple(problem.points[node] for node in nodes if problem.points)}
        elif step.start != self.at:
            raise CheckError(f"jumps from node {self.at} to node {step.start}")
        if step.kind == "unload":
            details = {"quantity": round(self.load, 7)}
            self._unload()
        elif not problem.is_points:
            details = self._drive_link(step)
        elif step.kind == "service":
            details |= self._collect(Visit(self.work.service_point(step), None), step.quantity)
        start = start if step.kind == "travel" or step.link is not None else self.at
        return Step(kind=step.kind, start=start, end=self.at, cost=round(self.cost - before, 7), **details)

    def _move_to_point(self, node: int) -> None:
        if not 0 <= node < len(self.problem.distances):
            raise CheckError(f"there is no node {node}")
        self.cost += self.problem.distances[self.at][node]
        self.at = node

    def _drive_link(self, step: Step) -> dict[str, Any]:
        if step.link is None or not 0 <= step.link < len(self.problem.links):
            raise CheckError(f"there is no link {step.link}")
        link = self.problem.links[step.link]
        backward = _runs_backward(step, link)
        arc, order = arc_of(step.link, backward=backward), -1 if backward else 1
        self._turn_into(arc)
        self.short_cuts.drive(arc, servicing=step.kind == "service")
        self.at = step.end
        details = {"link": step.link, "street": link.street, "metres": link.metres}
        details |= {"nodes": link.nodes[::order], "points": link.points[::order]}
        if step.kind == "travel":
            self.cost += link.cost
            return details
        task = self.work.service_arc(step, arc)
        return details | self._collect(Visit(task, arc), self.problem.tasks[task].demand)

    def _turn_into(self, arc: int) -> None:
        if self.driven:
            self.cost += self.turns.costs.get((self.driven[-1], arc), 0.0)
        self.driven.append(arc)
        for length in self.ban_lengths:
            if (run := tuple(self.driven[-length:])) in self.turns.banned:
                raise banned_turn(self.problem, run, self.at)

    def _collect(self, visit: Visit, quantity: float) -> dict[str, Any]:
        if self.problem.is_points and len(self.trips) > 1:
            raise CheckError("starts a second trip, but a route of a point problem has one")
        self.trips[-1].append(visit)
        self.cost += self.problem.tasks[visit.task].service
        self.load += quantity
        check_load(self.problem, self.load)
        task = self.problem.tasks[visit.task]
        return {"task": visit.task, "quantity": quantity, "side": task.side, "customers": task.customers}

    def _unload(self) -> None:
        if self.at not in self.problem.facilities:
            raise CheckError(f"unloads at node {self.at}, which is no facility")
        self.short_cuts.arrive(self.at)
        self.cost += self.problem.unload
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
