"""Every setting that turns streets into a problem. docs/scenario.md describes each."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PositiveInt, field_validator, model_validator

from carptif.formats.times_of_day import parse_time
from carptif.formats.toml_file import Strict, read_toml, validate
from carptif.formats.weekdays import parse_days
from carptif.model.clock import Window
from carptif.model.context import Side
from carptif.model.errors import nearest_word
from carptif.model.problem import Objective
from carptif.model.settings import Method, OnTime, SplitName, checked_on_time
from carptif.model.week import Week
from carptif.scenario.paths import relative_to
from carptif.scenario.streams import for_stream
from carptif.scenario.tables import Avoid, Name, Rest, Spreads, Tip, TruckExtras, TruckKind, Visits
from carptif.scenario.values import (
    Area,
    ClockTime,
    Distance,
    Factor,
    Kg,
    LatLon,
    Metres,
    Payload,
    Points,
    Seconds,
    Share,
    Shift,
    Speed,
    Tonnes,
    Ways,
    Weekdays,
    listed,
)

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
Role = Literal[
    "lat",
    "lon",
    "coordinates",
    "kg",
    "bins",
    "litres",
    "seconds",
    "minutes",
    "id",
    "street",
    "window",
    "earliest",
    "latest",
    "stream",
    "frequency",
    "day",
    "address",
    "number",
    "suffix",
    "postcode",
    "place",
    "week",
]
RoundRole = Literal[
    "round",
    "day",
    "week",
    "id",
    "street",
    "number",
    "from",
    "to",
    "side",
    "postcode",
    "place",
    "order",
    "truck",
    "area",
]
TicketRole = Literal["round", "day", "date", "ticket", "net", "gross", "tare", "unit", "hours", "minutes"]
Layers = Annotated[list[Name], BeforeValidator(listed)]
EITHER_OR = {"streets", "place"}, {"time_limit", "iterations"}
WORKING_DAYS, MOST_WEEKS = "Mon-Fri", 4
CARRY_DISTANCE = 100  # metres


def _known_kind(kind: str) -> str:
    if kind not in SPEEDS:
        near = nearest_word(kind, SPEEDS)
        remedy = f"did you mean '{near}'" if near else f"choose from {', '.join(sorted(SPEEDS))}"
        raise ValueError(f"there is no road class '{kind}'; {remedy}")
    return kind


RoadClass = Annotated[str, AfterValidator(_known_kind)]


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
    bound: bool | None = None
    on_time: Annotated[OnTime, BeforeValidator(checked_on_time)] | None = None
    min_vehicles: PositiveInt | None = None
    max_changes: Share | None = None
    locked: Annotated[list[Name], BeforeValidator(listed)] | None = None


class Scenario(TruckExtras, Solver):
    """One flat namespace serves the TOML file, the flags, the Python API and batch files."""

    name: str | None = None
    streets: Path | None = None
    place: str | None = None
    restrictions: Path | None = None
    depot: LatLon
    facilities: list[Tip] = []  # noqa: RUF012 (pydantic copies it)
    area: Area | None = None

    capacity: Payload = 10_000
    shift: Shift = 8 * 3600
    unload: Seconds = 15 * 60
    vehicles: PositiveInt | None = None
    start: ClockTime = "06:00"
    height: Metres = 3.5
    width: Metres = 2.5
    weight: Tonnes = 18
    trucks: Annotated[list[TruckKind], BeforeValidator(listed)] | None = None
    breaks: Annotated[list[Rest], BeforeValidator(listed)] | None = None
    avoid: Annotated[list[Avoid], BeforeValidator(listed)] | None = None

    days: Weekdays | None = None
    weeks: Annotated[int, Field(ge=1, le=MOST_WEEKS)] | None = None
    visits: Annotated[list[Visits], BeforeValidator(listed)] | None = None
    stream: Name | None = None
    streams: dict[str, dict[str, Any]] | None = None  # `for_stream` has taken this out
    days_from: Path | None = None

    current: Path | None = None
    current_columns: dict[RoundRole, str] | None = None
    current_layer: Layers | None = None
    ticket_columns: dict[TicketRole, str] | None = None

    kg_per_household: Kg = 15
    seconds_per_household: Seconds = 10
    metres_per_household: Metres = 20
    demand_scale: Factor | None = None
    variation: Spreads | None = None
    customers: Path | None = None
    columns: dict[Role, str] = Field(default_factory=dict)
    layer: Layers | None = None
    address_corrections: Path | None = None
    crs: Annotated[str, BeforeValidator(str)] | None = None
    encoding: str | None = None
    duplicates: Literal["keep", "drop"] | None = None
    kg_per_bin: Kg = 15
    kg_per_litre: Kg = 0.1
    snap_distance: Metres = 100

    speeds: dict[RoadClass, Speed] = Field(default_factory=dict)
    collecting_speed: Speed = 10
    traffic: Literal["auto", "left", "right"] = "auto"
    each_side: list[RoadClass] = ["primary", "secondary", "tertiary"]  # noqa: RUF012
    open_ways: Ways = Field(default_factory=list)
    closed_ways: Ways = Field(default_factory=list)
    exempt: bool = False
    u_turns: Literal["penalise", "ban"] = "penalise"
    u_turn_time: Seconds = 30
    u_turn_penalty: Seconds = 180
    crossing_time: Seconds = 5
    turning_places: Points | None = None
    carry_distance: Distance | None = None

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

    @property
    def kinds(self) -> list["Scenario"]:
        """The scenario as each of its `trucks` has it; with none, itself.

        A kind with a count of 0 must open no street, so another stands in for it.
        """
        going = [kind for kind in self.trucks or () if kind.count != 0]
        kinds = (kind if kind.count != 0 else going[0] for kind in self.trucks or ())
        own = (kind.model_dump(exclude_none=True, exclude={"name", "count"}) for kind in kinds)
        return [self.model_copy(update=values | {"trucks": None}) for values in own] or [self]

    @property
    def reverse_limit(self) -> float | None:
        """The metres that this kind of truck may reverse; None for any."""
        return None if self.max_reverse == "any" else self.max_reverse

    @property
    def limits_reversing(self) -> bool:
        return any(kind.reverse_limit is not None for kind in self.kinds)

    @property
    def carrying_limit(self) -> float:
        return CARRY_DISTANCE if self.carry_distance is None else self.carry_distance

    @property
    def lifting_side(self) -> Side | None:
        """The side that this kind of truck lifts on; None for both."""
        return None if self.lifts == "both" else self.lifts

    @property
    def has_side_loaders(self) -> bool:
        return any(kind.lifting_side for kind in self.kinds)

    @property
    def hours(self) -> Window:
        """From when the first truck sets off until the last must be home, in seconds from midnight."""
        starts = [parse_time(kind.start) for kind in self.kinds]
        return min(starts), max(start + kind.shift for start, kind in zip(starts, self.kinds, strict=True))

    @property
    def week(self) -> Week | None:
        if self.days is None and self.weeks is None:
            return None
        weeks = range(self.weeks or 1)
        return Week(tuple(7 * week + day for week in weeks for day in self.weekdays), 7 * len(weeks))

    @property
    def weekdays(self) -> list[int]:
        """Those on which trucks go out, from 0 for Monday. A plan for one day holds on each."""
        return [day.weekday for day in parse_days(self.days or WORKING_DAYS)]

    @property
    def places(self) -> list[tuple[float, float]]:
        """Those of all depots and facilities."""
        return [
            *dict.fromkeys([self.depot, *(kind.depot for kind in self.kinds)]),
            *(one.at for one in self.facilities),
        ]

    @model_validator(mode="before")
    @classmethod
    def _depot_of_a_truck(cls, values: Any) -> Any:
        """It need not have a depot of its own if every truck has one."""
        trucks = listed(values.get("trucks")) if isinstance(values, dict) and "depot" not in values else None
        has_own = isinstance(trucks, list) and all(isinstance(one, dict) and "depot" in one for one in trucks)
        return values | {"depot": trucks[0]["depot"]} if trucks and has_own else values

    @model_validator(mode="after")
    def _has_days_to_visit_on(self) -> "Scenario":
        is_asked = self.visits or any(self.columns.get(role) for role in ("frequency", "day", "week"))
        if is_asked and not (self.week or self.days_from):
            raise ValueError(
                f'visits, and columns of frequencies or days, need a week; give days, like days = "{WORKING_DAYS}"'
            )
        return self

    @field_validator("trucks")
    @classmethod
    def _are_told_apart(cls, trucks: list[TruckKind] | None) -> list[TruckKind] | None:
        named = [
            one.model_copy(update={"name": one.name or f"kind {number}"})
            for number, one in enumerate(trucks or (), 1)
        ]
        for name, count in Counter(str(one.name).casefold() for one in named).most_common(1):
            if count > 1:
                raise ValueError(f"two kinds are called '{name}'; give each its own name")
        if named and all(one.count == 0 for one in named):
            raise ValueError("every count is 0; give at least one truck")
        return named or None

    @field_validator("facilities", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        is_pair = isinstance(value, list | tuple) and len(value) == 2 and isinstance(value[0], int | float)
        return [value] if is_pair or isinstance(value, str | dict) else value

    @field_validator("each_side", mode="before")
    @classmethod
    def _all_or_none(cls, value: Any) -> Any:
        return {"all": list(SPEEDS), "none": []}.get(value, [value]) if isinstance(value, str) else value


def read_scenario(path: Path, overrides: Mapping[str, Any]) -> Scenario:
    """The file's scenario, with its paths taken relative to it, under `overrides`."""
    values = relative_to(path.parent, for_stream(read_toml(path), overrides.get("stream"), str(path)))
    return validate(Scenario, {"name": path.stem} | under(values, overrides), str(path))


def under(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Apply `overrides`. Where a scenario has only one of two keys, either replaces both."""
    replaced = {key for pair in EITHER_OR if overrides.keys() & pair for key in pair}
    return {key: value for key, value in values.items() if key not in replaced} | dict(overrides)
