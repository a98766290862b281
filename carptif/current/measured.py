"""A table of what rounds were weighed with, and how long they took: a row for each round, day or ticket."""

import datetime
import re
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from carptif.current.columns import Row
from carptif.current.dates import dates_in
from carptif.current.ticket_columns import NEEDS, TicketColumns, rank_of
from carptif.customers.columns import with_units
from carptif.customers.rows import TOTAL, name_rows
from carptif.customers.streams import names_stream
from carptif.formats.headings import columns_in_words
from carptif.formats.tables import Wanted, read_tables
from carptif.formats.weekdays import Named, days_text
from carptif.model.current import Current, round_key
from carptif.model.errors import InputError, suggest


class Measured(NamedTuple):
    """A round by its name among the current ones. Rows with one name and `day_key` are loads of one day."""

    name: str
    kg: float | None
    seconds: float | None
    date: datetime.date | None = None
    day_key: Hashable = None


def read_measured(
    path: Path, current: Current, scenario: Mapping[str, Any], warnings: list[str]
) -> tuple[list[Measured], str]:
    """Read each round's days. Also returns what was understood of the table, in words."""
    mapped = scenario.get("ticket_columns", {})
    wanted = Wanted(
        "ticket", lambda names: rank_of(names, mapped), NEEDS, lambda names: rank_of(names, mapped) > 0
    )
    tables = read_tables(path, wanted, warnings, scenario.get("encoding"))
    names, found, said = {round_key(one.name): one.name for one in current.rounds}, [], dict[str, None]()
    for table in tables:
        if len(table.rows) > 1 and (joined := with_units(table.columns, table.rows[0][1])):
            table = table._replace(columns=joined, rows=table.rows[1:])
        columns = TicketColumns(path, table, mapped, warnings)
        dates = dates_in(table, columns.at.get("date"), path, warnings)
        rows = {
            number: (Row(f"{path}, row {number}", {role: cells[at] for role, at in columns.at.items()}), date)
            for (number, cells), date in zip(table.rows, dates, strict=True)
        }
        for number, (row, date) in _wanted_rows(path, rows, scenario.get("stream"), warnings).items():
            if name := _round_of(row, date, names):
                day_key = date or re.split(r"[ T]\d\d?:", row.text("date"))[0] or None
                found.append(Measured(name, columns.kg_in(row), columns.seconds_in(row), date, day_key))
            elif any(re.fullmatch(TOTAL, str(cell).lower()) for cell in row.cells.values()):
                warnings.append(f"{path.name}, row {number}: this is a total, not a round.")
            else:
                given = row.text("round")
                raise InputError(
                    f"{row.where}: {current.source} has no round '{given}'{_on(row, date)}; "
                    f"{suggest(given, names.values())}"
                )
        cells = [cells for _, cells in table.rows]
        said[columns_in_words(table.columns, columns.used, cells) + table.about_nulls()] = None
        if (
            "ticket" in columns.at
            and "date" not in columns.at
            and len(found) > len({one.name for one in found})
        ):
            raise InputError(
                f"{path}: it has several tickets for a round, and no dates to add them up by. Add a column date, "
                "or name it with ticket_columns = { date = '...' }."
            )
    days = _by_day(found, path, warnings)
    tonnes, hours = sum(one.kg or 0 for one in days) / 1000, sum(one.seconds or 0 for one in days) / 3600
    return days, (
        f"{len(found):,} of the {sum(len(table.rows) for table in tables):,} rows of {path.name} were matched, which "
        f"make {len(days):,} days of {len({one.name for one in days}):,} rounds, with {tonnes:,.1f} t and "
        f"{hours:,.1f} h. Columns: {'. '.join(said)}."
    )


DatedRows = dict[int, tuple[Row, datetime.date | None]]


def _wanted_rows(path: Path, rows: DatedRows, stream: str | None, warnings: list[str]) -> DatedRows:
    """Leave out a ticket that is there twice, and those of other streams."""
    first = dict[str, int]()
    for number, (row, _) in rows.items():
        first.setdefault(repr(row.cells) if row.text("ticket") else str(number), number)
    if repeats := sorted(rows.keys() - first.values()):
        warnings.append(f"{path.name}, {name_rows(repeats)}: these repeat an earlier ticket, and count once.")
    rows = {number: rows[number] for number in first.values()}
    streams = list(dict.fromkeys(filter(None, (row.text("stream") for row, _ in rows.values()))))
    own = {
        number: one for number, one in rows.items() if stream and names_stream(one[0].text("stream"), stream)
    }
    if own and len(own) < len(rows):
        warnings.append(
            f"{path.name}: tickets that are not for {stream} are left out: {len(rows) - len(own):,}."
        )
    elif not own and len(streams) > 1:
        warnings.append(
            f"{path.name}: {', '.join(streams[:6])} are added together. Set stream to fit one of them."
        )
    return own or rows


def _days_of(row: Row, date: datetime.date | None) -> tuple[Named, ...]:
    return row.days(1) or ((Named(date.weekday()),) if date else ())


def _round_of(row: Row, date: datetime.date | None, names: Mapping[str, str]) -> str | None:
    """Find its round by the name alone, or by that with its day before it."""
    name = row.text("round")
    if round_key(name) in names:
        return names[round_key(name)]
    given = (round_key(f"{days_text([day])}-{name}") for day in _days_of(row, date))
    return next((names[key] for key in given if key in names), None)


def _on(row: Row, date: datetime.date | None) -> str:
    return f" on {days_text(days)}" if (days := _days_of(row, date)) else ""


def _by_day(rows: list[Measured], path: Path, warnings: list[str]) -> list[Measured]:
    """Add up a round's tickets of one date, which come one for each load. A time that they repeat counts once."""
    days: dict[object, list[Measured]] = {}
    for number, row in enumerate(rows):
        days.setdefault((row.name, row.day_key) if row.day_key else number, []).append(row)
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
