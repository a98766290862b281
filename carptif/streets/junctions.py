"""The cost of every turn between strands, and the turns that are banned."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from carptif.model.context import Roundabouts, Side, bearing, turn_angle
from carptif.model.turns import Arcs, Turns, drivable_arcs
from carptif.osm.restrictions import Restriction
from carptif.osm.tags import PUBLIC
from carptif.scenario import Scenario
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand
from carptif.streets.turning import Turning

Pair = tuple[int, int]

TURN = 45  # degrees from straight on
HAIRPIN = 160


def traffic_side(segments: Segments, scenario: Scenario) -> tuple[Side, str]:
    """The side that traffic keeps to, and how that is known. Roundabouts run clockwise where it is left."""
    if scenario.traffic != "auto":
        return scenario.traffic, "as set"
    circling = segments.where(lambda road: road.roundabout and road.forward != road.backward).nonzero()[0]
    leaves_on = {segments.tails[one]: bearing(*segments.ends[one]) for one in circling}
    clockwise = sum(
        turn_angle(bearing(*segments.ends[one]), leaves_on[segments.heads[one]])
        for one in circling
        if segments.heads[one] in leaves_on
    )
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
    """How the arcs of some strands meet, for a truck that sees the `segments` so. Its `turning` may limit reversing."""

    def __init__(self, strands: list[Strand], segments: Segments, turning: Turning | None = None) -> None:
        self.strands, self.segments, self.turning = strands, segments, turning
        self.nodes: dict[int, list[int]] = {}
        self.leaving, self.entering = defaultdict(list), defaultdict(list)
        for arc, start, end in drivable_arcs(strands):
            self.nodes[arc] = strands[arc // 2].nodes[:: -1 if arc % 2 else 1]
            self.leaving[start].append(arc)
            self.entering[end].append(arc)
        self.closed = dict(self._closed_arcs())

    def turns(
        self, restrictions: list[Restriction], scenario: Scenario, traffic: Side, sites: Collection[int]
    ) -> tuple[Turns, dict[Arcs, str]]:
        """Also returns, in words, the rule behind each run that is banned or for access only."""
        costs, penalties, access_only = {}, {}, dict(self._arcs_for_access())
        banned = {
            run: f"a turn restriction ({one.tag})" for one in restrictions for run in self._banned_by(one)
        }
        banned |= {(arc,): reason for arc, reason in self.closed.items()}
        points, across = self.segments.points, -1 if traffic == "right" else 1
        leaves_on = {arc: bearing(points[nodes[0]], points[nodes[1]]) for arc, nodes in self.nodes.items()}
        for arc, (*_, last, node) in self.nodes.items():
            onward = [other for other in self.leaving[node] if self.nodes[other][1] != last]
            closure, for_access = self.segments.passage_at(self.strands[arc // 2].segments[arc % 2 - 1], node)
            usable = [other for other in onward if self._leads_on(arc, other)]
            has_room = node in sites or bool(closure) or self._has_room_to_turn(arc, node, usable)
            arrives_on = bearing(points[last], points[node])
            for other in self.leaving[node]:
                turn, angle = (arc, other), turn_angle(arrives_on, leaves_on[other])
                turns_back = other not in onward
                if for_access and not (turns_back or (arc,) in access_only or (other,) in access_only):
                    access_only[turn] = for_access
                if turns_back and not has_room and scenario.u_turns == "ban":
                    banned[turn] = 'a U-turn with no room (u_turns = "ban")'
                elif closure and not turns_back:
                    banned[turn] = closure.reason
                elif turns_back or (math.fabs(angle) > HAIRPIN and len(onward) > 1):
                    costs[turn] = scenario.u_turn_time
                    if not has_room:
                        penalties[turn] = scenario.u_turn_penalty
                elif angle * across > TURN and len(onward) > 1:
                    costs[turn] = scenario.crossing_time
        if self.turning:
            self._limit_reversing(self.turning, costs, penalties, banned)
        return Turns(costs, penalties, frozenset(banned), frozenset(access_only)), access_only | banned

    def _limit_reversing(
        self,
        turning: Turning,
        costs: dict[Pair, float],
        penalties: dict[Pair, float],
        banned: dict[Arcs, str],
    ) -> None:
        """Ban turning back where the reverse to there is too long, and slow each other reverse to a walk."""
        assert turning.limit is not None
        for arc, (*_, last, node) in self.nodes.items():
            for turn in ((arc, other) for other in self.leaving[node] if self.nodes[other][1] == last):
                if node in turning.places:
                    # Else a truck would reverse all the way into a side street, only to turn.
                    if any(turning.is_dead_end(node, other) for other in turning.arms[node] if other != last):
                        penalties.pop(turn, None)
                elif (reverse := turning.reverse_to(last, node)) is None or reverse.metres > turning.limit:
                    banned[turn] = f"there is no room to turn within {turning.limit:g} m (max_reverse)"
                elif turn in costs:
                    costs[turn] = round(costs[turn] + reverse.seconds, 1)

    def _arcs_for_access(self) -> Iterator[tuple[Arcs, str]]:
        for arc, nodes in self.nodes.items():
            strand = self.strands[arc // 2]
            if any(passage.access_only for passage in self.segments.roads[strand.segments[0]].passages):
                along = map(self.segments.passage, strand.segments[:: -1 if arc % 2 else 1], nodes[1:])
                if reason := next((passage.access_only for passage in along if passage.access_only), ""):
                    yield (arc,), reason

    def _closed_arcs(self) -> Iterator[tuple[int, str]]:
        """Those that are there only for other kinds of truck."""
        for arc, nodes in self.nodes.items():
            strand = self.strands[arc // 2]
            for segment, node in zip(
                strand.segments[:: -1 if arc % 2 else 1] if strand.road.each else (), nodes[1:], strict=False
            ):
                road = self.segments.roads[segment]
                if closure := road.closed or self.segments.passage(segment, node).closure:
                    yield arc, f"{road.label}: {closure.reason}"

    def _leads_on(self, arc: int, other: int) -> bool:
        """Whether `other` keeps the end of `arc` from being a dead end."""
        is_part_time = self.strands[other // 2].road.part_time and not self.strands[arc // 2].road.part_time
        is_blind = self.turning is not None and self.turning.is_dead_end(*self.nodes[other][:2])
        return other not in self.closed and not (is_part_time or is_blind)

    def _has_room_to_turn(self, arc: int, node: int, onward: list[int]) -> bool:
        """A public street is a dead end even if a service road goes on from it."""
        if node in self.segments.turning_places or not onward:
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
