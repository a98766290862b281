"""Laying an extract's rules on a user's graph.

Simplifying drops nodes and consolidating renumbers them, so they are matched by place.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from carptif.model.geometry import in_metres
from carptif.osm.data import MADE_UP, OsmData, Relation, Way
from carptif.osm.restrictions import count_resolved

SAME_PLACE = 0.3  # metres; projecting and saving move a point by less

Along = dict[tuple[int, int], tuple[Way, bool]]
"""For two nodes in a row, their way and whether that is its direction."""


def with_rules_of(extract: OsmData, graph: OsmData) -> OsmData:
    """The graph's streets, with the tags, barriers, turn restrictions and addresses that it lacks."""
    twin = _twins(graph, extract)
    has_own_ids = any(twin.get(node, node) != node for node in graph.points if node > MADE_UP)
    bends = {} if has_own_ids else {node: real for node, real in twin.items() if node <= MADE_UP}
    along: Along = {}
    for way in extract.ways:
        for tail, head in pairwise(way.nodes):
            along[tail, head], along[head, tail] = (way, True), (way, False)
    pieces = [piece for way in graph.ways for piece in _by_real_way(way, graph, twin, along)]
    node_of = {real: bends.get(node, node) for node, real in sorted(twin.items())} | graph.merged_into
    node_tags = {
        bends.get(node, node): extract.node_tags[real]
        for node, real in twin.items()
        if real in extract.node_tags
    }
    data = replace(
        graph,
        points={bends.get(node, node): point for node, point in graph.points.items()},
        node_tags=graph.node_tags | node_tags,
        ways=[way._replace(nodes=[bends.get(node, node) for node in way.nodes]) for way in pieces],
        premises=extract.premises,
        settlements=extract.settlements,
        divides=extract.divides,
        ferries=[] if has_own_ids else extract.ferries,
        bounds=extract.bounds,
        lacks_routes=extract.lacks_routes,
        warnings=[*graph.warnings, *extract.warnings],
    )
    ways = {number for way in data.ways for number in way.ids}
    ours = [one for one in extract.restrictions if _concerns(one, ways, node_of)]
    data.restrictions = [_renumbered(one, node_of) for one in ours]
    data.warnings += _about_unmatched(data, extract, ours, set(twin.values()))
    return data


def _twins(graph: OsmData, extract: OsmData) -> dict[int, int]:
    """For each node and bend of the graph, the extract's node at the same place."""
    real = [
        node
        for node in dict.fromkeys(node for way in extract.ways for node in way.nodes)
        if node in extract.points
    ]
    if not (real and graph.points):
        return {}
    origin = extract.points[real[0]]
    tree = KDTree(in_metres([extract.points[node] for node in real], origin))
    near = tree.query_ball_point(in_metres([*graph.points.values()], origin), SAME_PLACE)
    twin = {}
    for (node, point), found in zip(graph.points.items(), near, strict=True):
        if twins := [real[one] for one in found]:
            twin[node] = min(twins, key=lambda one: (one != node, math.dist(extract.points[one], point)))
    return twin


def _by_real_way(way: Way, graph: OsmData, twin: dict[int, int], along: Along) -> Iterator[Way]:
    """The pieces of an edge, each turned like its way in the extract, and with that way's tags beneath its own."""
    real = [
        along.get((twin.get(tail, MADE_UP), twin.get(head, MADE_UP))) for tail, head in pairwise(way.nodes)
    ]
    last = next(filter(None, real), None)
    if last is None:
        yield way
        return
    real = [last := one or last for one in real]  # the stubs to a consolidated junction
    places = in_metres([graph.points[node] for node in way.nodes], graph.points[way.nodes[0]])
    drawn, start = np.hypot(*np.diff(places, axis=0).T), 0
    for _, run in groupby(real, key=lambda one: one and (one[0].ids, one[1])):
        stop = start + len(list(run))
        source, is_along = real[start] or last
        # Where an edge merges ways its tags are a blend, and each way's own are truer.
        own = {key: value for key, value in way.tags.items() if key == "oneway" or len(way.ids) < 2}
        nodes = way.nodes[start : stop + 1]
        if not is_along and own.get("oneway") == "yes":
            own["oneway"] = "-1"
        metres = way.metres and way.metres * float(drawn[start:stop].sum() / max(drawn.sum(), 1e-9))
        yield Way(source.ids, nodes if is_along else nodes[::-1], {**source.tags, **own}, metres)
        start = stop


def _concerns(restriction: Relation, ways: set[int], node_of: dict[int, int]) -> bool:
    """Whether it lies on the graph's streets, or within one of its merged junctions."""
    members = restriction.members
    if any(kind == "n" and ref not in node_of for _, kind, ref in members):
        return False
    return any(kind == "w" and ref in ways for _, kind, ref in members)


def _renumbered(restriction: Relation, node_of: dict[int, int]) -> Relation:
    members = [(role, kind, node_of[ref] if kind == "n" else ref) for role, kind, ref in restriction.members]
    return restriction._replace(members=members)


def _about_unmatched(
    data: OsmData, extract: OsmData, ours: list[Relation], matched: set[int]
) -> Iterator[str]:
    ways = {number for way in data.ways for number in way.ids}
    known = (
        way for way in extract.ways if way.ids[0] in ways or len(data.merged_into.keys() & way.nodes) > 1
    )
    on_them = {node for way in known for node in way.nodes}
    barriers = [node for node in on_them - matched if "barrier" in extract.node_tags.get(node, {})]
    lost = count_resolved(ours, extract.ways) - count_resolved(data.restrictions, data.ways)
    name = Path(extract.source).name
    if not matched:
        yield f"No node of the graph lies on a street of {name}, so none of its rules were obeyed."
    elif lost > 0 or barriers:
        yield (
            f"{lost:,} turn restrictions and {len(barriers):,} barriers in {name} have no place in the "
            "graph, and were not obeyed. Plan from the extract itself, or from a graph that is not consolidated."
        )
