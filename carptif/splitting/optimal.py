"""Our optimal split: Willemse and Joubert's result in O(n·M), and in O(n) with no shift limit.

The cost of a trip from i to j is a term in i plus a term in j, which is Vidal's property (2). So the
best trip start for j is the minimum over a sliding window, and his deque finds it in O(1).
"""

from carptif.jit import inner
from carptif.splitting.labels import Scan
from carptif.splitting.legs import FORBIDDEN, Legs, fits, overruns
from carptif.splitting.window import admit


@inner
def scan_optimal(legs: Legs, scan: Scan, start: int) -> int:
    """Scan the routes from `start`, and return the first position that none of them reaches.

    `queue[front:back]` holds the trip starts that still fit and that no later one dominates, best first.
    The front seldom changes, so it and its key are kept at hand.
    """
    front = back = 0
    arrival, first, best = legs.out[start], start, FORBIDDEN
    for last in range(start, len(legs.begin)):
        key = scan.key[last] = arrival - legs.begin[last]
        if key <= best:
            first, best = last, key
        back = admit(scan.queue, front, back, scan.key, last)
        while not fits(legs, first, last):
            front += 1
            if front == back:
                return last
            first = scan.queue[front]
            best = scan.key[first]
        cost = best + legs.finish[last]
        if overruns(legs, cost):
            return last
        scan.cost[last], scan.trip_start[last] = cost, first
        arrival = cost + legs.via[last]
    return len(legs.begin)
