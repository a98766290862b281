"""The clock's rules: when work may begin, the crew's breaks, and facilities with hours of their own.

Times are in the units of cost. On a map they are seconds from midnight.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

from carptif.model.arguments import (
    Check,
    amount,
    check_fields,
    each,
    listed,
    node_id,
    number,
    optional,
    refusal,
)
from carptif.model.errors import InputError
from carptif.model.week import Days, checked_days

Window = tuple[float, float]
"""The earliest and the latest time."""

Windows = tuple[Window, ...]
ANY_TIME: Windows = ((-math.inf, math.inf),)


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    """A rest of some `length`, which must begin `between` two times.

    A truck needs none if it sets off at the second time or later, or is home by then.
    """

    length: float
    between: Window

    def __post_init__(self) -> None:
        check_fields(self, "Break", length=amount, between=checked_window)


@dataclass(frozen=True, slots=True)
class Facility:
    """A facility at `node`. An unload there must begin in one of the `windows`, if there are any.

    It takes `unload`, by default the problem's. In a week it may be open on only some `days`, and have
    `day_windows` in place of `windows`, as a task may.
    """

    node: int
    _: KW_ONLY
    windows: Windows = ()
    unload: float | None = None
    days: Days = ()
    day_windows: tuple[Windows, ...] = ()

    def __post_init__(self) -> None:
        check_fields(self, "Facility", node=node_id)
        check_fields(self, f"Facility {self.node}", unload=optional(amount))
        tidy_times(self, f"Facility {self.node}")


class Timed(Protocol):
    """A task or a facility."""

    @property
    def windows(self) -> Windows: ...
    @property
    def days(self) -> Days: ...
    @property
    def day_windows(self) -> tuple[Windows, ...]: ...


def tidy_times(item: Timed, owner: str) -> None:
    """Check its windows and days, and put them in order."""
    for name, check in _TIMES.items():
        if type(value := getattr(item, name)) is not tuple or value:
            object.__setattr__(item, name, check(f"{owner}: {name}", value))
    if item.windows and item.day_windows:
        raise InputError(f"{owner} has windows and day_windows; give one of the two.")


def windows_on(item: Timed, day: int) -> Windows:
    return item.day_windows[day] if item.day_windows else item.windows


def has_windows(item: Timed) -> bool:
    return bool(item.windows) or any(item.day_windows)


def checked_window(what: str, window: Any, wanted: str = "a pair of times, like (28800, 36000)") -> Window:
    opens = closes = math.nan
    with suppress(ValueError, OverflowError):
        opens, closes = [float(number(what, time)) for time in listed(what, window)]
    if opens > closes:
        raise refusal(what, window, "the earlier first")
    if math.isnan(opens) or math.isnan(closes):
        raise refusal(what, window, wanted)
    return opens, closes


def checked_windows(what: str, windows: Iterable[Window]) -> Windows:
    """In order, with those that overlap made one."""
    wanted = "pairs of times, like [(28800, 36000)]"
    numbered = enumerate(listed(what, windows, wanted))
    joined: list[Window] = []
    for opens, closes in sorted(checked_window(f"{what}[{at}]", one, wanted) for at, one in numbered):
        if joined and opens <= joined[-1][1]:
            opens, closes = joined[-1][0], max(joined.pop()[1], closes)
        joined.append((opens, closes))
    return tuple(joined)


_TIMES: dict[str, Check] = {
    "windows": checked_windows,
    "days": checked_days,
    "day_windows": each(checked_windows),
}


def overlap(first: Windows, second: Windows) -> Windows:
    pairs = ((max(one[0], other[0]), min(one[1], other[1])) for one in first for other in second)
    return tuple(sorted(pair for pair in pairs if pair[0] <= pair[1]))


def ending_within(windows: Windows, length: float) -> Windows:
    """When work of this length may begin, so as to be over within them."""
    return tuple((opens, closes - length) for opens, closes in windows if opens <= closes - length)


def opening_for(windows: Windows, now: float, tolerance: float) -> float | None:
    """When the first of them opens that has not closed by `now`."""
    return next((opens for opens, closes in windows or ANY_TIME if now <= closes + tolerance), None)


def time_of_day(seconds: float) -> str:
    minutes = int(seconds) // 60
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
