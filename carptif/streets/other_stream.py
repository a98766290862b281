"""The days on which another stream's plan collects, so that a household has one bin day."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from carptif.formats.plan_json import read_plan
from carptif.formats.weekdays import Named, days_text
from carptif.model.customer import Customer, Point
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres
from carptif.model.plan import Step
from carptif.model.week import Days, day_name
from carptif.scenario import Scenario
from carptif.streets.segments import Segments

ELSEWHERE = 2000  # metres; a plan whose streets are mostly further from this map's is for another place


class OtherStream:
    """Matches by a customer's id or place, and else by the nearest street that it collects.

    Its `scenario` is the one given, with the other plan's days if it had none.
    """

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self.path, plan = path, read_plan(path)
        passes = [
            (step, route.day or 0)
            for route in plan.routes
            for step in route.steps
            if step.kind == "service" and len(step.points) > 1
        ]
        if plan.week is None or plan.week.length % 7 or not (passes and plan.context.geographic):
            raise InputError(
                f"{path}: this is no week's plan on a map, so it has no days to take. Plan it with --days."
            )
        weekdays = days_text(Named(weekday) for weekday in sorted({date % 7 for date in plan.week.days}))
        usual = {"days": weekdays, "weeks": scenario.weeks or plan.week.length // 7}
        self.scenario = scenario if scenario.days else scenario.model_copy(update=usual)
        week = self.scenario.week
        assert week is not None
        cycle = week.length if week.length == plan.week.length else 7
        ours = [
            [day for day, own in enumerate(week.days) if (own - date) % cycle == 0] for date in plan.week.days
        ]
        days, steps = defaultdict[Hashable, set[int]](set), dict[Hashable, Step]()
        for step, day in passes:
            if not ours[day]:
                raise InputError(
                    f"{path}: it collects on {day_name(plan.week, day)}, which is not among days = "
                    f"{self.scenario.days!r}. Add that day, or leave days out."
                )
            days[step.task, step.link].update(ours[day])
            steps[step.task, step.link] = step
        # The last one written stands: for a street, that of most of its households.
        self.passes = sorted(
            ((step, tuple(sorted(days[key]))) for key, step in steps.items()),
            key=lambda one: (-len(one[1]), len(one[0].customers), one[0].quantity),
        )
        known = [(one, own) for step, own in self.passes for one in step.customers]
        self.by_place = {one.point: own for one, own in known}
        self.by_both = {(one.id, one.point): own for one, own in known}
        self.by_id = {one.id: own for one, own in known if one.id}

    def days_along(self, segments: Segments) -> list[Days]:
        middles: dict[Point, Days] = {
            ((one[0] + other[0]) / 2, (one[1] + other[1]) / 2): days
            for step, days in self.passes
            for one, other in pairwise(step.points)
        }
        origin, days = next(iter(middles)), list(middles.values())
        theirs, ours = in_metres(list(middles), origin), in_metres(segments.ends.mean(axis=1), origin)
        if np.median(KDTree(ours).query(theirs)[0]) > ELSEWHERE:
            raise InputError(
                f"{self.path}: its streets lie elsewhere. Take the days from a plan of this town."
            )
        return [days[nearest] for nearest in KDTree(theirs).query(ours)[1].tolist()]

    def days_of(self, customer: Customer, of_street: Days) -> Days:
        """One that is collected more often than its street keeps to the street's days, if it has those."""
        own = self.by_both.get((customer.id, customer.point)) or self.by_place.get(customer.point)
        own = own or self.by_id.get(customer.id, of_street)
        return of_street if set(of_street) <= set(own) else own
