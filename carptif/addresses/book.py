"""Placing addresses on a map, by the map's own streets and house numbers."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from carptif.addresses.localities import APART, Localities, Verdict, far_apart
from carptif.addresses.names import StreetNames
from carptif.addresses.numbers import plain_number, value_of
from carptif.addresses.parse import Address, AddressReader
from carptif.addresses.street import House, Place, Street, sampled
from carptif.model.customer import Point
from carptif.model.geometry import in_degrees, in_metres
from carptif.model.placement import Doubt, How, Locality

SAME_HOUSE = 150  # metres between two points that the map gives one address
UP_A_DRIVE = 1500  # metres from a house to the street of its address
MOST_GAP = 40  # house numbers, to the nearest that is mapped
MOST_CANDIDATES = 5
OF_A_VERDICT: dict[str, Doubt] = {"unknown": "place unknown", "differs": "place differs"}


class MapLine(NamedTuple):
    """A way that has a name. One that is no road counts only if no road has that name."""

    name: str
    points: Sequence[Point]
    is_road: bool = True
    aliases: Sequence[str] = ()


class MapHouse(NamedTuple):
    """An address of the map."""

    street: str
    number: str
    point: Point
    postcode: str = ""
    city: str = ""
    name: str = ""
    is_building: bool = False


class Found(NamedTuple):
    """Where an address lies, and `how` that was found. With no `point`, the `doubt` says why not."""

    how: How
    street: str = ""
    point: Point | None = None
    doubt: Doubt = ""
    candidates: tuple[str, ...] = ()


class _Match(NamedTuple):
    """Likewise, in metres. One that is placed along its street has no place yet."""

    how: How
    street: Street | None = None
    place: Place | None = None
    doubt: Doubt = ""
    candidates: tuple[str, ...] = ()


class AddressBook:
    """A map's streets and house numbers. A street is looked at only when an address names it."""

    def __init__(
        self, lines: Sequence[MapLine], houses: Sequence[MapHouse], localities: Iterable[Locality] = ()
    ) -> None:
        self.origin = lines[0].points[0] if lines else houses[0].point if houses else (0, 0)
        self.names = StreetNames(
            [*(line.name for line in lines), *(house.street for house in houses)],
            ((alias, line.name) for line in lines for alias in line.aliases),
        )
        self.localities = Localities(localities, self.origin)
        self.reader = AddressReader(self.names, is_place=self.localities.is_place, guess=True)
        self._lines, self._houses = (
            defaultdict[str, list[MapLine]](list),
            defaultdict[str, list[MapHouse]](list),
        )
        for line in lines:
            self._lines[self.names.street_of(line.name)].append(line)
        for house in houses:
            self._houses[self.names.street_of(house.street)].append(house)
        self._streets, self._labels = dict[str, list[Street]](), dict[Street, str]()
        self._fitting = dict[Hashable, dict[Street, Verdict]]()

    def place(self, addresses: Sequence[Address], near: Sequence[Point | None] = ()) -> list[Found]:
        """Place each address; where several streets have its name, on the one that it is `near`.

        Those that the map's numbers say nothing of are spread along their street, in the order of their numbers.
        """
        asked = list(zip(addresses, near or [None] * len(addresses), strict=True))
        known = {one: self._match(*one) for one in dict.fromkeys(asked)}
        matches = [known[one] for one in asked]
        places = np.array([one.place or (math.nan, math.nan) for one in matches]).reshape(-1, 2)
        waiting = defaultdict[Street, dict[tuple[float, Hashable], list[int]]](lambda: defaultdict(list))
        for at, (address, match) in enumerate(zip(addresses, matches, strict=True)):
            if match.street and match.place is None:
                value = value_of(address.number)
                waiting[match.street][(math.inf, at) if value is None else (value, address.number)].append(at)
        for street, homes in waiting.items():
            order = sorted(homes)
            is_left = [(rank if key[0] == math.inf else key[0]) % 2 == 1 for rank, key in enumerate(order)]
            for key, place in zip(order, street.spread(len(order), is_left), strict=True):
                places[homes[key]] = place
        points = np.round(in_degrees(places, self.origin), 7).tolist()
        return [
            Found(one.how, one.street.name, (lon, lat), one.doubt, one.candidates)
            if one.street
            else Found("none", doubt=one.doubt, candidates=one.candidates)
            for one, (lon, lat) in zip(matches, points, strict=True)
        ]

    def _match(self, address: Address, near: Point | None) -> _Match:
        if not address.streets:
            return _Match("none", doubt="no street", candidates=self.names.alike(address.street))
        if (key := (address.streets, address.postcode, address.places, near)) not in self._fitting:
            self._fitting[key] = self._streets_for(address, near)
        streets = list(verdicts := self._fitting[key])
        if len(chosen := _with_the_number(streets, address)) > 1:
            return _Match("none", doubt="several streets", candidates=self._offer(chosen))
        if (verdict := verdicts[street := chosen[0]]) == "elsewhere":
            return _Match("none", doubt="elsewhere", candidates=self._offer(streets))
        match = self._on(street, address)
        doubt: Doubt = address.doubt or OF_A_VERDICT.get(verdict, "")
        doubt = doubt or match.doubt if match.street else match.doubt
        if len(streets) > 1 and (verdict != "agrees" or len(address.streets) > 1):
            return match._replace(doubt=doubt or "namesake", candidates=self._offer(streets))
        return match._replace(doubt=doubt)

    def _streets_for(self, address: Address, near: Point | None) -> dict[Street, Verdict]:
        """Find the streets of its name that lie where it says, each with how well it does."""
        every = [street for name in address.streets for street in self._streets_called(name)]
        if near:
            origin = in_metres(near, self.origin)
            return {min(every, key=lambda street: np.hypot(*(street.places - origin).T).min()): "agrees"}
        fitting = self.localities.choose(address, {street: street.places for street in every})
        return {street: self.localities.verdict(address, street, street.places) for street in fitting}

    def _on(self, street: Street, address: Address) -> _Match:
        part = street.part_for(address)
        if houses := part.mapped(address):
            if not (others := [one for one in houses if math.dist(one.place, houses[0].place) > SAME_HOUSE]):
                return _Match("address", street, houses[0].place)
            offered = tuple(self._coordinates(one.place) for one in (houses[0], *others))[:MOST_CANDIDATES]
            if math.dist(others[0].place, houses[0].place) > APART:
                return _Match("none", doubt="several houses", candidates=offered)
            return _Match("address", street, houses[0].place, "mapped twice", offered)
        value = value_of(address.number)
        if value is not None and (place := part.near_neighbours(value)):
            return _Match("neighbours", street, place, "far number" if part.gap_to(value) > MOST_GAP else "")
        return _Match("street", street, None, "long street" if street.extent > APART else "")

    def _offer(self, streets: list[Street]) -> tuple[str, ...]:
        """Describe some streets so that a planner can tell them apart, and give one back as a correction."""
        for street in (one for one in streets[:MOST_CANDIDATES] if one not in self._labels):
            name = ", ".join(filter(None, [street.name, self.localities.describe(street.places)]))
            self._labels[street] = f"{name} near {self._coordinates(street.places[len(street.places) // 2])}"
        return tuple(self._labels[street] for street in streets[:MOST_CANDIDATES])

    def _coordinates(self, place: Place) -> str:
        lon, lat = in_degrees(np.array([place]), self.origin)[0]
        return f"{lat:.5f},{lon:.5f}"

    def _streets_called(self, name: str) -> list[Street]:
        if name not in self._streets:
            self._streets[name] = self._separate(name)
        return self._streets[name]

    def _separate(self, name: str) -> list[Street]:
        """Group the lines and houses of one name into streets that lie apart."""
        ways = [one for one in self._lines[name] if one.is_road] or self._lines[name]
        lines = [in_metres(way.points, self.origin) for way in ways]
        places = in_metres(np.reshape([one.point for one in self._houses[name]], (-1, 2)), self.origin)
        of_line, of_house = np.zeros(len(lines), np.int64), np.zeros(len(places), np.int64)
        if np.hypot(*np.ptp(np.concatenate([*lines, places]), axis=0)) > APART:
            is_stray = np.ones(len(places), bool)
            if lines:
                each = [sampled([line], APART / 5) for line in lines]
                groups = far_apart(samples := np.concatenate(each))
                of_line = groups[np.cumsum([len(one) for one in each]) - 1]
                away, nearest = KDTree(samples).query(places)
                of_house, is_stray = groups[nearest], away > UP_A_DRIVE
            if is_stray.any():
                of_house[is_stray] = len(lines) + far_apart(places[is_stray])
        houses = [
            House((x, y), plain_number(one.number), *one[3:])
            for one, (x, y) in zip(self._houses[name], places.tolist(), strict=True)
        ]
        return [
            Street(
                name,
                [lines[at] for at in np.flatnonzero(of_line == group)],
                [houses[at] for at in np.flatnonzero(of_house == group)],
            )
            for group in np.unique([*of_line, *of_house])
        ]


def _with_the_number(streets: list[Street], address: Address) -> list[Street]:
    """Of several streets, keep those that have the house number, or else numbers on both sides of it."""
    if len(streets) == 1:
        return streets
    value = value_of(address.number)
    spanning = [one for one in streets if value is not None and one.spans(value)]
    return [one for one in streets if one.mapped(address)] or spanning or streets
