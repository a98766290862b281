"""Demand where there is no customer file: households, estimated from the map."""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.model.context import Unserved
from carptif.osm.data import OsmData, Tags
from carptif.osm.interpolation import numbers_between
from carptif.osm.tags import COLLECTED
from carptif.scenario import Scenario
from carptif.streets.demand import Demand, Home
from carptif.streets.segments import Mask
from carptif.streets.snapping import TOO_FAR, Numbers, Snapper

UNINHABITED = {
    *("no", "barn", "bridge", "carport", "construction", "cowshed", "farm_auxiliary", "garage", "garages"),
    *("greenhouse", "hangar", "hut", "parking", "roof", "ruins", "service", "shed", "stable", "storage_tank"),
}
MOST_FLATS = 5000  # in one building; more is a slip on the map


class _Places(NamedTuple):
    """Addresses and buildings, as arrays."""

    points: NDArray[np.float64]
    is_address: Mask
    is_building: Mask
    flats: Numbers

    def part(self, chosen: Mask) -> "_Places":
        return _Places(
            self.points[chosen], self.is_address[chosen], self.is_building[chosen], self.flats[chosen]
        )

    def homes(self, way: Numbers) -> tuple[Mask, Mask]:
        """Which of them count, and which of those as addresses: a way's, unless they are under half its buildings."""
        addresses, buildings = (np.bincount(way, kind)[way] for kind in (self.is_address, self.is_building))
        by_address = (addresses > 0) & (2 * addresses >= buildings)
        return np.where(by_address, self.is_address, self.is_building), by_address


def estimate_households(
    data: OsmData, scenario: Scenario, snapper: Snapper, inside: Mask, area: shapely.Geometry | None
) -> Demand:
    """For each way: its addresses or its buildings; or with neither, on a street of homes, its length."""
    segments, tags = snapper.segments, [place.tags for place in data.premises]
    places = _Places(
        np.reshape([place.point for place in data.premises], (-1, 2)),
        np.array(["addr:housenumber" in place for place in tags], bool),
        np.array([place.get("building", "no") not in UNINHABITED for place in tags], bool),
        np.array([_flats(place) for place in tags], np.int64),
    )
    streets = [place.get("addr:street", "") for place in tags]
    segment, side = snapper.snap(places.points, streets, np.where(segments.of_kind(COLLECTED), 0, np.inf))
    is_near = segment != TOO_FAR
    near, far, segment, side = places.part(is_near), places.part(~is_near), segment[is_near], side[is_near]
    far = far if area is None else far.part(shapely.intersects_xy(area, far.points))

    is_home, by_address = near.homes(segments.way[segment])
    counted, households = is_home & inside[segment], np.zeros((len(segments), 2))
    np.add.at(households, (segment[counted], side[counted]), near.flats[counted])
    required = segments.where(lambda road: road.has_homes) & inside
    by_length = required & ~np.isin(segments.way, segments.way[segment[is_home]])
    households[by_length] = segments.metres[by_length, None] / scenario.metres_per_household / 2

    shares = (
        near.flats[counted & by_address].sum(),
        near.flats[counted & ~by_address].sum(),
        households[by_length].sum(),
    )
    source = "{:,.0f} households from addresses, {:,.0f} from buildings and {:,.0f} from length".format(
        *shares
    )
    demand = Demand(
        households * _kg_each(scenario),
        households * scenario.seconds_per_household,
        np.bincount(segment[counted], minlength=len(segments)),
        required,
        {"Demand": f"{source} (one every {scenario.metres_per_household:g} m)"},
        unserved=list(_out_of_reach(far, snapper, scenario)),
    )
    for place, own in zip(compress(tags, is_near), segment.tolist(), strict=True) if scenario.week else ():
        if "addr:housenumber" in place:
            demand.addresses[own].append((place.get("addr:street", ""), place["addr:housenumber"]))
    demand.may_read_otherwise = snapper.met_other_spellings
    demand.by_length = {one: households[one, 0] for one in np.flatnonzero(by_length).tolist()}
    if scenario.limits_reversing:
        near_tags = list(compress(tags, is_near))
        for at in np.flatnonzero(counted).tolist():
            address = (near_tags[at].get(key, "") for key in ("addr:street", "addr:housenumber"))
            lon, lat = np.round(near.points[at], 7).tolist()
            demand.homes[segment[at], side[at]].append(Home((lon, lat), int(near.flats[at]), *address))
    return demand


def _out_of_reach(far: _Places, snapper: Snapper, scenario: Scenario) -> Iterator[Unserved]:
    """The homes that no street takes, together for each way that they are nearest to."""
    segments = snapper.segments
    nearest = snapper.nearest(far.points, segments.of_kind(COLLECTED) & snapper.takes_bins)
    is_home, _ = far.homes(segments.way[nearest])
    far, nearest = far.part(is_home), nearest[is_home]
    order = np.argsort(segments.way[nearest], kind="stable")
    for group in np.split(order, np.unique(segments.way[nearest[order]], return_index=True)[1])[1:]:
        road, points = segments.roads[nearest[group[0]]], far.points[group]
        lon, lat = points[np.argmin(np.abs(points - points.mean(axis=0)).sum(axis=1))].tolist()
        yield Unserved(
            f"homes off {road.label}",
            f"over {snapper.reach:g} m from any street where bins are collected",
            round(float(far.flats[group].sum() * _kg_each(scenario)), 6),
            road.ids,
            points=((lon, lat),),
            cause="far",
        )


def _kg_each(scenario: Scenario) -> float:
    return scenario.kg_per_household * (scenario.demand_scale or 1)


def _flats(tags: Tags) -> int:
    stated = tags.get("building:flats", "")
    (first, dash, last) = tags.get("addr:housenumber", "").partition("-")
    if stated.isdecimal() and len(stated) < 9 and 0 < int(stated) <= MOST_FLATS:
        return int(stated)
    if dash and "addr:interpolation" in tags:  # a range of numbers on one building
        return min(2 + len(numbers_between(first, last, tags["addr:interpolation"])), MOST_FLATS)
    return 1
