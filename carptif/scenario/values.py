"""The types of a scenario's values, each read as people write it."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from carptif.formats.quantities import LARGEST, parse_number, parse_quantity
from carptif.formats.times_of_day import parse_periods, periods_text
from carptif.formats.toml_file import Duration
from carptif.formats.weekdays import days_text, parse_days, parse_frequency, parse_weekly, weekly_text


def numbers_in(value: Any) -> Any:
    """The numbers in text such as "49.5,11.3" or "49,5; 11,3"; anything else as it is."""
    if not isinstance(value, str) or not re.fullmatch(r"[-+−\d\s.,;()\[\]]+", value):
        return value
    text = value.replace("−", "-")
    return re.findall(r"[^\s,;()\[\]]+", text.replace(",", ".") if ";" in text and "." not in text else text)


def _lat_lon(value: Any) -> tuple[float, float]:
    try:
        lat, lon = map(float, numbers_in(value))
    except (TypeError, ValueError, OverflowError):
        raise ValueError("give latitude and longitude in degrees, like 49.5101,11.2788") from None
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        swapped = abs(lon) <= 90 and abs(lat) <= 180
        raise ValueError(
            "latitude comes first; swap the two" if swapped else "give degrees, not projected metres"
        )
    return lat, lon


def listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int | dict) else value


def _in(unit: str) -> BeforeValidator:
    return BeforeValidator(lambda value: parse_quantity(value, unit))


def _box_or_file(value: Any) -> Any:
    box = numbers_in(value)
    if isinstance(box, list | tuple):
        try:
            south, west, north, east = map(float, box)
        except (TypeError, ValueError, OverflowError):
            raise ValueError("give south,west,north,east in degrees, or a file of polygons") from None
        return south, west, north, east
    return box


def _is_a_number(value: Any) -> bool:
    return isinstance(value, int | float) or (isinstance(value, str) and len(numbers_in(value)) == 1)


def _points_or_file(value: Any) -> Any:
    given = numbers_in(value)
    if isinstance(given, str | Path):
        return Path(given)
    if not isinstance(given, list | tuple):
        raise ValueError("give points like [[49.5101, 11.2788]], or a file of them")
    if given and all(_is_a_number(one) for one in given):
        given = [given[at : at + 2] for at in range(0, len(given), 2)]
    return [_lat_lon(one) for one in given]


def _reverse_limit(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() == "any":
        return "any"
    try:
        metres = float(parse_quantity(value, "m"))
    except (TypeError, ValueError, OverflowError):
        metres = -1
    if isinstance(value, bool) or not 0 <= metres <= LARGEST:
        raise ValueError('give the metres, like 150, or "any"')
    return metres


def _no_count_of_hours(seconds: float) -> float:
    if seconds <= 24:
        raise ValueError("a bare number is seconds; write hours like 8h")
    return seconds


def _clock_time(value: Any) -> str:
    if not (found := re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)(:00)?", str(value).strip())):
        raise ValueError("write a time of day like 06:30")
    return f"{int(found[1]):02}:{found[2]}"


def _as_text(value: Any) -> Any:
    """A list is of periods, or else the two ends of one."""
    if isinstance(value, list | tuple):
        are_ends = len(value) == 2 and re.fullmatch(r"\s*\d[^-–—]*", str(value[0]))
        return ("-" if are_ends else ",").join(map(str, value))
    return value


def _in_every_week(value: Any) -> str:
    days = parse_days(value)
    if any(day.week is not None for day in days):
        raise ValueError("give the weekdays alone, like Mon-Fri; weeks says how many weeks there are")
    return days_text(days)


def _frequency(value: Any) -> str:
    parse_frequency(value)
    return str(value)


def _share(value: Any) -> Any:
    """Such as 0.05 or "5%"."""
    if isinstance(value, str):
        value = parse_number(value.strip("% "), "," if "," in value else ".") / (100 if "%" in value else 1)
    if isinstance(value, int | float) and value > 1:
        raise ValueError('give a share, like 0.05 or "5%"')
    return value


def _factor(value: Any) -> Any:
    """Such as 1.1 or "110%"; or growth, like "+10%"."""
    if not isinstance(value, str):
        return value
    number = parse_number(value.strip("% "), "," if "," in value else ".") / (100 if "%" in value else 1)
    return round(1 + number, 9) if "%" in value and value.lstrip().startswith(("+", "-")) else number


def _money(value: Any) -> Any:
    return parse_number(value.strip("£€$¥ "), None) if isinstance(value, str) else value


ABOVE_0 = Field(gt=1 / LARGEST, le=LARGEST)
LatLon = Annotated[tuple[float, float], BeforeValidator(_lat_lon)]
Ways = Annotated[list[int | str], BeforeValidator(listed)]
Seconds = Annotated[Duration, Field(ge=0, le=LARGEST)]
Kg = Annotated[float, _in("kg"), Field(ge=0, le=LARGEST)]
Payload = Annotated[float, _in("kg"), ABOVE_0]
Tonnes = Annotated[float, _in("t"), ABOVE_0]
Metres = Annotated[float, _in("m"), ABOVE_0]
Distance = Annotated[float, _in("m"), Field(ge=0, le=LARGEST)]
ReverseLimit = Annotated[float | Literal["any"], BeforeValidator(_reverse_limit)]
Points = Annotated[list[tuple[float, float]] | Path, BeforeValidator(_points_or_file)]
Speed = Annotated[float, _in("km/h"), ABOVE_0]
Rate = Annotated[float, BeforeValidator(_money), Field(ge=0, le=LARGEST)]
Share = Annotated[float, BeforeValidator(_share), Field(ge=0, le=1)]
Spread = Annotated[float, BeforeValidator(_share), Field(ge=0, le=0.5)]
Factor = Annotated[float, BeforeValidator(_factor), Field(gt=0, le=100)]
Area = Annotated[tuple[float, float, float, float] | Path, BeforeValidator(_box_or_file)]
Shift = Annotated[Seconds, AfterValidator(_no_count_of_hours)]
ClockTime = Annotated[str, BeforeValidator(_clock_time)]
Periods = Annotated[str, BeforeValidator(lambda value: periods_text(parse_periods(_as_text(value))))]
Hours = Annotated[str, BeforeValidator(lambda value: weekly_text(parse_weekly(_as_text(value))))]
Weekdays = Annotated[str, BeforeValidator(_in_every_week)]
NamedDays = Annotated[str, BeforeValidator(lambda value: days_text(parse_days(value)))]
Frequency = Annotated[str, BeforeValidator(_frequency)]
