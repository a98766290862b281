"""Going on from a saved plan, and never handing back a worse one."""

from carptif.checking.check import as_planned, over_a_count, replay
from carptif.checking.earlier import is_earlier
from carptif.checking.edge import as_made
from carptif.graph.solution import Solution
from carptif.model.errors import CheckError, InputError
from carptif.model.plan import Plan, busiest, price_of
from carptif.model.problem import Problem
from carptif.model.routes import assemble
from carptif.model.settings import (
    Settings,
)
from carptif.solvers.carry_over import carried_from_edge, carried_over, carried_to_fleet
from carptif.solvers.goal import Goal
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.steps import solution_of


def start_from(
    data: ProblemData, initial: Plan | None, settings: Settings, warnings: list[str]
) -> tuple[Solution | None, Plan | None]:
    """Turn the initial plan into a solution. Also returns the plan that the result must be no worse than."""
    problem = data.problem
    if initial is None:
        return None, None
    made = as_made(problem, initial)
    is_old = is_earlier(initial, made)
    if problem.week and initial.week and is_old:
        raise InputError(
            f"The initial plan was made under earlier rules for reading the map, which gave {problem.name} other "
            "streets. Give it as --current, which keeps its days and rounds."
        )
    if problem.week and (is_old or any(route.day is None for route in initial.routes[:1])):
        raise InputError(
            f"The initial plan is for one day, and {problem.name} is for a week. Start without it."
        )
    if data.fleet and (is_old or as_planned(made, initial) is not made):
        return carried_to_fleet(data, initial, warnings), None
    try:
        if made is not problem and (data.fleet or problem.week):
            return carried_from_edge(data, initial, made, warnings), None
        if is_old or made is not problem:
            initial = carried_over(data, initial, settings.objective, warnings)
        start = solution_of(data, initial) if initial else None
    except CheckError as error:
        raise InputError(
            f"The initial plan is not one for {data.problem.name}: {error}. Start without it"
            + (", or give it as --current." if problem.context.geographic else ".")
        ) from None
    return start, None if initial and over_a_count(problem, initial.routes) else initial


def no_worse(plan: Plan, initial: Plan | None, problem: Problem, settings: Settings) -> Plan:
    """Choose the better of the new plan and the initial one by the clock, since solvers count penalties too."""
    if initial is None or settings.balance:
        return plan
    goal = Goal(settings.objective, problem.vehicles)
    ours, theirs = (goal.rank_of(busiest(one.routes), price_of(one)) for one in (plan, initial))
    if ours <= theirs:
        return plan
    return assemble(problem, [one.route for one in replay(problem, initial) if one.trips], {})
