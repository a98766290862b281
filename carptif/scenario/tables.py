"""The settings that are tables of their own: a kind of truck, a facility, a break, and rules for a place."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_serializer, model_validator

from carptif.formats.toml_file import Strict
from carptif.scenario.values import (
    Area,
    ClockTime,
    Frequency,
    Hours,
    Kg,
    LatLon,
    Metres,
    NamedDays,
    Payload,
    Periods,
    Rate,
    ReverseLimit,
    Seconds,
    Shift,
    Spread,
    Tonnes,
    Ways,
)

Name = Annotated[str, Field(min_length=1, max_length=60, coerce_numbers_to_str=True)]


class TruckExtras(Strict):
    """What neither a scenario nor a kind of truck need say."""

    length: Metres | None = None
    axle: Tonnes | None = None
    cost_per_day: Rate | None = None
    cost_per_hour: Rate | None = None
    cost_per_km: Rate | None = None
    co2_per_km: Kg | None = None
    max_reverse: ReverseLimit | None = None
    lifts: Literal["both", "left", "right"] | None = None


class TruckKind(TruckExtras):
    """What it leaves out is the scenario's own value."""

    name: Name | None = None
    count: Annotated[int, Field(ge=0, le=10**6)] | None = None
    capacity: Payload | None = None
    depot: LatLon | None = None
    shift: Shift | None = None
    start: ClockTime | None = None
    height: Metres | None = None
    width: Metres | None = None
    weight: Tonnes | None = None


class Tip(Strict):
    """A facility. One with nothing but its place is written as that point."""

    name: Name | None = None
    at: LatLon
    open: Hours | None = None
    unload: Seconds | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_point(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Tip) else {"at": value}

    @model_serializer(mode="wrap")
    def _as_a_point(self, usual: Any) -> Any:
        return list(self.at) if self == Tip(at=self.at) else usual(self)


class Rest(Strict):
    """A break, which must begin `between` two times."""

    length: Annotated[Seconds, Field(gt=0)]
    between: Periods

    @field_validator("between")
    @classmethod
    def _is_one_period(cls, periods: str) -> str:
        if "," in periods:
            raise ValueError("give one period, and a table of its own for another break")
        return periods


class Spreads(Strict):
    """How much a round's amounts and its collecting time vary from day to day."""

    weight: Spread | None = None
    pace: Spread | None = None


class Place(Strict):
    """Some `ways`, and the streets that touch an `area`. With neither, everywhere."""

    ways: Ways | None = None
    area: Area | None = None


class Visits(Place):
    """It has so many visits a week, on these `days`. Each collects a `share` of the usual amount."""

    frequency: Frequency | None = None
    days: NamedDays | None = None
    share: Annotated[float, Field(gt=0, le=100)] | None = None

    @model_validator(mode="after")
    def _says_when(self) -> "Visits":
        if not (self.frequency or self.days or self.share):
            raise ValueError("say when, with frequency or days")
        return self


class Avoid(Place):
    """Nothing is collected there `between` two times."""

    between: Hours

    @model_validator(mode="after")
    def _has_a_place(self) -> "Avoid":
        if not self.ways and self.area is None:
            raise ValueError("say where, with ways or area")
        return self
