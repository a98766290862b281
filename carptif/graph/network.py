"""A problem's directed tasks and sites on its drive graph. Its size is linear in the network's."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_tree, depth_first_order

from carptif.graph.drive_graph import DriveGraph, Edges, site_nodes
from carptif.graph.paths.hierarchy import Hierarchy, hierarchy_of
from carptif.graph.paths.shortest_paths import EVERYWHERE, Tree, fill_costs, find_path, grow_whole, trace
from carptif.graph.time_scale import time_scale
from carptif.graph.units import DEPOT, NO_LIMIT, NONE, UNREACHABLE, Scale
from carptif.jit import Ints
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.problem import Problem
from carptif.model.rules import facilities_of, shared_turns, trucks_of
from carptif.model.truck import has_rates, limits_metres
from carptif.model.turns import Turns

MOST_TREES = 8  # sites whose paths are kept
MOST_FACILITIES = 255  # Φ* has 8 bits


class Network:
    """What all the tables of one problem are made from, and what finds the paths of its plan.

    `arc`, `entry` and `exit` give each directed task's arc and vertices, or NONE. `from_site[s]` and
    `to_site[s]` hold the cost between site s and every vertex. In a point problem vertices are nodes.
    In a week, `tasks` holds a task once for each of its visits, and `task_of` is its number in the problem.
    """

    def __init__(self, problem: Problem) -> None:
        facilities = facilities_of(problem)
        if len(facilities) > MOST_FACILITIES:
            raise InputError(f"{problem.name}: at most {MOST_FACILITIES} facilities fit. Keep the nearest.")
        self.problem, self.name = problem, problem.name
        self.task_of = np.repeat(np.arange(len(problem.tasks)), [int(one.frequency) for one in problem.tasks])
        self.tasks = [problem.tasks[number] for number in self.task_of.tolist()]
        self.multi_trip = problem.reloads or not problem.is_points
        self.facilities = slice(1, 1 + len(facilities))
        self.depots = [DEPOT, *range(1 + len(facilities), len(site_nodes(problem)))]
        self.time = time_scale(problem)
        self._weigh()
        self.service = self.time.up([task.service for task in self.tasks])
        self.unload = int(self.time.up(min(facility.unload or 0 for facility in facilities)))
        self.arc, self.entry, self.exit = np.full((3, 2 * len(self.tasks)), NONE)
        if problem.is_points:
            self._place_points()
        else:
            for number, task in enumerate(self.tasks):
                for direction, arc in enumerate(problem.arcs_of(task)):
                    self.arc[2 * number + direction] = arc
            self._place_links(shared_turns(problem))
        self._keep_usable_directions()
        self.capacity, self.shift = self.load_limit(problem.capacity), self.time_limit(problem.shift)

    def _weigh(self) -> None:
        demands = [task.demand for task in self.tasks]
        self._ample_load = max(1, 1000 * sum(demands))  # a truck that never fills coarsens nothing
        limits = (one for truck in trucks_of(self.problem) for one in (truck.capacity, truck.day_capacity))
        amounts = [*(min(limit, self._ample_load) for limit in limits if limit), *demands]
        self.weight = Scale.fit(amounts, largest=max(amounts), room=2**40)
        self.demand = self.weight.up(demands)

    def load_limit(self, capacity: float) -> int:
        return int(self.weight.down(min(capacity, self._ample_load)))

    def time_limit(self, shift: float | None) -> int:
        return NO_LIMIT if shift is None else int(self.time.down(min(shift, NO_LIMIT / 2 / self.time.factor)))

    def _place_points(self) -> None:
        problem = self.problem
        self.edges: Edges | None = None
        self.distances = self.time.driving(problem.distances).astype(np.int32)
        self.entry[::2] = self.exit[::2] = [task.node for task in self.tasks]
        self.site_entry = self.site_exit = np.array(site_nodes(problem))
        self.from_site, self.to_site = self.distances[self.site_exit], self.distances.T[self.site_entry]

    def _place_links(self, turns: Turns | None) -> None:
        drive, exists = DriveGraph(self.problem, turns, self.time), self.arc != NONE
        self.edges, self.first_inward = drive.edges, drive.first_inward
        self.entry, self.exit = (np.where(exists, ends[self.arc], NONE) for ends in (drive.entry, drive.exit))
        self.site_entry, self.site_exit = drive.site_entry, drive.site_exit
        vertices = np.arange(len(self._tree.cost))
        self._path = np.zeros_like(vertices)
        self.from_site, self.to_site = np.zeros((2, len(drive.sites), len(vertices)), np.int32)
        fill_costs(drive.edges, self._tree, self.site_exit, vertices, self.from_site, 0, EVERYWHERE)
        fill_costs(drive.edges.reversed(), self._tree, self.site_entry, vertices, self.to_site, 0, EVERYWHERE)

    def under(self, turns: Turns) -> "Network":
        """The same tasks and sites, for a truck that these rules bind."""
        network = object.__new__(Network)
        vars(network).update(vars(self))
        if self.edges is not None and turns != (self.problem.turns or Turns()):
            for name in "_tree", "_trees_of_sites", "hierarchy":
                vars(network).pop(name, None)
            network._place_links(turns)
        return network

    @cached_property
    def hierarchy(self) -> Hierarchy:
        assert self.edges is not None
        return hierarchy_of(self.edges)

    @cached_property
    def centimetres(self) -> Ints:
        """The length of each edge."""
        assert self.edges is not None
        lengths = np.rint([*(100 * link.metres for link in self.problem.links), 0]).astype(np.int64)
        return lengths[self.edges.arc // 2]

    def _keep_usable_directions(self) -> None:
        """Drop the directions that no route can take, and put a task's only direction first."""
        usable = (self.entry != NONE) & (self.alone(np.arange(len(self.entry))) < UNREACHABLE)
        forward, backward = usable[::2], usable[1::2]
        if not (forward | backward).all():
            task = self.tasks[int(np.argmin(forward | backward))]
            count, on_map = np.count_nonzero(~(forward | backward)), self.problem.context.geographic
            if on_map:
                others = f"; {count:,} passes in all are cut off like this" if count > 1 else ""
                rest = f"{others}. Open the streets that lead there, or leave that work out."
            else:
                others = f"; {count:,} tasks in all are cut off like this"
                rest = f"{others}. Add the links that join them, or leave them out."
            raise InfeasibleError(
                f"{self.problem.name}: no truck can get from the depot to {self.problem.describe(task)}, "
                f"on to a facility and home{rest}"
            )
        for values in self.arc, self.entry, self.exit:
            values[::2] = np.where(forward, values[::2], values[1::2])
            values[1::2] = np.where(forward & backward, values[1::2], NONE)

    def alone(self, directed: Ints) -> Ints:
        """The deadhead of a route that services only that directed task."""
        unloaded = self.to_site[self.facilities, self.exit[directed]].astype(np.int64)

        def from_depot(depot: int) -> Ints:
            home = (unloaded + self.from_site[self.facilities, self.site_entry[depot], None]).min(axis=0)
            return self.from_site[depot, self.entry[directed]] + home

        return np.min([from_depot(depot) for depot in self.depots], axis=0)

    def nearness_order(self, vertices: Ints) -> Ints:
        """`vertices` in an order that keeps near ones together, so that a search's look-ups share cache lines."""
        return vertices[np.argsort(self._place_in_tree[vertices], kind="stable")]

    @cached_property
    def _place_in_tree(self) -> Ints:
        """Each vertex's turn in a walk round a breadth-first tree from the depot."""
        place = np.zeros(self.from_site.shape[1], np.int64)
        if (edges := self.edges) is not None:
            links = np.ones(len(edges.target)), edges.target.astype(np.int32), edges.first.astype(np.int32)
            tree = breadth_first_tree(csr_array(links, shape=(len(place),) * 2), self.site_exit[0])
            walk = depth_first_order(tree, self.site_exit[0], return_predecessors=False)
            place[walk] = np.arange(len(walk))
        return place

    def __getstate__(self) -> dict[str, Any]:
        """Pickle only what tables are built from, since a city's streets are slow to pickle."""
        self._prepare_for_tables()
        left_out = ("problem", "tasks", "_tree", "_trees_of_sites", "_path")
        return {key: value for key, value in vars(self).items() if key not in left_out}

    def _prepare_for_tables(self) -> None:
        """Work out what tables are built from while the problem is still here. Dask pickles a copy again."""
        _: Any = self._place_in_tree
        if self.edges is not None and "problem" in vars(self):
            _ = self.hierarchy
            if has_rates(self.problem.trucks) or limits_metres(self.problem.trucks):
                _ = self.centimetres

    def costs_from(self, vertex: int, targets: Ints) -> Ints:
        if self.edges is None:
            return self.distances[vertex, targets].astype(np.int64)
        row = np.zeros((1, len(targets)), np.int32)
        fill_costs(
            self.edges, self._tree, np.array([vertex]), np.ascontiguousarray(targets), row, 0, EVERYWHERE
        )
        return row[0].astype(np.int64)

    def costs_between(self, directed: Ints, following: Ints) -> list[int]:
        """The deadhead from each directed task to the one that follows it."""
        pairs = zip(self.exit[directed], self.entry[following, None], strict=True)
        return [self.costs_from(source, target)[0] for source, target in pairs]

    @cached_property
    def _tree(self) -> Tree:
        assert self.edges is not None
        return Tree.over(self.edges)

    def handiest(self, tasks: Ints) -> Ints:
        """Each task in the direction that makes the shorter route of its own."""
        turned = (self.entry[2 * tasks + 1] != NONE) & (self.alone(2 * tasks + 1) < self.alone(2 * tasks))
        return 2 * tasks + turned

    def path(self, source: int, target: int) -> list[int]:
        """The arcs of a cheapest drive between two vertices. The long ones, to and from sites, need no wide search."""
        assert self.edges is not None
        if source in self.site_exit[:MOST_TREES].tolist():
            if source not in self._trees_of_sites:
                self._trees_of_sites[source] = Tree.over(self.edges)
                grow_whole(self.edges, self._trees_of_sites[source], source)
            count = trace(self.edges, self._trees_of_sites[source], source, target, self._path)
        else:
            sites = self.site_entry.tolist()
            left = self.to_site[sites.index(target)] if target in sites else self.to_site[0, :0]
            count = find_path(self.edges, self._tree, source, target, left, self._path)
        return self._path[:count][::-1].tolist()

    @cached_property
    def _trees_of_sites(self) -> dict[int, Tree]:
        return {}
