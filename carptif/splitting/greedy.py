"""Willemse and Joubert's greedy split: unload only when the next task would not fit. O(n·M)."""

from carptif.jit import inner
from carptif.splitting.labels import Scan
from carptif.splitting.legs import Legs, fits, overruns


@inner
def scan_greedy(legs: Legs, scan: Scan, start: int) -> int:
    """Scan the routes from `start`, and return the first position that none of them reaches."""
    first, offset = start, legs.out[start] - legs.begin[start]
    for last in range(start, len(legs.begin)):
        if not fits(legs, first, last):
            if not fits(legs, last, last):
                return last
            first, offset = last, scan.cost[last - 1] + legs.via[last - 1] - legs.begin[last]
        cost = offset + legs.finish[last]
        if overruns(legs, cost):
            return last
        scan.cost[last], scan.trip_start[last] = cost, first
    return len(legs.begin)
