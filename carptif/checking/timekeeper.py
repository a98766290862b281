"""The checker's clock: windows, opening hours, breaks and the end of the shift, for one route."""

from carptif.checking.limits import check_shift
from carptif.model.clock import Windows, opening_for
from carptif.model.faults import TOLERANCE, error_for
from carptif.model.plan import Route
from carptif.model.problem import Problem
from carptif.model.rules import breaks_for
from carptif.model.truck import Truck
from carptif.model.violation import Activity, Place, Violation
from carptif.model.week import Days


class Timekeeper:
    """Keeps a route's time, which is `spent` so far. One that states no step's cost may leave its waits unsaid."""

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
            raise error_for(self.problem, Violation(kind="start", amount=self.start, limit=earliest))

    def on_one_of(self, activity: Activity, place: Place, days: Days) -> None:
        """Refuse work on any day but those, if there are any."""
        if days and self.problem.week and self.day not in days:
            closed = Violation(
                kind="closed_day", activity=activity, place=place, day=self.day, wanted_days=days
            )
            raise error_for(self.problem, closed)

    def begin(self, activity: Activity, place: Place, windows: Windows) -> None:
        """Begin work in one of the windows, if there are any."""
        opens = opening_for(windows, self.now, TOLERANCE)
        if opens is None:
            late = Violation(
                kind="late", activity=activity, place=place, amount=self.now, limit=windows[-1][1]
            )
            raise error_for(self.problem, late)
        if opens > self.now + TOLERANCE and not self.waits_unsaid:
            early = Violation(kind="early", activity=activity, place=place, amount=self.now, limit=opens)
            raise error_for(self.problem, early)
        self.spent += max(0.0, opens - self.now)

    def drive(self, number: int, time: float) -> None:
        """Spend that time on a link, within its hours."""
        link = self.problem.links[number]
        if link.hours:
            self.on_one_of("enter", Place(link=number), link.days)
            self.begin("enter", Place(link=number), ((link.hours[0], link.hours[1] - time),))
        self.spent += time

    def rest(self, place: Place) -> None:
        if not self.due:
            raise error_for(self.problem, Violation(kind="break_not_due", place=place))
        due = self.due.pop(0)
        self.begin("break", place, (due.between,))
        self.spent += due.length

    def come_home(self) -> None:
        if self.due and self.now > (latest := self.due[0].between[1]) + TOLERANCE:
            raise error_for(self.problem, Violation(kind="missed_break", amount=self.now, limit=latest))
        check_shift(self.problem, self.truck.shift, self.spent)
        if self.truck.back_by is not None and self.now > self.truck.back_by + TOLERANCE:
            raise error_for(
                self.problem, Violation(kind="back_by", amount=self.now, limit=self.truck.back_by)
            )
