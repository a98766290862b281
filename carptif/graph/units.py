"""Solvers count in integers, so that a truck that is exactly full is never a rounding error over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from carptif.jit import Ints

SLACK = 1e-13  # relative; what 0.1 * 3 is off by, and far less than any real difference


class Scale(NamedTuple):
    """Integer units in one unit of the problem.

    Amounts round up and limits down, so what is feasible in integers is feasible.
    """

    factor: float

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

    def up(self, amounts: ArrayLike) -> Ints:
        return np.ceil(np.asarray(amounts, np.float64) * self.factor * (1 - SLACK)).astype(np.int64)

    def down(self, amounts: ArrayLike) -> Ints:
        return np.floor(np.asarray(amounts, np.float64) * self.factor * (1 + SLACK)).astype(np.int64)
