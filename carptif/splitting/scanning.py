"""The outer loop of the splits that scan forward from every route start."""

from carptif.jit import Ints, inline, kernel
from carptif.splitting.compact import scan_compact
from carptif.splitting.greedy import scan_greedy
from carptif.splitting.labels import (
    UNREACHED,
    Labels,
    Scan,
    mark_route_ends,
    mark_unloads,
    offer_routes,
    starts_route,
)
from carptif.splitting.legs import Legs
from carptif.splitting.optimal import scan_optimal

OPTIMAL, COMPACT, GREEDY = range(3)  # Numba cannot cache a kernel that takes a function


@kernel
def split_by_scanning(method: int, legs: Legs, labels: Labels, scan: Scan, cuts: Ints) -> int:
    """Fill `cuts` and return the cost, or UNREACHED. The chosen routes are scanned again for their unloads."""
    for start in range(legs.starts):
        offer_routes(legs, labels, scan.cost, start, _scan(method, legs, scan, start))
    cost = mark_route_ends(labels, cuts)
    for start in range(legs.starts):
        if cost != UNREACHED and starts_route(cuts, start):
            _scan(method, legs, scan, start)
            mark_unloads(scan, cuts, start)
    return cost


@inline
def _scan(method: int, legs: Legs, scan: Scan, start: int) -> int:
    if method == OPTIMAL:
        return scan_optimal(legs, scan, start)
    return scan_compact(legs, scan, start) if method == COMPACT else scan_greedy(legs, scan, start)
