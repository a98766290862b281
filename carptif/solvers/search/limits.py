"""The limits of a run, and dividing them and a solution's routes among threads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from carptif.graph.solution import Solution
from carptif.jit import Floats, Ints
from carptif.tables.tables import Tables


class Limits(NamedTuple):
    """What a run must keep to: the most routes, and the range of a route's cost.

    Unless they are `strict`, they are looser than the goal's, and keeping them proves nothing. With
    a `penalty_cap`, a task too many for a trip or a shift costs at most that many times its service. A run
    may be held to lower `counts` of each kind than the fleet's, and each part of it has some `spare` trucks.

    In a week those are by day. Each day may have so many `trucks`, by default the routes that it starts with.
    A part has `room` for so many more on each, and should spread its time in these `shares`. It sees the `days`
    of all tasks, those of other parts too.

    In replanning, `changes` caps the weight that is out of its current round. For a part it is what may be added.
    """

    most_routes: int
    shift: int
    floor: int = 0
    strict: bool = True
    penalty_cap: float | None = None
    counts: Ints | None = None
    spare: Ints | None = None
    trucks: Ints | None = None
    room: Ints | None = None
    shares: Floats | None = None
    days: Ints | None = None
    changes: float = np.inf


def shares_for(own: ArrayLike, whole: ArrayLike, wanted: Floats) -> Floats:
    """The share of its time that a part of a week should put on each day, for the whole to get the `wanted` shares."""
    shares = wanted * np.add(own, 1) / np.add(whole, 1)
    return shares / shares.sum()


def divide_routes(
    tables: Tables, solution: Solution, parts: int, limits: Limits, generator: np.random.Generator
) -> list[tuple[Solution, Limits]]:
    """Divide routes into groups of neighbours, each with some spare trucks. Two random tasks set the cut."""
    if parts == 1:
        return [(solution, limits)]
    tour, route = solution.tour, solution.route_numbers()
    poles = tables.exit[generator.choice(tour, 2)]
    away = tables.deadhead[poles[:, None], tables.entry[tour]]
    sizes = np.bincount(route)
    order = np.argsort(np.bincount(route, away[0] - away[1]) / sizes, kind="stable")
    left, right = parts // 2, parts - parts // 2
    middle = np.searchsorted(np.cumsum(sizes[order]) - sizes[order] / 2, len(tour) * left / parts)
    count = int(np.clip(middle, left, len(sizes) - right))
    most = count + int(generator.binomial(max(0, limits.most_routes - len(sizes)), 0.5))
    chosen = np.isin(route, order[:count])
    ours, theirs = limits._replace(most_routes=most), limits._replace(most_routes=limits.most_routes - most)
    if limits.spare is not None:
        spare = np.asarray(generator.binomial(limits.spare, 0.5))
        ours, theirs = ours._replace(spare=spare), theirs._replace(spare=limits.spare - spare)
    if limits.room is not None:
        room = np.asarray(generator.binomial(limits.room, 0.5))
        ours, theirs = ours._replace(room=room), theirs._replace(room=limits.room - room)
    return [
        *divide_routes(tables, solution.part(chosen), left, ours, generator),
        *divide_routes(tables, solution.part(~chosen), right, theirs, generator),
    ]
