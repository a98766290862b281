"""The one way from a problem to a checked plan."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from carptif.checking.check import check
from carptif.model.context import alerts_in
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.plan import Plan, busiest
from carptif.model.problem import Objective, Problem
from carptif.model.rules import for_method, trucks_of
from carptif.model.settings import (
    Method,
    OnTime,
    Settings,
    SplitName,
    check_solve_arguments,
    settings_for,
)
from carptif.model.simulation import Margin, Simulation, variation_in
from carptif.solvers.budget import Budget, Callback
from carptif.solvers.day_zones import needs_rounds, with_rounds_of, within_days
from carptif.solvers.decompose import district_size_for
from carptif.solvers.initial import no_worse, start_from
from carptif.solvers.on_time import (
    about_shortfall,
    as_part,
    late_rounds,
    margin_for,
    out_of_reach,
    what_it_cost,
    with_share,
)
from carptif.solvers.params.phases import SLACK
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.phases.finish import about_uneven
from carptif.solvers.pipeline import pipeline_for
from carptif.solvers.points.methods import POINT_METHODS, check_method_fits
from carptif.solvers.run import Run
from carptif.solvers.stage import drive
from carptif.splitting.procedures import check_fleet, trips_as_routes
from carptif.tables.tables import Tables
from carptif.tables.task_graph import TaskGraph, parts_of
from carptif.timetable.no_plan import check_tasks_fit
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.simulation import Simulator
from carptif.timetable.steps import make_plan

if TYPE_CHECKING:
    from carptif.solvers.bound.prover import Prover


def solve(
    problem: Problem | TaskGraph,
    *,
    method: Method = "search",
    split: SplitName = "optimal",
    objective: Objective | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    balance: bool = False,
    territories: bool | None = None,
    initial: Plan | None = None,
    callback: Callback | None = None,
    district_size: int | None = None,
    scheduler: str | None = None,
    max_changes: float | None = None,
    locked: Sequence[str] = (),
    bound: bool = False,
    on_time: OnTime | None = None,
    min_vehicles: int | None = None,
) -> Plan:
    """Plan routes for a problem. The plan has passed `check`.

    The first Ctrl-C ends the search early: the best plan so far is returned, with
    ``plan.settings["stopped_early"]`` set.

    Parameters
    ----------
    problem
        The problem, or its task graph if that is built already.
    method
        "search" improves a route-first plan; "route-first" only splits giant tours. "split-ils" and
        "chain-partition" are for point problems.
    split
        How giant tours are split; see `carptif.split`.
    objective
        "fleet" for the fewest routes and then the least cost, or "cost". By default "fleet" if there is
        a shift limit. In a week the routes are those of the busiest day, and even days come before cost.
        Where trucks have rates the cost is money, and the default is "cost".
    time_limit
        Seconds of solving, after tables and compiling. By default 2, and 1 more for every 100 tasks, up to 600.
    iterations
        A limit in place of time. With the same `seed` and `workers` it gives the same plan.
    workers
        Cores to use; by default all that are available.
    balance
        Even out the routes' costs, keeping their number.
    territories
        Make each route one compact patch of streets. By default, on a map under method "search".
    initial
        A valid plan to start from. The result is no worse.
    callback
        Called with a `Progress` many times a second. Return True to stop.
    district_size
        About how many tasks to put in one table. By default a problem is cut into districts only if memory requires it.
    scheduler
        The address of a Dask scheduler, to solve districts on.
    max_changes
        For a problem with current rounds: the share of households that may change round beyond those that must. By
        default 0.05.
    locked
        The names of current rounds to leave as they are.
    bound
        Also prove a lower bound on cost and on trucks, as ``plan.bound``. It takes one more thread, and the search
        ends early if it meets the bound.
    on_time
        A share of days, like 0.9, on which each round must end within its shift when days differ. "auto", the
        default with territories, spends up to 1% more hours on fewer late days. "off" plans for the average day.
        With a share, the default `time_limit` is 2.5 times as long.
    min_vehicles
        Share each day's work evenly among at least this many crews.

    Raises
    ------
    InfeasibleError
        If no plan was found that keeps every rule. It says which one binds.
    InputError
        If the options are wrong, or the method cannot honour the problem's rules.
    """
    tabled = None
    if isinstance(problem, TaskGraph):
        tabled, problem = parts_of(problem), problem.problem
    check_solve_arguments(problem, initial, callback, scheduler)
    settings = settings_for(
        problem,
        method=method,
        split=split,
        objective=objective,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        balance=balance,
        territories=territories,
        district_size=district_size,
        max_changes=max_changes,
        locked=locked,
        bound=bound,
        on_time=on_time,
        min_vehicles=min_vehicles,
    )
    usable = for_method(problem, settings.method)
    data, tables = tabled if tabled and usable is problem else (ProblemData(usable), None)
    return solve_network(data, tables, settings, initial=initial, callback=callback, scheduler=scheduler)


def solve_network(
    data: ProblemData,
    tables: Tables | None,
    settings: Settings,
    *,
    initial: Plan | None = None,
    callback: Callback | None = None,
    scheduler: str | None = None,
) -> Plan:
    """Do as `solve` does, for a caller that has the problem's `data` already, and perhaps its `tables`."""
    problem = data.problem
    _refuse_what_cannot_apply(problem, settings)
    _refuse_what_cannot_replan(problem, settings, initial)
    warnings = list(_idle_options(problem, settings))
    margin = margin_for(problem, settings)
    if needs_rounds(problem):
        plan = _from_day_zones(problem, settings, margin, callback, scheduler)
    elif margin:
        plan = _with_margin(data, tables, settings, margin, initial, callback, scheduler)
    else:
        plan = _solved(data, tables, settings, initial, callback, scheduler)
    warnings += about_shortfall(plan, margin) if margin else []
    plan = replace(plan, context=replace(plan.context, warnings=(*plan.context.warnings, *warnings)))
    for warning in plan.context.warnings[len(problem.context.warnings) :]:
        logging.getLogger("carptif").warning("%s", warning)
    return plan


