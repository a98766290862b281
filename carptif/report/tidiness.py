"""How tidy a plan's territories are. A street stands at its middle, and two are neighbours if nothing lies between."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.model.geometry import (
    in_metres,
    in_other_hull,
    middles,
    neighbouring_pairs,
    outside_main,
    pieces_of,
)
from carptif.model.plan import Plan, Step


class Tidiness(NamedTuple):
    """The mean `pieces` in a territory; and three shares, of streets, of streets and of their ends."""

    pieces: float
    outside_main: float
    in_other_hull: float
    shared_junctions: float


class Patchwork:
    """Each street that a plan services on a map, with the position of the route that is its `owner`.

    `days` has each route's. A pass `is_repeat` if it has had a visit earlier in the week.
    """

    def __init__(self, plan: Plan) -> None:
        serviced = [
            (number, step)
            for number, route in enumerate(plan.routes)
            for step in route.steps
            if step.kind == "service" and len(step.points) > 1 and plan.context.geographic
        ]
        self.steps: list[Step] = [step for _, step in serviced]
        self.owner = np.array([number for number, _ in serviced], np.int64)
        self.days = np.array([route.day or 0 for route in plan.routes], np.int64)
        keys = [(step.task, step.link) for step in self.steps]
        first = dict[tuple[int | None, int | None], int]()
        days = self.days[self.owner].tolist()
        self.is_repeat = np.array(
            [first.setdefault(key, day) != day for key, day in zip(keys, days, strict=True)], bool
        )
        self.origin = self.steps[0].points[0] if serviced else (0.0, 0.0)
        lines = [step.points for step in self.steps]
        self.places = in_metres(middles(lines), self.origin) if serviced else np.zeros((0, 2))
        self.neighbours = neighbouring_pairs(self.places)

    def adjoining_routes(self) -> NDArray[np.int64]:
        pairs = self.owner[self.neighbours]
        return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)

    def tidiness(self, *, of_zones: bool = False) -> Tidiness | None:
        """Going by each pass's first visit. None unless there are territories, or zones, to tell apart."""
        first = ~self.is_repeat
        owner, places = (self.days[self.owner] if of_zones else self.owner)[first], self.places[first]
        if (count := len(np.unique(owner))) < 2:
            return None
        piece = pieces_of(owner, self.neighbours if first.all() else neighbouring_pairs(places))
        return Tidiness(
            pieces=len(np.unique(piece)) / count,
            outside_main=float(outside_main(owner, piece).mean()),
            in_other_hull=float(in_other_hull(owner, places).mean()),
            shared_junctions=_sharing(compress(self.steps, first), owner.tolist()),
        )


def _sharing(steps: Iterable[Step], owners: list[int]) -> float:
    collecting_at = defaultdict(set)
    for step, owner in zip(steps, owners, strict=True):
        collecting_at[step.start].add(owner)
        collecting_at[step.end].add(owner)
    return sum(len(routes) > 1 for routes in collecting_at.values()) / len(collecting_at)
