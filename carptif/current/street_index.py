"""A problem's passes, customers and mapped houses, by the street that they belong to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from carptif.addresses.localities import APART, Localities, Places, far_apart, thinned
from carptif.addresses.names import StreetNames
from carptif.addresses.numbers import plain_number
from carptif.addresses.parse import AddressReader
from carptif.addresses.street import sampled
from carptif.addresses.tokens import words_of
from carptif.addresses.written import Written, read_written
from carptif.current.listed import Listing
from carptif.model.customer import Customer, Point
from carptif.model.geometry import in_metres, middles

House = tuple[str, Point]


class Resident(NamedTuple):
    """A customer, with the pass that collects it, which may be on another street than its `house` number."""

    customer: Customer
    on_pass: int
    house: str


@dataclass(eq=False)
class Street:
    """One street of that `name`, which lies through some `places` in metres."""

    name: str
    places: Places
    passes: list[int] = field(default_factory=list)
    residents: list[Resident] = field(default_factory=list)
    houses: list[House] = field(default_factory=list)


class StreetIndex:
    """`passes` and `residents` are by a street's name. `addresses` are the customers' streets and house numbers."""

    def __init__(self, listing: Listing, addresses: Mapping[str, tuple[str, str]]) -> None:
        problem, on = listing.problem, listing.streets()
        self.origin, self.lines = problem.links[0].points[0], listing.lines()
        self.middles = in_metres(middles(self.lines), self.origin)
        self.names = names = StreetNames([*on, *(street for street, _ in addresses.values())])
        own = thinned(_customers_places(listing, AddressReader(names)))
        self.localities = Localities([*problem.context.rules.localities, *own], self.origin)
        self.passes, self.residents = (
            defaultdict[str, list[int]](list),
            defaultdict[str, list[Resident]](list),
        )
        self._drawn, self._houses = defaultdict[str, list[Sequence[Point]]](list), dict[str, list[House]]()
        for number, (name, customers) in enumerate(zip(on, listing.customers(), strict=True)):
            self.passes[names.street_of(name)].append(number)
            for customer in customers:
                street, house = addresses.get(customer.label, ("", ""))
                self.residents[names.street_of(street)].append(Resident(customer, number, house))
        for items in problem.links, problem.unserved:
            for item in (one for one in items if len(one.points) > 1):
                self._drawn[names.street_of(item.street)].append(item.points)
        for name, houses in problem.context.rules.houses.items():
            for street in names.find(words_of(name))[:1]:
                self._houses.setdefault(street, []).extend(houses)
        self.separated = dict[str, list[Street]]()

    def called(self, name: str) -> list[Street]:
        """Get the streets of that name that lie apart. Parts with nothing to collect join a street up."""
        if name not in self.separated:
            self.separated[name] = self._separate(name)
        return self.separated[name]

    def _separate(self, name: str) -> list[Street]:
        passes, residents, houses = self.passes[name], self.residents[name], self._houses.get(name, [])
        lines = self._drawn[name] or [self.lines[passes[0] if passes else residents[0].on_pass]]
        places = sampled((in_metres(line, self.origin) for line in lines), APART / 5)
        groups, tree = far_apart(places), KDTree(places)
        streets = {group: Street(name, places[groups == group]) for group in np.unique(groups)}
        for number, at in zip(passes, tree.query(self.middles[passes])[1], strict=True):
            streets[groups[at]].passes.append(number)
        nearest = tree.query(self.middles[[one.on_pass for one in residents]])[1]
        for resident, at in zip(residents, nearest, strict=True):
            streets[groups[at]].residents.append(resident)
        points = in_metres(np.reshape([point for _, point in houses], (-1, 2)), self.origin)
        for (house, point), metres, at in zip(houses, *tree.query(points), strict=True):
            if metres <= APART:
                streets[groups[at]].houses.append((plain_number(house), point))
        return [street for street in streets.values() if street.passes or street.residents]


def _customers_places(listing: Listing, reader: AddressReader) -> Iterator[tuple[str, str, Point]]:
    """List the postcodes and places of the customer file, which the map may lack."""
    written = listing.problem.context.rules.addresses
    for customer in (one for own in listing.customers() for one in own):
        if customer.point and customer.label in written:
            address = read_written(Written(*written[customer.label]), reader.read)
            yield "postcode", address.postcode, customer.point
            yield from (("village", place, customer.point) for place in address.places[:1])
