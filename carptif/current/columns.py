"""The columns of a council's own table of rounds, or of its weights and hours."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from carptif.customers.columns import USUAL_NAMES, plain_heading
from carptif.formats.spreadsheets import Spreadsheet
from carptif.formats.weekdays import Named, days_text, parse_days
from carptif.model.errors import InputError, suggest

NAMES = {  # best first
    "round": "round roundname roundno roundnumber roundid route routename routeno routenumber routeid tour tourname "
    "tournee ruta giro circuito ronde",
    "truck": "truck vehicle crew lorry fahrzeug",
    "kind": "truckkind trucktype vehiclekind vehicletype lorrytype kindoftruck typeoftruck fahrzeugtyp fahrzeugart",
    "name": "name",
    "day": USUAL_NAMES["day"],
    "id": " ".join(name for name in USUAL_NAMES["id"].split() if name != "name"),
    "street": USUAL_NAMES["street"],
    "order": "order sequence seq stop stopno stopnumber reihenfolge ordre orden ordine volgorde",
    "clock": "clock",
    "trip": "trip",
    "lat": USUAL_NAMES["lat"],
    "lon": USUAL_NAMES["lon"],
}


class Row(NamedTuple):
    """Its cells by role, and where it is, for messages."""

    where: str
    cells: dict[str, Any]

    def text(self, role: str) -> str:
        """Without the apostrophe that keeps a spreadsheet from running it."""
        text = str(self.cells.get(role, ""))
        return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text

    def days(self) -> list[Named | None]:
        try:
            return [*parse_days(self.text("day"))] if self.text("day") else [None]
        except ValueError as error:
            raise InputError(
                f'{self.where}: {error}. To ignore the column, set current_columns = {{ day = "" }}.'
            ) from None


def columns_in(names: list[str], mapped: Mapping[str, str]) -> dict[str, int]:
    """Each role's position. Beside a truck, or with nothing else to go by, a name is the round's."""
    plain = [plain_heading(name) for name in names]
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
    is_ours = {"truck", "name"} <= found.keys() and bool({"trip", "colour"} & {*plain})
    if stand_in := next(
        (role for role in ("round", "name" if is_ours else "truck", "name") if role in found), None
    ):
        found["round"] = found[stand_in]
    return found


def rows_in(path: Path, tables: list[Spreadsheet], mapped: Mapping[str, str]) -> Iterator[Row]:
    for table in tables:
        columns = columns_in(table.columns, mapped)
        for role, name in mapped.items():
            if name and role not in columns:
                raise InputError(
                    f"{path}: there is no column '{name}' for {role}; {suggest(name, table.columns)}"
                )
        sheet = f", sheet '{table.name}'" * (len(tables) > 1)
        for number, cells in table.rows:
            yield Row(f"{path.name}{sheet}, row {number}", {role: cells[at] for role, at in columns.items()})


def round_names(keys: list[tuple[str, Named | None]]) -> list[str]:
    """For rounds as they are listed, with their days. A name that recurs on several days gets the day before it."""
    recurs = len({name for name, _ in keys}) < len(keys)
    return [f"{days_text([day])}-{name}" if recurs and day else name for name, day in keys]
