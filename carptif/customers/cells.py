"""What one cell says: an amount with its units and counts, a time, or coordinates. Faults raise ValueError."""

import datetime
import re
from typing import Any, NamedTuple

import numpy as np
import shapely

from carptif.formats.quantities import UNITS, Unit, parse_number, split_unit

BIN_SIZES = {"110", "120", "140", "180", "240", "340", "360", "660", "770"}  # litres
MOST_GROUPED = 20_000  # a larger figure in groups of three is more likely a list of bins
LONGEST_STOP = 2 * 3600
COUNT_WORDS = r"\s*(bins?|containers?|pcs?|pieces?|stk|stück|st)\.?$"
TIMES = r"\s*[x×*]\s*"
NUMBER = r"\d+(?:[.,]\d+)?"
ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+−])?(?P<degrees>{NUMBER})"
    rf"(?:(?:\s*[°º˚D:]\s*|\s+)(?:(?P<minutes>{NUMBER})(?:(?:\s*['′’´M:]\s*|\s+)"
    rf"(?:(?P<seconds>{NUMBER})\s*(?:[\"″”]|['′’´]{{2}})?)?)?)?)?\s*(?P<after>[NSEW])?"
)


class Amount(NamedTuple):
    """What a cell adds up to in each measure. `counted` says that its litres are for all the bins, not each."""

    kg: float | None = None
    litres: float | None = None
    bins: float | None = None
    counted: bool = False


def is_amount(cell: Any) -> bool:
    """Whether it has figures, and no words other than units."""
    if not isinstance(cell, str):
        return not isinstance(cell, bool | datetime.date)
    words = re.findall(r"[^\W\d_]+3?", re.sub(COUNT_WORDS, "", cell.lower().replace("³", "3")))
    return bool(re.search(r"\d", cell)) and all(word.strip("x") in (*UNITS, "", "e", "m") for word in words)


def parse_amount(cell: Any, unit: Unit | None, decimal_mark: str | None) -> Amount:
    """Such as 12, 0.4 t, 2 x 240 L or 240 + 120. A bare number is in `unit`, or with None a number of bins."""
    text = re.sub(COUNT_WORDS, "", cell.lower()) if isinstance(cell, str) else cell
    terms = re.split(r"(?<=[^\se])\s*\+", text) if isinstance(text, str) else [text]
    sums: dict[str, float] = {}
    shared = split_unit(terms[-1].strip())[1] if len(terms) > 1 else None  # as in 240 + 120 L
    try:
        for term in terms:
            dimension, value = _term(term, shared or unit, decimal_mark)
            sums[dimension] = sums.get(dimension, 0.0) + value
    except ValueError as error:
        raise ValueError(re.sub("^'.*' (?=is not a n)", lambda _: f"'{cell}' ", str(error))) from None
    if len(sums) > 1 or not sums.keys() <= {"kg", "litres", "bins"}:
        raise ValueError(f"'{cell}' is no weight, volume or number of bins; write it like 12 kg or 2 x 240 L")
    is_counted = isinstance(text, str) and bool(len(terms) > 1 or re.search(TIMES, text))
    return Amount(sums.get("kg"), sums.get("litres"), sums.get("bins"), is_counted)


def parse_seconds(cell: Any, unit: Unit, decimal_mark: str | None) -> float:
    """Such as 45, 3 min, 1 min 30 s, or 00:01:30 as text or as a spreadsheet's time."""
    text = str(cell).lower()
    if found := re.fullmatch(r"(\d{1,2}):(\d\d):(\d\d(?:\.\d+)?)", text):
        seconds = 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3])
        if seconds > LONGEST_STOP:
            raise ValueError(f"'{cell}' looks like a time of day; write how long the stop takes, like 90 s")
        return seconds
    if re.fullmatch(r"\d+:\d\d", text):
        raise ValueError(f"'{cell}' may be minutes or hours; write it like 90 s or 00:01:30")
    if not isinstance(cell, str):
        return _not_negative(cell, None) * unit.size
    parts = [
        split_unit(re.sub(r"(?<=[\d ])m$", "min", part)) for part in re.split(r"(?<=[a-df-z])\s*(?=\d)", text)
    ]
    if any((given or unit).dimension != "seconds" or not (given or len(parts) == 1) for _, given in parts):
        raise ValueError(f"'{cell}' is no length of time; write it like 90 s or 3 min")
    return sum(_not_negative(number, decimal_mark) * (given or unit).size for number, given in parts)


