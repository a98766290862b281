"""A council's list of customers, from a spreadsheet or a GIS file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path

import shapely

from carptif.addresses.book import AddressBook
from carptif.addresses.corrections import Corrections, is_placements
from carptif.addresses.written import Written
from carptif.customers import placing
from carptif.customers.amounts import has_own_time, rate_behind, service_seconds, weights
from carptif.customers.columns import has_coordinates, header_rank
from carptif.customers.coordinates import locate
from carptif.customers.neighbours import neighbours_days
from carptif.customers.rows import Rows, name_rows
from carptif.customers.streams import AMOUNTS
from carptif.customers.week import cadences_of, lack_days
from carptif.customers.windows import windows_of
from carptif.formats.gps_logs import gps_log_error, has_fixes, shows_motion
from carptif.formats.spreadsheets import Spreadsheet
from carptif.formats.tables import Wanted, read_tables
from carptif.model.clock import Windows
from carptif.model.customer import Customer, Point
from carptif.model.errors import InputError, suggest
from carptif.model.placement import Placement
from carptif.scenario import Scenario
from carptif.scenario.cadence import Cadence

NEEDS = (
    "a column such as address or street, or lat and lon; name others with columns = {address = '...'} "
    "or {lat = '...', lon = '...'}"
)
MARGIN = 0.01  # degrees beyond the streets that still count as here


@dataclass(frozen=True)
class CustomerFile:
    """For each customer also its service time, the street that it names and its periods of the day.

    Also its address, and in a week any cadence of its own. Those with no coordinates have `placements`, by label.
    `rates` are the keys that its kg follow from, and it `is_timed` by its own row. `assumptions` say how it was read.
    """

    customers: list[Customer]
    seconds: list[float]
    streets: list[str]
    periods: list[Windows]
    cadences: list[Cadence | None]
    addresses: list[Written]
    rates: list[str]
    is_timed: list[bool]
    assumptions: dict[str, str]
    warnings: list[str]
    placements: dict[str, Placement] = field(default_factory=dict)


def read_customers(
    path: Path, scenario: Scenario, streets: shapely.Geometry, book: Callable[[], AddressBook] | None = None
) -> CustomerFile:
    """`streets` is the box round the network, which tells latitude from longitude. The `book` places addresses."""
    warnings: list[str] = []
    found = _tables(path, scenario, warnings, "customer")
    tables = [Rows(path, scenario, table, table.name if len(found) > 1 else "", warnings) for table in found]
    for table, rows in zip(found, tables, strict=True):
        _refuse_other_tables(path, table, rows)
    others, tables = sum(rows.others for rows in tables), _with_the_stream(path, scenario, tables)
    points = iter(locate(path, tables, streets.buffer(MARGIN)))
    seen, lacking = set[str](), list[bool]()
    kept, customers, seconds, names, periods, rules = [], [], [], [], [], []
    cadences, addresses, timed = list[Cadence | None](), list[Written](), list[bool]()
    for rows in tables:
        kept += _without_duplicates(rows, seen)
        kg, its_rules = weights(rows)
        for number, name, demand in zip(rows.numbers, rows.texts("id"), kg, strict=True):
            customers.append(Customer(number, name, demand, next(points), rows.sheet))
        seconds += service_seconds(rows)
        names += rows.texts("street" if "street" in rows.column else "address")
        periods += windows_of(rows)
        cadences += cadences_of(rows)
        lacking += lack_days(rows)
        addresses += rows.addresses()
        rules += its_rules
        timed += has_own_time(rows)
    total, by = sum(one.demand for one in compress(customers, kept)), ", or ".join(dict.fromkeys(rules))
    assumptions = {
        "Demand": f"{sum(kept):,} customers from {path.name}, {by}; {total:,.0f} kg in all",
        "Columns": ". ".join(dict.fromkeys(rows.columns_in_words() for rows in tables)),
    }
    if scenario.stream:
        left_out = f"; rows left out for having none: {others:,}" if others else ""
        assumptions["Stream"] = scenario.stream + left_out
    file = CustomerFile(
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
    file = _with_addresses_placed(path, file, book, scenario)
    _fill_in_days(path, file, [*compress(lacking, kept)])
    return file


def _fill_in_days(path: Path, file: CustomerFile, lacking: list[bool]) -> None:
    found = neighbours_days([one.point for one in file.customers], file.streets, file.cadences, lacking)
    for at, cadence in found.items():
        file.cadences[at] = cadence
    if found:
        rows = name_rows([file.customers[at].label for at in found])
        file.warnings.append(f"{path.name}, {rows}: no day is given, so they take a neighbour's.")


def _tables(path: Path, scenario: Scenario, warnings: list[str], noun: str) -> list[Spreadsheet]:
    def rank(names: list[str]) -> int:
        return header_rank(names, scenario.columns)

    def suits(table: Spreadsheet) -> int:
        """Points go before areas; and beside sheets with coordinates, one without is some other list."""
        if table.features is None:
            return has_coordinates(table.columns, scenario.columns)
        return int(table.features.geom_type.isin(["Point", "MultiPoint"]).any())

    key = "layer" if noun == "customer" else ""
    wanted = Wanted(noun, rank, NEEDS, lambda names: rank(names) > 0, key, suits)
    return read_tables(path, wanted, warnings, scenario.encoding, scenario.layer or ())


def _refuse_other_tables(path: Path, table: Spreadsheet, rows: Rows) -> None:
    if is_placements(table.columns):
        raise InputError(
            f"{path}: this says how addresses were placed, and has no amounts or days. Give it as "
            "address_corrections, beside the customer file."
        )
    is_bare = not rows.column.keys() & {*AMOUNTS, "street", "address"}
    if is_bare and (shows_motion(table) or ("id" not in rows.column and has_fixes(table))):
        raise gps_log_error(path, "customer")


def _with_addresses_placed(
    path: Path, file: CustomerFile, book: Callable[[], AddressBook] | None, scenario: Scenario
) -> CustomerFile:
    """Look up the rows that have an address and no coordinates. They then go by the map's name for their street."""
    has_points = any(one.point for one in file.customers)
    asked = [at for at, one in enumerate(file.customers) if one.point is None and file.addresses[at].text]
    if not (asked and book):
        if not has_points:
            raise InputError(f"{path}: no row has coordinates or an address. Fill them in.")
        return file
    corrections = Corrections(scenario.address_corrections)
    found = placing.place_by_address(
        [(file.customers[at], file.addresses[at]) for at in asked], book(), corrections, file.warnings
    )
    if not has_points:
        placing.check_some_placed(path, found)
    for at, one in zip(asked, found, strict=True):
        file.customers[at] = replace(file.customers[at], point=one.point)
        file.placements[file.customers[at].label] = one
        file.streets[at] = one.street or file.streets[at] or file.addresses[at].text
    file.assumptions["Addresses"] = placing.in_words(found)
    file.warnings.extend(placing.warnings_about(path, found, corrections))
    return file


def read_points(
    path: Path, scenario: Scenario, streets: shapely.Geometry, noun: str, warnings: list[str]
) -> list[Point]:
    """Read only the places in a file of any form that customers may have. Messages call each a `noun`."""
    bare = Scenario(depot=scenario.depot, crs=scenario.crs, encoding=scenario.encoding)
    tables = [Rows(path, bare, table, "", warnings) for table in _tables(path, bare, warnings, noun)]
    points = locate(path, tables, streets.buffer(MARGIN), noun)
    if not any(points):
        raise InputError(
            f"{path}: no row has coordinates. Fill them in; a {noun} is not looked up by its address."
        )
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
