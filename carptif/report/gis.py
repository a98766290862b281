"""The routes for a GIS: GeoJSON (RFC 7946) and a GeoPackage, both in longitude and latitude."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from carptif.formats.json_out import json_text
from carptif.model.context import Point
from carptif.model.geometry import corners_of
from carptif.model.plan import Plan
from carptif.report.csv_files import TOWN_COLUMNS, about_round, round_columns, step_rows
from carptif.report.projection import ATTRIBUTION
from carptif.report.rounds import Round
from carptif.report.week import Zone
from carptif.report.wording import Wording


def geojson_text(plan: Plan) -> str:
    """A line for each step driven, and a point for each unload, break and wait."""
    places = {step.end: step.points[-1] for route in plan.routes for step in route.steps if step.points}
    places |= {site.node: site.point for site in plan.context.sites}
    features = [
        {"type": "Feature", "properties": row, "geometry": _geometry(step.points or (places[step.end],))}
        for step, row in step_rows(plan)
    ]
    return json_text({"type": "FeatureCollection", "attribution": ATTRIBUTION, "features": features})


def write_geopackage(plan: Plan, rounds: list[Round], zones: list[Zone], path: Path) -> None:
    from geopandas import GeoDataFrame
    from pyogrio.errors import DataLayerError, DataSourceError

    named, trucks = round_columns(plan), Wording(plan).trucks
    drawn = [(step.points, row) for step, row in step_rows(plan) if step.points]
    steps = [
        (*map(row.get, TOWN_COLUMNS + named), shape)
        for (_, row), shape in zip(drawn, _shapes([points for points, _ in drawn]), strict=True)
    ]
    sites = [(site.kind, site.name, site.node, _shape((site.point,))) for site in plan.context.sites]
    unserved = [
        (
            entry.street,
            entry.reason,
            entry.demand,
            " ".join(customer.label for customer in entry.customers),
            entry.cause,
            _shape(entry.points),
        )
        for entry in plan.unserved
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
    layers: dict[str, tuple[list[str], list[Any]]] = {
        "steps": (TOWN_COLUMNS + named, steps),
        "sites": (["kind", "name", "node"], sites),
        "unserved": (["street", "reason", "kg", "rows", "cause"], unserved),
        "territories": (["truck", "colour", "hours", "kg", *named], territories),
    }
    if zones:
        layers["zones"] = (
            ["day", "colour", "trucks", "hours", "kg"],
            [_zone_row(one) for one in zones if one.area],
        )
    try:
        for name, (columns, rows) in layers.items():
            layer = GeoDataFrame(rows, columns=[*columns, "geometry"], geometry="geometry", crs=4326)
            layer.to_file(path, layer=name, driver="GPKG")
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error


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


def _shapes(lines: list[tuple[Point, ...]]) -> list[shapely.Geometry | None]:
    """Many are far quicker to make together."""
    corners, numbers = corners_of([points for points in lines if len(points) > 1])
    made = iter(np.asarray(shapely.linestrings(corners, indices=numbers)) if len(numbers) else ())
    return [next(made) if len(points) > 1 else _shape(points) for points in lines]


def _shape(points: tuple[Point, ...]) -> shapely.Geometry | None:
    return shapely.linestrings(points) if len(points) > 1 else shapely.points(points[0]) if points else None
