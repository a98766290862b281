"""The open streets as strands, the turns between them for each kind of truck, and where each can go."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from carptif.model.context import Side
from carptif.model.turns import Arcs, Joins, Turns, closing, together, unfold
from carptif.osm.restrictions import Restriction
from carptif.scenario import Scenario
from carptif.streets.junctions import Junctions
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand
from carptif.streets.turning import Turning


class TruckView(NamedTuple):
    """The map for the kinds of truck that have one size and shift. One with a limit on reversing has its `turning`."""

    segments: Segments
    restrictions: list[Restriction]
    turning: Turning | None = None


class Layout:
    """Each strand becomes a link. `turns` are for each kind, and `reasons` give their bans in words."""

    def __init__(
        self,
        strands: list[Strand],
        views: list[TruckView],
        scenario: Scenario,
        traffic: Side,
        sites: Collection[int],
    ) -> None:
        """`views` has one for each kind, which several may share."""
        self.strands, self.reasons, found = strands, dict[Arcs, str](), dict[int, Turns]()
        for view in {id(view): view for view in views}.values():
            found[id(view)], reasons = Junctions(strands, view.segments, view.turning).turns(
                view.restrictions, scenario, traffic, sites
            )
            self.reasons |= reasons
        self.turns = [found[id(view)] for view in views]
        self.part_time = closing(link for link, strand in enumerate(strands) if strand.road.part_time)
        self._circuits: dict[tuple[int, bool], list[set[int]]] = {}

    def circuits_for(self, kind: int, *, all_day: bool) -> list[set[int]]:
        turns, all_day = self.turns[kind], all_day and bool(self.part_time.banned)
        if (key := (id(turns), all_day)) not in self._circuits:
            self._circuits[key] = circuits(
                self.strands, together(turns, self.part_time) if all_day else turns
            )
        return self._circuits[key]

    def circuit_over(self, segments: set[int], kind: int, *, all_day: bool) -> set[int]:
        """The kind's circuit that has most arcs on those segments."""
        found = self.circuits_for(kind, all_day=all_day)
        return max(
            found,
            key=lambda arcs: sum(self.strands[arc // 2].segments[0] in segments for arc in arcs),
            default=set(),
        )

    def segments_of(self, arcs: set[int]) -> set[int]:
        return {segment for link in {arc // 2 for arc in arcs} for segment in self.strands[link].segments}


def circuits(links: Sequence[Joins], turns: Turns) -> list[set[int]]:
    """The sets of arcs within which a truck can get from any one to any other, obeying the turn rules."""
    states = unfold(links, turns.banned)
    size = len(states.histories)
    ends = np.array([states.before, states.after], np.int32)
    _, labels = connected_components(
        csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size)), connection="strong"
    )
    sizes = np.bincount(labels)
    found: dict[int, set[int]] = {}
    for history, label in zip(states.histories, labels.tolist(), strict=True):
        if sizes[label] > 1:
            found.setdefault(label, set()).add(history[-1])
    return list(found.values())
