"""The rounds in hand, each with its name and day, while they are sequenced and their tasks moved."""

import copy
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count

import numpy as np
from scipy.spatial import KDTree

from carptif.graph.network import Network
from carptif.graph.routing import GO_ON, Routing, join, one_route
from carptif.graph.steps import drive_route
from carptif.graph.tables import NONE
from carptif.jit import Ints
from carptif.model.check import over_the_fleet
from carptif.model.current import Current, Order, round_key
from carptif.model.errors import InputError, suggest
from carptif.model.findings import Findings
from carptif.model.geometry import in_metres, middles
from carptif.model.plan import Route
from carptif.model.rules import trucks_of
from carptif.model.settings import Settings
from carptif.model.week import day_name
from carptif.solvers.budget import Budget
from carptif.solvers.replan.sequence import Sequencer
from carptif.solvers.search.annealer import HOT, WARM

TRIES = 4  # for a round that is nearly within its shift
LEAST_SWEEPS = 10  # for a round that has to be sequenced, however little time there is


class Rota:
    """Round r has `names[r]` and `days[r]`, and `routes[r]` while it has any task. Routes are in the whole network.

    `trucks` are those that the rounds came with, and it `keeps` the order of some.
    """

    def __init__(self, network: Network, current: Current, days: list[int]) -> None:
        problem = network.problem
        self.network, self.current = network, current
        self.names, self.days = [one.name for one in current.rounds], days
        self.trucks = [one.truck for one in current.rounds]
        self.routes, self.keeps = dict[int, Routing](), set[int]()
        lines = [link.points for link in problem.links]
        self.places = in_metres(middles([lines[task.link or 0] for task in network.tasks]), lines[0][0])
        self._driven: dict[int, tuple[Routing, Route, tuple[str, ...]]] = {}
        self._findings = Findings(problem)

    def copy(self) -> "Rota":
        other = copy.copy(self)
        for name in "names", "days", "trucks", "routes", "keeps", "_driven":
            setattr(other, name, getattr(self, name).copy())
        return other

    def numbers_of(self, names: Iterable[str]) -> set[int]:
        known = {round_key(name): number for number, name in enumerate(self.names)}
        for name in (names := [names] if isinstance(names, str) else list(map(str, names))):
            if round_key(name) not in known:
                raise InputError(f"{self.current.source} has no round '{name}'; {suggest(name, self.names)}")
        return {known[round_key(name)] for name in names}

    def owners(self) -> Ints:
        """Each visit's round, or NONE."""
        owner = np.full(len(self.places), NONE)
        for number, route in self.routes.items():
            owner[route.tour // 2] = number
        return owner

    def size_of(self, numbers: Iterable[int]) -> int:
        return sum(len(self.routes[number].tour) for number in numbers)

    def add_round(self, day: int, name: str = "") -> int:
        """By default it takes the lowest number that no round has had."""
        week = self.network.problem.week
        names = (f"{day_name(week, day)}-{number}" if week else f"{number}" for number in count(1))
        self.names.append(name or next(one for one in names if one not in self.names))
        self.days.append(day)
        self.trucks.append(None)
        return len(self.names) - 1

    def put(self, number: int, route: Routing) -> None:
        """With its round's number and day. A fleet's main kind drives it if no other is known."""
        route = route._replace(rounds=np.full(len(route.tour), number))
        route = route.driven_by([0]) if self.network.fleet and route.kinds is None else route
        self.routes[number] = route.on(self.days[number]) if self.network.week else route

    def take(self, visits: Ints) -> set[int]:
        """Take them out of their rounds, and return those."""
        givers = set(self.owners()[visits].tolist()) - {NONE}
        for number in givers:
            route = self.routes.pop(number)
            if len(left := np.flatnonzero(~np.isin(route.tour // 2, visits))):
                cuts = np.maximum.reduceat(route.cuts, left)
                self.routes[number] = route.part(left)._replace(cuts=cuts)
        self.keeps -= givers
        return givers

    def give(self, visits: Ints, number: int) -> set[int]:
        """Each goes beside the round's nearest task. Returns the rounds that have changed."""
        visits = visits[self.owners()[visits] != number]
        if not len(visits):
            return set()
        givers, route = self.take(visits), self.routes.get(number)
        if route is None:
            self.put(number, one_route(2 * visits))
        else:
            before = KDTree(self.places[route.tour // 2]).query(self.places[visits])[1]
            tour, cuts = np.insert(route.tour, before, 2 * visits), np.insert(route.cuts, before, GO_ON)
            grown = Routing(tour, cuts, 0)
            self.put(number, grown.driven_by(route.trucks) if self.network.fleet else grown)
        self.keeps.discard(number)
        return {*givers, number}

    def sequence(
        self,
        numbers: Iterable[int],
        settings: Settings,
        budget: Budget,
        share: float,
        orders: dict[int, Order] | None = None,
        tries: int = TRIES,
    ) -> None:
        """Spend that `share` on those rounds, side by side. Their `orders` are exact unless given."""
        numbers = sorted(set(numbers) & self.routes.keys(), key=lambda number: -len(self.routes[number].tour))
        total = self.size_of(numbers)
        workers = min(settings.workers, len(numbers))

        def sequenced(number: int) -> Routing:
            route, order = self.routes[number], (orders or {}).get(number, "exact")
            sequencer = Sequencer(
                self.network, route, may_refit=self.trucks[number] is None and order != "exact"
            )
            given = sequencer.as_given(order, settings.seed)
            if number in self.keeps:
                return given
            own = share * len(route.tour) / total * (workers if budget.iterations is None else 1)
            heat = WARM if order == "exact" else HOT
            return sequencer.improved(
                budget.apart(min(own, share), LEAST_SWEEPS * len(route.tour)), settings.seed, heat, tries
            )

        with ThreadPoolExecutor(max(1, workers)) as pool:
            self.routes |= dict(zip(numbers, pool.map(sequenced, numbers), strict=True))

    def whole(self) -> Routing:
        return join([self.routes[number] for number in sorted(self.routes)])

    def driven(self) -> dict[int, Route]:
        """Each round step by step, by the truck that it has had if that is of its kind."""
        fleet = self.network.fleet
        trucks = trucks_of(self.network.problem)
        free = dict[tuple[int, int], float]()
        for number, routing in sorted(self.routes.items()):
            truck = 0
            if fleet:
                own = sorted(fleet.trucks[routing.trucks[0]], key=lambda one: one != self.trucks[number])
                truck = next(
                    (one for one in own if free.get((one, self.days[number]), trucks[one].count) != 0), own[0]
                )
                key = truck, self.days[number]
                free[key] = free.get(key, trucks[truck].count or np.inf) - 1
            known = self._driven.get(number)
            if known is None or known[0] is not routing or (known[1].truck or 0) != truck:
                route = replace(drive_route(self.network, routing, truck), name=self.names[number])
                self._driven[number] = routing, route, self._findings.of(route)
        return {number: self._driven[number][1] for number in sorted(self.routes)}

    def faults(self) -> dict[int, tuple[str, ...]]:
        """By the checker, for each round: its shift, and the first other limit that it breaks."""
        return {number: self._driven[number][2] for number in self.driven()}

    def broken(self) -> list[int]:
        return [number for number, faults in self.faults().items() if faults]

    def fleet_faults(self) -> tuple[str, ...]:
        fault = over_the_fleet(self.network.problem, list(self.driven().values()))
        return (fault.replace("the plan has", "there are").replace(" routes", " rounds"),) * bool(fault)
