"""From OpenStreetMap data and a scenario to a Problem."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from carptif.model.context import Context, Site, Unserved
from carptif.model.problem import Problem, Task
from carptif.model.turns import Turns
from carptif.osm.data import OsmData
from carptif.osm.restrictions import read_restrictions
from carptif.scenario import Scenario
from carptif.streets.area import segments_inside
from carptif.streets.assumptions import describe
from carptif.streets.demand import Demand, find_demand
from carptif.streets.junctions import Junctions, find_roundabouts, traffic_side
from carptif.streets.passes import Passes
from carptif.streets.segments import Mask, Segments
from carptif.streets.sites import circuits, snap_sites
from carptif.streets.strands import Strand, join_segments, link_of
from carptif.streets.unserved import left_out, warnings_about, why_unreachable


def build_problem(data: OsmData, scenario: Scenario, area: shapely.Geometry | None) -> Problem:
    """Links are formed twice: first to learn where a truck can go, then cut at the sites and by demand."""
    town = _Town(data, scenario)
    sites, reachable = town.place_sites()
    inside = segments_inside(area, town.segments, data.source, scenario)
    demand = find_demand(data, scenario, town.segments, reachable, inside, area)
    passes = Passes(demand, town.segments, scenario, town.traffic)
    layout = town.lay_out(sites, inside, passes)
    tasks, unserved = town.share_out(layout, reachable, inside, passes)
    return town.problem(layout, sites, demand, tasks, [*demand.unserved, *unserved])


class _Layout(NamedTuple):
    """The open streets as strands, each of which becomes a link, and the turns between them."""

    strands: list[Strand]
    turns: Turns


class _Town:
    """The map's streets as the scenario's truck may use them."""

    def __init__(self, data: OsmData, scenario: Scenario) -> None:
        self.data, self.scenario = data, scenario
        self.segments = segments = Segments(data, scenario)
        self.restrictions, self.broken_restrictions = read_restrictions(data)
        self.traffic, self.traffic_known = traffic_side(data, scenario)
        self.open = [number for number, road in enumerate(segments.roads) if not road.closed]
        self.closed = [number for number, road in enumerate(segments.roads) if road.closed]
        restricted = {rule.via[end] for rule in self.restrictions for end in (0, -1)}
        self.stops = segments.barriers | segments.turning_places | restricted

    def place_sites(self) -> tuple[list[Site], Mask]:
        """The depot and the facilities, and which segments a truck can reach from them and leave."""
        strands = join_segments(self.segments, self.open, self.stops)
        sites, circuit = snap_sites(
            self.data, self.scenario, strands, self._turns(strands, ()), self.segments
        )
        return sites, np.isin(np.arange(len(self.segments)), circuit)

    def lay_out(self, sites: list[Site], inside: Mask, passes: Passes) -> _Layout:
        nodes = {site.node for site in sites}
        whole = join_segments(self.segments, self.open, self.stops | nodes, inside.__getitem__)
        strands = [piece for strand in whole for piece in passes.cut_to_fit(strand)]
        return _Layout(strands, self._turns(strands, nodes))

    def share_out(
        self, layout: _Layout, reachable: Mask, inside: Mask, passes: Passes
    ) -> tuple[list[Task], list[Unserved]]:
        """Every pass that a street needs: as a task if a truck can make it, and else with the reason."""
        drivable = max(
            circuits(*layout),
            key=lambda arcs: sum(reachable[layout.strands[arc // 2].segments[0]] for arc in arcs),
        )
        closed = join_segments(self.segments, self.closed, (), inside.__getitem__)
        tasks, unserved = [], []
        for link, strand in enumerate([*layout.strands, *closed]):
            for task in passes.tasks(strand, link):
                if reason := strand.road.closed or why_unreachable(task, link, drivable):
                    unserved.append(left_out(strand, task, reason, self.segments))
                else:
                    tasks.append(task)
        return tasks, unserved

    def problem(
        self, layout: _Layout, sites: list[Site], demand: Demand, tasks: list[Task], unserved: list[Unserved]
    ) -> Problem:
        scenario, links = self.scenario, tuple(link_of(strand, self.segments) for strand in layout.strands)
        obeyed = f"{len(self.restrictions):,} restrictions obeyed, {self.broken_restrictions:,} broken ones skipped"
        return Problem(
            name=scenario.name or Path(self.data.source).name,
            links=links,
            tasks=tuple(tasks),
            turns=layout.turns,
            depot=sites[0].node,
            facilities=tuple(site.node for site in sites[1:]),
            capacity=scenario.capacity,
            unload=scenario.unload,
            shift=scenario.shift,
            vehicles=scenario.vehicles,
            unserved=tuple(unserved),
            context=Context(
                geographic=True,
                start=scenario.start,
                sites=tuple(sites),
                assumptions=describe(scenario, demand.source, self.traffic, self.traffic_known, obeyed),
                warnings=(*self.data.warnings, *warnings_about(unserved, bool(tasks))),
                scenario=scenario.model_dump(mode="json", exclude_none=True),
                background=tuple(link.points for link in links),
                roundabouts=find_roundabouts(layout.strands, self.segments),
            ),
        )

    def _turns(self, strands: list[Strand], sites: Collection[int]) -> Turns:
        return Junctions(strands, self.segments).turns(self.restrictions, self.scenario, self.traffic, sites)
