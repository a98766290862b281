"""Solvers count in integers, so that a truck that is exactly full is never a rounding error over.

A penalty that only steers is part of a cost, but uses up none of the shift. To keep one table and one sum,
times are then multiples of TALLY, and each penalty adds 1 beside its amount. The low bits of any sum count its
penalties, and `worked` takes them off. Past TALLY of them in a route the rest count as time, which is safe.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from carptif.jit import Ints, inline

SLACK = 1e-13  # relative; what 0.1 * 3 is off by, and far less than any real difference
TALLY = 128
UNREACHABLE = 2**30  # the cost of a drive that cannot be made
NO_LIMIT = 2**45  # a shift or a capacity that nothing reaches
NONE = -1  # in place of any position
DEPOT = 0  # its number among the sites

Cost = TypeVar("Cost", int, Ints)


class Scale(NamedTuple):
    """Integer units in one unit of the problem.

    Amounts round up and limits down to a whole `grain`, so what is feasible in integers is feasible.
    `penalty` is what one steering penalty adds to a cost, and `most_penalty` the largest before scaling.
    A drive that costs over `never` is taken to cost that, so that one such figure does not coarsen the rest.
    """

    factor: float
    grain: int = 1
    penalty: int = 0
    most_penalty: float = 0.0
    never: float = math.inf

    @classmethod
    def fit(cls, amounts: ArrayLike, *, largest: float, room: float) -> "Scale":
        """The least power of ten that makes all `amounts` whole, or the most that keeps `largest` in `room`."""
        values, factor = np.asarray(amounts, np.float64), 1.0
        while largest * factor > room:
            factor /= 10
        while largest * factor * 10 <= room and not np.array_equal(
            cls(factor).up(values), cls(factor).down(values)
        ):
            factor *= 10
        return cls(factor)

    def with_penalties(self, least: float, most: float) -> "Scale":
        tallied = Scale(self.factor * TALLY, TALLY, 0, most, self.never)
        return tallied._replace(penalty=int(tallied.up(least)) + 1)

    def up(self, amounts: ArrayLike) -> Ints:
        return self.grain * np.ceil(self._in_grains(amounts) * (1 - SLACK)).astype(np.int64)

    def down(self, amounts: ArrayLike) -> Ints:
        return self.grain * np.floor(self._in_grains(amounts) * (1 + SLACK)).astype(np.int64)

    def driving(self, costs: ArrayLike) -> Ints:
        return self.up(np.minimum(np.asarray(costs, np.float64), self.never))

    def steering(self, penalties: ArrayLike) -> Ints:
        """Scale steering penalties, with each one's count in the low bits."""
        amounts = self.up(np.minimum(penalties, self.most_penalty))
        return amounts + amounts // max(self.penalty - 1, 1)

    def _in_grains(self, amounts: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(amounts, np.float64) * (self.factor / self.grain)


@inline
def worked(cost: Cost, penalty: int) -> Cost:
    """The time in the cost of a route, or of part of one."""
    return cost - (cost & (TALLY - 1)) * (penalty & 0x7FFFFFFF)  # with 32 bits, vectors can multiply
