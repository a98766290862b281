"""The routes for a GIS: GeoJSON (RFC 7946) and a GeoPackage, both in longitude and latitude."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from carptif.formats.attribution import NOTICE
from carptif.formats.json_out import json_text
from carptif.formats.printable import printable
from carptif.model.customer import Point
from carptif.model.geometry import corners_of
from carptif.model.plan import Plan
from carptif.report.csv_files import TOWN_COLUMNS, about_round, round_columns, step_rows
from carptif.report.reversing import (
    Stand,
    households_of,
    reversal_rows,
    reverse_columns,
    stand_row,
    stands_of,
    streets_of,
)
from carptif.report.rounds import Round
from carptif.report.week import Zone
from carptif.report.wording import Wording


def geojson_text(plan: Plan) -> str:
    """A line for each step driven, and a point for each unload, break and wait."""
    places = {step.end: step.points[-1] for route in plan.routes for step in route.steps if step.points}
    places |= {site.node: site.point for site in plan.context.sites}
    features = [
        {
            "type": "Feature",
            "properties": {key: printable(value) for key, value in row.items()},
            "geometry": _geometry(step.points or (places[step.end],)),
        }
        for step, row in step_rows(plan)
    ]
    return json_text({"type": "FeatureCollection", "attribution": NOTICE, "features": features})


def write_geopackage(plan: Plan, rounds: list[Round], zones: list[Zone], path: Path) -> None:
    from geopandas import GeoDataFrame
    from pyogrio.errors import DataLayerError, DataSourceError

    named, trucks = round_columns(plan), Wording(plan).trucks
    drawn = [(step.points, row) for step, row in step_rows(plan) if step.points]
    steps = [
        (*map(row.get, TOWN_COLUMNS + named), shape)
        for (_, row), shape in zip(drawn, _lines([points for points, _ in drawn]), strict=True)
    ]
    sites = [(site.kind, site.name, site.node, shapely.Point(site.point)) for site in plan.context.sites]
    unserved = [
        (
            entry.street,
            entry.reason,
            entry.demand,
            " ".join(customer.label for customer in entry.customers),
            entry.cause,
            _middle(entry.points),
        )
        for entry in plan.unserved
    ]
    unserved_streets = [
        (entry.street, entry.reason, entry.cause, shapely.LineString(entry.points))
        for entry in plan.unserved
        if len(entry.points) > 1
    ]
    territories = [
        (
            trucks[one.number - 1],
            one.colour,
            round(one.route.cost / 3600, 2),
            one.route.demand,
            *map(about_round(plan, one.route).get, named),
            _areas(one.territory),
        )
        for one in rounds
        if one.territory is not None
    ]
    # Many programs take only one type of geometry in a layer.
    layers: dict[str, tuple[str, list[str], list[Any]]] = {
        "steps": ("LineString", TOWN_COLUMNS + named, steps),
        "sites": ("Point", ["kind", "name", "node"], sites),
        "unserved": ("Point", ["street", "reason", "kg", "rows", "cause"], unserved),
        "territories": ("MultiPolygon", ["truck", "colour", "hours", "kg", *named], territories),
        "unserved_streets": ("LineString", ["street", "reason", "cause"], unserved_streets),
    }
    if zones:
        days = [_zone_row(one) for one in zones if one.area]
        layers["zones"] = ("MultiPolygon", ["day", "colour", "trucks", "hours", "kg"], days)
    if rows := list(reversal_rows(plan)):
        columns = reverse_columns(plan)
        reverses = [(*map(row.get, columns), shapely.LineString(one.points)) for one, row in rows]
        layers["reversing"] = ("LineString", columns, reverses)
    if stands := stands_of(plan):
        points = [_stand_row(one, Wording(plan)) for one in stands]
        layers["collection_points"] = ("Point", ["point", "street", "round", "for", "households"], points)
    try:
        for name, (geometry, columns, rows) in layers.items():
            cells = [tuple(map(printable, row)) for row in rows]
            GeoDataFrame(cells, columns=[*columns, "geometry"], geometry="geometry", crs=4326).to_file(
                path,
                layer=name,
                driver="GPKG",
                engine="pyogrio",
                geometry_type=geometry,
                layer_metadata={"DESCRIPTION": NOTICE},
                dataset_metadata={"COPYRIGHT": NOTICE},
            )
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error


def _stand_row(stand: Stand, wording: Wording) -> tuple[Any, ...]:
    row, point = stand_row(stand, wording), stand.point
    own = streets_of(point), households_of(point), shapely.Point(point.point)
    return stand.number, row["point_street"], row["round"], *own


def _zone_row(zone: Zone) -> tuple[Any, ...]:
    hours, kg = sum(route.cost for route in zone.routes) / 3600, sum(route.demand for route in zone.routes)
    return zone.name, zone.colour, len(zone.routes), round(hours, 2), kg, _areas(zone.area)


def _geometry(points: tuple[Point, ...]) -> dict[str, Any]:
    return (
        {"type": "LineString", "coordinates": points}
        if len(points) > 1
        else {"type": "Point", "coordinates": points[0]}
    )


def _areas(territory: shapely.Geometry) -> shapely.Geometry:
    """One type for the whole layer, which some GIS programs need."""
    return shapely.multipolygons(shapely.get_parts(territory))


def _lines(lines: list[tuple[Point, ...]]) -> list[shapely.Geometry]:
    """Many are far quicker to make together. A stop at a point is a line of no length."""
    corners, numbers = corners_of([points if len(points) > 1 else points * 2 for points in lines])
    return list(np.asarray(shapely.linestrings(corners, indices=numbers))) if lines else []


def _middle(points: tuple[Point, ...]) -> shapely.Geometry | None:
    if len(points) > 1:
        return shapely.LineString(points).interpolate(0.5, normalized=True)
    return shapely.Point(points[0]) if points else None
