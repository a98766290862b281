"""Willemse and Joubert's compact split, in O(n·M·B) for M tasks a route and B a trip.

One scan is their MCARPIF split: Bellman's algorithm over trips, with the graph never built. For the
MCARPTIF it runs from every route start, as far as the shift allows.
"""

from carptif.jit import inner
from carptif.splitting.labels import Scan
from carptif.splitting.legs import FORBIDDEN, Legs, fits, overruns


@inner
def scan_compact(legs: Legs, scan: Scan, start: int) -> int:
    """Scan the routes from `start`, and return the first position that none of them reaches.

    When `first` comes up as a trip start, the costs before it are final and those from `stop` on unset.
    """
    first = stop = start
    while first <= stop and first < len(legs.begin):
        arrival = legs.out[start] if first == start else scan.cost[first - 1] + legs.via[first - 1]
        offset = arrival - legs.begin[first]
        for last in range(first, len(legs.begin)):
            cost = offset + legs.finish[last]
            if overruns(legs, cost) or not fits(legs, first, last):
                break
            if last == stop:
                scan.cost[last] = FORBIDDEN
                stop += 1
            if cost <= scan.cost[last]:
                scan.cost[last], scan.trip_start[last] = cost, first
        first += 1
    return stop
