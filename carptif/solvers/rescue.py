"""The last resort, when the time or the iterations have run out with no solution that keeps every limit."""

from dataclasses import replace

from carptif.graph.solution import Solution
from carptif.model.settings import Settings
from carptif.solvers.goal import Goal
from carptif.solvers.search.annealer import WARM
from carptif.solvers.search.measure import costed
from carptif.solvers.trucks.no_plan import too_few_trucks
from carptif.solvers.trucks.repair import TASKS_AT_ONCE, repaired, short_budget
from carptif.solvers.week.solve import solve_week
from carptif.solvers.whole import solve_tables
from carptif.tables.tables import Tables
from carptif.tables.tabulate import whole_tables
from carptif.timetable.problem_data import ProblemData


def needs_rescue(data: ProblemData, solution: Solution, settings: Settings) -> bool:
    """An instance that is only over its `vehicles` gets no more time than it was given."""
    problem = data.problem
    is_over = Goal(settings.objective, problem.vehicles).exceeded_by(solution.busiest)
    return _is_unsound(data, solution) or (
        is_over and problem.context.geographic and settings.method == "search"
    )


def rescued(
    data: ProblemData, tables: Tables | None, settings: Settings, nearest: Solution, *, may_search: bool
) -> Solution:
    """Repair the solution, and if it `may_search` and one table holds it, search on for a short while.

    The result keeps every limit but perhaps `vehicles`. Raises InfeasibleError if the counts of trucks are too low.
    """
    fleet, goal = data.fleet, Goal(settings.objective, data.problem.vehicles)

    def shortfall(solution: Solution) -> tuple[bool, int]:
        return _is_unsound(data, solution), solution.busiest if goal.exceeded_by(solution.busiest) else 0

    best = sound = repaired(data, fleet, nearest) if fleet and _is_unsound(data, nearest) else nearest
    if may_search and len(data.service) <= TASKS_AT_ONCE:
        tables = tables or whole_tables(data, settings.workers)
        for start in [sound] if sound is nearest else [sound, nearest]:
            best = min(_searched(data, tables, goal, settings, start) or best, best, key=shortfall)
            if not any(shortfall(best)):
                break
    if fleet and _is_unsound(data, best):
        raise too_few_trucks(data, fleet, nearest, sound)
    return best


def _is_unsound(data: ProblemData, solution: Solution) -> bool:
    return data.fleet is not None and bool(solution.excess or data.fleet.is_short_for(solution))


def _searched(
    data: ProblemData, tables: Tables, goal: Goal, settings: Settings, start: Solution
) -> Solution | None:
    budget, start = short_budget(len(data.service)), costed(tables, start._replace(shape_penalty=0))
    plain = replace(settings, territories=False, workers=1)
    with budget.stopping_on_interrupt():
        if data.week:
            return solve_week(data, tables, goal, plain, budget, start, [])
        return solve_tables(tables, goal, plain, budget, start, WARM)
