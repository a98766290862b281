"""Collection days and weeks as councils write them, in a cell or in a round's name. Faults raise ValueError."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from carptif.formats.quantities import as_whole
from carptif.formats.weekdays import FULL_NAMES, WEEKDAY_OF, Named, days_text, plain_text

SIGNS = {
    "W": "week weeks wk woche wochen kw semaine semaines sem semana semanas weken tydzien tygodnie tyg",
    "o": "odd ungerade ungeraden impair impaire impaires impar impares oneven nieparzysty nieparzyste",
    "e": "even gerade geraden pair paire paires par pares parzysty parzyste",
    "*": "weekly every each both all wochentlich jede jeden beide chaque hebdomadaire cada semanal elke wekelijks co",
    "2": "other alternate alternating fortnightly",  # in any one week of the cycle
    "-": "to through thru bis au al tot",
    "": "and und u et y en i oraz of in on the am le les el los op w feira",
    "!": "or oder ou o lub not no except ausser sauf excepto behalve month monthly monat mois mes maand "
    "first second third fourth last st nd rd th erster letzter premier dernier primer ultimo eerste laatste",
}
SIGN_OF = {word: sign for sign, words in SIGNS.items() for word in words.split()}
LETTERS = "abcd"
ROUND_WORDS = {*"round route rd tour tournee ruta ronde trasa crew truck zone run no nr".split()}
ENGLISH = {"mon", "tue", "tues", "wed", "weds", "thu", "thur", "thurs", "fri"}  # Sun and Sat are also words
NO_DAY = re.compile(r"[-?]*|n/?a|none|keine?r?|tb[acd]")


class DayCell(NamedTuple):
    """The days that a cell names, and its other words."""

    days: tuple[Named, ...] = ()
    ignored: tuple[str, ...] = ()


class _Word(NamedTuple):
    """A "D" is a weekday, a "V" some weeks, and a "?" unknown; the other signs are those of `SIGNS`."""

    sign: str
    text: str
    values: tuple[int, ...] = ()
    is_joined: bool = False  # to the day before it, as in Tue2


@lru_cache(4096)
def read_days(cell: str, weeks: int = 1) -> DayCell:
    """Read such as "Mon & Thu", "Tuesday A", "Week 2 Fri" or "Di gerade KW", for a cycle of so many `weeks`."""
    if NO_DAY.fullmatch(plain_text(cell)):
        return DayCell()
    words = _words(cell, weeks)
    days, others = [one for one in words if one.sign == "D"], [one.text for one in words if one.sign == "?"]
    is_doubtful = bool(others) and not all(one.text in FULL_NAMES or one.text in ENGLISH for one in days)
    if not days or is_doubtful or any(one.sign == "!" for one in words) or any(map(str.isdigit, others)):
        raise ValueError(f"'{cell}' names no days; write them like Tuesday, Mon & Thu, or Tuesday week 2")
    return DayCell(_paired(words, weeks), tuple(others))


@lru_cache(4096)
def read_weeks(cell: str, weeks: int = 1) -> tuple[int, ...]:
    """Read such as A, "Week 2", "odd" or "1 & 3", as weeks from 0."""
    if NO_DAY.fullmatch(plain_text(cell)):
        return ()
    words = _words(re.sub(r"(?i)^w(?=\d)", "", as_whole(cell)), weeks)
    found = {week for one in words if one.sign == "V" for week in one.values}
    if not found and any(one.sign == "*" for one in words):
        return tuple(range(weeks))
    if not found or any(one.sign in "D?!" for one in words):
        raise ValueError(f"'{cell}' names no week; write it like A or B, 1 or 2, or odd or even")
    is_range = [one.sign for one in words if one.sign != "W"] == ["V", "-", "V"]
    return tuple(range(min(found), max(found) + 1) if is_range else sorted(found))


def in_weeks(days: Iterable[Named], weeks: Sequence[int]) -> tuple[Named, ...]:
    """Give days the `weeks` of a column beside them."""
    found = list[Named]()
    for day in days:
        if weeks and day.week not in (None, *weeks):
            raise ValueError(f"its day is {days_text([day])}, but its week is {weeks[0] + 1}; correct one")
        found += [Named(day.weekday, week) for week in weeks] if weeks and day.week is None else [day]
    return _in_order(found)


def days_in_names(names: Iterable[str], weeks: int = 1) -> dict[str, tuple[Named, ...]]:
    """Find the days that rounds' names give beyond doubt.

    A name with other words, like Friday Glass, counts only if most names have a day, since it may be a place's.
    """
    found = {name: _in_name(name, weeks) for name in names}
    is_usual = 2 * sum(bool(one.days) for one in found.values()) > len(found)
    return {name: one.days for name, one in found.items() if one.days and (is_usual or not one.ignored)}


def weeks_in_name(name: str, weeks: int = 1) -> tuple[int, ...]:
    return tuple(week for one in _of_a_name(name, weeks) if one.sign == "V" for week in one.values)


def day_in(name: str, *, among_words: bool = False) -> Named | None:
    """Find the first day in one name, such as Tue-3; only with `among_words` in one like Friday Glass."""
    found = _in_name(name, 1)
    return found.days[0] if found.days and (among_words or not found.ignored) else None


def with_day(name: str, day: str) -> str:
    """Put `day` in place of the one in a round's name."""
    for word in re.finditer(r"([^\W\d_]{3,})([1-4](?=-))?", name):
        if plain_text(word[1]) in WEEKDAY_OF:
            return name[: word.start()] + day + name[word.end() :]
    return name


