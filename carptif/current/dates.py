"""A table's column of dates, as people write them."""

import datetime
import re
from pathlib import Path
from typing import Any

from dateutil import parser

from carptif.customers.columns import plain_heading
from carptif.formats.spreadsheets import Spreadsheet

HEADINGS = ("date", "datum", "fecha", "data", "datetime", "timestamp")


def dates_in(table: Spreadsheet, path: Path, warnings: list[str]) -> list[datetime.date | None]:
    """Get each row's date; None for all if there is no such column, or its dates cannot be read beyond doubt."""
    unknown: list[datetime.date | None] = [None] * len(table.rows)
    headings = [plain_heading(name) for name in table.columns]
    if (at := next((at for at, name in enumerate(headings) if name.endswith(HEADINGS)), None)) is None:
        return unknown
    cells, where = [cells[at] for _, cells in table.rows], f"{path.name}, column '{table.columns[at]}'"
    pairs = [
        (int(found[1]), found[2], int(found[3]))
        for cell in cells
        if (found := re.match(r"\D*(\d\d?)([./-])(\d\d?)\2\d\d", str(cell)))
    ]
    is_day_first = any(first > 12 or mark == "." for first, mark, _ in pairs)
    if pairs and is_day_first == any(second > 12 for *_, second in pairs):
        warnings.append(
            f"{where}: it is not clear whether the day or the month is first. Write dates like 2027-03-04."
        )
        return unknown
    dates = [_date(cell, is_day_first=is_day_first) for cell in cells]
    for (number, _), cell, date in zip(table.rows, cells, dates, strict=True):
        if date is None and cell != "":
            warnings.append(
                f"{where}, row {number}: '{cell}' is no date, so none is used. Write it like 2027-03-04."
            )
            return unknown
    return dates


def _date(cell: Any, *, is_day_first: bool) -> datetime.date | None:
    text = str(cell).strip()
    if serial := re.fullmatch(r"([3-6]\d{4})([.,]\d+)?", text):  # a spreadsheet's count of days
        return datetime.date(1899, 12, 30) + datetime.timedelta(days=int(serial[1]))
    if len(re.findall(r"\d+|[^\W\d]{3,}", text)) < 3 and not re.fullmatch(r"\d{8}", text):
        return None
    try:
        return parser.parse(
            text, dayfirst=is_day_first and not re.match(r"\d{4}", text), ignoretz=True
        ).date()
    except (ValueError, OverflowError):
        return None
