"""Days of the week, hours on them and frequencies, as people write them. Faults raise ValueError."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

from carptif.formats.quantities import parse_number
from carptif.formats.times_of_day import DAY, parse_periods, periods_text
from carptif.model.clock import Windows
from carptif.model.text import without_accents
from carptif.model.week import WEEKDAYS

OTHER_NAMES = (  # in full, and abbreviated; beside the English ones and their beginnings
    ("montag maandag lundi lunes lunedi poniedzialek poniedzialki", "lun segunda seg pon pn"),
    ("dienstag dinsdag mardi martes martedi wtorek wtorki", "di mar terca ter wt"),
    ("mittwoch woensdag mercredi miercoles mercoledi sroda srody", "mi wo mer mie quarta qua weds sr"),
    ("donnerstag donderdag jeudi jueves giovedi czwartek czwartki", "do jeu jue gio quinta qui czw cz"),
    ("freitag vrijdag vendredi viernes venerdi piatek piatki", "vr ven vie sexta sex pt"),
    ("samstag sonnabend zaterdag samedi sabado sabato sobota soboty", "za sam sab sob"),
    ("sonntag zondag dimanche domenica niedziela", "so zo dim domingo dom niedz nd"),
)
FULL_NAMES = {
    name + plural: weekday
    for weekday, (english, (others, _)) in enumerate(zip(WEEKDAYS, OTHER_NAMES, strict=True))
    for name in (english.lower(), *others.split())
    for plural in ("", "s")
}
WEEKDAY_OF = FULL_NAMES | {
    name: weekday
    for weekday, (english, (_, others)) in enumerate(zip(map(str.lower, WEEKDAYS), OTHER_NAMES, strict=True))
    for name in (*(english[:end] for end in range(2, len(english))), *others.split())
}
NAME = rf"(?:{'|'.join(sorted(WEEKDAY_OF, key=len, reverse=True))})(?![a-z])\.?"
THROUGH, AND = r"\s*(?:-|\b(?:to|through|bis)\b)\s*", r"\s*(?:[,;/&+]|\band\b|\bund\b)\s*|\s+"
NAMES = re.compile(rf"(?<![a-z])({NAME}(?:(?:{THROUGH}|\s*[,/&+]\s*|\s+and\s+|\s+){NAME})*)")
TIMES = {"once": 1, "twice": 2, "thrice": 3}
WEEKLY = "weekly, wochentlich, woechentlich, hebdomadaire, semanal, wekelijks, co tydzien"
FORTNIGHTLY = (
    "fortnightly, every other week, alternate weeks, 14-tagig, 14-taglich, zweiwochentlich, tous les 15 jours, "
    "quincenal, tweewekelijks, om de week, co dwa tygodnie, co 2 tygodnie"
)
FREQUENCIES = dict.fromkeys(WEEKLY.split(", "), 1.0) | dict.fromkeys(FORTNIGHTLY.split(", "), 1 / 2)
DAILY = float("inf")

Weekly = tuple[Windows, ...]
"""The periods of each weekday, from Monday."""


class Named(NamedTuple):
    """A weekday from 0 for Monday, and perhaps which week of the cycle, from 0."""

    weekday: int
    week: int | None = None


def parse_days(value: Any) -> list[Named]:
    """Such as Mon-Fri, "Mon, Thu" or a list. Tue2, or "Tuesday week 2", is in the second week of a cycle."""
    text = plain_text(",".join(map(str, value)) if isinstance(value, list | tuple) else value)
    text = re.sub(r"\s*(?:of\s+)?(?:week|wk)?\s*(\d)", r"\1", re.sub(THROUGH, "-", text))
    found = []
    for part in filter(None, re.split(AND, text)):
        if not (days := re.fullmatch(rf"({NAME})(?:-({NAME}))?([1-9])?", part)):
            raise ValueError(f"'{value}' names no days; write them like Mon-Fri or Mon,Thu")
        first, last = (WEEKDAY_OF[name.rstrip(".")] for name in (days[1], days[2] or days[1]))
        week = int(days[3]) - 1 if days[3] else None
        found += [Named((first + step) % 7, week) for step in range((last - first) % 7 + 1)]
    if not found:
        raise ValueError("give days, like Mon-Fri or Mon,Thu")
    return sorted(set(found), key=lambda day: (day.week or 0, day.weekday))


def days_text(days: Iterable[Named]) -> str:
    """Which `parse_days` reads back. Three or more in a row are a range."""
    parts = []
    for (week, _), run in groupby(enumerate(days), key=lambda one: (one[1].week, one[1].weekday - one[0])):
        names, suffix = [WEEKDAYS[day.weekday][:3] for _, day in run], "" if week is None else week + 1
        parts += [f"{name}{suffix}" for name in (names if len(names) < 3 else [f"{names[0]}-{names[-1]}"])]
    return ",".join(parts)


def parse_weekly(value: Any) -> Weekly:
    """Such as 07:00-15:00, or "Mon-Fri 07:00-15:00; Sat 08:00-12:00". Days alone mean all day.

    As in OpenStreetMap, a rule after a semicolon replaces those days' periods, and one after a comma adds to them.
    """
    pieces = NAMES.split(plain_text(value))
    if (
        len(pieces) > 1 and re.search(r"\w\s*$", pieces[0]) and not re.search(r"\w", pieces[-1])
    ):  # days come last
        times = (re.match(r"\s*([,;]?)(.*)", piece, re.DOTALL) for piece in pieces[:-1:2])
        rules = [(days, one[2], one[1]) for days, one in zip(pieces[1::2], times, strict=True) if one]
    else:
        rules = [("mon-sun", pieces[0], "")] * (bool(pieces[0].strip()) or len(pieces) == 1)
        rules += zip(pieces[1::2], pieces[2::2], (piece.strip()[-1:] for piece in pieces[::2]), strict=False)
    weekly: list[Windows] = [()] * 7
    for days, text, separator in rules:
        text = re.sub(r"^[\s:]*(?:from)?|[\s,;]*$", "", text)
        is_off, is_all_day = text in ("off", "closed"), not text and len(pieces) > 1
        periods = () if is_off else ((0, DAY),) if is_all_day else parse_periods(text)
        for day in parse_days(days):
            weekly[day.weekday] = (weekly[day.weekday] if separator == "," and not is_off else ()) + periods
    if not any(weekly):
        raise ValueError("give a period on some day, like Mon-Fri 07:00-15:00")
    return tuple(weekly)


def weekly_text(weekly: Weekly) -> str:
    """Which `parse_weekly` reads back."""
    if len(set(weekly)) == 1:
        return periods_text(weekly[0])
    return "; ".join(
        f"{days_text(Named(day) for day in range(7) if weekly[day] == periods)} {periods_text(periods)}"
        for periods in dict.fromkeys(filter(None, weekly))
    )


def parse_frequency(value: Any, decimal_mark: str | None = None) -> float:
    """Visits a week, from 2, "twice a week", "3x weekly", "fortnightly", "every 4 weeks" or "daily"."""
    text = plain_text(value) if isinstance(value, str) else ""
    if text in ("daily", "every day"):
        return DAILY
    if found := re.fullmatch(r"every ([1-9]) weeks|([1-9])-weekly", text):
        return 1 / int(found[1] or found[2])
    text = re.sub(r"\s*(x|times)?\s*((a|per|/)\s*(week|wk)|weekly)?$", "", text) or text
    try:
        count = FREQUENCIES.get(text) or TIMES.get(text) or parse_number(text or value, decimal_mark)
    except ValueError:
        count = 0
    if not 0 < count <= 7:
        raise ValueError(f"'{value}' is no frequency; give visits a week like 2, or daily or fortnightly")
    return count


def plain_text(value: Any) -> str:
    """Drop case and accents, and use one kind of dash."""
    text = re.sub("[‐‑–—−]", "-", without_accents(str(value).casefold()))
    return " ".join(text.replace("×", "x").replace("ł", "l").replace("-feira", "").split())