def parse_coordinate(cell: Any, decimal_mark: str | None) -> float:
    """A number, or degrees with minutes, seconds or a hemisphere."""
    try:
        return parse_number(cell, decimal_mark)
    except ValueError:
        found = ANGLE.fullmatch(str(cell).upper().strip())
        if not found or re.fullmatch(r"[-+]?[\d.,]+", str(cell)):
            raise
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) >= 60 or (minutes and degrees % 1) or (found["before"] and found["after"]):
        raise ValueError(f"'{cell}' is no angle; write it like 51.9999 or 51°59'59.7\"N")
    is_negative = (found["before"] or found["after"] or "N") in "SW" or (found["sign"] or "+") != "+"
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def parse_pair(cell: Any, *, x_first: bool) -> tuple[float, float]:
    """X and y from WKT, or from two coordinates. Those are latitude first, unless something says otherwise."""
    text = re.sub(r"^srid=\d+;", "", str(cell), flags=re.IGNORECASE).strip()
    if re.match(r"(multi)?(point|polygon|linestring)|[0-9a-f]{42,}$", text, re.IGNORECASE):
        with np.errstate(all="ignore"):
            shape = (shapely.from_wkb if text[0].isdigit() else shapely.from_wkt)(text, on_invalid="ignore")
        if shape is not None and np.isfinite(shapely.get_coordinates(shape)).all():
            centre = shape.centroid
            return (float("nan"),) * 2 if centre.is_empty else (centre.x, centre.y)
    halves = _halves(text.strip("()[] ").upper())
    if len(halves) != 2:
        raise ValueError(f"'{cell}' is no pair of coordinates; write it like 51.9999, 5.0011")
    first, second = (parse_coordinate(half, "," if "," in half else ".") for half in halves)
    if letters := re.findall("[NSEW]", halves[0]):
        x_first = letters[0] in "EW"
    return (first, second) if x_first or max(abs(first), abs(second)) > 180 else (second, first)


def _halves(text: str) -> list[str]:
    """At the first kind of separator that leaves two parts."""
    separators = [
        r"\s*[;/|]\s*",
        r"\s*,\s+",
        r"\s*,\s*" if "." in text or text.count(",") == 1 else "^$",
        r"\s+",
    ]
    separators += [
        r"(?<=[NSEW])[\s,]*(?=[-+\d])" if text[:1].isdigit() else r"(?<=[^\s,])[\s,]*(?=[NSEW])",
        r"(?<=[\"″])\s+",
    ]
    for separator in separators:
        parts = re.split(separator, text)
        if len(parts) == 2 and all(re.search(r"\d", part) for part in parts):
            return parts
    found = re.fullmatch(r"(-?\d+,\d+),(-?\d+,\d+)", text)
    return list(found.groups()) if found else []


def _term(term: Any, unit: Unit | None, decimal_mark: str | None) -> tuple[str, float]:
    """The dimension and the value of a size, with or without a count."""
    count, factors = 1.0, re.split(TIMES, term.strip()) if isinstance(term, str) else [term]
    if len(factors) == 2 and factors[1]:
        factors.sort(key=lambda factor: split_unit(factor)[1] is not None)
        count, unit = _not_negative(factors.pop(0), decimal_mark), unit or UNITS["l"]
    size = "x".join(filter(None, factors)) if isinstance(term, str) else term
    number, given = split_unit(size) if isinstance(size, str) else (size, None)
    unit, value = given or unit, _not_negative(number, decimal_mark)
    if (
        isinstance(number, str)
        and (groups := re.fullmatch(r"\d+([ .,])(\d{3})( \d{3})*", number))
        and value >= 1000
    ):
        is_litres = unit is not None and unit.dimension == "litres"
        if (groups[1] == " " or is_litres) and (
            value >= MOST_GROUPED or (is_litres and groups[1] == " " and groups[2] in BIN_SIZES)
        ):
            raise ValueError(
                f"'{term}' may be one number or several; write it like {value:.0f}, 240 + 120 or 2 x 240"
            )
    return (unit.dimension, count * value * unit.size) if unit else ("bins", value)


def _not_negative(cell: Any, decimal_mark: str | None) -> float:
    if (value := parse_number(cell, decimal_mark)) < 0:
        raise ValueError(f"'{cell}' is negative; give 0 or more")
    return value
