"""A problem with only the rules that the bound models. Whatever plan the problem has, this has one as cheap."""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np

from carptif.jit import Floats, Ints
from carptif.model.faults import TOLERANCE
from carptif.model.problem import Problem
from carptif.model.rules import depots_of, facilities_of, trucks_of
from carptif.model.truck import has_rates
from carptif.model.turns import drivable_arcs, unfold
from carptif.solvers.bound.spanner import spanner

ROUNDING = 1e-9  # a sum of shares that is this much over a whole number is taken for that number


class Arcs(NamedTuple):
    """The ways to drive. Arc k runs along `link[k]`, `backward` or not."""

    link: Ints
    backward: Ints
    cost: Floats


class Moves(NamedTuple):
    """The turns that are allowed, from one of the `Arcs` to another."""

    before: Ints
    after: Ints
    cost: Floats


class Relaxed(NamedTuple):
    """The relaxation: all days are one, there is no clock, and each truck is as large, cheap and free as any."""

    ends: Ints  # the tail and head of each link, as nodes numbered from 0
    arcs: Arcs
    moves: Moves | None  # None where turns are free
    fixed: Floats  # how often each arc must be serviced
    either: Floats  # and each link, in either direction
    stops: Floats  # how many visits each node has, in a point problem
    link_loads: Floats  # the share of a trip that the tasks on each link take
    node_loads: Floats  # and those at each node
    link_times: Floats  # the service of the tasks on each link
    node_times: Floats  # and of those at each node
    depots: Ints  # their nodes
    facilities: Ints  # their nodes
    unloads: Floats  # the cost of one at each facility
    service: float  # the cost of all tasks
    per_route: float  # the cost of a truck's going out
    trips: int  # the fewest that the loads and the service alone allow
    routes: int  # likewise
    shift: float  # the most cost in a route; infinite if costs are money, which says nothing of time
    multi_trip: bool
    is_whole: bool  # whether the least cost is a whole number

    @property
    def nodes(self) -> int:
        return len(self.stops)

    @property
    def has_far_facility(self) -> bool:
        """Whether trips can go round one away from the depots for as long as a shift allows."""
        return self.multi_trip and self.shift < math.inf and not np.isin(self.facilities, self.depots).all()

    @property
    def most_drives(self) -> float:
        """More than a cheapest plan has from one stop to the next. None of them need take an arc twice."""
        return 4 * (self.fixed.sum() + self.either.sum() + self.stops.sum() + self.trips)

    @property
    def passes(self) -> Floats:
        """How often each link must be serviced."""
        return self.either + np.bincount(self.arcs.link, self.fixed, len(self.ends))

    @property
    def sites(self) -> Ints:
        return np.concatenate([self.depots, self.facilities])


class _Rates(NamedTuple):
    """What goes into a plan's `cost`."""

    route: float = 0.0
    time: float = 1.0
    metre: float = 0.0


def whole_number_above(amount: float) -> int:
    return math.ceil(amount - ROUNDING * max(1, amount))


