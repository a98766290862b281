"""Vidal's split in O(n), with hard or soft capacity.

Starts within one load of the route's end compete in the deque. Beyond that the penalty grows at the
same rate for every start, so one running minimum stands for all of them.
"""

import math

from carptif.jit import Floats, Ints, inner, kernel
from carptif.splitting.tour_sums import TourSums
from carptif.splitting.window import admit


@kernel
def linear_pass(tour: TourSums, before: Floats, after: Floats, parent: Ints) -> None:
    """Add one route to each label of `before`, keeping the best in `after`, which may be the same array."""
    _sweep(tour, before, after, parent)  # as a helper, it counts no references to the arrays


@inner
def _sweep(tour: TourSums, before: Floats, after: Floats, parent: Ints) -> None:
    opening, closing, load, capacity, penalty, queue, key = tour
    size = len(opening)
    front = back = overloaded = 0
    overloaded_key = math.inf
    for end in range(1, size + 1):
        key[end - 1] = before[end - 1] + opening[end - 1]
        back = admit(queue, front, back, key, end - 1)
        while front < back and load[end] - load[queue[front]] - capacity > 0:
            oldest = queue[front]
            if penalty < math.inf and key[oldest] - penalty * load[oldest] < overloaded_key:
                overloaded, overloaded_key = oldest, key[oldest] - penalty * load[oldest]
            front += 1
        if front < back:
            after[end], parent[end] = key[queue[front]] + closing[end - 1], queue[front]
        if overloaded_key < math.inf:
            cost = overloaded_key + closing[end - 1] + penalty * (load[end] - capacity)
            if cost < after[end]:
                after[end], parent[end] = cost, overloaded
