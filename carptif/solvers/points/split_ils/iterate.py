"""Algorithm 1 of the paper, in slices that return to Python for the clock."""

from typing import NamedTuple

from carptif.jit import Ints, inner, kernel
from carptif.solvers.params.points import POINTS
from carptif.solvers.points.split_ils.descent import descend
from carptif.solvers.points.split_ils.insertion import (
    Offers,
    accept_offers,
    choose_offers,
    empty_routes,
    gather_offers,
    remove_customer,
)
from carptif.solvers.points.split_ils.solution import SplitSolution, commit, copy_changes, total
from carptif.solvers.rng import Rng, below, shuffle


class Search(NamedTuple):
    """The paper's s, s' and s*, and what is kept between slices.

    `idle[0]` counts iterations since s' improved, and a new start is due when it reaches `patience`.
    `closest[c]` lists all customers by their distance from c.
    """

    current: SplitSolution
    kept: SplitSolution
    best: SplitSolution
    offers: Offers
    demand: Ints
    closest: Ints
    order: Ints
    scanned: Ints
    idle: Ints
    rng: Rng
    fewest: int
    fleet: int
    patience: int


@kernel
def iterate(search: Search, iterations: int) -> None:
    current, kept = search.current, search.kept
    for _ in range(iterations):
        starting = search.idle[0] >= search.patience
        if starting:
            _construct(search)
        else:
            copy_changes(kept, current)
            _perturb(search)
        descend(current, search.offers, search.demand, search.rng, search.scanned)
        empty_routes(current, search.offers, search.demand, search.fleet)
        cost, to_beat = total(current)[0], total(kept)[0]
        search.idle[0] = 0 if starting or cost < to_beat else search.idle[0] + 1
        if starting or cost <= to_beat:
            copy_changes(current, kept)
        if cost < total(search.best)[0] or total(search.best)[1] == 0:
            copy_changes(current, search.best)


@inner
def _construct(search: Search) -> None:
    """Cheapest insertion, with splitting, of the customers in a random order into the fewest routes."""
    for route in range(len(search.current.facts)):
        commit(search.current, 0, route)
    for position in range(len(search.order)):
        search.order[position] = position + 1
    _insert(search, len(search.order), search.fewest)


@inner
def _perturb(search: Search) -> None:
    """Take a few customers out of every route, and put them back with splitting.

    They are drawn from those round a random one, from a circle that is often tight and sometimes wide.
    """
    rng, customers = search.rng, len(search.order)
    count = min(customers, POINTS.least_removed + below(rng, POINTS.most_removed - POINTS.least_removed + 1))
    circle, centre = min(customers, count << below(rng, POINTS.circles)), below(rng, customers)
    for position in range(circle):
        search.order[position] = search.closest[centre, position]
    shuffle(rng, search.order, circle)
    for position in range(count):
        remove_customer(search.current, search.order[position])
    _insert(search, count, search.fleet if below(rng, 2) else search.fewest)


@inner
def _insert(search: Search, count: int, fleet: int) -> None:
    """Insert the first `count` customers of `order`. Prices get noise, or the same visits would often come back."""
    solution, offers = search.current, search.offers
    shuffle(search.rng, search.order, count)
    for position in range(count):
        customer = search.order[position]
        gather_offers(solution, offers, customer, fleet)
        for route in range(len(offers.price)):
            offers.price[route] += offers.price[route] * below(search.rng, POINTS.noise) >> 7
        choose_offers(offers, search.demand[customer])
        accept_offers(solution, offers, customer)
