"""A kind of vehicle."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from carptif.model import arguments as args
from carptif.model.context import SIDES, Side
from carptif.model.turns import Turns

RATES = ("cost_per_day", "cost_per_hour", "cost_per_km")
Unit = Literal["load", "metres", "time", "count"]


class RouteLimit(NamedTuple):
    """The `unit` of a limit on a whole route, and the `verb` with which a message says what a truck does."""

    unit: Unit
    verb: str


ROUTE_LIMITS = {  # by their fields in `Truck`, which are also their keys if a scenario has them
    "day_capacity": RouteLimit("load", "collects"),
    "day_tasks": RouteLimit("count", "services"),
}


@dataclass(frozen=True, kw_only=True)
class Truck:
    """A kind of vehicle. What it leaves out is the problem's own value, or else no limit.

    Attributes
    ----------
    name, count
        What reports call it, and how many there are.
    capacity, depot, shift, start
        As in `Problem`.
    back_by
        When it must be home. With this it may set off after `start`, and its shift counts from then.
    day_capacity, day_tasks
        The most demand and the most tasks in a route.
    cost_per_day, cost_per_hour, cost_per_km
        Money: for a route, for 3600 units of its time, and for 1000 of its links' `metres`. In a point
        problem the `distances` count as metres too.
    co2_per_km
        In kg. It is only reported.
    lifts
        The side that a side-loader lifts on. It services only the tasks that have that `side`.
    closed
        The numbers of the links that it may not drive.
    turns
        Turn rules that bind it, beside the problem's.
    """

    name: str = ""
    count: int | None = None
    capacity: float | None = None
    depot: int | None = None
    shift: float | None = None
    start: float | None = None
    back_by: float | None = None
    day_capacity: float | None = None
    day_tasks: int | None = None
    cost_per_day: float = 0.0
    cost_per_hour: float = 0.0
    cost_per_km: float = 0.0
    co2_per_km: float = 0.0
    lifts: Side | None = None
    closed: frozenset[int] = field(default=frozenset(), repr=False)
    turns: Turns | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        args.check_fields(self, "Truck", name=args.text)
        owner = f"Truck {self.name}".strip()
        args.check_fields(
            self,
            owner,
            count=args.optional(_count),
            depot=args.optional(args.node_id),
            closed=lambda what, links: frozenset(args.each(args.natural)(what, links)),
            lifts=args.optional(args.one_of(*SIDES)),
            turns=args.optional(args.of_type(Turns)),
            **dict.fromkeys(["capacity", "shift"], args.optional(args.limit)),
            **{
                name: args.optional(args.positive if limit.unit == "count" else args.limit)
                for name, limit in ROUTE_LIMITS.items()
            },
            **dict.fromkeys(["start", "back_by"], args.optional(args.amount)),
            **dict.fromkeys([*RATES, "co2_per_km"], _rate),
        )


def _count(what: str, count: int) -> int:
    return args.natural(what, args.amount(what, count))


def _rate(what: str, rate: float | None) -> float:
    return 0.0 if rate is None else args.amount(what, rate)


def can_lift(lifts: Side | None, side: Side | None) -> bool:
    """Whether a truck that `lifts` so can make a pass for that `side`. None stands for both sides."""
    return lifts is None or lifts == side


def has_rates(trucks: tuple[Truck, ...]) -> bool:
    return any(getattr(truck, rate) for truck in trucks for rate in RATES)


def limits_of(truck: Truck) -> dict[str, float]:
    """Get those of `ROUTE_LIMITS` that the truck has."""
    return {name: limit for name in ROUTE_LIMITS if (limit := getattr(truck, name)) is not None}


def limits_metres(trucks: Iterable[Truck]) -> bool:
    """Whether one of them has a limit on a route's length."""
    return any(ROUTE_LIMITS[name].unit == "metres" for truck in trucks for name in limits_of(truck))


def money_for(truck: Truck, time: float, metres: float) -> float:
    """Work out what a route costs."""
    return round(
        truck.cost_per_day + truck.cost_per_hour * time / 3600 + truck.cost_per_km * metres / 1000, 7
    )
