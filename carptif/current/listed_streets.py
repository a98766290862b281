"""The rows of a table that name a street, or some of its numbers: whose rounds they give to which passes."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from carptif.addresses.numbers import value_of
from carptif.addresses.parse import Address
from carptif.addresses.ranges import Numbers
from carptif.current.columns import Row
from carptif.current.listed import HINT, Listing, Place
from carptif.current.street_index import House, Street, StreetIndex
from carptif.current.street_rows import StreetReader
from carptif.model.current import Positions
from carptif.model.geometry import along_kerbs, in_metres

MOST_SAID = 5  # examples in one line


class _Entry(NamedTuple):
    """What a row says, and where it is."""

    rounds: Positions
    place: Place
    numbers: Numbers
    where: str


class _Entries:
    """One street's rows: for the `whole` of it, for ranges, and for single houses."""

    def __init__(self) -> None:
        self.whole, self._ranges = list[_Entry](), dict[tuple[Numbers, Positions], _Entry]()
        self._single, self._best = dict[str, dict[Positions, _Entry]](), dict[str, list[_Entry]]()

    def add(self, entry: _Entry, house: str) -> None:
        if house:
            self._single.setdefault(house, {}).setdefault(entry.rounds, entry)
        elif entry.numbers.ranges or entry.numbers.left_out:
            self._ranges.setdefault((entry.numbers, entry.rounds), entry)
        else:
            self.whole.append(entry)

    @property
    def numbered(self) -> list[_Entry]:
        return [*self._ranges.values(), *(one for own in self._single.values() for one in own.values())]

    @property
    def is_shared(self) -> bool:
        return len({one.rounds for one in self.whole}) > 1

    def for_house(self, house: str) -> list[_Entry]:
        """Find the rows that name a house number most closely. A row for 12 also holds for 12a."""
        if (value := value_of(house)) is None:
            return []
        if own := self._single.get(house) or self._single.get(str(value)):
            return list(own.values())
        if house not in self._best:
            fits = [(fit, one) for one in self._ranges.values() if (fit := one.numbers.fit(value))]
            best = max((fit for fit, _ in fits), default=None)
            self._best[house] = [one for fit, one in fits if fit == best]
        return self._best[house]


