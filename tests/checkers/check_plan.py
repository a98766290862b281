"""Replay a plan on an arc-routing instance: python -m tests.checkers.check_plan INSTANCE PLAN.json

It reads the English, Spanish and Danish sets' layouts, and prints "ok cost=... routes=..." or the first broken
rule. A step's `link` is its position in the file, from 0.
"""

import math
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from tests.checkers import SLACK, read_json, require, run_command

SPANISH = {"CAPACIDAD": "CAPACITY", "DEPOSITO": "DEPOT"}
LINK = re.compile(r"\(\s*(-?\d+)\s*,\s*(-?\d+)\s*\)(.*)")


class Link(NamedTuple):
    tail: int
    head: int
    two_way: bool
    required: bool
    travel: float
    service: float
    demand: float


class Instance(NamedTuple):
    links: list[Link]
    depot: int
    facilities: list[int]
    capacity: float
    unload: float
    shift: float


def read_link(match, section):
    words = match[3].split()
    fields = {key: float(value) for key, value in zip(words[::2], words[1::2], strict=False)}
    travel = next(fields[key] for key in ("trav_cost", "trave_cost", "cost", "coste") if key in fields)
    return Link(
        int(match[1]),
        int(match[2]),
        two_way="ARCS" not in section,
        required="NOREQ" not in section,
        travel=travel,
        service=fields.get("serv_cost", travel),
        demand=fields.get("demand", fields.get("demanda", 0)),
    )


def read_instance(path):
    header, links, section = {}, [], ""
    for line in Path(path).read_text("latin-1").splitlines():
        if match := LINK.match(line.strip()):
            links.append(read_link(match, section))
        elif ":" in line:
            key, value = (part.strip() for part in line.split(":", 1))
            header[SPANISH.get(key, key)] = value
            if "LIST" in key:
                section = key
    depot = int(header["DEPOT"])
    return Instance(
        links,
        depot,
        facilities=[int(site) for site in re.findall(r"-?\d+", header.get("DUMPING_SITES", ""))] or [depot],
        capacity=float(header["CAPACITY"]),
        unload=float(header.get("DUMPING_COST", 0)),
        shift=float(header.get("MAX_TRIP", "inf")),
    )


def route_cost(instance, steps):
    """Replay one route."""
    at, load, cost, is_empty = instance.depot, 0.0, 0.0, True
    for step in steps:
        if step["kind"] == "unload":
            is_at_facility = int(step["node"]) == at and at in instance.facilities
            require(is_at_facility, f"unloads at {step['node']} while at {at}, not at {instance.facilities}")
            load, cost, is_empty = 0.0, cost + instance.unload, True
            continue
        require(step["kind"] in ("travel", "service"), f"unknown step kind {step['kind']!r}")
        link, ends = instance.links[step["link"]], (int(step["from"]), int(step["to"]))
        require(ends[0] == at, f"jumps from {at} to {ends[0]}")
        is_legal = ends == (link.tail, link.head) or (link.two_way and ends == (link.head, link.tail))
        require(is_legal, f"link {step['link']} does not allow {ends}")
        at = ends[1]
        if step["kind"] == "travel":
            cost += link.travel
        else:
            load, cost, is_empty = load + link.demand, cost + link.service, False
            require(load <= instance.capacity + SLACK, f"load {load} exceeds capacity {instance.capacity}")
    require(is_empty and at == instance.depot, "a route must end at the depot, emptied")
    require(cost <= instance.shift + SLACK, f"route cost {cost} exceeds the limit {instance.shift}")
    return cost


def check(instance, plan):
    """The plan's true cost."""
    total = sum(route_cost(instance, route["steps"]) for route in plan["routes"])
    steps = (step for route in plan["routes"] for step in route["steps"])
    served = Counter(step["link"] for step in steps if step["kind"] == "service")
    wanted = Counter(number for number, link in enumerate(instance.links) if link.required)
    require(not wanted - served, f"unserved links {list(wanted - served)[:5]}")
    require(not served - wanted, f"links served too often {list(served - wanted)[:5]}")
    is_as_stated = math.isclose(total, plan["cost"], abs_tol=SLACK)
    require(is_as_stated, f"the plan states cost {plan['cost']}, but its steps add up to {total}")
    return total


def main(instance, path):
    plan = read_json(path)
    return f"ok cost={check(read_instance(instance), plan):.10g} routes={len(plan['routes'])}"


if __name__ == "__main__":
    run_command(main, __doc__)
