"""The network's links, and the tasks on them or at points."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, get_args

from carptif.model import arguments as args
from carptif.model.clock import ANY_TIME, Window, Windows, checked_window, tidy_times
from carptif.model.context import SIDES, Side
from carptif.model.customer import Customer, Point
from carptif.model.errors import LARGEST, InputError
from carptif.model.week import Days, checked_days

Direction = Literal["either", "forward", "backward"]
DIRECTIONS = get_args(Direction)


@dataclass(frozen=True, slots=True)
class Link:
    """A street segment that takes `cost` to deadhead, from `tail` to `head` and, if `two_way`, back.

    A link with `hours` is open only between those two times, and only for the work on it or behind it.
    So is one that is open on only some `days` of a week.
    The other fields describe a link on a map: `nodes` are OSM's ids from tail to head, and a `main`
    road makes a good border between territories.
    """

    tail: int
    head: int
    cost: float
    _: KW_ONLY
    two_way: bool = True
    street: str = ""
    metres: float = 0.0
    nodes: tuple[int, ...] = ()
    points: tuple[Point, ...] = ()
    main: bool = False
    hours: Window | None = None
    days: Days = ()

    def __post_init__(self) -> None:
        # A city's links pass this quick test. `Problem` checks the range of `cost`, and can say which link it is.
        if not (
            type(self.tail) is type(self.head) is int
            and type(self.cost) in args.NUMBERS
            and type(self.two_way) is type(self.main) is bool
            and type(self.street) is str
            and type(self.metres) in args.NUMBERS
            and 0 <= self.metres < LARGEST
            and type(self.nodes) is type(self.points) is type(self.days) is tuple
            and _is_plain_line(self.nodes, self.points)
            and self.hours is None
            and not self.days
        ):
            args.check_fields(self, "Link", **_LINK_FIELDS)
            if type(self.tail) is not type(self.head):
                raise InputError(
                    f"Link: tail is {self.tail!r} and head is {self.head!r}; give ids of one kind, such as "
                    "whole numbers."
                )
            if self.days and self.hours is None:
                object.__setattr__(self, "hours", ANY_TIME[0])


_LINK_FIELDS: dict[str, args.Check] = {
    **dict.fromkeys(["tail", "head"], args.node_id),
    "cost": args.number,
    **dict.fromkeys(["two_way", "main"], args.flag),
    "street": args.text,
    "metres": args.amount,
    "nodes": args.each(args.node_id),
    "points": args.each(args.point),
    "hours": args.optional(checked_window),
    "days": checked_days,
}


def _is_plain_line(nodes: tuple[int, ...], points: tuple[Point, ...]) -> bool:
    """Whether the nodes are ints, and the points pairs of finite numbers."""
    try:
        total = 0.0
        for x, y in points:
            total += x + y
        return type(sum(nodes)) is int and math.isfinite(total) and (not points or type(points[0]) is tuple)
    except (TypeError, ValueError, OverflowError):
        return False


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """One pass along the link numbered `link`, or one stop at the point numbered `node`.

    `service` is the whole cost of the pass, driving included. A link may carry several tasks, such as
    one for each kerb; `side` is then the kerb as the driver sees it. If there are `windows`, each an earliest
    and a latest time, the service must begin in one of them.

    In a week it has `frequency` visits, each of which collects the whole `demand`. They fall on different days,
    among its `days` if it has any, and are spread as evenly as those allow. Tasks on one link share their visits'
    days if they have the same `frequency` and `days`. `day_windows` gives other windows for each day of the week.
    """

    link: int | None = None
    node: int | None = None
    service: float = 0.0
    demand: float = 0.0
    direction: Direction = "either"
    side: Side | None = None
    customers: tuple[Customer, ...] = ()
    windows: Windows = ()
    frequency: int = 1
    days: Days = ()
    day_windows: tuple[Windows, ...] = ()

    def __post_init__(self) -> None:
        # A city's tasks pass this quick test. `Problem` checks the amounts' ranges, and can say which task it is.
        if not (
            type(place := self.node if self.link is None else self.link) is type(self.frequency) is int
            and place >= 0
            and self.frequency > 0
            and type(self.service) in args.NUMBERS
            and type(self.demand) in args.NUMBERS
            and type(self.direction) is str
            and self.direction in DIRECTIONS
            and (self.side is None or (type(self.side) is str and self.side in SIDES))
            and type(self.customers) is tuple
            and (not self.customers or set(map(type, self.customers)) == {Customer})
        ):
            args.check_fields(self, "Task", **_TASK_FIELDS)
        if (self.link is None) == (self.node is None):
            raise InputError(
                f"Task: link is {self.link} and node is {self.node}; give just one of them: a link's number for a "
                "pass along a street, or a node's for a stop at a point."
            )
        if not (type(self.windows) is type(self.days) is type(self.day_windows) is tuple) or (
            self.windows or self.days or self.day_windows
        ):
            tidy_times(self, "Task")


def _frequency(_: str, frequency: Any) -> int:
    try:
        return args.positive("frequency", frequency)
    except InputError:
        raise InputError(
            f"Task: it has a frequency of {frequency!r}; give a whole number of 1 or more."
        ) from None


_TASK_FIELDS: dict[str, args.Check] = {
    **dict.fromkeys(["link", "node"], args.optional(args.natural)),
    **dict.fromkeys(["service", "demand"], args.number),
    "direction": args.one_of(*DIRECTIONS),
    "side": args.optional(args.one_of(*SIDES)),
    "customers": args.all_of_type(Customer),
    "frequency": _frequency,
}
