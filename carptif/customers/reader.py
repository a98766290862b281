"""A council's list of customers, from a spreadsheet or a GIS file."""

from dataclasses import dataclass
from pathlib import Path

import shapely

from carptif.customers.amounts import service_seconds, weights
from carptif.customers.coordinates import locate
from carptif.customers.rows import Rows
from carptif.model.context import Customer
from carptif.scenario import Scenario

MARGIN = 0.01  # degrees beyond the streets that still count as here


@dataclass(frozen=True)
class CustomerFile:
    """For each customer also its service time and the street that it names. `source` is for the assumptions."""

    customers: list[Customer]
    seconds: list[float]
    streets: list[str]
    source: str
    warnings: list[str]


def read_customers(path: Path, scenario: Scenario, streets: shapely.Geometry) -> CustomerFile:
    """`streets` is the box round the network, which tells latitude from longitude."""
    rows = Rows(path, scenario)
    points = locate(rows, streets.buffer(MARGIN))
    kept = rows.without_duplicates()
    kg, rule = weights(rows)
    ids, names = rows.texts("id"), rows.texts("street")
    return CustomerFile(
        [Customer(rows.numbers[row], ids[row], float(kg[row]), points[row]) for row in kept],
        service_seconds(rows)[kept].tolist(),
        [names[row] for row in kept],
        f"{len(kept):,} customers from {path.name}, {rule}",
        rows.warnings,
    )
