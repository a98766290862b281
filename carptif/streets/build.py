"""From OpenStreetMap data and a scenario to a Problem."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from carptif.customers.reader import read_customers
from carptif.model.context import Context, Site, Unserved
from carptif.model.problem import Problem, Task
from carptif.model.turns import Arcs, Turns
from carptif.osm.access import Access
from carptif.osm.data import OsmData
from carptif.osm.restrictions import read_restrictions
from carptif.scenario import Scenario
from carptif.streets.area import segments_inside
from carptif.streets.assumptions import about_broken, about_unread, describe
from carptif.streets.demand import Demand, place_customers
from carptif.streets.households import estimate_households
from carptif.streets.junctions import Junctions, find_roundabouts, traffic_side
from carptif.streets.map_rules import map_rules
from carptif.streets.obstacles import find_obstacles
from carptif.streets.passes import Passes, check_loads
from carptif.streets.segments import Mask, Segments
from carptif.streets.sites import circuits, snap_sites
from carptif.streets.snapping import Snapper
from carptif.streets.strands import Strand, join_segments, link_of
from carptif.streets.unserved import left_out, warnings_about, what_prevents

EDITION = 2  # see `Context.edition`


def build_problem(data: OsmData, scenario: Scenario, area: shapely.Geometry | None) -> Problem:
    """Links are formed twice: first to learn where a truck can go, then cut at the sites and by demand."""
    town = _Town(data, scenario)
    sites, reachable = town.place_sites()
    inside = segments_inside(area, town.segments, data.source, scenario)
    demand = town.find_demand(reachable, inside, area)
    check_loads(demand, scenario, data.source)
    passes = Passes(demand, town.segments, scenario, town.traffic)
    layout = town.lay_out(sites, inside, passes)
    tasks, unserved = town.share_out(layout, reachable, inside, passes)
    return town.problem(layout, sites, passes, tasks, [*demand.unserved, *unserved])


class _Layout(NamedTuple):
    """The open streets as strands, each of which becomes a link; the turns between them, and their reasons."""

    strands: list[Strand]
    turns: Turns
    reasons: dict[Arcs, str]


class _Town:
    """The map's streets as the scenario's truck may use them."""

    def __init__(self, data: OsmData, scenario: Scenario) -> None:
        self.data, self.scenario, access = data, scenario, Access(scenario)
        self.segments = segments = Segments(data, scenario, access)
        self.restrictions, self.broken_restrictions = read_restrictions(data, access.reader)
        data.warnings += about_unread(access.reader.unread)
        data.warnings += about_broken(len(self.restrictions), self.broken_restrictions)
        self.traffic, self.traffic_known = traffic_side(segments, scenario)
        self.open = [number for number, road in enumerate(segments.roads) if not road.closed]
        self.closed = [number for number, road in enumerate(segments.roads) if road.closed]
        restricted = {rule.via[end] for rule in self.restrictions for end in (0, -1)}
        self.stops = segments.barriers.keys() | segments.turning_places | restricted

    def place_sites(self) -> tuple[list[Site], Mask]:
        """The depot and the facilities, and which segments a truck can reach from them and leave."""
        strands, turns, _ = self._with_turns(join_segments(self.segments, self.open, self.stops), ())
        sites, circuit = snap_sites(self.data, self.scenario, strands, turns, self.segments)
        return sites, np.isin(np.arange(len(self.segments)), circuit)

    def find_demand(self, reachable: Mask, inside: Mask, area: shapely.Geometry | None) -> Demand:
        """The scenario's customers if it has any, and else an estimate."""
        data, scenario = self.data, self.scenario
        snapper = Snapper(self.segments, reachable, data.divides, scenario.snap_distance)
        if scenario.customers is None:
            return estimate_households(data, scenario, snapper, inside, area)
        corners = self.segments.ends.reshape(-1, 2)
        file = read_customers(
            scenario.customers, scenario, shapely.box(*corners.min(axis=0), *corners.max(axis=0))
        )
        data.warnings += file.warnings
        return place_customers(file, snapper, area)

    def lay_out(self, sites: list[Site], inside: Mask, passes: Passes) -> _Layout:
        nodes = {site.node for site in sites}
        whole = join_segments(self.segments, self.open, self.stops | nodes, inside.__getitem__)
        return self._with_turns([piece for strand in whole for piece in passes.cut(strand)], nodes)

    def share_out(
        self, layout: _Layout, reachable: Mask, inside: Mask, passes: Passes
    ) -> tuple[list[Task], list[Unserved]]:
        """Every pass that a street needs: as a task if a truck can make it, and else with the reason."""
        drivable = max(
            circuits(layout.strands, layout.turns),
            key=lambda arcs: sum(reachable[layout.strands[arc // 2].segments[0]] for arc in arcs),
        )
        obstacles = find_obstacles(self.segments, reachable, self.data.ferries)
        closed = join_segments(self.segments, self.closed, (), inside.__getitem__)
        tasks, unserved = [], []
        for link, strand in enumerate([*layout.strands, *closed]):
            for task in passes.tasks(strand, link):
                if obstacle := what_prevents(task, strand, drivable, obstacles):
                    unserved.append(left_out(strand, task, obstacle, self.segments))
                else:
                    tasks.append(task)
        return tasks, unserved

    def problem(
        self, layout: _Layout, sites: list[Site], passes: Passes, tasks: list[Task], unserved: list[Unserved]
    ) -> Problem:
        scenario, links = self.scenario, tuple(link_of(strand, self.segments) for strand in layout.strands)
        obeyed = f"{len(self.restrictions):,} restrictions obeyed, {self.broken_restrictions:,} broken ones skipped"
        assumptions = describe(scenario, passes.demand.assumptions, self.traffic, self.traffic_known, obeyed)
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
                assumptions=({"Place": self.data.place} if self.data.place else {}) | assumptions,
                warnings=(*self.data.warnings, *warnings_about(unserved, bool(tasks))),
                background=tuple(link.points for link in links),
                roundabouts=find_roundabouts(layout.strands, self.segments),
                edition=EDITION,
                rules=map_rules(self.data, self.segments, layout.reasons, passes.demand.required),
            ),
        )

    def _with_turns(self, strands: list[Strand], sites: Collection[int]) -> _Layout:
        junctions = Junctions(strands, self.segments)
        return _Layout(strands, *junctions.turns(self.restrictions, self.scenario, self.traffic, sites))
