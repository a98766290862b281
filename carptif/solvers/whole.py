"""Solving with one table for all the tasks in hand."""

from carptif.graph.solution import Solution
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.route_first import first_solution, route_first, split_tour
from carptif.solvers.search.balance import BALANCING, balance
from carptif.solvers.search.improve import improve
from carptif.solvers.search.measure import costed, keeps_limits
from carptif.solvers.trucks.first import first_for_fleet
from carptif.tables.tables import Tables


def solve_tables(
    tables: Tables, goal: Goal, settings: Settings, budget: Budget, start: Solution | None, heat: float
) -> Solution | None:
    """Go on from `start`, or from a giant tour. None if no tour can be split."""
    seed, workers = settings.seed, settings.workers
    best = starting_point(tables, goal, settings, start)
    if best is None:
        return None
    if settings.method == "route-first":
        return route_first(tables, goal, settings.split, budget, seed, workers, best)
    until = 1 - BALANCING * settings.balance
    best = improve(tables, goal, budget, seed, workers, best, heat=heat, until=until)
    return balance(tables, budget, seed, workers, best) if settings.balance else best


def starting_point(tables: Tables, goal: Goal, settings: Settings, start: Solution | None) -> Solution | None:
    """The best split of the order in `start`, or else of a giant tour."""
    if tables.fleet is not None:
        return first_for_fleet(tables, goal, settings.seed, start)
    best = start and split_tour(tables, goal, "optimal", start.tour)
    if start and keeps_limits(
        tables, start
    ):  # a split unloads where it is cheapest, which may not be quickest
        best = goal.best_of(best or costed(tables, start), costed(tables, start))
    return best or first_solution(tables, goal, settings.split, settings.seed)
