"""Routes with split loads, and the one way to change a route: draft it, then commit it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints, inline, inner

ABSENT = -1
SIZE, LOAD, COST, CHANGED = range(4)
NODE, AMOUNT = range(2)


class SplitSolution(NamedTuple):
    """Route r visits `stops[r, 1:size + 1]`, with the depot on either side, and may be empty.

    It takes `amount[r, c]` from customer c, or that is ABSENT. `facts[r]` holds its SIZE, LOAD and COST,
    and when it last CHANGED by the `clock`. Two `drafts` hold visits as NODE and AMOUNT, with their count
    in place of a first node.
    """

    distances: NDArray[np.int32]
    capacity: int
    stops: Ints
    amount: Ints
    facts: Ints
    drafts: Ints
    clock: Ints


def new_solution(distances: NDArray[np.int32], capacity: int, routes: int) -> SplitSolution:
    nodes = len(distances)
    stops, facts, drafts = (
        np.zeros(shape, np.int64) for shape in ((routes, nodes + 2), (routes, 4), (3, 2, 2 * nodes + 2))
    )
    return SplitSolution(
        distances, capacity, stops, np.full((routes, nodes), ABSENT), facts, drafts, np.zeros(1, np.int64)
    )


@inline
def size(solution: SplitSolution, route: int) -> int:
    return solution.facts[route, SIZE]


@inline
def room(solution: SplitSolution, route: int) -> int:
    return solution.capacity - solution.facts[route, LOAD]


@inline
def detour(solution: SplitSolution, before: int, customer: int, after: int) -> int:
    distances = solution.distances
    return distances[before, customer] + distances[customer, after] - distances[before, after]


@inline
def saving(solution: SplitSolution, route: int, position: int) -> int:
    """What leaving out that visit would save."""
    stops = solution.stops
    return detour(solution, stops[route, position - 1], stops[route, position], stops[route, position + 1])


@inline
def load_of(solution: SplitSolution, route: int, start: int, stop: int) -> int:
    load = 0
    for position in range(start, stop):
        load += solution.amount[route, solution.stops[route, position]]
    return load


@inner
def position_of(solution: SplitSolution, route: int, customer: int) -> int:
    position = 1
    while solution.stops[route, position] != customer:
        position += 1
    return position


@inner
def total(solution: SplitSolution) -> tuple[int, int]:
    """The cost, and the routes in use."""
    cost = used = 0
    for route in range(len(solution.facts)):
        cost, used = cost + solution.facts[route, COST], used + (size(solution, route) > 0)
    return cost, used


@inner
def empty_route(solution: SplitSolution) -> int:
    for route in range(len(solution.facts)):
        if size(solution, route) == 0:
            return route
    return ABSENT


@inline
def add_visit(solution: SplitSolution, draft: int, customer: int, amount: int) -> None:
    drafts = solution.drafts
    drafts[draft, NODE, 0] += 1
    drafts[draft, NODE, drafts[draft, NODE, 0]] = customer
    drafts[draft, AMOUNT, drafts[draft, NODE, 0]] = amount


@inner
def add_visits(solution: SplitSolution, draft: int, route: int, start: int, stop: int, reverse: bool) -> None:
    for position in range(start, stop):
        customer = solution.stops[route, start + stop - 1 - position if reverse else position]
        add_visit(solution, draft, customer, solution.amount[route, customer])


@inner
def commit(solution: SplitSolution, draft: int, route: int) -> None:
    """Make the draft the route, and clear it. A second visit to a customer is merged into the first."""
    stops, amount, drafts = solution.stops, solution.amount, solution.drafts
    for position in range(1, size(solution, route) + 1):
        amount[route, stops[route, position]] = ABSENT
    count = load = cost = 0
    for position in range(1, drafts[draft, NODE, 0] + 1):
        customer = drafts[draft, NODE, position]
        if amount[route, customer] == ABSENT:
            cost += solution.distances[stops[route, count], customer]
            count += 1
            stops[route, count], amount[route, customer] = customer, 0
        amount[route, customer] += drafts[draft, AMOUNT, position]
        load += drafts[draft, AMOUNT, position]
    stops[route, count + 1] = drafts[draft, NODE, 0] = 0
    solution.clock[0] += 1
    facts = solution.facts
    facts[route, SIZE], facts[route, LOAD], facts[route, CHANGED] = count, load, solution.clock[0]
    facts[route, COST] = cost + solution.distances[stops[route, count], 0]


@inner
def copy_changes(source: SplitSolution, target: SplitSolution) -> None:
    """Make `target` equal `source`. The two share a clock, so routes with the same stamp are the same."""
    for route in range(len(source.facts)):
        if source.facts[route, CHANGED] != target.facts[route, CHANGED]:
            for position in range(1, size(source, route) + 1):
                customer = source.stops[route, position]
                add_visit(target, 0, customer, source.amount[route, customer])
            commit(target, 0, route)
            target.facts[route, CHANGED] = source.facts[route, CHANGED]
