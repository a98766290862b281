"""What a plan says of the rounds that it was made from: their figures, and what changes."""

from dataclasses import dataclass

from carptif.model.customer import Customer, Point

NEVER = 100.0


@dataclass(frozen=True, kw_only=True)
class RoundBefore:
    """A current round as it would be driven today, and the limits that it breaks.

    Left untouched, it ends late once amounts have grown by the share `breaks_at`. That is `NEVER` if it holds
    twice today's.
    """

    name: str
    day: str = ""
    cost: float
    metres: float
    demand: float
    unloads: int
    money: float | None = None
    faults: tuple[str, ...] = ()
    breaks_at: float | None = None


@dataclass(frozen=True, kw_only=True)
class ServiceChange:
    """Some `households` on one stretch of `street` whose rounds or days differ from before.

    `old` are positions in the rounds before, and `new` in the plan's routes; `tasks` has the task in each of those.
    Households with no `old` are new, and those with no `new` lose their collection for that `reason`.
    Others have one if a table's rounds could not be kept for them.
    One of the `customers` that has left the customer file has row 0.
    """

    street: str
    points: tuple[Point, ...]
    households: float
    old: tuple[int, ...]
    new: tuple[int, ...] = ()
    tasks: tuple[int, ...] = ()
    customers: tuple[Customer, ...] = ()
    reason: str = ""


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
    """The baseline that a plan was made from, and what changed. All of the plan has so many `households`.

    `service_changes` has every household whose service differs; a stored plan may lack it. `changes` tells the
    same visit by visit, but only for the visits that the plan makes.
    """

    source: str
    rounds: tuple[RoundBefore, ...]
    households: float
    changes: tuple[Change, ...] = ()
    faults: tuple[str, ...] = ()
    unmatched: tuple[str, ...] = ()
    service_changes: tuple[ServiceChange, ...] | None = None
