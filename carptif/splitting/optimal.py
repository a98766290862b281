"""Our optimal split: Willemse and Joubert's result in O(n·M), and in O(n) with no shift limit.

The cost of a trip from i to j is a term in i plus a term in j, which is Vidal's property (2). So the
best trip start for j is the minimum over a sliding window, and his deque finds it in O(1).
"""

from carptif.jit import inner
from carptif.splitting.labels import Scan
from carptif.splitting.legs import Legs, fits
from carptif.splitting.window import admit


@inner
def scan_optimal(legs: Legs, scan: Scan, start: int) -> int:
    """Scan the routes from `start`, and return the first position that none of them reaches.

    `queue[front:back]` holds the trip starts that still fit and that no later one dominates, best first.
    """
    front = back = 0
    arrival = legs.out[start]
    for last in range(start, len(legs.begin)):
        scan.key[last] = arrival - legs.begin[last]
        back = admit(scan.queue, front, back, scan.key, last)
        while not fits(legs, scan.queue[front], last):
            front += 1
            if front == back:
                return last
        cost = scan.key[scan.queue[front]] + legs.finish[last]
        if cost > legs.shift:
            return last
        scan.cost[last], scan.trip_start[last] = cost, scan.queue[front]
        arrival = cost + legs.via[last]
    return len(legs.begin)
