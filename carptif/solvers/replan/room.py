"""How full rounds are, and which neighbours have room for their work."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from carptif.graph.units import worked
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.replan.assignment import Assignment


def time_in(assignment: Assignment, numbers: Iterable[int]) -> int:
    data, routes = assignment.data, [assignment.routes[number] for number in numbers]
    return sum(one.length if data.fleet else worked(one.cost, data.time.penalty) for one in routes)


def shift_on(assignment: Assignment, day: int) -> int:
    data = assignment.data
    return int(data.week.lengths[day]) if data.week else data.shift


def fill_of(assignment: Assignment, numbers: list[int]) -> float:
    """Work out the share of their shifts that those rounds use."""
    return time_in(assignment, numbers) / sum(
        shift_on(assignment, assignment.days[number]) for number in numbers
    )


def around(
    assignment: Assignment, number: int, count: int, locked: set[int], *, roomy: bool = True
) -> list[int]:
    """List that round and its nearest: at least so many, and if `roomy` enough to hold their work."""
    away = np.full(len(assignment.names), np.inf)
    to_round = KDTree(assignment.places[assignment.routes[number].tour // 2]).query(assignment.places)[0]
    np.minimum.at(away, assignment.owners(), to_round)
    away[number] = -1
    nearest = sorted(assignment.routes.keys() - locked, key=lambda one: (away[one], one))
    group = nearest[:1]
    for other in nearest[1:]:
        is_enough = len(group) >= count and not (roomy and fill_of(assignment, group) > REPLAN.full)
        if is_enough or assignment.size_of([*group, other]) > REPLAN.most_tasks:
            break
        group.append(other)
    return group
