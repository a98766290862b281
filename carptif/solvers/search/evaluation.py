"""The second stage of a price, with a fleet: each route that a move has touched is driven anew, in O(its length)."""

from carptif.graph.units import NO_LIMIT, NONE, UNREACHABLE, worked
from carptif.jit import inline, inner, int32_at
from carptif.solvers.params.moves import MOVES
from carptif.solvers.search import heavy_days
from carptif.solvers.search.fleet_state import FleetState, RouteEvaluation, kind_of, spare_for
from carptif.solvers.search.guesses import guess_at, loads_of, too_heavy
from carptif.solvers.search.journal import edit_evaluation, is_first_seen, set_kind
from carptif.solvers.search.state import Totals, day_of, deadhead, head_of, is_task
from carptif.timetable.labels import begin_leg, end_leg, finish, set_off, unload_on_the_way, visit
from carptif.timetable.records import Leg, Stop, VehicleType


@inner
def settle_touched(state: FleetState) -> bool:
    """Make the totals true again. False if the move has taken a truck that is not there."""
    totals, old = state.totals, state.old_totals
    totals.cost = old.cost
    totals.overload = old.overload
    totals.overtime = old.overtime
    totals.fullness = old.fullness
    state.sweep += 1
    for entry in range(state.saved_routes):
        route = state.old_routes[entry].number
        if is_first_seen(state, route):
            _settle(state, route, True)
    for day in range(max(state.days, 1)):
        for kind in range(state.kind_count):
            if state.spare[day, kind] < 0:
                return False
    return True


@inner
def settle_all(state: FleetState) -> None:
    """Evaluate every route, after loading."""
    totals = state.totals
    totals.cost = totals.overload = totals.overtime = 0
    totals.fullness = 0.0
    for route in range(totals.routes):
        _settle(state, route, False)
        state.saved_evaluations = 0


@inner
def _settle(state: FleetState, route: int, may_change_kind: bool) -> None:
    evaluated = edit_evaluation(state, route)
    _add_to(state.totals, evaluated, -1)
    if state.routes[route].first == NONE:
        set_kind(state, evaluated, NONE)
        evaluated.price = evaluated.time = evaluated.late = evaluated.overtime = evaluated.overload = (
            evaluated.windows
        ) = evaluated.least = 0
        evaluated.fullness, evaluated.guess, evaluated.gain_bound, evaluated.limit = 0.0, 0.0, 0.0, NO_LIMIT
        return
    evaluated.windows, evaluated.heaviest = _drive(state, route)
    if may_change_kind:
        set_kind(state, evaluated, _best_of_family(state, route))
    kind = kind_of(state, route)
    evaluated.price, evaluated.guess = int(_price_for(state, kind)), guess_at(state, route, kind)
    overload, evaluated.fullness = loads_of(state, route, kind)
    evaluated.overload = overload + too_heavy(kind, evaluated.heaviest)
    _hold_to_limits(state, evaluated, kind)
    _add_to(state.totals, evaluated, 1)


@inline
def _add_to(totals: Totals, evaluated: RouteEvaluation, sign: int) -> None:
    totals.cost += sign * evaluated.price
    totals.overload += sign * evaluated.overload
    totals.overtime += sign * evaluated.overtime
    totals.fullness += sign * evaluated.fullness


@inline
def _price_for(state: FleetState, kind: VehicleType) -> float:
    """Price the route that was last driven, for that kind."""
    timetable = state.timetable
    driving = kind.per_metre * timetable.metres + kind.rate * timetable.steered
    return kind.per_day + kind.per_time * timetable.duration + driving


@inner
def _best_of_family(state: FleetState, route: int) -> int:
    """Choose the cheapest kind among the trucks to hand that would keep the same timetable."""
    best = own = state.evaluations[route].kind
    least = 1e300
    for number in range(state.kind_count if state.kind_count > 1 else 0):
        kind = state.kinds[number]
        if number == own or (kind.family == state.kinds[own].family and spare_for(state, route, number) > 0):
            overload, full = loads_of(state, route, kind)
            overload += too_heavy(kind, state.evaluations[route].heaviest)
            price = _price_for(state, kind) + state.load_penalty * overload - state.packing * full
            if price < least:
                best, least = number, price
    return best


