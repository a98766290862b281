"""Where each customer is, from coordinates in any system and either order."""

import math
import re
from functools import partial
from pathlib import Path

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from carptif.customers.angles import parse_coordinate, parse_pair
from carptif.customers.rows import Rows
from carptif.formats.gis_files import checked_crs
from carptif.formats.headings import plain_heading
from carptif.model.customer import Point
from carptif.model.errors import InputError, MissingCrsError


def locate(
    path: Path, tables: list[Rows], here: shapely.Geometry, noun: str = "customer"
) -> list[Point | None]:
    """Read each row's longitude and latitude; None where it has none. What falls in `here` tells one from the other."""
    points = np.concatenate([_in_degrees(rows, here) for rows in tables])
    known = ~np.isnan(points).any(axis=1)
    if known.any() and not shapely.contains_xy(here, points).any():
        lon, lat = np.median(np.clip(points[known], -1e9, 1e9), axis=0)
        raise InputError(
            f"{path}: its {len(points):,} {noun}s lie elsewhere, around {lat:.3f},{lon:.3f}, "
            f"far outside the streets around {here.centroid.y:.3f},{here.centroid.x:.3f}. "
            "Give an extract that covers them, or check the CRS."
        )
    return [
        (round(lon, 7), round(lat, 7)) if abs(lon) <= 180 and abs(lat) <= 90 else None
        for lon, lat in points.tolist()
    ]


def _as_given(rows: Rows) -> NDArray[np.float64]:
    if "coordinates" not in rows.column:
        parse = partial(parse_coordinate, decimal_mark=rows.decimal_mark)
        return np.column_stack([rows.values("lon", parse, math.nan), rows.values("lat", parse, math.nan)])
    x_first = plain_heading(rows.name_of("coordinates")).startswith(("lon", "lng", "xy"))
    return np.array(rows.values("coordinates", partial(parse_pair, x_first=x_first), (math.nan, math.nan)))


def _in_degrees(rows: Rows, here: shapely.Geometry) -> NDArray[np.float64]:
    given = _as_given(rows)
    known = np.isfinite(given[:, 0]) & np.isfinite(given[:, 1])
    if not known.any():
        return np.full_like(given, np.nan)
    stated = re.match(r"srid=(\d+);", rows.texts("coordinates")[int(known.argmax())], re.IGNORECASE)
    crs = checked_crs(stated[1]) if stated else rows.crs
    is_projected = np.median(abs(given[known]).max(axis=1)) > 180
    if is_projected and (not crs or crs.is_geographic):
        raise MissingCrsError(
            f"{rows.where}: coordinates such as {given[known][0, 0]:.0f}, {given[known][0, 1]:.0f} "
            "are projected, not degrees. Say which coordinate system (CRS) they are in "
            "with --crs or crs, like EPSG:25832."
        )
    try:
        source = crs if crs and (is_projected or crs.is_geographic) else 4326
        transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{rows.where}: its coordinate system cannot be turned into degrees. Give an EPSG code as crs, "
            "or export it again in WGS 84."
        ) from None
    points, swapped = (
        np.column_stack(transformer.transform(*columns.tolist())) for columns in (given.T, given.T[::-1])
    )
    swap = ~shapely.contains_xy(here, points) & shapely.contains_xy(here, swapped)
    if swap.any():
        rows.warn(np.flatnonzero(swap).tolist(), "latitude and longitude are swapped, and were put right")
        points[swap] = swapped[swap]
    return np.where(known[:, None], points, np.nan)
