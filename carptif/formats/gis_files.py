"""GeoJSON, GeoPackage and Shapefile, read with geopandas."""

import io
import json
import warnings
from pathlib import Path
from typing import Any

import shapely

from carptif.formats.files import read_bytes, read_text
from carptif.model.errors import InputError

SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".kml", ".fgb")


def read_features(path: Path) -> Any:
    """A GeoDataFrame of the file's only layer that has geometry."""
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    read_bytes(path, 64)
    # GDAL reads JSON only as UTF-8.
    source = read_text(path).encode() if path.suffix.lower().endswith("json") else None
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = geopandas.list_layers(io.BytesIO(source) if source else path).dropna()["name"].tolist()
            if len(layers) != 1:
                raise InputError(
                    f"{path}: it has {len(layers)} map layers ({', '.join(layers)}). Save the one you mean alone."
                )
            return _whole_json(path, source) if source else geopandas.read_file(path, layer=layers[0])
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path}: cannot be read as a GIS file ({str(error)[:100]}). Export it again as GeoJSON or GeoPackage; "
            "a Shapefile needs its .shx and .dbf beside it."
        ) from None


def _whole_json(path: Path, source: bytes) -> Any:
    """GDAL passes over a malformed feature without a word."""
    import geopandas

    features = geopandas.read_file(io.BytesIO(source))
    try:
        listed = len(json.loads(source).get("features", features))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Export it again."
        ) from None
    if listed != len(features):
        raise InputError(
            f"{path}: only {len(features)} of its {listed} features can be read. "
            'Each needs "type": "Feature".'
        )
    return features


def checked_crs(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(int(crs) if crs.isdecimal() else crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"crs = {crs!r} is no known coordinate system. Give an EPSG code, like EPSG:25832."
        ) from None
