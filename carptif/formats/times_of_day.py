"""Times of day as people write them. Each function raises ValueError with the reason."""

import datetime
import re
from typing import Any

from carptif.model.clock import Window, Windows, time_of_day

DAY = 24 * 3600
END_OF_DAY = "1899-12-31", "1900-01-01"  # a spreadsheet's 24:00 is the start of its first date
TIME = re.compile(r"(\d{1,2})(?:[:.h]?([0-5]\d))?(?::([0-5]\d))?\s*(?:([ap])\.?m\.?|h|uhr)?")


def parse_time(value: Any) -> float:
    """Seconds from midnight, from 8:30, 08.30, 0830, 8h30, 8 am, or a spreadsheet's time."""
    if isinstance(value, datetime.datetime | datetime.time):
        seconds = 3600 * value.hour + 60 * value.minute + value.second
        return seconds or (DAY if str(value).startswith(END_OF_DAY) else 0)
    if re.fullmatch(rf"({'|'.join(END_OF_DAY)}|01[./]01[./]1900|1/1/1900)( 0?0:00(:00)?)?", str(value)):
        return DAY
    if isinstance(value, datetime.timedelta) and 0 <= value.total_seconds() <= DAY:
        return value.total_seconds()
    if isinstance(value, float) and 0 < value < 1:  # a spreadsheet's share of a day
        return 60 * round(value * DAY / 60)
    is_whole = isinstance(value, float) and value.is_integer()
    found = TIME.fullmatch(str(int(value) if is_whole else value).strip().lower())
    if found and (not found[4] or 1 <= int(found[1]) <= 12):
        hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
        if (seconds := 3600 * hour + 60 * int(found[2] or 0) + int(found[3] or 0)) <= DAY:
            return seconds
    raise ValueError(f"'{value}' is no time of day; write it like 06:30")


def parse_periods(value: Any) -> Windows:
    """Such as 07:00-12:00, 13:00-15:30. One that ends before it begins runs past midnight."""
    periods = []
    for part in filter(str.strip, re.split(r"[,;/&]|\band\b", str(value))):
        ends = re.split(r"[-‐‑–—−]|\b(?:to|until|bis)\b", part)
        if len(ends) != 2 or not all(TIME.fullmatch(end.strip().lower()) for end in ends):
            raise ValueError(f"'{part.strip()}' is no period of the day; write it like 07:00-15:00")
        periods.append(period(parse_time(ends[0]), parse_time(ends[1])))
    if not periods:
        raise ValueError("give a period of the day, like 07:00-15:00")
    return tuple(periods)


def period(begins: float, ends: float) -> Window:
    return begins, ends + DAY * (ends < begins)


def periods_text(periods: Windows) -> str:
    """Which `parse_periods` reads back."""
    return ", ".join(f"{_text(begins)}-{'24:00' if ends == DAY else _text(ends)}" for begins, ends in periods)


def _text(seconds: float) -> str:
    return time_of_day(seconds) + (f":{seconds % 60:02.0f}" if seconds % 60 else "")
