"""Where a truck can go and come back from, and where the depot and facilities meet those streets."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from carptif.model.context import Site
from carptif.model.errors import InputError
from carptif.model.turns import Turns, unfold
from carptif.osm.data import MADE_UP, OsmData
from carptif.scenario import Scenario
from carptif.streets.segments import EARTH, Segments
from carptif.streets.strands import Strand

WARN_METRES, REFUSE_METRES = 200, 2000
SHARE_OF_LARGEST = 0.2  # a smaller piece of network is a yard or a car park, not the town


def circuits(strands: list[Strand], turns: Turns) -> list[set[int]]:
    """The sets of arcs within which a truck can get from any one to any other, obeying the turn rules."""
    states = unfold(strands, turns.banned)
    size = len(states.histories)
    ends = np.array([states.before, states.after], np.int32)
    _, labels = connected_components(
        csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size)), connection="strong"
    )
    sizes = np.bincount(labels)
    found: dict[int, set[int]] = {}
    for history, label in zip(states.histories, labels.tolist(), strict=True):
        if sizes[label] > 1:
            found.setdefault(label, set()).add(history[-1])
    return list(found.values())


class _Stops:
    """The nodes of one circuit where a truck may stop."""

    def __init__(self, arcs: set[int], strands: list[Strand], segments: Segments) -> None:
        driven = [strands[link] for link in sorted({arc // 2 for arc in arcs})]
        self.segments = [segment for strand in driven for segment in strand.segments]
        self.metres = float(segments.metres[self.segments].sum())
        at_street_level = [segment for segment in self.segments if not segments.roads[segment].no_bins]
        nodes = {ends[segment] for segment in at_street_level for ends in (segments.tails, segments.heads)}
        closed = {
            node for node, passages in segments.barriers.items() if any(one.closure for one in passages)
        }
        self.nodes = sorted(node for node in nodes - closed if node > MADE_UP)
        self.points = np.array([segments.points[node] for node in self.nodes])

    def nearest(self, lat: float, lon: float) -> tuple[float, int]:
        """The distance in metres, and the node."""
        count = len(self.nodes)
        if not count or abs(lat) > 90:
            return np.inf, 0
        metres = EARTH.inv([lon] * count, [lat] * count, *self.points.T.tolist())[2]
        return min(metres), self.nodes[int(np.argmin(metres))]


def snap_sites(
    data: OsmData, scenario: Scenario, strands: list[Strand], turns: Turns, segments: Segments
) -> tuple[list[Site], list[int]]:
    """The depot and the facilities on the depot's circuit, and that circuit's segments."""
    found = [_Stops(arcs, strands, segments) for arcs in circuits(strands, turns)]
    if not any(stops.nodes for stops in found):
        raise InputError(
            f"{data.source}: a truck can leave no street here and come back. Give a larger extract."
        )
    away = {stops: stops.nearest(*scenario.depot)[0] for stops in found if stops.nodes}
    near = [stops for stops in away if away[stops] <= REFUSE_METRES] or list(away)
    largest = max(stops.metres for stops in near)
    town = min((stops for stops in near if stops.metres >= SHARE_OF_LARGEST * largest), key=away.__getitem__)

    sites = []
    for number, (lat, lon) in enumerate([scenario.depot, *scenario.facilities]):
        name = (
            "Depot" if number == 0 else f"Facility {number}" if len(scenario.facilities) > 1 else "Facility"
        )
        metres, node = town.nearest(lat, lon)
        far = f"{name} at {lat},{lon} is {{}} from the nearest street that a truck can reach and leave."
        if metres > REFUSE_METRES:
            fits_swapped = town.nearest(lon, lat)[0] <= REFUSE_METRES
            remedy = (
                f"Swapping latitude and longitude would fit: give {lon},{lat}."
                if fits_swapped
                else "Check the point, or give an extract that covers it."
            )
            raise InputError(f"{data.source}: {far.format(f'{metres / 1000:,.1f} km')} {remedy}")
        if metres > WARN_METRES:
            data.warnings.append(
                f"{far.format(f'{metres:.0f} m')} Routes stop there; open_ways can open a private approach."
            )
        sites.append(Site("facility" if number else "depot", name, node, segments.points[node]))
    return sites, town.segments
