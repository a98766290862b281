"""Building a search state from the tables, and loading a solution into it."""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from carptif.graph.solution import GO_HOME, Solution
from carptif.graph.units import NO_LIMIT, NONE, worked
from carptif.jit import Ints
from carptif.jit.records import in_bulk, new_record
from carptif.model.simulation import Variation
from carptif.solvers.objective.compactness import Caution, Compactness
from carptif.solvers.objective.order import NaturalOrder
from carptif.solvers.params.moves import LATENESS, MOVES, ORDER
from carptif.solvers.rng import Rng
from carptif.solvers.search.fleet_state import FleetState
from carptif.solvers.search.kernels import load
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.state import MOST_REMOVED, State
from carptif.tables.fleet_tables import FleetTables
from carptif.tables.tables import Tables


def new_state(tables: Tables, beside: NDArray[np.int32], rng: Rng) -> State:
    """A state with no routes. It points into `tables`, which the caller must keep alive."""
    state = new_record(State) if tables.fleet is None else _with_fleet(tables, tables.fleet)
    state.tasks = count = len(tables.service)
    state.day = tables.shift
    state.table = tables.deadhead.ctypes.data
    state.no_exit, state.columns = len(tables.deadhead) - 1, tables.deadhead.shape[1]
    state.facilities, state.unload, state.capacity = tables.facilities, tables.unload, tables.capacity
    state.multi_trip, state.penalty, state.rng = tables.multi_trip, tables.penalty, rng

    state.most_load_penalty, state.most_time_penalty = 1e12, 1e9

    state.neighbours = width = beside.shape[1]
    state.near[: 2 * count, :width] = tables.near[:, :width]
    state.beside[:count, :width] = beside

    trips = count + MOST_REMOVED
    in_bulk(state.trips)["number"][:trips] = in_bulk(state.routes)["number"][:trips] = np.arange(trips)
    _fill_nodes(state, tables, count + 2 * trips)
    return state


def _with_fleet(tables: Tables, fleet: FleetTables) -> FleetState:
    state, rules = new_record(FleetState), fleet.rules
    state.kind_count, state.misfit = len(fleet.counts), rules.misfit
    state.total_demand, state.metre = tables.demand.sum(), fleet.metre if fleet.lengths else 0.0
    in_bulk(state.kinds)[: state.kind_count] = rules.kinds
    in_bulk(state.stops)[: len(tables.service)] = fleet.stops
    for addresses, arrays in (state.deadheads, fleet.deadheads), (state.lengths, fleet.lengths):
        in_bulk(addresses)[: len(arrays)] = [table.ctypes.data for table in arrays]
    rules.prepare(state.timetable)
    if rules.margin:
        state.may_be_late = LATENESS.safety * rules.margin.late
        _add_variation(state, tables, rules.margin.variation)
    return state


def load_solution(state: State, solution: Solution, spare: Ints | None) -> None:
    """Make the state hold these routes. With a fleet, each day may take so many `spare` trucks of each kind."""
    state.has_labels = solution.days is not None or solution.rounds is not None
    if solution.days is not None:
        in_bulk(state.territories)["day"][: solution.routes] = solution.route_days
    if solution.rounds is not None:
        rounds = in_bulk(state.territories)["current"][: state.tasks + MOST_REMOVED]
        rounds[:], rounds[: solution.routes] = NONE, solution.rounds[solution.cuts == GO_HOME]
    if spare is not None:
        own, count = cast(FleetState, state), state.tasks + MOST_REMOVED
        in_bulk(own.evaluations)[:count] = in_bulk(own.has_segments)[:count] = 0
        evaluations = in_bulk(own.evaluations)[:count]
        evaluations["number"], evaluations["kind"], evaluations["limit"] = np.arange(count), NONE, NO_LIMIT
        evaluations["kind"][: solution.routes] = solution.trucks
        own.spare[: len(spare), : own.kind_count] = spare
    load(state, solution.tour, solution.cuts)


def spare_trucks(tables: Tables, solution: Solution, counts: Ints | None = None) -> Ints | None:
    """How many trucks of each kind are unused on each day, out of `counts`, by default the fleet's."""
    if tables.fleet is None:
        return None
    if counts is None:
        by_day = tables.week.counts if tables.week else None
        counts = tables.fleet.counts if by_day is None else by_day
    return np.maximum(0, counts - solution.trucks_by_day(tables.days, len(tables.fleet.counts)))


def add_caution(state: State, tables: Tables, caution: Caution) -> None:
    """Put a price on late days, after `add_territories`."""
    state.caution = caution.weight
    _add_variation(state, tables, caution.variation)


