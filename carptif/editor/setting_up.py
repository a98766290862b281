"""Edits of the scenario. Each gives a label and the new values."""

import json
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from carptif.editor.reading import EditedMap
from carptif.editor.requests import Bar, Enclose, Fill, Picked, Place, Remove
from carptif.editor.saving import keep
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres
from carptif.model.problem import Problem
from carptif.osm.data import Way
from carptif.osm.tags import is_named
from carptif.scenario import Scenario
from carptif.streets.turning_places import NodeFinder

SAME_PLACE = 12  # metres

Values = dict[str, Any]
Change = tuple[str, Values]


def without(values: Values, key: str) -> Values:
    return {other: value for other, value in values.items() if other != key}


def fill(values: Values, asked: Fill) -> Change:
    label, text = asked.key.replace("_", " "), asked.text
    if not text:
        return f"Clear {label}", without(values, asked.key)
    others = without(values, "iterations") if asked.key == "time_limit" else values
    value = int(text) if re.fullmatch("[0-9]{1,15}", text) else text
    return f"Set {label} to {text}", others | {asked.key: value}


def place(values: Values, scenario: Scenario, asked: Place) -> Change:
    at = [round(degrees, 6) for degrees in asked.at]
    if asked.kind == "depot":
        return "Place the depot", values | {"depot": at}
    return "Add a facility", values | {"facilities": [*_facilities(scenario), at]}


def toggle_turning_place(values: Values, asked: Place, town: EditedMap, problem: Problem | None) -> Change:
    """Remove the planner's turning place that was clicked, or add one at the nearest node. A file becomes a list."""
    places, (lat, lon) = town.turning_places(values), asked.at
    away = np.hypot(*in_metres(np.reshape(places, (-1, 2)), (lon, lat)).T)
    if len(places) and away.min() <= SAME_PLACE:
        label, _ = "Remove a turning place", places.pop(away.argmin())
    else:
        segments = town.segments(values)
        if (node := NodeFinder(segments).nearest((lon, lat))[0]) is None:
            raise InputError(
                "No open street ends or bends there. Click on the street, where the truck turns."
            )
        if segments.points[node] in places:
            label, places = "Remove a turning place", [one for one in places if one != segments.points[node]]
        elif (
            problem
            and problem.context.reversing
            and all(one.is_at(node) for one in problem.context.reversing.room)
        ):
            raise InputError("The map has room to turn there already. Click the far end of a reverse.")
        else:
            label, places = "Add a turning place", [*places, segments.points[node]]
    others = without(values, "turning_places")
    return label, others | {"turning_places": [[lat, lon] for lon, lat in places]} if places else others


def remove(values: Values, scenario: Scenario, asked: Remove) -> Change:
    kept = [one for position, one in enumerate(_facilities(scenario)) if position != asked.facility]
    return "Remove a facility", values | {"facilities": kept}


def _facilities(scenario: Scenario) -> list[Any]:
    tables = (one.model_dump(mode="json", exclude_defaults=True) for one in scenario.facilities)
    return [table["at"] if len(table) == 1 else table for table in tables]


def enclose(values: Values, asked: Enclose, town: EditedMap, folder: Path) -> Change:
    """A hand crosses its own line, so the outline is made valid."""
    corners = [(round(lon, 6), round(lat, 6)) for lat, lon in asked.outline]
    area = shapely.make_valid(shapely.Polygon(corners if len(corners) > 2 else None), method="structure")
    shapely.prepare(area)
    if not (area.area and any(area.intersects(shapely.LineString(line)) for _, line in town.ways)):
        raise InputError(
            "No street lies in that area. Hold the button down, and draw all the way round the streets."
        )
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(area)}
    text = json.dumps({"type": "FeatureCollection", "features": [feature]})
    return "Draw the area", values | {"area": str(keep(folder, "area.geojson", text.encode()))}


def bar(values: Values, asked: Bar, town: EditedMap, problem: Problem) -> Change:
    """Whole ways, since that is what a scenario can name. Opening one that was closed here only takes that back."""
    scenario = town.scenario(values)
    ways = _ways_of(asked.picked, town, problem, with_obstacles=asked.do == "open")
    if not ways:
        raise InputError(f"Nothing that is picked is a street to {asked.do}. Pick the street itself.")
    every, own = [way for way, _ in town.ways], [one for way in ways for one in way.ids]
    closed, opened = (_but_for(listed, ways, every) for listed in (scenario.closed_ways, scenario.open_ways))
    if asked.do == "close":
        closed += own
    else:
        were_closed = [way for way in ways if any(is_named(way, one) for one in scenario.closed_ways)]
        opened += [one for way in ways if way not in were_closed for one in way.ids]
    names = ", ".join(list(dict.fromkeys(way.tags.get("name", "an unnamed street") for way in ways))[:3])
    ways_named = {"closed_ways": list(dict.fromkeys(closed)), "open_ways": list(dict.fromkeys(opened))}
    return f"{asked.do.capitalize()} {names}", values | ways_named


def _but_for(listed: list[int | str], ways: list[Way], every: list[Way]) -> list[int | str]:
    """A name that covers some of those ways gives way to the ids of its others."""
    kept: list[int | str] = []
    for wanted in listed:
        if any(is_named(way, wanted) for way in ways):
            kept += [one for way in every if is_named(way, wanted) and way not in ways for one in way.ids]
        else:
            kept.append(wanted)
    return kept


def _ways_of(picked: Picked, town: EditedMap, problem: Problem, *, with_obstacles: bool) -> list[Way]:
    tasks = (task for number, task in enumerate(problem.tasks) if number in picked.tasks)
    segments = {frozenset(pair) for task in tasks for pair in pairwise(problem.links[task.link or 0].nodes)}
    entries = [entry for number, entry in enumerate(problem.unserved) if number in picked.unserved]
    things = {f"way/{way}" for entry in entries for way in entry.ways}
    things |= {entry.obstacle for entry in entries if with_obstacles}

    def is_meant(way: Way) -> bool:
        names = [*(f"way/{one}" for one in way.ids), *(f"node/{one}" for one in way.nodes)]
        return not (things.isdisjoint(names) and segments.isdisjoint(map(frozenset, pairwise(way.nodes))))

    return [way for number, (way, _) in enumerate(town.ways) if number in picked.ways or is_meant(way)]
