"""Where the depots and facilities meet the streets that their trucks can reach and leave."""

from typing import Literal

import numpy as np

from carptif.model.context import Site
from carptif.model.errors import InputError
from carptif.model.geometry import as_array, in_metres
from carptif.osm.data import MADE_UP, OsmData
from carptif.scenario import Scenario
from carptif.streets.layout import Layout, TruckView
from carptif.streets.segments import EARTH, Segments

WARN_METRES, REFUSE_METRES = 200, 2000
SHARE_OF_LARGEST = 0.2  # a smaller piece of network is a yard or a car park, not the town


class _Stops:
    """The nodes of one circuit where a truck may stop."""

    def __init__(self, driven: set[int], segments: Segments) -> None:
        self.segments, self.metres = driven, float(segments.metres[list(driven)].sum())
        at_street_level = [segment for segment in driven if not segments.roads[segment].no_bins]
        nodes = {ends[segment] for segment in at_street_level for ends in (segments.tails, segments.heads)}
        closed = {
            node for node, passages in segments.barriers.items() if any(one.closure for one in passages)
        }
        self.nodes = {node for node in nodes - closed if node > MADE_UP}


class SiteFinder:
    """Snaps the sites to streets that are open all day. `towns[k]` is the circuit that kind k works on."""

    def __init__(self, data: OsmData, scenario: Scenario, layout: Layout, views: list[TruckView]) -> None:
        self.data, self.scenario, self.towns = data, scenario, list[_Stops]()
        for number, (kind, view) in enumerate(zip(scenario.kinds, views, strict=True)):
            circuits = layout.circuits_for(number, all_day=True)
            self.towns.append(
                self._town([_Stops(layout.segments_of(arcs), view.segments) for arcs in circuits], kind.depot)
            )

    def sites(self) -> tuple[list[Site], list[int]]:
        """The depots and then the facilities; and the node of each kind's depot."""
        scenario, homes = self.scenario, [kind.depot for kind in self.scenario.kinds]
        depots: dict[tuple[float, float], Site] = {}
        for place in dict.fromkeys([scenario.depot, *homes] if scenario.depot in homes else homes):
            own = [town.nodes for town, home in zip(self.towns, homes, strict=True) if home == place]
            name = f"Depot {len(depots) + 1}" if len(set(homes)) > 1 else "Depot"
            depots[place] = self._site("depot", name, place, set.intersection(*own))
        tips, every = scenario.facilities, set.intersection(*(town.nodes for town in self.towns))
        names = [
            tip.name or (f"Facility {number}" if len(tips) > 1 else "Facility")
            for number, tip in enumerate(tips, 1)
        ]
        # A facility may be for some kinds only, if there is another for all.
        is_for_all = [self._nearest(every, *tip.at)[0] <= WARN_METRES for tip in tips]
        others = set.union(*(town.nodes for town in self.towns)) if any(is_for_all) or not every else every
        facilities = [
            self._site("facility", name, tip.at, every if for_all else others)
            for name, tip, for_all in zip(names, tips, is_for_all, strict=True)
        ]
        return [*depots.values(), *facilities], [depots[home].node for home in homes]

    def _town(self, found: list[_Stops], depot: tuple[float, float]) -> _Stops:
        away = {stops: self._nearest(stops.nodes, *depot)[0] for stops in found if stops.nodes}
        if not away:
            raise InputError(
                f"{self.data.source}: a truck can leave no street here and come back. Give a larger extract."
            )
        near = [stops for stops in away if away[stops] <= REFUSE_METRES] or list(away)
        largest = max(stops.metres for stops in near)
        return min(
            (stops for stops in near if stops.metres >= SHARE_OF_LARGEST * largest), key=away.__getitem__
        )

    def _site(
        self, kind: Literal["depot", "facility"], name: str, place: tuple[float, float], among: set[int]
    ) -> Site:
        lat, lon = place
        metres, node = self._nearest(among, lat, lon)
        trucks = "each of its trucks" if self.scenario.trucks else "a truck"
        far = f"from the nearest street that {trucks} can reach and leave."
        if metres > REFUSE_METRES:
            remedy = (
                f"Swapping latitude and longitude would fit: give {lon},{lat}."
                if self._nearest(among, lon, lat)[0] <= REFUSE_METRES
                else "Check the point, or give an extract that covers it."
            )
            raise InputError(
                f"{self.data.source}: {name} at {lat},{lon} is {metres / 1000:,.1f} km {far} {remedy}"
            )
        if metres > WARN_METRES:
            self.data.warnings.append(
                f"{name} at {lat},{lon} is {metres:.0f} m {far} "
                "Routes stop there; open_ways can open a private approach."
            )
        return Site(kind, name, node, self.data.points[node])

    def _nearest(self, among: set[int], lat: float, lon: float) -> tuple[float, int]:
        """The distance in metres, and the node."""
        nodes = sorted(among)
        if not nodes or abs(lat) > 90:
            return np.inf, 0
        places = as_array([self.data.points[node] for node in nodes])
        roughly = np.hypot(*in_metres((places - (lon, lat) + 180) % 360 - 180 + (lon, lat), (lon, lat)).T)
        near = np.flatnonzero(roughly <= 1.05 * roughly.min())
        metres = EARTH.inv([lon] * len(near), [lat] * len(near), *places[near].T.tolist())[2]
        return min(metres), nodes[near[np.argmin(metres)]]
