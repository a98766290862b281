"""Separating an address into its street, number, unit, place and postcode, in any order.

The map's own names tell where the street is. A name counts only if it stands by itself, so that Old Mill Lane is
never Mill Lane.
"""

import re
from collections.abc import Callable, Container, Iterator
from sys import intern
from typing import Literal, NamedTuple

from carptif.addresses.names import Names, StreetNames, Words
from carptif.addresses.numbers import plain_number
from carptif.addresses.tokens import Token, composed, may_be_postcode, tokens_of
from carptif.addresses.vocabulary import COMMON, SUFFIXES, is_type

Doubt = Literal["", "spelling", "part"]
Span = tuple[int, int]
"""The position of a first token, and that after the last."""

FIVE_DIGITS = re.compile(r"\d{5}")  # after a street, those are a postcode
ANY = "#"  # the key of a number that is in no street's name
MOST_TOKENS = 40
LONGEST_NAME = 10  # tokens


class Address(NamedTuple):
    """The parts of an address as written, and the `streets` of the map that it may mean.

    With a `doubt`, the street is spelled otherwise on the map, or is only part of what the address names.
    `names` are its words before the street, such as the name of a house. `rest` is all the text but the street.
    """

    street: str = ""
    number: str = ""
    unit: str = ""
    places: tuple[str, ...] = ()
    postcode: str = ""
    names: tuple[str, ...] = ()
    streets: Names = ()
    doubt: Doubt = ""
    rest: str = ""


class AddressReader:
    """Reads addresses against a map's names. Only with `guess` is a misspelled street looked for.

    `is_place` tells the map's towns and villages. `fillers` are words that may stand beside a street's name.
    """

    def __init__(
        self,
        known: StreetNames,
        *,
        is_place: Callable[[Words], bool] = lambda _: False,
        guess: bool = False,
        fillers: Container[str] = (),
    ) -> None:
        self.known, self.is_place, self.guess, self.fillers = known, is_place, guess, fillers
        self._layouts = dict[tuple[Words, Words], _Layout]()

    def read(self, text: str) -> Address:
        """The addresses of one street differ only in their numbers, so their layout is worked out once."""
        text = composed(text)
        tokens = tokens_of(text)[:MOST_TOKENS]
        kinds, figures = tuple(self._kinds(text, tokens)), self.known.figures
        keys = [
            ANY if kind == "number" and one.key not in figures else one.key
            for kind, one in zip(kinds, tokens, strict=True)
        ]
        if (layout := self._layouts.get(shape := (kinds, tuple(keys)))) is None:
            layout = self._layouts[shape] = _Parser(self, text, tokens, *shape).layout()
        return layout.address_in(text, tokens)

    def _kinds(self, text: str, tokens: list[Token]) -> Iterator[str]:
        """Tell a number's suffix from other words, and a number that may be a postcode as "long"."""
        last = ""
        for kind, key, start, end in tokens:
            if kind == "number" and end - start > 3 and may_be_postcode(text[start:end]):
                kind = "long"
            elif kind == "word" and key in self.fillers:
                kind = "filler"
            elif kind == "word" and last == "number" and (end - start == 1 or key in SUFFIXES):
                kind = "suffix"
            yield (last := kind)


def parse_address(text: str, known: StreetNames, *, guess: bool = False) -> Address:
    """Read one address by itself."""
    return AddressReader(known, guess=guess).read(text)


class _Layout(NamedTuple):
    """Which tokens hold each part of an address."""

    street: Span
    number: Span
    unit: list[int]
    places: list[Span]
    postcode: Span
    names: list[Span]
    streets: Names
    doubt: Doubt

    def address_in(self, text: str, tokens: list[Token]) -> Address:
        def written(span: Span) -> str:
            """Many rows have the same street and place, and so keep one copy of each."""
            return intern(text[tokens[span[0]].start : tokens[span[1] - 1].end]) if span[1] else ""

        first, end = self.street
        return Address(
            written(self.street),
            plain_number("".join([text[one.start : one.end] for one in tokens[slice(*self.number)]])),
            " ".join([written((at, at + 1)) for at in self.unit]),
            tuple(map(written, self.places)),
            written(self.postcode),
            tuple(map(written, self.names)),
            self.streets,
            self.doubt,
            f"{text[: tokens[first].start]} {text[tokens[end - 1].end :]}".strip(" .") if end else text,
        )


