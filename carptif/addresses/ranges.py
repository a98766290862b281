"""Ranges of house numbers, like 1-7, "odd 1 to 99" or "ab 12"."""

import math
import re
from typing import NamedTuple

from carptif.addresses.numbers import plain_number
from carptif.addresses.tokens import DASHES, LETTER
from carptif.addresses.vocabulary import ARTICLES, SUFFIXES, fold, folded

SIGNS = {"odd": "o", "even": "e", "all": "", "from": "f", "to": "-", "end": "z", "and": ",", "except": "!"}
SIGN_OF = dict.fromkeys(ARTICLES | folded("number"), "") | {
    word: sign for key, sign in SIGNS.items() for word in folded(key)
}
PIECE = re.compile(
    rf"t/m|[0-9]{{1,9}}(?:[a-z](?!{LETTER}))?|{LETTER}+(?:['’]{LETTER}+)?|[-{DASHES},;&+/]", re.I
)
RANGE = re.compile(r"(?P<from>-?f+)?(?P<first>N)?(?:(?P<to>-+)(?P<last>N)?)?(?P<end>,?z)?")


class Range(NamedTuple):
    """The house numbers from `first` to `last`; with a `parity` of 1 only the odd ones, and with 0 the even."""

    first: int = 0
    last: float = math.inf
    parity: int | None = None

    def holds(self, value: int) -> bool:
        return self.first <= value <= self.last and self.parity in (None, value % 2)

    def fit(self, value: int) -> tuple[bool, float]:
        """Rank it among ranges that hold a number. Of 1-7 and 2-8, each is for one side of the street."""
        ends = {end % 2 for end in (self.first, self.last) if 0 < end < math.inf}
        is_own_side = self.parity is not None or ends == {value % 2}
        return is_own_side, self.first - min(self.last, 1e9)


class Numbers(NamedTuple):
    """Some `ranges` of a street, but for those `left_out`. `unread` are the words that were not understood."""

    ranges: tuple[Range, ...] = ()
    left_out: tuple[Range, ...] = ()
    unread: tuple[str, ...] = ()

    def fit(self, value: int) -> tuple[bool, float] | None:
        """Tell how closely it names a number; None if it does not."""
        if any(one.holds(value) for one in self.left_out):
            return None
        return max((one.fit(value) for one in self.ranges or [Range()] if one.holds(value)), default=None)


def parse_ranges(text: str) -> Numbers:
    """Read what stands beside a street's name. With no numbers it has no ranges, and means the whole street."""
    signs, values, unread = "", list[int](), list[str]()
    pieces = PIECE.findall(text)
    for at, piece in enumerate(pieces):
        key, is_last = fold(piece), not any(map(fold, pieces[at + 1 : at + 2]))
        if piece[0].isdigit():
            signs += "N"
            values.append(int(re.split(r"\D", plain_number(piece))[0]))
        elif not key:
            signs += "z" if piece == "+" and at == len(pieces) - 1 else "," if piece in ",;&+/" else "-"
        elif signs.endswith("N") and is_last and (len(key) == 1 or key in SUFFIXES):
            continue  # as in 12 a
        elif key in SIGN_OF:
            signs += SIGN_OF[key]
        else:
            unread.append(piece)
    wanted, _, unwanted = signs.partition("!")
    count = wanted.count("N")
    return Numbers(_ranges(wanted, values[:count]), _ranges(unwanted, values[count:]), tuple(unread))


def _ranges(signs: str, values: list[int]) -> tuple[Range, ...]:
    """Read a row of signs. Odd or even holds for the ranges after it if one comes first, and else for those before."""
    leads = bool(re.match(r"[^N]*[oe]", signs))
    groups = re.findall(r"[^oeN]*[oe][^oe]*" if leads else r"[^oe]*[oe]|[^oe]+", signs)
    found, numbers = list[Range](), iter(values)
    for group in groups:
        parity = 1 if "o" in group else 0 if "e" in group else None
        own = [one for one in RANGE.finditer(re.sub("[oe]", "", group)) if "N" in one[0]]
        for one in own:
            first, last = (next(numbers) if one[end] else None for end in ("first", "last"))
            is_open = one["from"] or one["to"] or one["end"]
            high = last if last is not None else math.inf if is_open or first is None else first
            low = first or 0
            found.append(Range(int(min(low, high)), max(low, high), parity))
        found += [Range(parity=parity)] if parity is not None and not own else []
    return tuple(found)
