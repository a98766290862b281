"""The streets that a scenario names, wherever they come from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from carptif.formats.street_files import street_format
from carptif.model.errors import InputError
from carptif.model.problem import Problem
from carptif.osm.data import OsmData, Streets
from carptif.osm.extract import read_extract
from carptif.osm.hours import Shifts
from carptif.osm.matching import with_rules_of
from carptif.osm.region import Box, box_round
from carptif.scenario import Scenario, Solver
from carptif.scenario.paths import paths_in
from carptif.storage.cache import cached
from carptif.streets.area import read_area
from carptif.streets.build import build_problem
from carptif.streets.slips import likely_slips

NO_RESTRICTIONS = (
    "A graph holds no turn restrictions, and barriers and truck limits only if osmnx was told to keep their "
    "tags. Give an extract as 'restrictions', or plan from the extract itself."
)


def problem_of(scenario: Scenario, graph: Any = None, loaded: Streets | None = None) -> Problem:
    """On the user's `graph` if there is one, and else on the scenario's streets, which may be `loaded` already."""
    warnings = list(likely_slips(scenario))
    area = None if scenario.area is None else read_area(scenario.area, scenario.crs, warnings)
    if graph is not None:
        loaded = Streets(_from_graph(graph, "graph", scenario, box_for(scenario, scenario.places)))

    def build() -> Problem:
        data, outline = loaded or streets_of(scenario, scenario.places)
        return build_problem(
            replace(data, warnings=warnings + data.warnings), scenario, outline if area is None else area
        )

    # A problem that needs only the map is kept too. A council's own files never go into the cache.
    values = scenario.model_dump(mode="json", exclude_none=True, exclude={*Solver.model_fields, "current"})
    if loaded or scenario.streets is None or paths_in(values).keys() - {"streets", "area"}:
        return build()
    today = Shifts(scenario).origin  # conditions on the map are held against the year that begins then
    options = values | {"streets": scenario.streets.name}, area and area.wkb, warnings, today
    return cached(scenario.streets, options, build)


def streets_of(scenario: Scenario, sites: Sequence[tuple[float, float]]) -> Streets:
    """Those of its file or its place. A download, or a cut from a region, reaches out to the `sites`."""
    if scenario.streets is not None and scenario.place is None:
        return Streets(_from_file(scenario, box_for(scenario, sites)))
    if scenario.place is None or scenario.streets is not None:
        raise InputError(
            f"{scenario.name}: give the streets as either a file ('streets') or a name ('place')."
        )
    from carptif.osm.download import download

    return download(scenario.place, sites)


def box_for(scenario: Scenario, sites: Sequence[tuple[float, float]]) -> Box | None:
    """What a regional extract would be cut to."""
    return None if scenario.area is None else box_round(read_area(scenario.area, scenario.crs, []), sites)


def _from_file(scenario: Scenario, box: Box | None) -> OsmData:
    assert scenario.streets is not None
    if street_format(scenario.streets) != "graphml":
        return read_extract(scenario.streets, box)
    from carptif.osm.user_graph import read_graphml

    return _from_graph(read_graphml(scenario.streets), str(scenario.streets), scenario, box)


def _from_graph(graph: Any, source: str, scenario: Scenario, box: Box | None) -> OsmData:
    from carptif.osm.user_graph import from_graph

    data = from_graph(graph, source)
    if scenario.restrictions is None:
        data.warnings.append(NO_RESTRICTIONS)
        return data
    return with_rules_of(read_extract(scenario.restrictions, box), data)
