"""The rows of a table that name a street, or some of its numbers: whose rounds they give to which passes."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from carptif.addresses.localities import APART, Localities, Places, far_apart, thinned
from carptif.addresses.names import StreetNames
from carptif.addresses.numbers import plain_number, value_of
from carptif.addresses.parse import AddressReader
from carptif.addresses.ranges import Numbers
from carptif.addresses.street import sampled
from carptif.addresses.tokens import words_of
from carptif.addresses.written import Written, read_written
from carptif.current.columns import Row
from carptif.current.listed import HINT, Listing, Place
from carptif.current.street_rows import StreetReader, Stretch
from carptif.model.current import Positions
from carptif.model.customer import Customer, Point
from carptif.model.geometry import along_kerbs, in_metres, middles
from carptif.model.placement import Locality

MOST_SAID = 5  # examples in one line


class _Entry(NamedTuple):
    """What a row says, and where it is."""

    rounds: Positions
    place: Place
    numbers: Numbers
    where: str


class _Street:
    """One street's `passes`, the customers who live on it with their passes and house numbers, and its rows."""

    def __init__(self, name: str, places: Places) -> None:
        self.name, self.places = name, places
        self.passes, self.residents = list[int](), list[tuple[Customer, int, str]]()
        self.houses = list[tuple[str, Point]]()
        self.whole, self.ranges = list[_Entry](), dict[tuple[Numbers, Positions], _Entry]()
        self.single = defaultdict[str, dict[Positions, _Entry]](dict)
        self._best = dict[str, list[_Entry]]()

    def add(self, entry: _Entry, house: str) -> None:
        if house:
            self.single[house].setdefault(entry.rounds, entry)
        elif entry.numbers.ranges or entry.numbers.left_out:
            self.ranges.setdefault((entry.numbers, entry.rounds), entry)
        else:
            self.whole.append(entry)

    @property
    def numbered(self) -> list[_Entry]:
        return [*self.ranges.values(), *(one for own in self.single.values() for one in own.values())]

    def rows_for(self, house: str) -> list[_Entry]:
        """Find the rows that name a house number most closely. A row for 12 also holds for 12a."""
        if house not in self._best:
            value = value_of(house)
            own = self.single.get(house) or self.single.get(str(value))
            fits = (
                []
                if own or value is None
                else [(one.numbers.fit(value), one) for one in self.ranges.values()]
            )
            best = max((fit for fit, _ in fits if fit), default=None)
            self._best[house] = (
                list(own.values()) if own else [one for fit, one in fits if fit and fit == best]
            )
        return self._best[house]


