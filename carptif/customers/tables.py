"""Any customer file as tables: a workbook's sheets, CSV, a JSON list, or the features of a GIS file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from carptif.customers.columns import GEOMETRY, header_rank
from carptif.formats.archives import unpacked
from carptif.formats.files import read_json
from carptif.formats.gis_files import SUFFIXES, read_features, text_format
from carptif.formats.spreadsheets import Spreadsheet, read_spreadsheets, tidy_cell
from carptif.model.errors import InputError
from carptif.scenario import Scenario

WANTED = "columns such as lat and lon, x and y, or coordinates; name others with columns = {lat = '...', lon = '...'}"


def read_tables(
    path: Path, scenario: Scenario, warnings: list[str], noun: str = "customer"
) -> list[Spreadsheet]:
    """Read the tables that have any row. Messages call each row a `noun`."""
    with unpacked(path, warnings) as file:
        kind = text_format(file)
        if kind == "json" and (records := _records(read_json(file))) is not None:
            tables = [_from_records(file, records, scenario)]
        elif kind or file.suffix.lower() in SUFFIXES:
            tables = [table_of_features(read_features(file))]
        else:
            tables, passed_over = read_spreadsheets(
                file, lambda names: header_rank(names, scenario.columns), WANTED, scenario.encoding
            )
            if passed_over or len(tables) > 1:
                read = ", ".join(f"'{table.name}' (rows: {len(table.rows):,})" for table in tables)
                warnings.append(
                    f"{path.name}: read {read}" + "".join(f"; not {one}" for one in passed_over) + "."
                )
    if not any(table.rows for table in tables):
        raise InputError(f"{path}: it lists no {noun}s. Add a row for each.")
    return [table for table in tables if table.rows]


def _records(document: Any) -> list[Any] | None:
    """The plain list in a JSON document, which may be its only list of objects; None for GeoJSON."""
    if isinstance(document, dict):
        lists = [
            one for one in document.values() if isinstance(one, list) and one and isinstance(one[0], dict)
        ]
        return lists[0] if len(lists) == 1 and "features" not in document else None
    is_plain = isinstance(document, list) and not any(
        isinstance(one, dict) and one.get("type") == "Feature" for one in document
    )
    return document if is_plain else None


def _from_records(path: Path, records: list[Any], scenario: Scenario) -> Spreadsheet:
    if records and all(isinstance(record, list) and len(record) == len(records[0]) for record in records):
        records = [dict(zip(map(str, records[0]), record, strict=True)) for record in records[1:]]
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(
                f'{path}, row {number}: this is no customer. Write each like {{"lat": 52, "lon": 5}}.'
            )
    flat = [dict(_leaves(record, "")) for record in records]
    columns = list(dict.fromkeys(key for record in flat for key in record))
    if records and not header_rank(columns, scenario.columns):
        raise InputError(f"{path}: it needs {WANTED}. It has: {', '.join(columns)[:200]}.")
    rows = [[tidy_cell(record.get(column)) for column in columns] for record in flat]
    return Spreadsheet(columns, list(enumerate(rows, 1)))


def _leaves(record: dict[str, Any], outer: str) -> Iterator[tuple[str, Any]]:
    """A nested value goes by its own key, like lat in {"location": {"lat": 52}}, unless that is a common one."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _leaves(value, key)
        elif outer and key == "coordinates" and "type" in record:
            yield "lon, lat", str(value)
        else:
            name = f"{outer} {key}" if outer and key in ("id", "name", "type") else key
            yield name, str(value) if isinstance(value, list) else value


def table_of_features(features: Any) -> Spreadsheet:
    centres = shapely.centroid(features.geometry.to_numpy())
    centres[shapely.is_empty(centres)] = None
    places = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    # GeoJSON is taken to be in degrees whatever it holds.
    is_mislabelled = features.crs is not None and features.crs.is_geographic and (abs(places) > 180).any()
    values = features.drop(columns=features.geometry.name).astype(object)
    rows = np.column_stack([values.where(values.notna(), None).to_numpy(), places]).tolist()
    return Spreadsheet(
        [*map(str, values.columns), GEOMETRY["lon"], GEOMETRY["lat"]],
        [(number, [tidy_cell(cell) for cell in row]) for number, row in enumerate(rows, 1)],
        crs=None if is_mislabelled else features.crs,
    )
