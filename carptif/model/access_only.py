"""Streets that are for access only: how deep in them each state of a truck lies, and what is a short cut.

The *through streets* are the largest circuit that needs none of them. A deadhead may come out of the others
and may go into them, but it never goes in and then out again. A link with `hours` lies so deep that only what
cannot do without it is behind it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from carptif.model.faults import error_for
from carptif.model.problem import Link, Problem
from carptif.model.turns import Arcs, States, Turns, drivable_arcs, unfold
from carptif.model.violation import Place, Violation

NEXT_TO_NOTHING = 1e-8  # SciPy takes a weight of 0 for no edge
PART_TIME = 1000  # the depth of a link with hours


class Depths(NamedTuple):
    """For each state, the fewest times that a truck enters such streets on its way there, and leaves them after.

    `going_in` and `going_out` are what each move must add to those, if it is for access only in itself.
    """

    inward: NDArray[np.float64]
    outward: NDArray[np.float64]
    going_in: NDArray[np.int64]
    going_out: NDArray[np.int64]

    @property
    def through(self) -> NDArray[np.bool_]:
        return (self.inward == 0) & (self.outward == 0)


def depths_of(links: Sequence[Link], turns: Turns, states: States, depot: int) -> Depths:
    """All 0 where there are no such streets, or nothing else."""
    count, arcs = len(states.histories), [history[-1] for history in states.histories]
    level = Depths(np.zeros(count), np.zeros(count), *np.zeros((2, len(states.before)), np.int64))
    if not has_depths(links, turns):
        return level
    before, after = np.array([states.before, states.after], np.int32)
    timed = np.array([links[arc // 2].hours is not None for arc in arcs])
    restricted = timed | np.array([(arc,) in turns.access_only for arc in arcs])
    moves = zip(states.before, states.after, strict=True)
    gated = np.array([(arcs[one], arcs[other]) in turns.access_only for one, other in moves], bool)

    def graph(weights: NDArray[Any], chosen: NDArray[np.bool_] | slice = slice(None)) -> csr_array:
        return csr_array(
            (weights[chosen] + NEXT_TO_NOTHING, (before[chosen], after[chosen])), shape=(count, count)
        )

    def distances(matrix: csr_array, sources: NDArray[np.bool_]) -> NDArray[np.float64]:
        return np.floor(dijkstra(matrix, indices=np.flatnonzero(sources), min_only=True))

    going_in = np.maximum(gated, PART_TIME * (timed[after] & ~timed[before]))
    going_out = np.maximum(gated, PART_TIME * (timed[before] & ~timed[after]))
    entering = graph(np.maximum(going_in, restricted[after] & ~restricted[before]))
    leaving = graph(np.maximum(going_out, restricted[before] & ~restricted[after])).T.tocsr()
    ends = {arc: (start, end) for arc, start, end in drivable_arcs(links)}
    sets_off, comes_home = (np.array([ends[arc] for arc in arcs]) == depot).T
    usable = np.isfinite(distances(entering, sets_off) + distances(leaving, comes_home))
    _, circuit = connected_components(
        graph(gated, ~(gated | restricted[before] | restricted[after])), connection="strong"
    )
    sizes = np.bincount(circuit, usable)
    if sizes.max() < 2:
        return level
    through = circuit == sizes.argmax()
    return Depths(distances(entering, through), distances(leaving, through), going_in, going_out)


def has_depths(links: Sequence[Link], turns: Turns) -> bool:
    return bool(turns.access_only) or any(link.hours for link in links)


class ShortCuts:
    """Follows a truck, and refuses a drive that leaves the through streets and comes back with no work done."""

    def __init__(self, problem: Problem, turns: Turns) -> None:
        self.turns, self.reasons = turns, problem.context.rules.arcs
        self.problem = problem
        self.through: set[int] = set()
        if self.turns.access_only:
            states = unfold(problem.links, self.turns.banned)
            depths = depths_of(problem.links, self.turns, states, problem.depot)
            if depths.inward.any() or depths.going_in.any():
                arcs = np.array([history[-1] for history in states.histories])
                self.through = set(arcs.tolist()) - set(arcs[~depths.through].tolist())
        ends = [(start, end) for arc, start, end in drivable_arcs(problem.links) if arc in self.through]
        self.starts, self.ends = {start for start, _ in ends}, {end for _, end in ends}
        self.set_off(problem.depot)

    def set_off(self, site: int) -> None:
        self.last, self.was_through = -1, site in self.starts
        self.entered: Arcs = ()

    def drive(self, arc: int, *, servicing: bool) -> None:
        for run in (self.last, arc), (arc,):
            if self.was_through and not self.entered and run in self.turns.access_only:
                self.entered = run
        if arc in self.through:
            self._come_back()
        self.last, self.was_through = arc, arc in self.through or (self.was_through and not servicing)
        self.entered = () if servicing else self.entered

    def arrive(self, site: int) -> None:
        if site in self.ends:
            self._come_back()
        self.set_off(site)

    def _come_back(self) -> None:
        if self.entered:
            link = self.entered[-1] // 2
            place = Place(link=link, node=self.problem.links[link].tail)
            reason = self.reasons.get(self.entered, "")
            raise error_for(self.problem, Violation(kind="short_cut", place=place, reason=reason))
