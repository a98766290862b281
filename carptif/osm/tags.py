"""What a way's tags mean for a refuse truck. docs/streets.md has the same rules as a table."""

from functools import cache
from typing import Any, NamedTuple

from carptif.model.causes import Closure
from carptif.model.clock import Window
from carptif.osm import measures
from carptif.osm.access import SUBJECTS, Access, Passage, closure_by, values_of
from carptif.osm.data import Tags, Way
from carptif.osm.keys import BACKWARD, DIRECTIONS, FORWARD, Rules, rules_in, tags_about
from carptif.scenario import SPEEDS, Scenario

HOMES = ("residential", "living_street")
COLLECTED = (*HOMES, "pedestrian", "unclassified", "road", "tertiary", "secondary", "primary")
MAIN = ("tertiary", "secondary", "primary", "trunk", "motorway")
PUBLIC = (*HOMES, "unclassified", "road", *MAIN)
NOT_THROUGH_ROADS = {"driveway", "parking_aisle", "drive-through", "emergency_access"}
IMPASSABLE = {
    "smoothness": {"impassable", "very_horrible", "horrible"},
    "status": {"impassable"},
    **{key: {"yes"} for key in ("impassable", "disused", "abandoned")},
}
AT_STREET_LEVEL = {"no", "building_passage", "culvert"}  # values of tunnel and bridge
SAYS_NOTHING_OF_VEHICLES = {"yes", "permissive", "public", "designated", "customers", "unknown"}
# The direction that each value bars.
ONE_WAY = {"-1": FORWARD, "reverse": FORWARD, "yes": BACKWARD, "true": BACKWARD, "1": BACKWARD}
WAY_SUBJECTS = SUBJECTS | {"oneway", "maxspeed"}
PEDESTRIAN = Closure("pedestrian", "a pedestrian street that is closed to trucks")

Pairs = tuple[tuple[str, str], ...]


class Opening(NamedTuple):
    """Some `hours` of the shift: on these `weekdays`, or with none on all that trucks go out on."""

    hours: Window
    weekdays: tuple[int, ...] = ()


class PartTime(NamedTuple):
    """When a road is open, and what closes it for the rest of the time."""

    opening: Opening
    closure: Closure


class Road(NamedTuple):
    """A way as the truck sees it. `passages` are along the way and against it.

    `closed` is why it may drive in neither direction, if so; `forward` and `backward` are then only as mapped.
    `no_bins` is why nothing can be collected there, if so. A road that `has_homes` is serviced whatever is mapped.
    One that `is_aisle` is a driveway or a parking aisle, whatever its class, and gives no room to turn.
    With several kinds of truck it is as the best placed sees it, and `each` is how each does. A `part_time` one is
    as it is within its hours.
    """

    ids: tuple[int, ...]
    name: str
    kind: str
    forward: bool
    backward: bool
    speed: float
    closed: Closure | None
    passages: tuple[Passage, ...]
    opened: bool
    roundabout: bool
    no_bins: str
    has_homes: bool
    is_aisle: bool = False
    each: tuple[Any, ...] = ()
    part_time: "PartTime | None" = None

    @property
    def label(self) -> str:
        return self.name or (f"unnamed way {self.ids[0]}" if self.ids else "unnamed street")


