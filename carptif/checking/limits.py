"""The limits that every replay holds a route to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from carptif.model.errors import ViolationError
from carptif.model.faults import TOLERANCE, error_for
from carptif.model.plan import Route, Step
from carptif.model.problem import Problem
from carptif.model.truck import Truck, limits_of
from carptif.model.turns import Arcs
from carptif.model.violation import Place, Violation


@dataclass
class Tally:
    """What a route has done so far, by the checker's own count."""

    collected: float = 0.0
    tasks: int = 0
    metres: float = 0.0
    unloads: int = 0


USED: dict[str, Callable[[Tally], float]] = {  # how much of each of `ROUTE_LIMITS` that takes
    "day_capacity": lambda tally: tally.collected,
    "day_tasks": lambda tally: tally.tasks,
}


class RouteLimits:
    """One truck's limits on a whole route."""

    def __init__(self, problem: Problem, truck: Truck) -> None:
        self.problem, self.limits = problem, limits_of(truck)

    def check(self, tally: Tally, step: Step) -> None:
        """Refuse the step that takes the route over one of them."""
        for name, limit in self.limits.items():
            if (used := USED[name](tally)) > limit + TOLERANCE:
                over = Violation(
                    kind="route_limit", subject=name, place=place_of_step(step), amount=used, limit=limit
                )
                raise error_for(self.problem, over)


def place_of_step(step: Step) -> Place:
    """Get the place of a step that has been replayed, whose link and task are the problem's own."""
    return Place(node=step.end) if step.link is None else Place(task=step.task, link=step.link)


def in_route(
    problem: Problem, violation: Violation, route: Route, number: int | None, step: int | None = None
) -> ViolationError:
    """Make the error for a violation by that route, which has that `number` in its plan."""
    located = replace(violation, route=number, round=route.name, step=step, truck=route.truck, day=route.day)
    return error_for(problem, located)


def check_stated(problem: Problem, stated: float, actual: float) -> None:
    if not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-4):
        raise error_for(problem, Violation(kind="total_cost", amount=stated, limit=actual))


def check_shift(problem: Problem, shift: float | None, time: float) -> None:
    if shift is not None and time > shift + TOLERANCE:
        raise error_for(problem, Violation(kind="shift", amount=time, limit=shift))


def check_load(
    problem: Problem, load: float, capacity: float | None, *, task: int | None, link: int | None
) -> None:
    if capacity is not None and load > capacity + TOLERANCE:
        place = Place(task=task, link=link)
        raise error_for(problem, Violation(kind="capacity", place=place, amount=load, limit=capacity))


def banned_turn(problem: Problem, run: Arcs, node: int) -> ViolationError:
    """Make the error for driving a banned run of arcs. A run of one is a closed link."""
    banned = Violation(
        kind="closed_link" if len(run) == 1 else "banned_turn",
        place=Place(link=run[-1] // 2, node=node),
        reason=problem.context.rules.arcs.get(run, ""),
    )
    return error_for(problem, banned)
