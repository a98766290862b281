"""The linear program before any cuts: trucks flow through the network, and loads flow to the facilities.

A drive along an arc carries from nothing to a whole load, which is half a load give or take a half. The half that
all drives carry is kept at every node, like the trucks. So only the rest needs rows: its *spare* flow.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array

from carptif.jit import Floats, Ints
from carptif.solvers.bound.relaxed import Relaxed
from carptif.solvers.bound.ways import Ways, ways_home, ways_of


class Flows(NamedTuple):
    """Least `costs @ x`, with `low <= x <= high` and `least <= matrix @ x <= most`.

    The sites are one more node, the last, and each site has a link to it after the streets'. `ends` has them all.
    `driven @ x` is how often each link is deadheaded, and `carried @ x` the spare flow from its tail to its head.
    `routes_row` counts the routes. For `shifts.py`, `clocks @ x` is the spare time along each link, and
    `at_sites @ x` what each node can take of that.
    """

    costs: Floats
    low: Floats
    high: Floats
    matrix: csr_array
    least: Floats
    most: Floats
    ends: Ints
    driven: csr_array
    carried: csr_array
    routes_row: int
    clocks: csr_array
    at_sites: csr_array


class _Builder:
    """Numbers blocks of rows and columns, and gathers the entries between them."""

    def __init__(self) -> None:
        self.columns, self.rows = np.zeros((3, 0)), np.zeros((2, 0))
        self.entries: dict[str, list[Floats]] = defaultdict(list)

    def add_rows(self, count: int, least: ArrayLike = 0, most: ArrayLike = 0) -> Ints:
        self.rows = np.hstack([self.rows, np.broadcast_arrays(least, most, np.zeros(count))[:2]])
        return np.arange(count) + self.rows.shape[1] - count

    def add_columns(self, costs: Floats, low: ArrayLike = 0, high: ArrayLike = np.inf) -> Ints:
        self.columns = np.hstack([self.columns, np.broadcast_arrays(costs, low, high)])
        return np.arange(len(costs)) + self.columns.shape[1] - len(costs)

    def put(self, rows: ArrayLike, columns: Ints, values: ArrayLike = 1, into: str = "matrix") -> None:
        self.entries[into].append(np.array(np.broadcast_arrays(rows, columns, values), float))

    def flow(self, columns: Ints, sources: ArrayLike, targets: ArrayLike, amount: ArrayLike = 1) -> None:
        self.put(sources, columns, np.negative(amount))
        self.put(targets, columns, amount)

    def sparse(self, name: str, rows: int) -> csr_array:
        row, column, value = np.hstack(self.entries[name])
        shape = rows, self.columns.shape[1]
        matrix = coo_array((value, (row.astype(int), column.astype(int))), shape).tocsr()
        matrix.eliminate_zeros()
        return matrix


def flows_of(relaxed: Relaxed) -> Flows:
    build, ways, links = _Builder(), ways_of(relaxed), len(relaxed.ends)
    site_links = np.column_stack([relaxed.sites, np.full(len(relaxed.sites), relaxed.nodes)])
    ends = np.vstack([relaxed.ends, site_links])
    build.add_rows(ways.size)  # trucks are kept at each vertex
    _add_drives(build, relaxed, ways)
    _add_services(build, relaxed, ways)
    routes_row = _add_sites(build, relaxed, ways)
    clocked = np.arange(links if relaxed.has_far_facility else 0)
    spare_time = build.add_columns(np.zeros(len(clocked)), -relaxed.most_drives, relaxed.most_drives)
    build.put(clocked, spare_time, into="clocks")
    carried = build.sparse("carried", len(ends))
    _add_loads(build, relaxed, ends, carried)
    (costs, low, high), (least, most) = build.columns, build.rows
    return Flows(
        costs=costs,
        low=low,
        high=high,
        matrix=build.sparse("matrix", len(least)),
        least=least,
        most=most,
        ends=ends,
        driven=build.sparse("driven", len(ends)),
        carried=carried,
        routes_row=routes_row,
        clocks=build.sparse("clocks", links),
        at_sites=build.sparse("at sites", relaxed.nodes),
    )


def _add_drives(build: _Builder, relaxed: Relaxed, ways: Ways) -> None:
    """Add the deadheads' columns. A deadhead is full or empty, or any mix of the two."""
    link, backward, cost = relaxed.arcs
    for spare in 0.5, -0.5:
        columns = build.add_columns(cost)
        build.flow(columns, ways.starts, ways.finishes)
        build.put(link, columns, into="driven")
        build.put(link, columns, spare * (1 - 2 * backward), into="carried")
    build.flow(build.add_columns(ways.step_costs), ways.sources, ways.targets)


