"""House numbers."""

import re
from functools import lru_cache

from carptif.addresses.tokens import DASHES, composed

MOST_IN_ONE = 60  # numbers that one building may span
AS_A_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}|\d\d?[-.] ?(?!bis|ter)[a-zä]{3}|[a-zä]{3}[- ]\d\d",
    re.IGNORECASE,
)
"""What a spreadsheet makes of 1-7."""


@lru_cache(1 << 16)
def plain_number(text: str) -> str:
    """Write a house number with no capitals, spaces or leading zeros, like 12a or 14-18."""
    text = re.sub(f"[{DASHES}]", "-", composed(text).casefold())
    return re.sub(r"(?<!\d)0+(?=\d)|\s", "", text)


@lru_cache(1 << 16)
def value_of(number: str) -> int | None:
    """Get the figure that a plain number begins with."""
    return int(found[0]) if (found := re.match(r"[0-9]{1,9}", number)) else None


@lru_cache(1 << 16)
def members_of(number: str) -> tuple[str, ...]:
    """List the single numbers that a plain one stands for, such as 8;10, 2-6 or 10a-d. In 5/3 the 3 is a flat."""
    found = list[str]()
    for part in re.split("[,;&+]", number):
        if letters := re.fullmatch(r"(\d+)([a-z])-(?:\1)?([a-z])", part):
            found += [letters[1] + chr(code) for code in range(ord(letters[2]), ord(letters[3]) + 1)]
        elif ends := re.fullmatch(r"((\d{1,9})[a-z]?)([-/])((\d{1,9})[a-z]?)", part):
            first, last = int(ends[2]), int(ends[5])
            step, most = 2 - (last - first) % 2, MOST_IN_ONE if ends[3] == "-" else 2
            between = range(first + step, last, step)
            found += [ends[1], *map(str, between), ends[4]] if 0 < last - first <= most else [ends[1]]
        elif part:
            found.append(re.sub(r"(?<=\d)[-/](?=[a-z]$)", "", part))
    return tuple(found)
