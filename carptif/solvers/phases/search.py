"""The search on one set of tables: find the fleet, anneal for the least cost, and perhaps even out the shifts."""

import numpy as np

from carptif.graph.solution import Solution
from carptif.solvers.giant_tour import random_tour
from carptif.solvers.goal import Goal
from carptif.solvers.mix.abilities import Abilities
from carptif.solvers.mix.recut import recut
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.phases import BALANCE, FLEET, WEEK
from carptif.solvers.phases.fleet import find_fleet
from carptif.solvers.phases.job import Job
from carptif.solvers.rng import new_rng
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import route_times
from carptif.solvers.search.population import evolve, size_for


def search(job: Job) -> None:
    """Find the fleet, and then lower the cost. The result is never worse."""
    find_fleet(job)
    annealer, is_fresh = job.annealer, job.heat == HOT
    limits, heat = job.limits(_most_trucks(job)), min(job.heat, annealer.hot)
    if job.tables.week:
        _anneal_week(job)
    else:
        if is_fresh and job.tables.fleet:
            _restart(job, limits)
        if is_fresh and (size := size_for(annealer, limits, job.until)):
            evolve(annealer, limits, size, until=job.until, heat=heat)
        else:
            annealer.run(annealer.best, limits, until=job.until, heat=heat)
    job.take_best()


def balanced_search(job: Job) -> None:
    """Search for part of the budget, and even out the shifts with the rest."""
    job.until = 1 - BALANCE.share
    search(job)
    balance(job)


def balance(job: Job) -> None:
    """Anneal with every route held in a window round the mean, widening it if no plan fits."""
    start, budget, times = job.start, job.budget, route_times(job.tables, job.start)
    annealer = job.new_annealer(job.tables, Goal("cost"), start)
    for spread in BALANCE.spreads:
        if start.routes < 2 or start.excess or np.ptp(times) <= spread * times.mean():
            return
        longest = min(job.tables.shift, int(times.mean() * (BALANCE.allowance + spread / 2)))
        limits = Limits(start.routes, longest, floor=int(min(longest * (1 - spread), 0.99 * times.mean())))
        if even := annealer.run(start, limits, until=budget.done + (1 - budget.done) / 3, heat=WARM):
            job.solution = Goal("cost").best_of(even, annealer.run(even, limits, until=1, heat=WARM))
            return


def _most_trucks(job: Job) -> int:
    """The trucks that a day may have once the fleet is found."""
    best, goal = job.annealer.best, job.annealer.goal
    return best.busiest if goal.objective == "fleet" else max(best.busiest, goal.cap or len(best.tour))


def _restart(job: Job, limits: Limits) -> None:
    """Spend what one long run would not need on runs from new giant tours, cut for the best mix of trucks.

    Where the large trucks go is settled early, and no heat undoes it.
    """
    annealer, tables, done = job.annealer, job.tables, job.budget.done
    runs = min(FLEET.most_restarts, int((job.until - done) / annealer.share_for(FLEET.restart_sweeps)))
    for ends in np.linspace(done, job.until, max(runs, 0) + 1)[1:-1]:
        best, tour = annealer.best, random_tour(tables, new_rng(annealer.generator))
        abilities = Abilities(tables, best)
        start = recut(tables, abilities, Solution(tour, best.cuts, 0), abilities.mix_of(best))
        annealer.run(start, limits, until=ends, heat=HOT)


def _anneal_week(job: Job) -> None:
    """Anneal once, and in a small week go on with many short runs, each from the last unless that ended much worse.

    The best patterns of a small, tight week leave few ways to route it, so slow cooling passes them by.
    """
    annealer, budget, left = job.annealer, job.budget, job.until - job.budget.done
    has_room = left / annealer.share_for(WEEK.short_sweeps) > WEEK.least_short_runs
    until = budget.done + WEEK.long_run * left if has_room else job.until
    annealer.run(annealer.best, job.limits(_most_trucks(job)), until=until, heat=job.heat)
    current = annealer.best
    while has_room and budget.done < job.until:
        until = min(job.until, budget.done + annealer.share_for(WEEK.short_sweeps))
        found = annealer.run(
            current, job.limits(_most_trucks(job)), until=until, heat=WEEK.short_heat, is_short=True
        )
        if found and found.price <= current.price + annealer.generator.exponential(
            WEEK.short_slack * annealer.unit
        ):
            current = found if found.busiest <= _most_trucks(job) else annealer.best
