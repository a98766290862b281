"""Finding a house number on one street."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from carptif.addresses.localities import Places, key_of_place
from carptif.addresses.numbers import members_of, plain_number, value_of
from carptif.addresses.parse import Address
from carptif.addresses.tokens import district_of
from carptif.addresses.vocabulary import fold

STEP = 10  # metres between the points that stand for a street
KERB = 6  # metres from the middle of the road
A_NUMBER = 8  # metres along a street, usually
BUILT_UP = 35  # metres from a mapped house; a number that is not mapped is taken to lie farther off
NEXT_DOOR = 60  # metres
OFF_THE_STREET = 50  # metres
OTHER_SIDE = 6  # numbers; a house across the road tells as much as one that is so much farther in number

Place = tuple[float, float]


class House(NamedTuple):
    """An address that the map has, at a place in metres."""

    place: Place
    number: str
    postcode: str = ""
    city: str = ""
    name: str = ""
    is_building: bool = False


class Street:
    """One street's `lines` in metres, and the `houses` that the map has on it. It may lack either."""

    def __init__(self, name: str, lines: Sequence[Places], houses: Sequence[House]) -> None:
        self.name, self.lines, self.houses = name, lines, houses
        self._parts: dict[tuple[str, tuple[str, ...]], Street] = {}
        self._onward: dict[int, Places] = {}

    @cached_property
    def places(self) -> Places:
        """Some points all over it."""
        own = np.reshape([house.place for house in self.houses], (-1, 2))
        return np.concatenate([*self.lines, own[:: 1 + len(own) // 50]])

    def part_for(self, address: Address) -> "Street":
        """Leave out the houses of another place. A street may run through two, with its numbers starting anew."""
        if len(self._localities) < 2:
            return self
        key = district_of(address.postcode), tuple(map(key_of_place, address.places))
        if key not in self._parts:
            houses = self.houses
            for at, wanted in enumerate([key[:1], key[1]]):
                if any(one[at] and one[at] in wanted for one in self._localities):
                    houses = [one for one in houses if _locality_of(one)[at] in ("", *wanted)]
            self._parts[key] = Street(self.name, self.lines, houses)
        return self._parts[key]

    def mapped(self, address: Address) -> list[House]:
        """Find the houses that have its number, or with no number its name. Buildings come first."""
        if address.number:
            keys = address.number, *members_of(address.number)
        else:
            keys = *(fold(name) for name in address.names), plain_number(address.unit)
        return next((self._by_number[key] for key in keys if key in self._by_number), [])

    def spans(self, value: int) -> bool:
        """Whether it has numbers on both sides of that one."""
        return bool(self._by_value) and min(self._by_value) <= value <= max(self._by_value)

    def gap_to(self, value: int) -> int:
        """Count the numbers from that one to the nearest that is mapped."""
        sides = ((values, bisect_left(values, value)) for values in self._sides.values())
        return min(abs(one - value) for values, at in sides for one in values[max(at - 1, 0) : at + 1])

    @cached_property
    def extent(self) -> float:
        return float(np.hypot(*np.ptp(self.places, axis=0)))

    def near_neighbours(self, value: int) -> Place | None:
        """Estimate where a number lies from those that are mapped; None if none is."""
        if value in self._by_value or not self._by_value:
            return self._by_value.get(value)
        options = []
        for parity, values in self._sides.items():
            at, handicap = bisect_left(values, value), OTHER_SIDE * (parity != value % 2)
            below, above = values[max(at - 1, 0)], values[min(at, len(values) - 1)]
            gap = min(abs(value - below), abs(value - above))
            options.append(((gap if below < above else 2 * gap + 2) + handicap, below, above))
        _, below, above = min(options)
        first, last = (np.array(self._by_value[one]) for one in (below, above))
        if below == above:
            return self._beyond(below, abs(value - below))
        return self._on_the_street(first + (last - first) * (value - below) / (above - below), first, last)

    def spread(self, count: int, is_left: Sequence[bool]) -> Places:
        """Space so many homes evenly along it, each on its side of the road."""
        if not self.lines:
            return self.places[np.arange(count) * len(self.places) // count]
        starts, steps = self._steps
        along = np.cumsum(lengths := np.maximum(np.hypot(*steps.T), 1e-9))
        wanted = (np.arange(count) + 0.5) / count * along[-1]
        at = np.searchsorted(along, wanted)
        ahead = steps[at] / lengths[at, None]
        aside = np.where(is_left, KERB, -KERB)[:, None] * ahead[:, ::-1] * (-1, 1)
        return starts[at] + steps[at] - ahead * (along[at] - wanted)[:, None] + aside

    def _beyond(self, last: int, numbers: int) -> Place:
        """Go on from the `last` mapped house, along the part of the street that has none."""
        if last not in self._onward:
            self._onward[last] = self._free_beyond(last)
        free, place = self._onward[last], self._by_value[last]
        if len(free) and numbers > 2:
            away = np.hypot(*(free - place).T)
            if away.min() < A_NUMBER * numbers + 2 * BUILT_UP:
                place = free[np.abs(away - A_NUMBER * numbers).argmin()]
        return place[0], place[1]

    def _free_beyond(self, last: int) -> Places:
        """Find the free points next to the `last` house, in the direction in which the numbers run."""
        values = sorted(self._by_value, key=lambda value: abs(value - last))
        houses, (free, nearest) = np.array([self._by_value[value] for value in values]), self._free
        free = free[np.hypot(*(nearest - houses[0]).T) <= NEXT_DOOR]  # the others lie beyond other houses
        before = houses[np.hypot(*(houses - houses[0]).T) > NEXT_DOOR]
        return free[(free - houses[0]) @ (houses[0] - before[0]) > 0] if len(before) else free

    def _on_the_street(self, place: Places, *neighbours: Places) -> Place:
        """A straight line between two houses cuts the corner of a street that bends."""
        if self.lines and np.hypot(*(neighbours[0] - neighbours[1])) > OFF_THE_STREET:
            own, *others = (np.hypot(*(self._samples - one).T) for one in (place, *neighbours))
            if own.min() > max(OFF_THE_STREET, *(one.min() for one in others)):
                nearest = self._samples[own.argmin()]
                place = nearest + (place - nearest) * KERB / own.min()
        return place[0], place[1]

    @cached_property
    def _localities(self) -> set[tuple[str, str]]:
        return set(map(_locality_of, self.houses))

    @cached_property
    def _by_number(self) -> dict[str, list[House]]:
        """A number that has a house of its own goes before one in a range."""
        own, in_ranges = defaultdict[str, list[House]](list), defaultdict[str, list[House]](list)
        for house in sorted(self.houses, key=lambda house: not house.is_building):
            for key in filter(None, (house.number, fold(house.name))):
                own[key].append(house)
            for member in members_of(house.number):
                in_ranges[member].append(house)
        return dict(in_ranges) | dict(own)

    @cached_property
    def _by_value(self) -> dict[int, Place]:
        numbers = sorted(self._by_number, key=len, reverse=True)  # so that 12 wins over 12a
        return {
            value: self._by_number[one][0].place for one in numbers if (value := value_of(one)) is not None
        }

    @cached_property
    def _sides(self) -> dict[int, list[int]]:
        sides = {parity: sorted(one for one in self._by_value if one % 2 == parity) for parity in (0, 1)}
        return {parity: values for parity, values in sides.items() if values}

    @cached_property
    def _steps(self) -> tuple[Places, Places]:
        """The start of each straight piece, and the way to its end; in order along the street."""
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(self.lines))))
        lines = [shapely.get_coordinates(one) for one in merged] or self.lines
        return np.concatenate([one[:-1] for one in lines]), np.concatenate(
            [np.diff(one, axis=0) for one in lines]
        )

    @cached_property
    def _samples(self) -> Places:
        return sampled(self.lines, STEP)

    @cached_property
    def _free(self) -> tuple[Places, Places]:
        """The points of the street that have no mapped house beside them, and the house that is nearest to each."""
        houses = np.array([house.place for house in self.houses])
        away, nearest = KDTree(houses).query(self._samples)
        return self._samples[away > BUILT_UP], houses[nearest[away > BUILT_UP]]


def sampled(lines: Iterable[Places], step: float) -> Places:
    """Get points along some lines, at most `step` apart."""
    found = []
    for line in lines:
        along = np.cumsum([0, *np.hypot(*np.diff(line, axis=0).T)])
        wanted = np.linspace(0, along[-1], 2 + int(along[-1] / step))
        found.append(np.column_stack([np.interp(wanted, along, axis) for axis in line.T]))
    return np.concatenate(found) if found else np.zeros((0, 2))


def _locality_of(house: House) -> tuple[str, str]:
    return district_of(house.postcode), key_of_place(house.city)
