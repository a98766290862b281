"""A saved plan's rounds on today's map and customers: by customers' ids and places, OSM nodes, and then by place."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from carptif.checking.earlier import course
from carptif.current.days import day_among
from carptif.current.plan_households import NEAR, match_households
from carptif.formats.collection_days import day_in
from carptif.formats.weekdays import Named
from carptif.model.current import Call, Current, CurrentRound
from carptif.model.customer import Customer, Point
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres, middles
from carptif.model.plan import Plan, Route, Step, time_of
from carptif.model.problem import Problem, Task
from carptif.model.week import Week, day_name

A_CUSTOMER = 1000  # a customer in common counts for so many segments


class _Visit(NamedTuple):
    """A service step of the plan, by its route and its position there."""

    route: int
    position: int
    trip: int
    step: Step


def rounds_in_plan(problem: Problem, plan: Plan, source: str) -> Current:
    passes = _Passes(problem, plan)
    if not (plan.context.geographic and passes.visits):
        raise InputError(
            f"{source}: this plan services no street on a map, so it has no rounds. Give another."
        )
    calls = defaultdict[int, list[tuple[tuple[int, int], Call]]](list)
    for number, task in enumerate(problem.tasks):
        if (old := passes.match(task)) is not None:
            for visit in passes.visits[old]:
                offset, arc = _along(problem, task, visit.step)
                calls[visit.route].append(((visit.position, offset), Call(number, arc, visit.trip)))
    names = [route.name or f"{number}" for number, route in enumerate(plan.routes, 1)]
    names = names if len(set(names)) == len(names) else [f"{name} ({at})" for at, name in enumerate(names, 1)]
    rounds = tuple(
        _round(
            problem, plan, route, name, [call for _, call in sorted(calls[number], key=lambda one: one[0])]
        )
        for number, (route, name) in enumerate(zip(plan.routes, names, strict=True))
    )
    return Current(
        source, rounds, tuple(dict.fromkeys(passes.unmatched(names))), *match_households(problem, plan)
    )


def _round(problem: Problem, plan: Plan, route: Route, name: str, calls: list[Call]) -> CurrentRound:
    week, kinds = plan.week, [truck.name for truck in problem.trucks]
    number, weekday = divmod(week.days[route.day or 0], 7) if week else (0, 0)
    kind = plan.trucks[route.truck or 0].name if plan.trucks else ""
    return CurrentRound(
        name=name,
        calls=tuple(calls),
        order="exact",
        day=day_among(problem.week, Named(weekday, number) if week else day_in(name)),
        day_name=_day_name(week, route.day or 0, problem.week) if week else "",
        truck=kinds.index(kind) if kind in kinds else None,
        time=time_of(route),
    )


def _day_name(week: Week, day: int, today: Week | None) -> str:
    """Name an old day. Mon1 of a fortnight is not Mon1 of four weeks, so there it says which."""
    is_other_cycle = today is not None and 7 < week.length != today.length > 7
    return day_name(week, day) + (f" of {week.length // 7} weeks" if is_other_cycle else "")


def _along(problem: Problem, task: Task, step: Step) -> tuple[int, int]:
    """How far along the step the task begins, and its arc that runs the same way."""
    position = {segment: at for at, segment in enumerate(pairwise(course(problem, step)))}
    arcs, link = problem.arcs_of(task), problem.links[task.link or 0]
    shared = [
        (position[segment], arc)
        for arc in arcs
        for segment in pairwise(course(problem, link)[:: -1 if arc % 2 else 1])
        if segment in position
    ]
    is_forward = (
        np.subtract(link.points[-1], link.points[0]) @ np.subtract(step.points[-1], step.points[0]) >= 0
    )
    return min(shared, default=(0, arcs[0 if is_forward else -1]))


class _Passes:
    """The plan's passes, each with its `visits`. Those that today's tasks have matched are `used`."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        found = defaultdict[Hashable, list[_Visit]](list)
        for number, route in enumerate(plan.routes):
            trips = accumulate(step.kind == "unload" for step in route.steps)
            for position, (step, trip) in enumerate(zip(route.steps, trips, strict=True)):
                if step.kind == "service" and len(step.points) > 1:
                    key: Hashable = (number, position) if step.task is None else step.task
                    found[key].append(_Visit(number, position, trip, step))
        self.problem, self.visits, self.used = problem, list(found.values()), set[int]()
        self.steps = [visits[0].step for visits in self.visits]
        self.on, self.known_as = defaultdict(list), defaultdict[Hashable, list[int]](list)
        for old, step in enumerate(self.steps):
            for segment in pairwise(course(problem, step)):
                self.on[segment].append(old)
            for key in {key for customer in step.customers for key in _keys(customer)}:
                self.known_as[key].append(old)
        self.tree: KDTree | None = None

    def of_customer(self, customer: Customer) -> list[int]:
        return next((self.known_as[key] for key in _keys(customer) if key in self.known_as), [])

    def match(self, task: Task) -> int | None:
        """The pass with most customers and segments in common. Of several along a heavy street, each takes its own."""
        nodes, shared = course(self.problem, self.problem.links[task.link or 0]), Counter[int]()
        for segment in pairwise(nodes):
            for direction, own in ("forward", segment), ("backward", segment[::-1]):
                for old in self.on.get(own, ()):
                    side = self.steps[old].side
                    is_other_kerb = side and (
                        task.direction not in ("either", direction) or task.side not in (None, side)
                    )
                    shared[old] += 1 if is_other_kerb else 2
        for old in (old for customer in task.customers for old in self.of_customer(customer)):
            shared[old] += A_CUSTOMER
        if not shared:
            shared.update(self._beside(task))
        best = max(
            shared,
            key=lambda old: (shared[old], old not in self.used, self.steps[old].quantity == task.demand),
            default=None,
        )
        self.used |= set() if best is None else {best}
        return best

    def unmatched(self, names: list[str]) -> Iterator[str]:
        tasks = self.problem.tasks
        here = {key for task in tasks for customer in task.customers for key in _keys(customer)}
        serviced = {
            frozenset(segment)
            for task in tasks
            for segment in pairwise(course(self.problem, self.problem.links[task.link or 0]))
        }
        for old, step in enumerate(self.steps):
            name = names[self.visits[old][0].route]
            if old not in self.used and serviced.isdisjoint(
                map(frozenset, pairwise(course(self.problem, step)))
            ):
                yield f"Round {name} has a part of {step.street or 'an unnamed street'} that is no longer serviced."
            for customer in (one for one in step.customers if here.isdisjoint(_keys(one))):
                yield f"Round {name} has customer {customer.id or f'row {customer.label}'}, who is no longer collected."

    def _beside(self, task: Task) -> list[int]:
        """The pass that lies where the task does, if there is one."""
        origin: Point = self.steps[0].points[0]
        if self.tree is None:
            self.tree = KDTree(in_metres(middles([step.points for step in self.steps]), origin))
        place = in_metres(middles([self.problem.links[task.link or 0].points]), origin)[0]
        near = self.tree.query_ball_point(place, NEAR)
        street = self.problem.links[task.link or 0].street
        return [old for old in near if self.steps[old].street == street or len(near) == 1]


def _keys(customer: Customer) -> list[Hashable]:
    """The surest first. Rows move, so they are no key; and some lists are numbered anew each time."""
    return [(customer.id, customer.point), *filter(None, [customer.point, customer.id])]
