"""The area to service, and the places that rules name."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from carptif.formats.archives import unpacked
from carptif.formats.gis_files import checked_crs, read_features
from carptif.model.errors import InputError, MissingCrsError
from carptif.osm.data import OsmData
from carptif.osm.tags import is_named
from carptif.scenario import Scenario
from carptif.scenario.tables import Place
from carptif.streets.segments import Mask, Segments


def read_area(
    area: Path | tuple[float, float, float, float], crs: str | None, warnings: list[str]
) -> shapely.Geometry:
    """The polygons of a file, or a box given as south, west, north, east; in longitude and latitude."""
    if not isinstance(area, Path):
        return shapely.box(area[1], area[0], area[3], area[2])
    with unpacked(area, warnings) as file:
        features = read_features(file)
    features = features[features.geom_type.isin(["Polygon", "MultiPolygon"])]
    if features.empty:
        raise InputError(
            f"{area}: it has no polygon. Draw the area as a polygon, or give south,west,north,east."
        )
    return in_degrees_of(features, crs, area).make_valid().union_all()


def in_degrees_of(features: Any, crs: str | None, path: Path) -> Any:
    """`crs` is for projected ones that do not say."""
    if abs(features.total_bounds).max() > 180 and (features.crs is None or features.crs.is_geographic):
        if crs is None:
            raise MissingCrsError(
                f"{path}: its coordinates are projected, but it does not say how. Give --crs, like EPSG:25832."
            )
        features = features.set_crs(checked_crs(crs), allow_override=True)
    return features if features.crs is None else features.to_crs(4326)


def segments_inside(
    area: shapely.Geometry | None, segments: Segments, source: str, scenario: Scenario
) -> Mask:
    inside = segments.inside(area)
    if area is not None and not inside.any():
        fits_swapped = segments.inside(shapely.transform(area, np.fliplr)).any()
        remedy = (
            "Swapping latitude and longitude would fit" if fits_swapped else "Check that it is in this town"
        )
        raise InputError(
            f"{source}: no street lies in the area {scenario.area}. {remedy}; a box is south,west,north,east."
        )
    return inside


def segments_at(place: Place, purpose: str, data: OsmData, scenario: Scenario, segments: Segments) -> Mask:
    """Those of its ways, and any that touch its area."""
    if not place.ways and place.area is None:
        return np.ones(len(segments), bool)
    named = [
        number for number, way in enumerate(data.ways) if any(is_named(way, one) for one in place.ways or ())
    ]
    chosen = np.isin(segments.way, named)
    if place.area is not None:
        area = read_area(place.area, scenario.crs, data.warnings)
        if not (touching := shapely.intersects(area, shapely.linestrings(segments.ends))).any():
            raise InputError(
                f"{data.source}: no street lies in the area {purpose}, {place.area}. Check that it is in this town; "
                "a box is south,west,north,east."
            )
        chosen |= touching
    return chosen
