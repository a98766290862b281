"""Every setting that turns streets into a problem. docs/scenario.md describes each."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveInt,
    field_validator,
)

from carptif.formats.quantities import LARGEST, parse_quantity
from carptif.formats.toml_file import Duration, Strict, read_toml, validate
from carptif.model.errors import InputError, suggest
from carptif.model.problem import Objective
from carptif.model.settings import Method, SplitName

SPEEDS = {  # km/h, for a laden truck in town
    "motorway": 80.0,
    "trunk": 60.0,
    "primary": 45.0,
    "secondary": 40.0,
    "tertiary": 35.0,
    "unclassified": 30.0,
    "road": 25.0,
    "residential": 25.0,
    "living_street": 10.0,
    "service": 12.0,
    "track": 10.0,
    "pedestrian": 6.0,
}
LENGTHS = (3.5, 7.5, 18, 26, 32), (5.5, 6.5, 8.5, 10, 11)  # tonnes, and the metres of a usual truck
ON_HEAVIEST_AXLE, MOST_AXLE = 0.64, 11.5  # of the weight; and the tonnes that the EU allows a driven axle
PATH_KEYS = ("streets", "customers", "area", "restrictions")
Role = Literal["lat", "lon", "coordinates", "kg", "bins", "litres", "seconds", "minutes", "id", "street"]


def _numbers(value: Any) -> Any:
    """The numbers in text such as "49.5,11.3" or "49,5; 11,3"; anything else as it is."""
    if not isinstance(value, str) or not re.fullmatch(r"[-+−\d\s.,;()\[\]]+", value):
        return value
    text = value.replace("−", "-")
    return re.findall(r"[^\s,;()\[\]]+", text.replace(",", ".") if ";" in text and "." not in text else text)


def _lat_lon(value: Any) -> tuple[float, float]:
    try:
        lat, lon = map(float, _numbers(value))
    except (TypeError, ValueError, OverflowError):
        raise ValueError("give latitude and longitude in degrees, like 49.5101,11.2788") from None
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        swapped = abs(lon) <= 90 and abs(lat) <= 180
        raise ValueError(
            "latitude comes first; swap the two" if swapped else "give degrees, not projected metres"
        )
    return lat, lon


def _known_kind(kind: str) -> str:
    if kind not in SPEEDS:
        raise ValueError(f"there is no road class '{kind}'; {suggest(kind, SPEEDS).rstrip('?')}")
    return kind


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


def _in(unit: str) -> BeforeValidator:
    return BeforeValidator(lambda value: parse_quantity(value, unit))


ABOVE_0 = Field(gt=1 / LARGEST, le=LARGEST)
LatLon = Annotated[tuple[float, float], BeforeValidator(_lat_lon)]
Kind = Annotated[str, AfterValidator(_known_kind)]
Ways = Annotated[list[int | str], BeforeValidator(_listed)]
Seconds = Annotated[Duration, Field(ge=0, le=LARGEST)]
Kg = Annotated[float, _in("kg"), Field(ge=0, le=LARGEST)]
Payload = Annotated[float, _in("kg"), ABOVE_0]
Tonnes = Annotated[float, _in("t"), ABOVE_0]
Metres = Annotated[float, _in("m"), ABOVE_0]
Speed = Annotated[float, _in("km/h"), ABOVE_0]


class Solver(Strict):
    """The options of `solve` that a file may give."""

    method: Method | None = None
    split: SplitName | None = None
    objective: Objective | None = None
    time_limit: Seconds | None = None
    iterations: int | None = None
    seed: int | None = None
    workers: PositiveInt | None = None
    balance: bool | None = None
    territories: bool | None = None
    district_size: PositiveInt | None = None


class Scenario(Solver):
    """One flat namespace serves the TOML file, the flags, the Python API and batch files."""

    name: str | None = None
    streets: Path | None = None
    place: str | None = None
    restrictions: Path | None = None
    depot: LatLon
    facilities: list[LatLon] = []  # noqa: RUF012 (pydantic copies it)
    area: tuple[float, float, float, float] | Path | None = None

    capacity: Payload = 10_000
    shift: Seconds = 8 * 3600
    unload: Seconds = 15 * 60
    vehicles: PositiveInt | None = None
    start: str = "06:00"
    height: Metres = 3.5
    width: Metres = 2.5
    weight: Tonnes = 18
    length: Metres | None = None
    axle: Tonnes | None = None

    kg_per_household: Kg = 15
    seconds_per_household: Seconds = 10
    metres_per_household: Metres = 20
    customers: Path | None = None
    columns: dict[Role, str] = Field(default_factory=dict)
    crs: Annotated[str, BeforeValidator(str)] | None = None
    encoding: str | None = None
    duplicates: Literal["keep", "drop"] | None = None
    kg_per_bin: Kg = 15
    kg_per_litre: Kg = 0.1
    snap_distance: Metres = 100

    speeds: dict[Kind, Speed] = Field(default_factory=dict)
    collecting_speed: Speed = 10
    traffic: Literal["auto", "left", "right"] = "auto"
    each_side: list[Kind] = ["primary", "secondary", "tertiary"]  # noqa: RUF012
    open_ways: Ways = Field(default_factory=list)
    closed_ways: Ways = Field(default_factory=list)
    exempt: bool = False
    u_turns: Literal["penalise", "ban"] = "penalise"
    u_turn_time: Seconds = 30
    u_turn_penalty: Seconds = 180
    crossing_time: Seconds = 5

    @property
    def sizes(self) -> dict[str, float]:
        """The truck's measures, with those that were left out following from its weight."""
        return {
            "height": self.height,
            "width": self.width,
            "length": self.length or round(float(np.interp(self.weight, *LENGTHS)), 1),
            "weight": self.weight,
            "axle": self.axle or round(min(MOST_AXLE, ON_HEAVIEST_AXLE * self.weight), 1),
        }

    @field_validator("area", mode="before")
    @classmethod
    def _box_from_text(cls, value: Any) -> Any:
        box = _numbers(value)
        if isinstance(box, list | tuple):
            try:
                south, west, north, east = map(float, box)
            except (TypeError, ValueError, OverflowError):
                raise ValueError("give south,west,north,east in degrees, or a file of polygons") from None
            return south, west, north, east
        return box

    @field_validator("facilities", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        is_pair = isinstance(value, list | tuple) and len(value) == 2 and isinstance(value[0], int | float)
        return [value] if is_pair or isinstance(value, str) else value

    @field_validator("each_side", mode="before")
    @classmethod
    def _all_or_none(cls, value: Any) -> Any:
        return {"all": list(SPEEDS), "none": []}.get(value, [value]) if isinstance(value, str) else value

    @field_validator("shift")
    @classmethod
    def _is_no_count_of_hours(cls, seconds: float) -> float:
        if seconds <= 24:
            raise ValueError("a bare number is seconds; write hours like 8h")
        return seconds

    @field_validator("start", mode="before")
    @classmethod
    def _is_clock_time(cls, value: Any) -> str:
        if not (found := re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)(:00)?", str(value).strip())):
            raise ValueError("write a time of day like 06:30")
        return f"{int(found[1]):02}:{found[2]}"


def read_scenario(path: Path, overrides: Mapping[str, Any]) -> Scenario:
    """The file's scenario, with its paths taken relative to it, under `overrides`."""
    values = relative_to(path.parent, read_toml(path))
    if overrides.keys() & {"streets", "place"}:
        values.pop("streets", None)
        values.pop("place", None)
    return validate(Scenario, {"name": path.stem, **values, **overrides}, str(path))


def relative_to(folder: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """`values` with each path among them made absolute from `folder`."""
    resolved = dict(values)
    for key in PATH_KEYS:
        if isinstance(value := _numbers(values.get(key)), str | Path):
            try:
                resolved[key] = str((folder / Path(str(value).replace("\\", "/")).expanduser()).resolve())
            except (ValueError, RuntimeError, OSError) as error:
                raise InputError(f"{key} = {str(value)!r} is no path ({error}). Correct it.") from None
    return resolved


def portable(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """`values` with each absolute path among them made relative to `folder`, so that a plan can be moved."""
    moved = dict(values)
    for key in PATH_KEYS:
        if isinstance(value := values.get(key), str) and Path(value).is_absolute():
            is_near = Path(value).anchor == folder.anchor  # no path leads to another drive
            moved[key] = Path(os.path.relpath(value, folder)).as_posix() if is_near else Path(value).name
    return moved
