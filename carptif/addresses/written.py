"""An address as a table has it, in one cell or in several."""

from collections.abc import Callable
from typing import NamedTuple

from carptif.addresses.numbers import AS_A_DATE, plain_number
from carptif.addresses.parse import Address, AddressReader
from carptif.addresses.tokens import composed, tokens_of
from carptif.addresses.vocabulary import SUFFIXES


class Written(NamedTuple):
    """The cells of one row. `text` is the address or the street, and `street` any second cell beside an address."""

    text: str = ""
    number: str = ""
    postcode: str = ""
    place: str = ""
    street: str = ""

    def __str__(self) -> str:
        street = self.street if self.street.casefold() not in self.text.casefold() else ""
        parts = f"{self.text} {self.number}", street, f"{self.postcode} {self.place}"
        return ", ".join(filter(None, map(str.strip, parts)))


def read_written(written: Written, read: Callable[[str], Address]) -> Address:
    """Put the cells together. `read` parses the text, and a cell of its own goes before what that finds."""
    address = read(written.text)
    if written.street and (not address.streets or address.doubt):
        whole = read(f"{written.text}, {written.street}")
        address = whole if whole.streets and not whole.doubt else read(written.street)
    if written.number or written.postcode or written.place:
        address = address._replace(
            number=number_in(written.number) or address.number,
            names=(*address.names, written.number) if written.number[:1].isalpha() else address.names,
            postcode=written.postcode or address.postcode,
            places=(*address.places, *filter(None, [written.place])),
        )
    return address


def number_in(cell: str) -> str:
    """Read a cell that holds a house number. Empty if it holds none, such as a name."""
    if cell.isdecimal() or not cell:
        return plain_number(cell)
    tokens = [] if AS_A_DATE.fullmatch(cell) else tokens_of(cell := composed(cell))
    for one, following in zip(tokens, [*tokens[1:], None], strict=False):
        if one.kind == "number":
            has_suffix = (
                following
                and following.kind == "word"
                and (len(following.key) == 1 or following.key in SUFFIXES)
            )
            return plain_number(cell[one.start : following.end if following and has_suffix else one.end])
    return ""


def on_the_map(written: Written, reader: AddressReader) -> tuple[str, str]:
    """Get the map's name for its street, and its house number; either may be empty. Nothing else of it is kept."""
    address = read_written(written, reader.read)
    street = address.streets[0] if len(address.streets) == 1 else ""
    return street, address.number if street and not address.doubt else number_in(written.number)


def for_a_letter(written: Written, reader: AddressReader) -> tuple[str, str]:
    """Get its street and house number. A street that the map lacks keeps the name that the address gives it."""
    address = read_written(written, reader.read)
    return address.streets[0] if len(address.streets) == 1 else address.street, address.number
