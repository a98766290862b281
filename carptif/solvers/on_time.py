"""What a solve does about `on_time`: the margin that it plans with, and what it says of the result."""

from dataclasses import replace

from carptif.model.errors import InfeasibleError
from carptif.model.plan import Plan, busiest
from carptif.model.problem import Problem
from carptif.model.progress import Progress
from carptif.model.settings import Settings
from carptif.model.simulation import Margin, variation_in
from carptif.solvers.budget import Callback

SAMPLING = 0.005  # by which a simulated share of days may be off


def margin_for(problem: Problem, settings: Settings) -> Margin | None:
    """The margin that every round must keep, if `on_time` is a number."""
    if isinstance(settings.on_time, str):
        return None
    return Margin(variation_in(problem.context.scenario), 1 - settings.on_time)


def with_share(settings: Settings, share: float) -> Settings:
    """Keep only that share of the budget."""
    seconds, iterations = settings.time_limit, settings.iterations
    return replace(
        settings, time_limit=seconds and seconds * share, iterations=iterations and round(iterations * share)
    )


def as_part(callback: Callback | None, settings: Settings, begins: float, ends: float) -> Callback | None:
    """Tell a callback of a run as the part of the whole between those two shares."""

    def tell(progress: Progress) -> bool | None:
        assert callback is not None
        done = begins + progress.done * (ends - begins)
        left = None if settings.time_limit is None else (1 - done) * settings.time_limit
        before = round(begins * (settings.iterations or 0))
        return callback(
            replace(progress, done=done, seconds_left=left, iterations=before + progress.iterations)
        )

    return tell if callback else None


def late_rounds(plan: Plan, margin: Margin) -> list[str]:
    """Name the rounds that do not keep the margin, each with its share of late days."""
    rounds = plan.simulation.rounds if plan.simulation else ()
    return [f"{one.round} ({one.late:.0%})" for one in rounds if one.late > margin.late + SAMPLING]


def about_shortfall(plan: Plan, margin: Margin) -> list[str]:
    if not (late := late_rounds(plan, margin)):
        return []
    return [
        f"on_time = {1 - margin.late:g} was not reached. These rounds are late more often: {', '.join(late)}. "
        "Plan for longer, or ask for a little more."
    ]


def what_it_cost(plan: Plan, bare: Plan | None, margin: Margin) -> str:
    """Say what was asked, and what that cost against a `bare` plan that has no margin."""
    asked = f"each round is to end within its shift on {1 - margin.late:.0%} of days"
    if not (bare and bare.simulation and plan.simulation and bare.cost):
        return asked
    more = busiest(plan.routes) - busiest(bare.routes)
    trucks = f"{more} more truck{'s' if more > 1 else ''}" if more > 0 else "no more trucks"
    planned, worked = plan.cost / bare.cost - 1, plan.simulation.hours / bare.simulation.hours - 1
    said = (
        f"{asked}. That margin cost {trucks}, {planned:+.1%} in planned hours and {worked:+.1%} in those of an average "
        f"day, against a search with none, whose rounds were late on {bare.simulation.late:.0%} of days"
    )
    if more < 0 or (more == 0 and planned < 0):
        said += '. A margin saves nothing, so the true cost may be higher: compare a longer run with on_time = "off"'
    return said


def out_of_reach(problem: Problem, margin: Margin) -> InfeasibleError:
    return InfeasibleError(
        f"{problem.name}: no plan was found in which each round ends within its shift on {1 - margin.late:.0%} of "
        'days. Allow more trucks or a longer shift, lower on_time, or set it to "auto".'
    )
