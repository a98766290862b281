"""Trucks that lift on one side only."""

from collections.abc import Iterator

from carptif.model.causes import Closure
from carptif.model.context import Side
from carptif.model.problem import Problem
from carptif.model.truck import can_lift
from carptif.scenario import Scenario
from carptif.streets.obstacles import Obstacle
from carptif.streets.passes import Passes
from carptif.streets.strands import Strand
from carptif.streets.turning import Turning
from carptif.streets.unserved import name_streets


def kinds_that_lift(scenario: Scenario, side: Side | None) -> list[int]:
    """List the kinds of truck that can make a pass for that side, or with None for both."""
    return [number for number, kind in enumerate(scenario.kinds) if can_lift(kind.lifting_side, side)]


def wrong_side(side: Side | None) -> Obstacle:
    where = f"on its {side}" if side else "on both sides"
    return Obstacle(
        Closure("side", f"a truck passes with the bins {where}, and none that gets there lifts so")
    )


def about_sides(
    problem: Problem, passes: Passes, strands: list[Strand], turning: list[Turning]
) -> Iterator[str]:
    """Warn of the bins that a side-loader would not have on its lifting side."""
    scenario = passes.scenario
    if not scenario.has_side_loaders:
        served = (strands[task.link or 0] for task in problem.tasks if "residential" in scenario.each_side)
        if streets := name_streets(one.road.label for one in served if passes.has_far_kerb(one)):
            yield (
                f"On one-way streets one pass takes both sides, which a side-loader cannot: {streets}. "
                f'For a truck that lifts on one side, set lifts = "{passes.traffic}".'
            )
        return
    blind = {
        stride.segment
        for kind, own in zip(scenario.kinds, turning, strict=True)
        for strides in (own.dead_ends if kind.lifting_side else ())
        for stride in strides
    }
    served = (strands[task.link or 0] for task in problem.tasks if task.demand and task.side)
    if streets := name_streets(one.road.label for one in served if one.segments[0] in blind):
        yield (
            "A side-loader that reverses into a dead end faces one way throughout, so all bins there must stand on "
            f"its lifting side as it drives out: {streets}. reversing.csv marks them all. "
            "Ask for that, or add any room to turn to turning_places."
        )
