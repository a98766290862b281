"""From OpenStreetMap data and a scenario to a Problem."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from carptif.customers.reader import read_customers
from carptif.formats.times_of_day import parse_time
from carptif.model.context import SIDES, Addresses, Context, Unserved, alerts_in
from carptif.model.problem import Problem, Task, with_context
from carptif.model.turning import Reversing
from carptif.model.turns import common_part
from carptif.osm.addresses import address_book
from carptif.osm.data import OsmData
from carptif.osm.edge import edge_nodes
from carptif.osm.fleet import FleetRoads
from carptif.osm.restrictions import read_restrictions
from carptif.scenario import Scenario
from carptif.streets.area import segments_inside
from carptif.streets.assumptions import (
    about_broken,
    about_holidays,
    about_part_time,
    about_source,
    about_unread,
    describe,
)
from carptif.streets.cadences import Cadences, about_lessened, about_visits
from carptif.streets.carrying import Carrier
from carptif.streets.clock import Avoided, breaks_in, facilities_at
from carptif.streets.demand import Demand, place_customers
from carptif.streets.edge import kept_from_edge
from carptif.streets.households import estimate_households
from carptif.streets.junctions import find_roundabouts, traffic_side
from carptif.streets.layout import Layout, TruckView
from carptif.streets.map_rules import kg_by_kerb, map_rules
from carptif.streets.named_ways import with_ways_found
from carptif.streets.no_effect import without_effect
from carptif.streets.obstacles import Obstacle, find_obstacles
from carptif.streets.other_stream import OtherStream
from carptif.streets.part_time import within_reach
from carptif.streets.passes import Passes, check_loads
from carptif.streets.reverse_limit import about_reversing, reach_within_limits, warnings_of_carrying
from carptif.streets.segments import Mask, Segments
from carptif.streets.servable import only_servable, without_clashes
from carptif.streets.side_loaders import about_sides, kinds_that_lift, wrong_side
from carptif.streets.sites import SiteFinder
from carptif.streets.snapping import Snapper
from carptif.streets.strands import join_segments, link_of
from carptif.streets.trucks import trucks_for
from carptif.streets.turning import Turning
from carptif.streets.turning_places import turning_nodes
from carptif.streets.unserved import left_out, warnings_about, what_prevents, while_shut

EDITION = 3  # see `Context.edition`


def build_problem(data: OsmData, scenario: Scenario, area: shapely.Geometry | None) -> Problem:
    """Links are formed twice: first to learn where a truck can go, then cut at the sites and by demand."""
    other = OtherStream(scenario.days_from, scenario) if scenario.days_from else None
    scenario = other.scenario if other else scenario
    scenario = with_ways_found(scenario, data, data.warnings)
    town = _Town(data, scenario)
    inside = segments_inside(area, town.segments, data.source, scenario)
    demand = town.find_demand(inside, area)
    cadences = Cadences(data, scenario, town.segments, other)
    cadences.scale(demand)
    check_loads(demand, town.largest, data.source)
    kg_on = kg_by_kerb(demand, town.segments, town.traffic)
    town.limit_reversing(demand, cadences)
    passes = Passes(
        demand,
        town.segments,
        scenario,
        town.traffic,
        Avoided(data, scenario, town.segments),
        cadences,
        town.capacities(),
        town.one_sided(),
    )
    layout = town.lay_out(inside, passes)
    problem = town.problem(layout, passes, town.share_out(layout, inside, passes))
    problem = within_reach(without_clashes(problem, passes, layout.strands), passes.lessened)
    problem = kept_from_edge(problem, layout.strands, town.segments, town.edge)
    problem = only_servable(problem, passes, layout.strands)
    idle = tuple(without_effect(scenario, demand, town.segments))
    warnings = (
        *problem.context.warnings,
        *idle,
        *about_lessened(passes.lessened),
        *about_sides(problem, passes, layout.strands, town.turning),
        *warnings_about(problem.unserved, bool(problem.tasks)),
    )
    assumptions = problem.context.assumptions | about_part_time(problem)
    if problem.week:
        assumptions["Visits"] = about_visits(problem.week, problem.tasks)
    rules = replace(
        problem.context.rules,
        kg_on=kg_on,
        no_effect=idle,
        bin_days=cadences.bin_days(problem.tasks, layout.strands),
    )
    placements = tuple(demand.file.placements.values()) if demand.file else ()
    return with_context(
        problem,
        warnings=tuple(map(str, warnings)),
        alerts=alerts_in(warnings),
        assumptions=assumptions,
        rules=rules,
        placements=placements,
    )


class _Work(NamedTuple):
    """Tasks for any time; tasks that need a part-time street, each with its entry were it left out; and the rest."""

    all_day: list[Task]
    part_time: list[tuple[Task, Unserved]]
    unserved: list[Unserved]


class _Town:
    """The map's streets as the scenario's trucks may use them.

    Kind k can reach and leave the segments `reach[k]` all day, and `furthest[k]` at some time of its shift.
    It can turn round as `turning[k]` says.
    """

    def __init__(self, data: OsmData, scenario: Scenario) -> None:
        self.data, self.scenario, fleet = data, scenario, FleetRoads(scenario)
        self.segments = segments = Segments(data, fleet)
        segments.turning_places |= turning_nodes(scenario, segments, data.warnings)
        restrictions = [read_restrictions(data, view.reader) for view in fleet.views]
        views = [TruckView(segments.seen_in(view), own) for view, (own, _) in enumerate(restrictions)]
        self.views = [views[view] for view in fleet.view_of]
        self.obeyed, self.broken = max((len(own), broken) for own, broken in restrictions)
        data.warnings += [*about_unread(fleet.unread), *about_broken(self.obeyed, self.broken)]
        self.traffic, self.traffic_known = traffic_side(segments, scenario)
        self.largest = scenario.model_copy(update={"capacity": max(kind.capacity for kind in scenario.kinds)})
        self.open = [number for number, road in enumerate(segments.roads) if not road.closed]
        restricted = {rule.via[end] for view in views for rule in view.restrictions for end in (0, -1)}
        self.stops = segments.barriers.keys() | segments.turning_places | restricted
        self.edge = edge_nodes(data, scenario.open_ways)
        self._place_sites()
        self._find_room()

    def _place_sites(self) -> None:
        strands = join_segments(self.segments, self.open, self.stops)
        layout = Layout(strands, self.views, self.scenario, self.traffic, ())
        finder = SiteFinder(self.data, self.scenario, layout, self.views)
        self.sites, self.depots = finder.sites()
        self.reach = [town.segments for town in finder.towns]
        self.furthest = [
            layout.segments_of(layout.circuit_over(own, kind, all_day=False))
            for kind, own in enumerate(self.reach)
        ]

    def _find_room(self) -> None:
        """Kinds that share a view and a limit on reversing share their room to turn, and so their turns."""
        nodes, found = {site.node for site in self.sites}, dict[Hashable, tuple[Turning, TruckView]]()
        keys = [
            (id(view), kind.reverse_limit) for view, kind in zip(self.views, self.scenario.kinds, strict=True)
        ]
        for key, view, kind in zip(keys, self.views, self.scenario.kinds, strict=True):
            if key not in found:
                turning = Turning(view.segments, kind, nodes)
                found[key] = turning, view if turning.limit is None else view._replace(turning=turning)
        self.turning, self.views = [found[key][0] for key in keys], [found[key][1] for key in keys]
        self.reversing = Reversing(tuple(turning.room() for turning in self.turning))
        self.stops |= nodes.union(*(turning.limit_nodes() for turning in self.turning))
        self.too_far, self.emptied = dict[int, Obstacle](), np.zeros(len(self.segments), bool)

    def limit_reversing(self, demand: Demand, cadences: Cadences) -> None:
        """Take what needs too long a reverse out of the trucks' reach, and bring its bins out where they are near."""
        segments, scenario, on_other_days = self.segments, self.scenario, list[str]()
        if any(view.turning for view in self.views):
            strands, nodes = (
                join_segments(segments, self.open, self.stops),
                {site.node for site in self.sites},
            )
            self.furthest, beyond, self.too_far = reach_within_limits(
                strands, segments, self.views, scenario, self.traffic, nodes, self.edge, self.furthest
            )
            reach = self._mask(self.furthest)
            carrier = Carrier(segments, demand, reach, self._mask([beyond]), self.traffic, cadences.of_street)
            points = carrier.carry(scenario.carrying_limit)
            self.reversing = Reversing(self.reversing.room, tuple(points), tuple(carrier.too_far))
            self.emptied, on_other_days = carrier.emptied, carrier.on_other_days
            has_work = demand.required | (demand.stops > 0)
            self.stops = self.stops.union(*(turning.ends_of_work(has_work) for turning in self.turning))
        self.data.warnings += warnings_of_carrying(self.reversing, on_other_days, scenario)

    def one_sided(self) -> Mask:
        """Whether a side-loader gets to each segment."""
        kinds = zip(self.scenario.kinds, self.furthest, strict=True)
        return self._mask([own for kind, own in kinds if kind.lifting_side])

    def find_demand(self, inside: Mask, area: shapely.Geometry | None) -> Demand:
        """The scenario's customers if it has any, and else an estimate."""
        data, scenario = self.data, self.largest
        snapper = Snapper(self.segments, self._mask(self.furthest), data.divides, scenario.snap_distance)
        if scenario.customers is None:
            if scenario.stream:
                data.warnings.append(
                    f"With no customer file, every household is taken to have {scenario.kg_per_household:g} kg of "
                    f"{scenario.stream}. Set kg_per_household, or give customers."
                )
            return estimate_households(data, scenario, snapper, inside, area)
        file = read_customers(scenario.customers, scenario, self.segments.box(), lambda: address_book(data))
        data.warnings += file.warnings
        return place_customers(file, snapper, area, with_addresses=bool(scenario.week))

    def capacities(self) -> list[float]:
        """For each segment, that of the largest truck that can get there."""
        each = (
            kind.capacity * self._mask([own])
            for kind, own in zip(self.scenario.kinds, self.furthest, strict=True)
        )
        largest = np.max(list(each), axis=0)
        return np.where(largest > 0, largest, self.largest.capacity).tolist()

    def lay_out(self, inside: Mask, passes: Passes) -> Layout:
        nodes, avoided = {site.node for site in self.sites}, passes.avoided.rules

        def label(segment: int) -> Hashable:
            """Customers' days are seen to when strands are cut."""
            cadence = None if passes.demand.customers else passes.cadences.of_street(segment)
            return inside[segment], avoided[segment], cadence, self.emptied[segment]

        whole = join_segments(self.segments, self.open, self.stops, label)
        strands = [piece for strand in whole for piece in passes.cut(strand)]
        return Layout(strands, self.views, self.scenario, self.traffic, nodes)

    def share_out(self, layout: Layout, inside: Mask, passes: Passes) -> _Work:
        """Every pass that a street needs: as a task if a truck can make it, and else with the reason."""
        segments, kinds, work = self.segments, self.scenario.kinds, _Work([], [], [*passes.demand.unserved])
        each, each_all_day = (
            [layout.circuit_over(own, kind, all_day=all_day) for kind, own in enumerate(self.reach)]
            for all_day in (False, True)
        )
        reachable, able = (
            set[int]().union(*each),
            {side: kinds_that_lift(self.scenario, side) for side in (None, *SIDES)},
        )
        drivable_for, all_day_for = (
            {side: set[int]().union(*(arcs[kind] for kind in own)) for side, own in able.items()}
            for arcs in (each, each_all_day)
        )
        obstacles = find_obstacles(segments, self._mask(self.reach), self.data.ferries)
        shut = (number for number, road in enumerate(segments.roads) if road.closed)
        for link, strand in enumerate(
            [*layout.strands, *join_segments(segments, shut, (), inside.__getitem__)]
        ):
            each_way = (
                max(
                    (kind.capacity for kind, arcs in zip(kinds, each, strict=True) if arc in arcs),
                    default=np.inf,
                )
                for arc in (2 * link, 2 * link + 1)
            )
            for task in passes.tasks(strand, link, min(*each_way, self.largest.capacity)):
                drivable, all_day = drivable_for[task.side], all_day_for[task.side]
                part_time = ({2 * link, 2 * link + 1} & drivable) - all_day
                if too_far := self.too_far.get(strand.segments[0]):
                    work.unserved.append(left_out(strand, task, too_far, segments))
                elif what_prevents(task, strand, drivable, obstacles):
                    obstacle = what_prevents(task, strand, reachable, obstacles) or wrong_side(task.side)
                    work.unserved.append(left_out(strand, task, obstacle, segments))
                elif what_prevents(task, strand, all_day, obstacles):
                    work.part_time.append(
                        (task, left_out(strand, task, while_shut(strand, obstacles), segments))
                    )
                elif task.direction == "either" and part_time:
                    work.all_day.append(
                        replace(task, direction="backward" if 2 * link in part_time else "forward")
                    )
                else:
                    work.all_day.append(task)
        return work

    def problem(self, layout: Layout, passes: Passes, work: _Work) -> Problem:
        data, scenario, turns, week = self.data, self.scenario, common_part(layout.turns), self.scenario.week
        links = tuple(link_of(strand, self.segments, week) for strand in layout.strands)
        obeyed = f"{self.obeyed:,} restrictions obeyed, {self.broken:,} broken ones skipped"
        assumptions = describe(
            scenario, self.sites, passes.demand.assumptions, self.traffic, self.traffic_known, obeyed
        )
        rules = map_rules(data, self.segments, layout.reasons, passes.demand)
        breaks = breaks_in(scenario, data.warnings)
        return Problem(
            name=scenario.name or Path(data.source).name,
            links=links,
            tasks=(*work.all_day, *(task for task, _ in work.part_time)),
            turns=turns,
            depot=self.sites[0].node,
            facilities=facilities_at(self.sites, scenario, data.source),
            capacity=scenario.capacity,
            unload=scenario.unload,
            shift=scenario.shift,
            vehicles=scenario.vehicles,
            trucks=trucks_for(scenario, self.depots, layout.turns, turns),
            start=parse_time(scenario.start),
            breaks=breaks,
            week=week,
            unserved=tuple(work.unserved),
            context=Context(
                geographic=True,
                start=scenario.start,
                sites=tuple(self.sites),
                assumptions=about_source(data)
                | assumptions
                | about_reversing(scenario)
                | about_holidays(data.conditions()),
                warnings=tuple(data.warnings),
                background=tuple(link.points for link in links),
                roundabouts=find_roundabouts(layout.strands, self.segments),
                addresses=tuple(_addresses(layout, passes.demand)),
                edition=EDITION,
                reversing=self.reversing,
                traffic=self.traffic if scenario.has_side_loaders else None,
                rules=replace(rules, part_time=tuple(entry for _, entry in work.part_time)),
            ),
        )

    def _mask(self, each: list[set[int]]) -> Mask:
        return np.isin(np.arange(len(self.segments)), list(set[int]().union(*each)))


def _addresses(layout: Layout, demand: Demand) -> Iterator[Addresses]:
    for link, strand in enumerate(layout.strands if demand.addresses else ()):
        numbers = defaultdict[str, set[str]](set)
        for street, number in (
            one for segment in strand.segments for one in demand.addresses.get(segment, ())
        ):
            numbers[street or strand.road.name].add(number)
        yield from (Addresses(link, street, tuple(sorted(own))) for street, own in numbers.items())
