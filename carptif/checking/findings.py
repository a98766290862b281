"""The limits that a route breaks, as findings and not as errors."""

import math
from collections.abc import Sequence
from dataclasses import replace

from carptif.checking.drive import Drive
from carptif.checking.work import Work
from carptif.model.access_only import ShortCuts
from carptif.model.errors import ViolationError
from carptif.model.faults import TOLERANCE
from carptif.model.plan import Route, Step, time_of
from carptif.model.problem import Problem
from carptif.model.rules import trucks_of, turns_for
from carptif.model.violation import Violation


class Findings:
    """Finds the violations of routes on a map. Each is replayed by itself."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.trucks, self.short_cuts = problem, trucks_of(problem), dict[int, ShortCuts]()
        self.work = Work(problem)

    def of(self, route: Route) -> tuple[Violation, ...]:
        """Find whether the route is over its shift, and the first other limit that it breaks."""
        kind, found = route.truck or 0, []
        truck = self.trucks[kind]
        if (time := time_of(route)) > (shift := truck.shift or math.inf) + TOLERANCE:
            over = Violation(
                kind="shift", round=route.name, truck=route.truck, day=route.day, amount=time, limit=shift
            )
            found.append(over)
        if kind not in self.short_cuts:
            self.short_cuts[kind] = ShortCuts(self.problem, turns_for(self.problem, truck))
        try:
            Drive(self.problem, replace(truck, shift=None), route, self.work, self.short_cuts[kind]).follow()
        except ViolationError as error:
            found.append(error.violation)
        self._forget(route.steps)
        return tuple(found)

    def _forget(self, steps: Sequence[Step]) -> None:
        for link in {step.link or 0 for step in steps if step.kind == "service"}:
            for task in (*self.work.at[2 * link], *self.work.at[2 * link + 1]):
                self.work.collected[task].clear()
