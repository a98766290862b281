"""The streets that a scenario names, wherever they come from."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from carptif.formats.street_files import street_format
from carptif.model.errors import InputError
from carptif.model.problem import Problem
from carptif.osm.data import OsmData
from carptif.osm.extract import read_extract
from carptif.osm.matching import with_rules_of
from carptif.scenario import Scenario
from carptif.streets.area import read_area
from carptif.streets.build import build_problem
from carptif.streets.slips import likely_slips

if TYPE_CHECKING:
    from carptif.osm.download import Download

NO_RESTRICTIONS = (
    "A graph holds no turn restrictions, and barriers and truck limits only if osmnx was told to keep their "
    "tags. Give an extract as 'restrictions', or plan from the extract itself."
)


def problem_of(scenario: Scenario, graph: Any = None, downloaded: "Download | None" = None) -> Problem:
    """On the user's `graph` if there is one; else on the scenario's file, or its place, unless that is `downloaded`."""
    warnings = list(likely_slips(scenario))
    area = None if scenario.area is None else read_area(scenario.area, scenario.crs, warnings)
    if graph is not None:
        data = _from_graph(graph, "graph", scenario)
    elif scenario.streets is not None and scenario.place is None:
        data = _from_file(scenario)
    elif scenario.place is not None and scenario.streets is None:
        from carptif.osm.download import download

        data, outline = downloaded or download(scenario.place, scenario.places)
        area = outline if area is None else area
    else:
        raise InputError(
            f"{scenario.name}: give the streets as either a file ('streets') or a name ('place')."
        )
    return build_problem(replace(data, warnings=warnings + data.warnings), scenario, area)


def _from_file(scenario: Scenario) -> OsmData:
    assert scenario.streets is not None
    if street_format(scenario.streets) != "graphml":
        return read_extract(scenario.streets)
    from carptif.osm.user_graph import read_graphml

    return _from_graph(read_graphml(scenario.streets), str(scenario.streets), scenario)


def _from_graph(graph: Any, source: str, scenario: Scenario) -> OsmData:
    from carptif.osm.user_graph import from_graph

    data = from_graph(graph, source)
    if scenario.restrictions is None:
        data.warnings.append(NO_RESTRICTIONS)
        return data
    return with_rules_of(read_extract(scenario.restrictions), data)
