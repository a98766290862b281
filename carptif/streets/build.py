"""From OpenStreetMap data and a scenario to a Problem."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from carptif.customers.reader import name_rows, read_customers
from carptif.model.context import Context, Unserved
from carptif.model.errors import InputError
from carptif.model.problem import Problem, Task
from carptif.model.turns import arc_of
from carptif.osm.data import OsmData
from carptif.osm.restrictions import read_restrictions
from carptif.scenario import Scenario
from carptif.streets.assumptions import describe
from carptif.streets.demand import Demand, Mask, estimate_households, place_customers
from carptif.streets.junctions import Junctions, traffic_side
from carptif.streets.passes import Passes
from carptif.streets.segments import Segments
from carptif.streets.sites import circuits, snap_sites
from carptif.streets.strands import Strand, join_segments, link_of

UNREACHABLE = "a truck cannot reach it from the depot and get back"
KERB_UNREACHABLE = "a truck cannot drive it and get back in the direction that this kerb needs"


def build_problem(data: OsmData, scenario: Scenario, area: shapely.Geometry | None) -> Problem:
    """Links are formed twice: first to learn where a truck can go, then cut at the sites and by demand."""
    segments = Segments(data, scenario)
    restrictions, broken = read_restrictions(data)
    traffic, traffic_known = traffic_side(data, scenario)
    is_open = np.array([not road.closed for road in segments.roads])
    stops = (
        segments.barriers
        | segments.turning_places
        | {rule.via[end] for rule in restrictions for end in (0, -1)}
    )

    strands = join_segments(segments, np.flatnonzero(is_open).tolist(), stops)
    turns = Junctions(strands, segments).turns(restrictions, scenario, traffic, ())
    sites, town = snap_sites(data, scenario, strands, turns, segments)
    reachable = np.isin(np.arange(len(segments)), town)

    inside = segments.inside(area)
    demand = _find_demand(data, scenario, segments, reachable, inside, area)
    passes = Passes(demand, segments, scenario, traffic)
    site_nodes = [site.node for site in sites]
    strands = join_segments(
        segments, np.flatnonzero(is_open).tolist(), stops | {*site_nodes}, inside.__getitem__
    )
    strands = [piece for strand in strands for piece in passes.cut_to_fit(strand)]
    turns = Junctions(strands, segments).turns(restrictions, scenario, traffic, site_nodes)
    drivable = max(
        circuits(strands, turns),
        key=lambda arcs: sum(reachable[strands[arc // 2].segments[0]] for arc in arcs),
    )

    tasks, unserved = [], demand.unserved
    closed = join_segments(segments, np.flatnonzero(~is_open).tolist(), (), inside.__getitem__)
    for link, strand in enumerate([*strands, *closed]):
        for task in passes.tasks(strand, link):
            if reason := strand.road.closed or _why_unreachable(task, link, drivable):
                unserved.append(_unserved(strand, task, reason, segments))
            else:
                tasks.append(task)

    links = tuple(link_of(strand, segments) for strand in strands)
    obeyed = f"{len(restrictions):,} restrictions obeyed, {broken:,} broken ones skipped"
    return Problem(
        name=scenario.name or Path(data.source).name,
        links=links,
        tasks=tuple(tasks),
        turns=turns,
        depot=site_nodes[0],
        facilities=tuple(site_nodes[1:]),
        capacity=scenario.capacity,
        unload=scenario.unload,
        shift=scenario.shift,
        vehicles=scenario.vehicles,
        unserved=tuple(unserved),
        context=Context(
            geographic=True,
            start=scenario.start,
            sites=tuple(sites),
            assumptions=describe(scenario, demand.source, traffic, traffic_known, obeyed),
            warnings=(*data.warnings, *_warn_of_unserved(unserved, bool(tasks))),
            scenario=scenario.model_dump(mode="json", exclude_none=True),
            background=tuple(link.points for link in links),
        ),
    )


def _find_demand(
    data: OsmData,
    scenario: Scenario,
    segments: Segments,
    reachable: Mask,
    inside: Mask,
    area: shapely.Geometry | None,
) -> Demand:
    if area is not None and not inside.any():
        fits_swapped = segments.inside(shapely.transform(area, np.fliplr)).any()
        remedy = (
            "Swapping latitude and longitude would fit" if fits_swapped else "Check that it is in this town"
        )
        raise InputError(
            f"{data.source}: no street lies in the area {scenario.area}. {remedy}; a box is south,west,north,east."
        )
    if scenario.customers is None:
        return estimate_households(data, scenario, segments, reachable, inside)
    corners = segments.ends.reshape(-1, 2)
    file = read_customers(
        scenario.customers, scenario, shapely.box(*corners.min(axis=0), *corners.max(axis=0))
    )
    data.warnings += file.warnings
    points = [customer.point or (0, 0) for customer in file.customers]
    in_area = np.ones(len(points), bool) if area is None else shapely.intersects_xy(area, points)
    return place_customers(file, scenario, segments, reachable, in_area)


def _why_unreachable(task: Task, link: int, drivable: set[int]) -> str:
    forward, backward = (arc_of(link, backward=backward) in drivable for backward in (False, True))
    if not (forward or backward):
        return UNREACHABLE
    return (
        "" if {"forward": forward, "backward": backward, "either": True}[task.direction] else KERB_UNREACHABLE
    )


def _unserved(strand: Strand, task: Task, reason: str, segments: Segments) -> Unserved:
    ways = tuple(dict.fromkeys(way for segment in strand.segments for way in segments.roads[segment].ids))
    street = strand.road.name or (f"unnamed way {ways[0]}" if ways else "unnamed street")
    link = link_of(strand, segments)
    return Unserved(street, reason, task.demand, ways, link.nodes, link.points, task.customers)


def _warn_of_unserved(unserved: list[Unserved], has_tasks: bool) -> Iterator[str]:
    rows: dict[str, set[int]] = {}
    for entry in unserved:
        for customer in entry.customers:
            rows.setdefault(entry.reason, set()).add(customer.row)
    for reason, numbers in rows.items():
        yield f"Customers in {name_rows(sorted(numbers))} are unserved: {reason}."
    if not has_tasks:
        yield "There is nothing to collect on any street that a truck can reach."
