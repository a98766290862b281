"""Keeping trucks from turning round on a main road that ends only because the map does."""

from collections.abc import Collection
from dataclasses import replace

from carptif.model.causes import Closure
from carptif.model.context import Edge, bearing, turn_angle
from carptif.model.errors import InputError
from carptif.model.problem import Problem
from carptif.model.rules import trucks_of, turns_for
from carptif.model.turns import Arcs, Turns, closing, together
from carptif.osm.tags import MAIN, PUBLIC
from carptif.streets.junctions import Junctions
from carptif.streets.layout import circuits
from carptif.streets.obstacles import Obstacle
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand
from carptif.streets.unserved import left_out

DOUBLING_BACK = 120  # degrees from straight on, from one carriageway into the other
BANNED = "a U-turn on a main road that leaves the extract"
NO_TURNING = Obstacle(
    Closure(
        "edge",
        "a truck would have to turn round on a main road where the extract ends; give a larger extract",
    )
)


def turns_at_edge(junctions: Junctions, edge: set[int], sites: Collection[int]) -> frozenset[Arcs]:
    """The U-turns on main roads at the `edge` nodes, and on the stretches that lead nowhere else."""
    nodes, strands, segments = junctions.nodes, junctions.strands, junctions.segments

    def kind_of(arc: int) -> str:
        return strands[arc // 2].road.kind

    def heading(*pair: int) -> float:
        return bearing(*(segments.points[node] for node in pair))

    def turns_round(arc: int, other: int) -> bool:
        if nodes[other][1] == nodes[arc][-2]:
            return True
        are_carriageways = kind_of(other) in MAIN and not any(
            strands[one // 2].two_way for one in (arc, other)
        )
        angle = turn_angle(heading(*nodes[arc][-2:]), heading(*nodes[other][:2]))
        return are_carriageways and abs(angle) > DOUBLING_BACK

    outbound, banned = set[int](), set[Arcs]()
    waiting = [arc for node in edge for arc in junctions.entering[node]]
    while waiting:
        arc = waiting.pop()
        node = nodes[arc][-1]
        is_shut = segments.passage_at(strands[arc // 2].segments[arc % 2 - 1], node).closure
        if arc in outbound or kind_of(arc) not in MAIN or is_shut or node in segments.turning_places:
            continue
        back = [other for other in junctions.leaving[node] if turns_round(arc, other)]
        ahead = [other for other in junctions.leaving[node] if other not in back and other not in outbound]
        leads_nowhere = not any(kind_of(other) in PUBLIC for other in ahead)
        ends_here = node in edge and not any(kind_of(other) in MAIN for other in ahead)
        leaves_map = node in edge or not outbound.isdisjoint(set(junctions.leaving[node]) - set(back))
        if node not in sites and leaves_map and (leads_nowhere or ends_here):
            banned.update((arc, other) for other in back)
            if leads_nowhere:
                outbound.add(arc)
                waiting += junctions.entering[nodes[arc][0]]
    return frozenset(banned)


def kept_from_edge(problem: Problem, strands: list[Strand], segments: Segments, edge: set[int]) -> Problem:
    """Ban the `turns_at_edge`, and leave the tasks that need one unserved."""
    turns, rules, sites = problem.turns or Turns(), problem.context.rules, problem.context.sites
    at_edge = turns_at_edge(Junctions(strands, segments), edge, {one.node for one in sites}) if edge else ()
    if not (banned := frozenset(at_edge) - turns.banned):
        return problem
    bans = Turns(banned=banned)
    shut = closing(number for number, link in enumerate(problem.links) if link.hours)
    at_some_time = _drivable(problem, bans)
    all_day = _drivable(problem, together(bans, shut)) if shut.banned else at_some_time
    first_part_time = len(problem.tasks) - len(rules.part_time)
    lost = {
        number: task
        for number, task in enumerate(problem.tasks)
        if (all_day if number < first_part_time else at_some_time).isdisjoint(problem.arcs_of(task))
    }
    if len(lost) < len(problem.tasks):
        _check_facilities(problem, at_some_time)
    rules = replace(
        rules,
        arcs=rules.arcs | dict.fromkeys(banned, BANNED),
        part_time=tuple(
            one for number, one in enumerate(rules.part_time, first_part_time) if number not in lost
        ),
        edge=Edge(banned, lost, rules.part_time),
    )
    unserved = (left_out(strands[task.link or 0], task, NO_TURNING, segments) for task in lost.values())
    said = {"Edge of the map": "no truck turns round on a main road that leads only out of the extract"}
    return replace(
        problem,
        tasks=tuple(task for number, task in enumerate(problem.tasks) if number not in lost),
        turns=together(turns, bans),
        unserved=(*problem.unserved, *unserved),
        context=replace(problem.context, rules=rules, assumptions=problem.context.assumptions | said),
    )


def _drivable(problem: Problem, more: Turns) -> set[int]:
    """The arcs that some truck can reach from its depot and leave, under `more` rules too."""
    arcs = set[int]()
    for truck in trucks_of(problem):
        found = circuits(problem.links, together(turns_for(problem, truck), more))
        arcs |= max((one for one in found if truck.depot in _nodes_on(problem, one)), key=len, default=set())
    return arcs


def _nodes_on(problem: Problem, arcs: set[int]) -> set[int]:
    return {node for arc in arcs for node in (problem.links[arc // 2].tail, problem.links[arc // 2].head)}


def _check_facilities(problem: Problem, drivable: set[int]) -> None:
    reached, sites = _nodes_on(problem, drivable), problem.context.sites
    for site in (one for one in sites if one.kind == "facility" and one.node not in reached):
        raise InputError(
            f"{problem.name}: to get to {site.name} and back, a truck would have to turn round on a main road "
            "where the extract ends. Give a larger extract."
        )
