"""Turn restriction relations, read as runs of nodes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from carptif.osm.data import OsmData, Relation

Pieces = dict[int, list[Sequence[int]]]


class Restriction(NamedTuple):
    """Coming from node `before` and along `via`, a truck must not (or, if `only`, must) go on to an `after`."""

    before: int
    via: tuple[int, ...]
    after: tuple[int, ...]
    only: bool


def read_restrictions(data: OsmData) -> tuple[list[Restriction], int]:
    """Those that bind a truck, and how many more were broken."""
    pieces: Pieces = defaultdict(list)
    for way in data.ways:
        for way_id in way.ids if len(way.nodes) > 1 else ():
            pieces[way_id].append(way.nodes)
    restrictions, broken = [], 0
    for relation in data.restrictions:
        tags = relation.tags
        kind = tags.get("restriction:hgv", tags.get("restriction"))
        for_others = kind is None and any(key.startswith("restriction:") for key in tags)
        if for_others or "hgv" in tags.get("except", "") or kind in ("none", "give_way"):
            continue
        found = (
            _resolve(relation, pieces, only=kind[0] == "o")
            if kind and kind.startswith(("no_", "only_"))
            else []
        )
        restrictions += found
        broken += not found
    return restrictions, broken


def _resolve(relation: Relation, pieces: Pieces, *, only: bool) -> list[Restriction]:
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
        found += [Restriction(node, via, after, only) for node in before if after]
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
