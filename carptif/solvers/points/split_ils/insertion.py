"""Putting a customer's demand into routes, split where that is cheaper or the only way."""

import math
from typing import NamedTuple

from carptif.jit import Ints, inner
from carptif.solvers.points.split_ils.solution import (
    ABSENT,
    LOAD,
    SplitSolution,
    add_visit,
    add_visits,
    commit,
    detour,
    position_of,
    room,
    saving,
    size,
    total,
)


class Offers(NamedTuple):
    """For each route: the `price` of a visit to one customer, the `room` for it, and what it is to `take`."""

    price: Ints
    room: Ints
    take: Ints


@inner
def cheapest_place(solution: SplitSolution, route: int, customer: int, skip: int) -> tuple[int, int]:
    """The detour and the position to insert before, as if position `skip` were not visited."""
    best, place, before = 2**60, 1, 0
    for position in range(1, size(solution, route) + 2):
        if position != skip:
            price = detour(solution, before, customer, solution.stops[route, position])
            if price < best:
                best, place = price, position
            before = solution.stops[route, position]
    return best, place


@inner
def set_amount(solution: SplitSolution, route: int, customer: int, amount: int) -> None:
    """Have the route take `amount`, adding the visit where it is cheapest; ABSENT drops the visit."""
    present = solution.amount[route, customer] != ABSENT
    place = (
        position_of(solution, route, customer) if present else cheapest_place(solution, route, customer, 0)[1]
    )
    add_visits(solution, 0, route, 1, place, False)
    if amount != ABSENT:
        add_visit(solution, 0, customer, amount)
    add_visits(solution, 0, route, place + present, size(solution, route) + 1, False)
    commit(solution, 0, route)


@inner
def gather_offers(solution: SplitSolution, offers: Offers, customer: int, fleet: int) -> int:
    """Price every route as if the customer were in none, and return what its visits cost now.

    Empty routes offer room only as far as the `fleet` allows.
    """
    spare, now = fleet - total(solution)[1], 0
    for route in range(len(offers.price)):
        offers.room[route] = room(solution, route)
        if solution.amount[route, customer] != ABSENT:
            offers.price[route] = saving(solution, route, position_of(solution, route, customer))
            offers.room[route] += solution.amount[route, customer]
            now += offers.price[route]
            continue
        if size(solution, route) == 0:
            spare -= 1
        if size(solution, route) == 0 and spare < 0:
            offers.room[route] = ABSENT
        else:
            offers.price[route] = cheapest_place(solution, route, customer, 0)[0]
    return now


@inner
def choose_offers(offers: Offers, demand: int) -> int:
    """Fill `take` and return the price, or 2**60 if there is not room.

    A greedy knapsack: take the cheapest room per unit, route after route, and finish after whichever
    step the cheapest single route that holds the rest gives the least in all.
    """
    best, best_steps, best_last = 2**60, 0, ABSENT
    for route in range(len(offers.take)):
        offers.take[route] = ABSENT
    steps, left, spent = 0, demand, 0
    while spent < best:
        partial, rate = ABSENT, math.inf
        for route in range(len(offers.take)):
            if offers.take[route] != ABSENT:
                continue
            if offers.room[route] >= left:
                if spent + offers.price[route] < best:
                    best, best_steps, best_last = spent + offers.price[route], steps, route
            elif offers.room[route] > 0 and offers.price[route] < rate * offers.room[route]:
                partial, rate = route, offers.price[route] / offers.room[route]
        if partial == ABSENT:
            break
        offers.take[partial] = steps  # for now, the order in which they were taken
        steps, left, spent = steps + 1, left - offers.room[partial], spent + offers.price[partial]
    for route in range(len(offers.take)):
        offers.take[route] = offers.room[route] if ABSENT < offers.take[route] < best_steps else ABSENT
        demand -= max(offers.take[route], 0)
    offers.take[best_last] = demand
    return best


@inner
def accept_offers(solution: SplitSolution, offers: Offers, customer: int) -> None:
    for route in range(len(offers.take)):
        if offers.take[route] != solution.amount[route, customer]:
            set_amount(solution, route, customer, offers.take[route])


@inner
def remove_customer(solution: SplitSolution, customer: int) -> None:
    for route in range(len(solution.facts)):
        if solution.amount[route, customer] != ABSENT:
            set_amount(solution, route, customer, ABSENT)


@inner
def empty_routes(solution: SplitSolution, offers: Offers, demand: Ints, fleet: int) -> None:
    """EmptyRoutes: share out the least loaded route among the others, until `fleet` are left."""
    while total(solution)[1] > fleet:
        lightest = ABSENT
        for route in range(len(solution.facts)):
            if size(solution, route) and (
                lightest == ABSENT or solution.facts[route, LOAD] < solution.facts[lightest, LOAD]
            ):
                lightest = route
        while size(solution, lightest):
            customer = solution.stops[lightest, 1]
            gather_offers(solution, offers, customer, 0)
            offers.room[lightest] = ABSENT
            choose_offers(offers, demand[customer])
            accept_offers(solution, offers, customer)
