"""The values of OSM's conditional tags: ``no @ (weight>7.5 AND Mo-Fr 07:00-09:00); yes @ delivery``."""

import math
import operator
import re
from collections.abc import Iterator
from functools import reduce
from itertools import accumulate

from carptif.osm import measures
from carptif.osm.hours import ALWAYS, NEVER, PERHAPS, Shifts, When
from carptif.osm.readings import COMMENT, VAGUE
from carptif.scenario import Scenario

OUR_PURPOSES = {"destination", "delivery", "loading", "garbage", "refuse", "waste_collection"}
OTHER_PURPOSES = {
    *("agricultural", "forestry", "emergency", "military", "psv", "bus", "taxi", "bicycle", "disabled"),
    *(
        "doctor",
        "customers",
        "customer",
        "residents",
        "private",
        "permit",
        "permit_holder",
        "hazmat",
        "trailer",
    ),
}
SIZES = {  # OSM's word, and the scenario's
    **dict.fromkeys(["weight", "weightrating", "maxweight", "maxweightrating"], "weight"),
    **{size: size for size in ("height", "width", "length")},
    "axleload": "axle",
}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
COMPARISON = re.compile(rf"({'|'.join(SIZES)})\s*(<=|>=|<|>|=)\s*(.+)", re.IGNORECASE)
UNREADABLE = "?"


def clauses(text: str) -> Iterator[tuple[str, str]]:
    """Each value with its condition. Semicolons part clauses, but also values and rules of time."""
    value, *pieces = COMMENT.sub('""', text).split("@")  # a comment may hold any sign or word
    if not pieces:
        yield (found[0] if (found := re.match(r"[a-z_]{2,}\b|[\d.]+(?= |$)", text)) else "no"), UNREADABLE
    for position, piece in enumerate(pieces, 1):
        parts = re.fullmatch(r"(.*\))\s*[;,]([^()]*)", piece) or re.fullmatch(r"(.*)[;,](.*)", piece)
        condition, following = parts.groups() if parts and position < len(pieces) else (piece, "no")
        yield value.strip(), condition.strip(" ;") or UNREADABLE
        value = following


def weight_above(condition: str) -> float | None:
    """The tonnes in a condition that holds only for heavier trucks."""
    found = re.search(r"weight(?:rating)?\s*>=?\s*([^()]+?)\s*(?:\)|\sAND\s|$)", condition, re.IGNORECASE)
    return measures.tonnes(found[1]) if found else None


class Conditions:
    """When conditions hold for the scenario's truck."""

    def __init__(self, scenario: Scenario) -> None:
        self.sizes, self.shifts = scenario.sizes, Shifts(scenario)
        self._known = {("", False): ALWAYS, ("", True): ALWAYS}
        self._unreadable: set[str] = set()

    def when(self, condition: str, *, for_access: bool) -> When:
        """`for_access` is a truck with work to do there. What cannot be read holds PERHAPS."""
        if (condition, for_access) not in self._known:
            self._known[condition, for_access] = self._read(condition, for_access, condition)
        return self._known[condition, for_access]

    def can_read(self, condition: str) -> bool:
        self.when(condition, for_access=True)
        return condition not in self._unreadable

    def _read(self, text: str, for_access: bool, whole: str) -> When:
        text = _unwrapped(text)
        for word, join in (r"\s+OR\s+", When.either), (r"\s+AND\s+", When.both):
            if len(parts := _split(text, word)) > 1:
                return reduce(join, (self._read(part, for_access, whole) for part in parts))
        if about_truck := self._about_truck(text, for_access):
            return about_truck
        listed = [self._about_truck(part.strip(), for_access) for part in _split(text, r"[;,]")]
        if all(listed):
            return reduce(When.either, filter(None, listed))
        if on_time := self.shifts.when(text):
            if VAGUE.search(text) and on_time.may & ~on_time.surely:
                self._unreadable.add(whole)
            return on_time
        self._unreadable.add(whole)
        return PERHAPS

    def _about_truck(self, text: str, for_access: bool) -> When | None:
        if text.lower() in OUR_PURPOSES | OTHER_PURPOSES:
            return ALWAYS if for_access and text.lower() in OUR_PURPOSES else NEVER
        if (found := COMPARISON.fullmatch(text)) and ";" not in text:
            size = SIZES[found[1].lower()]
            if (amount := measures.READERS[size](found[3])) < math.inf:
                return ALWAYS if COMPARISONS[found[2]](self.sizes[size], amount) else NEVER
        return None


def _unwrapped(text: str) -> str:
    text = text.strip()
    while text.startswith("(") and text.endswith(")") and min(_depths(text)[:-1]) > 0:
        text = text[1:-1].strip()
    return text


def _split(text: str, separator: str) -> list[str]:
    """At the separators that are outside brackets."""
    depths, parts, start = _depths(text), [], 0
    for found in re.finditer(separator, text, re.IGNORECASE):
        if depths[found.start()] == 0:
            parts.append(text[start : found.start()])
            start = found.end()
    return [*parts, text[start:]]


def _depths(text: str) -> list[int]:
    return list(accumulate((letter == "(") - (letter == ")") for letter in text))
