"""Where each customer is, from coordinates in any system and either order."""

import numpy as np
import pyproj
import shapely

from carptif.customers.rows import Rows
from carptif.model.context import Point
from carptif.model.errors import InputError


def locate(rows: Rows, here: shapely.Geometry) -> list[Point | None]:
    """Each row's longitude and latitude. What falls in `here` tells one from the other."""
    given = np.column_stack([rows.column("lon"), rows.column("lat")])
    known = np.isfinite(given).all(axis=1)
    if not known.any():
        raise InputError(f"{rows.path}: no row has coordinates. Fill them in; addresses are not looked up.")
    is_projected = np.median(abs(given[known]).max(axis=1)) > 180
    if is_projected and (not rows.crs or rows.crs.is_geographic):
        raise InputError(
            f"{rows.path}: coordinates such as {given[known][0, 0]:.0f}, {given[known][0, 1]:.0f} "
            "are projected, not degrees. Say which coordinate system (CRS) they are in "
            "with --crs or crs, like EPSG:25832."
        )
    in_degrees = not rows.crs or not (is_projected or rows.crs.is_geographic)
    transformer = pyproj.Transformer.from_crs(4326 if in_degrees else rows.crs, 4326, always_xy=True)
    points, swapped = (
        np.column_stack(transformer.transform(*columns.tolist())) for columns in (given.T, given.T[::-1])
    )
    swap = ~shapely.contains_xy(here, points) & shapely.contains_xy(here, swapped)
    if swap.any():
        rows.warn(np.flatnonzero(swap).tolist(), "latitude and longitude are swapped, and were put right")
        points[swap] = swapped[swap]
    if not shapely.contains_xy(here, points).any():
        lon, lat = np.median(points[known], axis=0)
        raise InputError(
            f"{rows.path}: its {len(points):,} customers lie elsewhere, around {lat:.3f},{lon:.3f}, "
            f"far outside the streets around {here.centroid.y:.3f},{here.centroid.x:.3f}. "
            "Give an extract that covers them, or check the CRS."
        )
    return [
        (round(lon, 7), round(lat, 7)) if abs(lon) <= 180 and abs(lat) <= 90 else None
        for lon, lat in points.tolist()
    ]
