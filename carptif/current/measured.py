"""A table of what rounds were weighed with, and how long they took."""

import datetime
import re
from pathlib import Path
from typing import Any, NamedTuple

from carptif.current.columns import Row, columns_in
from carptif.current.dates import dates_in
from carptif.customers.columns import plain_heading
from carptif.customers.rows import TOTAL
from carptif.formats.quantities import UNITS, decimal_mark_of, parse_number, split_unit
from carptif.formats.spreadsheets import read_spreadsheets
from carptif.formats.toml_file import parse_duration
from carptif.formats.weekdays import days_text
from carptif.model.current import Current, round_key
from carptif.model.errors import InputError, suggest

WANTED = "the columns round, and tonnes or hours"
MEASURES = {  # what a name may end in, and the kg or seconds in one of its numbers
    "kg": {"tonnes": 1000, "tonnage": 1000, "tonnen": 1000, "weightt": 1000, "t": 1000, "kg": 1},
    "seconds": {
        "hours": 3600,
        "hoursworked": 3600,
        "hrs": 3600,
        "stunden": 3600,
        "timeh": 3600,
        "h": 3600,
        "minutes": 60,
    },
}
WITH_THE_TRUCK = "gross|brut|tar[ae]|laden|unladen"  # a weighbridge's other weights begin so
LONGEST = 24 * 3600


class Measured(NamedTuple):
    """A round by its name among the current ones."""

    name: str
    kg: float | None
    seconds: float | None
    date: datetime.date | None = None


def read_measured(path: Path, current: Current, warnings: list[str]) -> list[Measured]:
    tables, passed_over = read_spreadsheets(path, _rank, WANTED)
    warnings += [f"{path.name}: not read: {one}." for one in passed_over]
    names, found = {round_key(one.name): one.name for one in current.rounds}, []
    for table in tables:
        columns, measures = columns_in(table.columns, {}), _measures_in(table.columns)
        for key, candidates in _candidates(table.columns).items():
            if len(candidates) > 1:
                taken, *others = (f"'{table.columns[at]}'" for at, _ in candidates)
                what = "weight" if key == "kg" else "time"
                warnings.append(f"{path.name}: the {what} is from column {taken}, not {' or '.join(others)}.")
        mark = (
            decimal_mark_of([cells[at] for _, cells in table.rows for at, _ in measures.values()])
            or table.usual_mark
        )
        dates = dates_in(table, path, warnings)
        for (number, cells), date in zip(table.rows, dates, strict=True):
            row = Row(f"{path}, row {number}", {role: cells[at] for role, at in columns.items()})
            given = [
                row.text("round"),
                *(f"{days_text([day])}-{row.text('round')}" for day in row.days() if day),
            ]
            if name := next((names[round_key(one)] for one in given if round_key(one) in names), None):
                own = {key: _amount(key, cells[at], size, mark, row) for key, (at, size) in measures.items()}
                found.append(Measured(name, own.get("kg"), own.get("seconds"), date))
            elif re.fullmatch(TOTAL, given[0].lower()):
                warnings.append(f"{path.name}, row {number}: this is a total, not a round.")
            else:
                raise InputError(
                    f"{row.where}: {current.source} has no round '{given[0]}'; {suggest(given[0], names.values())}"
                )
    return _by_day(found, path, warnings)


def _by_day(rows: list[Measured], path: Path, warnings: list[str]) -> list[Measured]:
    """Add up a round's tickets of one date, which come one for each load. A time that they repeat counts once."""
    days: dict[object, list[Measured]] = {}
    for number, row in enumerate(rows):
        days.setdefault((row.name, row.date) if row.date else number, []).append(row)
    if len(days) < len(rows):
        warnings.append(
            f"{path.name}: rows of one round and date are taken as that day's loads, so {len(rows)} rows make "
            f"{len(days)} days. Their weights are added up, and so are their times where those differ."
        )

    def whole(own: list[Measured]) -> Measured:
        times = [row.seconds for row in own if row.seconds]
        seconds = times[0] if len(set(times)) == 1 else sum(times)
        return own[0]._replace(kg=sum(row.kg or 0 for row in own) or None, seconds=seconds or None)

    return [whole(own) if len(own) > 1 else own[0] for own in days.values()]


def _rank(names: list[str]) -> int:
    return len(_measures_in(names)) * ("round" in columns_in(names, {}))


def _measures_in(names: list[str]) -> dict[str, tuple[int, int]]:
    """The position of each, and its unit."""
    return {key: own[0] for key, own in _candidates(names).items() if own}


def _candidates(names: list[str]) -> dict[str, list[tuple[int, int]]]:
    """List the columns that could hold each measure, with their units. A net weight comes first."""
    plain, found = [plain_heading(name) for name in names], {}
    for key, ends in MEASURES.items():
        sizes: dict[int, int] = {}
        for end, size in ends.items():
            for at, name in enumerate(plain):
                if (name == end or (len(end) > 1 and name.endswith(end))) and not re.match(
                    WITH_THE_TRUCK, name
                ):
                    sizes.setdefault(at, size)
        found[key] = sorted(sizes.items(), key=lambda one: not plain[one[0]].startswith("net"))
    return found


def _amount(key: str, cell: Any, size: int, mark: str | None, row: Row) -> float | None:
    try:
        amount = None if cell == "" else _kg(cell, size, mark) if key == "kg" else _seconds(cell, size, mark)
    except ValueError as error:
        raise InputError(f"{row.where}: {error}.") from None
    if amount is not None and not 0 < amount <= (LONGEST if key == "seconds" else 1e9):
        raise InputError(
            f"{row.where}: '{cell}' is no figure for one round on one day. Correct it, or leave the cell empty."
        )
    return amount


def _kg(cell: Any, size: int, mark: str | None) -> float:
    number, unit = split_unit(cell.lower()) if isinstance(cell, str) else (cell, None)
    if unit and unit.dimension != UNITS["kg"].dimension:
        raise ValueError(f"'{cell}' is no weight; write it like 12.5 or 12500 kg")
    return parse_number(number, mark) * (unit.size if unit else size)


def _seconds(cell: Any, size: int, mark: str | None) -> float:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if re.search(r"[:hm]", str(cell).lower()):
        return parse_duration(re.sub(r"^(\d+:\d\d):\d\d$", r"\1", str(cell)))
    return parse_number(cell, mark) * size
