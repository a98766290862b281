"""Sharing a fleet among districts that are solved at the same time."""

import numpy as np

from carptif.graph.fleet import Fleet
from carptif.graph.routing import Routing, join
from carptif.jit import Ints
from carptif.jit.records import in_bulk

IN_NEED = 20  # times its usual chance of a spare truck, for a group that breaks its limits


def share_trucks(
    fleet: Fleet,
    groups: list[tuple[Ints, list[Routing]]],
    others: list[Routing],
    generator: np.random.Generator,
) -> list[Ints]:
    """How many trucks of each kind each group of tasks and routes may use. The `others` are in no group."""
    if not groups:
        return []
    counts, sizes = fleet.each("trucks"), np.array([len(tasks) for tasks, _ in groups], float)
    if not any(routes for _, routes in groups):  # rounded up, so a city may end in debt
        return list(np.ceil(_needs(fleet, [tasks for tasks, _ in groups]) * counts).astype(np.int64))
    own = np.array([np.bincount(join(routes).trucks, minlength=len(counts)) for _, routes in groups])
    spare = counts - own.sum(axis=0) - np.bincount(join(others).trucks, minlength=len(counts))
    odds = sizes * np.where([join(routes).excess for _, routes in groups], IN_NEED, 1)
    more = generator.multinomial(np.maximum(spare, 0), odds / odds.sum()).T
    owed = np.ceil(np.maximum(-spare, 0) * own / np.maximum(own.sum(axis=0), 1)).astype(np.int64)
    return list(np.maximum(0, own + more - owed))


def _needs(fleet: Fleet, districts: list[Ints]) -> Ints:
    """Each district's share of each kind. A task that few kinds can service counts for more with those."""
    stops, kinds = in_bulk(fleet.stops), np.arange(len(fleet.trucks))
    able = np.asarray(stops["kinds"] | stops["back_kinds"])[:, None] >> kinds & 1
    trucks = able * fleet.each("trucks")
    wanted = (stops["duration"][:, None] + 1) * trucks / trucks.sum(axis=1, keepdims=True)
    return np.array([wanted[tasks].sum(axis=0) for tasks in districts]) / np.maximum(wanted.sum(axis=0), 1e-9)
