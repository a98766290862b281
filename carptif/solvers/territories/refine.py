"""Annealing routes and their borders together."""

import numpy as np

from carptif.graph.solution import Routing
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Land
from carptif.solvers.route_first import split_tour
from carptif.solvers.search import tuning
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.balance import SPREADS
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.measure import costed, keeps_limits, route_times
from carptif.tables.tables import Tables

LEEWAY = 5  # temperatures
SUPPLE, FIRM = 3, 10_000  # ceilings of the penalties; see `Limits.firmness`
HARDENING = 0.35, 0.75  # the shares of a run between which the ceiling rises
WEAKER, WEAKEST = 0.4, 0.1  # of the price of untidiness, where the limits leave no room for it in full
FULL_FLEET = 0.994  # the most of its shifts' time that a fleet of territories can use
ROOMY_FLEET = 0.98  # and how much it uses at no cost to its borders
TIGHT_FLOOR, FAR_SHORT = 0.99, 0.85  # of the mean route, and of the shift
FRAYED = 1.15  # times the untidiness before; a run that ends so, and still breaks the limits, is thrown away
COOL = 0.3  # a heat for going on from a routing that is nearly done


def refine(
    annealer: Annealer, start: Routing, *, balance: bool, until: float, heat: float, firmest: float
) -> Routing | None:
    """The best routing that keeps the limits, with no more routes than `start`, which may break them.

    Heat lengthens every route. Held to the true shift from the outset, a tight fleet would trade its borders
    for minutes that cooling gives back anyway. So the limit keeps some leeway above the mean route.
    """
    shift = annealer.tables.shift
    # A route that is far short is held by its loads, and filling it would take another trip.
    can_fill = route_times(annealer.tables, start).min() > FAR_SHORT * shift

    def limits(current: Routing, temperature: float, cooled: float) -> Limits:
        mean, leeway = route_times(annealer.tables, current).sum() / start.routes, LEEWAY * temperature
        longest = min(shift, mean * (1 + SPREADS[0] / 2)) if balance else shift
        shortest = longest * (1 - SPREADS[0]) if balance else 0
        is_strict = shortest <= max(0, mean - leeway) and mean + leeway <= longest
        if firmest < FIRM and can_fill and mean > ROOMY_FLEET * shift:  # draw out the spare minutes
            shortest, is_strict = TIGHT_FLOOR * min(mean, shift), False
        firmness = (
            firmest if heat <= COOL else SUPPLE * (firmest / SUPPLE) ** np.interp(cooled, HARDENING, (0, 1))
        )
        low, high = max(0, min(shortest, mean - leeway)), max(longest, mean + leeway)
        return Limits(start.routes, int(high), int(low), is_strict, firmness)

    return annealer.run(start, limits, until=until, heat=heat)


def refine_district(
    tables: Tables,
    land: Land,
    goal: Goal,
    settings: Settings,
    budget: Budget,
    start: Routing,
    heat: float,
    firmest: float,
) -> Routing:
    """The best routing that keeps the limits; failing that, one that shares its excess evenly.

    A cap above the routes of `start` is leave to add trucks, and then the limits are kept at any price.
    """
    start = priced(tables, costed(tables, start), land)
    annealer = Annealer(tables, Goal(goal.objective), budget, settings.seed, 1, start, land)
    budget.start_clock()
    kept = start if keeps_limits(tables, start) else None
    if not kept and goal.cap and goal.cap > start.routes:
        trucks = np.bincount(start.route_days, minlength=tables.days) + goal.cap - start.routes
        found = annealer.run(start, Limits(goal.cap, tables.shift, trucks=trucks), until=1, heat=heat)
        return found or split_tour(tables, Goal("fleet"), "optimal", annealer.current.tour) or start
    if found := refine(annealer, start, balance=settings.balance, until=1, heat=heat, firmest=firmest):
        return found if settings.balance else annealer.goal.best_of(found, kept)
    ended = annealer.current
    if firmest == FIRM and ended.untidiness > FRAYED * start.untidiness:
        return start
    return ended if not kept or (settings.balance and keeps_limits(tables, ended)) else kept


def priced(tables: Tables, routing: Routing, land: Land) -> Routing:
    """With the untidiness that the search would give it."""
    price = land.untidiness(routing.owners())
    if tables.week:
        price += land.zoning * land.border(routing.task_days())
    if land.shares is not None:
        times = np.bincount(routing.route_days, route_times(tables, routing), tables.days)
        over, leeway = times - land.shares * times.sum(), tuning.LEEWAY * times.mean()
        price += tuning.UNEVEN * np.maximum(0, np.abs(over) - leeway).sum()
        price += tuning.HEAVIEST * max(0, ((over - leeway) / np.maximum(land.shares, 1e-9)).max())
    return routing._replace(untidiness=int(price))
