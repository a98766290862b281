"""The words of `words.toml`, with all languages together."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files

from carptif.model.text import without_accents

LETTERS = {"ł": "l", "ø": "o", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i"}  # which have no accent to take off
LANGUAGES = tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8")).values()


@lru_cache(1 << 17)
def fold(word: str) -> str:
    """Drop case, accents and punctuation. Mühle, Muehle and Muhle come out the same."""
    text = without_accents(word.casefold()).translate(str.maketrans(LETTERS))
    return re.sub(r"(?<=[aou])e", "", re.sub(r"[\W_]", "", text))


def written(key: str) -> list[str]:
    """List the entries under a key, as the file has them."""
    each = (language.get(key, "") for language in LANGUAGES)
    return [word for words in each for word in (words.split() if isinstance(words, str) else words)]


def folded(*keys: str) -> frozenset[str]:
    return frozenset(fold(word) for key in keys for word in written(key))


def _meanings(*keys: str) -> dict[str, tuple[str, ...]]:
    """Give each abbreviation the words that it may stand for."""
    found: dict[str, dict[str, None]] = {}
    for table in (language.get(key, {}) for language in LANGUAGES for key in keys):
        for word, shorts in table.items():
            for short in shorts.split():
                found.setdefault(fold(short), {})[fold(word)] = None
    return {short: tuple(words) for short, words in found.items()}


MEANINGS, SHORT_ENDINGS = _meanings("types", "endings", "words"), _meanings("endings")
TYPES = folded("types", "endings") | _meanings("types", "endings").keys()
ENDINGS = (*sorted(folded("endings")), "str")  # no ordinary word ends like that one
COMMON = TYPES | folded("words") | MEANINGS.keys()
"""Words that many names have."""
UNSAID, ARTICLES, SUFFIXES = folded("unsaid"), folded("articles"), folded("suffix")


def is_type(word: str) -> bool:
    """Whether a folded word says that a name is a street's."""
    return word in TYPES or word.endswith(ENDINGS)
