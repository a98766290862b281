"""Cutting an address into words, numbers, a postcode and a unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from carptif.addresses.vocabulary import UNSAID, fold, written
from carptif.model.text import without_accents

LETTER = r"[^\W\d_]"
DASHES = "‐‑–—−"


def _any_of(key: str) -> str:
    words = {form for word in written(key) for form in (word, without_accents(word))}
    return "|".join(sorted(words, key=lambda word: (-len(word), word)))


_ENDS = rf"(?!{LETTER}|\d)"
_HOUSE = rf"\d+(?:{_any_of('suffix')}|[a-z])?"
KINDS = {  # tried in this order; `addresses.js` uses the same expressions
    "comma": "[,;]",
    "bracket": r"[()\[\]:]",
    "postcode": f"(?:{'|'.join(written('postcodes'))}){_ENDS}",
    "unit": rf"(?:(?:{_any_of('unit')})(?:[. ]+|(?=\d))(?:\d+[a-z]?(?:[-/]\d+)?|(?<![.m] )(?<!\.)[a-z])"
    rf"|\d+\.?[ºª°] ?[a-z]?){_ENDS}",
    "marker": rf"(?:{_any_of('number')})[.: ]*(?=\d)|s/n{_ENDS}",
    "number": rf"{_HOUSE}(?: ?[-/{DASHES}] ?{_HOUSE}|[-/{DASHES}][a-z])?{_ENDS}",
    "word": rf"[ld]['’]|[a-z]{{1,2}}\d+|\d*{LETTER}+(?:['’]{LETTER}+)*",
}
PATTERN = re.compile("|".join(f"(?P<{kind}>{form})" for kind, form in KINDS.items()), re.IGNORECASE)
POSTCODES = [re.compile(form, re.IGNORECASE) for form in written("postcodes")]
NUMERIC_POSTCODES = [re.compile(form, re.IGNORECASE) for form in written("numeric_postcodes")]


class Token(NamedTuple):
    """A piece of text from `start` to `end`, and its `key` for comparing."""

    kind: str
    key: str
    start: int
    end: int


def composed(text: str) -> str:
    """Join accents to their letters, and make wide letters plain. A º is kept, since it marks a floor."""
    if text.isascii():
        return text
    return "º".join(unicodedata.normalize("NFKC", part) for part in text.split("º"))


def tokens_of(text: str) -> list[Token]:
    """The text must be `composed`. Markers, like Nr., and words that maps leave out give no token."""
    return [
        Token(kind, key, *found.span())
        for found in PATTERN.finditer(text)
        if (kind := found.lastgroup or "") != "marker" and (key := fold(found[0])) not in UNSAID
    ]


@lru_cache(1 << 14)
def words_of(name: str) -> tuple[str, ...]:
    """List the keys of a name's words and numbers."""
    return tuple(token.key for token in tokens_of(composed(name)) if token.key)


@lru_cache(1 << 16)
def district_of(postcode: str) -> str:
    """Get the part of a postcode that a whole district shares; all of it if its form is not known."""
    found = next(filter(None, (form.fullmatch(postcode) for form in POSTCODES + NUMERIC_POSTCODES)), None)
    return fold(found[1] if found else postcode).lstrip("0")  # spreadsheets drop those


@lru_cache(1 << 16)
def may_be_postcode(number: str) -> bool:
    return any(form.fullmatch(number) for form in NUMERIC_POSTCODES)
