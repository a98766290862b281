"""Vidal's split in O(n), with hard or soft capacity.

Starts within one load of the route's end compete in the deque. Beyond that the penalty grows at the
same rate for every start, so one running minimum stands for all of them.
"""

import math

import numpy as np

from carptif.jit import Floats, Ints, kernel
from carptif.splitting.customers import Customers
from carptif.splitting.window import admit


@kernel
def linear_pass(tour: Customers, before: Floats, after: Floats, parent: Ints) -> None:
    """Add one route to each label of `before`, keeping the best in `after`, which may be the same array."""
    size = len(tour.opening)
    queue, key = np.empty(size, np.int64), np.empty(size)
    front = back = oldest = overloaded = 0
    overloaded_key = math.inf
    for end in range(1, size + 1):
        key[end - 1] = before[end - 1] + tour.opening[end - 1]
        back = admit(queue, front, back, key, end - 1)
        while oldest < end and tour.load[end] - tour.load[oldest] - tour.capacity > 0:
            front += queue[front] == oldest
            if tour.penalty < math.inf and key[oldest] - tour.penalty * tour.load[oldest] < overloaded_key:
                overloaded, overloaded_key = oldest, key[oldest] - tour.penalty * tour.load[oldest]
            oldest += 1
        if front < back:
            after[end], parent[end] = key[queue[front]] + tour.closing[end - 1], queue[front]
        if overloaded_key < math.inf:
            cost = overloaded_key + tour.closing[end - 1] + tour.penalty * (tour.load[end] - tour.capacity)
            if cost < after[end]:
                after[end], parent[end] = cost, overloaded
