"""The classical split of Beasley and Prins, Algorithm 1 in Vidal (2016).

O(n·B) for B customers a route. With soft capacity any route is allowed, so B is n.
"""

import math

from carptif.jit import Floats, Ints, inner, kernel
from carptif.splitting.tour_sums import TourSums


@kernel
def bellman_pass(tour: TourSums, before: Floats, after: Floats, parent: Ints) -> None:
    """Add one route to each label of `before`, keeping the best in `after`, which may be the same array."""
    _relax(tour, before, after, parent)  # as a helper, it counts no references to the arrays


@inner
def _relax(tour: TourSums, before: Floats, after: Floats, parent: Ints) -> None:
    opening, closing, load, capacity, penalty, _, _ = tour
    for first in range(len(opening)):
        if before[first] == math.inf:
            continue
        opened = before[first] + opening[first]
        for end in range(first + 1, len(after)):
            cost = opened + closing[end - 1]
            excess = load[end] - load[first] - capacity
            if excess > 0:
                if penalty == math.inf:
                    break
                cost += penalty * excess
            if cost < after[end]:
                after[end], parent[end] = cost, first
