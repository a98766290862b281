"""The order term: the price of leaving a street unfinished, and of coming back to a corner that was done long ago."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.spatial import KDTree

from carptif.graph.solution import UNLOAD, Solution
from carptif.graph.units import NONE
from carptif.jit import Floats, Ints
from carptif.model.geometry import in_metres, middles
from carptif.solvers.params.moves import ORDER
from carptif.splitting.legs import legs_of
from carptif.tables.tables import Tables
from carptif.timetable.problem_data import ProblemData


class NaturalOrder(NamedTuple):
    """Which tasks are `near` each other, each one's `street` or NONE, and the tables' units in a `second`.

    A route leaves a street *unfinished* if a long time passes between two of its passes there. It makes a *return*
    with each run of passes that are near one which it did long before.
    """

    near: csr_array
    street: Ints
    second: float

    def part(self, tasks: Ints) -> "NaturalOrder":
        """The term for some tasks, whose streets are numbered anew."""
        named, street = self.street[tasks] != NONE, np.full(len(tasks), NONE)
        street[named] = np.unique(self.street[tasks][named], return_inverse=True)[1]
        return NaturalOrder(self.near[tasks][:, tasks], street, self.second)

    def penalty(self, tables: Tables, solution: Solution) -> float:
        """Work out the penalty of a solution afresh. `search/order.py` keeps it up to date move by move."""
        legs, tasks, route = legs_of(tables, solution.tour), solution.tour // 2, solution.route_numbers()
        detour = legs.via - (np.roll(legs.begin, -1) - legs.finish)
        delay = np.cumsum([0, *np.where(solution.cuts == UNLOAD, detour, 0)[:-1]])
        begin, finish = (legs.begin + delay) / self.second, (legs.finish + delay) / self.second
        seconds = self._unfinished(tasks, route, begin, finish) + self._returns(tasks, route, begin, finish)
        return seconds * self.second

    def _unfinished(self, tasks: Ints, route: Ints, begin: Floats, finish: Floats) -> float:
        named = np.flatnonzero(self.street[tasks] != NONE)
        streets = np.unique(route[named] * len(self.street) + self.street[tasks[named]], return_inverse=True)[
            1
        ]
        visits, streets = named[np.argsort(streets, kind="stable")], np.sort(streets)
        gaps = np.interp(begin[visits[1:]] - finish[visits[:-1]], ORDER.unfinished_after, (0, 1))
        gaps[streets[1:] != streets[:-1]] = 0
        longest = np.zeros(len(visits))
        np.maximum.at(longest, streets[1:], gaps)
        return float(ORDER.unfinished * longest.sum() + ORDER.each_gap * gaps.sum())

    def _returns(self, tasks: Ints, route: Ints, begin: Floats, finish: Floats) -> float:
        pairs, again = self.near[tasks][:, tasks].tocoo(), np.zeros(len(tasks))
        since = (begin[pairs.row] - finish[pairs.col]) * (route[pairs.row] == route[pairs.col])
        np.maximum.at(again, pairs.row, np.interp(since, ORDER.return_after, (0, 1)))
        before = np.where(np.diff(route, prepend=-1) == 0, np.roll(again, 1), 0)
        return float(ORDER.a_return * np.maximum(0, again - before).sum() + ORDER.each_pass * again.sum())


def order_of(data: ProblemData) -> NaturalOrder:
    """Make the order term for the visits of a problem on a map."""
    links = [data.problem.links[task.link or 0] for task in data.problem.tasks]
    origin, count = links[0].points[0], len(links)
    middle = in_metres(middles([link.points for link in links]), origin)
    away, other = KDTree(middle).query(
        middle, k=[*range(1, ORDER.most_near + 2)], distance_upper_bound=ORDER.near
    )
    pairs = [np.column_stack([np.nonzero(np.isfinite(away))[0], other[np.isfinite(away)]])]
    # Passes that meet are near, however long they are.
    ends = np.array([(link.tail, link.head) for link in links]).ravel()
    by_node = np.argsort(ends, kind="stable")
    for gap in range(1, ORDER.most_near // 2):
        same = np.flatnonzero(ends[by_node[gap:]] == ends[by_node[:-gap]])
        pairs.append(np.column_stack([by_node[same], by_node[same + gap]]) // 2)
    found = np.concatenate(pairs).astype(np.int32)
    found = found[found[:, 0] != found[:, 1]]
    near = coo_array((np.ones(len(found)), tuple(found.T)), shape=(count, count)).tocsr()
    names = {"": NONE}
    street = np.array([names.setdefault(link.street.casefold(), len(names) - 1) for link in links])
    return NaturalOrder((near + near.T).tocsr(), street, data.time.factor).part(data.task_of)