class ListedStreets:
    """Takes the rows one by one, and then casts their votes. `addresses` are the customers' streets and numbers."""

    def __init__(self, listing: Listing, addresses: Mapping[str, tuple[str, str]]) -> None:
        self.listing, self.problem, self.addresses = listing, listing.problem, addresses
        self.origin, self.lines, self.on = self.problem.links[0].points[0], listing.lines(), listing.streets()
        self.streets, self.doubts = dict[str, list[_Street]](), dict[Hashable, str]()
        self.unread = dict[str, str]()

    def add(self, row: Row, rounds: Positions, place: Place) -> bool:
        """Take a row, and return whether it names a street that is collected."""
        stretch = self.reader.stretch_in(row)
        streets = self._streets_for(stretch, row)
        for street in streets:
            street.add(_Entry(rounds, place, stretch.numbers, row.where), stretch.house)
        if streets and stretch.numbers.unread:
            self.unread.setdefault(" ".join(stretch.numbers.unread), row.where)
        firsts = (at for one in streets for at in (*one.passes[:1], *(own[1] for own in one.residents[:1])))
        return any(number < len(self.problem.tasks) for number in firsts)

    def hint_for(self, row: Row) -> str:
        """Offer the streets that a row may mean, to end a sentence."""
        address = self.reader.stretch_in(row).address
        near = (
            address.streets
            if len(address.streets) > 1
            else ()
            if address.streets
            else self.reader.names.alike(address.street)
        )
        return f" Did you mean {' or '.join(near)}?" if near else ""

    def vote(self) -> None:
        streets = [street for own in self.streets.values() for street in own]
        by_number = [street for street in streets if street.numbered and self._vote_by_number(street)]
        self._share([street for street in streets if street.whole])
        for street in streets:
            self._follow_addresses(street, street in by_number)
        if self.streets:
            self._mark_unlisted()
        self.listing.unmatched += self.doubts.values()
        if self.unread:
            shown = "; ".join(
                f"'{words}' ({where})" for words, where in list(self.unread.items())[:MOST_SAID]
            )
            self.listing.unmatched.append(
                f"Words beside a street's name that are no house numbers and no place of the map were ignored: {shown}."
            )

    @cached_property
    def reader(self) -> StreetReader:
        names = [*self.on, *(street for street, _ in self.addresses.values())]
        return StreetReader(
            names, Localities([*self.problem.context.rules.localities, *self._own_localities()], self.origin)
        )

    def _own_localities(self) -> tuple[Locality, ...]:
        """The customer file may know places that the map does not."""
        written, reader = self.problem.context.rules.addresses, AddressReader(StreetNames(self.on))

        def named() -> Iterator[tuple[str, str, Point]]:
            for customer in (one for own in self.listing.customers() for one in own):
                if customer.point and customer.label in written:
                    address = read_written(Written(*written[customer.label]), reader.read)
                    yield "postcode", address.postcode, customer.point
                    yield from (("village", place, customer.point) for place in address.places[:1])

        return thinned(named())

    @cached_property
    def _passes(self) -> dict[str, list[int]]:
        found = defaultdict[str, list[int]](list)
        for number, name in enumerate(self.on):
            found[self.reader.names.street_of(name)].append(number)
        return found

    @cached_property
    def _residents(self) -> dict[str, list[tuple[Customer, int, str]]]:
        found = defaultdict[str, list[tuple[Customer, int, str]]](list)
        for number, customers in enumerate(self.listing.customers()):
            for customer in customers:
                street, house = self.addresses.get(customer.label, ("", ""))
                if street:
                    found[self.reader.names.street_of(street)].append((customer, number, house))
        return found

    @cached_property
    def _houses(self) -> dict[str, list[tuple[str, Point]]]:
        found = defaultdict[str, list[tuple[str, Point]]](list)
        for name, houses in self.problem.context.rules.houses.items():
            for street in self.reader.names.find(words_of(name))[:1]:
                found[street] += [(plain_number(number), point) for number, point in houses]
        return found

    @cached_property
    def _middles(self) -> Places:
        return in_metres(middles(self.lines), self.origin)

    def _streets_for(self, stretch: Stretch, row: Row) -> list[_Street]:
        address = stretch.address
        if len(address.streets) != 1:
            return []
        name, localities = address.streets[0], self.reader.localities
        if name not in self.streets:
            self.streets[name] = self._separate(name)
        fitting = localities.choose(address, {one: one.places for one in self.streets[name]})
        streets = [one for one in self.streets[name] if one in fitting]
        if (address.places or address.postcode) and all(
            localities.verdict(address, one, one.places) == "elsewhere" for one in streets
        ):
            return []
        if address.doubt:
            self.doubts.setdefault(address.street, f"{row.where}: '{address.street}' was taken for {name}.")
        if len(streets) > 1:
            places = " and ".join(
                filter(None, dict.fromkeys(localities.describe(one.places) for one in streets))
            )
            self.doubts.setdefault(
                (name,),
                f"{row.where}: {len(streets)} streets are called {name}{f' ({places})' if places else ''}, and the "
                "row was taken for each. A column place or postcode tells them apart.",
            )
        return streets

    def _separate(self, name: str) -> list[_Street]:
        """Group the passes of one name into streets that lie apart. Parts with nothing to collect join them up."""
        passes, residents = self._passes.get(name, []), self._residents.get(name, [])
        lines = self._links.get(name) or [self.lines[(passes or [residents[0][1]])[0]]]
        places = sampled((in_metres(line, self.origin) for line in lines), APART / 5)
        groups, tree = far_apart(places), KDTree(places)
        streets = {group: _Street(name, places[groups == group]) for group in np.unique(groups)}
        for number, at in zip(passes, tree.query(self._middles[passes])[1], strict=True):
            streets[groups[at]].passes.append(number)
        nearest = tree.query(self._middles[[number for _, number, _ in residents]])[1]
        for resident, at in zip(residents, nearest, strict=True):
            streets[groups[at]].residents.append(resident)
        houses = self._houses.get(name, [])
        away, nearest = tree.query(
            in_metres(np.reshape([point for _, point in houses], (-1, 2)), self.origin)
        )
        for house, metres, at in zip(houses, away, nearest, strict=True):
            streets[groups[at]].houses += [house] if metres <= APART else []
        return [street for street in streets.values() if street.passes or street.residents]

    @cached_property
    def _links(self) -> dict[str, list[tuple[Point, ...]]]:
        found = defaultdict[str, list[tuple[Point, ...]]](list)
        for link in (
            *self.problem.links,
            *(entry for entry in self.problem.unserved if len(entry.points) > 1),
        ):
            found[self.reader.names.street_of(link.street)].append(link.points)
        return found

    def _vote_by_number(self, street: _Street) -> bool:
        """Give each pass the rows of the houses along it. With no numbers known, its rows share the whole street."""
        own = [(house, one.point) for one, _, house in street.residents if house and one.point]
        if not (
            houses := [one for one in dict.fromkeys([*own, *street.houses]) if value_of(one[0]) is not None]
        ):
            street.whole += street.numbered
            self.doubts.setdefault(
                street,
                f"{street.numbered[0].where}: no house numbers are known on {street.name}, so its rows were "
                "taken for the whole street.",
            )
            return False
        street.houses = houses
        if street.passes:
            sides = [self.listing.side_of(number) for number in street.passes]
            kerbs, owners = along_kerbs([self.lines[number] for number in street.passes], sides, self.origin)
            places = in_metres([point for _, point in houses], self.origin)
            beside = defaultdict[int, list[int]](list)
            for house, kerb in enumerate(KDTree(kerbs).query(places)[1].tolist()):
                beside[street.passes[owners[kerb]]].append(house)
            nearest = KDTree(places).query(self._middles[street.passes])[1].tolist()
            for number, house in zip(street.passes, nearest, strict=True):
                for entry in (
                    one for at in beside.get(number, [house]) for one in street.rows_for(houses[at][0])
                ):
                    self.listing.vote(number, entry.rounds, HINT, entry.place)
        return True

    def _share(self, streets: list[_Street]) -> None:
        """Where several rounds list one street, each part goes to the round whose other streets are nearest."""
        listing, shared = self.listing, []
        for street in streets:
            if len({one.rounds for one in street.whole}) > 1:
                shared.append(street)
            else:
                for number in street.passes:
                    listing.vote(
                        number, street.whole[0].rounds, self._weight(street, number), street.whole[0].place
                    )
        known = defaultdict[int, list[int]](list)
        for number, votes in listing.votes.items():
            for one in max(votes, key=votes.__getitem__):
                known[one].append(number)
        trees = {one: KDTree(self._middles[own]) for one, own in known.items()}
        for street in shared:
            for rounds, place in {one.rounds: one.place for one in street.whole}.items():
                away = (
                    trees[rounds[0]].query(self._middles[street.passes])[0]
                    if rounds[0] in trees
                    else np.full(len(street.passes), 1e3)
                )
                for number, metres in zip(street.passes, away.tolist(), strict=True):
                    listing.vote(number, rounds, HINT / (2 + metres), place)

    def _weight(self, street: _Street, number: int) -> float:
        """A row for the whole street gives way where rows for its numbers have spoken."""
        return HINT / 2 if street.numbered and number in self.listing.street_votes else HINT

    def _follow_addresses(self, street: _Street, has_numbers: bool) -> None:
        """Give each customer with no row of its own the rounds of its address, wherever it is collected.

        With no row for its house number, those are the rounds of the nearest part of its street.
        """
        listing, passes = self.listing, set(street.passes)
        tree = KDTree(self._middles[street.passes]) if passes else None
        for customer, number, house in street.residents:
            if listing.has_row(customer):
                continue
            rows = street.rows_for(house) if has_numbers else []
            if rows or (not passes and street.whole):
                rows = rows or street.whole[:1]
                rounds = listing.choose(number, [one.rounds for one in rows])
                listing.vote_by_address(customer, number, rounds, rows[0].place)
            elif (
                has_numbers and value_of(house) is not None and len({one.rounds for one in street.whole}) < 2
            ):
                listing.vote_by_address(customer, number, street.whole[0].rounds if street.whole else ())
            elif tree:
                nearest = number if number in passes else street.passes[tree.query(self._middles[number])[1]]
                listing.vote_by_address(customer, number, listing.rounds_along(nearest))

    def _mark_unlisted(self) -> None:
        """Note the customers whose street is on the map and in no round, though they are collected from another."""
        for name in (self._residents.keys() & self._passes.keys()) - self.streets.keys():
            own = set(self._passes[name])
            for customer, number, _ in self._residents[name]:
                if number not in own and not self.listing.has_row(customer):
                    self.listing.vote_by_address(customer, number, ())
