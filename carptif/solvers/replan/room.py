"""How full rounds are, and which neighbours have room for their work."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from carptif.graph.units import worked
from carptif.solvers.replan.assignment import Rota

FULL = 0.99  # of their shifts; rounds that would need more cannot be mended among themselves
MOST_TASKS = 7000  # on one table


def time_in(rota: Rota, numbers: Iterable[int]) -> int:
    network, routes = rota.network, [rota.routes[number] for number in numbers]
    return sum(one.length if network.fleet else worked(one.cost, network.time.penalty) for one in routes)


def shift_on(rota: Rota, day: int) -> int:
    network = rota.network
    return int(network.week.lengths[day]) if network.week else network.shift


def fill_of(rota: Rota, numbers: list[int]) -> float:
    """The share of their shifts that those rounds use."""
    return time_in(rota, numbers) / sum(shift_on(rota, rota.days[number]) for number in numbers)


def around(rota: Rota, number: int, count: int, locked: set[int], *, roomy: bool = True) -> list[int]:
    """That round and its nearest: at least so many, and if `roomy` enough to hold their work."""
    away = np.full(len(rota.names), np.inf)
    to_round = KDTree(rota.places[rota.routes[number].tour // 2]).query(rota.places)[0]
    np.minimum.at(away, rota.owners(), to_round)
    away[number] = -1
    nearest = sorted(rota.routes.keys() - locked, key=lambda one: (away[one], one))
    group = nearest[:1]
    for other in nearest[1:]:
        is_enough = len(group) >= count and not (roomy and fill_of(rota, group) > FULL)
        if is_enough or rota.size_of([*group, other]) > MOST_TASKS:
            break
        group.append(other)
    return group
