"""What a problem hands on to its plans for people to read. Only the `current` rounds matter to a solver."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from carptif.model.current import Current, Kerb
from carptif.model.customer import Customer, Point
from carptif.model.placement import Locality, Placement
from carptif.model.turning import Reversing

Side = Literal["left", "right"]
SIDES = get_args(Side)


class Alert(str):
    """A warning without which the result would mislead. It is also shown first, among the context's `alerts`."""


def alerts_in(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(str(one) for one in warnings if isinstance(one, Alert))


@dataclass(frozen=True, slots=True)
class Addresses:
    """The house `numbers` of one `street` that the map has along a link."""

    link: int
    street: str
    numbers: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Unserved:
    """A street, or a customer or homes away from any, that no route services.

    `cause` is a key of `CAUSES`. `obstacle` is what stands in the way elsewhere, like ``node/9``.
    """

    street: str
    reason: str
    demand: float = 0.0
    ways: tuple[int, ...] = ()
    nodes: tuple[int, ...] = ()
    points: tuple[Point, ...] = ()
    customers: tuple[Customer, ...] = ()
    cause: str = ""
    obstacle: str = ""


@dataclass(frozen=True, slots=True)
class Site:
    """A depot or a facility, where it snapped to."""

    kind: Literal["depot", "facility"]
    name: str
    node: int
    point: Point


@dataclass(frozen=True, slots=True)
class Roundabouts:
    """The `links` that lie on one, and the nodes where a driver sees an exit."""

    links: tuple[int, ...] = ()
    exits: tuple[int, ...] = ()


@dataclass(frozen=True)
class Edge:
    """What the edge of the extract takes from a problem: some `turns`, and the `tasks` that need them.

    Tasks are by the positions that they would have. `part_time` is what `MapRules` would have with them.
    """

    turns: frozenset[tuple[int, ...]] = frozenset()
    tasks: dict[int, Any] = field(default_factory=dict)
    part_time: tuple[Unserved, ...] = ()


@dataclass(frozen=True)
class MapRules:
    """The map's rules in words, to tell a plan which one it breaks. They are not stored with plans.

    `closed` and `no_bins` are by a segment's two nodes, and `arcs` by a run that is banned or for access only.
    `homes` are the segments that every edition services. `node_at` finds the nodes of a user's graph.
    `part_time` has an entry for each of the problem's last few tasks, which need a street with `hours`.
    `rates` are the scenario's keys that amounts follow from, but for the customers with `own_kg` or `own_seconds`.
    `addresses` are the cells of each customer's own. The map has its `houses` on each street, and `localities`.
    With no customer file, `kg_on` has each kerb's amount where it stands, before any bins are carried.
    `no_effect` are the warnings about settings that change nothing.
    `shares` are by the segments where a visit collects only that share of the usual amount.
    `bin_days` are, for passes that share their days, the days on which another stream visits each of their homes.
    Editions 2 and 3 differ only at the `edge`; on a map that `has_vague_hours`, such as hours with a comment;
    and where addresses `may_read_otherwise`, as a customer file's or abbreviated ones do.
    """

    closed: dict[tuple[int, int], str] = field(default_factory=dict)
    no_bins: dict[tuple[int, int], str] = field(default_factory=dict)
    arcs: dict[tuple[int, ...], str] = field(default_factory=dict)
    homes: frozenset[frozenset[int]] = frozenset()
    node_at: dict[Point, int] = field(default_factory=dict)
    part_time: tuple[Unserved, ...] = ()
    rates: tuple[str, ...] = ()
    own_kg: frozenset[str] = frozenset()
    own_seconds: frozenset[str] = frozenset()
    addresses: dict[str, tuple[str, ...]] = field(default_factory=dict)
    shares: dict[frozenset[int], float] = field(default_factory=dict)
    bin_days: dict[Hashable, list[int]] = field(default_factory=dict)
    edge: Edge = field(default_factory=Edge)
    has_vague_hours: bool = False
    no_effect: tuple[str, ...] = ()
    kg_on: dict[Kerb, float] = field(default_factory=dict)
    houses: dict[str, list[tuple[str, Point]]] = field(default_factory=dict)
    localities: tuple[Locality, ...] = ()
    may_read_otherwise: bool = False


@dataclass(frozen=True)
class Context:
    """Where a problem came from, what was assumed, and what to draw behind its routes.

    With `geographic`, costs are seconds, demands are kg and points are longitude and latitude.
    `scenario` holds every setting the problem was built with, and `overrides` those that were given
    beside the input file, so that `carptif check` can build the same problem again. Their paths are
    relative to the input file. `edition` rises whenever carptif comes to make other links or tasks of the same
    map. `addresses` are kept for a week that has no customer file, and the side that `traffic` keeps to for a fleet
    with side-loaders. `alerts` are the warnings to show first. `placements` say how addresses were placed,
    and `reversing` where trucks can turn. Those three, `current` and `rules` are not public.
    """

    geographic: bool = False
    start: str = "00:00"
    sites: tuple[Site, ...] = ()
    assumptions: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    scenario: dict[str, Any] = field(default_factory=dict)
    overrides: dict[str, Any] = field(default_factory=dict)
    background: tuple[tuple[Point, ...], ...] = field(default=(), repr=False)
    roundabouts: Roundabouts = field(default=Roundabouts(), repr=False)
    addresses: tuple[Addresses, ...] = field(default=(), repr=False)
    edition: int = 1
    reversing: Reversing | None = field(default=None, repr=False)
    traffic: Side | None = None
    current: Current | None = field(default=None, repr=False, compare=False)
    rules: MapRules = field(default_factory=MapRules, repr=False, compare=False)
    alerts: tuple[str, ...] = ()
    placements: tuple[Placement, ...] = field(default=(), repr=False)


def rows_of(customers: Iterable[Customer]) -> list[str]:
    """Their labels, in order and each once."""
    return list(dict.fromkeys(one.label for one in sorted(customers, key=lambda one: (one.sheet, one.row))))


def bearing(start: Point, end: Point) -> float:
    """Degrees clockwise from north, for two points on a map that are close together."""
    return math.degrees(math.atan2((end[0] - start[0]) * math.cos(math.radians(start[1])), end[1] - start[1]))


def turn_angle(before: float, after: float) -> float:
    """From one bearing to another, between -180 and 180; a right turn is positive."""
    return (after - before + 180) % 360 - 180
