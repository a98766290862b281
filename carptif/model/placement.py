"""How a customer with no coordinates was placed by its address."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from carptif.model.customer import Point

How = Literal["address", "neighbours", "street", "corrected", "none"]
Doubt = Literal[
    "",
    "spelling",
    "part",
    "namesake",
    "mapped twice",
    "place unknown",
    "place differs",
    "number unread",
    "far number",
    "long street",
    "no street",
    "several streets",
    "several houses",
    "elsewhere",
]
HOW: dict[How, str] = {
    "address": "at the address",
    "neighbours": "by the neighbours",
    "street": "along the street",
    "corrected": "as corrected",
    "none": "not placed",
}
DOUBTS: dict[Doubt, str] = {
    "": "",
    "spelling": "the map spells the street otherwise",
    "part": "the map has only part of the address",
    "namesake": "another street has that name too",
    "mapped twice": "the map has that number twice",
    "place unknown": "the map does not know that place",
    "place differs": "the map gives the street another postcode or place",
    "number unread": "the house number cannot be read",
    "far number": "the map has no house number near that one",
    "long street": "it could be anywhere along a long street",
    "no street": "the map has no such street",
    "several streets": "several streets have that name",
    "several houses": "several houses have that address",
    "elsewhere": "the map has that street only in another place",
}


@dataclass(frozen=True, slots=True)
class Placement:
    """A row's `address` as written, and the `street` and `point` that it was given.

    With no point, the `doubt` says why. `candidates` are what else it may mean, and a `correction` is the planner's.
    """

    row: int
    address: str
    how: How
    id: str = ""
    sheet: str = ""
    street: str = ""
    number: str = ""
    point: Point | None = None
    doubt: Doubt = ""
    candidates: tuple[str, ...] = ()
    correction: str = ""


class Locality(NamedTuple):
    """Some points of a postcode, of the "city" of addresses, or of a "town" or a "village" that the map marks."""

    kind: str
    name: str
    points: tuple[Point, ...]
