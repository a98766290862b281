"""The rules that were read, in words, so that `check` can name the one that a plan breaks."""

import numpy as np

from carptif.model.context import MapRules
from carptif.model.turns import Arcs
from carptif.osm.data import OsmData
from carptif.osm.tags import HOMES
from carptif.streets.segments import Mask, Segments


def map_rules(data: OsmData, segments: Segments, arcs: dict[Arcs, str], required: Mask) -> MapRules:
    always = np.flatnonzero(required & segments.of_kind(HOMES)).tolist()
    homes = frozenset(frozenset((segments.tails[one], segments.heads[one])) for one in always)
    rules = MapRules(arcs=arcs, homes=homes)
    for segment, (tail, head, road) in enumerate(
        zip(segments.tails, segments.heads, segments.roads, strict=True)
    ):
        for pair in (tail, head), (head, tail):
            closure = road.closed or segments.passage(segment, pair[1]).closure
            if closure := closure or (road.part_time and road.part_time.closure):
                rules.closed[pair] = f"{road.label}: {closure.reason}"
            if road.no_bins:
                rules.no_bins[pair] = road.no_bins
    if data.by_place:
        rules.node_at.update((data.points[node], node) for node in (*segments.tails, *segments.heads))
    return rules
