"""Plans from before edition 3 of the map's rules, whose trucks could turn round at the edge of the extract."""

from dataclasses import replace

from carptif.model.context import Edge
from carptif.model.plan import Plan
from carptif.model.problem import Problem
from carptif.model.turns import Turns

FIRST_WITH_EDGE = 3


def as_made(problem: Problem, plan: Plan) -> Problem:
    """The problem as the plan's edition had it: with those turns, and the tasks that need them.

    It is `problem` itself if that makes no difference to the plan.
    """
    rules, turns = problem.context.rules, problem.turns or Turns()
    if not (plan.context.geographic and plan.context.edition < FIRST_WITH_EDGE):
        return problem
    if not (rules.edge.tasks or roads_turned_on(problem, plan)):
        return problem
    tasks = list(problem.tasks)
    for number, task in sorted(rules.edge.tasks.items()):
        tasks.insert(number, task)
    return replace(
        problem,
        tasks=tuple(tasks),
        turns=replace(turns, banned=turns.banned - rules.edge.turns),
        unserved=tuple(entry for entry in problem.unserved if entry.cause != "edge"),
        context=replace(problem.context, rules=replace(rules, part_time=rules.edge.part_time, edge=Edge())),
    )


def roads_turned_on(problem: Problem, plan: Plan) -> list[str]:
    """The main roads on which the plan turns round at the edge of the extract."""
    road_of = {}
    for turn in problem.context.rules.edge.turns:
        into, out = (problem.links[arc // 2].points[:: -1 if arc % 2 else 1] for arc in turn)
        road_of[*into[-2:], out[1]] = problem.links[turn[0] // 2].street or "an unnamed road"
    found = set[str]()
    for route in plan.routes if road_of else ():
        points = [point for step in route.steps for point in step.points[1:]]
        found.update(
            road_of[run] for run in zip(points, points[1:], points[2:], strict=False) if run in road_of
        )
    return sorted(found)
