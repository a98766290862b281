"""Replay a plan on a point instance: python -m tests.checkers.check_points INSTANCE PLAN.json

It reads Kim's instances, fleets (.vrp) and periodic instances (.geojson), and prints the cost by that set's own
convention, or the first broken rule. A step's `node` is the place's position in the file, a route's `truck` is its
position in the file's fleet, and its `day` counts from 0. The depot at each end of a route is implied.
"""

import json
import math
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

from tests.checkers import SLACK, read_json, require, run_command

FEET_A_MILE = 5280
LUNCH_FROM, LUNCH_BY = 11 * 3600, 12 * 3600


def nodes_of(route, *kinds):
    return [step["node"] for step in route["steps"] if step["kind"] in kinds]


def check_served_once(plan, customers):
    served = sorted(node for route in plan["routes"] for node in nodes_of(route, "service"))
    require(served == list(customers), "not every customer is serviced exactly once")


def check_trips(route, demands, tips, capacity):
    load, is_empty = 0.0, True
    for step in route["steps"]:
        if step["kind"] == "unload":
            require(step["node"] in tips, f"unloads at {step['node']}, which is no facility")
            load, is_empty = 0.0, True
        elif step["kind"] == "service":
            load, is_empty = load + demands[step["node"]], False
            require(load <= capacity + SLACK, f"overloaded at {step['node']}")
    require(is_empty, "a route comes home without unloading")


