"""Holding a plan's reverses to `max_reverse`."""

from carptif.checking.limits import in_route
from carptif.model.plan import Plan
from carptif.model.problem import Problem
from carptif.model.reverses import reverses_in
from carptif.model.violation import Place, Violation

ROUNDING = 0.5  # metres; a link's length is stored to the centimetre, and a reverse may have many


def check_reverses(problem: Problem, plan: Plan) -> None:
    """Refuse a reverse that is too long. This goes by nodes, since a limit cuts the map into other links."""
    reversing = problem.context.reversing
    for number, route in enumerate(plan.routes if reversing else (), 1):
        assert reversing is not None
        kind = route.truck or 0
        if not 0 <= kind < len(reversing.room) or (limit := reversing.room[kind].max_reverse) is None:
            continue
        for reverse in reverses_in(route, reversing.room[kind]):
            if reverse.metres > limit + ROUNDING:
                last = route.steps[reverse.backwards[-1]]
                fault = Violation(
                    kind="reverse",
                    place=Place(node=last.end),
                    subject=last.street,
                    amount=reverse.metres,
                    limit=limit,
                )
                raise in_route(problem, fault, route, number, reverse.backwards[-1] + 1)