def _from_day_zones(
    problem: Problem,
    settings: Settings,
    margin: Margin | None,
    callback: Callback | None,
    scheduler: str | None,
) -> Plan:
    """Plan rounds within today's days, and replan from those. If the days cannot be kept, replan from the zones."""
    share, has_stopped = REPLAN.for_zones if settings.max_changes else 0.95, False
    first = replace(with_share(settings, share), max_changes=None, locked=(), bound=False, min_vehicles=None)
    with suppress(InfeasibleError):
        tell = as_part(callback, settings, 0, share)
        within = _solved(ProblemData(within_days(problem), margin), None, first, None, tell, scheduler)
        problem, has_stopped = with_rounds_of(problem, within), "stopped_early" in within.settings
    rest, tell = with_share(settings, 0 if has_stopped else 1 - share), as_part(callback, settings, share, 1)
    plan = _solved(ProblemData(problem, margin), None, rest, None, tell, scheduler)
    limits = {key: getattr(settings, key) for key in ("time_limit", "iterations")}
    return replace(plan, settings=plan.settings | limits | ({"stopped_early": True} if has_stopped else {}))


def _with_margin(
    data: ProblemData,
    tables: Tables | None,
    settings: Settings,
    margin: Margin,
    initial: Plan | None,
    callback: Callback | None,
    scheduler: str | None,
) -> Plan:
    """Plan with a margin for heavy days. A quick plan with none comes first, to tell what the margin costs."""
    problem, bare, share = data.problem, None, 0.0
    if not (initial or problem.context.current):
        share, without = SLACK.bare, replace(with_share(settings, SLACK.bare), on_time="off", bound=False)
        bare = _solved(data, tables, without, None, as_part(callback, settings, 0, share), scheduler)
        bare = replace(bare, simulation=_simulation(data, bare))
        if bare.settings.get("stopped_early"):
            return bare
    try:
        own, tell = with_share(settings, 1 - share), as_part(callback, settings, share, 1)
        plan = _solved(ProblemData(problem, margin), None, own, initial, tell, scheduler)
    except InfeasibleError:
        if bare is None:
            raise
        if late_rounds(bare, margin):
            raise out_of_reach(problem, margin) from None
        plan = bare
    limits = {key: getattr(settings, key) for key in ("time_limit", "iterations", "on_time")}
    context = replace(
        plan.context, assumptions=plan.context.assumptions | {"On time": what_it_cost(plan, bare, margin)}
    )
    return replace(plan, settings=plan.settings | limits, context=context)


