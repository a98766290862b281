"""The rows of a spreadsheet or the features of a GIS file, with their cells by role."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.customers.columns import check_columns, find_columns
from carptif.formats.gis_files import SUFFIXES, checked_crs, read_features
from carptif.formats.spreadsheets import Spreadsheet, parse_number, read_spreadsheet, tidy_cell
from carptif.model.errors import InputError
from carptif.scenario import Role, Scenario

TOTAL = r"(grand )?(totale?|totaal|sum|summe|gesamt):?"
UNITS = {"kg": "kg", "litres": "l", "seconds": "s", "minutes": "min"}


def name_rows(numbers: Sequence[int]) -> str:
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


class Rows:
    """`numbers` are the rows' own in the file, and `position` gives each role's column."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self.path, self.scenario, self.crs = path, scenario, scenario.crs and checked_crs(scenario.crs)
        self.warnings: list[str] = []
        mapped = dict(scenario.columns)
        if path.suffix.lower() in SUFFIXES:
            spreadsheet = self._features()
            mapped |= {"lon": spreadsheet.columns[-2], "lat": spreadsheet.columns[-1]}
        else:
            wanted = "columns such as lat and lon, or x and y; name others with columns = {lat = '...', lon = '...'}"
            spreadsheet = read_spreadsheet(
                path,
                lambda row: {"lat", "lon"} <= find_columns(row, mapped).keys(),
                wanted,
                scenario.encoding,
            )
        if not spreadsheet.rows:
            raise InputError(f"{path}: it lists no customers. Add a row for each.")
        check_columns(path, spreadsheet.columns, mapped)
        self.names, self.position = spreadsheet.columns, find_columns(spreadsheet.columns, mapped)
        rows = spreadsheet.rows
        if len(rows) > 1 and any(re.fullmatch(TOTAL, str(cell).lower()) for cell in rows[-1][1][:2]):
            self.warnings.append(f"{path.name}, row {rows.pop()[0]}: this is a total, not a customer.")
        self.numbers, self.cells = [number for number, _ in rows], [cells for _, cells in rows]
        # Coordinates have many decimals, so they show which mark the file uses.
        latitudes = [cell for row in self.cells if isinstance(cell := row[self.position["lat"]], str)]
        written = re.findall(r"[.,](?=\d*$)", "\n".join(latitudes), re.MULTILINE)
        self.decimal_mark = max(".,", key=written.count) if written else None

    def _features(self) -> Spreadsheet:
        features = read_features(self.path)
        centres = shapely.centroid(features.geometry.to_numpy())
        centres[shapely.is_empty(centres)] = None
        places = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
        # GeoJSON is taken to be in degrees whatever it holds.
        if features.crs is not None and not (features.crs.is_geographic and (abs(places) > 180).any()):
            self.crs = features.crs
        values = features.drop(columns=features.geometry.name).astype(object)
        rows = np.column_stack([values.where(values.notna(), None).to_numpy(), places]).tolist()
        columns = [*map(str, values.columns), "geometry's x", "geometry's y"]
        return Spreadsheet(
            columns, [(number, [tidy_cell(cell) for cell in row]) for number, row in enumerate(rows, 1)]
        )

    def texts(self, role: Role) -> list[str]:
        return [str(row[self.position[role]]) if role in self.position else "" for row in self.cells]

    def column(self, role: Role) -> NDArray[np.float64]:
        """Numbers, with NaN for an empty cell or a missing column."""
        values = np.full(len(self.cells), np.nan)
        for index, row in enumerate(self.cells if role in self.position else ()):
            cell: Any = row[self.position[role]]
            try:
                if cell != "":
                    bare = cell.lower().removesuffix(UNITS.get(role, "")) if isinstance(cell, str) else cell
                    values[index] = parse_number(bare, self.decimal_mark)
                if values[index] < 0 and role not in ("lat", "lon"):
                    raise ValueError(f"'{cell}' is negative; give 0 or more")
            except ValueError as error:
                where = f"row {self.numbers[index]}, column '{self.names[self.position[role]]}'"
                raise InputError(f"{self.path}, {where}: {error}.") from None
        return values

    def without_duplicates(self) -> list[int]:
        """The rows to use. A repeated row with an id is one customer; without one it could be a second bin."""
        first: dict[str, int] = {}
        repeats = [row for row, cells in enumerate(self.cells) if first.setdefault(repr(cells), row) != row]
        if not repeats or self.scenario.duplicates == "keep":
            return list(range(len(self.cells)))
        ids = self.texts("id")
        if self.scenario.duplicates is None and not all(ids[row] for row in repeats):
            raise InputError(
                f"{self.path}, {name_rows([self.numbers[row] for row in repeats])}: duplicates of earlier "
                "rows, with no id to tell a slip from a second bin. "
                'Set duplicates = "drop" or "keep" (--set duplicates=keep).'
            )
        self.warn(repeats, 'duplicates of earlier rows, counted once; set duplicates = "keep" to count each')
        return list(first.values())

    def warn(self, rows: list[int], fault: str) -> None:
        which = (
            "every row" if len(rows) == len(self.cells) else name_rows([self.numbers[row] for row in rows])
        )
        self.warnings.append(f"{self.path.name}, {which}: {fault}.")
