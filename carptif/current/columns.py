"""The columns of a council's own table of rounds, or of its weights and hours."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from carptif.addresses.numbers import AS_A_DATE
from carptif.addresses.ranges import parse_ranges
from carptif.customers.columns import USUAL_NAMES, VAGUE_NUMBERS, is_phrase_for
from carptif.formats.collection_days import in_weeks, read_days, read_weeks, weeks_in_name
from carptif.formats.csv_out import without_apostrophe
from carptif.formats.headings import check_alike, heading_words, plain_heading
from carptif.formats.quantities import as_whole
from carptif.formats.spreadsheets import Spreadsheet
from carptif.formats.tables import X, Y
from carptif.formats.weekdays import Named
from carptif.model.context import Alert
from carptif.model.errors import InputError, suggest

NAMES = {  # best first
    "round": "round roundname roundno roundnumber roundid route routename routeno routenumber routeid tour tourname "
    "tournee ruta giro circuito ronde tournr tournummer trasa",
    "truck": "truck vehicle crew lorry fahrzeug",
    "kind": "truckkind trucktype vehiclekind vehicletype lorrytype kindoftruck typeoftruck fahrzeugtyp fahrzeugart",
    "name": "name",
    "day": USUAL_NAMES["day"],
    "week": USUAL_NAMES["week"],
    "id": " ".join(name for name in USUAL_NAMES["id"].split() if name != "name"),
    "street": f"{USUAL_NAMES['street']} {USUAL_NAMES['address']}",
    "number": f"{USUAL_NAMES['number']} housenumbers numbers hausnummern huisnummers numeros numery range bereich",
    "from": "from fromno fromnumber fromhousenumber numberfrom nofrom housenumberfrom low lownumber von vonnr "
    "hausnrvon hausnummervon vonhausnummer du debut desde van huisnummervan od",
    "to": "to tono tonumber tohousenumber numberto noto housenumberto high highnumber bis bisnr hausnrbis "
    "hausnummerbis bishausnummer au fin hasta tot tm huisnummertot do",
    "side": "parity oddeven evenodd oddoreven side seite geradeungerade parite paridad evenoneven",
    "postcode": USUAL_NAMES["postcode"],
    "place": USUAL_NAMES["place"],
    "order": "order sequence seq stop stopno stopnumber reihenfolge ordre orden ordine volgorde",
    "clock": "clock",
    "trip": "trip",
    "lat": USUAL_NAMES["lat"],
    "lon": USUAL_NAMES["lon"],
    "area": "wkt thegeom geom geometry shape polygon multipolygon geometrie geometria boundary",
}
WITH_A_STREET = ("number", "from", "to", "side", "postcode", "place")
ROUND_WORDS = {"round", "route", "rte", "tour"}
BESIDE_THOSE = {
    *"collection coll refuse garbage trash waste bin pickup service current name no nr num number id code".split()
}
AREA = re.compile(r"(srid=\d+;)?\s*(multi)?(polygon|point|linestring)[ zm]*\(", re.IGNORECASE)
OF_NUMBERS = {
    *"no nos nr nrs num nums number numbers nummern range ranges house houses property properties".split()
}
SAMPLE = 200  # cells that tell what a column holds


class Row(NamedTuple):
    """Its cells by role, and where it is, for messages."""

    where: str
    cells: dict[str, Any]

    def text(self, role: str) -> str:
        text = without_apostrophe(str(self.cells.get(role, "")))
        return as_whole(text) if role in ("number", "from", "to", "postcode") else text

    def days(self, weeks: int) -> tuple[Named, ...]:
        """Read its own days, with their weeks, for a cycle of so many `weeks`."""
        return self.in_its_weeks(self._read("day", lambda text: read_days(text, weeks).days), weeks)

    def in_its_weeks(self, days: tuple[Named, ...], weeks: int) -> tuple[Named, ...]:
        own = self._read("week", lambda text: read_weeks(text, weeks)) or weeks_in_name(
            self.text("round"), weeks
        )
        return self._read("week", lambda _: in_weeks(days, own))

    def _read(self, role: str, read: Callable[[str], Any]) -> Any:
        try:
            return read(self.text(role))
        except ValueError as error:
            raise InputError(
                f'{self.where}: {error}. To ignore the column, set current_columns = {{ {role} = "" }}.'
            ) from None


def columns_in(names: list[str], mapped: Mapping[str, str]) -> dict[str, int]:
    """Find each role's position by the names. Beside a truck, or with nothing else to go by, a name is the round's."""
    plain = [plain_heading(name) for name in names]
    mapped = {**mapped, "lat": Y, "lon": X} if Y in names else mapped
    wanted = {
        role: [plain_heading(mapped[role])] if role in mapped else usual.split()
        for role, usual in NAMES.items()
    }
    if "truck" in mapped:
        wanted["kind"] = wanted["truck"]
    found = {
        role: plain.index(name)
        for role, choices in wanted.items()
        if (name := next((one for one in choices if one and one in plain), None))
    }
    for role in NAMES.keys() - found.keys() - mapped.keys():
        phrases = (
            at for at, name in enumerate(names) if at not in found.values() and _is_phrase_for(role, name)
        )
        if (at := next(phrases, None)) is not None:
            found[role] = at
    if "street" not in found:
        found = {role: at for role, at in found.items() if role not in WITH_A_STREET or role in mapped}
    is_ours = {"truck", "name"} <= found.keys() and bool({"trip", "colour"} & {*plain})
    if is_ours:
        found.pop("side", None)
    stand_ins = () if "round" in mapped else ("round", "name" if is_ours else "truck", "name")
    if stand_in := next((role for role in stand_ins if role in found), None):
        found["round"] = found[stand_in]
    return dict(sorted(found.items(), key=lambda one: one[1]))


def _is_phrase_for(role: str, name: str) -> bool:
    words = set(heading_words(name))
    if role == "round":
        return bool(words & ROUND_WORDS) and words <= ROUND_WORDS | BESIDE_THOSE
    return is_phrase_for(role, name)  # type: ignore[arg-type]


def choose_columns(
    path: Path, table: Spreadsheet, mapped: Mapping[str, str], warnings: list[str]
) -> dict[str, int]:
    """Find each role's position by the names, and by what the columns hold."""
    columns = columns_in(table.columns, mapped)
    for role, name in mapped.items():
        if name and role not in columns:
            raise InputError(
                f"{path}: there is no column '{name}' for {role}; {suggest(name, table.columns)}"
            )
    free = [at for at in range(len(table.columns)) if at not in columns.values()]
    if "day" not in mapped:
        with_days = [
            at
            for at in free
            if _mostly(table, at, lambda cell: not read_days(cell).ignored and read_days(cell).days)
        ]
        if "day" not in columns and len(with_days) == 1:
            columns["day"] = with_days.pop()
        warnings += [
            f"{path.name}: column '{table.columns[at]}' holds days, and is not used. To use it, set "
            f'current_columns = {{ day = "{table.columns[at]}" }}.'
            for at in with_days
        ]
    if (
        "week" in columns
        and "week" not in mapped
        and not _mostly(table, columns["week"], read_weeks, empty=True)
    ):
        name = table.columns[columns.pop("week")]
        warnings.append(
            Alert(f"{path.name}: column '{name}' holds no weeks like A, 2 or odd, so it is not used.")
        )
    areas = [at for at in range(len(table.columns)) if _mostly(table, at, AREA.match)]
    columns.pop("area", None)
    if areas and mapped.get("area") != "":
        columns["area"] = next((at for at in areas if table.columns[at] == mapped.get("area")), areas[0])
    _find_house_numbers(table, columns, mapped)
    warnings += _find_ranges(path, table, columns, mapped)
    for at in set(columns.values()):
        check_alike(table.columns, at, (cells for _, cells in table.rows), str(path))
    return columns


