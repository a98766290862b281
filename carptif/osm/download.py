"""A named place: its outline from Nominatim through osmnx, and its streets from Overpass.

The Overpass query is our own, because osmnx's fetches no turn restrictions. Servers, time-outs and
headers come from `osmnx.settings`, or from CARPTIF_NOMINATIM_URL and CARPTIF_OVERPASS_URL.
"""

import logging
import os
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import osmnx
import requests
import shapely

from carptif.model.errors import InputError
from carptif.osm.data import OsmData, Premises, Relation, Way, is_premises, is_restriction

Result = TypeVar("Result")
PAUSES = (2.0, 8.0)  # seconds before each retry
BUSY = (429, 502, 503, 504)
MARGIN = 0.01  # degrees beyond the place in which trucks may drive
MOST_SQUARE_DEGREES = 1.0
REMEDY = "Try again later, or download an extract (.osm.pbf) of the area and give that file instead."


class _BusyError(Exception):
    """The server asks us to come back later."""


def download(place: str, sites: Sequence[tuple[float, float]]) -> tuple[OsmData, shapely.Geometry]:
    """The data around `place` and the `sites`, which are latitude and longitude; and the place's outline."""
    outline = _patiently(place, "Nominatim", lambda: _geocode(place))
    around = (
        shapely.union_all([outline, *(shapely.Point(lon, lat) for lat, lon in sites)]).buffer(MARGIN).envelope
    )
    if around.area > MOST_SQUARE_DEGREES:
        swapped = any(outline.distance(shapely.Point(site)) < 0.5 for site in sites)
        hint = "Swap their latitude and longitude" if swapped else "Check them, or name a smaller place"
        raise InputError(
            f"{place}: the place, depot and facilities span too much to download. {hint}, or give an extract."
        )
    data = _patiently(place, "Overpass", lambda: _parse(place, _ask_overpass(_query(around, outline))))
    if not data.ways:
        raise InputError(f"{place}: Overpass sent no streets. {REMEDY}")
    return data, outline


def _patiently(place: str, server: str, ask: Callable[[], Result]) -> Result:
    for pause in (*PAUSES, None):
        try:
            return ask()
        except _BusyError as error:
            reason = f"is busy or limiting requests ({error})"
            if pause is not None:
                logging.getLogger("carptif").info("%s %s; trying again in %g s.", server, reason, pause)
                time.sleep(pause)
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
        raise _BusyError(f"HTTP {response.status_code}")


def _geocode(place: str) -> shapely.Geometry:
    settings = osmnx.settings
    usual = settings.requests_kwargs, settings.nominatim_url, settings.use_cache
    # Left alone, osmnx retries a busy server for ever and leaves a cache in the working folder.
    settings.requests_kwargs, settings.use_cache = {**usual[0], "hooks": {"response": _refuse_if_busy}}, False
    settings.nominatim_url = os.environ.get("CARPTIF_NOMINATIM_URL", usual[1])
    try:
        return osmnx.geocode_to_gdf(place).union_all()
    finally:
        settings.requests_kwargs, settings.nominatim_url, settings.use_cache = usual


def _query(around: shapely.Geometry, outline: shapely.Geometry) -> str:
    roads, homes = ("{1:.6f},{0:.6f},{3:.6f},{2:.6f}".format(*shape.bounds) for shape in (around, outline))
    return (
        f'[out:json][timeout:{osmnx.settings.requests_timeout:.0f}];way["highway"]({roads})->.roads;'
        '(.roads;node(w.roads);relation(bw.roads)["type"~"^restriction"];);out;'
        f'(nw["building"]({homes});nw["addr:housenumber"]({homes}););out center;'
    )


def _ask_overpass(query: str) -> list[dict[str, Any]]:
    settings = osmnx.settings
    response = requests.post(
        os.environ.get("CARPTIF_OVERPASS_URL", settings.overpass_url).rstrip("/") + "/interpreter",
        data={"data": query},
        headers={"User-Agent": f"carptif with {settings.http_user_agent}"},
        timeout=settings.requests_timeout,
        **settings.requests_kwargs,
    )
    _refuse_if_busy(response)
    response.raise_for_status()
    answer = response.json()
    if "error" in answer.get("remark", ""):  # a time-out comes as status 200 with part of the data
        raise _BusyError(answer["remark"][:150])
    return answer["elements"]


def _parse(place: str, elements: list[dict[str, Any]]) -> OsmData:
    data = OsmData(place)
    # Nodes first; an element that both halves of the query match comes twice.
    for (kind, number), item in sorted({(item["type"], item["id"]): item for item in elements}.items()):
        tags = item.get("tags", {})
        if kind == "node":
            data.points[number], data.node_tags[number] = (float(item["lon"]), float(item["lat"])), tags
            if is_premises(tags):
                data.add_outline([number], tags)
        elif kind == "way" and "highway" in tags:
            data.ways.append(Way((number,), item["nodes"], tags))
        elif is_premises(tags) and "center" in item:
            data.premises.append(Premises((item["center"]["lon"], item["center"]["lat"]), tags))
        elif is_premises(tags):
            data.add_outline(item.get("nodes", ()), tags)
        elif kind == "relation" and is_restriction(tags):
            members = [(member["role"], member["type"][0], member["ref"]) for member in item["members"]]
            data.restrictions.append(Relation(tags, members))
    return data
