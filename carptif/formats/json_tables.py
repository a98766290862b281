"""JSON that is not GeoJSON, as a table."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from carptif.formats.headings import plain_heading
from carptif.formats.spreadsheets import Spreadsheet, tidy_cell
from carptif.model.errors import InputError

Record = dict[str, Any]
AreRows = Callable[[list[str]], bool]
"""Whether records with these keys are the rows that are wanted, and not groups of them."""

GEOJSON_TYPES = ("FeatureCollection", "Feature", "Point", "Polygon", "MultiPolygon", "Topology")
LISTS_OF = {"streets": "street", "roads": "street", "addresses": "address", "ids": "id", "customers": "id"}
OF_A_GROUP = (
    "round",
    "route",
    "tour",
    "truck",
    "vehicle",
    "day",
    "week",
)  # numbers that hold for each member


def is_geojson(document: Any) -> bool:
    if isinstance(document, dict):
        return "features" in document or str(document.get("type")) in GEOJSON_TYPES
    return isinstance(document, list) and any(
        isinstance(one, dict) and one.get("type") == "Feature" for one in document
    )


def table_in_json(path: Path, document: Any, are_rows: AreRows, noun: str) -> Spreadsheet:
    """Read a list of records, at any depth. Each inherits the values of the groups that it lies in."""
    try:
        flat = [row for record in _records(path, document, are_rows, noun) for row in _rows(record, are_rows)]
    except RecursionError:
        raise InputError(f"{path}: its lists are nested too deeply. Export it again as a table.") from None
    columns = list(dict.fromkeys(key for record in flat for key in record))
    rows = [[tidy_cell(record.get(column)) for column in columns] for record in flat]
    return Spreadsheet(columns, list(enumerate(rows, 1)))


def _records(path: Path, document: Any, are_rows: AreRows, noun: str) -> list[Record]:
    if isinstance(document, dict):
        return _from_object(document, are_rows)
    records = document if isinstance(document, list) else [document]
    if records and all(isinstance(record, list) and len(record) == len(records[0]) for record in records):
        records = [dict(zip(map(str, records[0]), record, strict=True)) for record in records[1:]]
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(
                f'{path}, row {number}: this is no {noun}. Write each like {{"id": 1, "street": "..."}}.'
            )
    return records


def _from_object(document: Record, are_rows: AreRows) -> list[Record]:
    """Read an object round one list; or one whose keys are streets, ids or rounds."""
    values = list(document.values())
    lists = [one for one in values if _are_records(one)]
    if len(values) == 1 and isinstance(values[0], dict) and not are_rows(list(values[0])):
        return _from_object(values[0], are_rows)
    if len(lists) == 1 and (len(values) == 1 or not all(isinstance(one, list) for one in values)):
        return lists[0]
    if all(isinstance(one, list) for one in values):
        members = _kind_of([one for own in values for one in own])
        return [
            (one if isinstance(one, dict) else {members: one}) | {"round": key}
            for key, own in document.items()
            for one in own
        ]
    key_column = _kind_of(list(document))
    if all(isinstance(one, dict) for one in values):
        is_group = any(_members(key, inner, are_rows) for one in values for key, inner in one.items())
        return [{"round" if is_group else key_column: key} | one for key, one in document.items()]
    if lists or are_rows(list(document)):
        return [document]
    return [{key_column: key, "round": str(one or "")} for key, one in document.items()]


def _kind_of(names: list[Any]) -> str:
    """Tell customers' ids from streets."""
    ids = [name for name in map(str, names) if re.fullmatch(r"\S*\d\S*", name)]
    return "id" if 2 * len(ids) > len(names) else "street"


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(one, dict) for one in value)


def _members(key: str, value: Any, are_rows: AreRows) -> list[Record]:
    """Get the rows in a list, or the groups of them; none if it holds something else, such as a customer's bins."""
    if _are_records(value):
        first = value[0]
        is_group = any(_members(inner, own, are_rows) for inner, own in first.items())
        return value if is_group or are_rows([name for name, _ in _leaves(first, "")]) else []
    column = LISTS_OF.get(plain_heading(key))
    return [{column: one} for one in value] if column and isinstance(value, list) else []


def _rows(record: Record, are_rows: AreRows) -> Iterator[Record]:
    groups = {key: found for key, value in record.items() if (found := _members(key, value, are_rows))}
    own = dict(_leaves({key: value for key, value in record.items() if key not in groups}, ""))
    if not groups and (are_rows(list(own)) or [] not in record.values()):  # else it is an empty group
        yield own
    for key, members in groups.items():
        shared = {_inherited(name, value, key): value for name, value in own.items()}
        for member in members:
            yield from (shared | row for row in _rows(member, are_rows))


def _inherited(name: str, value: Any, members: str) -> str:
    """Name a group's value among its members'. Its id is the round's, and its weight is not each one's."""
    if name in ("id", "name"):
        return f"round {name}"
    is_own = isinstance(value, int | float) and not plain_heading(name).startswith(OF_A_GROUP)
    return f"{name} of all {members}" if is_own else name


def _leaves(record: Record, outer: str) -> Iterator[tuple[str, Any]]:
    """List its values. A nested one goes by its own key, like lat in {"at": {"lat": 52}}, unless that is common."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _leaves(value, key)
        elif outer and key == "coordinates" and "type" in record:
            yield "lon, lat", str(value)
        elif isinstance(value, list) and value and all(isinstance(one, str) for one in value):
            yield key, ", ".join(value)
        else:
            name = f"{outer} {key}" if outer and key in ("id", "name", "type") else key
            yield name, str(value) if isinstance(value, list) else value
