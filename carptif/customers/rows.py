"""The rows of one table of customers, with their cells by role."""

import re
from collections.abc import Callable, Sequence
from itertools import compress
from pathlib import Path
from typing import Any, TypeVar

from carptif.addresses.written import Written
from carptif.customers.choice import ColumnChoice
from carptif.customers.columns import FOR_A_WEEK, NUMERIC, with_units
from carptif.customers.streams import AMOUNTS, is_nothing, names_stream
from carptif.formats.gis_files import checked_crs
from carptif.formats.headings import columns_in_words
from carptif.formats.quantities import as_whole, decimal_mark_of
from carptif.formats.spreadsheets import Spreadsheet
from carptif.model.errors import InputError
from carptif.scenario import Role, Scenario

TOTAL = r"(grand )?(totale?|totaal|sum|summe|gesamt):?"
MOST_UNREAD = 8
Value = TypeVar("Value")


def name_rows(numbers: Sequence[int | str]) -> str:
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


def is_total(cells: Sequence[Any]) -> bool:
    return any(re.fullmatch(TOTAL, str(cell).lower()) for cell in cells[:2])


def _also_unread(cells: list[Any], parse: Callable[[Any], object], first: Any) -> str:
    """Name a column's other cells that cannot be read, so that one correction will do."""
    unread = []
    for cell in dict.fromkeys(cell for cell in cells if cell not in ("", first)):
        try:
            parse(cell)
        except ValueError:
            unread.append(f"'{str(cell)[:40]}'")
    more = f" and {len(unread) - MOST_UNREAD:,} more" if unread[MOST_UNREAD:] else ""
    return f" These cannot be read either: {', '.join(unread[:MOST_UNREAD])}{more}." if unread else ""


class Rows:
    """`numbers` are the rows' own, and `column` gives each role's. `sheet` is empty unless there are several.

    With a stream, `others` counts the rows that were left out as not its own.
    """

    def __init__(
        self, path: Path, scenario: Scenario, table: Spreadsheet, sheet: str, warnings: list[str]
    ) -> None:
        self.scenario, self.sheet, self.warnings, self.names = scenario, sheet, warnings, table.columns
        self.where, self.short_where = (
            f"{name}, sheet '{sheet}'" if sheet else str(name) for name in (path, path.name)
        )
        self.crs = table.crs or (scenario.crs and checked_crs(scenario.crs))
        rows = [*table.rows]
        if len(rows) > 1 and (joined := with_units(self.names, rows[0][1])):
            self.names = joined
            warnings.append(f"{self.short_where}, row {rows.pop(0)[0]}: this was read as the columns' units.")
        if len(rows) > 1 and is_total(rows[-1][1]):
            warnings.append(f"{self.short_where}, row {rows.pop()[0]}: this is a total, not a customer.")
        self.numbers, self.cells = [number for number, _ in rows], [cells for _, cells in rows]
        self.choice = ColumnChoice(self.names, self.cells, scenario, (self.where, self.short_where), warnings)
        self.column, self._nulls = self.choice.column, table.about_nulls()
        self.others = len(self.cells) - self._keep_stream()
        # Coordinates have many decimals, so they show best which mark the file uses.
        written = re.findall(
            r"(?m)[.,](?=\d*\D*$)", "\n".join(one for one in self._cells("lat") if isinstance(one, str))
        )
        by_amounts = decimal_mark_of([cell for role in NUMERIC for cell in self._cells(role)])
        self.decimal_mark = max(".,", key=written.count) if written else by_amounts or table.usual_mark

    def texts(self, role: Role) -> list[str]:
        return [str(cell) for cell in self._cells(role)] or [""] * len(self.cells)

    def values(self, role: Role, parse: Callable[[Any], Value], empty: Value) -> list[Value]:
        """Each row's cell as `parse` reads it, which raises ValueError with the reason."""
        found = []
        for number, cell in zip(self.numbers, self._cells(role) or [""] * len(self.cells), strict=True):
            try:
                found.append(empty if cell == "" else parse(cell))
            except ValueError as error:
                others = _also_unread(self._cells(role), parse, cell)
                remedy = (
                    f' To ignore the column, set columns = {{ {role} = "" }}.'
                    if role in NUMERIC + FOR_A_WEEK
                    else ""
                )
                raise InputError(
                    f"{self.where}, row {number}, column '{self.name_of(role)}': {error}.{others}{remedy}"
                ) from None
        return found

    def addresses(self) -> list[Written]:
        """Get each row's address, from however many columns."""
        texts = self.texts("address" if "address" in self.column else "street")
        if lines := self.choice.lines:
            more = ([str(row[at]) for at in lines] for row in self.cells)
            texts = [", ".join(filter(None, [first, *own])) for first, own in zip(texts, more, strict=True)]
        numbers = [
            f"{number}{'-' if suffix[:1].isdigit() else ''}{suffix}" if number else ""
            for number, suffix in zip(map(as_whole, self.texts("number")), self.texts("suffix"), strict=True)
        ]
        streets = self.texts("street") if "address" in self.column else [""] * len(texts)
        cells = zip(
            texts, numbers, map(as_whole, self.texts("postcode")), self.texts("place"), streets, strict=True
        )
        return [
            Written(text or street, number, postcode, place, street if text else "")
            for text, number, postcode, place, street in cells
        ]

    def name_of(self, role: Role) -> str:
        return self.names[self.column[role].position]

    def columns_in_words(self) -> str:
        return columns_in_words(self.names, self.choice.used, self.cells) + self._nulls

    def warn(self, rows: list[int], fault: str) -> None:
        which = (
            "every row" if len(rows) == len(self.cells) else name_rows([self.numbers[row] for row in rows])
        )
        self.warnings.append(f"{self.short_where}, {which}: {fault}.")

    def _cells(self, role: Role) -> list[Any]:
        return [row[self.column[role].position] for row in self.cells] if role in self.column else []

    def _keep_stream(self) -> int:
        """Leave out the rows of other streams, and return how many are left."""
        stream, named = self.scenario.stream, self.texts("stream")
        self.streams = list(dict.fromkeys(filter(None, named)))
        if not stream:
            if len(self.streams) > 1:
                self.warnings.append(
                    f"{self.short_where}: {', '.join(self.streams[:6])} are collected together; --stream plans one."
                )
            return len(self.cells)
        amounts = [self.column[role].position for role in AMOUNTS if role in self.column]
        if self.streams:
            kept = [names_stream(cell, stream) for cell in named]
            if blank := [row for row, cell in enumerate(named) if not cell]:
                self.warn(blank, "no stream is given, so they are left out")
        elif self.choice.ticks is not None or self.choice.has_own_amounts:
            own = amounts if self.choice.ticks is None else [self.choice.ticks]
            kept = [not all(is_nothing(row[at]) for at in own) for row in self.cells]
        else:
            kept = [names_stream(self.sheet, stream)] * len(self.cells)
        self.numbers, self.cells = [*compress(self.numbers, kept)], [*compress(self.cells, kept)]
        return len(self.cells)
