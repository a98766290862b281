"""Tables as people save them: CSV in any dialect and encoding, or a workbook."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from carptif.formats.files import read_bytes, read_text
from carptif.model.errors import InputError

Rows = list[tuple[int, list[Any]]]
TITLE_ROWS = 30
LONGEST_CELL = 2**31 - 1  # characters; an area's outline may be in one
NULLS = {  # what databases write for nothing, and the errors of Excel in some languages
    *"NULL null Null <Null> <null> (null) [NULL] \\N NaN nan".split(),
    *"#N/A #VALUE! #REF! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #NV #WERT! #BEZUG! #ZAHL!".split(),
    *"#VALEUR! #NOM? #NOMBRE! #N/D #¡VALOR! #¡REF! #¡DIV/0! #N/B #WAARDE! #VERW! #DEEL/0! #ARG! #ADR!".split(),
}


class _Null(str):
    """An empty cell that said so in words."""


NULL = _Null()


class Spreadsheet(NamedTuple):
    """Column names, and each row that is not empty with its number as a spreadsheet shows it.

    `usual_mark` is the decimal mark to take where the numbers show none, as `parse_number` wants it.
    A map's layer has the `features` of its rows.
    """

    columns: list[str]
    rows: Rows
    name: str = ""
    usual_mark: str | None = None
    crs: Any = None
    features: Any = None

    def about_nulls(self) -> str:
        """Say how many cells were read as empty, to end a sentence."""
        count = sum(cell is NULL for _, row in self.rows for cell in row)
        return f"; cells like NULL or #N/A, read as empty: {count:,}" if count else ""


def read_spreadsheets(
    path: Path, rank: Callable[[list[str]], int], wanted: str, encoding: str | None = None
) -> tuple[list[Spreadsheet], list[str]]:
    """The table of each visible sheet that has one, and in words the sheets that were passed over.

    A table starts at the row that has the highest `rank` above 0. `wanted` says in words what that takes.
    """
    tables, passed_over, seen = [], list[str](), list[str]()
    is_workbook = read_bytes(path, 4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    for sheet in _sheets(path, passed_over) if is_workbook else _dialects(path, encoding):
        rows = [(number, [tidy_cell(cell) for cell in row]) for number, row in sheet.rows]
        rows = [(number, row) for number, row in rows if not all(map(_is_blank, row))]
        tops = [[str(cell) for cell in row] for _, row in rows[:TITLE_ROWS]]
        seen = max([seen, *tops], key=len)
        if any(ranks := [*map(rank, tops)]):
            top = ranks.index(max(ranks))
            body = [(number, cells) for number, cells in rows[top + 1 :] if cells != rows[top][1]]
            fitted = [(number, _fit(cells, len(tops[top]), path, number)) for number, cells in body]
            tables.append(sheet._replace(columns=tops[top], rows=fitted))
            if not is_workbook:
                break
        elif is_workbook and rows:
            passed_over.append(f"'{sheet.name}', which lacks the columns")
    if not tables:
        hidden = "".join(f" Not read: {one}." for one in passed_over if one.endswith("hidden"))
        raise InputError(
            f"{path}: no row names the columns. It needs {wanted}. The widest row has: {', '.join(seen)[:200]}.{hidden}"
        )
    return tables, passed_over


def tidy_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        text = " ".join(cell.replace("\u200b", "").split())
        return NULL if text in NULLS else text
    if cell is None or cell != cell:
        return ""
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _is_blank(cell: Any) -> bool:
    """Whether it is empty, or only a rule such as databases print under the headings."""
    return isinstance(cell, str) and not cell.strip("-=`_+ ")


def _fit(cells: list[Any], width: int, path: Path, number: int) -> list[Any]:
    if any(cell != "" for cell in cells[width:]):
        raise InputError(
            f"{path}, row {number}: there are more cells than column names. Put quotes round values that "
            "hold the separator, such as decimal commas."
        )
    return [*cells[:width], *[""] * (width - len(cells))]


def _sheets(path: Path, passed_over: list[str]) -> Iterator[Spreadsheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
        for sheet in book.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                passed_over.append(f"'{sheet.name}', which is hidden")
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield Spreadsheet([], list(enumerate(rows, 1)), sheet.name)
    except CalamineError as error:
        raise InputError(
            f"{path}: cannot be read as a workbook ({error}). Save it again as .xlsx or CSV."
        ) from None


def _dialects(path: Path, encoding: str | None) -> Iterator[Spreadsheet]:
    """The file cut at each likely separator, the likeliest first."""
    text = read_text(path, encoding)
    csv.field_size_limit(LONGEST_CELL)
    for separator in sorted(";\t|,", key=lambda separator: _regularity(text, separator), reverse=True):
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
        # Semicolons are for where the comma is the decimal mark, so there 1.234 may be a thousand.
        yield Spreadsheet([], rows, usual_mark="" if separator == ";" else None)


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """Count the first lines that it cuts into the same number of cells. Addresses hold commas, but headings do not."""
    lines = re.sub(r'"[^"]*"', "", text[:20_000]).splitlines()[: 2 * TITLE_ROWS]
    counts = Counter(count for line in lines if (count := line.count(separator)))
    return max(((lines, count) for count, lines in counts.items()), default=(0, 0))
