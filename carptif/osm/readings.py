"""Opening hours that leave something in doubt, rewritten as several that do not.

The library takes a comment for certainty, ``SH Mo-Fr`` for ``SH,Mo-Fr``, and an open end for a fixed one.
"""

import re
from itertools import product

COMMENT = re.compile(r'"[^"]*"')
WEEKDAY = r"(?:Mo|Tu|We|Th|Fr|Sa|Su)(?:\[[^\]]*\])?"
WEEKDAYS, HOLIDAYS = rf"\b{WEEKDAY}(?:\s*[-,]\s*{WEEKDAY})*", r"\b[PS]H(?:\s*,\s*[PS]H)*\b"
ON_WEEKDAYS = re.compile(rf"({HOLIDAYS})\s+((?i:{WEEKDAYS}))")  # only those holidays that fall on them
AFTER_WEEKDAYS = re.compile(rf"((?i:{WEEKDAYS}))\s+({HOLIDAYS})")  # no valid form: it may mean "and" or "or"
OPEN_END = re.compile(r"(?:(\d\d?:\d\d)\s*-\s*)?(\d\d?):(\d\d)\s*\+")
VAGUE = re.compile(rf'"|\bunknown\b|\|\||{OPEN_END.pattern}')
"""Doubt that the mapper has left, unlike that of holidays, which only lack a calendar."""
OPEN_END_HOURS = 10  # how long an open end may last, if that is past midnight
MOST_COMMENTS = 4


def readings_of(hours: str) -> set[str]:
    """Each thing that the text may mean. Empty if there are too many."""
    return {
        reading
        for commented in _with_and_without_comments(hours)
        for ended in _with_ends(commented)
        for reading in _in_term_and_holidays(ended)
    }


def _with_and_without_comments(hours: str) -> list[str]:
    """A comment may narrow its rule in any way, so the rule either does not apply or leaves its times unknown."""
    parts = re.split(r"(;|\|\|)", COMMENT.sub('""', hours))
    if sum('"' in part for part in parts) > MOST_COMMENTS:
        return []
    choices = ([_as_unknown(part), "PH off"] if '"' in part else [part] for part in parts)  # PH never applies
    return ["".join(chosen) for chosen in product(*choices)]


def _as_unknown(rule: str) -> str:
    if re.match(r'\s*""\s*:', rule):  # the comment stands for the dates
        rule = rule.split(":", 1)[1] + ("" if rule.rstrip().endswith('"') else ' ""')
    rule = re.sub(r'\b(off|closed)\s*""', r"\1", rule)
    return re.sub(r'(\b(open|unknown))?\s*""', " unknown", rule)


def _with_ends(hours: str) -> set[str]:
    def shortest(found: re.Match[str]) -> str:
        hour, minute = int(found[2]), int(found[3])
        if found[1]:
            return f"{found[1]}-{hour:02}:{minute:02}"
        return "{:02}:{:02}-{:02}:{:02}".format(hour, minute, *divmod(60 * hour + minute + 1, 60))

    def longest(found: re.Match[str]) -> str:
        start, hour = found[1] or f"{found[2]}:{found[3]}", int(found[2])
        hour += 24 if hour < int(start.split(":")[0]) else 0
        return f"{start}-{min(48, max(24, hour + OPEN_END_HOURS)):02}:00"

    return {OPEN_END.sub(shortest, hours), OPEN_END.sub(longest, hours)}


def _in_term_and_holidays(hours: str) -> set[str]:
    """Any day may be a school holiday, and none is taken for a public one. To the library, no day is either."""

    def on_school_holiday(found: re.Match[str]) -> str:
        return found[2] if "SH" in found[1] else found[1]

    return {
        reading
        for text in (AFTER_WEEKDAYS.sub(r"\2 \1", hours), AFTER_WEEKDAYS.sub(r"\1,\2", hours))
        for reading in (
            ON_WEEKDAYS.sub(r"\1", text),
            re.sub(r"\bSH\b", "Mo-Su", ON_WEEKDAYS.sub(on_school_holiday, text)),
        )
    }