class Roads:
    """Makes roads of ways. Most ways have the same few rules, so each set of them is judged once."""

    def __init__(self, scenario: Scenario, access: Access) -> None:
        self.scenario, self.access, self.reader = scenario, access, access.reader
        self.top_speed = max((SPEEDS | scenario.speeds).values())  # a higher limit is no matter
        self._judged = cache(self._judge)

    def of(self, way: Way) -> Road | None:
        """None for what no truck drives on whatever the scenario says, such as a footpath."""
        tags, scenario = way.tags, self.scenario
        kind, is_area = tags["highway"].removesuffix("_link"), tags.get("area") == "yes"
        if kind not in SPEEDS or (is_area and kind != "pedestrian"):
            return None
        opened = any(is_named(way, wanted) for wanted in scenario.open_ways)
        usual = ("oneway", "yes" if implies_one_way(tags) else "no")
        rules = (*[usual] * ("oneway" not in tags), *tags_about(tags, WAY_SUBJECTS))
        passages, limit, unread = self._judged(rules, opened, kind == "pedestrian")
        self.reader.unread.update(unread)
        forward, backward = (passage.closure is None for passage in passages)
        closed = None if forward or backward else _weightiest(passages)
        if any(is_named(way, wanted) for wanted in scenario.closed_ways):
            closed = Closure("scenario", "closed by the scenario")
        closed = closed or (None if opened else _unfit(tags))
        if not (forward or backward):
            forward, backward = True, not any(map(_is_one_way, passages))
        no_bins = _no_bins(tags, kind)
        return Road(
            ids=way.ids,
            name=tags.get("name") or tags.get("ref", ""),
            kind=kind,
            forward=forward,
            backward=backward,
            speed=min(scenario.speeds.get(kind, SPEEDS[kind]), limit),
            closed=closed,
            passages=passages,
            opened=opened,
            roundabout=is_roundabout(tags),
            no_bins=no_bins,
            has_homes=not no_bins
            and (kind in HOMES or (kind == "pedestrian" and not closed and not is_area)),
            is_aisle=tags.get("service") in NOT_THROUGH_ROADS and not opened,
        )

    def _judge(
        self, tags: Pairs, opened: bool, pedestrian: bool
    ) -> tuple[tuple[Passage, ...], float, set[str]]:
        """The passage in each direction, the lowest speed limit, and the tags that cannot be read."""
        if pedestrian:  # there a bare access=yes is about people on foot
            tags = tuple(
                tag for tag in tags if not (tag[0] == "access" and tag[1] in SAYS_NOTHING_OF_VEHICLES)
            )
        rules, passages, limits = rules_in(tags), [], [float("inf")]
        for direction in DIRECTIONS:
            passage = self.access.passage(
                rules, direction, opened=opened, unless_admitted=PEDESTRIAN if pedestrian else None
            )
            if pedestrian and not opened and passage == Passage():
                passage = Passage(access_only="a pedestrian street, for access only")
            one_way = self._against_one_way(rules, direction, opened)
            passages.append(Passage(one_way) if one_way else passage)
            speeds = self.reader.in_force(rules.get("maxspeed", []), direction, for_access=False)
            limits += [measures.km_an_hour(rule.value) for rule in speeds if rule]
        rules["maxspeed"] = [
            rule for rule in rules["maxspeed"] if measures.km_an_hour(rule.value) < self.top_speed
        ]
        return tuple(passages), min(limits), self.access.unreadable(rules)

    def _against_one_way(self, rules: Rules, direction: str, opened: bool) -> Closure | None:
        for rule in filter(None, self.reader.in_force(rules["oneway"], direction, for_access=False)):
            values = values_of(rule.value)  # "yes; no" is one-way, which is legal either way
            if direction == next((barred for value, barred in ONE_WAY.items() if value in values), None):
                return Closure("one-way", closure_by(rule, rules, "", "one-way").reason)
            if "reversible" in values and not opened:
                return Closure("direction", f"its direction changes during the day ({rule.tag})")
        return None


def is_named(way: Way, wanted: int | str) -> bool:
    """Whether `wanted` is the way's id or its name."""
    word = str(wanted).casefold()
    return bool(word) and (word in map(str, way.ids) or word == way.tags.get("name", "").casefold())


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def implies_one_way(tags: Tags) -> bool:
    return is_roundabout(tags) or tags["highway"] == "motorway"


def off_the_ground(tags: Tags) -> str:
    """In words, if it is."""
    for key, words in ("tunnel", "in a tunnel"), ("bridge", "on a bridge"):
        if tags.get(key, "no") not in AT_STREET_LEVEL:
            return f"{words} ({key}={tags[key]})"
    return "in a tunnel (location=underground)" if tags.get("location") == "underground" else ""


def _is_one_way(passage: Passage) -> bool:
    return passage.closure is not None and passage.closure.cause == "one-way"


def _weightiest(passages: tuple[Passage, ...]) -> Closure | None:
    """Of two closed directions, the one that is more than a one-way street."""
    for passage in passages:
        if not _is_one_way(passage):
            return passage.closure
    reasons = max((passage.closure.reason for passage in passages if passage.closure), key=len)
    return Closure("direction", f"its direction changes during the shift: {reasons}")


def _unfit(tags: Tags) -> Closure | None:
    if tags["highway"] == "track" or (
        tags["highway"] == "service" and tags.get("service") in NOT_THROUGH_ROADS
    ):
        return Closure("surface", "a track or driveway")
    for key, values in IMPASSABLE.items():
        if tags.get(key) in values:
            return Closure("surface", f"impassable for a truck ({key}={tags[key]})")
    return None


def _no_bins(tags: Tags, kind: str) -> str:
    if kind == "motorway" or tags.get("motorroad") == "yes":
        return "on a motorway or motorroad"
    return off_the_ground(tags)
