"""The rows of one table of customers, with their cells by role."""

import re
from collections.abc import Callable, Sequence
from itertools import compress
from pathlib import Path
from typing import Any, TypeVar

from carptif.customers.cells import is_amount
from carptif.customers.columns import (
    FOR_A_WEEK,
    GEOMETRY,
    NUMERIC,
    Column,
    candidates,
    last_resorts,
    plain_heading,
    with_units,
)
from carptif.customers.streams import AMOUNTS, are_ticks, is_nothing, names_stream, own_columns
from carptif.formats.gis_files import checked_crs
from carptif.formats.quantities import decimal_mark_of
from carptif.formats.spreadsheets import Spreadsheet
from carptif.model.errors import InputError, suggest
from carptif.scenario import Role, Scenario

TOTAL = r"(grand )?(totale?|totaal|sum|summe|gesamt):?"
SAMPLE = 200  # cells that tell whether a column holds text
IN_PLACE_OF = {"coordinates": {"lat", "lon"}, "minutes": {"seconds"}}
Value = TypeVar("Value")


def name_rows(numbers: Sequence[int | str]) -> str:
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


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
        if len(rows) > 1 and any(re.fullmatch(TOTAL, str(cell).lower()) for cell in rows[-1][1][:2]):
            warnings.append(f"{self.short_where}, row {rows.pop()[0]}: this is a total, not a customer.")
        self.numbers, self.cells = [number for number, _ in rows], [cells for _, cells in rows]
        self.column: dict[Role, Column] = {}
        self.ticks: int | None = None  # the position of a column that only says who has the stream
        self._choose_columns()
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
                column = self.column[role]
                remedy = (
                    f' To ignore the column, set columns = {{ {role} = "" }}.'
                    if role in NUMERIC + FOR_A_WEEK
                    else ""
                )
                raise InputError(
                    f"{self.where}, row {number}, column '{self.names[column.position]}': {error}.{remedy}"
                ) from None
        return found

    def columns_in_words(self) -> str:
        used = {self.ticks, *(column.position for column in self.column.values())}
        roles = ", ".join(
            f"{'time' if role in ('seconds', 'minutes') else role} from '{self.names[column.position]}'"
            for role, column in self.column.items()
        )
        unused = ", ".join(
            f"'{name}'" if name else f"column {at + 1}"
            for at, name in enumerate(self.names)
            if at not in used and (name or self._filled(at))
        )
        return roles + (f"; not used: {unused}" if unused else "")

    def warn(self, rows: list[int], fault: str) -> None:
        which = (
            "every row" if len(rows) == len(self.cells) else name_rows([self.numbers[row] for row in rows])
        )
        self.warnings.append(f"{self.short_where}, {which}: {fault}.")

    def _cells(self, role: Role) -> list[Any]:
        return [row[self.column[role].position] for row in self.cells] if role in self.column else []

    def _filled(self, position: int) -> list[Any]:
        return [row[position] for row in self.cells if row[position] != ""]

    def _choose_columns(self) -> None:
        unwanted = dict.fromkeys(() if self.scenario.week else FOR_A_WEEK, "")
        found = candidates(self.names, unwanted | self.scenario.columns)
        self._prefer_streams_own(found, {*unwanted, *self.scenario.columns})
        for role, name in self.scenario.columns.items():
            if name and not found[role]:
                raise InputError(
                    f"{self.where}: there is no column '{name}' for {role}; {suggest(name, self.names)}"
                )
        for role, columns in found.items():
            if role not in IN_PLACE_OF or not IN_PLACE_OF[role] <= self.column.keys():
                self._choose(role, columns)
        if "coordinates" in self.column:
            self.column = {role: column for role, column in self.column.items() if role not in GEOMETRY}
        amounts = self.column.keys() & {"kg", "litres", "bins"}
        role = "bins" if amounts == {"litres"} else "kg"
        if amounts <= {"litres"} and role not in self.scenario.columns:
            self._choose(role, last_resorts(self.names, role))
            if column := self.column.get(role):
                taken_as = column.unit.dimension if column.unit else role
                self.warnings.append(
                    f"{self.short_where}: column '{self.names[column.position]}' was taken to give the "
                    f"{taken_as}. If it does not, set columns."
                )

    def _prefer_streams_own(self, found: dict[Role, list[Column]], settled: set[Role]) -> None:
        own = own_columns(self.names, self.scenario.stream) if self.scenario.stream else {}
        if "kg" in own and are_ticks(self._filled(own["kg"][0].position)):
            self.ticks = own.pop("kg")[0].position
        self.has_own_amounts = bool(own.keys() & {*AMOUNTS} or any(map(self.scenario.columns.get, AMOUNTS)))
        if own.keys() & {*AMOUNTS}:
            own = {role: [] for role in AMOUNTS} | own
        found |= {role: columns for role, columns in own.items() if role not in settled}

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
        elif self.ticks is not None or self.has_own_amounts:
            own = amounts if self.ticks is None else [self.ticks]
            kept = [not all(is_nothing(row[at]) for at in own) for row in self.cells]
        else:
            kept = [names_stream(self.sheet, stream)] * len(self.cells)
        self.numbers, self.cells = [*compress(self.numbers, kept)], [*compress(self.cells, kept)]
        return len(self.cells)

    def _choose(self, role: Role, columns: list[Column]) -> None:
        """The first that holds what the role needs; failing that, an empty one."""
        taken, usable = {column.position for column in self.column.values()}, []
        for column in columns:
            name, cells = self.names[column.position], self._filled(column.position)[:SAMPLE]
            if column.position in taken and role not in self.scenario.columns:
                continue
            if role in NUMERIC and column.guessed and 2 * sum(map(is_amount, cells)) < len(cells):
                self.warnings.append(
                    f"{self.short_where}: column '{name}' holds text, so it is not read as {role}."
                )
            else:
                usable.append((not cells, column))
        if not usable:
            return
        self.column[role] = column = min(usable, key=lambda one: one[0])[1]
        name = self.names[column.position]
        if [plain_heading(one) for one in self.names].count(plain_heading(name)) > 1:
            raise InputError(f"{self.where}: two columns are called '{name}'. Rename or remove one.")
        rivals = [
            f"'{self.names[one.position]}'" for is_empty, one in usable if one != column and not is_empty
        ]
        if rivals and role in NUMERIC:
            self.warnings.append(
                f"{self.short_where}: {role} is read from '{name}', not {', '.join(rivals)}; columns can choose."
            )
