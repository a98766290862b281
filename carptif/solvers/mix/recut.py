"""Cutting a solution anew for a given mix of trucks. The result may break limits, for the search to mend."""

import math
from collections.abc import Iterator

import numpy as np

from carptif.graph.solution import Solution, join
from carptif.graph.units import NO_LIMIT
from carptif.jit import Ints
from carptif.model.settings import SplitName
from carptif.solvers.mix.abilities import Abilities
from carptif.splitting.legs import legs_of
from carptif.splitting.procedures import split_legs
from carptif.tables.tables import Tables


def stretches() -> Iterator[float]:
    """List ever longer limits, as shares of the true ones."""
    more = 0.0
    while True:
        yield 1 + more
        more = 1.5 * more + 0.005


def recut(tables: Tables, abilities: Abilities, solution: Solution, mix: Ints) -> Solution:
    """Cut a solution for another mix. The kind that does most splits what the others keep or fill in turn."""
    assert tables.fleet is not None
    bulk, able = int(np.argmax(mix * abilities.share)), tables.fleet.able(tables.demand)
    kept, pool = _kept_and_pooled(tables, solution, mix, bulk)
    pool = pool[np.argsort(able[pool // 2, bulk], kind="stable")]
    free, needed = mix - abilities.mix_of(join(kept)), able[~able[:, bulk]].sum(axis=0)
    others = [kind for kind in np.argsort(-needed, kind="stable") if kind != bulk for _ in range(free[kind])]

    def cut(stretch: float) -> Solution:
        routes, left = list(kept), pool
        for kind in others:
            if len(own := left[able[left // 2, kind]]):
                routes.append(_split(tables, abilities, own, kind, stretch, "next-fit").apart()[0])
                left = left[~np.isin(left, routes[-1].tour)]
        return join(routes + [_split(tables, abilities, left, bulk, stretch, "optimal") for _ in left[:1]])

    return next(one for one in map(cut, stretches()) if abilities.mix_of(one)[bulk] <= mix[bulk])


def _kept_and_pooled(tables: Tables, solution: Solution, mix: Ints, bulk: int) -> tuple[list[Solution], Ints]:
    """Keep the other kinds' heaviest routes, and pool all other tasks, first those whose truck has gone."""
    if solution.kinds is None:
        return [], solution.tour
    kept, dropped, free = [], [], mix.copy()
    for route in sorted(
        solution.part(solution.kinds != bulk).apart(), key=lambda one: -tables.demand[one.tour // 2].sum()
    ):
        free[route.trucks[0]] -= 1
        if free[route.trucks[0]] >= 0:
            kept.append(route)
        else:
            dropped.append(route.tour)
    return kept, np.concatenate([*dropped, solution.tour[solution.kinds == bulk]])


def _split(
    tables: Tables, abilities: Abilities, tour: Ints, kind: int, stretch: float, method: SplitName
) -> Solution:
    """Split a tour with no regard for the clock, and with limits that each task can keep by itself."""
    depot, table, sites = abilities.each("depot")[kind], tables.deadhead, np.arange(1, tables.facilities + 1)
    capacity = max(1, int(abilities.each("capacity")[kind] * (1 if tables.multi_trip else stretch)))
    legs = legs_of(tables, tour)._replace(
        load=np.cumsum([0, *np.minimum(tables.demand[tour // 2], capacity)]),
        out=table[depot, tables.entry[tour]].astype(np.int64),
        home=(table[tables.exit[tour, None], sites].astype(np.int64) + table[sites, depot]).min(axis=1)
        + tables.unload,
        capacity=min(NO_LIMIT, capacity),
        starts=len(tour),
    )
    longest_alone = int((legs.out + legs.finish - legs.begin + legs.home).max())
    shift = min(NO_LIMIT, math.ceil(max(abilities.day[kind], longest_alone, 1) * stretch))
    starts = 1 if tables.multi_trip and shift == NO_LIMIT else len(tour)
    solution = split_legs(tour, legs._replace(shift=shift, starts=starts), method, "fleet", None)
    assert solution is not None
    return solution.driven_by([kind] * solution.routes)
