"""Telling which street an address names."""

import re
from collections.abc import Container, Iterator, Mapping
from functools import cache

from carptif.model.text import without_accents

ABBREVIATIONS = {
    "street": "st",
    "road": "rd",
    "avenue": "av",
    "ave": "av",
    "avenida": "av",
    "lane": "ln",
    "drive": "dr",
}
NUMBER = re.compile(r"\d+[a-z]?")
HOUSE_NUMBER = re.compile(r"\b\d{1,5}(?: ?[A-Za-z](?![\w'.]| \w)|[A-Za-z])?(?:[-/]\d{1,5}[A-Za-z]?)?\b")


@cache
def plain_name(street: str) -> str:
    """A street's name without case, accents, spaces or the usual abbreviations. Its numbers stay."""
    return _joined(_words(street.split(",")[0]))


def street_named(address: str, known: Container[str]) -> str | None:
    """The longest of the `known` plain names that is left of `address` without house numbers."""
    return next((name for name in _readings(address) if name and name in known), None)


def address_in(address: str, number: str, known: Mapping[str, str]) -> tuple[str, str]:
    """The map's name for its street, and its house number; either may be empty. Nothing else of it is kept.

    `known` gives the map's names by their plain ones.
    """
    parts = re.sub(r"(?<=\d) (?=[A-Za-z] *(,|$))", "", address).split(",")  # 7 b is 7b
    at, name = next(
        ((at, name) for at, part in enumerate(parts) if (name := street_named(part, known))), (0, "")
    )
    street = known[name] if name else ""
    beside = (part for part in parts[max(0, at - 1) : at + 2] if HOUSE_NUMBER.fullmatch(part.strip()))
    own = [one for one in HOUSE_NUMBER.findall(parts[at]) if one not in street.split()]
    found = [*HOUSE_NUMBER.findall(number), *own, *map(str.strip, beside)]
    return street, found[0] if found and (street or number) else ""


def postal_address(address: str, number: str, known: Mapping[str, str]) -> tuple[str, str]:
    """Like `address_in`, but a street that the map lacks keeps the name that the address gives it."""
    street, house = address_in(address, number, known)
    if street:
        return street, house
    parts = [part for part in address.split(",") if HOUSE_NUMBER.sub("", part).strip()]
    part = next((one for one in parts if HOUSE_NUMBER.search(one)), parts[0] if parts else "")
    if number:
        return " ".join(part.split()), house
    found = HOUSE_NUMBER.search(part) or HOUSE_NUMBER.search(address)
    return " ".join(HOUSE_NUMBER.sub("", part, count=1).split()), found[0] if found else ""


def _readings(address: str) -> Iterator[str]:
    """The longest first: Calle 13 45 may also be Calle 13, or Calle."""
    for part in address.split(","):
        words = _words(part)
        named = [at for at, word in enumerate(words) if not NUMBER.fullmatch(word)]
        if not named:  # a street that is only a number, unless more follows
            yield _joined(words) if "," not in address else ""
            continue
        spans = [(start, stop) for start in range(named[0] + 1) for stop in range(len(words), named[-1], -1)]
        yield from (
            _joined(words[start:stop]) for start, stop in sorted(spans, key=lambda span: span[0] - span[1])
        )
        yield _joined([words[at] for at in named])


def _words(text: str) -> list[str]:
    text = text.casefold().translate({0xE4: "ae", 0xF6: "oe", 0xFC: "ue"})
    return re.findall(r"[^\W_]+", without_accents(text))


def _joined(words: list[str]) -> str:
    text = " ".join(ABBREVIATIONS.get(word, word) for word in words)
    return re.sub(r"(?<!\d) | (?!\d)", "", text).replace("strasse", "str")  # two numbers stay apart
