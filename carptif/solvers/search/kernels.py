"""What Python calls: load a solution into a state, anneal it for a while, and read it back."""

from carptif.graph.solution import GO_HOME, GO_ON, UNLOAD
from carptif.graph.units import NONE
from carptif.jit import Ints, inline, inner, kernel, widen
from carptif.solvers.params.moves import MOVES
from carptif.solvers.rng import below
from carptif.solvers.search import rules, territory
from carptif.solvers.search.edits import put_in
from carptif.solvers.search.fleet_state import FleetState, for_fleet
from carptif.solvers.search.journal import begin
from carptif.solvers.search.refit import refit
from carptif.solvers.search.reshape import reshape
from carptif.solvers.search.rewire import rewire
from carptif.solvers.search.ruin import ruin_and_recreate
from carptif.solvers.search.state import MOST_REMOVED, State, day_of, head_of, is_task, tail_of
from carptif.solvers.search.trips import clean_up_trip, open_route, open_trip


@kernel
def load(state: State, tour: Ints, cuts: Ints) -> None:
    """Make the state hold these routes, which may be only some of the plan's."""
    _clear(state)
    state.held = len(tour)
    route = trip = NONE
    for position in range(len(tour)):
        begin(state)
        directed, cut = tour[position], cuts[position - 1] if position else GO_HOME
        if cut == GO_HOME:
            route, trip = open_route(state), NONE
        if cut != GO_ON:
            trip = open_trip(state, route, trip)
        task = state.members[position] = directed >> 1
        put_in(state, task, state.nodes[tail_of(state, trip)].prev, state.nodes[task].directed != directed)
        if state.has_territories:
            territory.add_task(state, task, route)
        if cuts[position] != GO_ON:
            clean_up_trip(state, trip)
    rules.loaded(state)
    rules.recount(state)


@inner
def _clear(state: State) -> None:
    for task in range(state.tasks):
        state.nodes[task].trip = NONE
    for number in range(state.tasks + MOST_REMOVED):
        trip, route = state.trips[number], state.routes[number]
        trip.route, trip.next, route.next_free = NONE, number + 1, number + 1
        trip.load = trip.tasks = route.cost = route.overtime = 0
    totals = state.totals
    totals.cost = totals.overload = totals.overtime = totals.routes = totals.free_trip = totals.free_route = 0
    state.trips_used, totals.fullness = 0, 0.0
    if state.has_territories:
        territory.clear(state)


@kernel
def anneal(state: State, iterations: int, halt: Ints, current: Ints, best: Ints) -> int:
    """Run at the state's temperature until `halt[0]` is set, and return the iterations done.

    Row 0 of `current` and `best` receives a tour, row 1 its cuts, row 2 its days, row 3 any kinds and row 4 its rounds.
    `best` is written only when a feasible state beats the state's record.
    """
    done, since_saved = 0, state.held
    while done < iterations and not (halt[0] and done):
        done, since_saved = done + 1, since_saved + 1
        _iterate(state)
        rules.recount(state)
        _steer_penalties(state)
        is_due = since_saved * MOVES.saves_a_sweep >= state.held or done == iterations or halt[0] != 0
        if is_due and _is_record(state):
            state.best_price, state.best_cost = _price(state), state.totals.cost
            state.best_routes, since_saved = state.totals.routes, 0
            _write(state, best)
    _write(state, current)
    return done


@inner
def _iterate(state: State) -> None:
    """Try each kind of move around one task. The focus sweeps along the routes, to keep its records in the cache."""
    state.focus = (state.focus + 1) % state.held
    centre = state.members[state.focus]
    ruin_and_recreate(state, centre)
    reshape(state, centre)
    refit(state, centre)
    width = min(MOVES.rewire_starts, state.neighbours)
    for _ in range(MOVES.rewires if width else 0):
        task = widen(state.beside[centre, below(state.rng, width)])
        rewire(state, centre if state.nodes[task].trip == NONE else task)


@inline
def _steer_penalties(state: State) -> None:
    """Nudge each penalty so that its rule holds in a set share of states."""
    totals = state.totals
    up = 1 + state.steering * MOVES.feasible_share
    down = 1 - state.steering * (1 - MOVES.feasible_share) * state.easing
    for_load = max(state.load_penalty * (up if totals.overload else down), MOVES.least_load_penalty)
    for_time = max(state.time_penalty * (up if totals.overtime else down), MOVES.least_time_penalty)
    state.load_penalty = min(for_load, state.most_load_penalty)
    state.time_penalty = min(for_time, state.most_time_penalty)


@inline
def _is_record(state: State) -> bool:
    totals = state.totals
    if totals.overload or totals.overtime or (state.floor and totals.routes < state.most_routes):
        return False
    if state.fleet_first and totals.routes != state.best_routes:
        return totals.routes < state.best_routes
    return _price(state) < state.best_price


@inline
def _price(state: State) -> int:
    return state.totals.cost + int(state.shape_penalty + state.unevenness + state.routes_penalty)


@inner
def _write(state: State, solution: Ints) -> None:
    position, has_labels = 0, state.has_labels
    for first in range(state.trips_used):
        trip = first if state.trips[first].route != NONE and state.trips[first].prev == NONE else NONE
        while trip != NONE:
            node, route = state.nodes[head_of(state, trip)].next, state.trips[trip].route
            while is_task(state, node):
                solution[0, position], solution[1, position] = state.nodes[node].directed, GO_ON
                if has_labels:
                    solution[2, position] = day_of(state, route)
                    solution[4, position] = state.territories[route].current
                _write_kind(state, solution, position, route)
                node, position = state.nodes[node].next, position + 1
            trip = state.trips[trip].next
            solution[1, position - 1] = GO_HOME if trip == NONE else UNLOAD


def _write_own_kind(state: FleetState, solution: Ints, position: int, route: int) -> None:
    solution[3, position] = state.evaluations[route].kind


@for_fleet(_write_own_kind)
def _write_kind(state: State, solution: Ints, position: int, route: int) -> None:
    pass
