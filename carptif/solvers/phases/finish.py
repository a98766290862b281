"""The last steps of a run, and the last resort if its budget has run out with no solution that keeps every limit."""

from dataclasses import replace

import numpy as np

from carptif.graph.solution import GO_HOME, UNLOAD, Solution, join
from carptif.graph.units import NO_LIMIT
from carptif.model.faults import duration
from carptif.model.plan import Plan
from carptif.model.problem import Problem
from carptif.model.settings import Settings
from carptif.solvers.goal import Goal
from carptif.solvers.params.annealing import WARM
from carptif.solvers.params.phases import BALANCE, REPAIR
from carptif.solvers.phases.construct import construct
from carptif.solvers.phases.job import Job, run_phases
from carptif.solvers.phases.reroute import repaired, short_budget
from carptif.solvers.phases.search import balanced_search, search
from carptif.solvers.run import Run
from carptif.solvers.search.measure import costed
from carptif.solvers.week.compactness import week_compactness
from carptif.tables.tables import Tables
from carptif.tables.tabulate import whole_tables
from carptif.timetable.no_plan import too_few_trucks
from carptif.timetable.problem_data import ProblemData


def join_trips(run: Run) -> None:
    """With no shift limit, give each day's trips to one truck. A city's districts keep them apart."""
    if run.data.shift == NO_LIMIT and run.data.multi_trip and run.data.fleet is None:
        whole = join(sorted(run.routes, key=lambda route: route.route_days[0]))
        goes_on = (whole.cuts[:-1] == GO_HOME) & (whole.days is None or np.diff(whole.days) == 0)
        whole.cuts[:-1][goes_on] = UNLOAD
        run.routes = [whole]


def rescue(run: Run) -> None:
    """Make the routes in hand keep their limits if they do not, at the price of any territories."""
    if needs_rescue(run.data, run.solution, run.settings):
        run.routes = [
            rescued(run.data, run.tables, run.settings, run.solution, may_search=not run.budget.stopped)
        ]
        run.fallback, run.satellites = [], 0


def needs_rescue(data: ProblemData, solution: Solution, settings: Settings) -> bool:
    """Tell whether it breaks a limit. An instance that is only over its `vehicles` gets no extra time."""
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
    if may_search and len(data.service) <= REPAIR.most_tasks:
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
    job = Job(
        tables,
        goal,
        replace(settings, workers=1),
        budget,
        start,
        WARM,
        is_on_map=data.problem.context.geographic,
    )
    job.compactness = week_compactness(data, settings).only_zones() if data.week else None
    with budget.stopping_on_interrupt():
        return run_phases(job, [construct, balanced_search if settings.balance else search])


def about_uneven(problem: Problem, plan: Plan) -> list[str]:
    """Warn if the routes of some kind of truck are further apart than the widest window allows."""
    for kind in sorted({route.truck or 0 for route in plan.routes}):
        costs = np.array([route.cost for route in plan.routes if (route.truck or 0) == kind])
        if np.ptp(costs) > BALANCE.spreads[-1] * costs.mean():
            return [
                f"The shifts could not be balanced: routes take from {duration(problem, costs.min())} to "
                f"{duration(problem, costs.max())}. Plan for longer, or ease the rules that hold work to one route."
            ]
    return []
