"""Filling the tables of a network, or of some of its tasks."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
from numpy.typing import NDArray

from carptif.graph.hubs import estimate_costs
from carptif.graph.network import Network
from carptif.graph.shortest_paths import EVERYWHERE, Tree, fill_costs
from carptif.graph.tables import NEAR, NONE, UNREACHABLE, Tables, fill_best_facility, fill_near
from carptif.jit import Ints
from carptif.model.errors import InputError

ROWS_AT_ONCE = 128  # few enough for Ctrl-C to be heard


def directed_tasks(tasks: Ints) -> Ints:
    return (2 * tasks[:, None] + np.arange(2)).ravel()


def table_bytes(network: Network, tasks: Ints) -> int:
    directed = directed_tasks(tasks)
    entry_bytes = 4 + (len(network.site_entry) > 2)
    return len(np.unique(network.exit[directed])) * len(np.unique(network.entry[directed])) * entry_bytes


def build_tables(network: Network, tasks: Ints, workers: int, *, exact: bool = True) -> Tables:
    """The tables for some of a problem's tasks, which they number from 0 in the order given.

    Unless `exact`, long deadheads are estimated from above.
    """
    needed, memory = table_bytes(network, tasks), psutil.virtual_memory().total
    if needed > memory / 2:
        raise InputError(
            f"{network.name}: one table for {len(tasks):,} tasks takes {needed / 1e9:.1f} GB, over half "
            f"of this machine's {memory / 1e9:.1f} GB. Plan a smaller area, or let solve() cut it into districts."
        )
    directed, sites = directed_tasks(tasks), len(network.site_entry)
    exits, row = _number_vertices(network, network.exit[directed])
    entries, column = _number_vertices(network, network.entry[directed])
    deadhead = _deadhead_table(network, exits, entries, workers, exact=exact)
    best_facility = np.zeros(deadhead.shape if sites > 2 else (0, 0), np.uint8)
    fill_best_facility(deadhead, sites - 1, best_facility, np.zeros(deadhead.shape[1], np.int64))
    two_way = np.repeat(column[1::2] != NONE, 2)
    tables = Tables(
        deadhead=deadhead,
        best_facility=best_facility,
        entry=column,
        exit=row,
        inverse=np.where(two_way, np.arange(len(directed)) ^ 1, NONE),
        service=network.service[tasks],
        demand=network.demand[tasks],
        alone=network.alone(directed),
        near=np.zeros((len(directed), max(0, min(NEAR, len(tasks) - 1))), np.int32),
        facilities=sites - 1,
        capacity=network.capacity,
        unload=network.unload,
        shift=network.shift,
        penalty=network.time.penalty,
        multi_trip=network.edges is not None,
    )
    fill_near(tables, np.zeros(NEAR, np.int64))
    return tables


def whole_tables(network: Network, workers: int, earlier: tuple[Network, Tables] | None = None) -> Tables:
    """The tables for all tasks, on the shortest paths of an `earlier` network if those are the same."""
    if earlier is None or not network.has_same_paths(earlier[0]):
        return build_tables(network, np.arange(len(network.service)), workers)
    return earlier[1]._replace(
        service=network.service,
        demand=network.demand,
        capacity=network.capacity,
        unload=network.unload,
        shift=network.shift,
    )


def _number_vertices(network: Network, vertices: Ints) -> tuple[Ints, Ints]:
    """The distinct vertices, and each given one's row or column, which follow those of the sites."""
    distinct = network.nearness_order(np.unique(vertices[vertices != NONE]))
    number = np.full(vertices.max(initial=0) + 2, NONE)
    number[distinct] = len(network.site_entry) + np.arange(len(distinct))
    return distinct, number[vertices]


def _deadhead_table(
    network: Network, exits: Ints, entries: Ints, workers: int, *, exact: bool
) -> NDArray[np.int32]:
    sites = len(network.site_entry)
    table = np.full((sites + len(exits) + 1, sites + len(entries) + 1), UNREACHABLE, np.int32)
    table[:sites, :-1] = network.from_site[:, np.concatenate([network.site_entry, entries])]
    table[sites:-1, :sites] = network.to_site[:, exits].T
    if network.edges is None:
        table[sites:-1, sites:-1] = network.distances[np.ix_(exits, entries)]
        return table
    if not exact:
        estimate_costs(network, exits, entries, table[sites:], sites)
        return table
    edges = network.edges

    def fill(start: int) -> None:
        rows = slice(start, start + ROWS_AT_ONCE)
        fill_costs(edges, Tree.over(edges), exits[rows], entries, table[sites:][rows], sites, EVERYWHERE)

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(fill, range(0, len(exits), ROWS_AT_ONCE)))
    return table
