"""From a solver's routing to a plan with every link driven, and back."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import Any

import numpy as np

from carptif.graph.driver import Driver
from carptif.graph.network import Network
from carptif.graph.routing import GO_HOME, GO_ON, UNLOAD, Routing
from carptif.graph.scheduler import Scheduler
from carptif.model.check import replay
from carptif.model.plan import Plan, Route
from carptif.model.routes import assemble
from carptif.model.rules import trucks_of


def make_plan(network: Network, routing: Routing, settings: dict[str, Any]) -> Plan:
    """Recover the paths between tasks, which the tables leave out. Trucks of one kind are numbered together."""
    if network.fleet is None:
        return assemble(network.problem, [_drive(network, route) for route in routing.apart()], settings)
    scheduler, free = Scheduler(network.fleet), [_trucks(network, own) for own in network.fleet.trucks]
    routes = [scheduler.drive(route, next(free[route.trucks[0]])) for route in routing.apart()]
    return assemble(network.problem, sorted(routes, key=lambda route: route.truck or 0), settings)


def routing_of(network: Network, plan: Plan) -> Routing:
    """The order of tasks in a valid plan, with its cost left at 0."""
    tour, cuts, trucks = [], [], []
    for route, trips in replay(network.problem, plan):
        for trip in trips:
            tour += [2 * task + (arc is not None and network.arc[2 * task + 1] == arc) for task, arc in trip]
            cuts += [GO_ON] * (len(trip) - 1) + [UNLOAD]
        if trips:
            cuts[-1] = GO_HOME
            trucks.append(route.truck or 0)
    routing = Routing(np.array(tour, np.int64), np.array(cuts, np.int64), 0)
    if network.fleet is None:
        return routing
    kind_of = {truck: kind for kind, own in enumerate(network.fleet.trucks) for truck in own}
    return routing.driven_by([kind_of.get(truck, 0) for truck in trucks])


def _drive(network: Network, route: Routing) -> Route:
    driver, tour = Driver(network), route.tour.tolist()
    for position, (directed, cut) in enumerate(zip(tour, route.cuts.tolist(), strict=True)):
        driver.service(directed)
        if cut == UNLOAD:
            driver.unload(driver.best_facility(before=network.entry[tour[position + 1]]))
    return driver.go_home()


def _trucks(network: Network, positions: list[int]) -> Iterator[int]:
    """Each as often as its count, and then again, for a plan that has too few."""
    trucks = trucks_of(network.problem)
    for position in cycle(positions):
        yield from islice(cycle([position]), trucks[position].count)
