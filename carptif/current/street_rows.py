"""Reading the street of a row of rounds, with any house numbers and place."""

from typing import NamedTuple

from carptif.addresses.localities import Localities
from carptif.addresses.names import StreetNames
from carptif.addresses.numbers import AS_A_DATE, plain_number
from carptif.addresses.parse import Address, AddressReader
from carptif.addresses.ranges import SIGN_OF, Numbers, parse_ranges
from carptif.addresses.tokens import tokens_of, words_of
from carptif.current.columns import Row
from carptif.model.errors import InputError

ROLES = ("street", "number", "from", "to", "side", "postcode", "place")
SIDES = {
    "o": "odd",
    "u": "odd",
    "i": "odd",
    "e": "even",
    "g": "even",
    "p": "even",
    "b": "all",
}  # by their letters


class Stretch(NamedTuple):
    """The `address` of a row, and the `numbers` that it holds for. A row for one `house` has its number too."""

    address: Address
    numbers: Numbers
    house: str = ""


class StreetReader:
    """Reads rows against the names of some streets."""

    def __init__(self, names: StreetNames, localities: Localities) -> None:
        self.names, self.localities, self._read = (
            names,
            localities,
            dict[tuple[str, ...], Stretch](),
        )
        self._exact, self._guessing, self._with_ranges = (
            AddressReader(self.names, is_place=localities.is_place, guess=guess, fillers=fillers)
            for guess, fillers in ((False, ()), (True, ()), (True, SIGN_OF))
        )

    def stretch_in(self, row: Row) -> Stretch:
        if (cells := tuple(map(row.text, ROLES))) not in self._read:
            if date := next(filter(AS_A_DATE.fullmatch, cells[1:4]), None):
                raise InputError(
                    f"{row.where}: its house numbers are '{date}', which a spreadsheet has made of a range like 1-7. "
                    "Format the column as text, and type them again."
                )
            self._read[cells] = self._stretch(*cells)
        return self._read[cells]

    def _stretch(
        self, text: str, number: str, first: str, last: str, side: str, code: str, place: str
    ) -> Stretch:
        address = self._address(text)
        places = [one for one in address.places if not set(words_of(one)) <= SIGN_OF.keys()]
        is_postcode = places or not address.postcode.replace("-", "").isdecimal()
        own_code = address.postcode if is_postcode else ""
        rest = _without_units(address.rest)
        for part in own_code, *(one for one in places if own_code or self.localities.is_place(words_of(one))):
            rest = rest.replace(part, " ", 1) if part else rest
        ends = f"from {first or 0} to {last}" if first or last else ""
        beside = " ".join(filter(None, [SIDES.get(side.casefold(), side), rest, number, ends]))
        numbers, house = parse_ranges(beside), plain_number(number) or address.number
        is_one_house = len(numbers.ranges) == 1 and numbers.ranges[0].first == numbers.ranges[0].last
        address = address._replace(places=(*places, *filter(None, [place])), postcode=code or own_code)
        return Stretch(address, numbers, house if is_one_house else "")

    def _address(self, text: str) -> Address:
        """Words like "odd" or "ab" part a street's name from its numbers, unless the map has them in the name."""
        address = self._exact.read(text)
        if address.streets and not address.doubt:
            return address
        has_numbers = any(map(str.isdigit, text)) or any(
            SIGN_OF.get(one, "") in ("o", "e") for one in words_of(text)
        )
        tries = [
            reader.read(text) for reader in ([self._with_ranges] if has_numbers else []) + [self._guessing]
        ]
        return max(tries, key=lambda one: (bool(one.streets), not one.doubt))


def _without_units(text: str) -> str:
    for token in reversed(tokens_of(text)):
        if token.kind == "unit" and not text[: token.start].endswith("/"):  # as in t/m 7
            text = text[: token.start] + text[token.end :]
    return text
