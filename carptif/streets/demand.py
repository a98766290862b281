"""What there is to collect on each side of each segment, and placing a file's customers there."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.addresses.written import on_the_map
from carptif.customers.reader import CustomerFile
from carptif.model.causes import Closure
from carptif.model.clock import Windows
from carptif.model.context import Unserved
from carptif.model.customer import Customer, Point
from carptif.model.placement import DOUBTS
from carptif.osm.tags import COLLECTED
from carptif.scenario.cadence import Cadence
from carptif.streets.segments import Mask
from carptif.streets.snapping import TOO_FAR, Snapper

SIDE_ROADS, SIDE_ROAD_HANDICAP = ("service", "track", "trunk"), 10  # metres


class Home(NamedTuple):
    """An address or a building of the map."""

    point: Point
    flats: int
    street: str
    number: str


@dataclass
class Demand:
    """`kg` and `seconds` have a row for each segment and a column for each side. `stops` counts its addresses.

    A `required` segment is serviced even if nothing is known to be on it. `assumptions` say where it is from.
    By its label, each customer has one of the `durations`, and may have `periods` of the day or one of the
    `cadences`. For a week with no customers, `addresses` are the map's streets and numbers on each segment, and
    `shares` say where a visit collects only part of the households' usual amount.

    Under a limit on reversing, bins may have to be moved. So it keeps each customer's `address_of`, the map's `homes`
    on each side, and the households on a side `by_length`; and then the segment that a customer is `carried_from`.
    """

    kg: NDArray[np.float64]
    seconds: NDArray[np.float64]
    stops: NDArray[np.int64]
    required: Mask
    assumptions: dict[str, str]
    customers: dict[tuple[int, int], list[Customer]] = field(default_factory=lambda: defaultdict(list))
    durations: dict[str, float] = field(default_factory=dict)
    periods: dict[str, Windows] = field(default_factory=dict)
    cadences: dict[str, Cadence] = field(default_factory=dict)
    addresses: dict[int, list[tuple[str, str]]] = field(default_factory=lambda: defaultdict(list))
    shares: dict[int, float] = field(default_factory=dict)
    unserved: list[Unserved] = field(default_factory=list)
    file: CustomerFile | None = None
    address_of: dict[str, tuple[str, str]] = field(default_factory=dict)
    homes: dict[tuple[int, int], list[Home]] = field(default_factory=lambda: defaultdict(list))
    by_length: dict[int, float] = field(default_factory=dict)
    may_read_otherwise: bool = True  # see `MapRules`
    carried_from: dict[str, int] = field(default_factory=dict)


def place_customers(
    file: CustomerFile, snapper: Snapper, area: shapely.Geometry | None, *, with_addresses: bool
) -> Demand:
    """Only streets with customers are serviced."""
    segments, count = snapper.segments, len(snapper.segments)
    side_roads = np.where(segments.of_kind(SIDE_ROADS) & snapper.reachable, SIDE_ROAD_HANDICAP, np.inf)
    points = [customer.point or (0, 0) for customer in file.customers]
    inside = np.ones(len(points), bool) if area is None else shapely.intersects_xy(area, points)
    chosen, sides = snapper.snap(points, file.streets, np.where(segments.of_kind(COLLECTED), 0, side_roads))
    demand = Demand(
        np.zeros((count, 2)),
        np.zeros((count, 2)),
        np.zeros(count, int),
        np.zeros(count, bool),
        file.assumptions,
        file=file,
    )
    read = cache(partial(on_the_map, reader=snapper.reader))
    for number, (customer, segment, side) in enumerate(
        zip(file.customers, chosen.tolist(), sides.tolist(), strict=True)
    ):
        placement = file.placements.get(customer.label)
        if placement and customer.point is None:
            why = Closure("address", DOUBTS[placement.doubt])
        elif customer.point is None:
            why = Closure("no place", f"the row has no coordinates{' or address' if file.placements else ''}")
        elif not inside[number]:
            why = Closure("outside", "outside the area")
        elif segment == TOO_FAR:
            why = Closure("far", f"over {snapper.reach:g} m from any street")
        else:
            demand.kg[segment, side] += customer.demand
            demand.seconds[segment, side] += file.seconds[number]
            demand.stops[segment] += 1
            written = file.addresses[number]
            if with_addresses:
                street, house = (placement.street, placement.number) if placement else read(written)
                customer = replace(customer, street=street or segments.roads[segment].name, number=house)
            demand.customers[segment, side].append(customer)
            demand.durations[customer.label] = file.seconds[number]
            demand.address_of[customer.label] = written.text, written.number
            if file.periods[number]:
                demand.periods[customer.label] = file.periods[number]
            if cadence := file.cadences[number]:
                demand.cadences[customer.label] = cadence
            continue
        street = file.streets[number] or f"row {customer.label}"
        point = (customer.point,) if customer.point else ()
        demand.unserved.append(
            Unserved(
                street, why.reason, customer.demand, points=point, customers=(customer,), cause=why.cause
            )
        )
    return demand
