"""The usual neighbourhoods. Each makes the best improving move that it finds, and says if there was one."""

from carptif.jit import inline, inner
from carptif.solvers.points.split_ils.solution import (
    LOAD,
    SplitSolution,
    add_visits,
    commit,
    load_of,
    room,
    size,
)


@inline
def _ends_cost(
    solution: SplitSolution, before: int, after: int, route: int, start: int, length: int
) -> tuple[int, bool]:
    """The cost of joining a route's stretch in between two nodes, the better way round, and if that is reversed."""
    distances = solution.distances
    if length == 0:
        return distances[before, after] + 0, False
    first, last = solution.stops[route, start], solution.stops[route, start + length - 1]
    forward = distances[before, first] + distances[last, after]
    backward = distances[before, last] + distances[first, after]
    return min(forward, backward), backward < forward


@inline
def _cost_now(solution: SplitSolution, route: int, start: int, length: int) -> int:
    stops, distances = solution.stops, solution.distances
    cost = distances[stops[route, start - 1], stops[route, start]] + 0
    last = start + length - 1
    return cost + distances[stops[route, last], stops[route, last + 1]] if length else cost


@inner
def swap(solution: SplitSolution, ours: int, theirs: int, given: int, taken: int) -> bool:
    """Shift(given, 0) and Swap(given, taken): trade that many neighbouring visits between two routes."""
    stops, best, move = solution.stops, 0, (0, 0, False, False)
    for i in range(1, size(solution, ours) - given + 2):
        load, ours_now = load_of(solution, ours, i, i + given), _cost_now(solution, ours, i, given)
        if taken == 0 and load > room(solution, theirs):
            continue
        for j in range(1, size(solution, theirs) - taken + 2):
            moved = load - load_of(solution, theirs, j, j + taken)
            if moved > room(solution, theirs) or -moved > room(solution, ours):
                continue
            here, turn_theirs = _ends_cost(
                solution, stops[ours, i - 1], stops[ours, i + given], theirs, j, taken
            )
            there, turn_ours = _ends_cost(
                solution, stops[theirs, j - 1], stops[theirs, j + taken], ours, i, given
            )
            change = here + there - ours_now - _cost_now(solution, theirs, j, taken)
            if change < best:
                best, move = change, (i, j, turn_ours, turn_theirs)
    if best < 0:
        i, j, turn_ours, turn_theirs = move
        _trade(solution, ours, i, i + given, turn_ours, theirs, j, j + taken, turn_theirs)
    return best < 0


@inner
def cross(solution: SplitSolution, ours: int, theirs: int) -> bool:
    """Cross: cut both routes, and join our head to their tail or to their head reversed."""
    stops, distances, capacity = solution.stops, solution.distances, solution.capacity
    both = solution.facts[ours, LOAD] + solution.facts[theirs, LOAD]
    best, move, our_head = 0, (0, 0, False), 0
    for i in range(1, size(solution, ours) + 2):
        a, b, their_head = stops[ours, i - 1], stops[ours, i], 0
        for j in range(1, size(solution, theirs) + 2):
            c, d = stops[theirs, j - 1], stops[theirs, j]
            now = distances[a, b] + distances[c, d]
            with_tail, with_head = our_head + solution.facts[theirs, LOAD] - their_head, our_head + their_head
            if both - capacity <= with_tail <= capacity and distances[a, d] + distances[c, b] - now < best:
                best, move = distances[a, d] + distances[c, b] - now, (i, j, False)
            if both - capacity <= with_head <= capacity and distances[a, c] + distances[b, d] - now < best:
                best, move = distances[a, c] + distances[b, d] - now, (i, j, True)
            their_head += solution.amount[theirs, d]
        our_head += solution.amount[ours, b]
    if best < 0:
        i, j, heads = move
        start, stop = (1, j) if heads else (j, size(solution, theirs) + 1)
        _trade(solution, ours, i, size(solution, ours) + 1, heads, theirs, start, stop, heads)
    return best < 0


@inner
def _trade(
    solution: SplitSolution,
    ours: int,
    i: int,
    i_stop: int,
    turn_ours: bool,
    theirs: int,
    j: int,
    j_stop: int,
    turn_theirs: bool,
) -> None:
    add_visits(solution, 0, ours, 1, i, False)
    add_visits(solution, 0, theirs, j, j_stop, turn_theirs)
    add_visits(solution, 0, ours, i_stop, size(solution, ours) + 1, False)
    add_visits(solution, 1, theirs, 1, j, False)
    add_visits(solution, 1, ours, i, i_stop, turn_ours)
    add_visits(solution, 1, theirs, j_stop, size(solution, theirs) + 1, False)
    commit(solution, 0, ours)
    commit(solution, 1, theirs)


@inner
def reorder(solution: SplitSolution, route: int) -> bool:
    """Within a route: 2-opt, and moving one to three neighbouring visits elsewhere."""
    stops, end = solution.stops, size(solution, route) + 1
    best, move = 0, (0, 0, 0, False)
    for i in range(1, end):
        for length in range(1, end - i + 1):
            now = _cost_now(solution, route, i, length)
            before = stops[route, i - 1]
            after = stops[route, i + length]
            price, turned = _ends_cost(solution, before, after, route, i, length)
            if price - now < best:
                best, move = price - now, (i, length, i, turned)
            for j in range(1, end + 1 if length <= 3 else 1):
                if j < i or j > i + length:
                    price, turned = _ends_cost(
                        solution, stops[route, j - 1], stops[route, j], route, i, length
                    )
                    closing = solution.distances[before, after]
                    change = price + closing - now - _cost_now(solution, route, j, 0)
                    if change < best:
                        best, move = change, (i, length, j, turned)
    if best < 0:
        i, length, j, turned = move
        add_visits(solution, 0, route, 1, min(i, j), False)
        add_visits(solution, 0, route, i + length, j, False)
        add_visits(solution, 0, route, i, i + length, turned)
        add_visits(solution, 0, route, j, i, False)
        add_visits(solution, 0, route, max(i + length, j), end, False)
        commit(solution, 0, route)
    return best < 0
