"""Choosing the column for each role of a customer table, by its name and by what it holds."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from carptif.customers.cells import is_amount, is_bin_size, states_litres
from carptif.customers.columns import (
    ADDRESS_LINE,
    FOR_A_WEEK,
    GEOMETRY,
    NUMERIC,
    OWN_UNITS,
    SIZES_IF_SO,
    VAGUE_NUMBERS,
    Column,
    candidates,
    last_resorts,
    may_be_amount,
    plain_weights,
)
from carptif.customers.streams import AMOUNTS, are_ticks, own_columns
from carptif.formats.collection_days import read_days, read_weeks
from carptif.formats.headings import check_alike, plain_heading
from carptif.model.context import Alert
from carptif.model.errors import InputError, suggest
from carptif.scenario import Role, Scenario

SAMPLE = 200  # cells that tell what a column holds
IN_PLACE_OF = {"coordinates": {"lat", "lon"}, "minutes": {"seconds"}}
WITH_A_STREET: tuple[Role, ...] = ("number", "suffix", "postcode", "place")


class ColumnChoice:
    """`column` gives each role's. `lines` are the positions of an address's further lines.

    With a stream, `ticks` is the position of a column that only says who has it.
    """

    def __init__(
        self,
        names: list[str],
        cells: list[list[Any]],
        scenario: Scenario,
        where: tuple[str, str],
        warnings: list[str],
    ) -> None:
        self.names, self.cells, self.scenario, self.warnings = names, cells, scenario, warnings
        self.where, self.short_where = where
        self.column: dict[Role, Column] = {}
        self.ticks: int | None = None
        unwanted = dict.fromkeys(() if scenario.week else FOR_A_WEEK, "")
        found = candidates(names, unwanted | scenario.columns)
        self._prefer_streams_own(found, {*unwanted, *scenario.columns})
        for role, name in scenario.columns.items():
            if name and not found[role]:
                raise InputError(
                    f"{self.where}: there is no column '{name}' for {role}; {suggest(name, names)}"
                )
        self._sort_out_address(found)
        for role, columns in found.items():
            if role not in IN_PLACE_OF or not IN_PLACE_OF[role] <= self.column.keys():
                self._choose(role, columns)
        if "coordinates" in self.column:
            self.column = {role: column for role, column in self.column.items() if role not in GEOMETRY}
        self.lines = self._further_lines()
        self._find_amounts()
        self._warn_of_unused()

    @property
    def used(self) -> list[tuple[str, int]]:
        """Each role as people call it, with its position."""
        roles = [
            ("time" if role in ("seconds", "minutes") else role, one.position)
            for role, one in self.column.items()
        ]
        others = [("more of the address", at) for at in self.lines]
        return [*roles, *others, *([] if self.ticks is None else [("stream", self.ticks)])]

    def _sample(self, position: int) -> list[Any]:
        filled = (row[position] for row in self.cells if row[position] != "")
        return [cell for _, cell in zip(range(SAMPLE), filled, strict=False)]

    def _mostly(self, position: int, holds: Callable[[Any], object]) -> bool:
        """Whether at least half of a column's cells pass a test, which may raise ValueError."""
        cells, count = self._sample(position), 0
        for cell in cells:
            with suppress(ValueError):
                count += bool(holds(cell))
        return 2 * count >= len(cells) > 0

    def _free(self) -> list[int]:
        taken = {at for _, at in self.used}
        return [at for at in range(len(self.names)) if at not in taken and self._sample(at)]

    def _prefer_streams_own(self, found: dict[Role, list[Column]], settled: set[Role]) -> None:
        own = own_columns(self.names, self.scenario.stream) if self.scenario.stream else {}
        if "kg" in own and are_ticks([row[own["kg"][0].position] for row in self.cells]):
            self.ticks = own.pop("kg")[0].position
        self.has_own_amounts = bool(own.keys() & {*AMOUNTS} or any(map(self.scenario.columns.get, AMOUNTS)))
        if own.keys() & {*AMOUNTS}:
            own = {role: [] for role in AMOUNTS} | own
        found |= {role: columns for role, columns in own.items() if role not in settled}

    def _sort_out_address(self, found: dict[Role, list[Column]]) -> None:
        """Tell an address from coordinates under Location, and a house number from an id under Nr."""
        mapped = self.scenario.columns
        for column in [*found["coordinates"]] if "coordinates" not in mapped else ():
            is_text = self._mostly(
                column.position, lambda cell: re.search(r"^[^(]*[^\W\d_]{3}[^(]*$", str(cell))
            )
            if is_text and plain_heading(self.names[column.position]) in ("location", "position"):
                found["coordinates"].remove(column)
                found["address"] += [] if "address" in mapped or found["lat"] or found["street"] else [column]
        street = next(iter(found["street"] + found["address"]), None)
        if street is None:
            found |= {role: [] for role in WITH_A_STREET if role not in mapped}
        elif not (found["number"] or "number" in mapped):
            has_places = bool(found["lat"] or found["coordinates"])
            for at, name in enumerate(self.names):
                if plain_heading(name) in VAGUE_NUMBERS and self._is_house_number(
                    at, street.position, has_places
                ):
                    found["number"] = [Column(at, None, guessed=True)]
                    found["id"] = [one for one in found["id"] if one.position != at or "id" in mapped]
                    return

    def _is_house_number(self, position: int, street: int, has_places: bool) -> bool:
        """Whether a column like Nr stands beside streets that have no numbers, and does not just count the rows."""
        cells = [str(row[position]) for row in self.cells if row[position] != ""]
        if abs(position - street) > 1 or self._mostly(
            street, lambda cell: re.search(r"^\d|\d\s?\w?$", str(cell))
        ):
            return False
        is_count = position < street and cells == [str(number) for number in range(1, len(cells) + 1)]
        is_long = self._mostly(position, lambda cell: re.search(r"\d{5}|^\D+\d", str(cell)))
        return not (is_count or is_long) and (
            not has_places or len(set(cells)) < len(cells) or position > street
        )

    def _further_lines(self) -> list[int]:
        first = self.column.get("address")
        if first is None or not ADDRESS_LINE.fullmatch(plain_heading(self.names[first.position])):
            return []
        taken = {column.position for column in self.column.values()}
        return [
            at
            for at, name in enumerate(self.names)
            if at not in taken and ADDRESS_LINE.fullmatch(plain_heading(name))
        ]

    def _find_amounts(self) -> None:
        """Go by what the columns hold, where no usual name gives the amount."""
        bins, mapped = self.column.get("bins"), self.scenario.columns
        if (
            bins
            and "litres" not in self.column
            and "bins" not in mapped
            and self._mostly(bins.position, lambda cell: is_bin_size(cell) and not states_litres(cell))
        ):
            self._guess("litres", [self.column.pop("bins")._replace(unit=OWN_UNITS["litres"])])
        if not self.column.keys() & {*AMOUNTS} and "kg" not in mapped:
            weights = [one for one in plain_weights(self.names) if one.position in self._free()]
            self._guess("kg", weights if len(weights) == 1 else [])
        if (
            self.column.keys() & {*AMOUNTS} <= {"bins"}
            and "litres" not in mapped
            and not self.has_own_amounts
        ):
            sizes = [at for at in self._free() if self._mostly(at, states_litres)]
            self._guess(
                "litres", [Column(at, OWN_UNITS["litres"], guessed=True) for at in sizes if len(sizes) == 1]
            )
        amounts = self.column.keys() & {*AMOUNTS}
        role: Role = "bins" if amounts == {"litres"} else "kg"
        if amounts <= {"litres"} and role not in mapped:
            self._guess(role, last_resorts(self.names, role))

    def _guess(self, role: Role, columns: list[Column]) -> None:
        self._choose(role, columns)
        if column := self.column.get(role):
            taken_as = column.unit.dimension if column.unit else role
            self.warnings.append(
                f"{self.short_where}: column '{self.names[column.position]}' was taken to give the "
                f"{taken_as}. If it does not, set columns."
            )

    def _warn_of_unused(self) -> None:
        """Name the columns that look as if they mattered."""
        mapped, free = self.scenario.columns, self._free()
        has_amounts = any(self._sample(self.column[role].position) for role in AMOUNTS if role in self.column)
        likely = [
            at
            for at in free
            if may_be_amount(self.names[at], self._mostly(at, is_amount)) or self._mostly(at, states_litres)
        ]
        if likely and not has_amounts and not mapped.keys() & {*AMOUNTS}:
            first, names = self.names[likely[0]], " and ".join(f"'{self.names[at]}'" for at in likely)
            self.warnings.append(
                Alert(
                    f"{self.short_where} is planned on {self.scenario.kg_per_household:g} kg for each row, and {names} "
                    f'went unused. If it gives what one visit collects, set columns = {{ kg = "{first}" }}, '
                    'or likewise litres or bins. If not, set columns = { kg = "" }.'
                )
            )
        if self.scenario.week and not {"day"} & {*self.column, *mapped}:
            for at in (
                at
                for at in free
                if self._mostly(at, lambda cell: read_days(str(cell))[0] and not read_days(str(cell))[1])
            ):
                self.warnings.append(
                    f"{self.short_where}: column '{self.names[at]}' holds days, and is not used. To keep to them, "
                    f'set columns = {{ day = "{self.names[at]}" }}.'
                )

    def _fault_of(self, role: Role, column: Column) -> str:
        """Say why a column that was guessed does not hold what its role needs."""
        at, name = column.position, plain_heading(self.names[column.position])
        if role == "week" and role not in self.scenario.columns and self._sample(at):
            return "" if self._mostly(at, lambda cell: read_weeks(str(cell))) else "no weeks like A, 2 or odd"
        if not (column.guessed and role in NUMERIC and self._sample(at)):
            return ""
        if role in ("litres", "bins") and any(map(states_litres, self._sample(at))):
            return ""
        if role == "litres" and name.endswith(SIZES_IF_SO):
            return "" if self._mostly(at, is_bin_size) else "no sizes like 240 L"
        return "" if self._mostly(at, is_amount) else "text"

    def _choose(self, role: Role, columns: list[Column]) -> None:
        """Take the first that holds what the role needs; failing that, an empty one."""
        taken, usable = {column.position for column in self.column.values()}, []
        for column in columns:
            if column.position in taken and role not in self.scenario.columns:
                continue
            if fault := self._fault_of(role, column):
                name = self.names[column.position]
                said = f"{self.short_where}: column '{name}' holds {fault}, so it is not read as {role}."
                self.warnings.append(Alert(said) if role == "week" else said)
            else:
                usable.append((not self._sample(column.position), column))
        if not usable:
            return
        self.column[role] = column = min(usable, key=lambda one: one[0])[1]
        name = self.names[column.position]
        check_alike(self.names, column.position, self.cells, self.where)
        rivals = [
            f"'{self.names[one.position]}'"
            for is_empty, one in usable
            if plain_heading(self.names[one.position]) != plain_heading(name) and not is_empty
        ]
        if rivals and role in (*NUMERIC, "day", "week"):
            self.warnings.append(
                f"{self.short_where}: {role} is read from '{name}', not {', '.join(rivals)}; columns can choose."
            )
