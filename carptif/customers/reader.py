"""A council's list of customers, from a spreadsheet or a GIS file."""

from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import shapely

from carptif.customers.amounts import has_own_time, rate_behind, service_seconds, weights
from carptif.customers.coordinates import locate
from carptif.customers.rows import Rows, name_rows
from carptif.customers.tables import read_tables
from carptif.customers.week import cadences_of
from carptif.customers.windows import windows_of
from carptif.model.clock import Windows
from carptif.model.customer import Customer, Point
from carptif.model.errors import InputError, suggest
from carptif.scenario import Scenario
from carptif.scenario.cadence import Cadence

MARGIN = 0.01  # degrees beyond the streets that still count as here


@dataclass(frozen=True)
class CustomerFile:
    """For each customer also its service time, the street that it names and its periods of the day.

    In a week, also any cadence of its own, and its address and house number as written.
    `rates` are the keys that its kg follow from, and it `is_timed` by its own row. `assumptions` say how it was read.
    """

    customers: list[Customer]
    seconds: list[float]
    streets: list[str]
    periods: list[Windows]
    cadences: list[Cadence | None]
    addresses: list[tuple[str, str]]
    rates: list[str]
    is_timed: list[bool]
    assumptions: dict[str, str]
    warnings: list[str]


def read_customers(path: Path, scenario: Scenario, streets: shapely.Geometry) -> CustomerFile:
    """`streets` is the box round the network, which tells latitude from longitude."""
    warnings: list[str] = []
    found = read_tables(path, scenario, warnings)
    tables = [Rows(path, scenario, table, table.name if len(found) > 1 else "", warnings) for table in found]
    others, tables = sum(rows.others for rows in tables), _with_the_stream(path, scenario, tables)
    points = iter(locate(path, tables, streets.buffer(MARGIN)))
    seen: set[str] = set()
    kept, customers, seconds, names, periods, rules = [], [], [], [], [], []
    cadences, addresses, timed = list[Cadence | None](), list[tuple[str, str]](), list[bool]()
    for rows in tables:
        kept += _without_duplicates(rows, seen)
        kg, its_rules = weights(rows)
        for number, name, demand in zip(rows.numbers, rows.texts("id"), kg, strict=True):
            customers.append(Customer(number, name, demand, next(points), rows.sheet))
        seconds += service_seconds(rows)
        names += rows.texts("street")
        periods += windows_of(rows)
        cadences += cadences_of(rows)
        addresses += zip(
            rows.texts("address" if "address" in rows.column else "street"), rows.texts("number"), strict=True
        )
        rules += its_rules
        timed += has_own_time(rows)
    assumptions = {
        "Demand": f"{sum(kept):,} customers from {path.name}, {', or '.join(dict.fromkeys(rules))}",
        "Columns": ". ".join(dict.fromkeys(rows.columns_in_words() for rows in tables)),
    }
    if scenario.stream:
        left_out = f"; rows left out for having none: {others:,}" if others else ""
        assumptions["Stream"] = scenario.stream + left_out
    return CustomerFile(
        [*compress(customers, kept)],
        [*compress(seconds, kept)],
        [*compress(names, kept)],
        [*compress(periods, kept)],
        [*compress(cadences, kept)],
        [*compress(addresses, kept)],
        [*compress(map(rate_behind, rules), kept)],
        [*compress(timed, kept)],
        assumptions,
        warnings,
    )


def read_points(
    path: Path, scenario: Scenario, streets: shapely.Geometry, noun: str, warnings: list[str]
) -> list[Point]:
    """Read only the places in a file of any form that customers may have. Messages call each a `noun`."""
    bare = Scenario(depot=scenario.depot, crs=scenario.crs, encoding=scenario.encoding)
    tables = [Rows(path, bare, table, "", warnings) for table in read_tables(path, bare, warnings, noun)]
    points = locate(path, tables, streets.buffer(MARGIN), noun)
    numbers = [number for rows in tables for number in rows.numbers]
    if unplaced := [number for number, point in zip(numbers, points, strict=True) if point is None]:
        warnings.append(f"{path.name}, {name_rows(unplaced)}: a {noun} with no coordinates is ignored.")
    return [point for point in points if point]


def _with_the_stream(path: Path, scenario: Scenario, tables: list[Rows]) -> list[Rows]:
    if found := [rows for rows in tables if rows.cells]:
        return found
    stream = str(scenario.stream)
    known = {name for rows in tables for name in (*rows.streams, rows.sheet) if name}
    remedy = (
        suggest(stream, known)
        if known
        else (
            f"give it a column like '{stream} kg', or a column 'stream' that names each row's; columns can name others."
        )
    )
    raise InputError(f"{path}: no customer has the stream '{stream}'; {remedy}")


def _without_duplicates(rows: Rows, seen: set[str]) -> list[bool]:
    """Which rows to use. A repeated row with an id is one customer; without one it could be a second bin."""
    if rows.scenario.duplicates == "keep":
        return [True] * len(rows.cells)
    kept = []
    for cells in rows.cells:
        content = repr(
            sorted((name, str(cell)) for name, cell in zip(rows.names, cells, strict=True) if cell != "")
        )
        kept.append(content not in seen)
        seen.add(content)
    if repeats := [row for row, is_new in enumerate(kept) if not is_new]:
        ids = rows.texts("id")
        if rows.scenario.duplicates is None and not all(ids[row] for row in repeats):
            raise InputError(
                f"{rows.where}, {name_rows([rows.numbers[row] for row in repeats])}: duplicates of earlier "
                "rows, with no id to tell a slip from a second bin. "
                'Set duplicates = "drop" or "keep" (--set duplicates=keep).'
            )
        rows.warn(repeats, 'duplicates of earlier rows, counted once; set duplicates = "keep" to count each')
    return kept
