"""What there is to collect on each side of each segment: from a customer file, or estimated."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.customers.reader import CustomerFile, read_customers
from carptif.model.context import Customer, Unserved
from carptif.osm.data import OsmData, Tags
from carptif.osm.tags import COLLECTED, HOMES
from carptif.scenario import Scenario
from carptif.streets.segments import Mask, Segments
from carptif.streets.snapping import TOO_FAR, snap

UNREACHABLE_HANDICAP = 25  # metres: a house on a corner uses the street that the truck can get to
SIDE_ROAD_HANDICAP = 10
UNINHABITED = {
    *("no", "barn", "bridge", "carport", "construction", "cowshed", "farm_auxiliary", "garage", "garages"),
    *("greenhouse", "hangar", "hut", "parking", "roof", "ruins", "service", "shed", "stable", "storage_tank"),
}


@dataclass
class Demand:
    """`kg` and `seconds` have a row for each segment and a column for each side.

    A `required` segment is serviced even if nothing is known to be on it. `source` is for the assumptions.
    """

    kg: NDArray[np.float64]
    seconds: NDArray[np.float64]
    required: Mask
    source: str = ""
    customers: dict[tuple[int, int], list[Customer]] = field(default_factory=lambda: defaultdict(list))
    unserved: list[Unserved] = field(default_factory=list)


def find_demand(
    data: OsmData,
    scenario: Scenario,
    segments: Segments,
    reachable: Mask,
    inside: Mask,
    area: shapely.Geometry | None,
) -> Demand:
    """The scenario's customers if it has any, and else an estimate."""
    if scenario.customers is None:
        return _estimate_households(data, scenario, segments, reachable, inside)
    corners = segments.ends.reshape(-1, 2)
    file = read_customers(
        scenario.customers, scenario, shapely.box(*corners.min(axis=0), *corners.max(axis=0))
    )
    data.warnings += file.warnings
    points = [customer.point or (0, 0) for customer in file.customers]
    in_area = np.ones(len(points), bool) if area is None else shapely.intersects_xy(area, points)
    return _place_customers(file, scenario, segments, reachable, in_area)


def _estimate_households(
    data: OsmData, scenario: Scenario, segments: Segments, reachable: Mask, inside: Mask
) -> Demand:
    """For each way: its addresses, unless they are under half its buildings; else those; else its length."""
    handicap = np.where(segments.of_kind(COLLECTED), UNREACHABLE_HANDICAP * ~reachable, np.inf)
    points, tags = [place.point for place in data.premises], [place.tags for place in data.premises]
    streets = [place.get("addr:street", "") for place in tags]
    segment, side = snap(points, streets, segments, handicap, scenario.snap_distance)
    near = segment != TOO_FAR
    is_address = np.array(["addr:housenumber" in place for place in tags], bool)
    is_building = np.array([place.get("building", "no") not in UNINHABITED for place in tags], bool)
    flats = np.array([_flats(place) for place in tags])

    def on_its_way(counted: Mask) -> NDArray[np.int64]:
        return np.bincount(segments.way[segment[near & counted]], minlength=len(data.ways))[segments.way]

    addresses, buildings = on_its_way(is_address), on_its_way(is_building)
    by_address = (addresses > 0) & (2 * addresses >= buildings)
    is_home = segments.of_kind(HOMES) & inside
    households = np.zeros((len(segments), 2))
    counted = near & inside[segment] & np.where(by_address[segment], is_address, is_building)
    np.add.at(households, (segment[counted], side[counted]), flats[counted])
    by_length = is_home & (addresses + buildings == 0)
    households[by_length] = segments.metres[by_length, None] / scenario.metres_per_household / 2

    shares = [households[mask].sum() for mask in (by_address, ~by_address & ~by_length, by_length)]
    source = "{:,.0f} households from addresses, {:,.0f} from buildings and {:,.0f} from length".format(
        *shares
    )
    source += f" (one every {scenario.metres_per_household:g} m)"
    if far := np.count_nonzero(~near & (is_address | is_building)):
        source += (
            f"; {far:,} addresses and buildings over {scenario.snap_distance:g} m from a street are left out"
        )
    return Demand(
        households * scenario.kg_per_household, households * scenario.seconds_per_household, is_home, source
    )


def _flats(tags: Tags) -> int:
    stated = tags.get("building:flats", "")
    return int(stated) if stated.isdecimal() and int(stated) > 0 else 1


def _place_customers(
    file: CustomerFile, scenario: Scenario, segments: Segments, reachable: Mask, inside: Mask
) -> Demand:
    """`inside` says which customers are in the area. Only streets with customers are serviced."""
    side_roads = np.where(
        segments.of_kind(("service", "track", "trunk")) & reachable, SIDE_ROAD_HANDICAP, np.inf
    )
    handicap = np.where(segments.of_kind(COLLECTED), UNREACHABLE_HANDICAP * ~reachable, side_roads)
    points = [customer.point or (0, 0) for customer in file.customers]
    chosen, sides = snap(points, file.streets, segments, handicap, scenario.snap_distance)
    demand = Demand(
        np.zeros((len(segments), 2)), np.zeros((len(segments), 2)), np.zeros(len(segments), bool), file.source
    )
    for number, (customer, segment, side) in enumerate(
        zip(file.customers, chosen.tolist(), sides.tolist(), strict=True)
    ):
        if customer.point is None:
            reason = "the row has no coordinates"
        elif not inside[number]:
            reason = "outside the area"
        elif segment == TOO_FAR:
            reason = f"over {scenario.snap_distance:g} m from any street"
        else:
            demand.kg[segment, side] += customer.demand
            demand.seconds[segment, side] += file.seconds[number]
            demand.customers[segment, side].append(customer)
            continue
        street, point = (
            file.streets[number] or f"row {customer.row}",
            (customer.point,) if customer.point else (),
        )
        demand.unserved.append(Unserved(street, reason, customer.demand, points=point, customers=(customer,)))
    return demand