class Kim:
    """Kim, Kim and Sahoo's commercial rounds, with windows and a lunch break. Cost is Manhattan miles."""

    def __init__(self, text):
        lines = text.splitlines()
        header = (float(line.split()[0]) for line in lines[:5])
        self.capacity, self.day_load, self.day_stops, self.lunch, self.mph = header
        rows = [list(map(float, line.split()[1:8])) for line in lines[6:] if len(line.split()) > 7]
        self.x, self.y, opens, closes, self.service, self.demands, kinds = zip(*rows, strict=True)
        self.opens, self.closes = (
            [hhmm // 100 * 3600 + hhmm % 100 * 60 for hhmm in times] for times in (opens, closes)
        )
        self.depot = kinds.index(0)
        self.customers, self.tips = (
            [node for node, own in enumerate(kinds) if own == kind] for kind in (1, 2)
        )

    def cost(self, plan):
        check_served_once(plan, self.customers)
        return sum(map(self._route_cost, plan["routes"]))

    def _route_cost(self, route):
        check_trips(route, self.demands, self.tips, self.capacity)
        served = nodes_of(route, "service")
        require(len(served) <= self.day_stops, "too many stops in a day")
        require(sum(self.demands[node] for node in served) <= self.day_load + SLACK, "too much in a day")
        at, clock, has_rested, total = self.depot, self.opens[self.depot], False, 0.0
        for step in [*route["steps"], {"kind": "home", "node": self.depot}]:
            if step["kind"] == "break":
                require(clock <= LUNCH_BY + SLACK, "the break starts after 12:00")
                clock, has_rested = max(clock, LUNCH_FROM) + self.lunch, True
            elif step["kind"] in ("service", "unload", "home"):
                node = step["node"]
                miles = (abs(self.x[at] - self.x[node]) + abs(self.y[at] - self.y[node])) / FEET_A_MILE
                clock = max(clock + miles / self.mph * 3600, self.opens[node])
                require(clock <= self.closes[node] + SLACK, f"late at {node}")
                at, clock, total = node, clock + self.service[node], total + miles
        require(has_rested or clock <= LUNCH_BY + SLACK, "a route is out after 12:00 with no break")
        return total


class Fleet:
    """Mixed fleets, whose costs are in hundredths; and several depots with windows, whose cost is length."""

    def __init__(self, text):
        self.header, self.sections, rows = {}, {}, []
        for line in map(str.strip, text.splitlines()):
            if line.endswith("_SECTION"):
                rows = self.sections[line.removesuffix("_SECTION")] = []
            elif ":" in line:
                key, value = line.split(":", 1)
                self.header[key.strip()] = value.strip()
            elif line and line != "EOF":
                rows.append(list(map(float, line.split())))
        self.places = [row[1:] for row in self.sections["NODE_COORD"]]

    def cost(self, plan):
        depots = sum(row[0] > 0 for row in self.sections["DEPOT"])
        check_served_once(plan, range(depots, len(self.places)))
        trucks = [route["truck"] for route in plan["routes"]]
        require(len(set(trucks)) == len(trucks), "a truck drives twice")
        require(set(trucks) <= set(range(int(self.header["VEHICLES"]))), "there is no such truck")
        return sum(self._route_cost(route["truck"], nodes_of(route, "service")) for route in plan["routes"])

    def _value(self, key, row, default):
        """From the key's section if there is one, and else from the header."""
        return self.sections[key][row][1] if key in self.sections else float(self.header.get(key, default))

    def _route_cost(self, truck, served):
        depot = int(self._value("VEHICLES_DEPOT", truck, 1)) - 1
        load = sum(self._value("DEMAND", node, 0) for node in served)
        require(load <= self._value("CAPACITY", truck, math.inf), f"truck {truck} is overloaded")
        legs = [math.dist(self.places[a], self.places[b]) for a, b in pairwise([depot, *served, depot])]
        if "TIME_WINDOW" not in self.sections:
            rate = self._value("VEHICLES_UNIT_DISTANCE_COST", truck, 1)
            return (self._value("VEHICLES_FIXED_COST", truck, 0) + rate * sum(legs)) / 100
        legs = [round(leg, 3) for leg in legs]
        longest = float(self.header["VEHICLES_MAX_DURATION"])
        require(self._duration(depot, served, legs) <= longest + SLACK, f"truck {truck} is out too long")
        return sum(legs)

    def _duration(self, depot, served, legs):
        """Check the windows, and return the route's time if it leaves as late as is of use."""
        windows = self.sections["TIME_WINDOW"]
        clock, waited, may_delay = windows[depot][1], 0.0, math.inf
        for node, leg in zip([*served, depot], legs, strict=True):
            _, opens, closes = windows[node]
            waited, clock = waited + max(0, opens - clock - leg), max(clock + leg, opens)
            require(clock <= closes + SLACK, f"late at {node}")
            may_delay = min(may_delay, waited + closes - clock)
            clock += self._value("SERVICE_TIME", node, 0) if node != depot else 0
        return clock - windows[depot][1] - min(waited, may_delay)


class Periodic:
    """Collection days with facilities. Cost is travel alone, though service counts toward the shift."""

    def __init__(self, text):
        document = json.loads(text)
        self.info, self.minutes = document["info"], document["duration"]
        self.places = [feature["properties"] for feature in document["features"]]
        kinds = [place["type"] for place in self.places]
        self.depot = kinds.index("depot")
        self.customers = [node for node, kind in enumerate(kinds) if kind == "customer"]
        self.tips = [node for node, kind in enumerate(kinds) if kind not in ("depot", "customer")]

    def cost(self, plan):
        busiest = max(Counter(route["day"] for route in plan["routes"]).values())
        require(busiest <= self.info["numVehicles"], "too many trucks on one day")
        visits, horizon = defaultdict(list), self.info["planningHorizon"]
        for route in plan["routes"]:
            for node in nodes_of(route, "service"):
                visits[node].append(route["day"])
        for node in self.customers:
            gap, days = horizon // int(self.places[node]["frequency"]), sorted(visits[node])
            require(days, f"{node} is not serviced")
            require(days == list(range(days[0] % gap, horizon, gap)), f"{node} has days {days}")
        return sum(map(self._route_cost, plan["routes"]))

    def _route_cost(self, route):
        check_trips(route, [place["demand"] for place in self.places], self.tips, self.info["maxCapacity"])
        stops = nodes_of(route, "service", "unload")
        travel = sum(self.minutes[a][b] for a, b in pairwise([self.depot, *stops, self.depot]))
        service = sum(self.places[node]["service"] for node in stops)
        require(travel + service <= self.info["maxDuration"], "over the shift")
        return travel


def check(path, plan):
    """The plan's true cost."""
    kind = {".vrp": Fleet, ".geojson": Periodic}.get(Path(path).suffix, Kim)
    return round(float(kind(Path(path).read_text("utf-8")).cost(plan)), 3)


if __name__ == "__main__":
    run_command(lambda instance, plan: check(instance, read_json(plan)), __doc__)
