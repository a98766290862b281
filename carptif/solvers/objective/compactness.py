"""The compactness term: where each task lies, and which tasks belong in one territory."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.spatial import KDTree

from carptif.graph.drive_graph import Edges
from carptif.graph.paths.shortest_paths import Tree, fill_costs
from carptif.jit import Floats, Ints
from carptif.model.geometry import in_metres, middles, neighbouring_pairs, outside_main, pieces_of
from carptif.model.problem import Link
from carptif.model.simulation import Variation
from carptif.solvers.objective.order import NaturalOrder
from carptif.solvers.objective.stability import BaselineAssignment
from carptif.solvers.params.moves import TERMS
from carptif.solvers.params.territories import COMPACTNESS
from carptif.timetable.problem_data import ProblemData

NEXT_TO_NOTHING = 1e-6


class Caution(NamedTuple):
    """A price on the days that routes end late under a `variation`, at so many times the usual `weight`."""

    variation: Variation
    weight: float


class Compactness(NamedTuple):
    """A plan's shape penalty, in the tables' units, as the sum of two terms.

    *Border* is `adjacency[t, u]` for each pair of tasks in different routes. *Spread* is each task's `mass`
    times its squared distance from its route's centre of mass. `places` are in km.

    In a week, a pair on different days costs `day_border` times its adjacency weight more. The days' times should
    be in the proportions of any `shares`. A visit that `is_preassigned` has its day wherever the zones lie. In
    replanning, tasks have a `baseline`. Territories bring a price on the `order` within each, and with that
    there may be `caution`.
    """

    places: Floats
    mass: Floats
    adjacency: csr_array
    day_border: float = 0.0
    shares: Floats | None = None
    is_preassigned: NDArray[np.bool_] | None = None
    baseline: BaselineAssignment | None = None
    order: NaturalOrder | None = None
    caution: Caution | None = None
    day_doubling: float = TERMS.day_doubling

    def part(self, tasks: Ints) -> "Compactness":
        """The term for some tasks. Edges to the others are left out: they are cut whatever is done with these."""
        is_preassigned = None if self.is_preassigned is None else self.is_preassigned[tasks]
        return self._replace(
            places=self.places[tasks],
            mass=self.mass[tasks],
            adjacency=self.adjacency[tasks][:, tasks],
            is_preassigned=is_preassigned,
            baseline=self.baseline.part(tasks) if self.baseline else None,
            order=self.order.part(tasks) if self.order else None,
        )

    def weakened(self, share: float) -> "Compactness":
        """Scale the territory penalties by `share`, leaving the penalty between days unchanged."""
        return self._replace(
            mass=share * self.mass, adjacency=share * self.adjacency, day_border=self.day_border / share
        )

    def only_zones(self) -> "Compactness":
        return self.weakened(NEXT_TO_NOTHING).in_any_order()

    def in_any_order(self) -> "Compactness":
        return self._replace(order=None)

    def with_strays_penalised(self, owner: Ints) -> "Compactness":
        """Add weight between each small stray piece and what surrounds it, so that the search absorbs it."""
        tasks = np.arange(len(owner)) if self.is_preassigned is None else np.flatnonzero(~self.is_preassigned)
        if len(tasks) < 2:
            return self
        owner, pairs = owner[tasks], neighbouring_pairs(1000 * self.places[tasks])
        piece = pieces_of(owner, pairs)
        is_small = np.bincount(piece)[piece] < COMPACTNESS.stray * np.bincount(owner)[owner]
        is_stray = is_small & outside_main(owner, piece)
        pairs = tasks[pairs[is_stray[pairs].any(axis=1) & np.not_equal(*owner[pairs].T)]]
        weight = COMPACTNESS.stray_weight * self.adjacency.sum() / self.adjacency.nnz
        more = _symmetric(pairs, np.full(len(pairs), weight), len(self.mass))
        return self._replace(adjacency=self.adjacency + more)

    def shape_penalty(self, owner: Ints) -> float:
        """The penalty when task t is in route `owner[t]`."""
        return self.border(owner) + self.spread(owner)

    def border(self, owner: Ints) -> float:
        adjacency = self.adjacency.tocoo()
        return float(adjacency.data[owner[adjacency.row] != owner[adjacency.col]].sum() / 2)

    def spread(self, owner: Ints) -> float:
        mass = np.bincount(owner, self.mass)[owner]
        moments = [np.bincount(owner, self.mass * axis)[owner] for axis in self.places.T]
        centres = np.column_stack(moments) / mass[:, None]
        return float(self.mass @ ((self.places - centres) ** 2).sum(axis=1))


def compactness_of(data: ProblemData, fleet: int) -> Compactness:
    """The compactness term of a problem on a map, for about `fleet` territories."""
    problem = data.problem
    links = [problem.links[task.link or 0] for task in problem.tasks]
    origin = links[0].points[0]
    places = in_metres(middles([link.points for link in links]), origin)
    main_roads = [shapely.linestrings(in_metres(link.points, origin)) for link in problem.links if link.main]

    beside = neighbouring_pairs(places)
    ease = _directness(problem.links, links, places, beside) * ~_crosses(places[beside], main_roads)
    meeting, meeting_prices = _meetings(problem.links, links)
    pairs = np.concatenate([beside, meeting])
    shares = COMPACTNESS.across_barrier + (1 - COMPACTNESS.across_barrier) * ease
    prices = np.concatenate([COMPACTNESS.neighbours * shares, meeting_prices])

    unit = data.time.factor * float(np.mean([link.cost for link in links]))
    mass = unit * COMPACTNESS.spread / _radii(places / 1000, fleet) ** 2
    return Compactness(places / 1000, mass, _symmetric(pairs, unit * prices, len(links)))


def only_order(order: NaturalOrder) -> Compactness:
    """The term for a single route, which has no borders."""
    count = len(order.street)
    return Compactness(np.zeros((count, 2)), np.ones(count), csr_array((count, count)), order=order)


def _symmetric(pairs: Ints, prices: Floats, size: int) -> csr_array:
    adjacency = coo_array((prices, tuple(pairs.T.astype(np.int32))), shape=(size, size)).tocsr()
    return adjacency + adjacency.T


def _radii(places: Floats, fleet: int) -> Floats:
    """About how far a territory would reach round each task, so that one price suits estate and countryside."""
    share = min(len(places), max(2, len(places) // fleet))
    return np.maximum(KDTree(places).query(places, k=[share])[0][:, 0], COMPACTNESS.least_radius)


def _crosses(lines: Floats, main_roads: list[shapely.Geometry]) -> NDArray[np.bool_]:
    crossed = np.zeros(len(lines), bool)
    crossed[shapely.STRtree(main_roads).query(shapely.linestrings(lines), predicate="intersects")[0]] = True
    return crossed


def _directness(all_links: tuple[Link, ...], links: list[Link], places: Floats, pairs: Ints) -> Floats:
    """How directly streets join each pair of tasks: from 1, down to 0 where a river or a railway lies between."""
    nodes, ends = np.unique([(link.tail, link.head) for link in all_links], return_inverse=True)
    ends, metres = ends.reshape(-1, 2), np.array([round(link.metres) for link in all_links])
    edges = Edges.pack(len(nodes), ends.ravel(), ends[:, ::-1].ravel(), metres.repeat(2), metres.repeat(2))
    own_ends, tree = np.searchsorted(nodes, [(link.tail, link.head) for link in links]), Tree.over(edges)
    by_road, firsts = np.zeros(len(pairs)), np.searchsorted(pairs[:, 0], np.arange(len(links) + 1))
    for task, sources in enumerate(own_ends):
        own = slice(firsts[task], firsts[task + 1])
        targets = own_ends[pairs[own, 1]].ravel()
        costs = np.zeros((2, len(targets)), np.int32)
        fill_costs(edges, tree, sources, targets, costs, 0, COMPACTNESS.search_reach)
        by_road[own] = costs.min(axis=0).reshape(-1, 2).min(axis=1)
    straight = np.hypot(*(places[pairs[:, 0]] - places[pairs[:, 1]]).T)
    return np.minimum(1, (straight + COMPACTNESS.free_detour) / np.maximum(by_road, 1))


def _meetings(all_links: tuple[Link, ...], links: list[Link]) -> tuple[Ints, Floats]:
    """The pairs of tasks that end at one junction, and the price of parting each."""
    nodes = np.array([(link.tail, link.head) for link in links]).ravel()
    order = np.argsort(nodes, kind="stable")
    nodes, tasks = nodes[order], order // 2
    gaps = range(1, COMPACTNESS.most_met + 1)
    positions = np.vstack([np.flatnonzero(nodes[gap:] == nodes[:-gap])[:, None] + (0, gap) for gap in gaps])
    positions = positions[tasks[positions[:, 0]] != tasks[positions[:, 1]]]
    pairs, streets = tasks[positions], np.array([link.street for link in links])
    main_nodes = [end for one in all_links if one.main for end in (one.tail, one.head)]
    on_main_road = np.isin(nodes[positions[:, 0]], main_nodes)
    same_street = (streets[pairs[:, 0]] == streets[pairs[:, 1]]) & (streets[pairs[:, 0]] != "")
    prices = np.where(on_main_road, COMPACTNESS.at_main_road, COMPACTNESS.at_side_street)
    return pairs, prices + np.where(same_street, COMPACTNESS.same_street, 0)