def _add_services(build: _Builder, relaxed: Relaxed, ways: Ways) -> None:
    """Add the services. A two-way link is serviced forward, less the passes that are turned round."""
    link, backward, _ = relaxed.arcs
    passes = relaxed.fixed + relaxed.either[link] * (1 - backward)
    build.rows += np.bincount(ways.starts, passes, ways.size) - np.bincount(ways.finishes, passes, ways.size)
    there, back = (np.flatnonzero((relaxed.either[link] > 0) & (backward == way)) for way in (0, 1))
    turned = build.add_columns(np.zeros(len(there)), 0, relaxed.either[link[there]])
    build.flow(turned, ways.finishes[there], ways.starts[there])
    build.flow(turned, ways.starts[back], ways.finishes[back])
    serviced = np.flatnonzero(relaxed.passes)
    room = np.maximum(0, relaxed.passes - relaxed.link_loads)[serviced] / 2
    build.put(serviced, build.add_columns(np.zeros(len(serviced)), -room, room), into="carried")


def _add_sites(build: _Builder, relaxed: Relaxed, ways: Ways) -> int:
    """Add setting off from a depot, unloading, and going on or home. Returns the row that counts the routes."""
    depots, facilities = np.split(np.arange(len(relaxed.sites)), [len(relaxed.depots)])
    parked, routes_row = build.add_rows(len(relaxed.sites)), build.add_rows(1, relaxed.routes, np.inf)
    setting_off = build.add_columns(np.full(len(depots), relaxed.per_route))
    build.flow(setting_off, parked[depots], ways.leaving[depots])
    build.put(routes_row, setting_off)
    unloading = build.add_columns(relaxed.unloads)
    build.flow(unloading, ways.arriving[facilities], parked[facilities])
    build.put(build.add_rows(1, relaxed.trips, np.inf), unloading)
    going_on = build.add_columns(np.zeros(len(facilities)), 0, np.inf if relaxed.multi_trip else 0)
    build.flow(going_on, parked[facilities], ways.leaving[facilities])
    home = ways_home(relaxed, ways)
    left, reached = np.nonzero(np.isfinite(home))
    going_home = build.add_columns(home[left, reached])
    build.flow(going_home, parked[facilities[left]], parked[depots[reached]])
    for sites, columns in (depots, setting_off), (facilities, unloading), (facilities, going_on):
        build.put(len(relaxed.ends) + sites, columns, into="driven")
        build.put(len(relaxed.ends) + sites, columns, 0.5, into="carried")
    build.put(relaxed.depots, setting_off, 0.5, into="at sites")
    build.put(relaxed.facilities, unloading, -relaxed.unloads / relaxed.shift, into="at sites")
    time_left = 0.5 - home[left, reached] / relaxed.shift
    build.put(relaxed.facilities[left], going_home, time_left, into="at sites")
    return int(routes_row[0])


def _add_loads(build: _Builder, relaxed: Relaxed, ends: Ints, carried: csr_array) -> None:
    """Add the rows that carry loads off. Half of a link's arises at each end; a site may take more than comes."""
    halves = np.bincount(relaxed.ends.ravel(), np.repeat(relaxed.link_loads / 2, 2), relaxed.nodes)
    arising = relaxed.node_loads + halves
    is_site = np.isin(np.arange(relaxed.nodes), relaxed.sites)
    nodes = build.add_rows(relaxed.nodes, arising, np.where(is_site, np.inf, arising))
    entries = carried.tocoo()
    is_street = entries.row < len(relaxed.ends)
    build.put(nodes[ends[entries.row, 0]], entries.col, entries.data)
    build.put(nodes[ends[entries.row[is_street], 1]], entries.col[is_street], -entries.data[is_street])
