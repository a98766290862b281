"""The days on which trucks go out, their names, and which of them spread a task's visits evenly."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice, pairwise

from carptif.model.arguments import check_fields, listed, natural, positive, refusal
from carptif.model.errors import InputError

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MOST_DAYS = 32
MOST_PATTERNS = 1000  # for a solver to choose from

Days = tuple[int, ...]
"""Positions among a week's `days`, in rising order."""


@dataclass(frozen=True)
class Week:
    """The `days` on which trucks go out, counted from 0 in a cycle of some `length` that repeats.

    If that is whole weeks, 0 is a Monday. Everywhere else a day is a position in `days`.
    """

    days: tuple[int, ...]
    length: int = 7

    def __post_init__(self) -> None:
        check_fields(self, "Week", length=positive)
        days = checked_days("Week: days", self.days, self.length)
        if not 0 < len(days) <= MOST_DAYS:
            raise InputError(f"A week has {len(days)} days; give from 1 to {MOST_DAYS}.")
        object.__setattr__(self, "days", days)


def checked_days(what: str, days: Iterable[int], count: float = 2**31) -> Days:
    """In order, each once, and all below `count`."""
    with suppress(InputError):
        found = sorted({natural(what, day) for day in listed(what, days)})
        if all(day < count for day in found):
            return tuple(found)
    below = f" to {count - 1}" if count < 2**31 else ""
    raise refusal(what, days, f"whole numbers from 0{below}, like (0, 3)")


def every_day(week: Week | None) -> Days:
    """With no week there is one."""
    return tuple(range(len(week.days))) if week else (0,)


def day_name(week: Week, day: int) -> str:
    """Like Tue; in a fortnight Tue1 or Tue2; and in a cycle of no whole weeks Day3."""
    number, weekday = divmod(week.days[day], 7)
    if week.length % 7:
        return f"Day{week.days[day] + 1}"
    return WEEKDAYS[weekday][:3] + (f"{number + 1}" if week.length > 7 else "")


def day_in_full(week: Week, day: int) -> str:
    number, weekday = divmod(week.days[day], 7)
    if week.length % 7:
        return f"Day {week.days[day] + 1}"
    return WEEKDAYS[weekday] + (f" of week {number + 1}" if week.length > 7 else "")


def days_in_words(week: Week, days: Iterable[int]) -> str:
    return ", ".join(day_name(week, day) for day in days)


def unevenness(week: Week, days: Days) -> int:
    """The squares of the gaps from one visit to the next, round the whole cycle."""
    dates = [week.days[day] for day in days]
    return sum((later - earlier) ** 2 for earlier, later in pairwise([*dates, dates[0] + week.length]))


@cache
def patterns_of(week: Week, frequency: int, allowed: Days) -> tuple[Days, ...]:
    """The most even choices of so many of the `allowed` days; of those, the ones on the fewest weekdays."""
    allowed = allowed or every_day(week)
    dates = [week.days[day] for day in allowed]

    @cache
    def least(first: int, last: int, left: int) -> int:
        """The unevenness of the rest of the cycle, with `left` visits after `last`."""
        if left == 0:
            return (dates[first] + week.length - dates[last]) ** 2
        return min(by(first, last, one, left) for one in range(last + 1, len(dates) - left + 1))

    def by(first: int, last: int, following: int, left: int) -> int:
        return (dates[following] - dates[last]) ** 2 + least(first, following, left - 1)

    def completed(begun: Days) -> Iterator[Days]:
        first, last, left = begun[0], begun[-1], frequency - len(begun)
        if left == 0:
            yield tuple(allowed[one] for one in begun)
        for following in range(last + 1, len(dates) - left + 1) if left else ():
            if by(first, last, following, left) == least(first, last, left):
                yield from completed((*begun, following))

    def weekdays(pattern: Days) -> int:
        return 0 if week.length % 7 else len({week.days[day] % 7 for day in pattern})

    totals = [least(first, first, frequency - 1) for first in range(len(dates) - frequency + 1)]
    firsts = (first for first, total in enumerate(totals) if total == min(totals))
    found = list(islice((one for first in firsts for one in completed((first,))), MOST_PATTERNS))
    fewest = min(map(weekdays, found))
    return tuple(pattern for pattern in found if weekdays(pattern) == fewest)