class _Parser:
    """Finds the layout of one address."""

    def __init__(
        self, reader: AddressReader, text: str, tokens: list[Token], kinds: Words, keys: Words
    ) -> None:
        self.known, self.is_place, self.guess = reader.known, reader.is_place, reader.guess
        self.text, self.tokens, self.keys = text, tokens, keys
        self.kinds = [*kinds, "comma"]  # so that a comma lies beyond either end
        self.runs = list(self._runs((0, 0)))

    def layout(self) -> _Layout:
        spans = self._known_spans()
        alone = [span for span in spans if self._stands_alone(span)]
        alone.sort(key=self._rank, reverse=True)
        if alone and not any(self._is_rival(run, alone[0]) for run in self.runs):
            return self._with_street(alone[0], self._streets_at(alone[0]), "")
        likely = self._trimmed(max(self.runs, key=self._rank, default=(0, 0)))
        if self.guess and (near := self.known.nearly(self.keys[slice(*likely)])):
            return self._with_street(likely, near, "spelling")
        partial = [span for span in alone if self._is_typed(span)]
        partial += [span for span in spans if span not in alone and self._may_be_meant(span)]
        if partial:
            return self._with_street(partial[0], self._streets_at(partial[0]), "part")
        return self._with_street(likely, (), "")

    def _runs(self, street: Span) -> Iterator[Span]:
        """Find the words in a row, outside the street."""
        first = None
        for at, kind in enumerate(self.kinds):
            is_word = kind == "word" and not street[0] <= at < street[1]
            if is_word and first is None:
                first = at
            elif first is not None and not is_word:
                yield first, at
                first = None

    def _known_spans(self) -> list[Span]:
        """Find the map's names in it, but for those that lie within a longer one."""
        found, reach, kinds, keys, find = [], 0, self.kinds, self.keys, self.known.find
        for first in range(len(keys)):
            last = 0
            for end in range(first + 1, first + LONGEST_NAME + 1 if keys[first] else 0):
                if kinds[end - 1] == "comma" or keys[end - 1] == ANY:
                    break
                if end > reach and keys[end - 1] and find(tuple(filter(None, keys[first:end]))):
                    last = end
            is_name = last and (
                len(keys) == last - first or not {"number", "long"}.issuperset(kinds[first:last])
            )
            if is_name:
                found.append((first, reach := last))
        return found

    def _streets_at(self, span: Span) -> Names:
        return self.known.find(tuple(filter(None, self.keys[slice(*span)])))

    def _beside(self, span: Span) -> tuple[Span, Span]:
        """Get the words just before it, and those just after."""
        first, end = span
        while self.kinds[first - 1] == "word":
            first -= 1
        while self.kinds[end] == "word":
            end += 1
        return (first, span[0]), (span[1], end)

    def _stands_alone(self, span: Span) -> bool:
        """Whether any words beside it are a place's."""
        (first, start), (stop, end) = self._beside(span)
        before, after = self.keys[first:start], self.keys[stop:end]
        follows_postcode = self.kinds[first - 1] in ("postcode", "long") and self._number_at(span) == stop
        if before and not (follows_postcode or (self.kinds[first - 1] != "number" and self.is_place(before))):
            return False
        ends_name = is_type(self.keys[stop - 1]) or self.kinds[stop - 1] == "number"
        return not after or self.is_place(after) or (ends_name and COMMON.isdisjoint(after[:2]))

    def _may_be_meant(self, span: Span) -> bool:
        """Whether the words beside it are more likely a house's or a place's than the rest of a street's name."""
        (first, start), (stop, end) = self._beside(span)
        if first == start:
            return self._is_typed(span) and not any(map(is_type, self.keys[stop:end]))
        return start - first > 1 and self._is_typed(span) and self._number_at((first, end)) is None

    def _is_typed(self, span: Span) -> bool:
        return any(map(is_type, self.keys[slice(*span)]))

    def _rank(self, span: Span) -> tuple[bool, bool, bool]:
        """Tell how much it looks like the street."""
        at = self._number_at(span)
        return at is not None and self.kinds[at] == "number", self._is_typed(span), at is not None

    def _is_rival(self, run: Span, street: Span) -> bool:
        """Whether other words look more like the street than those that the map knows."""
        if run[0] < street[1] and street[0] < run[1]:
            return False
        own, other = self._rank(street), self._rank(run)
        return not own[0] and (other[0] or (other[1] and not own[2] and run < street))

    def _trimmed(self, run: Span) -> Span:
        """Take any place off the end of a street that the map lacks."""
        first, end = run
        for stop in range(first + 1, end):
            ends_name = is_type(self.keys[stop - 1]) and (stop > first + 1 or len(self.keys[first]) > 8)
            if self.is_place(self.keys[stop:end]) or (ends_name and COMMON.isdisjoint(self.keys[stop:end])):
                return first, stop
        return run

    def _number_at(self, span: Span) -> int | None:
        """Find the house number beside a street: after it, before it, or alone beyond a comma."""
        kinds, (first, end) = [*self.kinds, "comma", "comma", "comma"], span
        before = first - 1 - (kinds[first - 1] == "suffix")
        for at in end, before:
            if kinds[at] == "number":
                return at
        if kinds[before] == "long":
            return before
        if (
            kinds[end] == "long"
            and kinds[end + 1] != "word"
            and not FIVE_DIGITS.match(self._written((end, end + 1)))
        ):
            return end
        earlier = first - 2 - (kinds[first - 2] == "suffix")
        if kinds[first - 1] == "comma" and kinds[earlier] == "number" and kinds[earlier - 1] != "word":
            return earlier
        is_alone = kinds[end + 2] != "word" and kinds[end + 1] == "number"
        return end + 1 if kinds[end] in ("comma", "bracket") and is_alone else None

    def _with_street(self, span: Span, streets: Names, doubt: Doubt) -> _Layout:
        tokens, kinds, at = self.tokens, self.kinds, self._number_at(span) if span[1] else None
        number = (0, 0) if at is None else (at, at + 1 + (kinds[at + 1] == "suffix" and at + 1 != span[0]))
        others = [one for one in range(len(tokens)) if one != at and not span[0] <= one < span[1]]
        code = next((one for one in reversed(others) if kinds[one] in ("postcode", "long")), None)
        postcode = (0, 0) if code is None else (code, code + 1 + self._has_letters(code))
        runs = [(first + (first == postcode[1] - 1), end) for first, end in self._runs(span)]
        runs = [run for run in runs if run[0] < run[1]]
        places = [
            run
            for run in runs
            if run > span or run[0] == postcode[1] > 0 or self.is_place(self.keys[slice(*run)])
        ]
        unit = [one for one in others if kinds[one] in ("unit", "number")]
        names = [run for run in runs if run not in places]
        return _Layout(span, number, unit, places, postcode, names, streets, doubt)

    def _has_letters(self, code: int) -> bool:
        """Whether the next word is the rest of a postcode, as in 1234 AB."""
        if self.kinds[code + 1] != "word":
            return False
        whole = self._written((code, code + 2))
        return may_be_postcode(whole) and (whole.isupper() or self.keys[code + 1] not in COMMON)

    def _written(self, span: Span) -> str:
        return self.text[self.tokens[span[0]].start : self.tokens[span[1] - 1].end] if span[1] else ""
