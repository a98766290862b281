"""Coordinates as people write them in a cell. Faults raise ValueError."""

import re
from typing import Any

import numpy as np
import shapely

from carptif.formats.quantities import parse_number

NUMBER = r"\d+(?:[.,]\d+)?"
ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+−])?(?P<degrees>{NUMBER})"
    rf"(?:(?:\s*[°º˚D:]\s*|\s+)(?:(?P<minutes>{NUMBER})(?:(?:\s*['′’´M:]\s*|\s+)"
    rf"(?:(?P<seconds>{NUMBER})\s*(?:[\"″”]|['′’´]{{2}})?)?)?)?)?\s*(?P<after>[NSEW])?"
)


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
    by_letter = r"(?<=[NSEW])[\s,]*(?=[-+\d])" if text[:1].isdigit() else r"(?<=[^\s,])[\s,]*(?=[NSEW])"
    by_comma = [r"\s*,\s*"] * ("." in text or text.count(",") == 1)  # unless commas are decimal marks
    separators = [r"\s*[;/|]\s*", r"\s*,\s+", *by_comma, r"\s+", by_letter, r"(?<=[\"″])\s+"]
    for separator in separators:
        parts = re.split(separator, text)
        if len(parts) == 2 and all(re.search(r"\d", part) for part in parts):
            return parts
    found = re.fullmatch(r"(-?\d+,\d+),(-?\d+,\d+)", text)
    return list(found.groups()) if found else []
