"""The columns of weighbridge tickets and time sheets, and their figures in kg and seconds."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

from carptif.current.columns import Row, columns_in
from carptif.customers.columns import USUAL_NAMES
from carptif.formats.headings import check_alike, heading_words, plain_heading
from carptif.formats.quantities import GROUPED, UNITS, Unit, decimal_mark_of, parse_number, split_unit
from carptif.formats.spreadsheets import Spreadsheet
from carptif.formats.toml_file import parse_duration
from carptif.model.errors import InputError, suggest

NEEDS = "a column round, and a net weight or hours; name others with ticket_columns = {round = '...', net = '...'}"
WEIGHTS = ("net", "gross", "tare")
PATTERNS = {  # for plain headings; of several columns, one that fits an earlier pattern is taken
    "gross": [
        r"(.*(gewicht|weight|poids|peso))?(gross|brut|laden|weightin$|inweight|firstweight|erstwaegung|1waegung).*"
    ],
    "tare": [
        r"(.*(gewicht|weight|poids|peso))?(tar[ae]|tarra|unladen|leergewicht|weightout$|outweight|secondweight|zweitwaegung|2waegung).*"
    ],
    "net": [
        r"(.*(gewicht|weight|poids|peso|masa|waga))?net(t|to|o)?(weight|wt|gewicht|mass|in)*(kgs?|t|to|tonnes?|tonnen|tons?|lbs?)?",
        r"t|.*(tonnes|tonnage|tonnen|tons|kg|kgs|lbs)",
        r"(?!.*(limit|max|unit)).*(weight|gewicht|poids|peso|waga|payload).*",
    ],
    "hours": [r"h|.*(hours|hoursworked|hrs|stunden|timeh|heures|horas|uren|godziny)"],
    "minutes": [r".*(minutes|minuten|minutos)"],
    "date": [r".*(date|datum|fecha|data|datetime|timestamp)", r"(date|datum|fecha).*"],
    "ticket": [r"(weigh\w*)?(ticket|docket|transaction|wiegeschein|beleg|bon)(no|nr|number|nummer|id|ref)?"],
    "unit": [r"(weight)?(units?|uom)|einheit|unite|unidad|eenheid|jednostka"],
    "stream": [f"{USUAL_NAMES['stream'].replace(' ', '|')}|product|loadtype"],
}
LONGEST = 24 * 3600  # seconds
MOST_TONNES = 200  # in a round's day; larger bare numbers are kg
AGREES = 0.02  # of the gross weight


def _by_names(names: list[str], mapped: Mapping[str, str]) -> dict[str, list[int]]:
    """List the columns that may have each role, the likeliest first."""
    plain, named = list(map(plain_heading, names)), {plain_heading(one) for one in mapped.values()}
    rounds = columns_in(names, {role: mapped[role] for role in mapped.keys() & {"round", "day"}})
    found = {role: [rounds[role]] for role in rounds.keys() & {"round", "day", "week"}}
    for role, patterns in PATTERNS.items():
        if role in mapped:
            own = [at for at, name in enumerate(plain) if name and name == plain_heading(mapped[role])]
        elif role in WEIGHTS and any(map(mapped.get, ("net",) if role != "net" else ("gross", "tare"))):
            own = []
        else:
            taken = {at for own in found.values() for at in own}
            fitting = (at for form in patterns for at, name in enumerate(plain) if re.fullmatch(form, name))
            own = [at for at in dict.fromkeys(fitting) if at not in taken and plain[at] not in named]
        found |= {role: own} if own else {}
    return found


def rank_of(names: list[str], mapped: Mapping[str, str]) -> int:
    found = _by_names(names, mapped)
    return len(found) * ("round" in found and bool(found.keys() & {*WEIGHTS, "hours", "minutes"} or mapped))


class TicketColumns:
    """`at` is each role's position. The weight is the net one, or else the gross less the tare."""

    def __init__(
        self, path: Path, table: Spreadsheet, mapped: Mapping[str, str], warnings: list[str]
    ) -> None:
        self.path, self.table, self.warnings = path, table, warnings
        self.unit = UNITS.get(mapped.get("unit", "").lower())
        mapped = {role: name for role, name in mapped.items() if not (role == "unit" and self.unit)}
        found = _by_names(table.columns, mapped)
        for role, name in mapped.items():
            if name and role not in found:
                raise InputError(
                    f"{path}: there is no column '{name}' for {role}; {suggest(name, table.columns)}"
                )
        self.at = {role: own[0] for role, own in sorted(found.items(), key=lambda one: one[1])}
        if "hours" in self.at:
            self.at.pop("minutes", None)
        for role, at in self.at.items():
            check_alike(table.columns, at, (cells for _, cells in table.rows), str(path))
            others = [
                table.columns[one]
                for one in found[role]
                if plain_heading(table.columns[one]) != plain_heading(table.columns[at])
            ]
            if others and role in ("net", "hours", "minutes"):
                what = "weight" if role == "net" else "time"
                warnings.append(
                    f"{path.name}: the {what} is from column '{table.columns[at]}', not '{_or(others)}'."
                )
        if "gross" in self.at and not self.at.keys() & {"net", "tare"}:
            self._lacks_net()
        self._sizes = {role: self._size_of(role) for role in WEIGHTS if role in self.at}
        measures = [self.at[role] for role in (*WEIGHTS, "hours", "minutes") if role in self.at]
        self._mark = (
            decimal_mark_of([cells[at] for _, cells in table.rows for at in measures]) or table.usual_mark
        )
        self._has_differed = False

    @property
    def used(self) -> list[tuple[str, int]]:
        units = {size: name for name, size in (("kg", 1), ("tonnes", 1000), ("lb", UNITS["lb"].size))}
        return [
            (
                f"{role} weight in {units.get(self._sizes[role], 'g')}"
                if role in WEIGHTS and "unit" not in self.at
                else role,
                at,
            )
            for role, at in self.at.items()
        ]

    def kg_in(self, row: Row) -> float | None:
        net, gross, tare = (self._kg(row, role) for role in WEIGHTS)
        if gross is not None and tare is not None:
            if net is None:
                net = gross - tare
            elif abs(gross - tare - net) > AGREES * gross and not self._has_differed:
                self._has_differed = True
                self.warnings.append(
                    f"{row.where}: the net weight is not the gross less the tare. It was taken as it is."
                )
        if net is not None and not 0 < net <= 1e9:
            raise _no_figure(row, row.text("net") or f"{row.text('gross')} less {row.text('tare')}")
        return net

    def seconds_in(self, row: Row) -> float | None:
        role, size = ("hours", 3600) if "hours" in self.at else ("minutes", 60)
        if (cell := row.cells.get(role, "")) == "":
            return None
        try:
            seconds = _seconds(cell, size, self._mark)
        except ValueError as error:
            raise InputError(f"{row.where}: {error}.") from None
        if not 0 < seconds <= LONGEST:
            raise _no_figure(row, cell)
        return seconds

    def _lacks_net(self) -> None:
        said = (
            f"column '{self.table.columns[self.at.pop('gross')]}' is a gross weight, with the truck. Add a "
            "column net or tare, or name one with ticket_columns = { net = '...' }."
        )
        if not self.at.keys() & {"hours", "minutes"}:
            raise InputError(f"{self.path}: {said}")
        self.warnings.append(f"{self.path.name}: no weight was read, since {said}")

    def _size_of(self, role: str) -> float:
        """Find the kg in one of a column's bare numbers: by the setting, by its name, or by how large they are."""
        name = self.table.columns[self.at[role]]
        if unit := self.unit or _unit_in(name):
            if "ton" in heading_words(name) or "tons" in heading_words(name):
                self._say_once(f"column '{name}' was taken to be in tonnes of 1,000 kg.")
            return unit.size
        values = []
        for cell in (cells[self.at[role]] for _, cells in self.table.rows):
            with suppress(ValueError):
                values.append(parse_number(cell, None if GROUPED.fullmatch(str(cell)) else "."))
        size = 1 if values and median(values) > MOST_TONNES else 1000
        if "unit" not in self.at and (
            values or any(GROUPED.fullmatch(str(row[self.at[role]])) for _, row in self.table.rows)
        ):
            self._say_once(
                f"the weights name no unit, and were taken to be in {'kg' if size == 1 else 'tonnes'}. "
                'If they are not, set ticket_columns = { unit = "lb" }, or kg or t.'
            )
        return size

    def _say_once(self, warning: str) -> None:
        if (line := f"{self.path.name}: {warning}") not in self.warnings:
            self.warnings.append(line)

    def _kg(self, row: Row, role: str) -> float | None:
        if (cell := row.cells.get(role, "")) == "":
            return None
        number, unit = split_unit(cell.lower()) if isinstance(cell, str) else (cell, None)
        try:
            unit = unit or (_row_unit(row.text("unit")) if row.text("unit") else None)
            if unit and unit.dimension != "kg":
                raise ValueError(f"'{cell}' is no weight; write it like 12.5 or 12500 kg")
            size = unit.size if unit else self._sizes[role]
            return parse_number(number, _mark_in(number, size) or self._mark) * size
        except ValueError as error:
            raise InputError(f"{row.where}: {error}.") from None


