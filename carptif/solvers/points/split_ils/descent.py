"""Randomised variable neighbourhood descent (RVND)."""

from carptif.jit import Ints, inner
from carptif.solvers.points.split_ils.insertion import Offers
from carptif.solvers.points.split_ils.moves import cross, reorder, swap
from carptif.solvers.points.split_ils.solution import ABSENT, CHANGED, SplitSolution, size, total
from carptif.solvers.points.split_ils.split_moves import k_split, route_addition, split_swap
from carptif.solvers.rng import Rng, below

NEIGHBOURHOODS = 10
SHIFT_1, SHIFT_2, SWAP_1_1, SWAP_2_1, SWAP_2_2 = range(5)
CROSS, SPLIT_SWAP, ROUTE_ADDITION, K_SPLIT, REORDER = range(5, NEIGHBOURHOODS)


@inner
def descend(solution: SplitSolution, offers: Offers, demand: Ints, rng: Rng, scanned: Ints) -> None:
    """Draw neighbourhoods at random until none improves.

    `scanned[k]` is when neighbourhood k last began a scan, so it need only look at routes changed since.
    """
    failed, best = 0, total(solution)[0]
    while failed != (1 << NEIGHBOURHOODS) - 1:
        neighbourhood = below(rng, NEIGHBOURHOODS)
        if failed >> neighbourhood & 1:
            continue
        since, scanned[neighbourhood] = scanned[neighbourhood], solution.clock[0]
        if neighbourhood == K_SPLIT:
            _scan_customers(solution, offers, demand, since)
        else:
            _scan_routes(solution, neighbourhood, since)
        # Judged by the total: with rounded distances, merging two visits can cost a little.
        cost = total(solution)[0]
        failed, best = 0 if cost < best else failed | 1 << neighbourhood, min(cost, best)


@inner
def _scan_customers(solution: SplitSolution, offers: Offers, demand: Ints, since: int) -> None:
    for customer in range(1, len(demand)):
        for route in range(len(solution.facts)):
            if solution.facts[route, CHANGED] > since and solution.amount[route, customer] != ABSENT:
                k_split(solution, offers, customer, demand[customer], 0)
                break


@inner
def _scan_routes(solution: SplitSolution, neighbourhood: int, since: int) -> None:
    facts, one_way = solution.facts, neighbourhood in (SWAP_1_1, SWAP_2_2, CROSS, ROUTE_ADDITION)
    for ours in range(len(facts)):
        if size(solution, ours) == 0:
            continue
        if neighbourhood == REORDER:
            while facts[ours, CHANGED] > since and reorder(solution, ours):
                pass
            continue
        for theirs in range(ours if one_way else len(facts)):
            changed = max(facts[ours, CHANGED], facts[theirs, CHANGED])
            if theirs != ours and size(solution, theirs) and changed > since:
                _improve_pair(solution, neighbourhood, ours, theirs)


@inner
def _improve_pair(solution: SplitSolution, neighbourhood: int, ours: int, theirs: int) -> None:
    if neighbourhood == CROSS:
        cross(solution, ours, theirs)
    elif neighbourhood == SPLIT_SWAP:
        split_swap(solution, ours, theirs)
    elif neighbourhood == ROUTE_ADDITION:
        route_addition(solution, ours, theirs)
    else:
        given = 1 if neighbourhood in (SHIFT_1, SWAP_1_1) else 2
        taken = 0 if neighbourhood <= SHIFT_2 else 2 if neighbourhood == SWAP_2_2 else 1
        swap(solution, ours, theirs, given, taken)
