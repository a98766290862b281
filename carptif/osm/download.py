"""A named place: its outline from Nominatim through osmnx, and its streets from Overpass.

The Overpass query is our own, because osmnx's fetches no turn restrictions. Servers, time-outs and
headers come from `osmnx.settings`, or from CARPTIF_NOMINATIM_URL and CARPTIF_OVERPASS_URL.
"""

import logging
import os
import time
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any, TypeVar

import osmnx
import requests
import shapely
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from carptif.model.errors import InputError
from carptif.osm.data import OsmData, Relation, Streets
from carptif.osm.elements import DIVIDES, FERRIES, Elements, Outline

Result = TypeVar("Result")
PAUSES = (2.0, 8.0)  # seconds before each retry, unless the server asks for more
AFTER_TOO_MANY = 30.0  # the least after a 429, by Overpass's usage policy
LONGEST_PAUSE = 300.0
QUEUE_SECONDS = 60  # Overpass holds a request until it has a slot, and only then starts the query's clock
TOO_MANY, BUSY = 429, (429, 502, 503, 504)
MARGIN = 0.01  # degrees beyond the place in which trucks may drive
MOST_SQUARE_DEGREES = 1.0
EXTRACT = "download an extract (.osm.pbf) of the area and give that file instead."
REMEDY = f"Try again later, or {EXTRACT}"
log = logging.getLogger("carptif")


class _BusyError(Exception):
    """The server asks us to come back, after `seconds` or more."""

    def __init__(self, message: str, seconds: float = 0.0) -> None:
        super().__init__(message)
        self.seconds = seconds


def download(place: str, sites: Sequence[tuple[float, float]]) -> Streets:
    """It also covers the `sites`, which are latitude and longitude."""
    outline, matched = _patiently(place, "Nominatim", lambda: _geocode(place))
    log.info("Downloading %s.", matched)
    around = (
        shapely.union_all([outline, *(shapely.Point(lon, lat) for lat, lon in sites)]).buffer(MARGIN).envelope
    )
    if around.area > MOST_SQUARE_DEGREES:
        swapped = any(outline.distance(shapely.Point(site)) < 0.5 for site in sites)
        hint = "Swap their latitude and longitude" if swapped else "Check them, or name a smaller place"
        raise InputError(
            f"{place}: the place ({matched}), depot and facilities span too much to download. "
            f"{hint}, or give an extract."
        )
    data = _patiently(place, "Overpass", lambda: _parse(place, _ask_overpass(place, _query(around, outline))))
    if not data.ways:
        raise InputError(f"{place}: Overpass sent no streets for {matched}. {REMEDY}")
    data.place, data.bounds = matched, (around.bounds,)
    return Streets(data, outline)


def _patiently(place: str, server: str, ask: Callable[[], Result]) -> Result:
    for pause in (*PAUSES, None):
        try:
            return ask()
        except InputError:
            raise
        except _BusyError as error:
            reason = f"is busy or limiting requests ({error})"
            if error.seconds > LONGEST_PAUSE:
                reason += f", and asks us to wait {error.seconds / 60:,.0f} minutes"
                break
            if pause is not None:
                log.info("%s %s; trying again in %.0f s.", server, reason, max(pause, error.seconds))
                time.sleep(max(pause, error.seconds))
        except (requests.ConnectionError, requests.Timeout):
            reason = "cannot be reached"
            break
        except (
            OSError,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            shapely.errors.ShapelyError,
        ) as error:
            reason = f"gave no usable answer ({str(error)[:150]}). Check the place's name"
            break
    raise InputError(f"{place}: {server} {reason}. {REMEDY}")


def _refuse_if_busy(response: requests.Response, **_: Any) -> None:
    if response.status_code in BUSY:
        try:
            asked = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
        except InvalidHeader:
            asked = 0
        least = AFTER_TOO_MANY * (response.status_code == TOO_MANY)
        raise _BusyError(f"HTTP {response.status_code}", max(asked, least))


def _user_agent() -> str:
    return f"carptif/{version('carptif')} with {osmnx.settings.http_user_agent}"


def _geocode(place: str) -> tuple[shapely.Geometry, str]:
    """The outline, and the full name of what was matched."""
    settings = osmnx.settings
    ours = {
        # Left alone, osmnx retries a busy server for ever and leaves a cache in the working folder.
        "requests_kwargs": {**settings.requests_kwargs, "hooks": {"response": _refuse_if_busy}},
        "use_cache": False,
        "nominatim_url": os.environ.get("CARPTIF_NOMINATIM_URL", settings.nominatim_url),
        "http_user_agent": _user_agent(),
    }
    usual = {name: getattr(settings, name) for name in ours}
    vars(settings).update(ours)
    try:
        found = osmnx.geocode_to_gdf(place)
        return found.union_all(), str(found.iloc[0].get("display_name", place))
    finally:
        vars(settings).update(usual)


def _query(around: shapely.Geometry, outline: shapely.Geometry) -> str:
    roads, homes = ("{1:.6f},{0:.6f},{3:.6f},{2:.6f}".format(*shape.bounds) for shape in (around, outline))
    divides = "".join(f'way["{key}"~"^({"|".join(values)})$"]({homes});' for key, values in DIVIDES.items())
    return (
        f'[out:json][timeout:{osmnx.settings.requests_timeout:.0f}];way["highway"]({roads})->.roads;'
        f'(way["route"~"^({"|".join(FERRIES)})$"]({roads});way["addr:interpolation"]({homes});{divides})->.lines;'
        '(.roads;node(w.roads);.lines;node(w.lines);relation(bw.roads)["type"~"^restriction"];);out;'
        f'(nwr["building"]({homes});nwr["addr:housenumber"]({homes});node["place"]({homes}););out center;'
    )


def _ask_overpass(place: str, query: str) -> list[dict[str, Any]]:
    settings = osmnx.settings
    response = requests.post(
        os.environ.get("CARPTIF_OVERPASS_URL", settings.overpass_url).rstrip("/") + "/interpreter",
        data={"data": query},
        headers={"User-Agent": _user_agent()},
        timeout=settings.requests_timeout + QUEUE_SECONDS,
        **settings.requests_kwargs,
    )
    _refuse_if_busy(response)
    response.raise_for_status()
    answer = response.json()
    remark = answer.get("remark", "")[:150]  # an error comes as status 200 with part of the data
    if "out of memory" in remark.lower():
        raise InputError(
            f"{place}: it is too large for Overpass ({remark}). Name a smaller place, or {EXTRACT}"
        )
    if "error" in remark:
        raise _BusyError(remark)
    return answer["elements"]


def _parse(place: str, items: list[dict[str, Any]]) -> OsmData:
    found = Elements()
    for item in sorted(items, key=lambda item: item["id"]):
        number, tags = item["id"], item.get("tags", {})
        centre = (item["center"]["lon"], item["center"]["lat"]) if "center" in item else None
        if item["type"] == "node":
            found.points[number] = float(item["lon"]), float(item["lat"])
            found.node_tags |= {number: tags} if tags else {}
        elif item["type"] == "way":
            found.ways[number] = Outline(item.get("nodes", ()), tags, centre)
        else:
            members = [
                (member["role"], member["type"][0], member["ref"]) for member in item.get("members", ())
            ]
            found.relations[number] = Relation(tags, members)
            found.centres |= {number: centre} if centre else {}
    return found.sorted_out(place)
