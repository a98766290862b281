"""Filling the tables of a problem, or of some of its tasks."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
from numpy.typing import NDArray

from carptif.graph.network import Network
from carptif.graph.paths.many_paths import fill_table
from carptif.graph.paths.shortest_paths import Tree, fill_costs_and_lengths
from carptif.graph.units import NONE, UNREACHABLE
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.errors import InputError
from carptif.tables.fleet_tables import FleetTables, fill_gaps, pays_by_the_km
from carptif.tables.tables import NEAR, Tables, fill_best_facility, fill_near
from carptif.timetable.fleet import Fleet
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.stops import on_day

ROWS_AT_ONCE = 128  # few enough for Ctrl-C to be heard


def directed_tasks(tasks: Ints) -> Ints:
    return (2 * tasks[:, None] + np.arange(2)).ravel()


def table_bytes(data: ProblemData, tasks: Ints) -> int:
    directed, fleet = directed_tasks(tasks), data.fleet
    entry_bytes = 5 if len(data.site_entry) > 2 else 4  # with several facilities, a byte names the best
    if fleet is not None:
        has_lengths = pays_by_the_km(fleet) and data.edges is not None
        entry_bytes = len(fleet.networks) * (8 if has_lengths else 4)
    return len(np.unique(data.exit[directed])) * len(np.unique(data.entry[directed])) * entry_bytes


def build_tables(data: ProblemData, tasks: Ints, workers: int, *, measured: bool = True) -> Tables:
    """The tables for some of a problem's tasks, which they number from 0 in the order given.

    Where trucks pay by the km, lengths are `measured`, or else taken to go with the costs, which is far quicker.
    """
    needed, memory = table_bytes(data, tasks), psutil.virtual_memory().total
    if needed > memory / 2:
        raise InputError(
            f"{data.name}: one table for {len(tasks):,} tasks takes {needed / 1e9:.1f} GB, over half "
            f"of this machine's {memory / 1e9:.1f} GB. Plan a smaller area, or let solve() cut it into districts."
        )
    directed, facilities, fleet = directed_tasks(tasks), data.facilities.stop - 1, None
    exits, row = _number_vertices(data, data.exit[directed])
    entries, column = _number_vertices(data, data.entry[directed])
    if data.fleet is None:
        deadhead = _deadhead_table(data, exits, entries, workers)
    else:
        fleet = _fleet_tables(data.fleet, tasks, row, column, workers, measured=measured)
        deadhead = fleet.deadheads[0]
    best_facility = np.zeros(deadhead.shape if facilities > 1 and fleet is None else (0, 0), np.uint8)
    fill_best_facility(deadhead, facilities, best_facility, np.zeros(deadhead.shape[1], np.int64))
    tables = Tables(
        deadhead=deadhead,
        best_facility=best_facility,
        entry=column,
        exit=row,
        inverse=_inverse(column),
        service=data.service[tasks],
        demand=data.demand[tasks],
        alone=data.alone(directed),
        near=np.zeros((0, 0), np.int32),
        facilities=facilities,
        capacity=data.capacity,
        unload=data.unload,
        shift=data.shift,
        penalty=data.time.penalty,
        multi_trip=data.multi_trip,
        fleet=fleet,
        week=data.week.part(tasks) if data.week else None,
    )
    return _with_near(tables, workers)


def day_tables(tables: Tables, tasks: Ints, day: int) -> Tables:
    """Some of a week's visits as a problem of their own, under that day's rules. They share the deadheads."""
    assert tables.week is not None
    directed, fleet = directed_tasks(tasks), tables.fleet
    if fleet is not None:
        counts = fleet.counts if tables.week.counts is None else tables.week.counts[day]
        fleet = replace(
            fleet, rules=fleet.rules.on(day), counts=counts, stops=on_day(in_bulk(fleet.stops)[tasks], day)
        )
    own = tables._replace(
        entry=tables.entry[directed],
        exit=tables.exit[directed],
        inverse=_inverse(tables.entry[directed]),
        service=tables.service[tasks],
        demand=tables.demand[tasks],
        alone=tables.alone[directed],
        shift=int(tables.week.lengths[day]),
        fleet=fleet,
        week=None,
    )
    return _with_near(own, 1)


def _inverse(column: Ints) -> Ints:
    return np.where(np.repeat(column[1::2] != NONE, 2), np.arange(len(column)) ^ 1, NONE)


def _with_near(tables: Tables, workers: int) -> Tables:
    count = len(tables.service)
    tables = tables._replace(near=np.zeros((2 * count, max(0, min(NEAR, count - 1))), np.int32))

    def fill(start: int) -> None:
        fill_near(tables.plain(), start, start + ROWS_AT_ONCE, np.zeros(NEAR, np.int64))

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(fill, range(0, 2 * count, ROWS_AT_ONCE)))
    return tables


def whole_tables(
    data: ProblemData, workers: int, earlier: tuple[ProblemData, Tables] | None = None
) -> Tables:
    """The tables for all tasks, on the shortest paths of an `earlier` problem if those are the same."""
    if earlier and earlier[0] is data:
        return earlier[1]
    if earlier is None or not data.has_same_paths(earlier[0]):
        return build_tables(data, np.arange(len(data.service)), workers)
    return earlier[1]._replace(
        service=data.service,
        demand=data.demand,
        capacity=data.capacity,
        unload=data.unload,
        shift=data.shift,
        week=data.week,
    )


def _number_vertices(data: ProblemData, vertices: Ints) -> tuple[Ints, Ints]:
    """The distinct vertices, and each given one's row or column, which follow those of the sites."""
    distinct = data.nearness_order(np.unique(vertices[vertices != NONE]))
    number = np.full(vertices.max(initial=0) + 2, NONE)
    number[distinct] = len(data.site_entry) + np.arange(len(distinct))
    return distinct, number[vertices]


