"""Willemse and Joubert's next-fit split: close a trip or a route once the next task would not fit. O(n)."""

from carptif.graph.solution import GO_HOME, UNLOAD
from carptif.jit import Ints, kernel
from carptif.splitting.labels import UNREACHED
from carptif.splitting.legs import Legs, fits, overruns


@kernel
def split_next_fit(legs: Legs, cuts: Ints) -> int:
    """Fill `cuts` and return the cost, or UNREACHED. The open route can always get home in time."""
    total = clock = first = 0
    for last in range(len(cuts)):
        service = legs.finish[last] - legs.begin[last]
        if not fits(legs, last, last):
            return UNREACHED
        if last > 0:
            full = not fits(legs, first, last)
            way = legs.via[last - 1] if full else legs.begin[last] - legs.finish[last - 1]
            if not overruns(legs, clock + way + service + legs.home[last]):
                clock += way + service
                if full:
                    cuts[last - 1], first = UNLOAD, last
                continue
            cuts[last - 1] = GO_HOME
            total += clock + legs.home[last - 1]
        first, clock = last, legs.out[last] + service
        if overruns(legs, clock + legs.home[last]):
            return UNREACHED
    cuts[-1] = GO_HOME
    return total + clock + legs.home[-1]
