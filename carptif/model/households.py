"""The households on a pass, and the routes of a plan that collect each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise

from carptif.model.context import Context, Side
from carptif.model.current import Household, Kerb
from carptif.model.customer import Point
from carptif.model.plan import Plan, Step
from carptif.model.problem import Problem, Task
from carptif.model.turning import CollectionPoint


@dataclass(slots=True)
class Served:
    """A household's first `step`, the task by which each of its `routes` collects it, and the `count` of its homes."""

    step: Step
    routes: dict[int, int] = field(default_factory=dict)
    count: float = 0.0


def estimated_homes(context: Context, kg: float, nodes: Sequence[int]) -> float:
    """Count the households that an amount was estimated from, on the street through those `nodes`."""
    share = context.rules.shares.get(frozenset(nodes[:2]), 1)
    return (
        kg / share / context.scenario.get("demand_scale", 1) / (context.scenario.get("kg_per_household") or 1)
    )


def count_homes(problem: Problem, task: Task) -> float:
    """Count a task's customers; or with no customer file, the households that the map suggests."""
    nodes = problem.links[task.link or 0].nodes
    return len(task.customers) or estimated_homes(problem.context, task.demand, nodes)


def all_homes(problem: Problem) -> float:
    """Count the households that a problem collects. A customer that fills several trucks is one."""
    customers = {customer.label for task in problem.tasks for customer in task.customers}
    return len(customers) or round(sum(count_homes(problem, task) for task in problem.tasks), 2)


def kerbs_along(points: Sequence[Point], *, both_sides: bool) -> list[Kerb]:
    """List the kerbs that a truck collects as it drives through `points`."""
    kerbs = list(pairwise(points))
    return [*kerbs, *((end, start) for start, end in kerbs)] if both_sides else kerbs


def kerbs_passed(context: Context, points: Sequence[Point], side: Side | None) -> list[Kerb]:
    """List the kerbs of a pass through `points`. A side-loader's pass may be for the far kerb of a one-way street."""
    is_far = side is not None and context.traffic not in (None, side)
    return kerbs_along(points[::-1] if is_far else points, both_sides=not side)


def kerbs_of(problem: Problem, task: Task) -> list[Kerb]:
    """List a task's kerbs, with those whose bins are brought to it."""
    link = problem.links[task.link or 0]
    side = None if task.direction == "either" and link.two_way else task.side
    kerbs = kerbs_passed(problem.context, link.points[:: -1 if task.direction == "backward" else 1], side)
    return [*kerbs, *(bins.kerb for point in _points_on(problem.context, kerbs) for bins in point.bins)]


def points_served(context: Context, step: Step) -> list[CollectionPoint]:
    """List the collection points at which a step collects."""
    if not (step.kind == "service" and context.reversing and context.reversing.collection_points):
        return []
    labels = {customer.label for customer in step.customers}
    points = _points_on(context, kerbs_passed(context, step.points, step.side))
    return [point for point in points if any(not bins.row or bins.row in labels for bins in point.bins)]


def _points_on(context: Context, kerbs: list[Kerb]) -> list[CollectionPoint]:
    known = context.reversing.points_on if context.reversing else {}
    return [point for kerb in kerbs for point in known.get(kerb, ())] if known else []


def households_of(problem: Problem, task: Task) -> Sequence[Household]:
    return [customer.label for customer in task.customers] or kerbs_of(problem, task)


def served_by(plan: Plan, *, by_kerb: bool = False) -> dict[Household, Served]:
    """Find each household's routes. With `by_kerb`, customers count as the homes along their pass."""
    served, counted = dict[Household, Served](), set[int | None]()
    for number, route in enumerate(plan.routes):
        for step in (step for step in route.steps if step.kind == "service"):
            for household, count in _homes_on(step, plan.context, by_kerb):
                own = served.setdefault(household, Served(step))
                own.routes.setdefault(number, step.task or 0)
                if isinstance(household, str):
                    own.count = 1
                elif (
                    step.task not in counted
                ):  # a second visit finds the same homes, and a second load others
                    own.count += count
            counted.add(step.task)
    return served


def spread(context: Context, homes: float, kerbs: list[Kerb]) -> Iterator[tuple[Kerb, float]]:
    """Share a pass's homes among its kerbs: as the map has them, or by length where that is not known."""
    weights = [context.rules.kg_on.get(kerb, 0.0) for kerb in kerbs]
    if not any(weights):
        weights = [math.hypot((a[0] - b[0]) * math.cos(math.radians(a[1])), a[1] - b[1]) for a, b in kerbs]
    density = homes / (sum(weights) or 1)
    return ((kerb, density * weight) for kerb, weight in zip(kerbs, weights, strict=True))


def _homes_on(step: Step, context: Context, by_kerb: bool) -> Iterator[tuple[Household, float]]:
    if step.customers and not by_kerb:
        return ((customer.label, 1) for customer in step.customers)
    homes = len(step.customers) or estimated_homes(context, step.quantity, step.nodes)
    brought = [(bins.kerb, bins.households) for point in points_served(context, step) for bins in point.bins]
    own = max(0, homes - sum(count for _, count in brought))
    return chain(spread(context, own, kerbs_passed(context, step.points, step.side)), brought)