def _or(names: list[str]) -> str:
    return "' or '".join(names)


def _unit_in(name: str) -> Unit | None:
    words = [*heading_words(name), *re.findall(r"(?:kg|lbs|tonnes|tonnen)$", plain_heading(name))]
    units = (UNITS.get("t" if word == "tonnage" else word) for word in words)
    return next((unit for unit in units if unit and unit.dimension == "kg"), None)


def _row_unit(text: str) -> Unit:
    if (unit := UNITS.get({"to": "t"}.get(text.lower(), text.lower()))) is None:
        raise ValueError(f"'{text}' is no unit of weight; write kg, t or lb")
    return unit


def _mark_in(number: Any, size: float) -> str | None:
    """Find the decimal mark of such as 9,527. A load is neither 9.5 kg nor 9,527 tonnes."""
    if not (isinstance(number, str) and (found := re.fullmatch(r"\s*[1-9]\d?([.,])\d{3}\s*", number))):
        return None
    return found[1] if size >= 1000 else ".,".replace(found[1], "")


def _seconds(cell: Any, size: int, mark: str | None) -> float:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if re.search(r"[:hm]", str(cell).lower()):
        return parse_duration(re.sub(r"^(\d+:\d\d):\d\d$", r"\1", str(cell)))
    return parse_number(cell, mark) * size


def _no_figure(row: Row, cell: Any) -> InputError:
    return InputError(
        f"{row.where}: '{cell}' is no figure for one round on one day. Correct it, or leave the cell empty."
    )
