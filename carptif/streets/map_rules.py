"""The rules that were read, in words, so that `check` can name the one that a plan breaks."""

from dataclasses import replace
from itertools import compress

import numpy as np

from carptif.addresses.written import Written
from carptif.model.context import MapRules, Side
from carptif.model.current import Kerb
from carptif.model.placement import Placement
from carptif.model.turns import Arcs
from carptif.osm.addresses import houses_of, localities_of
from carptif.osm.data import OsmData
from carptif.osm.readings import AFTER_WEEKDAYS, ON_WEEKDAYS, VAGUE
from carptif.osm.tags import HOMES
from carptif.streets.demand import Demand
from carptif.streets.segments import Segments
from carptif.streets.snapping import LEFT, RIGHT


def map_rules(data: OsmData, segments: Segments, arcs: dict[Arcs, str], demand: Demand) -> MapRules:
    always = np.flatnonzero(demand.required & segments.of_kind(HOMES)).tolist()
    homes = frozenset(frozenset((segments.tails[one], segments.heads[one])) for one in always)
    shares = {frozenset((segments.tails[at], segments.heads[at])): own for at, own in demand.shares.items()}
    is_vague = any(
        form.search(one) for one in data.conditions() for form in (VAGUE, ON_WEEKDAYS, AFTER_WEEKDAYS)
    )
    rules = MapRules(
        arcs=arcs,
        homes=homes,
        rates=("kg_per_household",),
        shares=shares,
        has_vague_hours=is_vague,
        houses=houses_of(data),
        localities=localities_of(data),
        may_read_otherwise=demand.may_read_otherwise,
    )
    if file := demand.file:
        labels = [customer.label for customer in file.customers]
        rules = replace(
            rules,
            rates=tuple(filter(None, dict.fromkeys(file.rates))),
            own_kg=frozenset(label for label, rate in zip(labels, file.rates, strict=True) if not rate),
            addresses={
                label: _as_placed(own, file.placements.get(label))
                for label, own in zip(labels, file.addresses, strict=True)
                if any(own)
            },
            own_seconds=frozenset(compress(labels, file.is_timed)),
        )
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


def _as_placed(written: Written, placement: Placement | None) -> Written:
    return (
        written._replace(text=placement.street, number=placement.number, street="")
        if placement and placement.street
        else written
    )


def kg_by_kerb(demand: Demand, segments: Segments, traffic: Side) -> dict[Kerb, float]:
    """See `MapRules.kg_on`."""
    near, found = RIGHT if traffic == "right" else LEFT, dict[Kerb, float]()
    for segment, side in () if demand.file else np.argwhere(demand.kg).tolist():
        tail, head = segments.points[segments.tails[segment]], segments.points[segments.heads[segment]]
        found[(tail, head) if side == near else (head, tail)] = float(demand.kg[segment, side])
    return found
