"""The rounds in hand, each with its name and day, while they are sequenced and their tasks moved."""

import copy
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from carptif.checking.check import over_the_fleet
from carptif.checking.findings import Findings
from carptif.graph.solution import GO_ON, Solution, join, one_route
from carptif.graph.units import NO_LIMIT, NONE
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.arguments import listed
from carptif.model.current import Current, Order, round_key
from carptif.model.errors import InputError, suggest
from carptif.model.faults import as_findings
from carptif.model.geometry import in_metres, middles
from carptif.model.plan import Route
from carptif.model.rules import trucks_of
from carptif.model.settings import Settings
from carptif.model.violation import Violation
from carptif.solvers.budget import Budget
from carptif.solvers.objective.order import NaturalOrder, order_of
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.phases.reroute import keeps_margin
from carptif.solvers.replan.days import free_name, names_on
from carptif.solvers.replan.sequence import Sequencer
from carptif.timetable.no_plan import unreachable
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.simulation import Simulator
from carptif.timetable.steps import drive_route


class Assignment:
    """Which round services each visit, and in what order. Routes are in the whole network.

    Round r has `names[r]` and `days[r]`, and `routes[r]` while it has any task.
    `trucks` are those that the rounds came with, and it `keeps` the order of some. Those whose order was known are
    `untouched` as they were first driven.
    """

    def __init__(self, data: ProblemData, current: Current, days: list[int]) -> None:
        problem = data.problem
        self.data, self.current = data, current
        self.names, self.days = names_on(problem.week, current, days), days
        self.trucks = [one.truck for one in current.rounds]
        self.routes, self.keeps = dict[int, Solution](), set[int]()
        lines = [link.points for link in problem.links]
        self.places = in_metres(middles([lines[task.link or 0] for task in data.tasks]), lines[0][0])
        self._driven: dict[int, tuple[Solution, Route, tuple[Violation, ...]]] = {}
        self._findings, self.simulator = Findings(problem), Simulator(data)
        self.untouched: dict[int, Route] = {}

    @cached_property
    def natural_order(self) -> NaturalOrder:
        return order_of(self.data)

    def copy(self) -> "Assignment":
        other = copy.copy(self)
        for name in "names", "days", "trucks", "routes", "keeps", "_driven":
            setattr(other, name, getattr(self, name).copy())
        return other

    def numbers_of(self, names: Iterable[str]) -> set[int]:
        """Find rounds by their names, or by those that they came with."""
        known = {round_key(one.name): number for number, one in enumerate(self.current.rounds)}
        known |= {round_key(name): number for number, name in enumerate(self.names)}
        for name in (names := [names] if isinstance(names, str) else list(map(str, listed("names", names)))):
            if round_key(name) not in known:
                raise InputError(f"{self.current.source} has no round '{name}'; {suggest(name, self.names)}")
        return {known[round_key(name)] for name in names}

    def renamed(self) -> dict[str, str]:
        """Get the new name of each round that came with another, and still has tasks."""
        names = {one.name: self.names[at] for at, one in enumerate(self.current.rounds) if at in self.routes}
        return {old: new for old, new in names.items() if old != new}

    def owners(self) -> Ints:
        """Get each visit's round, or NONE."""
        owner = np.full(len(self.places), NONE)
        for number, route in self.routes.items():
            owner[route.tour // 2] = number
        return owner

    def size_of(self, numbers: Iterable[int]) -> int:
        return sum(len(self.routes[number].tour) for number in numbers)

    def has_its_truck(self, number: int) -> bool:
        """Whether the round came with a kind of truck that goes out today."""
        fleet = self.data.fleet
        return fleet is not None and any(self.trucks[number] in own for own in fleet.trucks)

    def able_kinds(self, visits: Ints) -> NDArray[np.bool_]:
        """Whether each of a fleet's kinds can get to all those visits, and hold each."""
        fleet = self.data.fleet
        assert fleet is not None
        stops, kinds = in_bulk(fleet.stops)[visits], np.arange(len(fleet.trucks))
        gets_there = np.bitwise_and.reduce(stops["kinds"] | stops["back_kinds"]) >> kinds & 1 == 1
        return gets_there & (fleet.each("capacity") >= self.data.demand[visits].max())

    def spare_kinds(self, day: int, but_for: Collection[int] = ()) -> Ints:
        """Count the trucks of each of a fleet's kinds that the day's rounds leave; below 0 if there are too few."""
        fleet = self.data.fleet
        assert fleet is not None
        own = (
            route
            for number, route in self.routes.items()
            if self.days[number] == day and number not in but_for
        )
        return fleet.each("trucks") - np.bincount(
            [route.trucks[0] for route in own], minlength=len(fleet.trucks)
        )

    def kind_for(self, visits: Ints, day: int) -> int:
        """Choose a kind that has a truck to spare on that day and can take those visits, as far as there is one."""
        return int(np.argmax(2 * (self.spare_kinds(day) > 0) + self.able_kinds(visits)))

    def add_round(self, day: int, name: str = "") -> int:
        """Add an empty round. By default its name is the lowest number that no round has had."""
        taken = {*self.names, *(one.name for one in self.current.rounds)}
        self.names.append(name or free_name(self.data.problem.week, day, taken))
        self.days.append(day)
        self.trucks.append(None)
        return len(self.names) - 1

    def put(self, number: int, route: Solution) -> None:
        """Make this the round's route, on its day. A fleet's main kind drives it if no other is known."""
        route = route._replace(rounds=np.full(len(route.tour), number))
        route = route.driven_by([0]) if self.data.fleet and route.kinds is None else route
        self.routes[number] = route.on(self.days[number]) if self.data.week else route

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
        """Give visits to a round, each beside its nearest task. Returns the rounds that have changed."""
        visits = visits[self.owners()[visits] != number]
        if not len(visits):
            return set()
        givers, route = self.take(visits), self.routes.get(number)
        if route is None:
            new = one_route(2 * visits)
            self.put(
                number,
                new.driven_by([self.kind_for(visits, self.days[number])]) if self.data.fleet else new,
            )
        else:
            before = KDTree(self.places[route.tour // 2]).query(self.places[visits])[1]
            tour, cuts = np.insert(route.tour, before, 2 * visits), np.insert(route.cuts, before, GO_ON)
            grown = Solution(tour, cuts, 0)
            self.put(number, grown.driven_by(route.trucks) if self.data.fleet else grown)
        self.keeps.discard(number)
        return {*givers, number}

    def sequence(
        self,
        numbers: Iterable[int],
        settings: Settings,
        budget: Budget,
        share: float,
        orders: dict[int, Order] | None = None,
        tries: int = REPLAN.tries,
    ) -> None:
        """Spend that `share` on those rounds, side by side. Their `orders` are exact unless given."""
        numbers = sorted(set(numbers) & self.routes.keys(), key=lambda number: -len(self.routes[number].tour))
        total = self.size_of(numbers)
        workers = min(settings.workers, len(numbers))
        natural_order = self.natural_order if settings.territories and set(numbers) - self.keeps else None

        def sequenced(number: int) -> Solution:
            route, order = self.routes[number], (orders or {}).get(number, "exact")
            sequencer = Sequencer(self.data, route, natural_order)
            self.routes[number] = given = sequencer.as_given(order, settings.seed)
            if number in self.keeps:
                return given
            own = share * len(route.tour) / total * (workers if budget.iterations is None else 1)
            heat = WARM if order == "exact" else HOT
            return sequencer.improved(
                budget.apart(min(own, share), REPLAN.least_sweeps * len(route.tour)),
                settings.seed,
                heat,
                tries,
            )

        with ThreadPoolExecutor(max(1, workers)) as pool:
            jobs = [pool.submit(sequenced, number) for number in numbers]
            budget.wait_for(jobs, self.standing)
        self.routes |= {number: job.result() for number, job in zip(numbers, jobs, strict=True)}

    def standing(self) -> tuple[int, int]:
        """Sum up the rounds as they stand: their cost, and their trucks. One with no cost yet counts a full shift."""
        shift = self.data.shift if self.data.shift < NO_LIMIT else 0
        cost = sum(
            one.cost or max(shift, self.data.service[one.tour // 2].sum()) for one in self.routes.values()
        )
        return int(cost), int(np.bincount([self.days[number] for number in self.routes]).max(initial=0))

    def whole(self) -> Solution:
        return join([self.routes[number] for number in sorted(self.routes)])

    def driven(self) -> dict[int, Route]:
        """Drive each round step by step, by the truck that it has had if that is of its kind."""
        fleet = self.data.fleet
        trucks = trucks_of(self.data.problem)
        free = dict[tuple[int, int], float]()
        for number, solution in sorted(self.routes.items()):
            truck = 0
            if fleet:
                own = sorted(fleet.trucks[solution.trucks[0]], key=lambda one: one != self.trucks[number])
                truck = next(
                    (one for one in own if free.get((one, self.days[number]), trucks[one].count) != 0), own[0]
                )
                key = truck, self.days[number]
                free[key] = free.get(key, trucks[truck].count or np.inf) - 1
            known = self._driven.get(number)
            if known is None or known[0] is not solution or (known[1].truck or 0) != truck:
                route = replace(drive_route(self.data, solution, truck), name=self.names[number])
                self._driven[number] = solution, route, self._violations_of(solution, route)
        return {number: self._driven[number][1] for number in sorted(self.routes)}

    def _violations_of(self, solution: Solution, route: Route) -> tuple[Violation, ...]:
        """Check a round. A truck that cannot get to a street has no true route for the checker to follow."""
        if fleet := self.data.fleet:
            stops = in_bulk(fleet.stops)[solution.tour // 2]
            gets_there = (stops["kinds"] | stops["back_kinds"]) >> solution.trucks[0] & 1
            if not gets_there.all():
                cut_off = unreachable(self.data, solution.tour[np.argmin(gets_there)] // 2, route.truck)
                return (replace(cut_off, round=route.name, day=route.day),)
        found, margin = self._findings.of(route), fleet.margin if fleet else None
        if margin and not found and not keeps_margin(self.data, solution):
            return (Violation(kind="often_late", round=route.name, day=route.day, limit=margin.late),)
        return found

    def violations(self) -> dict[int, tuple[Violation, ...]]:
        """Find for each round whether it is over its shift, and the first other limit that it breaks."""
        return {number: self._driven[number][2] for number in self.driven()}

    def fleet_violations(self) -> tuple[Violation, ...]:
        over = over_the_fleet(self.data.problem, list(self.driven().values()))
        return (over,) if over else ()

    def broken(self) -> list[int]:
        return [number for number, own in self.violations().items() if own]

    def faults(self) -> dict[int, tuple[str, ...]]:
        return {number: as_findings(self.data.problem, own) for number, own in self.violations().items()}

    def fleet_faults(self) -> tuple[str, ...]:
        return as_findings(self.data.problem, self.fleet_violations())
