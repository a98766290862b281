"""What an OpenStreetMap extract allows every truck, with the default access settings.

A way that any condition opens counts as open.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import networkx
import osmium

MAIN = ["motorway", "trunk", "primary", "secondary", "tertiary"]
HOMES = {"residential", "living_street"}
PUBLIC = {*MAIN, *(f"{kind}_link" for kind in MAIN), *HOMES, "unclassified", "road"}
DRIVABLE = PUBLIC | {"service", "track"}
MODES = ("hgv", "motor_vehicle", "vehicle", "access")  # the most specific first
CLOSED = ("no", "private")
METRES_A_DEGREE = 111_195


def access(tags, default="yes", direction=""):
    keys = [key for mode in MODES for key in (f"{mode}:{direction}", mode)]
    return next((tags[key] for key in keys if key in tags), default)


def is_open(tags, direction):
    if tags["highway"] not in DRIVABLE | {"pedestrian"}:
        return False
    conditions = ";".join(tags.get(f"{mode}:conditional", "") for mode in MODES).split(";")
    if any("@" in part and part.split("@")[0].strip() not in CLOSED for part in conditions):
        return True
    return access(tags, "no" if tags["highway"] == "pedestrian" else "yes", direction) not in CLOSED


def directions(tags):
    """Whether a way may be driven forward, and whether backward."""
    implied = tags.get("junction") == "roundabout" or tags["highway"] == "motorway"
    keys = ("oneway:hgv", "oneway:motor_vehicle", "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if implied else "no")
    return (
        oneway not in ("-1", "reverse") and is_open(tags, "forward"),
        oneway not in ("yes", "true", "1") and is_open(tags, "backward"),
    )


def is_public(tags):
    """Whether a way is a street that anyone may drive through at any time."""
    has_conditions = any(key.endswith(":conditional") for key in tags)
    is_street = tags["highway"] in PUBLIC and tags.get("area") != "yes"
    return is_street and access(tags) not in CLOSED and not has_conditions


def beside(way, end):
    """The node next to `end`, if exactly one end of the way is there."""
    if len(way) < 2 or (way[0] == end) == (way[-1] == end):
        return None
    return way[1] if way[0] == end else way[-2]


class Restriction(NamedTuple):
    """After the nodes of `approach`, going on to node `following` is banned; or, if `is_only`, all else is."""

    approach: list[int]
    following: int
    is_only: bool


class Streets:
    """An extract's streets. An arc is a pair of nodes in driving order, and a segment is a frozenset of two.

    Attributes
    ----------
    mapped, open, legal
        The arcs of any highway, of those that are open in some direction, and those that may be driven.
    public
        The graph of the arcs that anyone may drive through.
    homes, tunnels
        The segments of public residential streets, and of tunnels.
    restrictions
        The turn restrictions, by the first arc of their approach.
    """

    def __init__(self, path):
        self.places, self.ways, self.bollards = {}, {}, set()
        self.mapped, self.open, self.legal = set(), set(), set()
        self.public, self.homes, self.tunnels = networkx.DiGraph(), set(), set()
        self.restrictions = defaultdict(list)
        relations = self._read(path)
        for nodes, tags in self.ways.values():
            for tail, head in pairwise(nodes):
                if tail in self.places and head in self.places:
                    self._add_segment(tail, head, tags)
        for tags, members in relations:
            self._add_restriction(tags, members)

    def metres(self, segment):
        (lat, lon), (other_lat, other_lon) = (self.places[node] for node in (min(segment), max(segment)))
        return METRES_A_DEGREE * math.hypot(lat - other_lat, (lon - other_lon) * math.cos(math.radians(lat)))

    def _read(self, path):
        """Keep the nodes and the highways, and return the restrictions' tags and members."""
        relations = []
        for item in osmium.FileProcessor(str(path)):
            tags = dict(item.tags)
            if item.is_node():
                self.places[item.id] = item.lat, item.lon
                if tags.get("barrier") in ("bollard", "block") and access(tags, "no") in CLOSED:
                    self.bollards.add(item.id)
            elif item.is_way() and "highway" in tags:
                self.ways[item.id] = [node.ref for node in item.nodes], tags
            elif item.is_relation() and tags.get("type", "").startswith("restriction"):
                relations.append((tags, [(one.role, one.type, one.ref) for one in item.members]))
        return relations

    def _add_segment(self, tail, head, tags):
        both, segment = [(tail, head), (head, tail)], frozenset((tail, head))
        self.mapped.update(both)
        if not (is_open(tags, "forward") or is_open(tags, "backward")):
            return
        self.open.update(both)
        arcs = [arc for arc, is_legal in zip(both, directions(tags), strict=True) if is_legal]
        self.legal.update(arcs)
        if tags.get("tunnel") == "yes":
            self.tunnels.add(segment)
        if is_public(tags) and not segment & self.bollards:
            self.public.add_edges_from(arcs)
            if tags["highway"] in HOMES and not {"tunnel", "bridge"} & tags.keys():
                self.homes.add(segment)

    def _add_restriction(self, tags, members):
        """Only one that binds trucks, and has a single known member in each role."""
        kind = tags.get("restriction:hgv", tags.get("restriction", ""))
        is_excepted = "hgv" in map(str.strip, tags.get("except", "").split(";"))
        is_for_trucks = tags["type"] in ("restriction", "restriction:hgv", "restriction:motor_vehicle")
        if (
            not kind.startswith(("no_", "only_"))
            or kind.endswith("_on_red")
            or is_excepted
            or not is_for_trucks
        ):
            return
        source, via, target = (self._nodes_in_role(members, role) for role in ("from", "via", "to"))
        if not (source and via and target):
            return
        for middle in {tuple(via), tuple(via[::-1])}:
            before, after = beside(source, middle[0]), beside(target, middle[-1])
            if before is not None and after is not None:
                rule = Restriction([before, *middle], after, kind.startswith("only_"))
                self.restrictions[before, middle[0]].append(rule)

    def _nodes_in_role(self, members, role):
        found = [(kind, ref) for own, kind, ref in members if own == role]
        if len(found) != 1:
            return []
        kind, ref = found[0]
        if kind != "w":
            return [ref]
        return self.ways[ref][0] if ref in self.ways else []
