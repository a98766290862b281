"""Replay a plan on the raw extract: python -m tests.checkers.audit_osm_plan EXTRACT PLAN.json

It fails if a route jumps, drives against a one-way street, uses a closed way or a bollard, or makes a banned
turn. Otherwise it prints these figures as JSON:

u_turns     turns back where the street goes on
in_tunnels  services that lie wholly in a tunnel
coverage    the share of the residential streets' length, reachable from the depot and back, that is serviced
"""

import json
from itertools import pairwise

import networkx

from tests.checkers import read_json, require, run_command
from tests.checkers.streets import Streets

FAULTS = ("jumps", "wrong_way", "closed", "banned_turns")


def drives_of(route):
    """The paths of nodes between a route's stops, and its jumps. At a stop a truck may turn freely."""
    drives, jumps = [[]], []
    for step in route["steps"]:
        if step["kind"] in ("break", "wait"):
            continue
        nodes = [step["node"]] if step["kind"] == "unload" else step["nodes"]
        if drives[-1] and drives[-1][-1] != nodes[0]:
            jumps.append((drives[-1][-1], nodes[0]))
            drives.append([])
        if step["kind"] == "unload":
            drives.append([])
        drives[-1] += nodes[1:] if drives[-1] else nodes
    if drives[0][:1] != drives[-1][-1:]:
        jumps.append("the route does not end where it began")
    return drives, jumps


def findings_on(streets, path):
    """Yield the kind and the nodes of each fault and U-turn on one drive."""
    for position, arc in enumerate(pairwise(path)):
        if arc not in streets.legal:
            yield "wrong_way" if arc in streets.open else "closed" if arc in streets.mapped else "jumps", arc
        for rule in streets.restrictions.get(arc, ()):
            end = position + len(rule.approach)
            applies = path[position:end] == rule.approach and end < len(path)
            if applies and (path[end] == rule.following) != rule.is_only:
                yield "banned_turns", path[position : end + 1]
    for before, node, after in zip(path, path[1:], path[2:], strict=False):
        if before != after and node in streets.bollards:
            yield "closed", (before, node, after)
        if before == after and node in streets.public and set(streets.public[node]) - {before}:
            yield "u_turns", (before, node, after)


def coverage(streets, served, visited):
    town = max(networkx.strongly_connected_components(streets.public), key=lambda part: len(part & visited))
    wanted = {segment for segment in streets.homes if segment <= town}
    return sum(map(streets.metres, wanted & served)) / (sum(map(streets.metres, wanted)) or 1)


def audit(streets, plan):
    """The count of each kind of finding, with the first of each among the `examples`."""
    findings, services, served, visited = [], 0, set(), set()
    for route in plan["routes"]:
        drives, jumps = drives_of(route)
        findings += [("jumps", jump) for jump in jumps]
        for path in drives:
            findings += findings_on(streets, path)
            visited.update(path)
        for nodes in (step["nodes"] for step in route["steps"] if step["kind"] == "service"):
            segments = set(map(frozenset, pairwise(nodes)))
            services += 1
            served |= segments
            if segments and segments <= streets.tunnels:
                findings.append(("in_tunnels", nodes))
    kinds = [kind for kind, _ in findings]
    return {
        **{kind: kinds.count(kind) for kind in (*FAULTS, "u_turns", "in_tunnels")},
        "services": services,
        "coverage": round(coverage(streets, served, visited), 4),
        "examples": dict(reversed(findings)),
    }


def main(extract, plan):
    result = audit(Streets(extract), read_json(plan))
    require(not any(result[fault] for fault in FAULTS), json.dumps(result))
    return json.dumps(result)


if __name__ == "__main__":
    run_command(main, __doc__)
