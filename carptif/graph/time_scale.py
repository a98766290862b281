"""The integer units in which a problem's costs are counted."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from carptif.graph.units import TALLY, UNREACHABLE, Scale
from carptif.model.problem import Problem
from carptif.model.rules import depots_of, extra_rules, facilities_of, shared_turns, trucks_of, turns_for
from carptif.model.turns import Turns, drivable_arcs

AMPLE_PENALTY = 3600
NEVER_IN_SHIFTS = 10
MOST_NEVERS = 3  # distinct figures that may stand for never; more of them are real costs


def time_scale(problem: Problem) -> Scale:
    """A scale at which any deadhead fits 32 bits, with room to add a few."""
    turns, is_fine = problem.turns or Turns(), bool(extra_rules(problem))
    every = [turns, *(turns_for(problem, truck) for truck in problem.trucks if truck.turns)]
    driving = np.unique(np.array(problem.distances or [link.cost for link in problem.links], float))
    turning = np.unique([cost for one in every for cost in one.costs.values()])
    never = _never(problem, np.union1d(driving, turning).tolist())
    driving, turning = np.minimum(driving, never), np.minimum(turning, never)
    unloads = (facility.unload or 0 for facility in facilities_of(problem))
    amounts = [*unloads, *(task.service for task in problem.tasks), *driving.tolist()]
    longest = max(*amounts, _longest_drive(problem, never) if problem.links else 0)
    # Beyond the longest drive, a higher penalty steers no harder, and would only coarsen the scale.
    steering = {penalty for one in every for penalty in one.penalties.values() if penalty}
    penalties = [min(penalty, max(longest, AMPLE_PENALTY)) for penalty in steering]
    if any(truck.closed or truck.turns for truck in problem.trucks) or len(depots_of(problem)) > 1:
        longest = max(longest, min(float(driving.sum()), 4 * longest))  # its own way round may be far
    if shared_turns(problem):
        amounts += [*turning.tolist(), *penalties]
        longest = 4 * (longest + 10 * max([0, *turning.tolist(), *penalties]))  # room for detours round bans
    room = UNREACHABLE / 4 / (TALLY if penalties else 1)
    # Money and the clock bring fractions of their own, so they get the finest scale that there is room for.
    scale = Scale.fit([math.pi] if is_fine else amounts, largest=max(longest, UNREACHABLE / 4e6), room=room)
    scale = scale._replace(never=never)
    return scale.with_penalties(min(penalties), max(penalties)) if penalties else scale


def _never(problem: Problem, costs: list[float]) -> float:
    """A cost that is as bad as any higher one. `costs` are the distinct ones of driving, in rising order."""
    shift = max(truck.shift or math.inf for truck in trucks_of(problem))
    bounds = [NEVER_IN_SHIFTS * shift]
    legs = 4 * (len(problem.links) + len(problem.distances) + sum(task.frequency for task in problem.tasks))
    for ordinary, huge in zip(costs[-MOST_NEVERS - 1 :], costs[-MOST_NEVERS - 1 :][1:], strict=False):
        if 0 < legs * ordinary < huge > UNREACHABLE / 1000 and shift == math.inf:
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