def _add_variation(state: State, tables: Tables, variation: Variation) -> None:
    state.weight_spread, state.pace_spread = max(variation.weight, 1e-9), variation.pace
    sites, table = np.arange(1, tables.facilities + 1), tables.deadhead
    legs = table[tables.exit[::2, None], sites].astype(np.int64) + table[sites, tables.entry[::2, None]]
    unloads = in_bulk(tables.fleet.rules.facilities)["duration"][1:] if tables.fleet else tables.unload
    in_bulk(state.tipping)[: len(legs)] = (worked(legs, tables.penalty) + unloads).min(axis=1)


def add_territories(state: State, compactness: Compactness) -> None:
    state.has_territories, state.priced_route = True, NONE
    weights = compactness.adjacency.sum()
    state.gain_bound = MOVES.shape_gain_bound * (1 + compactness.day_border) * weights / state.tasks
    places, matrix = in_bulk(state.places)[: state.tasks], compactness.adjacency
    adjacency = in_bulk(state.adjacency)[: matrix.nnz]
    (places["x"], places["y"]), places["mass"] = compactness.places.T, compactness.mass
    places["first_adjacent"], places["last_adjacent"] = matrix.indptr[:-1], matrix.indptr[1:]
    adjacency["other"], adjacency["weight"] = matrix.indices, matrix.data
    if compactness.order is not None:
        _add_order(state, compactness.order)
    if compactness.baseline is not None:
        baseline, state.has_baseline = in_bulk(state.baseline)[: state.tasks], True
        baseline["current"], baseline["day"], baseline["weight"], state.change_price = compactness.baseline


def _add_order(state: State, order: NaturalOrder) -> None:
    state.has_order, state.second, state.order_gain = True, order.second, ORDER.gain_bound * order.second
    timings, near = in_bulk(state.timings)[: state.tasks], order.near
    timings["street"], timings["first_near"], timings["last_near"] = (
        order.street,
        near.indptr[:-1],
        near.indptr[1:],
    )
    in_bulk(state.near_tasks)[: near.nnz] = near.indices


def add_week(state: State, tables: Tables, compactness: Compactness, time: int) -> None:
    """Add visits and patterns, after `add_territories`. What of `time` is not service is shared by stops and loads."""
    week, demand = tables.week, tables.demand + 1e-9
    assert week is not None
    driving = max(0, time - tables.service.sum())
    work = tables.service + driving * (1 / state.tasks + demand / demand.sum()) / 2
    state.days, state.day_border = week.days, compactness.day_border
    state.evens_days, state.day_doubling = compactness.shares is not None, compactness.day_doubling
    visits, order = in_bulk(state.visits)[: state.tasks], np.argsort(week.group, kind="stable")
    bits = [(1 << patterns).sum(axis=1) for patterns in week.patterns]
    counts = np.array(list(map(len, bits)))
    in_bulk(state.patterns)[: counts.sum()] = np.concatenate(bits)
    is_whole = np.bincount(week.group)[week.group] == week.size
    visits["first_pattern"] = (np.cumsum(counts) - counts)[week.pattern_set]
    visits["patterns"] = counts[week.pattern_set] * is_whole
    visits["days"] = np.array([np.bitwise_or.reduce(one) for one in bits])[week.pattern_set]
    visits["is_bound"], visits["rank"], visits["work"] = week.size > 1, week.rank, work
    groups = week.group[order]
    is_last = np.diff(groups, append=-1) != 0
    firsts = order[np.searchsorted(groups, groups)]
    visits["next_in_group"][order] = np.where(is_last, firsts, np.roll(order, -1))


def share_week(state: State, solution: Solution, limits: Limits) -> None:
    """Set each day's cap on routes and its share of time for this solution, before `load_solution`."""
    assert limits.room is not None
    days = in_bulk(state.week)[: state.days]
    days["most_routes"] = np.bincount(solution.route_days, minlength=state.days) + limits.room
    days["share"] = 0 if limits.shares is None else limits.shares
    in_bulk(state.visits)["day"][: state.tasks] = limits.days


def _fill_nodes(state: State, tables: Tables, count: int) -> None:
    """Fill the nodes. A missing direction, and the back of a trip's end, take the table's last row and column."""
    rows, columns = tables.deadhead.shape
    nodes = in_bulk(state.nodes)[:count]
    nodes["directed"] = 2 * np.arange(count)
    nodes["back_entry"], nodes["back_exit"] = columns - 1, rows - 1
    tasks = nodes[: state.tasks]
    tasks["service"], tasks["demand"] = tables.service, tables.demand
    tasks["entry"], tasks["back_entry"] = tables.entry.reshape(-1, 2).T % columns
    tasks["exit"], tasks["back_exit"] = tables.exit.reshape(-1, 2).T % rows