@inline
def _hold_to_limits(state: FleetState, evaluated: RouteEvaluation, kind: VehicleType) -> None:
    """Work out the route's overtime, and the costs between which it has none.

    A run's shift is for the main kind. Where it is longer than the true one, that much lateness is forgiven.
    """
    timetable, cost = state.timetable, worked(state.routes[evaluated.number].cost, state.penalty)
    scale = state.day / kind.day if max(state.day, kind.day) < NO_LIMIT else 1.0
    time, forgiven = timetable.duration - timetable.rest, max(0, state.shift - state.day)
    spare = min(timetable.room, kind.day - time + timetable.best.waited)
    evaluated.spare = min(spare, timetable.best.tip_room)
    late, reserve = timetable.best.late, 0
    evaluated.gain_bound = min(kind.per_time * abs(time - cost), MOVES.fleet_gain_bound * state.temperature)
    if state.may_be_late:  # the time that it must keep for a heavy day counts as worked
        heavy_days.survey(state, evaluated.number)
        reserve = heavy_days.reserve(state, state.may_be_late)
        late, time = late + max(0, reserve - max(0, evaluated.spare)), time + reserve
    evaluated.time, evaluated.late = int(scale * time), max(0, late - forgiven)
    longest = state.shift if state.shift < state.day else NO_LIMIT
    evaluated.overtime = evaluated.late + max(0, evaluated.time - longest, state.floor - evaluated.time)
    room = (evaluated.spare - reserve if state.may_be_late else spare) + forgiven
    evaluated.limit = cost + min(
        -evaluated.late if evaluated.late else max(0, room), int(longest / scale) - time
    )
    evaluated.least = cost + int(state.floor / scale) - time if state.floor else 0


@inner
def _drive(state: FleetState, route: int) -> tuple[int, int]:
    """Work out its timetable. Returns how many of its tasks have windows, and the most demand of any."""
    timetable, number = state.timetable, state.evaluations[route].kind
    kind, trip, windows, heaviest = state.kinds[number], state.routes[route].first, 0, 0
    is_usual, last = kind.access == 0 and state.metre == 0, state.nodes[head_of(state, trip)]
    set_off(timetable, kind, day_of(state, route))
    while trip != NONE:
        task, is_first = state.nodes[head_of(state, trip)].next, True
        while is_task(state, task):
            node, stop = state.nodes[task], state.stops[task]
            misfit = 0 if can_service(stop, node.directed, number) else state.misfit
            if is_first and timetable.position:
                _unload_and_go(state, last.exit, node.entry, stop, misfit)
            elif is_usual and last.gap < UNREACHABLE:
                visit(timetable, (last.gap, 0.0, misfit), stop)
            else:
                visit(timetable, _leg(state, last.exit, node.entry, misfit), stop)
            last, task, is_first = node, node.next, False
            windows, heaviest = windows + (stop.windows > 0), max(heaviest, node.demand)
        trip = state.trips[trip].next
    _unload_and_go(state, last.exit, kind.depot, timetable.home, 0)
    finish(timetable)
    return windows, heaviest


@inline
def can_service(stop: Stop, directed: int, kind: int) -> bool:
    return (stop.back_kinds if directed & 1 else stop.kinds) >> kind & 1 == 1


@inner
def _unload_and_go(state: FleetState, row: int, column: int, stop: Stop, misfit: int) -> None:
    timetable = state.timetable
    usable = timetable.kind.facilities or 2  # a kind with none can service nothing, and is late already
    begin_leg(timetable)
    for site in range(1, state.facilities + 1):
        if usable >> site & 1:
            unload_on_the_way(
                timetable, site, _leg(state, row, site, 0), _leg(state, site, column, misfit), stop
            )
    end_leg(timetable, stop)


@inline
def _leg(state: FleetState, row: int, column: int, misfit: int) -> Leg:
    """Look a leg up for the truck that is being driven. What it cannot drive takes as long as for another."""
    access, entry = state.timetable.kind.access, row * state.columns + column
    cost = int32_at(state.deadheads[access], entry)
    if cost >= UNREACHABLE:
        cost = deadhead(state, row, column)
        return cost if cost < UNREACHABLE else 0, 0.0, misfit if misfit else state.misfit
    return cost, state.metre * int32_at(state.lengths[access], entry) if state.metre else 0.0, misfit
