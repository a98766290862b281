"""A group's new routes, parted into trades that can each be taken or left."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from carptif.graph.solution import Solution, join
from carptif.graph.units import NONE
from carptif.solvers.objective.stability import BaselineAssignment
from carptif.solvers.replan.assignment import Assignment


class Trade(NamedTuple):
    """The `new` routes have just the tasks of the `old` rounds."""

    old: list[int]
    new: list[Solution]

    def has_trucks(self, assignment: Assignment) -> bool:
        others = [route for number, route in assignment.routes.items() if number not in self.old]
        return not (assignment.data.fleet and assignment.data.fleet.is_short_for(join(others + self.new)))

    def make(self, assignment: Assignment) -> None:
        for number in self.old:
            del assignment.routes[number]
        for route in self.new:
            number = round_of(route)
            assignment.put(
                assignment.add_round(int(route.route_days[0])) if number == NONE else number, route
            )


def as_rounds(
    assignment: Assignment, numbers: list[int], routes: list[Solution], baseline: BaselineAssignment
) -> list[Solution]:
    """Give each route the round of its day that it has most in common with, or NONE. A search forgets their names."""
    kept = np.zeros((len(routes), len(numbers)))
    for row, route in zip(kept, routes, strict=True):
        tasks = route.tour // 2
        for column, number in enumerate(numbers):
            is_its_day = assignment.days[number] == route.route_days[0]
            stays = baseline.weight[tasks] @ (baseline.round[tasks] == number)
            row[column] = is_its_day * (
                1 + stays + 1e-3 * np.isin(tasks, assignment.routes[number].tour // 2).mean()
            )
    pairs = zip(*linear_sum_assignment(kept, maximize=True), strict=True)
    rounds = {row: numbers[column] for row, column in pairs if kept[row, column]}
    return [
        one._replace(rounds=np.full(len(one.tour), rounds.get(row, NONE))) for row, one in enumerate(routes)
    ]


def trades_in(
    assignment: Assignment, numbers: list[int], found: list[Solution], also: Collection[int] = ()
) -> list[Trade]:
    """Group the new routes into trades. A round that traded nothing keeps its order, unless it is in `also`."""
    owner, count = assignment.owners(), len(assignment.names)
    pairs = [
        (old, count + position)
        for position, route in enumerate(found)
        for old in {*owner[route.tour // 2].tolist(), round_of(route)} - {NONE}
    ]
    links = coo_array(
        (np.ones(len(pairs)), tuple(np.array(pairs, np.int32).T)), shape=(count + len(found),) * 2
    )
    _, trade = connected_components(links, directed=False)
    trades = []
    for one in np.unique(trade[count:]):
        old = [number for number in numbers if trade[number] == one]
        new = [route for position, route in enumerate(found) if trade[count + position] == one]
        is_same = len(old) == len(new) == 1 and round_of(new[0]) == old[0]
        if not is_same or new[0].trucks[0] != assignment.routes[old[0]].trucks[0] or old[0] in also:
            trades.append(Trade(old, new))
    return trades


def round_of(route: Solution) -> int:
    assert route.rounds is not None
    return int(route.rounds[0])
