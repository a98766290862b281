"""The classical split of Beasley and Prins, Algorithm 1 in Vidal (2016).

O(n·B) for B customers a route. With soft capacity any route is allowed, so B is n.
"""

import math

from carptif.jit import Floats, Ints, kernel
from carptif.splitting.customers import Customers


@kernel
def bellman_pass(tour: Customers, before: Floats, after: Floats, parent: Ints) -> None:
    """Add one route to each label of `before`, keeping the best in `after`, which may be the same array."""
    for first in range(len(tour.opening)):
        if before[first] == math.inf:
            continue
        opening = before[first] + tour.opening[first]
        for end in range(first + 1, len(after)):
            cost = opening + tour.closing[end - 1]
            excess = tour.load[end] - tour.load[first] - tour.capacity
            if excess > 0:
                if tour.penalty == math.inf:
                    break
                cost += tour.penalty * excess
            if cost < after[end]:
                after[end], parent[end] = cost, first
