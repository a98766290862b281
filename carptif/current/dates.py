"""A table's column of dates, as people write them."""

import datetime
import re
from pathlib import Path
from typing import Any

from dateutil import parser

from carptif.customers.rows import TOTAL
from carptif.formats.spreadsheets import Spreadsheet


def dates_in(
    table: Spreadsheet, at: int | None, path: Path, warnings: list[str]
) -> list[datetime.date | None]:
    """Read the dates in the column `at`; None for all if there is none, or they cannot be read beyond doubt."""
    unknown: list[datetime.date | None] = [None] * len(table.rows)
    if at is None:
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
            f"{where}: it is not clear whether the day or the month is first, so no seasons are told. "
            "Write dates like 2027-03-04."
        )
        return unknown
    dates = [_date(cell, is_day_first=is_day_first) for cell in cells]
    for (number, _), cell, date in zip(table.rows, cells, dates, strict=True):
        if date is None and cell != "" and not re.fullmatch(TOTAL, str(cell).lower()):
            warnings.append(
                f"{where}, row {number}: '{cell}' is no date, so none is used. Write it like 2027-03-04."
            )
            return unknown
    return dates


def _date(cell: Any, *, is_day_first: bool) -> datetime.date | None:
    text = re.sub(r"[ T]24:00(:00)?$", "", str(cell).strip())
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
