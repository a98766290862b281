"""The ways that a scenario names, such as its `open_ways`, however it spells them."""

from functools import cached_property
from typing import Any

import numpy as np

from carptif.addresses.localities import APART, Localities, Places, far_apart
from carptif.addresses.names import StreetNames
from carptif.addresses.parse import AddressReader
from carptif.addresses.street import sampled
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres
from carptif.osm.addresses import localities_of, points_of
from carptif.osm.data import OsmData, Way
from carptif.osm.tags import is_named
from carptif.scenario import Scenario

Ways = list[int | str]


def with_ways_found(scenario: Scenario, data: OsmData, warnings: list[str]) -> Scenario:
    """Put the map's own names, or ways' ids, in place of those that the scenario gives."""
    finder, changed = _Finder(data, warnings), dict[str, Any]()
    for key in "open_ways", "closed_ways":
        changed[key] = finder.all_of(key, getattr(scenario, key))
    for key in "avoid", "visits":
        if rules := getattr(scenario, key):
            changed[key] = [
                one.model_copy(update={"ways": finder.all_of(key, one.ways)}) if one.ways else one
                for one in rules
            ]
    return scenario.model_copy(update=changed)


class _Finder:
    def __init__(self, data: OsmData, warnings: list[str]) -> None:
        self.data, self.warnings = data, warnings

    def all_of(self, key: str, listed: Ways) -> Ways:
        return [found for wanted in listed for found in self._find(key, wanted)]

    def _find(self, key: str, wanted: int | str) -> Ways:
        exact = [way for way in self.data.ways if is_named(way, wanted)]
        if wanted == "" or (exact and str(wanted).lstrip("-").isdecimal()):
            return [wanted]
        if exact:
            self._warn_of_namesakes(key, wanted, self._apart(exact))
            return [wanted]
        address = AddressReader(self._names, is_place=self._localities.is_place, guess=True).read(str(wanted))
        start = f"{self.data.source}: {key} lists {wanted!r}"
        if len(address.streets) != 1 or address.doubt or address.number or address.unit or address.names:
            near = address.streets or self._names.alike(address.street)
            remedy = f"did you mean {' or '.join(map(repr, near))}?" if near else ""
            raise InputError(
                f"{start}, which is no way here; {remedy or 'give an OSM way id or the name of a street.'}"
            )
        ways = [
            way
            for way in self.data.ways
            if self._names.street_of(way.tags.get("name", "")) in address.streets
        ]
        streets = self._apart(ways)
        if not (address.places or address.postcode):
            self._warn_of_namesakes(key, wanted, streets)
            return list(dict.fromkeys(way.tags["name"] for way in ways))
        places = {(wanted, number): self._places(own) for number, own in streets.items()}
        chosen, *others = self._localities.choose(address, places)
        if others or self._localities.verdict(address, chosen, places[chosen]) not in ("", "agrees"):
            raise InputError(
                f"{start}, but the map does not show which {address.streets[0]} that is. Give the ids of its ways, "
                f"or the name alone for all of these: {self._in_words(streets)}."
            )
        return [one for way in streets[chosen[1]] for one in way.ids or [way.tags["name"]]]

    def _warn_of_namesakes(self, key: str, wanted: int | str, streets: dict[int, list[Way]]) -> None:
        if len(streets) > 1:
            self.warnings.append(
                f"{key} lists {wanted!r}, and holds for all {len(streets)} streets of that name: "
                f"{self._in_words(streets)}. For one of them, add its place or postcode, or give its ids."
            )

    def _in_words(self, streets: dict[int, list[Way]]) -> str:
        def one(ways: list[Way]) -> str:
            place = self._localities.describe(self._places(ways))
            return f"way {', '.join(str(number) for way in ways[:4] for number in way.ids)}" + (
                f" in {place}" if place else ""
            )

        return "; ".join(map(one, list(streets.values())[:5]))

    def _apart(self, ways: list[Way]) -> dict[int, list[Way]]:
        """Group ways into streets that lie apart."""
        drawn = [way for way in ways if len(points_of(way, self.data)) > 1]
        each, streets = [self._places([way]) for way in drawn], dict[int, list[Way]]()
        groups = far_apart(np.concatenate(each))[np.cumsum([len(one) for one in each]) - 1] if each else []
        for way, group in zip(drawn, groups, strict=True):
            streets.setdefault(int(group), []).append(way)
        return streets

    def _places(self, ways: list[Way]) -> Places:
        return sampled([in_metres(points_of(way, self.data), self._origin) for way in ways], APART / 5)

    @cached_property
    def _origin(self) -> tuple[float, float]:
        return next(iter(self.data.points.values()), (0, 0))

    @cached_property
    def _names(self) -> StreetNames:
        drawn = (way for way in self.data.ways if len(points_of(way, self.data)) > 1)
        return StreetNames(way.tags.get("name", "") for way in drawn)

    @cached_property
    def _localities(self) -> Localities:
        return Localities(localities_of(self.data), self._origin)
