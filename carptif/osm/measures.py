"""Lengths, weights and speeds in the units that OSM's tags use. What is no measure is no limit."""

import math
import re

from carptif.formats.quantities import FEET, UNITS

NUMBER = r"(\d+(?:[.,]\d+)?)"
METRES = {"": 1.0} | {word: unit.size for word, unit in UNITS.items() if unit.dimension == "metres"}
TONNES = {
    **dict.fromkeys(["", "t", "to", "ton", "tons", "tonne", "tonnes"], 1),
    "kg": 0.001,
    "st": 0.90718,
    "lt": 1.01605,
    "lb": 0.00045359,
    "lbs": 0.00045359,
    "cwt": 0.0508,
}
KM_AN_HOUR = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}


def metres(value: str) -> float:
    def to_metres(found: re.Match[str]) -> str:
        return f"{0.3048 * _float(found[1]) + 0.0254 * _float(found[2] or '0'):.4f}"

    return _least(re.sub(FEET, to_metres, value.lower()), METRES)


def tonnes(value: str) -> float:
    return _least(re.sub(r"(?<=\d),(?=\d{3}\b)", "", value), TONNES)


def km_an_hour(value: str) -> float:
    return _least(value, KM_AN_HOUR)


READERS = {"height": metres, "width": metres, "length": metres, "weight": tonnes, "axle": tonnes}


def _least(value: str, units: dict[str, float]) -> float:
    parts = (re.fullmatch(rf"\s*{NUMBER}\s*([a-z/]*)\s*", part) for part in value.lower().split(";"))
    amounts = (_float(part[1]) * units[part[2]] for part in parts if part and part[2] in units)
    return min(filter(None, amounts), default=math.inf)


def _float(text: str) -> float:
    return float(text.replace(",", "."))
