"""Turn restriction relations, read as runs of nodes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from carptif.osm.access import values_of
from carptif.osm.data import OsmData, Relation, Tags, Way
from carptif.osm.keys import FORWARD, Reader, Rule, parse_key, rules_in, tags_about

Pieces = dict[int, list[Sequence[int]]]
BAN_NO_TURN = ("none", "give_way", "stop", "_on_red")


class Restriction(NamedTuple):
    """Coming from node `before` and along `via`, a truck must not (or, if `only`, must) go on to an `after`."""

    before: int
    via: tuple[int, ...]
    after: tuple[int, ...]
    only: bool
    tag: str


def read_restrictions(data: OsmData, reader: Reader) -> tuple[list[Restriction], int]:
    """Those that bind a truck, and how many more were broken."""
    pieces, restrictions, broken = _pieces(data.ways), [], 0
    for relation in data.restrictions:
        found = [_read(relation, pieces, rule) for rule in _binding(relation.tags, reader)]
        restrictions += [restriction for of_rule in found for restriction in of_rule]
        broken += not all(found) or not any(key.startswith("restriction") for key in relation.tags)
    return restrictions, broken


def count_resolved(relations: list[Relation], ways: list[Way]) -> int:
    """How many have members that join up on these ways."""
    pieces = _pieces(ways)
    return sum(bool(_resolve(relation, pieces)) for relation in relations)


def _pieces(ways: list[Way]) -> Pieces:
    pieces: Pieces = defaultdict(list)
    for way in ways:
        for way_id in way.ids if len(way.nodes) > 1 else ():
            pieces[way_id].append(way.nodes)
    return pieces


def _read(relation: Relation, pieces: Pieces, rule: Rule) -> list[Restriction]:
    courses = _resolve(relation, pieces) if rule.value.startswith(("no_", "only_")) else []
    return [Restriction(*course, rule.value.startswith("only_"), rule.tag) for course in courses]


def _binding(tags: Tags, reader: Reader) -> list[Rule]:
    """The mode may be in the relation's type, in its keys, or left out by `except`."""
    kind = parse_key(tags["type"])
    is_for_trucks = kind.subject == "restriction" and kind.mode in reader.modes | reader.smaller_modes
    if not is_for_trucks or values_of(tags.get("except", "")) & (reader.modes - {""}):
        return []
    rules = rules_in(tags_about(tags, frozenset({"restriction"})))
    reader.unread.update(reader.unreadable(rules))
    in_force = reader.in_force(rules["restriction"], FORWARD, for_access=False)
    return [rule for rule in in_force if rule and not rule.value.endswith(BAN_NO_TURN)]


def _resolve(relation: Relation, pieces: Pieces) -> list[tuple[int, tuple[int, ...], tuple[int, ...]]]:
    """Each way of driving it, as `before`, `via` and `after`."""

    def members(role: str, kind: str) -> list[int]:
        return [ref for its_role, its_kind, ref in relation.members if (its_role, its_kind) == (role, kind)]

    via_nodes, via_ways = members("via", "n"), members("via", "w")
    if len(via_nodes) == 1 and not via_ways:
        courses = [tuple(via_nodes)]
    elif via_ways and not via_nodes and all(way in pieces for way in via_ways):
        course = _line_up([nodes for way in via_ways for nodes in pieces[way]])
        courses = [course, course[::-1]] if course else []
    else:
        return []
    found = []
    for via in courses:
        after = tuple(node for way in members("to", "w") for node in _beside(pieces.get(way, []), via[-1]))
        before = [node for way in members("from", "w") for node in _beside(pieces.get(way, []), via[0])]
        found += [(node, via, after) for node in before if after]
    return found


def _beside(way: list[Sequence[int]], end: int) -> list[int]:
    """The way's node next to `end`, if exactly one of its ends is there."""
    nodes = [run[1] for piece in way for run in (piece, piece[::-1]) if run[0] == end]
    return nodes if len(nodes) == 1 else []


def _line_up(ways: list[Sequence[int]]) -> tuple[int, ...]:
    """The nodes of ways that join end to end in some order; none if they do not."""
    course, *waiting = map(tuple, ways)
    while waiting:
        joins = [
            (way, line + run[1:])
            for way in waiting
            for line in (course, course[::-1])
            for run in (way, way[::-1])
            if run[0] == line[-1]
        ]
        if not joins:
            return ()
        way, course = joins[0]
        waiting.remove(way)
    return course
