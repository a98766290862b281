"""Trying cheaper mixes of trucks. Moves change one truck for another, but cannot hand on a whole route's work."""

from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.fleet import MOST_PROBING, PROBE
from carptif.solvers.trucks.abilities import Abilities
from carptif.solvers.trucks.recut import recut

DARING = 0.97  # a mix is tried if it seems able to do this share of the work
LEAST_SAVING = 0.002  # of the price


def cheapen_mix(annealer: Annealer, heat: float, until: float) -> None:
    """Probe the mix near the best routing's that promises most, while any promises a saving."""
    tables, goal, budget = annealer.tables, annealer.goal, annealer.budget
    assert tables.fleet is not None
    rules, share, tried = tables.fleet.rules, PROBE * until, set[tuple[int, ...]]()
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
