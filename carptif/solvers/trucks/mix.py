"""Trying other mixes of trucks, and other places for them. Moves cannot hand on a whole route's work."""

import numpy as np

from carptif.graph.solution import Solution
from carptif.solvers.giant_tour import random_tour
from carptif.solvers.mix.abilities import Abilities
from carptif.solvers.mix.recut import recut
from carptif.solvers.rng import new_rng
from carptif.solvers.search.annealer import HOT, Annealer
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.fleet import MOST_PROBING, PROBE

DARING = 0.97  # a mix is tried if it seems able to do this share of the work
PROBE_SWEEPS = 1500  # at most
SWEEPS_A_RUN, MOST_RUNS = 4000, 12
LEAST_SAVING = 0.002  # of the price


def cheapen_mix(annealer: Annealer, heat: float, until: float) -> None:
    """Probe the mix near the best solution's that promises most, while any promises a saving."""
    tables, goal, budget = annealer.tables, annealer.goal, annealer.budget
    assert tables.fleet is not None
    rules, tried = tables.fleet.rules, set[tuple[int, ...]]()
    share = min(PROBE * until, annealer.share_for(PROBE_SWEEPS))
    if goal.objective != "cost" or not (rules.each("per_day").any() or len(set(rules.each("capacity"))) > 1):
        return
    most = goal.cap or len(tables.service)
    annealer.run(annealer.best, Limits(most, tables.shift), until=budget.done + share, heat=heat)
    while budget.done + share <= MOST_PROBING * until and not annealer.best.excess:
        best = annealer.best
        abilities = Abilities(tables, best)
        mix = abilities.mix_of(best)
        need = min(DARING, DARING * float(mix @ abilities.share))
        untried = (one for one in abilities.near(mix, need) if tuple(one) not in tried and one.sum() <= most)
        other = min(untried, key=abilities.price, default=mix)
        if abilities.price(other) >= (1 - LEAST_SAVING) * abilities.price(mix):
            return
        tried.add(tuple(other))
        limits = Limits(int(other.sum()), tables.shift, counts=other)
        annealer.run(
            recut(tables, abilities, best, other), limits, until=budget.done + share, heat=max(heat, 1)
        )


def start_afresh(annealer: Annealer, limits: Limits, until: float) -> None:
    """Spend what one long run would not need on runs from new giant tours, cut for the best solution's mix.

    Where the large trucks go is settled early, and no heat undoes it.
    """
    tables, budget = annealer.tables, annealer.budget
    runs = min(MOST_RUNS, int((until - budget.done) / annealer.share_for(SWEEPS_A_RUN)))
    for ends in np.linspace(budget.done, until, max(runs, 0) + 1)[1:-1]:
        best, tour = annealer.best, random_tour(tables, new_rng(annealer.generator))
        abilities = Abilities(tables, best)
        start = recut(tables, abilities, Solution(tour, best.cuts, 0), abilities.mix_of(best))
        annealer.run(start, limits, until=ends, heat=HOT)