def _solved(
    data: ProblemData,
    tables: Tables | None,
    settings: Settings,
    initial: Plan | None,
    callback: Callback | None,
    scheduler: str | None,
) -> Plan:
    """Run the pipeline, and check its plan."""
    problem, has_margin = data.problem, not isinstance(settings.on_time, str)
    scale = 1 / data.fleet.unit if data.fleet else data.time.factor
    run = Run(data, settings, Budget(settings.time_limit, settings.iterations, callback, scale), tables)
    prover = _prover_for(problem, settings)
    with prover.beside(run.budget) if prover else nullcontext():
        if settings.method in POINT_METHODS:
            check_method_fits(data, settings, initial)
        elif not problem.context.current:
            run.initial, initial = start_from(data, initial, settings, run.warnings)
            if problem.tasks:
                check_tasks_fit(data)
                run.district_size = district_size_for(data, settings.district_size)
        drive(run, pipeline_for(run), scheduler)
    plan = run.plan or make_plan(data, trips_as_routes(problem, run.solution, settings.objective), {})
    plan = replace(
        no_worse(plan, None if has_margin else initial, problem, settings),
        bound=prover.bound if prover else None,
    )
    check_fleet(problem, busiest(plan.routes))
    check(problem, plan)
    if settings.balance and not problem.context.current:
        run.warnings += about_uneven(problem, plan)
    warnings, alerts = (*problem.context.warnings, *map(str, run.warnings)), alerts_in(run.warnings)
    context = replace(plan.context, warnings=warnings, alerts=(*problem.context.alerts, *alerts))
    simulation = _simulation(data, plan) if problem.context.geographic or has_margin else None
    return replace(_with_settings(plan, settings, run.budget), context=context, simulation=simulation)


def _simulation(data: ProblemData, plan: Plan) -> Simulation:
    variation = variation_in(data.problem.context.scenario)
    return plan.simulation or Simulator(data).simulation(plan.routes, variation)


def _idle_options(problem: Problem, settings: Settings) -> Iterator[str]:
    if settings.on_time == "auto" and (problem.context.current or not settings.territories):
        why = "with current rounds" if problem.context.current else "without territories"
        yield f'on_time = "auto" has no effect {why}. Give a share of days, like 0.9.'
    if settings.min_vehicles and problem.context.current:
        yield "min_vehicles has no effect with current rounds. Plan without them."


def _prover_for(problem: Problem, settings: Settings) -> "Prover | None":
    if not settings.bound:
        return None
    from carptif.solvers.bound.prover import Prover

    return Prover(problem, settings)


def _refuse_what_cannot_apply(problem: Problem, settings: Settings) -> None:
    if settings.balance and not (problem.is_points or any(truck.shift for truck in trucks_of(problem))):
        raise InputError(f"{problem.name}: with no shift limit there are no shifts to balance. Give one.")
    if not (isinstance(settings.on_time, str) or any(truck.shift for truck in trucks_of(problem))):
        raise InputError(
            f"{problem.name}: with no shift limit no round is late. Give one, or leave out on_time."
        )
    counts = [truck.count for truck in trucks_of(problem)]
    most = min(problem.vehicles or math.inf, math.inf if None in counts else sum(filter(None, counts)))
    if (settings.min_vehicles or 0) > most:
        raise InputError(
            f"{problem.name}: min_vehicles is {settings.min_vehicles}, but there are only {most} trucks. Lower it."
        )
    if settings.territories and not problem.context.geographic:
        raise InputError(
            f"{problem.name}: territories are drawn on a map, and this has none. Leave them out."
        )


def _refuse_what_cannot_replan(problem: Problem, settings: Settings, initial: Plan | None) -> None:
    if problem.context.current is None:
        if settings.max_changes is not None or settings.locked:
            raise InputError(
                f"{problem.name}: max_changes and locked need rounds to start from. Give --current."
            )
    elif initial or settings.method != "search":
        other = "--initial" if initial else f"method {settings.method}"
        raise InputError(f"{problem.name}: {other} does not go with current rounds. Leave out one of them.")


def _with_settings(plan: Plan, settings: Settings, budget: Budget) -> Plan:
    """State the settings in the plan, but for those of a feature that was not used."""
    stated = asdict(settings) | {"locked": list(settings.locked), "stopped_early": True}
    is_used = dict.fromkeys(["max_changes", "locked"], bool(plan.before))
    is_used |= {"on_time": settings.on_time != "off", "min_vehicles": bool(settings.min_vehicles)}
    is_used |= {"bound": settings.bound, "stopped_early": budget.stopped and not budget.has_enough}
    return replace(plan, settings={key: value for key, value in stated.items() if is_used.get(key, True)})
