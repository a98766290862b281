"""The integer units in which a problem's costs are counted."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from carptif.graph.tables import UNREACHABLE
from carptif.graph.units import TALLY, Scale
from carptif.model.problem import Problem
from carptif.model.turns import Turns, drivable_arcs

AMPLE_PENALTY = 3600
NEVER_IN_SHIFTS = 10
MOST_NEVERS = 3  # distinct figures that may stand for never; more of them are real costs


def time_scale(problem: Problem) -> Scale:
    """A scale at which any deadhead fits 32 bits, with room to add a few."""
    turns = problem.turns or Turns()
    driving = np.unique(np.array(problem.distances or [link.cost for link in problem.links], float))
    turning = np.unique([*turns.costs.values()])
    never = _never(problem, np.union1d(driving, turning).tolist())
    driving, turning = np.minimum(driving, never), np.minimum(turning, never)
    amounts = [problem.unload, *(task.service for task in problem.tasks), *driving.tolist()]
    longest = max(*amounts, _longest_drive(problem, never) if problem.links else 0)
    # Beyond the longest drive, a higher penalty steers no harder, and would only coarsen the scale.
    penalties = [min(one, max(longest, AMPLE_PENALTY)) for one in set(turns.penalties.values()) if one]
    if problem.turns:
        amounts += [*turning.tolist(), *penalties]
        longest = 4 * (longest + 10 * max([0, *turning.tolist(), *penalties]))  # room for detours round bans
    room = UNREACHABLE / 4 / (TALLY if penalties else 1)
    scale = Scale.fit(amounts, largest=max(longest, UNREACHABLE / 4e6), room=room)._replace(never=never)
    return scale.with_penalties(min(penalties), max(penalties)) if penalties else scale


def _never(problem: Problem, costs: list[float]) -> float:
    """A cost that is as bad as any higher one. `costs` are the distinct ones of driving, in rising order."""
    bounds = [math.inf if problem.shift is None else NEVER_IN_SHIFTS * problem.shift]
    legs = 4 * (len(problem.links) + len(problem.distances) + len(problem.tasks))
    for ordinary, huge in zip(costs[-MOST_NEVERS - 1 :], costs[-MOST_NEVERS - 1 :][1:], strict=False):
        if 0 < legs * ordinary < huge > UNREACHABLE / 1000 and problem.shift is None:
            bounds.append(legs * ordinary)
    return float(min(bounds))


def _longest_drive(problem: Problem, never: float) -> float:
    """A bound on any deadhead: the farthest way to the depot, and the farthest from it."""
    vertex = {node: number for number, node in enumerate(problem.nodes())}
    cheapest: dict[tuple[int, int], float] = {}
    for arc, start, end in drivable_arcs(problem.links):
        pair = vertex[start], vertex[end]
        cheapest[pair] = min(cheapest.get(pair, never), problem.links[arc // 2].cost)
    ends = np.array(list(cheapest), np.int32).T
    matrix = csr_array((np.array([*cheapest.values()], float), (ends[0], ends[1])), shape=(len(vertex),) * 2)
    trees = (dijkstra(edges, indices=vertex[problem.depot]) for edges in (matrix, matrix.T))
    return float(sum(costs[np.isfinite(costs)].max() for costs in trees))
