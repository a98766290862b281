"""Tables as people save them: CSV in any dialect and encoding, or a workbook."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from carptif.formats.files import read_bytes, read_text
from carptif.model.errors import InputError

Rows = list[tuple[int, list[Any]]]
TITLE_ROWS = 30


class Spreadsheet(NamedTuple):
    """Column names, and each row that is not empty with its number as a spreadsheet shows it."""

    columns: list[str]
    rows: Rows


def read_spreadsheet(
    path: Path, is_header: Callable[[list[str]], bool], wanted: str, encoding: str | None = None
) -> Spreadsheet:
    """The table under the first row that `is_header` accepts. `wanted` says in words what that takes."""
    seen: list[str] = []
    is_workbook = read_bytes(path, 4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    for numbered in _sheets(path) if is_workbook else _dialects(path, encoding):
        rows = [(number, [tidy_cell(cell) for cell in row]) for number, row in numbered]
        rows = [(number, row) for number, row in rows if any(cell != "" for cell in row)]
        for position, (_, row) in enumerate(rows[:TITLE_ROWS]):
            columns = [str(cell) for cell in row]
            if is_header(columns):
                body = [(number, cells) for number, cells in rows[position + 1 :] if cells != row]
                return Spreadsheet(
                    columns, [(number, _fit(cells, len(row), path, number)) for number, cells in body]
                )
            seen = max(seen, columns, key=len)
    raise InputError(
        f"{path}: no row names the columns. It needs {wanted}. The widest row has: {', '.join(seen)[:200]}."
    )


def tidy_cell(cell: Any) -> Any:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return " ".join(cell.replace("\u200b", "").split()) if isinstance(cell, str) else cell


def _fit(cells: list[Any], width: int, path: Path, number: int) -> list[Any]:
    if any(cell != "" for cell in cells[width:]):
        raise InputError(
            f"{path}, row {number}: there are more cells than column names. Put quotes round values that "
            "hold the separator, such as decimal commas."
        )
    return [*cells[:width], *[""] * (width - len(cells))]


def _sheets(path: Path) -> Iterator[Rows]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
        for name in book.sheet_names:
            yield list(enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1))
    except CalamineError as error:
        raise InputError(
            f"{path}: cannot be read as a workbook ({error}). Save it again as .xlsx or CSV."
        ) from None


def _dialects(path: Path, encoding: str | None) -> Iterator[Rows]:
    """The file cut at each likely separator, the commonest near the top first."""
    text = read_text(path, encoding)
    for separator in sorted(";\t|,", key=lambda separator: -text[:2000].count(separator)):
        lines = io.StringIO(re.sub(f'"[ ]+(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE))
        rows: Rows = []
        try:
            rows.extend(
                enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1)
            )
        except csv.Error as error:
            if "expected after" in str(error) and all(len(row) < 2 for _, row in rows):
                continue  # the wrong separator
            raise InputError(
                f"{path}, row {len(rows) + 1}: a quotation mark is out of place ({error}). Fix or remove it."
            ) from None
        yield rows


def parse_number(cell: Any, decimal_mark: str | None) -> float:
    """A cell's number. `decimal_mark`, the one that the file is known to use, settles 1,234 and 1.234.

    Raises ValueError with the reason.
    """
    text = re.sub(r"[\s'’]", "", str(cell)).replace("−", "-").removesuffix("°")
    if isinstance(cell, str):
        marks = re.findall("[.,]", text)
        grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*", text)
        if grouped and marks == [","] and decimal_mark is None:
            raise ValueError(f"'{cell}' may have a decimal comma or thousands; write it without the comma")
        if grouped and (len(marks) > 1 or marks[0] != (decimal_mark or ".")):
            text = text.replace(marks[0], "")
        elif marks:
            text = text.replace("." if marks[-1] == "," else ",", "").replace(",", ".")
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"'{cell}' is not a number; write it like 12.5")
    return value
