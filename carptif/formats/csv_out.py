"""CSV that opens cleanly in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from carptif.formats.printable import printable

FOR_EXCEL = "\ufeff"  # without this mark Excel reads UTF-8 as the local code page


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(printable, columns))
    writer.writerows([_inert(printable(row.get(column))) for column in columns] for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return "'" + cell if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def without_apostrophe(text: str) -> str:
    """Undo `_inert`."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text
