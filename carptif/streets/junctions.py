"""The cost of every turn between strands, and the turns that are banned."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

from carptif.model.context import Roundabouts, Side, bearing, turn_angle
from carptif.model.turns import Arcs, Turns, drivable_arcs
from carptif.osm.data import OsmData
from carptif.osm.restrictions import Restriction
from carptif.osm.tags import PUBLIC
from carptif.scenario import Scenario
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand

TURN = 45  # degrees from straight on
HAIRPIN = 160


def traffic_side(data: OsmData, scenario: Scenario) -> tuple[Side, str]:
    """The side that traffic keeps to, and how that is known. Roundabouts run clockwise where it is left."""
    if scenario.traffic != "auto":
        return scenario.traffic, "as set"
    clockwise = 0.0
    for way in data.ways:
        if way.tags.get("junction") == "roundabout" and all(node in data.points for node in way.nodes):
            bearings = [bearing(data.points[tail], data.points[head]) for tail, head in pairwise(way.nodes)]
            clockwise += sum(turn_angle(*pair) for pair in pairwise(bearings))
    if abs(clockwise) < 90:
        return "right", "assumed"
    return "left" if clockwise > 0 else "right", "judged from roundabouts"


def find_roundabouts(strands: list[Strand], segments: Segments) -> Roundabouts:
    """A driver counts every public road that leads off, even one that is closed to the truck."""
    roads, on_one, leading_off = segments.roads, set[int](), set[int]()
    for road, tail, head in zip(roads, segments.tails, segments.heads, strict=True):
        if road.roundabout:
            on_one.add(head)
        elif road.kind in PUBLIC:
            leading_off.update((tail, head) if road.forward and road.backward else (tail,))
    links = (
        link for link, strand in enumerate(strands) if all(roads[one].roundabout for one in strand.segments)
    )
    return Roundabouts(tuple(links), tuple(sorted(on_one & leading_off)))


class Junctions:
    """How the arcs of some strands meet."""

    def __init__(self, strands: list[Strand], segments: Segments) -> None:
        self.strands, self.segments = strands, segments
        self.nodes: dict[int, list[int]] = {}
        self.leaving, self.entering = defaultdict(list), defaultdict(list)
        for arc, start, end in drivable_arcs(strands):
            self.nodes[arc] = strands[arc // 2].nodes[:: -1 if arc % 2 else 1]
            self.leaving[start].append(arc)
            self.entering[end].append(arc)

    def turns(
        self, restrictions: list[Restriction], scenario: Scenario, traffic: Side, sites: Collection[int]
    ) -> Turns:
        costs, penalties = {}, {}
        banned = {run for restriction in restrictions for run in self._banned_by(restriction)}
        points, across = self.segments.points, -1 if traffic == "right" else 1
        leaves_on = {arc: bearing(points[nodes[0]], points[nodes[1]]) for arc, nodes in self.nodes.items()}
        for arc, (*_, last, node) in self.nodes.items():
            onward = [other for other in self.leaving[node] if self.nodes[other][1] != last]
            has_room = node in sites or self._has_room_to_turn(arc, node, onward)
            arrives_on = bearing(points[last], points[node])
            for other in self.leaving[node]:
                turn, angle = (arc, other), turn_angle(arrives_on, leaves_on[other])
                turns_back = other not in onward
                if (turns_back and not has_room and scenario.u_turns == "ban") or (
                    not turns_back and node in self.segments.barriers
                ):
                    banned.add(turn)
                elif turns_back or (math.fabs(angle) > HAIRPIN and len(onward) > 1):
                    costs[turn] = scenario.u_turn_time
                    if not has_room:
                        penalties[turn] = scenario.u_turn_penalty
                elif angle * across > TURN and len(onward) > 1:
                    costs[turn] = scenario.crossing_time
        return Turns(costs, penalties, frozenset(banned))

    def _has_room_to_turn(self, arc: int, node: int, onward: list[int]) -> bool:
        """A public street is a dead end even if a service road goes on from it."""
        if node in self.segments.barriers or node in self.segments.turning_places or not onward:
            return True
        is_public = [self.strands[one // 2].road.kind in PUBLIC for one in (arc, *onward)]
        return is_public[0] and not any(is_public[1:])

    def _banned_by(self, restriction: Restriction) -> Iterator[Arcs]:
        """A `no_` bans the whole run. An `only_` bans leaving it anywhere, turning back included."""
        via = restriction.via
        for arc in self.entering[via[0]]:
            if self.nodes[arc][-2] != restriction.before:
                continue
            run: Arcs = (arc,)
            position = 0
            while position < len(via):
                is_last = position == len(via) - 1
                wanted = restriction.after if is_last else via[position + 1 : position + 2]
                along = [other for other in self.leaving[via[position]] if self.nodes[other][1] in wanted]
                if restriction.only and (along or is_last):
                    yield from ((*run, other) for other in self.leaving[via[position]] if other not in along)
                elif is_last:
                    yield from ((*run, other) for other in along)
                if is_last or not along:
                    break
                run, position = (*run, along[0]), position + len(self.nodes[along[0]]) - 1