def _find_house_numbers(table: Spreadsheet, columns: dict[str, int], mapped: Mapping[str, str]) -> None:
    """Take a column like Nr just after the street for its numbers. From and To may name side streets instead."""
    for role in {"from", "to"} & columns.keys() - mapped.keys():
        if not _mostly(table, columns[role], lambda cell: re.match(r"\d|\w+$", cell)):
            del columns[role]
    after = columns.get("street", -2) + 1
    if not 0 < after < len(table.columns) or {"number", "id"} & mapped.keys() or "number" in columns:
        return
    if plain_heading(table.columns[after]) in VAGUE_NUMBERS and not _mostly(
        table, after, re.compile(r"\d{5}").search
    ):
        columns["number"] = after
        if columns.get("id") == after:
            del columns["id"]


def _find_ranges(
    path: Path, table: Spreadsheet, columns: dict[str, int], mapped: Mapping[str, str]
) -> list[str]:
    """Take a column that holds ranges for the house numbers if its name fits, and else say that it is not used."""
    if "street" not in columns or {"number", "from", "to"} & {*columns, *mapped}:
        return []
    free = (at for at in range(len(table.columns)) if at not in columns.values())
    if (at := next((at for at in free if _mostly(table, at, _is_range)), None)) is None:
        return []
    if OF_NUMBERS.intersection(heading_words(table.columns[at])):
        columns["number"] = at
        return []
    return [
        Alert(
            f"{path.name}: column '{table.columns[at]}' may hold house numbers, and is not used. If it does, set "
            f'current_columns = {{ number = "{table.columns[at]}" }}; if not, {{ number = "" }}.'
        )
    ]


def _is_range(cell: str) -> bool:
    numbers, is_whole = parse_ranges(cell), cell.replace(" ", "").isalpha()
    is_stretch = is_whole or any(one.first < one.last for one in numbers.ranges)
    return is_stretch and len(cell) > 2 and not (numbers.unread or ":" in cell or AS_A_DATE.fullmatch(cell))


def _mostly(
    table: Spreadsheet, position: int, holds: Callable[[str], object], *, empty: bool = False
) -> bool:
    """Whether over half of a column's cells pass a test, which may raise ValueError; `empty` if it has none."""
    cells, count = [str(row[position]) for _, row in table.rows[:SAMPLE] if row[position] != ""], 0
    for cell in cells:
        with suppress(ValueError):
            count += bool(holds(cell))
    return 2 * count > len(cells) if cells else empty


def rows_in(
    path: Path, table: Spreadsheet, columns: Mapping[str, int], *, names_sheet: bool
) -> Iterator[Row]:
    sheet = f", sheet '{table.name}'" if names_sheet else ""
    for number, cells in table.rows:
        yield Row(f"{path.name}{sheet}, row {number}", {role: cells[at] for role, at in columns.items()})
