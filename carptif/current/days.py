"""Which of a problem's days a current round has."""

from carptif.formats.weekdays import Named
from carptif.model.week import Week


def day_among(week: Week | None, named: Named | None) -> int | None:
    """None if it is no collection day. In a cycle of several weeks, one that does not say which is in the first."""
    if week is None or named is None:
        return None
    dates = [divmod(date, 7) for date in week.days]
    found = [day for day, (_, weekday) in enumerate(dates) if weekday == named.weekday]
    return found[(named.week or 0) % len(found)] if found else None
