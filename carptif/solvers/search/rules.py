"""The second stage of a move's price: the rules that only some problems have.

Moves price cost and load themselves, in O(1), and tell this file which tasks change route. Only a move
that could still be accepted pays for more, and only if the problem has such a rule. Territories and days are
priced before a move is made, and a fleet's routes and the order after.
"""

import math

from carptif.graph.units import DEPOT, NONE
from carptif.jit import inline, inner
from carptif.solvers.search import changes, evaluation, order, patterns, placing, route_terms, territory, week
from carptif.solvers.search.fleet_state import FleetState, for_fleet
from carptif.solvers.search.guesses import allowance
from carptif.solvers.search.journal import undo
from carptif.solvers.search.prices import accepts, change_in_totals, gain_bound_of, overtime
from carptif.solvers.search.state import State, day_of, deadhead, unloading
from carptif.solvers.search.stretches import Stretch

Transfer = tuple[Stretch, int]
"""A stretch, and the route that gets its tasks."""


@inline
def accepts_transfers(state: State, price: float, first: Transfer, second: Transfer) -> bool:
    """Whether to make a move of this `price`. If so, the rules already count it as made."""
    price -= gain_bound_of(state, first[1]) + gain_bound_of(state, second[1])
    return _weigh_transfers(state, price, first, second) if state.has_territories else accepts(state, price)


@inner
def _weigh_transfers(state: State, price: float, first: Transfer, second: Transfer) -> bool:
    allowed = allowance(state)
    if price >= allowed + state.gain_bound:
        return False
    territory.begin(state)
    if (
        _transfer(state, first)
        and _transfer(state, second)
        and price + territory.price_so_far(state) < allowed
    ):
        return True
    territory.roll_back(state)
    return False


@inline
def _transfer(state: State, transfer: Transfer) -> bool:
    """Move a stretch's tasks to their new territory on trial. Returns False as soon as one may not go."""
    (before, after), route = transfer
    task = state.nodes[before].next
    while task != after and state.places[task].owner != route:
        if is_barred(state, task, route):
            return False
        territory.move_task(state, task, route)
        task = state.nodes[task].next
    return True


@inline
def is_barred(state: State, task: int, route: int) -> bool:
    return state.days > 0 and not week.may_take(state, task, day_of(state, route))


@inline
def may_open_beside(state: State, route: int) -> bool:
    """Whether there is a truck for a new route on that route's day. If so, the next to be opened has that day."""
    if state.totals.routes >= state.most_routes:
        return False
    return state.days == 0 or week.reserve_truck(state, day_of(state, route))


@inline
def begin_ruin(state: State, count: int) -> int:
    """Tell the rules that `count` tasks are removed. Returns that count, with any visits that must follow."""
    if state.days:
        patterns.offer_trip(state)
        count = patterns.redraw(state, count)
    if state.has_territories:
        territory.begin(state)
        for position in range(count):
            territory.move_task(state, state.removed[position], NONE)
    return count


@inline
def with_placing(state: State, price: float, task: int, trip: int) -> float:
    """Add to `price` what the rules charge for a removed task's joining that trip's route."""
    price += _day_price(state, task, trip)
    return price + _placing_price(state, task, trip) if state.has_territories else price


@for_fleet(placing.day_price)
def _day_price(state: State, task: int, trip: int) -> float:
    return -0.0  # which, unlike 0.0, the compiler may leave out of a sum


@inline
def at_place(state: State, price: float, task: int, after: int, turned: bool, change: int) -> float:
    """The price of a removed task's place after node `after`, given the `price` of that `change` in cost."""
    price = _by_the_clock(state, price, task, after, turned)
    return price + route_terms.guess_at_place(state, task, after, change) if state.has_order else price


@for_fleet(placing.place_price)
def _by_the_clock(state: State, price: float, task: int, after: int, turned: bool) -> float:
    return price


@inline
def alone_price(state: State, task: int, bound: float) -> float:
    """The price of a new route for a removed task. Any that is over `bound` may be given as infinite."""
    if state.days == 0:
        return _route_price(state, task, bound)
    day = week.reserve_any_day(state, task)
    if day == NONE:
        return math.inf
    surcharge = week.joining_price(state, task, day)
    return surcharge + _route_price(state, task, bound - surcharge)


@for_fleet(placing.alone_price)
def _route_price(state: State, task: int, bound: float) -> float:
    node = state.nodes[task]
    alone = deadhead(state, DEPOT, node.entry) + node.service + unloading(state, node.exit, DEPOT)
    return alone + state.time_penalty * overtime(state, alone)


@inner
def _placing_price(state: State, task: int, trip: int) -> float:
    if state.priced_route != state.trips[trip].route:  # most of a task's neighbours share one
        state.priced_route = state.trips[trip].route
        state.priced_at = territory.joining_price(state, task, state.priced_route)
        if state.days:
            state.priced_at += week.joining_price(state, task, day_of(state, state.priced_route))
        if state.has_baseline:
            state.priced_at += state.change_price * changes.weight_in(state, task, state.priced_route)
    return state.priced_at


@inline
def placed(state: State, task: int) -> None:
    _count_windows(state, task)
    if state.has_territories:
        route = state.trips[state.nodes[task].trip].route
        is_stranded = state.days > 0 and week.is_stranded(state, task, day_of(state, route))
        territory.move_task(state, task, route)
        if state.has_order:
            order.placed(state, task)
        state.priced_route, state.balance_change = NONE, math.inf if is_stranded else state.balance_change


@for_fleet(placing.placed)
def _count_windows(state: State, task: int) -> None:
    pass


@inline
def price_so_far(state: State) -> float:
    """What the rules charge for the ruin under way, as far as that can be told in O(1)."""
    return _shape_price(state) + route_terms.guess_so_far(state) if state.caution else _shape_price(state)


@inline
def _shape_price(state: State) -> float:
    return territory.price_so_far(state) if state.has_territories else 0.0


@inline
def roll_back(state: State) -> None:
    if state.has_territories:
        territory.roll_back(state)


def _confirm_routes(state: FleetState) -> bool:
    is_kept = _keep_if_it_pays(state, evaluation.settle_touched(state))
    state.saved_evaluations = 0
    return is_kept


@for_fleet(_confirm_routes)
def confirm(state: State) -> bool:
    """Check a move that was accepted and made by its true price. If it fails, undo it and return False."""
    return _keep_if_it_pays(state, True) if state.has_order else True


@inner
def _keep_if_it_pays(state: State, is_possible: bool) -> bool:
    price = change_in_totals(state) + _shape_price(state)
    is_kept = is_possible and price + route_terms.guess_so_far(state) < state.allowed + state.order_gain
    if is_kept and state.has_order:
        is_kept = price + route_terms.change(state) < state.allowed
        if is_kept:
            route_terms.keep(state)
    if not is_kept:
        undo(state)
        roll_back(state)
    territory.begin(state)
    return is_kept


@inline
def loaded(state: State) -> None:
    """Bring the rules' own figures up to date."""
    _settle_loaded(state)
    if state.has_order:
        route_terms.load(state)
    territory.begin(state)


def _settle_all(state: FleetState) -> None:
    evaluation.settle_all(state)


@for_fleet(_settle_all)
def _settle_loaded(state: State) -> None:
    pass


@inline
def recount(state: State) -> None:
    """Bring the days' totals up to date, after loading and after each iteration."""
    if state.days:
        week.recount(state)
