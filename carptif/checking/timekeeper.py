"""The checker's clock: windows, opening hours, breaks and the end of the shift, for one route."""

import math
from collections.abc import Callable

from carptif.model.clock import Windows, opening_for, time_of_day
from carptif.model.errors import CheckError, LimitError
from carptif.model.faults import TOLERANCE, check_shift
from carptif.model.plan import Route
from carptif.model.problem import Link, Problem
from carptif.model.rules import breaks_for
from carptif.model.truck import Truck
from carptif.model.week import Days, day_in_full


class Timekeeper:
    """`spent` is the route's time so far. A route that states no step's cost may leave its waits unsaid."""

    def __init__(self, problem: Problem, truck: Truck, route: Route) -> None:
        self.problem, self.truck, self.due = problem, truck, breaks_for(problem, truck)
        self.waits_unsaid = not any(step.cost for step in route.steps)
        self.start = (truck.start or 0.0) if route.start is None else route.start
        self.spent, self.day = 0.0, route.day or 0

    @property
    def now(self) -> float:
        return self.start + self.spent

    def set_off(self) -> None:
        earliest = self.truck.start or 0.0
        if self.start < earliest - TOLERANCE or (
            self.truck.back_by is None and self.start > earliest + TOLERANCE
        ):
            raise CheckError(f"sets off at {self._said(self.start)}, not {self._said(earliest)}")

    def on_one_of(self, what: str, days: Days) -> None:
        """Work that may be done on only those days, if there are any."""
        if days and self.problem.week and self.day not in days:
            when = day_in_full(self.problem.week, self.day)
            raise LimitError(f"{what} on {when}, which is not one of its days", "that day among them")

    def begin(self, what: str, windows: Windows) -> None:
        """Work that must begin in one of the windows."""
        opens = opening_for(windows, self.now, TOLERANCE)
        if opens is None:
            latest = windows[-1][1]
            raise LimitError(
                f"{what} at {self._said(self.now, math.ceil)}, but the latest time for that is {self._said(latest)}",
                f"those hours to end {self._lasting(self.now - latest)} later",
            )
        if opens > self.now + TOLERANCE and not self.waits_unsaid:
            raise CheckError(f"{what} at {self._said(self.now)}, but may not until {self._said(opens)}")
        self.spent += max(0.0, opens - self.now)

    def drive(self, link: Link, time: float) -> None:
        if link.hours:
            street = link.street or f"the link from {link.tail} to {link.head}"
            self.on_one_of(f"enters {street}", link.days)
            self.begin(f"enters {street}", ((link.hours[0], link.hours[1] - time),))
        self.spent += time

    def rest(self) -> None:
        if not self.due:
            raise CheckError("takes a break that is not due")
        due = self.due.pop(0)
        self.begin("begins a break", (due.between,))
        self.spent += due.length

    def come_home(self, who: str) -> None:
        if self.due and self.now > (latest := self.due[0].between[1]) + TOLERANCE:
            raise CheckError(f"{who} is out after {self._said(latest)} with no break")
        check_shift(self.problem, self.truck.shift, who, self.spent)
        if self.truck.back_by is not None and self.now > self.truck.back_by + TOLERANCE:
            home, wanted = self._said(self.now, math.ceil), self._said(self.truck.back_by)
            raise LimitError(f"{who} is home at {home}, after {wanted}", f"back_by to be {home}")

    def _said(self, time: float, rounding: Callable[[float], int] = math.floor) -> str:
        return time_of_day(60 * rounding(time / 60)) if self.problem.context.geographic else f"{time:.10g}"

    def _lasting(self, time: float) -> str:
        return f"{math.ceil(time / 60)} min" if self.problem.context.geographic else f"{time:.10g}"
