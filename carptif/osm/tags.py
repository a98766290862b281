"""What OSM's tags mean for a refuse truck. docs/streets.md has the same rules as a table."""

import re
from typing import NamedTuple

from carptif.osm import measures
from carptif.osm.data import Tags, Way
from carptif.scenario import SPEEDS, Scenario

HOMES = ("residential", "living_street")
COLLECTED = (*HOMES, "unclassified", "road", "tertiary", "secondary", "primary")
PUBLIC = (*COLLECTED, "trunk", "motorway")
MAIN = ("tertiary", "secondary", "primary", "trunk", "motorway")
ACCESS_KEYS = ("hgv", "motor_vehicle", "vehicle", "access")
FORBIDDING = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus", "permit"}
NOT_THROUGH_ROADS = {"driveway", "parking_aisle", "drive-through", "emergency_access"}
FIXED_BARRIERS = {
    *(
        "bollard",
        "block",
        "bus_trap",
        "cycle_barrier",
        "debris",
        "fence",
        "full-height_turnstile",
        "jersey_barrier",
    ),
    *("kissing_gate", "log", "motorcycle_barrier", "planter", "stile", "sump_buster", "turnstile", "wall"),
}
TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")


class Road(NamedTuple):
    """A way as the truck sees it. `closed` is the reason that it may not drive there, if any."""

    ids: tuple[int, ...]
    name: str
    kind: str
    forward: bool
    backward: bool
    speed: float
    closed: str
    opened: bool
    roundabout: bool


def road_of(way: Way, scenario: Scenario) -> Road | None:
    """None for what no truck drives on whatever the scenario says, such as a footpath."""
    tags = way.tags
    kind = tags["highway"].removesuffix("_link")
    if kind not in SPEEDS or tags.get("area") == "yes":
        return None
    opened = any(is_named(way, wanted) for wanted in scenario.open_ways)
    if any(is_named(way, wanted) for wanted in scenario.closed_ways):
        closed = "closed by the scenario"
    else:
        closed = _too_big(tags, scenario) or ("" if opened else _forbidden(tags, scenario) or _minor(tags))
    speed = min(scenario.speeds.get(kind, SPEEDS[kind]), measures.km_an_hour(tags.get("maxspeed", "")))
    name = tags.get("name") or tags.get("ref", "")
    return Road(way.ids, name, kind, *_directions(tags), speed, closed, opened, _is_roundabout(tags))


def is_named(way: Way, wanted: int | str) -> bool:
    """Whether `wanted` is the way's id or its name."""
    word = str(wanted).casefold()
    return word in map(str, way.ids) or word == way.tags.get("name", "").casefold()


def blocks(tags: Tags, scenario: Scenario, *, on_opened_way: bool) -> bool:
    """Whether a node stops the truck. Opening a way opens its gates, but never its bollards."""
    if "barrier" not in tags:
        return False
    if _too_big(tags, scenario):
        return True
    if tags["barrier"] in FIXED_BARRIERS:
        return _is_forbidding(next((tags[key] for key in ACCESS_KEYS if key in tags), "no"))
    return not on_opened_way and (tags.get("locked") == "yes" or bool(_forbidden(tags, scenario)))


def strictest(key: str, values: list[str]) -> str:
    """One value for a tag of several merged ways."""
    if key == "highway":
        order = [*COLLECTED, *SPEEDS]
        return min(
            values,
            key=lambda value: order.index(kind) if (kind := value.removesuffix("_link")) in order else -1,
        )
    if key.startswith("max"):
        return ";".join(values)
    return next((value for value in values if value in FORBIDDING | NOT_THROUGH_ROADS), values[0])


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _directions(tags: Tags) -> tuple[bool, bool]:
    implied = _is_roundabout(tags) or tags["highway"] == "motorway"
    values = _parts(tags.get("oneway:hgv", tags.get("oneway", "yes" if implied else "no")))
    if values & {"-1", "reverse"}:
        return False, True
    return True, not values & {"yes", "true", "1"}  # "yes; no" is one-way, which is legal either way


def _forbidden(tags: Tags, scenario: Scenario) -> str:
    keys = [
        key
        for key in ACCESS_KEYS
        if key in tags and not (scenario.exempt and (key, tags[key]) == ("hgv", "no"))
    ]
    if keys and _is_forbidding(tags[keys[0]]):
        return f"closed to trucks ({keys[0]}={tags[keys[0]]})"
    for key in (
        () if scenario.exempt else ("maxweight", "maxweightrating", "maxweight:hgv", "maxweightrating:hgv")
    ):
        lifted = re.search(r"none\s*@.*(destination|delivery)", tags.get(f"{key}:conditional", ""))
        if key in tags and not lifted and measures.tonnes(tags[key]) < scenario.weight:
            return f"the truck is too heavy ({key}={tags[key]})"
    return ""


def _too_big(tags: Tags, scenario: Scenario) -> str:
    for name, size, word in ("maxheight", scenario.height, "high"), ("maxwidth", scenario.width, "wide"):
        for key in name, f"{name}:physical":
            if key in tags and measures.metres(tags[key]) < size:
                return f"the truck is too {word} ({key}={tags[key]})"
    return ""


def _minor(tags: Tags) -> str:
    if tags.get("oneway") == "reversible":
        return "its direction changes during the day (oneway=reversible)"
    if tags["highway"] == "track" or (
        tags["highway"] == "service" and tags.get("service") in NOT_THROUGH_ROADS
    ):
        return "a track or driveway"
    return ""


def _is_forbidding(value: str) -> bool:
    return _parts(value) <= FORBIDDING


def _parts(value: str) -> set[str]:
    return {part.strip() for part in value.lower().split(";")}
