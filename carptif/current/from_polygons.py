"""Rounds drawn as areas. A pass belongs to the one that holds most of its street, or of its kerb."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from carptif.current.columns import Row
from carptif.current.listed import Listing
from carptif.formats.gis_files import checked_crs
from carptif.formats.spreadsheets import Spreadsheet
from carptif.model.errors import InputError
from carptif.model.geometry import along_kerbs, in_degrees
from carptif.streets.area import in_degrees_of

Areas = list[shapely.Geometry | None]
SRID = re.compile(r"srid=(\d+);", re.IGNORECASE)


def areas_in(path: Path, table: Spreadsheet, rows: list[Row], crs: str | None) -> tuple[list[Row], Areas]:
    """Get each row's area in degrees, from a layer's shapes or a column of WKT.

    A layer of points has none, and its rows get their places in degrees.
    """
    if table.features is None and "area" not in rows[0].cells:
        return rows, [None] * len(rows)
    shapes = in_degrees_of(_from_wkt(rows) if table.features is None else table.features, crs, path)
    if shapes.geom_type.isin(["Polygon", "MultiPolygon"]).any():
        return rows, list(shapes.make_valid().fillna(shapely.Polygon()))
    centres = shapely.centroid(shapes.to_numpy())
    places = ({"lon": one.x, "lat": one.y} if one and not one.is_empty else {} for one in centres)
    return [row._replace(cells=row.cells | place) for row, place in zip(rows, places, strict=True)], [
        None
    ] * len(rows)


def _from_wkt(rows: list[Row]) -> Any:
    import geopandas

    shapes = []
    for row in rows:
        text = SRID.sub("", row.text("area"))
        with np.errstate(all="ignore"):
            shapes.append(shapely.from_wkt(text or None, on_invalid="ignore"))
        if text and (shapes[-1] is None or not np.isfinite(shapely.get_coordinates(shapes[-1])).all()):
            raise InputError(
                f"{row.where}: its area is no whole WKT shape. A spreadsheet cuts off long cells, so export it "
                "again and do not save it from one; or give GeoJSON."
            )
    stated = next(filter(None, (SRID.match(row.text("area")) for row in rows)), None)
    return geopandas.GeoSeries(shapes, crs=checked_crs(stated[1]) if stated else None)


def read_polygons(listing: Listing, rows: list[Row], areas: Areas) -> None:
    """Cast the areas' votes. Of two that hold as much, the smaller wins.

    An area does not say which of its streets a truck gets to. So of those that are unserved, only the ones that the
    scenario closes count as having had a collection.
    """
    problem, lines = listing.problem, listing.lines()
    origin, shapes = problem.links[0].points[0], [area or shapely.Polygon() for area in areas]
    places, passes = along_kerbs(lines, list(map(listing.side_of, range(len(lines)))), origin)
    counts_in = np.array(
        [*(True for _ in problem.tasks), *(one.cause == "scenario" for one in problem.unserved)]
    )
    places, passes = places[counts_in[passes]], passes[counts_in[passes]]
    tree, largest = (
        shapely.STRtree(shapely.points(in_degrees(places, origin))),
        max(shapely.area(shapes)) or 1,
    )
    for row, area in zip(rows, shapes, strict=True):
        inside, counts = np.unique(passes[tree.query(area, predicate="intersects")], return_counts=True)
        rounds = listing.rounds_in(row) if len(inside) else ()
        for number, count in zip(inside.tolist(), counts.tolist(), strict=True) if rounds else ():
            listing.vote(number, rounds, count - area.area / largest / 2)
        if not (inside < len(problem.tasks)).any():
            listing.unmatched.append(f"{row.where} holds no street that is serviced.")
        elif not rounds:
            listing.unmatched.append(
                f"{row.where} names no {'day' if listing.rounds.has_only_days else 'round'}."
            )
        else:
            listing.matched += 1
