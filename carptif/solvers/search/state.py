"""The search's state: routes of trips of tasks, as doubly linked lists.

It is one NumPy record of fixed size, so compiled code passes it as a single pointer and finds each
field at a constant offset. A tuple of arrays would be copied at every call, and is slower to
compile. Pages that are never touched take no memory.

Nodes 0 to n - 1 are the tasks. Trip k runs from node ``n + 2k``, where it leaves a site, to node
``n + 2k + 1``, where it unloads.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from carptif.graph.tables import NEAR, NONE, Tables
from carptif.jit import inline, int32_at
from carptif.solvers.chance import Stream

State = Any
STALE = -1
MOST_TASKS = 30_000
MOST_REMOVED = 64
MOST_TRIPS = MOST_TASKS + MOST_REMOVED
JOURNAL = 64 * MOST_REMOVED


def _integers(names: str) -> list[tuple[str, type]]:
    return [(name, np.int64) for name in names.split()]


NODE = np.dtype(
    [
        *_integers("next prev trip directed"),  # `trip` is NONE while the task is out of the plan
        *_integers("entry exit back_entry back_exit"),  # as serviced now, and if turned round
        *_integers("service demand"),  # at a trip's end, `service` is the unload and any way home
        *_integers("gap back_gap"),  # the deadhead to `next`, and from it with both turned round
        # Sums along the trip, valid unless it is stale: position, load after this node, cost before
        # it, and what the gaps before it would cost more if reversed.
        *_integers("rank load clock skew"),
    ]
)
TRIP = np.dtype(_integers("number route next prev cost load size stale"))
ROUTE = np.dtype(_integers("number first cost next_free"))
TOTALS = np.dtype(
    [*_integers("cost overload overtime routes free_trip free_route"), ("fullness", np.float64)]
)
STATE = np.dtype(
    [
        # The problem. `table` is the address of the deadhead table, whose last row is `no_exit`.
        *_integers("tasks table columns no_exit facilities unload capacity multi_trip neighbours"),
        # The run. A route that costs less than `floor` counts as overtime too.
        *_integers("cap shift floor easing fleet_first best_cost best_routes"),
        *(
            (name, np.float64)
            for name in ("temperature", "load_penalty", "time_penalty", "steering", "packing")
        ),
        ("stream", np.uint64, 16),
        # The routes. `members` are the `size` tasks in them, in an order that keeps near ones together.
        *_integers("size focus trips_used"),
        ("totals", TOTALS),
        ("members", np.int64, MOST_TASKS),
        ("nodes", NODE, MOST_TASKS + 2 * MOST_TRIPS),
        ("trips", TRIP, MOST_TRIPS),
        ("routes", ROUTE, MOST_TRIPS),
        # The move under way, and its journal.
        ("removed", np.int64, MOST_REMOVED),
        ("keys", np.int64, MOST_REMOVED),
        *_integers("saved_nodes saved_trips saved_routes"),
        ("old_totals", TOTALS),
        ("old_nodes", NODE, JOURNAL),
        ("old_trips", TRIP, JOURNAL),
        ("old_routes", ROUTE, JOURNAL),
        # `Tables.near`, and for each task the nearest others either way round.
        ("near", np.int32, (2 * MOST_TASKS, NEAR)),
        ("beside", np.int32, (MOST_TASKS, NEAR)),
    ]
)


def new_state(tables: Tables, beside: NDArray[np.int32], stream: Stream) -> State:
    """A state with no routes yet. It points into `tables`, which the caller must keep alive."""
    state: State = np.zeros(1, STATE).view(np.recarray)[0]
    count, (rows, columns) = len(tables.service), tables.deadhead.shape
    state.tasks, state.table, state.columns, state.no_exit = (
        count,
        tables.deadhead.ctypes.data,
        columns,
        rows - 1,
    )
    state.facilities, state.unload, state.capacity = tables.facilities, tables.unload, tables.capacity
    state.multi_trip, state.neighbours, state.stream = tables.multi_trip, beside.shape[1], stream
    state.near[: 2 * count, : state.neighbours], state.beside[:count, : state.neighbours] = (
        tables.near,
        beside,
    )

    trips = count + MOST_REMOVED
    state.trips["number"][:trips] = state.routes["number"][:trips] = np.arange(trips)
    nodes = state.nodes[: count + 2 * trips]
    nodes["directed"], nodes["back_entry"], nodes["back_exit"] = (
        2 * np.arange(len(nodes)),
        columns - 1,
        rows - 1,
    )
    nodes["service"][:count], nodes["demand"][:count] = tables.service, tables.demand
    nodes["entry"][:count], nodes["back_entry"][:count] = tables.entry.reshape(-1, 2).T % columns
    nodes["exit"][:count], nodes["back_exit"][:count] = tables.exit.reshape(-1, 2).T % rows
    return state


def tasks_beside(tables: Tables) -> NDArray[np.int32]:
    """For each task, the nearest others, whichever comes first and whichever way either is serviced."""
    count, width = len(tables.service), tables.near.shape[1]
    directed = np.flatnonzero(tables.exit != NONE)
    costs = np.tile(
        tables.deadhead[tables.exit[directed, None], tables.entry[tables.near[directed]]].ravel(), 2
    )
    sources, targets = np.repeat(directed // 2, width), tables.near[directed].ravel() // 2
    pairs = np.concatenate([sources * count + targets, targets * count + sources])
    pairs = pairs[np.argsort(pairs // count << 32 | costs, kind="stable")]
    pairs = pairs[np.sort(np.unique(pairs, return_index=True)[1])]
    firsts = np.searchsorted(pairs // count, np.arange(count))
    return (pairs[firsts[:, None] + np.arange(width)] % count).astype(np.int32)


@inline
def deadhead(state: State, row: int, column: int) -> int:
    return int32_at(state.table, row * state.columns + column)


@inline
def best_facility(state: State, row: int, column: int) -> int:
    """Φ*, from the facilities' own rows and columns: they are in the cache, and its table would not be."""
    best, least = 1, deadhead(state, row, 1) + deadhead(state, 1, column)
    for facility in range(2, state.facilities + 1):
        cost = deadhead(state, row, facility) + deadhead(state, facility, column)
        if cost < least:
            best, least = facility, cost
    return best


@inline
def unloading(state: State, row: int, column: int) -> int:
    """μ*."""
    facility = best_facility(state, row, column)
    return deadhead(state, row, facility) + state.unload + deadhead(state, facility, column)


@inline
def head_of(state: State, trip: int) -> int:
    return state.tasks + 2 * trip


@inline
def tail_of(state: State, trip: int) -> int:
    return state.tasks + 2 * trip + 1


@inline
def is_task(state: State, node: int) -> bool:
    return node < state.tasks
