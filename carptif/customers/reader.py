"""A council's list of customers, from a spreadsheet or a GIS file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from carptif.customers.columns import check_columns, find_columns
from carptif.formats.gis_files import SUFFIXES, checked_crs, read_features
from carptif.formats.spreadsheets import Spreadsheet, parse_number, read_spreadsheet, tidy_cell
from carptif.model.context import Customer, Point
from carptif.model.errors import InputError
from carptif.scenario import Role, Scenario

MARGIN = 0.01  # degrees beyond the streets that still count as here
TOTAL = r"(grand )?(totale?|totaal|sum|summe|gesamt):?"
UNITS = {"kg": "kg", "litres": "l", "seconds": "s", "minutes": "min"}


@dataclass(frozen=True)
class CustomerFile:
    """For each customer also its service time and the street that it names. `source` is for the assumptions."""

    customers: list[Customer]
    seconds: list[float]
    streets: list[str]
    source: str
    warnings: list[str]


def read_customers(path: Path, scenario: Scenario, streets: shapely.Geometry) -> CustomerFile:
    """`streets` is the box round the network, which tells latitude from longitude."""
    sheet = _Sheet(path, scenario)
    points = sheet.locate(streets.buffer(MARGIN))
    rows = sheet.without_duplicates()
    kg, rule = sheet.weights()
    seconds = sheet.column("seconds") if "seconds" in sheet.position else 60 * sheet.column("minutes")
    seconds = np.nan_to_num(seconds, nan=scenario.seconds_per_household)
    ids, names = sheet.texts("id"), sheet.texts("street")
    return CustomerFile(
        [Customer(sheet.numbers[row], ids[row], float(kg[row]), points[row]) for row in rows],
        seconds[rows].tolist(),
        [names[row] for row in rows],
        f"{len(rows):,} customers from {path.name}, {rule}",
        sheet.warnings,
    )


def name_rows(numbers: Sequence[int]) -> str:
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


class _Sheet:
    """The file's cells, by role."""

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

    def locate(self, here: shapely.Geometry) -> list[Point | None]:
        given = np.column_stack([self.column("lon"), self.column("lat")])
        known = np.isfinite(given).all(axis=1)
        if not known.any():
            raise InputError(
                f"{self.path}: no row has coordinates. Fill them in; addresses are not looked up."
            )
        is_projected = np.median(abs(given[known]).max(axis=1)) > 180
        if is_projected and (not self.crs or self.crs.is_geographic):
            raise InputError(
                f"{self.path}: coordinates such as {given[known][0, 0]:.0f}, {given[known][0, 1]:.0f} "
                "are projected, not degrees. Say which coordinate system (CRS) they are in "
                "with --crs or crs, like EPSG:25832."
            )
        in_degrees = not self.crs or not (is_projected or self.crs.is_geographic)
        transformer = pyproj.Transformer.from_crs(4326 if in_degrees else self.crs, 4326, always_xy=True)
        points, swapped = (
            np.column_stack(transformer.transform(*columns.tolist())) for columns in (given.T, given.T[::-1])
        )
        swap = ~shapely.contains_xy(here, points) & shapely.contains_xy(here, swapped)
        if swap.any():
            self._warn(
                np.flatnonzero(swap).tolist(), "latitude and longitude are swapped, and were put right"
            )
            points[swap] = swapped[swap]
        if not shapely.contains_xy(here, points).any():
            lon, lat = np.median(points[known], axis=0)
            raise InputError(
                f"{self.path}: its {len(points):,} customers lie elsewhere, around {lat:.3f},{lon:.3f}, "
                f"far outside the streets around {here.centroid.y:.3f},{here.centroid.x:.3f}. "
                "Give an extract that covers them, or check the CRS."
            )
        return [
            (round(lon, 7), round(lat, 7)) if abs(lon) <= 180 and abs(lat) <= 90 else None
            for lon, lat in points.tolist()
        ]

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
        self._warn(repeats, 'duplicates of earlier rows, counted once; set duplicates = "keep" to count each')
        return list(first.values())

    def weights(self) -> tuple[NDArray[np.float64], str]:
        """Each row's kg from the first of kg, litres a bin and bins that it has; and that rule in words."""
        scenario, bins = self.scenario, self.column("bins")
        sources: list[tuple[Role, NDArray[np.float64], str]] = [
            ("kg", self.column("kg"), "kg as given"),
            (
                "litres",
                self.column("litres") * np.nan_to_num(bins, nan=1) * scenario.kg_per_litre,
                f"{scenario.kg_per_litre:g} kg a litre",
            ),
            ("bins", bins * scenario.kg_per_bin, f"{scenario.kg_per_bin:g} kg a bin"),
        ]
        kg = np.full(len(self.cells), np.nan)
        for _, values, _ in sources:
            kg = np.where(np.isnan(kg), values, kg)
        if np.isnan(kg).any():
            fault = f"no kg, litres or bins, so {scenario.kg_per_household:g} kg each is assumed; columns can name them"
            self._warn(np.flatnonzero(np.isnan(kg)).tolist(), fault)
        rules = [rule for role, _, rule in sources if role in self.position] or [
            f"{scenario.kg_per_household:g} kg each"
        ]
        return np.nan_to_num(kg, nan=scenario.kg_per_household).round(6), ", else ".join(rules)

    def _warn(self, rows: list[int], fault: str) -> None:
        which = (
            "every row" if len(rows) == len(self.cells) else name_rows([self.numbers[row] for row in rows])
        )
        self.warnings.append(f"{self.path.name}, {which}: {fault}.")
