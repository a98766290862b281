"""The last resort, when the time or the iterations have run out with no routing that keeps every limit."""

from dataclasses import replace

from carptif.graph.solution import Routing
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


def needs_rescue(network: ProblemData, routing: Routing, settings: Settings) -> bool:
    """An instance that is only over its `vehicles` gets no more time than it was given."""
    problem = network.problem
    is_over = Goal(settings.objective, problem.vehicles).exceeded_by(routing.busiest)
    return _is_unsound(network, routing) or (
        is_over and problem.context.geographic and settings.method == "search"
    )


def rescued(
    network: ProblemData, tables: Tables | None, settings: Settings, nearest: Routing, *, may_search: bool
) -> Routing:
    """Repair the routing, and if it `may_search` and one table holds it, search on for a short while.

    The result keeps every limit but perhaps `vehicles`. Raises InfeasibleError if the counts of trucks are too low.
    """
    fleet, goal = network.fleet, Goal(settings.objective, network.problem.vehicles)

    def shortfall(routing: Routing) -> tuple[bool, int]:
        return _is_unsound(network, routing), routing.busiest if goal.exceeded_by(routing.busiest) else 0

    best = sound = repaired(network, fleet, nearest) if fleet and _is_unsound(network, nearest) else nearest
    if may_search and len(network.service) <= TASKS_AT_ONCE:
        tables = tables or whole_tables(network, settings.workers)
        for start in [sound] if sound is nearest else [sound, nearest]:
            best = min(_searched(network, tables, goal, settings, start) or best, best, key=shortfall)
            if not any(shortfall(best)):
                break
    if fleet and _is_unsound(network, best):
        raise too_few_trucks(network, fleet, nearest, sound)
    return best


def _is_unsound(network: ProblemData, routing: Routing) -> bool:
    return network.fleet is not None and bool(routing.excess or network.fleet.is_short_for(routing))


def _searched(
    network: ProblemData, tables: Tables, goal: Goal, settings: Settings, start: Routing
) -> Routing | None:
    budget, start = short_budget(len(network.service)), costed(tables, start._replace(untidiness=0))
    plain = replace(settings, territories=False, workers=1)
    with budget.stopping_on_interrupt():
        if network.week:
            return solve_week(network, tables, goal, plain, budget, start, [])
        return solve_tables(tables, goal, plain, budget, start, WARM)
