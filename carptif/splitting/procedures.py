"""One way in to every split of a giant tour."""

import math
from collections.abc import Sequence
from typing import get_args

import numpy as np

from carptif.graph.network import Network
from carptif.graph.solution import EMPTY, GO_HOME, UNLOAD, Solution
from carptif.graph.units import NONE, worked
from carptif.jit import Ints
from carptif.model.arguments import instance, refusal
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.measures import duration
from carptif.model.plan import Plan
from carptif.model.problem import Objective, Problem
from carptif.model.settings import SplitName, check_choice
from carptif.splitting.labels import UNREACHED, Labels, Scan
from carptif.splitting.legs import Legs, legs_of
from carptif.splitting.next_fit import split_next_fit
from carptif.splitting.scanning import COMPACT, GREEDY, OPTIMAL, split_by_scanning
from carptif.splitting.two_graph import split_two_graph
from carptif.tables.tables import Tables
from carptif.tables.task_graph import TaskGraph, parts_of
from carptif.timetable.no_plan import check_loads_fit
from carptif.timetable.steps import make_plan

SCANS = {"optimal": OPTIMAL, "compact": COMPACT, "greedy": GREEDY}


def split(
    graph: TaskGraph,
    tour: Sequence[int] | Ints,
    *,
    method: SplitName = "optimal",
    objective: Objective | None = None,
) -> Plan:
    """Cut a giant tour into trips and routes, keeping its order and directions.

    Parameters
    ----------
    graph
        The problem's task graph.
    tour
        Every task once: ``2 * t`` for task t, or ``2 * t + 1`` for a two-way task against its link.
    method
        "optimal", "compact" and "two-graph" are exact; "greedy" and "next-fit" are heuristics.
    objective
        "fleet" or "cost"; by default "fleet" if there is a shift limit.

    Raises
    ------
    InfeasibleError
        If the method finds no split within the capacity, the shift and the fleet.
    """
    network, tables = parts_of(instance("graph", graph, TaskGraph))
    problem = graph.problem
    objective = problem.default_objective if objective is None else objective
    check_choice("split", method, get_args(SplitName))
    check_choice("objective", objective, get_args(Objective))
    directed = _checked_tour(tables, tour)
    check_loads_fit(network)
    solution = split_legs(directed, legs_of(tables, directed), method, objective, problem.vehicles)
    if solution is None:
        raise no_shift_holds(network, directed)
    check_fleet(problem, solution.routes)
    settings = {"split": method, "objective": objective}
    return make_plan(network, trips_as_routes(problem, solution, objective), settings)


def split_legs(
    tour: Ints, legs: Legs, method: SplitName, objective: Objective, cap: int | None
) -> Solution | None:
    """The split within `cap` routes; failing that, the one with the fewest; None if there is none at all."""
    if not len(tour):
        return EMPTY
    best = _run(tour, legs, method, Labels.over(len(tour), fleet_first=objective == "fleet", cap=None))
    if best is None or cap is None or best.routes <= cap or objective == "fleet":
        return best
    capped = _run(tour, legs, method, Labels.over(len(tour), fleet_first=False, cap=cap))
    return capped or split_legs(tour, legs, method, "fleet", None)


def _run(tour: Ints, legs: Legs, method: SplitName, labels: Labels) -> Solution | None:
    cuts = np.zeros_like(tour)
    if method == "next-fit":
        cost = split_next_fit(legs, cuts)
    elif method == "two-graph":
        cost = split_two_graph(legs, labels, Scan.over(len(tour)), cuts)
    else:
        cost = split_by_scanning(SCANS[method], legs, labels, Scan.over(len(tour)), cuts)
    return None if cost == UNREACHED else Solution(tour, cuts, cost)


def trips_as_routes(problem: Problem, solution: Solution, objective: Objective) -> Solution:
    """In the classical CARP, give each trip a truck of its own as the literature does. It costs the same."""
    classical = problem.shift is None and problem.facilities == (problem.depot,) and solution.kinds is None
    if (
        classical
        and not problem.week
        and objective == "cost"
        and np.count_nonzero(solution.cuts) <= (problem.vehicles or np.inf)
    ):
        return solution._replace(cuts=np.where(solution.cuts == UNLOAD, GO_HOME, solution.cuts))
    return solution


def check_fleet(problem: Problem, routes: int) -> None:
    if problem.vehicles is not None and routes > problem.vehicles:
        when = " on one day" if problem.week else ""
        raise InfeasibleError(
            f"{problem.name}: the best plan found needs {routes} vehicles{when}, "
            f"but only {problem.vehicles} may be used. Allow more vehicles, a longer shift, or more time to solve."
        )


def no_shift_holds(network: Network, directed: Ints) -> InfeasibleError:
    """Make the error that names the one of these directed tasks that takes longest in a route of its own."""
    problem, tasks = network.problem, directed // 2
    alone = worked(network.alone(directed), network.time.penalty) + network.service[tasks] + network.unload
    longest = network.tasks[tasks[np.argmax(alone)]]
    time = alone.max() / network.time.factor
    at_least = "at least " if time >= network.time.never else ""
    return InfeasibleError(
        f"{problem.name}: no shift can hold {problem.describe(longest)}. Going there, servicing it, unloading "
        f"and coming home takes {at_least}{duration(problem, time)}, and the shift is "
        f"{duration(problem, problem.shift or 0, math.floor)}. Lengthen the shift or add a nearer facility."
    )


def _checked_tour(tables: Tables, tour: Sequence[int] | Ints) -> Ints:
    count = len(tables.service)
    wanted = f"each of the {count} tasks once, as 2 * task or 2 * task + 1"
    try:
        directed = np.array(np.asarray(tour).tolist())  # also of an array of objects
    except ValueError:  # rows of several lengths
        raise refusal("tour", tour, wanted) from None
    if (
        directed.ndim != 1
        or directed.dtype.kind not in "iuf"
        or not np.isfinite(directed).all()
        or (directed % 1).any()
        or not np.array_equal(np.sort(directed // 2), np.arange(count))
    ):
        raise refusal("tour", tour, wanted)
    directed = directed.astype(np.int64)
    if len(against := directed[tables.entry[directed] == NONE]):
        raise InputError(
            f"The tour reverses task {against[0] // 2}, which has one direction; use {against[0] - 1}."
        )
    return directed
