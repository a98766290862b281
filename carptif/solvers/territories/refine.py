"""Annealing routes and their borders together."""

import numpy as np

from carptif.graph.solution import Solution
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.route_first import split_tour
from carptif.solvers.search import tuning
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.balance import SPREADS
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.measure import costed, keeps_limits, route_times
from carptif.tables.tables import Tables

LEEWAY = 5  # temperatures
LOW_PENALTY_CAP, HIGH_PENALTY_CAP = 3, 10_000  # ceilings of the penalties; see `Limits.penalty_cap`
HARDENING = 0.35, 0.75  # the shares of a run between which the ceiling rises
WEAKER, WEAKEST = 0.4, 0.1  # of the price of shape penalty, where the limits leave no room for it in full
FULL_FLEET = 0.994  # the most of its shifts' time that a fleet of territories can use
ROOMY_FLEET = 0.98  # and how much it uses at no cost to its borders
TIGHT_FLOOR, FAR_SHORT = 0.99, 0.85  # of the mean route, and of the shift
FRAYED = (
    1.15  # times the shape penalty before; a run that ends so, and still breaks the limits, is thrown away
)
COOL = 0.3  # a heat for going on from a solution that is nearly done


def refine(
    annealer: Annealer, start: Solution, *, balance: bool, until: float, heat: float, final_penalty_cap: float
) -> Solution | None:
    """The best solution that keeps the limits, with no more routes than `start`, which may break them.

    Heat lengthens every route. Held to the true shift from the outset, a tight fleet would trade its borders
    for minutes that cooling gives back anyway. So the limit keeps some leeway above the mean route.
    """
    shift = annealer.tables.shift
    # A route that is far short is held by its loads, and filling it would take another trip.
    can_fill = route_times(annealer.tables, start).min() > FAR_SHORT * shift

    def limits(current: Solution, temperature: float, cooled: float) -> Limits:
        mean, leeway = route_times(annealer.tables, current).sum() / start.routes, LEEWAY * temperature
        longest = min(shift, mean * (1 + SPREADS[0] / 2)) if balance else shift
        shortest = longest * (1 - SPREADS[0]) if balance else 0
        is_strict = shortest <= max(0, mean - leeway) and mean + leeway <= longest
        if (
            final_penalty_cap < HIGH_PENALTY_CAP and can_fill and mean > ROOMY_FLEET * shift
        ):  # draw out the spare minutes
            shortest, is_strict = TIGHT_FLOOR * min(mean, shift), False
        penalty_cap = (
            final_penalty_cap
            if heat <= COOL
            else LOW_PENALTY_CAP
            * (final_penalty_cap / LOW_PENALTY_CAP) ** np.interp(cooled, HARDENING, (0, 1))
        )
        low, high = max(0, min(shortest, mean - leeway)), max(longest, mean + leeway)
        return Limits(start.routes, int(high), int(low), is_strict, penalty_cap)

    return annealer.run(start, limits, until=until, heat=heat)


def refine_district(
    tables: Tables,
    compactness: Compactness,
    goal: Goal,
    settings: Settings,
    budget: Budget,
    start: Solution,
    heat: float,
    final_penalty_cap: float,
) -> Solution:
    """The best solution that keeps the limits; failing that, one that shares its excess evenly.

    A cap above the routes of `start` is leave to add trucks, and then the limits are kept at any price.
    """
    start = priced(tables, costed(tables, start), compactness)
    annealer = Annealer(tables, Goal(goal.objective), budget, settings.seed, 1, start, compactness)
    budget.start_clock()
    kept = start if keeps_limits(tables, start) else None
    if not kept and goal.cap and goal.cap > start.routes:
        trucks = np.bincount(start.route_days, minlength=tables.days) + goal.cap - start.routes
        found = annealer.run(start, Limits(goal.cap, tables.shift, trucks=trucks), until=1, heat=heat)
        return found or split_tour(tables, Goal("fleet"), "optimal", annealer.current.tour) or start
    if found := refine(
        annealer, start, balance=settings.balance, until=1, heat=heat, final_penalty_cap=final_penalty_cap
    ):
        return found if settings.balance else annealer.goal.best_of(found, kept)
    ended = annealer.current
    if final_penalty_cap == HIGH_PENALTY_CAP and ended.shape_penalty > FRAYED * start.shape_penalty:
        return start
    return ended if not kept or (settings.balance and keeps_limits(tables, ended)) else kept


def priced(tables: Tables, solution: Solution, compactness: Compactness) -> Solution:
    """With the shape penalty that the search would give it."""
    price = compactness.shape_penalty(solution.owners())
    if tables.week:
        price += compactness.zoning * compactness.border(solution.task_days())
    if compactness.shares is not None:
        times = np.bincount(solution.route_days, route_times(tables, solution), tables.days)
        over, leeway = times - compactness.shares * times.sum(), tuning.LEEWAY * times.mean()
        price += tuning.UNEVEN * np.maximum(0, np.abs(over) - leeway).sum()
        price += tuning.HEAVIEST * max(0, ((over - leeway) / np.maximum(compactness.shares, 1e-9)).max())
    return solution._replace(shape_penalty=int(price))
