"""Any file of current rounds, told apart by its content."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from carptif.current.addresses import addresses_of
from carptif.current.columns import columns_in, rows_in
from carptif.current.from_plan import rounds_in_plan
from carptif.current.from_polygons import rounds_in_polygons
from carptif.current.from_table import rounds_in_table
from carptif.customers.columns import GEOMETRY
from carptif.customers.tables import table_of_features
from carptif.formats.archives import unpacked
from carptif.formats.gis_files import SUFFIXES, read_features, text_format
from carptif.formats.plan_json import is_plan_file, read_plan
from carptif.formats.spreadsheets import read_spreadsheets
from carptif.model.current import Current
from carptif.model.errors import InputError
from carptif.model.plan import Plan
from carptif.model.problem import Problem, with_context
from carptif.streets.area import in_degrees_of

WANTED = (
    "a column round, and one of id or street; name others with current_columns = {round = '...', id = '...'}"
)
LEAST_MATCHED = 0.02  # of the tasks; with fewer, they are some other place's rounds
MOST_SAID = 3  # of what did not match, in a warning


def with_current(problem: Problem, given: Path | Plan) -> Problem:
    """The problem with those rounds matched to its tasks, and with warnings about what did not match."""
    if not (problem.context.geographic and problem.tasks):
        raise InputError(
            f"{problem.name}: current rounds need streets to service on a map. Plan without them."
        )
    warnings: list[str] = []
    current = (
        rounds_in_plan(problem, given, given.name)
        if isinstance(given, Plan)
        else _read(problem, given, warnings)
    )
    current = replace(
        current, path=given if isinstance(given, Path) else None, addresses=addresses_of(problem)
    )
    called = {call.task for one in current.rounds for call in one.calls}
    if len(called) <= LEAST_MATCHED * len(problem.tasks):
        first = f" {current.unmatched[0]}" if current.unmatched else ""
        raise InputError(
            f"{given if isinstance(given, Path) else given.name}: only {len(called):,} of the {len(problem.tasks):,} "
            f"passes are in its rounds.{first} Check that it is for this town, and has the same ids or street names."
        )
    warnings += _about(problem, current, called)
    return with_context(problem, current=current, warnings=(*problem.context.warnings, *warnings))


def _read(problem: Problem, path: Path, warnings: list[str]) -> Current:
    scenario = problem.context.scenario
    mapped = scenario.get("current_columns", {})
    if is_plan_file(path):
        return rounds_in_plan(problem, read_plan(path), f"{path.parent.name}/{path.name}")
    with unpacked(path, warnings) as file:
        if text_format(file) or file.suffix.lower() in SUFFIXES:
            features = in_degrees_of(read_features(file, "territories"), scenario.get("crs"), path)
            return _in_features(problem, path, features, mapped)
        tables, passed_over = read_spreadsheets(
            file, lambda names: _rank(names, mapped), WANTED, scenario.get("encoding")
        )
    warnings += [f"{path.name}: not read: {one}." for one in passed_over]
    return rounds_in_table(problem, list(rows_in(path, tables, mapped)), path.name)


def _rank(names: list[str], mapped: Mapping[str, str]) -> int:
    found = columns_in(names, mapped)
    return len(found) * ("round" in found and bool(found.keys() & {"id", "street", "lat"}))


def _in_features(problem: Problem, path: Path, features: Any, mapped: Mapping[str, str]) -> Current:
    table = table_of_features(features)
    if "round" not in columns_in(table.columns, mapped):
        raise InputError(
            f"{path}: nothing says which round each feature is. It has: {', '.join(table.columns[:-2])[:200]}. "
            "Call that column round, or set current_columns = {round = '...'}."
        )
    rows = list(rows_in(path, [table], {**mapped, "lat": GEOMETRY["lat"], "lon": GEOMETRY["lon"]}))
    if features.geom_type.isin(["Polygon", "MultiPolygon"]).any():
        return rounds_in_polygons(
            problem, rows, list(features.make_valid().fillna(shapely.Polygon())), path.name
        )
    return rounds_in_table(problem, rows, path.name)


def _about(problem: Problem, current: Current, called: set[int]) -> list[str]:
    said, unmatched, source = [], current.unmatched, current.source
    if unmatched:
        more = f" The report lists {len(unmatched) - MOST_SAID:,} more." * (len(unmatched) > MOST_SAID)
        said.append(f"Not all of {source} was matched. {' '.join(unmatched[:MOST_SAID])}{more}")
    if new := [task.demand for number, task in enumerate(problem.tasks) if number not in called]:
        said.append(
            f"Passes that are in no round of {source}, and are planned as new: {len(new):,}, with {sum(new):,.0f} kg."
        )
    if problem.week is None and len({one.day_name for one in current.rounds}) > 1:
        said.append(f"{source} has days, but this plan is for one, so each round takes a truck. Give --days.")
    if problem.week and (dayless := [one.name for one in current.rounds if one.day is None and one.calls]):
        said.append(
            f"Rounds of {source} that have none of the week's days are given one: {', '.join(dayless[:20])}."
        )
    return said