class ListedStreets:
    """Takes the rows one by one, and then casts their votes. `addresses` are the customers' streets and numbers."""

    def __init__(self, listing: Listing, addresses: Mapping[str, tuple[str, str]]) -> None:
        self.listing, self.addresses = listing, addresses
        self.entries = defaultdict[Street, _Entries](_Entries)
        self.doubts, self.unread = dict[Hashable, str](), dict[str, str]()

    @cached_property
    def index(self) -> StreetIndex:
        return StreetIndex(self.listing, self.addresses)

    @cached_property
    def reader(self) -> StreetReader:
        return StreetReader(self.index.names, self.index.localities)

    def add(self, row: Row, rounds: Positions, place: Place) -> bool:
        """Take a row, and return whether it names a street that is collected."""
        stretch = self.reader.stretch_in(row)
        streets = self._streets_for(stretch.address, row)
        for street in streets:
            self.entries[street].add(_Entry(rounds, place, stretch.numbers, row.where), stretch.house)
        if streets and stretch.numbers.unread:
            self.unread.setdefault(" ".join(stretch.numbers.unread), row.where)
        firsts = [number for street in streets for number in street.passes[:1]]
        firsts += [one.on_pass for street in streets for one in street.residents[:1]]
        return any(number < len(self.listing.problem.tasks) for number in firsts)

    def hint_for(self, row: Row) -> str:
        """Offer the streets that a row may mean, to end a sentence."""
        address = self.reader.stretch_in(row).address
        near = address.streets or self.index.names.alike(address.street)
        return f" Did you mean {' or '.join(near)}?" if near and len(address.streets) != 1 else ""

    def vote(self) -> None:
        if not self.entries:
            return
        by_number = {
            street for street, own in self.entries.items() if own.numbered and self._vote_by_number(street)
        }
        self._vote_for_whole_streets()
        for street in self.entries:
            self._follow_addresses(street, has_numbers=street in by_number)
        self._mark_unlisted()
        self.listing.unmatched += self.doubts.values()
        if examples := [f"'{words}' ({where})" for words, where in self.unread.items()]:
            self.listing.unmatched.append(
                "Words beside a street's name that are no house numbers and no place of the map were ignored: "
                f"{'; '.join(examples[:MOST_SAID])}."
            )

    def _streets_for(self, address: Address, row: Row) -> list[Street]:
        if len(address.streets) != 1:
            return []
        name, localities = address.streets[0], self.index.localities
        streets = localities.choose(address, {one: one.places for one in self.index.called(name)})
        if all(localities.verdict(address, one, one.places) == "elsewhere" for one in streets):
            return []
        if address.doubt:
            self.doubts.setdefault(address.street, f"{row.where}: '{address.street}' was taken for {name}.")
        if len(streets) > 1 and (name,) not in self.doubts:
            places = " and ".join(
                filter(None, dict.fromkeys(localities.describe(one.places) for one in streets))
            )
            self.doubts[name,] = (
                f"{row.where}: {len(streets)} streets are called {name}{f' ({places})' if places else ''}, and the "
                "row was taken for each. A column place or postcode tells them apart."
            )
        return streets

    def _vote_by_number(self, street: Street) -> bool:
        """Give each pass the rows of the houses along it. With no numbers known, its rows share the whole street."""
        entries = self.entries[street]
        own = [(one.house, one.customer.point) for one in street.residents if one.customer.point]
        houses = [one for one in dict.fromkeys([*own, *street.houses]) if value_of(one[0]) is not None]
        if not houses:
            entries.whole += entries.numbered
            self.doubts[street] = (
                f"{entries.numbered[0].where}: no house numbers are known on {street.name}, so its rows were "
                "taken for the whole street."
            )
        for number, along in self._houses_along(street.passes, houses).items():
            for house in along:
                for entry in entries.for_house(house) or ([] if entries.is_shared else entries.whole[:1]):
                    self.listing.vote(number, entry.rounds, HINT, entry.place)
        return bool(houses)

    def _houses_along(self, passes: list[int], houses: list[House]) -> dict[int, list[str]]:
        """Give each house to the pass whose kerb is nearest. A pass that has none goes by the nearest house."""
        if not (passes and houses):
            return {}
        index, along = self.index, dict[int, list[str]]()
        sides = list(map(self.listing.side_of, passes))
        kerbs, owners = along_kerbs([index.lines[number] for number in passes], sides, index.origin)
        places = in_metres([point for _, point in houses], index.origin)
        for (house, _), kerb in zip(houses, KDTree(kerbs).query(places)[1], strict=True):
            along.setdefault(passes[owners[kerb]], []).append(house)
        for number, at in zip(passes, KDTree(places).query(index.middles[passes])[1], strict=True):
            along.setdefault(number, [houses[at][0]])
        return along

    def _vote_for_whole_streets(self) -> None:
        """Where several rounds list one street, each part goes to the round whose other streets are nearest."""
        listing, middles = self.listing, self.index.middles
        for street, own in self.entries.items():
            for number in street.passes if own.whole and not own.is_shared else ():
                if number not in listing.street_votes:  # else its houses have voted
                    listing.vote(number, own.whole[0].rounds, HINT, own.whole[0].place)
        known = defaultdict[int, list[int]](list)
        for number, votes in listing.votes.items():
            for one in max(votes, key=votes.__getitem__):
                known[one].append(number)
        trees = {one: KDTree(middles[own]) for one, own in known.items()}
        for street, own in self.entries.items():
            for rounds, place in (
                {one.rounds: one.place for one in own.whole}.items() if own.is_shared else ()
            ):
                tree = trees.get(rounds[0])
                away = tree.query(middles[street.passes])[0] if tree else np.full(len(street.passes), 1e3)
                for number, metres in zip(street.passes, away.tolist(), strict=True):
                    listing.vote(number, rounds, HINT / (2 + metres), place)

    def _follow_addresses(self, street: Street, *, has_numbers: bool) -> None:
        """Give each customer with no row of its own the rounds of its address, wherever it is collected.

        Where its house number does not tell, those are the rounds of the nearest part of its street.
        """
        listing, entries, passes, middles = (
            self.listing,
            self.entries[street],
            set(street.passes),
            self.index.middles,
        )
        tree, is_shared = KDTree(middles[street.passes]) if passes else None, entries.is_shared
        for customer, number, house in street.residents:
            if listing.has_row(customer):
                continue
            goes_by_number = has_numbers and value_of(house) is not None
            rows = entries.for_house(house) if goes_by_number else []
            if tree and not rows and (is_shared or not goes_by_number):
                nearest = number if number in passes else street.passes[tree.query(middles[number])[1]]
                listing.vote_by_address(customer, number, listing.rounds_along(nearest))
            elif rows := rows or entries.whole[:1]:
                rounds = listing.choose(number, [one.rounds for one in rows])
                listing.vote_by_address(customer, number, rounds, rows[0].place)
            else:
                listing.vote_by_address(customer, number, ())

    def _mark_unlisted(self) -> None:
        """Note the customers whose street is on the map and in no round, though they are collected from another."""
        index = self.index
        for name in (index.residents.keys() & index.passes.keys()) - index.separated.keys() - {""}:
            own = set(index.passes[name])
            for customer, number, _ in index.residents[name]:
                if number not in own and not self.listing.has_row(customer):
                    self.listing.vote_by_address(customer, number, ())
