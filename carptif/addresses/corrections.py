"""``addresses.csv``: how each row was placed, written for the planner to correct and read back."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from carptif.formats.csv_out import FOR_EXCEL, csv_text, without_apostrophe
from carptif.formats.headings import plain_heading
from carptif.formats.quantities import as_whole, parse_number
from carptif.formats.spreadsheets import read_spreadsheets
from carptif.model.customer import Point
from carptif.model.errors import InputError
from carptif.model.placement import DOUBTS, HOW, Placement

COLUMNS = "row id address placed doubt correct_to candidates street number lat lon was_at".split()
NEEDS = "the columns address and correct_to, as the addresses.csv of a plan has them"
DEGREES = r"[-+]?\d{1,3}(?:\.\d+|,\d{3,})"
POINT = re.compile(rf"(.*?)(?:\bnear\b)?[\s(]*(?<![\d.])({DEGREES})\s*[,; ]\s*({DEGREES})\)?")
AGREES = {"ok", "okay", "yes", "correct", "right", "ja", "richtig", "oui", "sí", "si", "tak"}
MOVED = 3e-5  # degrees; less is a spreadsheet's rounding


class Correction(NamedTuple):
    """What the planner wrote: another `address`, a `point`, or an address and a point that it lies near.

    With neither, it says that the row was placed rightly.
    """

    text: str
    address: str
    point: Point | None


def placements_csv(placements: Iterable[Placement]) -> str:
    """Write the table, with the rows that need a look first."""

    def row(one: Placement) -> dict[str, Any]:
        lon, lat = one.point or (None, None)
        return {
            "row": f"{one.sheet}!{one.row}" if one.sheet else one.row,
            "id": one.id,
            "address": one.address,
            "placed": HOW[one.how],
            "doubt": DOUBTS[one.doubt],
            "correct_to": one.correction,
            "candidates": " | ".join(one.candidates),
            "street": one.street,
            "number": one.number,
            "lat": lat,
            "lon": lon,
            "was_at": f"at {lat} {lon}" if one.point else "",
        }

    order = ["none", "street", "neighbours", "corrected", "address"]
    ranked = sorted(placements, key=lambda one: (one.how != "none", not one.doubt, order.index(one.how)))
    return FOR_EXCEL + csv_text(COLUMNS, map(row, ranked))


def is_placements(names: list[str]) -> bool:
    return {"address", "correctto"} <= set(map(plain_heading, names))


class Corrections:
    """A correction holds for its own row. It holds for others with that address too, unless they disagree."""

    def __init__(self, path: Path | None = None) -> None:
        self._of = defaultdict[str, dict[str, Correction]](dict)  # by address, and then by id or row
        self._used = set[str]()
        for table in read_spreadsheets(path, is_placements, NEEDS)[0] if path else ():
            names = list(map(plain_heading, table.columns))
            for number, cells in table.rows:
                row = defaultdict(str, zip(names, map(without_apostrophe, map(str, cells)), strict=True))
                try:
                    correction = _correction_in(row)
                except ValueError as error:
                    raise InputError(f"{path}, row {number}: {error}.") from None
                if correction:
                    self._of[row["address"].casefold()][as_whole(row["id"] or row["row"])] = correction

    def of(self, address: str, name: str, *, is_shared: bool) -> Correction | None:
        """Find the correction for a row's address. Its `name` is its id, or else its label."""
        if not (own := self._of.get(address.casefold())):
            return None
        self._used.add(address.casefold())
        if as_whole(name) in own:
            return own[as_whole(name)]
        first, *others = set(own.values())
        are_other_houses = is_shared and not (first.address or re.search(r"\d", address))
        return None if others or are_other_houses else first

    def given(self) -> set[tuple[str, str]]:
        """List each address in small letters, with what it is corrected to."""
        return {(address, one.text) for address, own in self._of.items() for one in own.values()}

    def unused(self) -> list[str]:
        return [address for address in self._of if address not in self._used]


def _correction_in(row: dict[str, str]) -> Correction | None:
    """Read `correct_to`, or else a `lat` and `lon` that have been changed."""
    if moved := _moved_to(row):
        return Correction(f"{moved[1]:.7f},{moved[0]:.7f}", "", moved)
    if not (text := row["correctto"]):
        return None
    if text.casefold().strip(".!") in AGREES:
        return Correction(text, "", None)
    if found := POINT.fullmatch(text):
        return Correction(text, found[1].strip(" ,"), _point(found[2], found[3]))
    return Correction(text, text, None)


def _moved_to(row: dict[str, str]) -> Point | None:
    if not (row["lat"] or row["lon"]):
        return None
    if not (was := re.fullmatch(r"at (\S+) (\S+)", row["wasat"])):
        return _point(row["lat"], row["lon"])
    with suppress(ValueError):  # a spreadsheet may have taken the decimal points for thousands
        point = _point(row["lat"], row["lon"])
        return point if math.dist(point, _point(was[1], was[2])) > MOVED else None
    return None


def _point(lat: str, lon: str) -> Point:
    with suppress(ValueError):
        north, east = (parse_number(one, "," if "," in one else ".") for one in (lat, lon))
        if abs(north) <= 90 and abs(east) <= 180:
            return round(east, 7), round(north, 7)
    raise ValueError(f"'{lat}' and '{lon}' are no latitude and longitude; write them like 51.9999 and 5.0011")
