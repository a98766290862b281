"""The rounds that a council has, matched to a problem's tasks; and what a new plan says of them."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Literal

Order = Literal["unknown", "rough", "of tasks", "exact"]
"""How much of a round's order is known. A rough one is only a start; an exact one has directions and trips too."""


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
    """`unmatched` says in words what could not be used. `rounds_of` gives a customer's own, by its label."""

    source: str
    rounds: tuple[CurrentRound, ...]
    unmatched: tuple[str, ...] = ()
    rounds_of: dict[str, tuple[int, ...]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class RoundBefore:
    """A current round as it would be driven today, and the limits that it breaks."""

    name: str
    day: str = ""
    cost: float
    metres: float
    demand: float
    unloads: int
    money: float | None = None
    faults: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Change:
    """Some `households` of a task go to the route `new`, counting from 0. They were in the round `old`, or in none.

    `rows` are the labels of its customers that do.
    """

    task: int
    old: int | None
    new: int
    households: float
    rows: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Before:
    """The baseline that a plan was made from, and what changed. All of the plan has so many `households`."""

    source: str
    rounds: tuple[RoundBefore, ...]
    households: float
    changes: tuple[Change, ...] = ()
    faults: tuple[str, ...] = ()
    unmatched: tuple[str, ...] = ()


def round_key(name: str) -> str:
    """The same for one round's name however it is typed, and whether or not a spreadsheet has kept its zeros."""
    words = unicodedata.normalize("NFKC", name).casefold().rstrip(". ").split()
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", " ".join(words))


def share_changed(before: Before, *, of_day: list[str] | None = None) -> float:
    """Of the households, each counted once, those that change round; or given each route's day, their day."""
    moved = {
        (change.task, change.rows): change.households
        for change in before.changes
        if change.old is not None
        and (of_day is None or before.rounds[change.old].day not in ("", of_day[change.new]))
    }
    return sum(moved.values()) / (before.households or 1)
