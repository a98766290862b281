"""The order term: the penalty that `NaturalOrder` defines, for one route at a time."""

from carptif.graph.units import NONE
from carptif.jit import inline, inner
from carptif.solvers.params.moves import ORDER
from carptif.solvers.search.state import State, StreetTiming, Timing, head_of, is_task


@inner
def guess(state: State, task: int, after: int) -> float:
    """Guess the penalty of putting a removed task after that node, by when its neighbours were last serviced."""
    own, route, now = state.timings[task], state.trips[state.nodes[after].trip].route, _time_at(state, after)
    if now == NONE:
        return 0.0
    price, count = 0.0, 0
    for pair in range(own.first_near, own.last_near):
        other = state.near_tasks[pair]
        if state.places[other].owner == route:
            apart = abs(now - state.timings[other].kept)
            count += 1
            price += _ramp(state, apart, ORDER.return_after)
            if own.street != NONE and state.timings[other].street == own.street:
                price += _ramp(state, apart, ORDER.unfinished_after)
    return ORDER.guess * state.second * price / max(count, 1)


@inline
def placed(state: State, task: int) -> None:
    """Give a task that has been put back the time of the one beside it, for the guesses at those that follow."""
    node = state.nodes[task]
    beside = node.prev if is_task(state, node.prev) else node.next
    if is_task(state, beside):
        state.timings[task].kept = state.timings[beside].kept


@inline
def _time_at(state: State, node: int) -> int:
    beside = node if is_task(state, node) else state.nodes[node].next
    return state.timings[beside].kept if is_task(state, beside) else NONE


@inner
def penalty(state: State, route: int) -> float:
    """Work out a route's penalty. The clock runs on from walk to walk, so a time before `start` is not of this one."""
    start = clock = state.clock + 1
    price = before = 0.0
    trip = state.routes[route].first
    while trip != NONE:
        node = state.nodes[head_of(state, trip)]
        while is_task(state, node.next):
            clock += node.gap
            own = state.timings[node.next]
            state.walk[state.walked] = node.next
            state.walked += 1
            node = state.nodes[node.next]
            again = _return_to(state, own, start, clock)
            price += ORDER.a_return * max(0.0, again - before) + ORDER.each_pass * again
            before = again
            own.finish = clock + node.service
            if own.street != NONE:
                price += _gap_price(state, state.streets[own.street], start, clock)
                state.streets[own.street].finish = own.finish
            clock = own.finish
        clock += node.gap + state.nodes[node.next].service
        trip = state.trips[trip].next
    state.clock = clock
    return price * state.second


@inline
def _return_to(state: State, own: Timing, start: int, clock: int) -> float:
    """How far a pass that begins now counts as a return, from 0 to 1."""
    earliest = clock
    for pair in range(own.first_near, own.last_near):
        finish = state.timings[state.near_tasks[pair]].finish
        earliest = min(earliest, finish if finish >= start else clock)
    return _ramp(state, clock - earliest, ORDER.return_after)


@inline
def _gap_price(state: State, street: StreetTiming, start: int, clock: int) -> float:
    """The price of the gap before a pass that begins now on that street."""
    if street.finish < start:
        street.longest = 0.0
        return 0.0
    gap = _ramp(state, clock - street.finish, ORDER.unfinished_after)
    price = ORDER.unfinished * max(0.0, gap - street.longest) + ORDER.each_gap * gap
    street.longest = max(street.longest, gap)
    return price


@inline
def keep_times(state: State) -> None:
    """Make the times of the routes that were last walked those that guesses go by."""
    for position in range(state.walked):
        own = state.timings[state.walk[position]]
        own.kept = own.finish


@inline
def _ramp(state: State, time: int, seconds: tuple[float, float]) -> float:
    if time <= seconds[0] * state.second:
        return 0.0
    return min(1.0, (time / state.second - seconds[0]) / (seconds[1] - seconds[0]))