def _in_name(name: str, weeks: int) -> DayCell:
    words = _of_a_name(name, weeks)
    others = tuple(one.text for one in words if one.sign == "?")
    if others:
        words = [one for one in words if one.sign != "D" or one.text in FULL_NAMES or one.text in ENGLISH]
    return DayCell(_paired(words, weeks), others)


def _of_a_name(name: str, weeks: int) -> list[_Word]:
    """Keep the words that tell a day or a week. A bare number or letter is the round's own."""
    words, kept = _words(name, weeks), []
    for at, one in enumerate(words):
        before, after = ("".join(word.sign for word in part) for part in (words[:at], words[at + 1 :]))
        if one.sign == "V":
            is_week = before.endswith("W") or len(one.text) > 1 or (one.is_joined and after.startswith("-"))
            kept += [one] if is_week else []
        elif len(one.text) > 2 and not (one.text.isdigit() or one.text in ROUND_WORDS or one.sign == "W"):
            kept.append(one if one.sign == "D" else one._replace(sign="?"))
    return kept


def _words(text: str, weeks: int) -> list[_Word]:
    found, plain = list[_Word](), plain_text(text).replace("t/m", "-")
    for match in re.finditer(r"[^\W\d_]+|\d+|-", plain):
        word, follows_day = match[0], bool(found) and found[-1].sign == "D"
        sign, before = SIGN_OF.get(word, "-" if word == "-" else "?"), plain[: match.start()][-1:]
        if word in WEEKDAY_OF and not (sign == "!" and before.isdigit()):  # as in 4th
            found.append(_Word("D", word, (WEEKDAY_OF[word],)))
        elif word in (*LETTERS, "ab"):
            found.append(_Word("V", word[0], tuple(map(LETTERS.index, word))))
        elif re.fullmatch("0?[1-4]", word):
            found.append(_Word("V", word[-1], (int(word) - 1,), before.isalpha() and follows_day))
        elif sign in ("o", "e"):
            found.append(_Word("V", word, tuple(range("oe".index(sign), max(weeks, 2), 2))))
        elif sign:
            found.append(_Word(sign, word))
    return found


def _paired(words: list[_Word], weeks: int) -> tuple[Named, ...]:
    """Give each run of days the weeks that follow it; or those before it, if a week comes first."""
    words = [one for one in words if one.sign in "DV-*2"]
    if "".join(one.sign for one in words) == "DVD" and words[1].text == "a":  # lunes a viernes
        words[1] = _Word("-", "a")
    signs = "".join(one.sign for one in words)
    is_weekly = "*" in signs and not {"2", "V"} & {*signs}
    found = list[Named]()
    for group in re.finditer(r"[^D]*[^V]*" if re.match(r"[^D]*V", signs) else r"[^V]*[^D]*", signs):
        own = words[slice(*group.span())]
        runs, marks = _runs(own), [one for one in own if one.sign == "V"]
        chosen: list[int | None] = [week for one in marks for week in one.values]
        if marks and marks[0].is_joined:  # Mon,Thu2 has Monday in any week
            found += [Named(day) for run in runs[:-1] for day in run]
            runs = runs[-1:]
        chosen = chosen or ([*range(weeks)] if is_weekly and weeks > 1 else [None])
        found += [Named(day, week) for run in runs for day in run for week in chosen]
    return _in_order(found)


def _runs(words: list[_Word]) -> list[list[int]]:
    """List each day, or range of days. Mon-Wed-Fri is three days."""
    runs = list[list[int]]()
    for chain in re.finditer(r"D(-D)*", "".join(one.sign for one in words)):
        days = [one.values[0] for one in words[chain.start() : chain.end() : 2]]
        if len(days) == 2:
            days = [(days[0] + step) % 7 for step in range((days[1] - days[0]) % 7 + 1)]
        runs.append(days)
    return runs


def _in_order(days: Iterable[Named]) -> tuple[Named, ...]:
    return tuple(sorted(set(days), key=lambda day: (day.week or 0, day.weekday)))
