"""Placing the customers that have an address and no coordinates."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path

from carptif.addresses.book import AddressBook, Found
from carptif.addresses.corrections import Correction, Corrections
from carptif.addresses.numbers import AS_A_DATE
from carptif.addresses.parse import Address
from carptif.addresses.written import Written, read_written
from carptif.customers.rows import name_rows
from carptif.model.context import Alert
from carptif.model.customer import Customer
from carptif.model.errors import InputError
from carptif.model.placement import DOUBTS, HOW, Placement

MOST_AWAY = 1  # degrees from the map
MOST_SHOWN = 3  # examples in a warning


def place_by_address(
    rows: Sequence[tuple[Customer, Written]], book: AddressBook, corrections: Corrections, warnings: list[str]
) -> list[Placement]:
    read, counts = cache(book.reader.read), Counter(written for _, written in rows)
    known = {written: (str(written), read_written(written, read)) for written in counts}
    fixes = [
        corrections.of(known[written][0], customer.id or customer.label, is_shared=counts[written] > 1)
        for customer, written in rows
    ]
    usable = {fix: _usable(fix, book, read) for fix in fixes if fix}
    warnings += [
        Alert(f"The correction '{fix.text}' is no address or point of the map, so it is ignored.")
        for fix, one in list(usable.items())
        if not one
    ][:MOST_SHOWN]
    written_as, fixes = fixes, [usable[fix] if fix else None for fix in fixes]
    addresses = [
        _corrected(known[written][1], read(fix.address)) if fix and fix.address else known[written][1]
        for (_, written), fix in zip(rows, fixes, strict=True)
    ]
    found = book.place(addresses, [fix.point if fix else None for fix in fixes])
    return [
        _placement(customer, written, known[written][0], address, one, fix, given.text if given else "")
        for (customer, written), address, one, fix, given in zip(
            rows, addresses, found, fixes, written_as, strict=True
        )
    ]


def _usable(fix: Correction, book: AddressBook, read: Callable[[str], Address]) -> Correction | None:
    """Put right a point whose latitude and longitude are swapped. None if the map has no such street or point."""
    if fix.address and not read(fix.address).streets:
        return None
    if fix.point is None:
        return fix
    points = (one for one in (fix.point, fix.point[::-1]) if math.dist(one, book.origin) < MOST_AWAY)
    return next((fix._replace(point=point) for point in points), None)


def _corrected(address: Address, correction: Address) -> Address:
    """A correction that names only the street keeps the row's own number, so that it can be copied down."""
    return correction._replace(
        number=correction.number or address.number, names=correction.names or address.names
    )


def _placement(
    customer: Customer,
    written: Written,
    text: str,
    address: Address,
    found: Found,
    fix: Correction | None,
    correction: str,
) -> Placement:
    if fix and fix.point and not fix.address:
        found = Found("corrected", "" if found.doubt else found.street, fix.point)
    elif fix and found.point and not fix.address:
        found = found._replace(doubt="")
    elif found.point and not fix and AS_A_DATE.fullmatch(written.number):
        found = found._replace(doubt="number unread")
    return Placement(
        row=customer.row,
        address=text,
        how=found.how,
        id=customer.id,
        sheet=customer.sheet,
        street=found.street,
        number=address.number,
        point=found.point,
        doubt=found.doubt,
        candidates=found.candidates,
        correction=correction,
    )


def check_some_placed(path: Path, placements: Sequence[Placement]) -> None:
    if not any(one.point for one in placements):
        first = placements[0]
        hint = f" Did you mean {' or '.join(first.candidates)}?" if first.candidates else ""
        raise InputError(
            f"{path}: none of its {len(placements):,} addresses could be placed. In row {first.row}, "
            f"'{first.address}': {DOUBTS[first.doubt]}.{hint} Give an extract of their town, or coordinates."
        )


def in_words(placements: Sequence[Placement]) -> str:
    """Count how the rows were placed, for the assumptions."""
    counts, corrected = (
        Counter(one.how for one in placements),
        sum(bool(one.correction) for one in placements),
    )
    said = ", ".join(f"{counts[how]:,} {words}" for how, words in HOW.items() if counts[how])
    return f"{len(placements):,} rows were looked up on the map: {said}" + (
        f"; {corrected:,} have a correction" if corrected else ""
    )


def warnings_about(path: Path, placements: Sequence[Placement], corrections: Corrections) -> Iterator[str]:
    lost = [one for one in placements if not one.point]
    doubtful = [one for one in placements if one.point and one.doubt]
    if lost or doubtful:
        counts = {"placed with a doubt": doubtful, "not placed and so not collected": lost}
        said = " and ".join(
            f"{len(own):,} {'is' if len(own) == 1 else 'are'} {what}" for what, own in counts.items() if own
        )
        yield Alert(
            f"Of {len(placements):,} addresses in {path.name}, {said}. They come first in addresses.csv; fill in "
            "its column correct_to, and give it as address_corrections."
        )
    for doubt in dict.fromkeys(one.doubt for one in doubtful):
        own = [one for one in doubtful if one.doubt == doubt]
        examples = {one.street: f"'{one.address}' was taken for {one.street}" for one in reversed(own)}
        shown = "; ".join(list(reversed(examples.values()))[:MOST_SHOWN])
        yield f"{path.name}, {_rows(own)}: {DOUBTS[doubt]}. {shown}."
    estimates = {
        "neighbours": "the map lacks the house number, so it was placed by its neighbours",
        "street": "no house number of the map tells where, so it was placed along its street",
    }
    for how, words in estimates.items():
        if own := [one for one in placements if one.how == how]:
            yield f"{path.name}, {_rows(own)}: {words}."
    if unused := corrections.unused():
        yield f"Corrections for addresses that no row needs are ignored ({len(unused):,}), such as '{unused[0]}'."


def _rows(placements: list[Placement]) -> str:
    return name_rows([f"{one.sheet}!{one.row}" if one.sheet else one.row for one in placements])