def _fleet_tables(
    fleet: Fleet, tasks: Ints, row: Ints, column: Ints, workers: int, *, measured: bool
) -> FleetTables:
    directed, deadheads, lengths = directed_tasks(tasks), [], []
    is_measured = pays_by_the_km(fleet) and measured and fleet.networks[0].edges is not None
    for network in fleet.networks:
        exits, entries = _in_order(network.exit[directed], row), _in_order(network.entry[directed], column)
        if is_measured:
            costs, centimetres = _measured_tables(network, exits, entries, workers)
        else:
            costs = centimetres = _deadhead_table(network, exits, entries, workers)
        deadheads.append(costs)
        if pays_by_the_km(fleet):
            lengths.append(centimetres)
    stops, metre = in_bulk(fleet.stops)[tasks], 0.01 if is_measured else fleet.mean_speed
    tables = FleetTables(fleet, fleet.each("trucks"), stops, deadheads, lengths, metre)
    fill_gaps(tables, row, column)
    return tables


def _in_order(vertices: Ints, lines: Ints) -> Ints:
    """The vertex of each row or column, given those of the directed tasks."""
    exists = lines != NONE
    return vertices[exists][np.unique(lines[exists], return_index=True)[1]]


def _measured_tables(network: Network, exits: Ints, entries: Ints, workers: int) -> NDArray[np.int32]:
    assert network.edges is not None
    edges, lengths = network.edges, network.centimetres
    exits, entries = np.append(network.site_exit, exits), np.append(network.site_entry, entries)
    tables = np.full((2, len(exits) + 1, len(entries) + 1), UNREACHABLE, np.int32)

    def fill(start: int) -> None:
        rows, tree = slice(start, start + ROWS_AT_ONCE), Tree.over(edges)
        fill_costs_and_lengths(edges, tree, lengths, exits[rows], entries, tables[:, rows], tree.cost.copy())

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(fill, range(0, len(exits), ROWS_AT_ONCE)))
    return tables


def _deadhead_table(network: Network, exits: Ints, entries: Ints, workers: int) -> NDArray[np.int32]:
    sites = len(network.site_entry)
    table = np.empty((sites + len(exits) + 1, sites + len(entries) + 1), np.int32)
    with ThreadPoolExecutor(workers) as pool:  # getting fresh pages can take longer than the paths
        pool.map(lambda rows: rows.fill(UNREACHABLE), np.array_split(table, workers))
        hierarchy = None if network.edges is None else network.hierarchy
    table[:sites, :-1] = network.from_site[:, np.concatenate([network.site_entry, entries])]
    table[sites:-1, :sites] = network.to_site[:, exits].T
    if hierarchy is None:
        table[sites:-1, sites:-1] = network.distances[np.ix_(exits, entries)]
    else:
        fill_table(hierarchy, exits, entries, table, sites, workers)
    return table
