"""A draft's map and problem. The map is read once, since every edit of the scenario needs it again."""

import hashlib
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import shapely

from carptif.addresses.book import AddressBook
from carptif.customers.reader import CustomerFile, read_customers
from carptif.formats.toml_file import validate
from carptif.inputs import read_streets
from carptif.model.customer import Point
from carptif.model.errors import InputError
from carptif.model.problem import Problem
from carptif.osm.addresses import address_book
from carptif.osm.data import Streets, Way
from carptif.osm.extract import is_regional
from carptif.osm.fleet import FleetRoads
from carptif.scenario import SPEEDS, Scenario, Solver
from carptif.streets.named_ways import with_ways_found
from carptif.streets.segments import Segments
from carptif.streets.sources import box_for, streets_of
from carptif.streets.turning_places import places_in

WHERE = "The form"  # what messages call the scenario
NOWHERE = (0, 0)


def scenario_of(values: dict[str, Any]) -> Scenario:
    """Checked as a file would be, but it need not have a depot yet."""
    is_unplaced = "depot" not in values and "trucks" not in values
    return validate(Scenario, values | ({"depot": NOWHERE} if is_unplaced else {}), WHERE)


def of_the_problem(values: dict[str, Any]) -> dict[str, Any]:
    """Without those that only the solver reads."""
    return {key: value for key, value in values.items() if key not in Solver.model_fields}


def _sites_of(scenario: Scenario) -> list[tuple[float, float]]:
    return [one for one in scenario.places if one != NOWHERE]


class EditedMap:
    """The streets that a scenario names."""

    def __init__(self, values: dict[str, Any]) -> None:
        scenario = scenario_of(values)
        self.streets: Streets = streets_of(scenario, _sites_of(scenario))
        if not self.ways:
            raise InputError(f"{self.streets.data.source}: it has no street. Give an extract of your town.")

    def suits(self, values: dict[str, Any]) -> bool:
        """A cut from a region must be the one that `carptif plan` would make, or their links would differ."""
        scenario = scenario_of(values)
        is_cut = scenario.streets is not None and scenario.streets.exists() and is_regional(scenario.streets)
        return not is_cut or self.streets.data.cut_to == box_for(scenario, _sites_of(scenario))

    @cached_property
    def ways(self) -> list[tuple[Way, list[Point]]]:
        """All that a truck might drive on, each with its line."""
        data = self.streets.data
        roads = (way for way in data.ways if way.tags["highway"].removesuffix("_link") in SPEEDS)
        lines = ((way, [data.points[node] for node in way.nodes if node in data.points]) for way in roads)
        return [(way, line) for way, line in lines if len(line) > 1]

    def problem(self, values: dict[str, Any], folder: Path) -> Problem:
        """Its plans name their files as seen from `folder`."""
        if scenario_of(values).depot == NOWHERE:
            raise InputError("There is no depot. Press Place the depot, and click where the trucks start.")
        return read_streets(values, WHERE, loaded=self.streets, folder=folder)

    def customers(self, values: dict[str, Any]) -> CustomerFile | None:
        scenario = scenario_of(values)
        if scenario.customers is None:
            return None
        return read_customers(scenario.customers, scenario, self._box, lambda: self._book)

    def turning_places(self, values: dict[str, Any]) -> list[Point]:
        return places_in(scenario_of(values), self._box, [])

    def segments(self, values: dict[str, Any]) -> Segments:
        return Segments(replace(self.streets.data, warnings=[]), FleetRoads(self.scenario(values)))

    def scenario(self, values: dict[str, Any]) -> Scenario:
        """Make the scenario, with its ways as the map names them."""
        return with_ways_found(scenario_of(values), self.streets.data, [])

    @cached_property
    def _book(self) -> AddressBook:
        return address_book(self.streets.data)

    @cached_property
    def _box(self) -> shapely.Geometry:
        return shapely.multipoints([point for _, line in self.ways for point in line]).envelope


def digest_of(problem: Problem) -> str:
    """The same only if tasks and links have the same numbers."""
    places = [(task.link, task.direction, problem.links[task.link or 0].nodes) for task in problem.tasks]
    return hashlib.sha256(repr(places).encode()).hexdigest()[:16]
