"""Annealing the routes of territories and their borders together."""

import numpy as np

from carptif.graph.solution import Solution
from carptif.solvers.goal import Goal
from carptif.solvers.params.phases import BALANCE, REFINE
from carptif.solvers.phases.job import Job
from carptif.solvers.route_first import split_tour
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, keeps_limits, priced, route_times


def refine(job: Job, *, even: bool = False, penalty_cap: float = REFINE.high_penalty_cap) -> None:
    """Anneal with the routes in hand, which may break the limits, and with `even` shifts if asked.

    The job `has_succeeded` if some solution kept the limits, and else holds the one at which the run ended.
    Heat lengthens every route. Held to the true shift from the outset, a tight fleet would trade its borders for
    minutes that cooling gives back anyway. So the limit keeps some leeway above the mean route.
    """
    tables, start, shift = job.tables, _priced(job, job.start), job.tables.shift
    annealer = job.new_annealer(tables, Goal(job.ranking.objective), _priced(job, job.fallback or start))
    can_fill, spread = route_times(tables, start).min() > REFINE.far_short * shift, BALANCE.spreads[0]
    lowest_cap = penalty_cap if job.heat <= REFINE.cool else REFINE.low_penalty_cap

    def limits(current: Solution, temperature: float, cooled: float) -> Limits:
        mean, leeway = route_times(tables, current).sum() / start.routes, REFINE.leeway * temperature
        longest = min(shift, mean * (1 + spread / 2)) if even else shift
        shortest = longest * (1 - spread) if even else 0
        is_strict = shortest <= max(0, mean - leeway) and mean + leeway <= longest
        if penalty_cap < REFINE.high_penalty_cap and can_fill and mean > REFINE.roomy_fleet * shift:
            shortest, is_strict = REFINE.tight_floor * min(mean, shift), False  # draw out the spare minutes
        cap = lowest_cap * (penalty_cap / lowest_cap) ** np.interp(cooled, REFINE.hardening, (0, 1))
        low, high = max(0, min(shortest, mean - leeway)), max(longest, mean + leeway)
        return Limits(start.routes, int(high), int(low), is_strict, cap)

    found, bar = annealer.run(start, limits, until=job.until, heat=job.heat), job.no_worse_than
    if (
        found
        and bar
        and job.ranking.rank_of(found.busiest, found.cost) > job.ranking.rank_of(bar.busiest, bar.cost)
    ):
        found = None
    job.solution, job.has_succeeded = found or annealer.current, found is not None
    job.is_even = even and job.has_succeeded


def in_any_order(job: Job) -> None:
    """Take the price off the order for the phases that follow, so that it gives way to the limits."""
    assert job.compactness is not None
    job.compactness = job.compactness.in_any_order()


def polish(job: Job, *, even: bool) -> None:
    """Refine valid territories with their stray pieces pressed into what surrounds them, and keep the better."""
    start = _priced(job, job.start)
    refine(job, even=even)
    job.solution = job.ranking.best_of(start, job.solution if job.has_succeeded else None)
    job.has_succeeded, job.is_even = True, even


def refine_group(job: Job, *, penalty_cap: float, even: bool = False, spare: int = 0) -> None:
    """Refine some of a city's territories. If none keep the limits, they share their excess evenly for the next stage.

    With `spare` trucks, routes that break the limits take those, and then keep the limits at any price.
    Their order has a price only once they keep the limits, so that it never costs a truck.
    """
    tables, is_valid = job.tables, keeps_limits(job.tables, job.start)
    if not is_valid:
        in_any_order(job)
    start = _priced(job, job.start)
    if spare and not is_valid:
        annealer = job.new_annealer(tables, Goal(job.goal.objective), start)
        trucks = np.bincount(start.route_days, minlength=tables.days) + spare
        found = annealer.run(
            start, Limits(start.routes + spare, tables.shift, trucks=trucks), until=1, heat=job.heat
        )
        job.solution = found or split_tour(tables, Goal("fleet"), "optimal", annealer.current.tour) or start
        return
    refine(job, even=even, penalty_cap=penalty_cap)
    ended = job.start
    is_frayed = (
        penalty_cap == REFINE.high_penalty_cap and ended.shape_penalty > REFINE.frayed * start.shape_penalty
    )
    if job.has_succeeded:
        job.solution = Goal(job.goal.objective).best_of(ended, start if is_valid and not even else None)
    elif is_frayed or (is_valid and not (even and keeps_limits(tables, ended))):
        job.solution = start


def _priced(job: Job, solution: Solution) -> Solution:
    assert job.compactness is not None
    return priced(job.tables, costed(job.tables, solution), job.compactness)