def relax(problem: Problem) -> Relaxed:
    trucks, facilities = [one for one in trucks_of(problem) if one.count != 0], facilities_of(problem)
    rates, is_money = _Rates(), has_rates(problem.trucks) and not problem.context.geographic
    if is_money:
        each = [(one.cost_per_day, one.cost_per_hour / 3600, one.cost_per_km / 1000) for one in trucks]
        rates = _Rates(*np.min(each, axis=0))
    number = {node: position for position, node in enumerate(sorted(problem.nodes()))}
    ends, arcs, moves, position = (
        _points(problem, rates) if problem.is_points else _links(problem, number, rates)
    )

    visits, demand, service = np.array([(one.frequency, one.demand, one.service) for one in problem.tasks]).T
    shift = max(one.shift or math.inf for one in trucks) + TOLERANCE
    # A trip must fit a shift too. Whichever limit takes more trips stands for both.
    capacity = max(one.capacity or math.inf for one in trucks) + TOLERANCE
    loads = max(visits * demand / capacity, visits * service / shift, key=np.sum)
    trips = max(1, whole_number_above(loads.sum()))
    unloads = np.array([one.unload for one in facilities], float)
    multi_trip = problem.reloads or not problem.is_points
    by_time = whole_number_above((visits @ service + trips * unloads.min()) / shift)
    day_capacity = max(one.day_capacity or math.inf for one in trucks) + TOLERANCE
    routes = max(1 if multi_trip else trips, by_time, whole_number_above(visits @ demand / day_capacity))

    # Tasks are all at nodes or all on links.
    places = np.array([task.node if problem.is_points else task.link for task in problem.tasks], np.int64)
    on_links, at_nodes = np.zeros((3, len(ends))), np.zeros((3, len(number)))
    totals = at_nodes if problem.is_points else on_links
    np.add.at(totals.T, places, np.transpose([visits, loads, visits * service]))
    fixed = np.zeros(len(arcs.link))
    for task in problem.tasks:
        if len(ways := [position[arc] for arc in problem.arcs_of(task) if arc in position]) == 1:
            fixed[ways[0]] += task.frequency
    metres = on_links[0] @ [link.metres for link in problem.links] if problem.links else 0.0
    return Relaxed(
        ends=ends,
        arcs=arcs,
        moves=moves,
        fixed=fixed,
        either=on_links[0] - np.bincount(arcs.link, fixed, len(ends)),
        stops=at_nodes[0],
        link_loads=on_links[1],
        node_loads=at_nodes[1],
        link_times=on_links[2],
        node_times=at_nodes[2],
        depots=np.array([number[node] for node in depots_of(problem)]),
        facilities=np.array([number[one.node] for one in facilities]),
        unloads=rates.time * unloads,
        service=rates.time * (visits @ service) + rates.metre * metres,
        per_route=rates.route,
        trips=trips,
        routes=routes,
        shift=math.inf if is_money else shift,
        multi_trip=multi_trip,
        is_whole=not is_money and _has_whole_costs(problem),
    )


def _points(problem: Problem, rates: _Rates) -> tuple[Ints, Arcs, None, dict[int, int]]:
    ends, costs = spanner(np.array(problem.distances, float))
    links = np.arange(len(ends))
    arcs = Arcs(np.repeat(links, 2), np.tile([0, 1], len(ends)), (rates.time + rates.metre) * costs.ravel())
    return ends, arcs, None, {}


def _links(
    problem: Problem, number: dict[int, int], rates: _Rates
) -> tuple[Ints, Arcs, Moves | None, dict[int, int]]:
    """The links' ends, arcs and turns, and each open arc's position.

    Bans via ways, access only and a truck's own rules are dropped.
    """
    links, turns = problem.links, problem.turns
    banned = frozenset(run for run in turns.banned if len(run) <= 2) if turns else frozenset()
    every = np.array([arc for arc, _, _ in drivable_arcs(links)])
    is_open = np.array([(arc,) not in banned for arc in every.tolist()])
    link, backward = np.divmod(every[is_open], 2)
    costs = np.array([rates.time * one.cost + rates.metre * one.metres for one in links])
    ends, moves = np.array([(number[one.tail], number[one.head]) for one in links]), None
    if turns:
        states, position = unfold(links, banned), np.cumsum(is_open) - 1
        pairs = zip(every[states.before].tolist(), every[states.after].tolist(), strict=True)
        turning = np.array([turns.costs.get(pair, 0.0) for pair in pairs])
        moves = Moves(position[states.before], position[states.after], rates.time * turning)
    positions = {arc: position for position, arc in enumerate(every[is_open].tolist())}
    return ends, Arcs(link, backward, costs[link]), moves, positions


def _has_whole_costs(problem: Problem) -> bool:
    """Whether every cost is a whole number. Waits and breaks need not be, as the bound leaves them out."""
    costs = [
        *chain.from_iterable(problem.distances),
        *(link.cost for link in problem.links),
        *(task.service for task in problem.tasks),
        *(one.unload for one in facilities_of(problem)),
        *(problem.turns.costs.values() if problem.turns else ()),
    ]
    return not np.any(np.array(costs, float) % 1)
