"""A solution as solvers pass it around: a giant tour, and where it is cut."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from carptif.jit import Ints

GO_ON, UNLOAD, GO_HOME = 0, 1, 2


class Solution(NamedTuple):
    """After directed task `tour[k]` the truck does `cuts[k]`: GO_ON, UNLOAD, or unload and GO_HOME.

    Every unload is at the best facility. `cost` is in the tables' units, turn penalties included.
    `shape_penalty` is the price of its territories, which counts only in comparing solutions.

    With a fleet, `kinds[k]` is the kind of truck at position k, and `cost` is a price. `time` is then the
    routes' share of their days, in days of the main kind; and `excess` is above 0 if it breaks a limit.
    In a week, `days[k]` is the day of position k. In replanning, `rounds[k]` is its round, or -1 for a new one.
    """

    tour: Ints
    cuts: Ints
    cost: int
    shape_penalty: int = 0
    kinds: Ints | None = None
    time: int | None = None
    excess: int = 0
    days: Ints | None = None
    rounds: Ints | None = None

    @property
    def length(self) -> int:
        """The time that it takes of its shifts, or a little more."""
        return self.cost if self.time is None else self.time

    @property
    def trucks(self) -> Ints:
        """The kind of each route."""
        return np.zeros(self.routes, np.int64) if self.kinds is None else self.kinds[self.cuts == GO_HOME]

    @property
    def price(self) -> int:
        return self.cost + self.shape_penalty

    @property
    def routes(self) -> int:
        return int(np.count_nonzero(self.cuts == GO_HOME))

    @property
    def route_days(self) -> Ints:
        return np.zeros(self.routes, np.int64) if self.days is None else self.days[self.cuts == GO_HOME]

    @property
    def busiest(self) -> int:
        """How many trucks it takes: the most routes on one day."""
        return self.routes if self.days is None else int(np.bincount(self.route_days).max(initial=0))

    def trucks_by_day(self, days: int, kinds: int) -> Ints:
        """How many routes each day (row) has of each kind."""
        return np.bincount(self.route_days * kinds + self.trucks, minlength=days * kinds).reshape(days, kinds)

    def route_numbers(self) -> Ints:
        """The route that each position of the tour belongs to."""
        ends = self.cuts == GO_HOME
        return np.cumsum(ends) - ends

    def trip_numbers(self) -> Ints:
        ends = self.cuts != GO_ON
        return np.cumsum(ends) - ends

    def trip_tours(self) -> list[Ints]:
        return np.split(self.tour, np.flatnonzero(self.cuts)[:-1] + 1)

    def trip_loads(self, demand: Ints) -> Ints:
        """The load of each trip, given each task's `demand`."""
        return np.diff(np.cumsum(demand[self.tour // 2])[self.cuts != GO_ON], prepend=0)

    def owners(self) -> Ints:
        """The route of each task, in the order of the tasks' numbers."""
        return self.route_numbers()[np.argsort(self.tour)]

    def part(self, positions: Any) -> "Solution":
        """The whole routes at these positions of the tour, with no cost yet."""
        kinds, days, rounds = (
            None if one is None else one[positions] for one in (self.kinds, self.days, self.rounds)
        )
        return Solution(self.tour[positions], self.cuts[positions], 0, kinds=kinds, days=days, rounds=rounds)

    def apart(self) -> list["Solution"]:
        """Split it into one solution for each route, with no cost yet."""
        ends = np.flatnonzero(self.cuts == GO_HOME) + 1
        return [self.part(slice(start, end)) for start, end in pairwise([0, *ends])]

    def driven_by(self, trucks: Sequence[int] | Ints) -> "Solution":
        """A copy in which each route has that kind of truck."""
        return self._replace(kinds=np.asarray(trucks, np.int64)[self.route_numbers()])

    def on(self, day: int) -> "Solution":
        return self._replace(days=np.full(len(self.tour), day))

    def task_days(self) -> Ints:
        """The day of each task, in the order of the tasks' numbers."""
        return self.route_days[self.owners()]


EMPTY = Solution(np.zeros(0, np.int64), np.zeros(0, np.int64), 0)


def one_route(tour: Ints) -> Solution:
    """A solution that services the tour in one trip, with no cost yet."""
    return Solution(tour, np.append(np.full(len(tour) - 1, GO_ON), GO_HOME), 0)


def join(parts: list[Solution]) -> Solution:
    tours, cuts, costs, shape_penalty, *_ = zip(EMPTY, *parts, strict=True)
    whole = Solution(np.concatenate(tours), np.concatenate(cuts), sum(costs), sum(shape_penalty))
    if days := [part.days for part in parts if part.days is not None]:
        whole = whole._replace(days=np.concatenate(days))
    if rounds := [part.rounds for part in parts if part.rounds is not None]:
        whole = whole._replace(rounds=np.concatenate(rounds))
    if kinds := [part.kinds for part in parts if part.kinds is not None]:
        time, excess = sum(part.length for part in parts), sum(part.excess for part in parts)
        return whole._replace(kinds=np.concatenate(kinds), time=time, excess=excess)
    return whole
