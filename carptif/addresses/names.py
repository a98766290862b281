"""Telling which of a map's streets a name means."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import islice, product

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from carptif.addresses.tokens import words_of
from carptif.addresses.vocabulary import ARTICLES, MEANINGS, SHORT_ENDINGS, is_type

Words = tuple[str, ...]
Names = tuple[str, ...]
MOST_READINGS = 64
SLIPS = {6: 1, 16: 2}  # a name of at least so many letters may have so many wrong
LEAST_ALIKE = 70  # per cent, for a name to be offered


def joined(words: Iterable[str]) -> str:
    """Write words with no spaces, except between two numbers."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words))


def readings(words: Words) -> list[str]:
    """List what a name may be in full. The first is as it was written."""
    return [joined(chosen) for chosen in islice(product(*map(_in_full, words)), MOST_READINGS)]


def _in_full(word: str) -> Words:
    if word in MEANINGS:
        return word, *MEANINGS[word]
    endings = (short for short in SHORT_ENDINGS if word.endswith(short))
    return word, *(word.removesuffix(short) + full for short in endings for full in SHORT_ENDINGS[short])


def _without_articles(words: Words) -> Words:
    return tuple(word for word in words if word not in ARTICLES) or words


class StreetNames:
    """A map's street names. Spellings of one name count as one street, which goes by the fullest.

    `aliases` are pairs of another name, such as one in a second language, and the name that it stands for.
    """

    def __init__(self, names: Iterable[str], aliases: Iterable[tuple[str, str]] = ()) -> None:
        self._by_reading, self._by_main_words = dict[str, Names](), dict[str, Names]()
        self._found, self._near = dict[Words, Names](), dict[Words, Names]()
        self._offered, self._street_of = dict[str, Names](), dict[str, str]()
        self.figures = set[str]()  # the numbers that are in any name
        spelled = {name: words for name in dict.fromkeys(names) if (words := words_of(name.split(",")[0]))}
        for name in sorted(spelled, key=lambda name: len(readings(spelled[name]))):
            same = _look_up(self._by_reading, spelled[name])
            self._street_of[name] = same[0] if len(same) == 1 else name
            self._add(spelled[name], self._street_of[name])
        primary = set(self._by_reading)
        for alias, name in dict.fromkeys(aliases):
            if (words := words_of(alias)) and name in spelled and primary.isdisjoint(readings(words)):
                self._add(words, self._street_of[name])

    def street_of(self, name: str) -> str:
        """Get the street that one of the map's own spellings belongs to."""
        return self._street_of.get(name, name)

    def find(self, words: Words) -> Names:
        """Find the streets that have that name, in any spelling."""
        if (found := self._found.get(words)) is None:
            found = _look_up(self._by_reading, words) or _look_up(
                self._by_main_words, _without_articles(words)
            )
            self._found[words] = found
        return found

    def nearly(self, words: Words) -> Names:
        """Find the streets that it is a slip for, or else those that have it as the end of their name."""
        if (found := self._near.get(words)) is None:
            found = self._near[words] = self._after_slips(words) or self._by_last_words.get(joined(words), ())
        return found

    def alike(self, name: str, count: int = 3) -> Names:
        """List the streets whose names are most like it, to offer."""
        if name not in self._offered:
            wanted = max(readings(words_of(name)), key=len)
            found = process.extract(wanted, self._keys, scorer=fuzz.ratio, score_cutoff=LEAST_ALIKE, limit=20)
            streets = (street for key, *_ in found for street in self._by_reading[key])
            self._offered[name] = tuple(dict.fromkeys(streets))
        return self._offered[name][:count]

    def _add(self, words: Words, street: str) -> None:
        self.figures |= {
            one for word in words for one in (word, *re.findall(r"\d+", word)) if one[0].isdigit()
        }
        for index, own in (self._by_reading, words), (self._by_main_words, _without_articles(words)):
            for reading in readings(own):
                if street not in index.get(reading, ()):
                    index[reading] = *index.get(reading, ()), street

    def _after_slips(self, words: Words) -> Names:
        slips: dict[str, int] = {}
        for wanted in readings(words):
            most = max((count for letters, count in SLIPS.items() if len(wanted) >= letters), default=0)
            for key, count, _ in process.extract(wanted, self._keys, scorer=OSA.distance, score_cutoff=most):
                if re.findall(r"\d+", key) == re.findall(r"\d+", wanted):  # Row 3 is no slip for Row 4
                    slips |= {one: min(int(count), slips.get(one, most)) for one in self._by_reading[key]}
        return tuple(street for street, count in slips.items() if count == min(slips.values()))

    @cached_property
    def _keys(self) -> list[str]:
        return list(self._by_reading)

    @cached_property
    def _by_last_words(self) -> dict[str, Names]:
        """People write Mayor for Calle Mayor, and Mickiewicza for Adama Mickiewicza."""
        index = dict[str, Names]()
        for street in dict.fromkeys(self._street_of.values()):
            words = words_of(street)
            for first in range(1, len(words) if not any(map(is_type, words[1:])) else 0):
                key = joined(words[first:])
                if words[-1].isalpha() and len(key) > 3:
                    index[key] = *index.get(key, ()), street
        return index


def _look_up(index: dict[str, Names], words: Words) -> Names:
    as_written, *others = readings(words)
    return index.get(as_written) or tuple(dict.fromkeys(one for key in others for one in index.get(key, ())))
