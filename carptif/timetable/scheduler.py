"""Driving a route by its best timetable, worked out from the network, since a city has no table."""

from collections import defaultdict

import numpy as np

from carptif.graph.driver import Driver
from carptif.graph.solution import GO_HOME, GO_ON, Solution
from carptif.graph.units import NONE, UNREACHABLE
from carptif.jit.records import in_bulk, new_record
from carptif.model.plan import Route
from carptif.model.rules import breaks_for, trucks_of
from carptif.model.week import every_day
from carptif.timetable.fleet import Fleet, sites_in
from carptif.timetable.labels import begin_leg, end_leg, finish, set_off, unload_on_the_way, visit
from carptif.timetable.records import Leg, Stop, Timetable


class Scheduler:
    """Finds a route's best timetable and drives it. The timetable's helpers run here as plain Python."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.timetable = fleet, new_record(Timetable)
        fleet.prepare(self.timetable)

    def lateness(self, route: Solution) -> int:
        """Work out the lateness of the route's best timetable, which `timetable` then holds."""
        self.kind = kind = self.fleet.kinds[route.trucks[0]]
        self.network = network = self.fleet.networks[kind.access]
        timetable, tour = self.timetable, route.tour.tolist()
        set_off(timetable, kind, route.route_days[0])
        first = network.entry[tour[0]]
        leg = self._deadhead(
            network.site_exit[kind.depot], first, network.from_site[kind.depot, first].item()
        )
        visit(timetable, leg, self._stop(tour[0]))
        gaps = network.costs_between(route.tour[:-1], route.tour[1:])
        for directed, cut, gap, following in zip(tour, route.cuts.tolist(), gaps, tour[1:], strict=False):
            if cut == GO_ON:
                leg = self._deadhead(network.exit[directed], network.entry[following], gap)
                visit(timetable, leg, self._stop(following))
            else:
                self._unload(network.exit[directed], network.entry[following], self._stop(following))
        self._unload(network.exit[tour[-1]], network.site_entry[kind.depot], timetable.home)
        finish(timetable)
        return int(timetable.best.late)

    def best_alone(self, task: int) -> Solution:
        """Find the route for that task alone that is least late, on its days and by the trucks that can take it."""
        week, own = self.fleet.networks[0].problem.week, self.fleet.networks[0].tasks[task]
        stop = self.fleet.stops[task]
        demand = self.fleet.networks[0].demand[task]
        kinds = in_bulk(self.fleet.kinds)
        routes = [
            Solution(np.array([2 * task + turned]), np.array([GO_HOME]), 0, kinds=np.array([kind])).on(day)
            for day in own.days or every_day(week)
            for turned, able in enumerate((stop.kinds, stop.back_kinds))
            for kind in range(len(kinds))
            if able >> kind & 1 and demand <= min(kinds[kind].capacity, kinds[kind].day_capacity)
        ]
        return next((route for route in routes if not self.lateness(route)), None) or min(
            routes, key=self.lateness
        )

    def drive(self, route: Solution, truck: int) -> Route:
        """Drive the route with that one of the problem's trucks. It breaks a rule if every timetable does."""
        self.lateness(route)
        network, timetable, sites_before = self.network, self.timetable, defaultdict[int, list[int]](list)
        decision = timetable.best.trail
        while decision != NONE:
            sites_before[int(timetable.trail[decision].position)].insert(
                0, int(timetable.trail[decision].site)
            )
            decision = timetable.trail[decision].parent
        driver = Driver(network, truck, int(timetable.delay) / network.time.factor, int(route.route_days[0]))
        breaks = iter(breaks_for(network.problem, trucks_of(network.problem)[truck]))
        for position, directed in enumerate([*route.tour.tolist(), NONE]):
            for site in sites_before[position]:
                if site == NONE:
                    driver.rest(next(breaks))
                else:
                    driver.unload(site)
            if directed != NONE:
                driver.service(directed)
        return driver.go_home()

    def _stop(self, directed: int) -> Stop:
        return self.fleet.stops[directed // 2]

    def _unload(self, source: int, target: int, stop: Stop) -> None:
        network = self.network
        begin_leg(self.timetable)
        for site in sites_in(self.kind.facilities):
            there = self._leg(source, network.site_entry[site], network.to_site[site, source].item())
            onward = self._leg(network.site_exit[site], target, network.from_site[site, target].item())
            unload_on_the_way(self.timetable, site, there, onward, stop)
        end_leg(self.timetable, stop)

    def _deadhead(self, source: int, target: int, cost: int) -> Leg:
        """Make the leg straight to a task. Its length matters only to a limit."""
        is_measured = self.fleet.limits_metres and cost < UNREACHABLE
        return cost, self._metres(source, target, cost) if is_measured else 0.0, 0

    def _leg(self, source: int, target: int, cost: int) -> Leg:
        """Make a leg to or from a facility. Its length also matters in choosing one, to a truck that pays by the km."""
        if cost >= UNREACHABLE:
            return 0, 0.0, self.fleet.misfit
        is_measured = self.kind.per_metre or self.fleet.limits_metres
        return cost, self._metres(source, target, cost) if is_measured else cost * self.fleet.mean_speed, 0

    def _metres(self, source: int, target: int, cost: int) -> float:
        network = self.network
        if network.edges is None:
            return cost * self.fleet.mean_speed
        return sum(network.problem.links[arc // 2].metres for arc in network.path(source, target))
