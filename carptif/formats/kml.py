"""KML's placemarks, from all its folders. GDAL reads their data only where it was built with libkml."""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely

from carptif.formats.files import read_text
from carptif.model.errors import InputError


def read_placemarks(path: Path) -> list[tuple[dict[str, Any], shapely.Geometry | None]]:
    """Each one's name and data, and its shape."""
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", read_text(path)))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid KML ({error}). Export it again.") from None
    found = []
    for number, mark in enumerate(root.iterfind(".//{*}Placemark"), 1):
        values = {"name": mark.findtext("{*}name"), "description": mark.findtext("{*}description")}
        values |= {one.get("name", ""): one.findtext("{*}value") for one in mark.iterfind(".//{*}Data")}
        values |= {one.get("name", ""): one.text for one in mark.iterfind(".//{*}SimpleData")}
        try:
            found.append(({key: value for key, value in values.items() if value is not None}, _shape(mark)))
        except (ValueError, IndexError, shapely.errors.ShapelyError):
            raise InputError(
                f"{path}, placemark {number}: its coordinates cannot be read. Write them like 5.001,51.999."
            ) from None
    return found


def _shape(mark: Element) -> shapely.Geometry | None:
    """Its polygons if it has any, and else its points."""
    if polygons := [_lines(polygon) for polygon in mark.iterfind(".//{*}Polygon")]:
        return shapely.MultiPolygon([(rings[0], rings[1:]) for rings in polygons])
    points = [point for line in _lines(mark) for point in line]
    return shapely.MultiPoint(points) if points else None


def _lines(element: Element) -> list[list[tuple[float, float]]]:
    texts = (re.sub(r"\s*,\s*", ",", one.text or "") for one in element.iterfind(".//{*}coordinates"))
    return [[_point(*word.split(",")[:2]) for word in text.split()] for text in texts]


def _point(lon: str, lat: str = "") -> tuple[float, float]:
    return float(lon), float(lat)
