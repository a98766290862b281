"""The names of a table's columns."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any

from carptif.model.errors import InputError
from carptif.model.text import without_accents

MOST_WORDS = 6  # in a heading; more are a title, or a row that was cut at the wrong separator


@lru_cache(4096)
def plain_heading(name: str) -> str:
    """Drop case, accents, spaces and punctuation."""
    text = name.casefold().translate({0xE4: "ae", 0xE6: "ae", 0xF6: "oe", 0xFC: "ue", 0x142: "l"})
    return re.sub(r"wgs.?84|\((deg(rees)?|dd|dms)\)|[\W_]", "", without_accents(text))


@lru_cache(4096)
def heading_words(name: str) -> tuple[str, ...]:
    """Cut a heading like PickupDay or PROP_LAT into plain words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", unicodedata.normalize("NFKC", name))
    words = tuple(filter(None, map(plain_heading, re.split(r"[\W_]+", spaced))))
    return () if len(words) > MOST_WORDS or re.search(r"[;|\t]|,\S", name) else words


def check_alike(names: Sequence[str], position: int, rows: Iterable[Sequence[Any]], where: str) -> None:
    """Refuse a second column of that name, unless it is empty or holds the same values."""
    twins = [at for at, name in enumerate(names) if plain_heading(name) == plain_heading(names[position])]
    for row in rows if len(twins) > 1 else ():
        if differing := [row[at] for at in twins if row[at] != "" and not _is_same(row[at], row[position])]:
            raise InputError(
                f"{where}: two columns are called '{names[position]}', and they differ, as in "
                f"'{row[position]}' and '{differing[0]}'. Rename or remove one."
            )


def _is_same(one: Any, other: Any) -> bool:
    try:
        return abs(float(str(one).replace(",", ".")) - float(str(other).replace(",", "."))) < 1e-5
    except ValueError:
        return str(one).casefold() == str(other).casefold()


def columns_in_words(
    names: Sequence[str], roles: Iterable[tuple[str, int]], rows: Collection[Sequence[Any]]
) -> str:
    """Say which column was read for each role, given as pairs, and which were not used."""
    roles = list(roles)
    read = ", ".join(f"{role} from '{names[at]}'" for role, at in roles)
    used = {at for _, at in roles}
    unused = ", ".join(
        f"'{name}'" if name else f"column {at + 1}"
        for at, name in enumerate(names)
        if at not in used and (name or any(row[at] != "" for row in rows))
    )
    return read + (f"; not used: {unused}" if unused else "")
