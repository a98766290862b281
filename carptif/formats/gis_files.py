"""GeoJSON, GeoPackage, Shapefile and KML as a GeoDataFrame."""

import io
import json
import os
import re
import warnings
from pathlib import Path
from typing import Any

import shapely

from carptif.formats.files import read_bytes, read_json
from carptif.formats.kml import read_placemarks
from carptif.model.errors import InputError

SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".kml", ".fgb", ".gdb")


def text_format(path: Path) -> str | None:
    """Whether it is "json" or "kml", whatever it is called."""
    start = (
        b""
        if path.is_dir()
        else read_bytes(path, 2048).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    )
    if start.startswith(b"<") and re.search(rb"<(\w+:)?kml", start):
        return "kml"
    return (
        "json"
        if re.match(rb'(\[\s*)?\{\s*"|\[\s*\[', start) or path.suffix.lower().endswith("json")
        else None
    )


def layers_in(path: Path) -> list[str]:
    """Name the map layers of a file that has several. A fault is left for `read_features` to tell."""
    if path.suffix.lower() not in (".gpkg", ".gdb"):
        return []
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):
            layers = geopandas.list_layers(path).dropna()["name"].tolist()
    except (DataSourceError, DataLayerError, UnicodeError):
        return []
    return layers if len(layers) > 1 else []


def read_features(path: Path, layer: str = "") -> Any:
    """The file's `layer` of that name, or else its only one that has geometry. An archive must be `unpacked` first."""
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    kind = text_format(path)
    if kind == "kml":
        marks = read_placemarks(path)
        values = [
            {key.replace("geometry", "Geometry"): value for key, value in one.items()} for one, _ in marks
        ]
        return geopandas.GeoDataFrame(values, geometry=[shape for _, shape in marks], crs=4326)
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == "json":
                return _whole_json(path)
            layers = geopandas.list_layers(path).dropna()["name"].tolist()
            layers = [layer] if layer in layers else layers
            if len(layers) != 1:
                raise InputError(
                    f"{path}: it has {len(layers)} map layers ({', '.join(layers)}). Save the one you mean alone."
                )
            return geopandas.read_file(path, layer=layers[0])
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, UnicodeError) as error:
        reason = re.sub(
            r"'?/vsi\w+/[^\s']*'?", "it", str(error).replace(f"{path.parent}{os.sep}", "")
        ).partition(";")[0]
        raise InputError(
            f"{path}: cannot be read as a GIS file ({reason[:100]}). Export it again as GeoJSON or GeoPackage; "
            "a Shapefile needs its .shx and .dbf beside it."
        ) from None


def _whole_json(path: Path) -> Any:
    """GDAL reads JSON only as UTF-8, and passes over a malformed feature without a word."""
    import geopandas

    document = read_json(path)
    document = document if isinstance(document, dict) else {"type": "FeatureCollection", "features": document}
    features = geopandas.read_file(io.BytesIO(json.dumps(document).encode()))
    if not isinstance(features, geopandas.GeoDataFrame):
        raise InputError(f"{path}: its features have no geometry. Export it again as GeoJSON.")
    listed = document.get("features")
    if isinstance(listed, list) and len(listed) != len(features):
        raise InputError(
            f"{path}: only {len(features)} of its {len(listed)} features can be read. "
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
