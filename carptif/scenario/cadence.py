"""How often, and on which days, something is collected. Faults raise ValueError."""

from typing import NamedTuple

from carptif.formats.weekdays import DAILY, Named, days_text
from carptif.model.week import Days, Week, days_in_words, every_day


class Cadence(NamedTuple):
    """As a task has them: its visits in the whole cycle, and the days that they may take."""

    frequency: int = 1
    days: Days = ()


def cadence_in(week: Week, a_week: float | None, named: list[Named] | None) -> Cadence:
    """For so many visits `a_week` on the `named` days. With no frequency, several days mean a visit on each."""
    weeks, each = week.length // 7, [_positions(week, one) for one in named or ()]
    days = tuple(sorted({day for own in each for day in own}))
    choice = len(days or every_day(week))
    if a_week is None:
        frequency = float(len(days) if len(each) > 1 else 1)
    else:
        frequency = choice if a_week == DAILY else round(a_week * weeks, 1)
    if frequency % 1 or frequency == 0:
        enough = next((count for count in (2, 3, 4) if round((a_week or 0) * count, 1) in range(1, 29)), None)
        remedy = f"set weeks = {enough}" if enough else "give one that does"
        raise ValueError(f"{a_week:.3g} visits a week do not fit a cycle of {weeks}; {remedy}")
    if frequency > choice:
        raise ValueError(
            f"{a_week:g} visits a week do not fit {days_in_words(week, days or every_day(week))}; "
            "give fewer, or more days"
        )
    return Cadence(int(frequency), () if days == every_day(week) else days)


def _positions(week: Week, named: Named) -> list[int]:
    dates = (divmod(date, 7) for date in week.days)
    found = [
        day for day, (number, weekday) in enumerate(dates) if named in ((weekday, None), (weekday, number))
    ]
    if not found and 7 * (named.week or 0) >= week.length:
        number = (named.week or 0) + 1
        raise ValueError(
            f"{days_text([named])} is no collection day, since it is in week {number}; set weeks = {number}"
        )
    if not found:
        raise ValueError(
            f"{days_text([named])} is no collection day; give one of {days_in_words(week, every_day(week))}, "
            "or change days"
        )
    return found
