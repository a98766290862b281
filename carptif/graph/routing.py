"""A solution as solvers pass it around: a giant tour, and where it is cut."""

from typing import NamedTuple

import numpy as np

from carptif.jit import Ints

GO_ON, UNLOAD, GO_HOME = 0, 1, 2


class Routing(NamedTuple):
    """After directed task `tour[k]` the truck does `cuts[k]`: GO_ON, UNLOAD, or unload and GO_HOME.

    Every unload is at the best facility. `cost` is in the tables' units, turn penalties included.
    `untidiness` is the price of its territories, which counts only in comparing routings.
    """

    tour: Ints
    cuts: Ints
    cost: int
    untidiness: int = 0

    @property
    def price(self) -> int:
        return self.cost + self.untidiness

    @property
    def routes(self) -> int:
        return int(np.count_nonzero(self.cuts == GO_HOME))

    def route_numbers(self) -> Ints:
        """The route that each position of the tour belongs to."""
        ends = self.cuts == GO_HOME
        return np.cumsum(ends) - ends

    def trip_loads(self, demand: Ints) -> Ints:
        """Given each task's `demand`."""
        return np.diff(np.cumsum(demand[self.tour // 2])[self.cuts != GO_ON], prepend=0)

    def owners(self) -> Ints:
        """The route of each task, in the order of the tasks' numbers."""
        return self.route_numbers()[np.argsort(self.tour)]

    def apart(self, costs: list[int]) -> list["Routing"]:
        """Each route by itself, given their costs."""
        ends = np.flatnonzero(self.cuts == GO_HOME)[:-1] + 1
        return list(map(Routing, np.split(self.tour, ends), np.split(self.cuts, ends), costs))


EMPTY = Routing(np.zeros(0, np.int64), np.zeros(0, np.int64), 0)


def join(parts: list[Routing]) -> Routing:
    tours, cuts, costs, untidiness = zip(EMPTY, *parts, strict=True)
    return Routing(np.concatenate(tours), np.concatenate(cuts), sum(costs), sum(untidiness))
