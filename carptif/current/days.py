"""Which of a problem's days a current round has."""

import re
from contextlib import suppress

from carptif.formats.weekdays import Named, parse_days
from carptif.model.week import Week


def day_among(week: Week | None, named: Named | None) -> int | None:
    """None if it is no collection day. In a cycle of several weeks, one that does not say which is in the first."""
    if week is None or named is None:
        return None
    dates = [divmod(date, 7) for date in week.days]
    found = [day for day, (_, weekday) in enumerate(dates) if weekday == named.weekday]
    return found[(named.week or 0) % len(found)] if found else None


def day_in(name: str) -> Named | None:
    """As in Tue-3, or "Round 4 Monday"."""
    for word in re.findall(r"[^\W\d_]{3,}[1-4](?=-)|[^\W\d_]{3,}", name):
        with suppress(ValueError):
            return parse_days(word)[0]
    return None
