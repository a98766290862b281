"""The rounds that a council has, matched to a problem's tasks."""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from carptif.model.before import ServiceChange
from carptif.model.customer import Point

Kerb = tuple[Point, Point]
"""One side of a segment: its ends, in the direction of the traffic on that side."""

Household = str | Kerb
"""A customer by its label; or with no customer file, the homes along a kerb."""

Order = Literal["unknown", "rough", "of tasks", "exact"]
"""How much of a round's order is known. A rough one is only a start; an exact one has directions and trips too."""

Positions = tuple[int, ...]
"""Some of the current rounds, by their positions."""


@dataclass(frozen=True, slots=True)
class Call:
    """A round's visit to a task, along an `arc` if that is known, in its `trip`."""

    task: int
    arc: int | None = None
    trip: int = 0


@dataclass(frozen=True, kw_only=True)
class CurrentRound:
    """`day` and `truck` are the problem's, where they could be matched. `day_name` and `time` are as it was given."""

    name: str
    calls: tuple[Call, ...]
    order: Order = "unknown"
    day: int | None = None
    day_name: str = ""
    truck: int | None = None
    time: float | None = None


@dataclass(frozen=True)
class Current:
    """The rounds in `source`, which is the file at `path` if there is one.

    `unmatched` says in words what could not be used.
    `rounds_of` gives the positions of the rounds that collect each household. With none, the calls say it all.
    `lost` are the households that the rounds collect, and that no task does. `addresses` are the street and the
    house number of each customer whose file gives them, which need not be the street that its pass is on.
    A source that `has_only_days` names no rounds, so a household's round is no part of its service.
    """

    source: str
    rounds: tuple[CurrentRound, ...]
    unmatched: tuple[str, ...] = ()
    rounds_of: dict[Household, Positions] | None = None
    lost: tuple[ServiceChange, ...] = ()
    path: Path | None = None
    addresses: dict[str, tuple[str, str]] = field(default_factory=dict)
    has_only_days: bool = False


def round_key(name: str) -> str:
    """The same for one round's name however it is typed, and whether or not a spreadsheet has kept its zeros."""
    words = unicodedata.normalize("NFKC", name).casefold().rstrip(". ").split()
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", " ".join(words))
