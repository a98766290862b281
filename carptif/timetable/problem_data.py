"""A problem as the solvers take it: its network, with its fleet and its week."""

from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from carptif.graph.network import Network
from carptif.model.problem import Problem
from carptif.model.rules import extra_rules
from carptif.model.simulation import Margin
from carptif.timetable.fleet import Fleet, fleet_of
from carptif.timetable.visits import Visits, visits_of


class ProblemData(Network):
    """The network of a problem, with a `fleet` if it has kinds of truck or a clock, and a `week` if it has days.

    With a fleet, `capacity` and `shift` are only those of its main kind. A `margin` for heavy days needs a fleet.
    """

    def __init__(self, problem: Problem, margin: Margin | None = None) -> None:
        super().__init__(problem)
        self.fleet: Fleet | None = None
        if margin or extra_rules(problem):
            self.fleet = fleet_of(self, margin)
            self.capacity, self.shift = int(self.fleet.kinds[0].capacity), int(self.fleet.kinds[0].day)

    @cached_property
    def week(self) -> Visits | None:
        return visits_of(self, self.fleet, self.problem.week) if self.problem.week else None

    @property
    def truck_time(self) -> int:
        """The time that one truck can work in the whole plan."""
        return int(self.week.lengths.sum()) if self.week else self.shift

    @property
    def heavy_weight(self) -> float:
        """How many times the usual amounts a round should have room for."""
        margin = self.fleet.margin if self.fleet else None
        return (
            1 + max(0.0, NormalDist().inv_cdf(1 - margin.late)) * margin.variation.weight if margin else 1.0
        )

    def has_same_paths(self, other: "ProblemData") -> bool:
        """Whether one deadhead table serves both."""
        ours, theirs = (
            [one.entry, one.exit, one.site_entry, one.site_exit, *(one.edges or [one.distances])]
            for one in (self, other)
        )
        is_plain = self.fleet is None and other.fleet is None and self.multi_trip == other.multi_trip
        return is_plain and len(ours) == len(theirs) and all(map(np.array_equal, ours, theirs))

    def _prepare_for_tables(self) -> None:
        _: Any = self.week, self._place_in_tree
        if self.fleet is None:  # a fleet drives on networks of its own
            super()._prepare_for_tables()
