"""A giant tour of customers in the form of Vidal's property (2)."""

import math
from typing import NamedTuple

from carptif.jit import Floats, Ints, kernel


class TourSums(NamedTuple):
    """The route over customers i to j costs ``opening[i] + closing[j]`` and loads ``load[j + 1] - load[i]``.

    Each unit over `capacity` costs `penalty`, which is infinite if the capacity is hard. `queue` and `key`
    are space for the linear split.
    """

    opening: Floats
    closing: Floats
    load: Floats
    capacity: float
    penalty: float
    queue: Ints
    key: Floats


@kernel
def fill_sums(tour: TourSums, demand: Floats, out: Floats, to_next: Floats, back: Floats) -> int:
    """Fill the tour's sums in one pass. Returns the first position with a value below 0 or not finite, or -1."""
    opening, closing, load = tour.opening, tour.closing, tour.load
    along = load[0] = carried = 0.0
    for position in range(len(demand)):
        onward = to_next[position] if position + 1 < len(demand) else 0.0
        amount, there, home = demand[position], out[position], back[position]
        if not (min(amount, there, onward, home) >= 0 and amount + there + onward + home < math.inf):
            return position
        opening[position], closing[position] = there - along, home + along
        along, carried = along + onward, carried + amount
        load[position + 1] = carried
    return -1
