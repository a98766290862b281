"""The lines that the page draws, which scene.js reads. Each kind is a table of columns."""

from typing import Any

import shapely

from carptif.current.reader import ACCOUNT
from carptif.editor.reading import EditedMap
from carptif.model.problem import Problem
from carptif.osm.tags import MAIN, is_named
from carptif.report.grid import Grid
from carptif.scenario import Scenario
from carptif.streets.area import read_area

MOST_SHOWN = 12_000  # passes; with more, the page asks for one day or area at a time
GRID = Grid()


def scene_of(values: dict[str, Any], town: EditedMap, problem: Problem | None) -> dict[str, Any]:
    """Before there is a problem, it has the customers in place of the tasks."""
    scenario = town.scenario(values)
    area = read_area(scenario.area, scenario.crs, []) if scenario.area else town.streets.outline
    rings = shapely.get_rings(shapely.get_parts(area)) if area else []
    return {
        "unit": GRID.unit,
        "mostShown": MOST_SHOWN,
        "ways": _ways(town, scenario),
        "area": GRID.lines([ring.coords for ring in rings]),
        "turningPlaces": GRID.lines([[point] for point in town.turning_places(values)]),
        **(_work(problem) if problem else _customers(town, values)),
    }


def _ways(town: EditedMap, scenario: Scenario) -> dict[str, Any]:
    ways = [way for way, _ in town.ways]
    return {
        "line": GRID.lines([line for _, line in town.ways]),
        "street": [way.tags.get("name") or way.tags.get("ref", "") for way in ways],
        "isMain": [way.tags["highway"] in MAIN for way in ways],
        "isClosed": [any(is_named(way, one) for one in scenario.closed_ways) for way in ways],
    }


def _work(problem: Problem) -> dict[str, Any]:
    tasks = [(task, problem.links[task.link or 0]) for task in problem.tasks]
    unserved = {number: entry for number, entry in enumerate(problem.unserved) if entry.points}
    return {
        "tasks": {
            "line": GRID.lines(
                [link.points[:: -1 if task.direction == "backward" else 1] for task, link in tasks]
            ),
            "street": [link.street for _, link in tasks],
            "side": [task.side for task, _ in tasks],
            "kg": [round(task.demand) for task, _ in tasks],
        },
        "unserved": {
            "line": GRID.lines([entry.points for entry in unserved.values()]),
            "number": list(unserved),
            "street": [entry.street for entry in unserved.values()],
            "reason": [entry.reason for entry in unserved.values()],
        },
        "warnings": problem.context.warnings,
        # That of the file that was opened is said once, since the rounds in hand are the page's own.
        "assumptions": {key: text for key, text in problem.context.assumptions.items() if key != ACCOUNT},
    }


def _customers(town: EditedMap, values: dict[str, Any]) -> dict[str, Any]:
    warnings = town.streets.data.warnings
    if (file := town.customers(values)) is None:
        return {"warnings": warnings}
    points = GRID.lines([[one.point for one in file.customers if one.point]])
    return {"customers": points, "warnings": warnings + file.warnings, "assumptions": file.assumptions}
