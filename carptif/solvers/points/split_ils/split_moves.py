"""The neighbourhoods that split a demand, or bring its parts together again."""

from carptif.jit import inline, inner
from carptif.solvers.points.split_ils.insertion import (
    Offers,
    accept_offers,
    cheapest_place,
    choose_offers,
    gather_offers,
    set_amount,
)
from carptif.solvers.points.split_ils.solution import (
    ABSENT,
    SplitSolution,
    add_visit,
    add_visits,
    commit,
    empty_route,
    load_of,
    position_of,
    room,
    saving,
    size,
)

NOTHING, HEAD, TAIL = range(3)


@inner
def split_swap(solution: SplitSolution, ours: int, theirs: int) -> bool:
    """Swap(1,1)*: take over one of their visits whole, and make room by giving them part of one of ours."""
    best, move = 0, (0, 0, 0)
    for j in range(1, size(solution, theirs) + 1):
        taken = solution.stops[theirs, j]
        change = _price(solution, ours, taken, 0) - saving(solution, theirs, j)
        needed = max(0, solution.amount[theirs, taken] - room(solution, ours))
        if change >= best:
            continue
        if needed == 0:
            best, move = change, (taken, 0, 0)
            continue
        for i in range(1, size(solution, ours) + 1):
            given = solution.stops[ours, i]
            if given != taken and solution.amount[ours, given] > needed:
                both = change + _price(solution, theirs, given, j)
                if both < best:
                    best, move = both, (taken, given, needed)
    if best < 0:
        taken, given, needed = move
        _move_amount(solution, theirs, ours, taken, solution.amount[theirs, taken])
        if needed:
            _move_amount(solution, ours, theirs, given, needed)
    return best < 0


@inline
def _price(solution: SplitSolution, route: int, customer: int, skip: int) -> int:
    is_visited = solution.amount[route, customer] != ABSENT
    return 0 if is_visited else cheapest_place(solution, route, customer, skip)[0]


@inner
def _move_amount(solution: SplitSolution, source: int, target: int, customer: int, amount: int) -> None:
    left = solution.amount[source, customer] - amount
    set_amount(solution, source, customer, left if left else ABSENT)
    set_amount(solution, target, customer, max(solution.amount[target, customer], 0) + amount)


@inner
def k_split(solution: SplitSolution, offers: Offers, customer: int, demand: int, fleet: int) -> bool:
    """k-Split: share out one customer's whole demand afresh."""
    now = gather_offers(solution, offers, customer, fleet)
    improves = choose_offers(offers, demand) < now
    if improves:
        accept_offers(solution, offers, customer)
    return improves


@inner
def route_addition(solution: SplitSolution, ours: int, theirs: int) -> bool:
    """RouteAddition: a customer whom both routes visit gets a new one, with a head or tail of either."""
    for i in range(1, size(solution, ours) + 1):
        customer = solution.stops[ours, i]
        if solution.amount[theirs, customer] == ABSENT:
            continue
        j = position_of(solution, theirs, customer)
        amount = solution.amount[ours, customer] + solution.amount[theirs, customer]
        best, parts = 0, (NOTHING, NOTHING)
        for our_part in range(3):
            our_change, our_load = _detached(solution, ours, i, our_part)
            for their_part in range(3):
                change, load = _detached(solution, theirs, j, their_part)
                if our_change + change < best and amount + our_load + load <= solution.capacity:
                    best, parts = our_change + change, (our_part, their_part)
        new = empty_route(solution) if best < 0 else ABSENT
        if new != ABSENT:
            _give_up(solution, ours, i, parts[0], parts[0] == TAIL)
            add_visit(solution, 1, customer, amount)
            _give_up(solution, theirs, j, parts[1], parts[1] == HEAD)
            commit(solution, 1, new)
            return True
    return False


@inline
def _bounds(solution: SplitSolution, route: int, position: int, part: int) -> tuple[int, int]:
    """The positions that leave the route: the visit, and its `part`."""
    return 1 if part == HEAD else position, size(solution, route) + 1 if part == TAIL else position + 1


@inner
def _detached(solution: SplitSolution, route: int, position: int, part: int) -> tuple[int, int]:
    """The change in cost, and the load that leaves, when the part becomes one half of the new route."""
    stops, distances = solution.stops, solution.distances
    before, customer, after = stops[route, position - 1], stops[route, position], stops[route, position + 1]
    start, stop = _bounds(solution, route, position, part)
    load = load_of(solution, route, start, stop) - solution.amount[route, customer]
    if part == NOTHING:
        return distances[0, customer] - saving(solution, route, position), load
    staying = after if part == HEAD else before
    return distances[0, staying] - distances[customer, staying], load


@inner
def _give_up(solution: SplitSolution, route: int, position: int, part: int, reverse: bool) -> None:
    start, stop = _bounds(solution, route, position, part)
    add_visits(solution, 1, route, start, position, reverse)
    add_visits(solution, 1, route, position + 1, stop, reverse)
    add_visits(solution, 0, route, 1, start, False)
    add_visits(solution, 0, route, stop, size(solution, route) + 1, False)
    commit(solution, 0, route)
