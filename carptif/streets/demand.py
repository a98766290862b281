"""What there is to collect on each side of each segment, and placing a file's customers there."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.customers.reader import CustomerFile
from carptif.model.causes import Closure
from carptif.model.clock import Windows
from carptif.model.context import Customer, Unserved
from carptif.osm.tags import COLLECTED
from carptif.streets.segments import Mask
from carptif.streets.snapping import TOO_FAR, Snapper

SIDE_ROADS, SIDE_ROAD_HANDICAP = ("service", "track", "trunk"), 10  # metres


class Appointment(NamedTuple):
    """How long a customer takes, and its periods of the day."""

    seconds: float
    periods: Windows


@dataclass
class Demand:
    """`kg` and `seconds` have a row for each segment and a column for each side. `stops` counts its addresses.

    A `required` segment is serviced even if nothing is known to be on it. `assumptions` say where it is from.
    Customers that have periods of their own are also among the `appointments`, by their label.
    """

    kg: NDArray[np.float64]
    seconds: NDArray[np.float64]
    stops: NDArray[np.int64]
    required: Mask
    assumptions: dict[str, str]
    customers: dict[tuple[int, int], list[Customer]] = field(default_factory=lambda: defaultdict(list))
    appointments: dict[str, Appointment] = field(default_factory=dict)
    unserved: list[Unserved] = field(default_factory=list)


def place_customers(file: CustomerFile, snapper: Snapper, area: shapely.Geometry | None) -> Demand:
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
    )
    for number, (customer, segment, side) in enumerate(
        zip(file.customers, chosen.tolist(), sides.tolist(), strict=True)
    ):
        if customer.point is None:
            why = Closure("no place", "the row has no coordinates")
        elif not inside[number]:
            why = Closure("outside", "outside the area")
        elif segment == TOO_FAR:
            why = Closure("far", f"over {snapper.reach:g} m from any street")
        else:
            demand.kg[segment, side] += customer.demand
            demand.seconds[segment, side] += file.seconds[number]
            demand.stops[segment] += 1
            demand.customers[segment, side].append(customer)
            if file.periods[number]:
                demand.appointments[customer.label] = Appointment(file.seconds[number], file.periods[number])
            continue
        street = file.streets[number] or f"row {customer.label}"
        point = (customer.point,) if customer.point else ()
        demand.unserved.append(
            Unserved(
                street, why.reason, customer.demand, points=point, customers=(customer,), cause=why.cause
            )
        )
    return demand
