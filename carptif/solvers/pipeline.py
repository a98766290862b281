"""What any run does: a problem and its settings as a list of stages, each with its share of the budget.

`stage.py` runs the list, `phases/` has what the stages do, and `decompose.py` the parts that they do it on.
"""

import math
from collections.abc import Callable
from functools import partial

from carptif.graph.solution import join
from carptif.graph.units import NO_LIMIT
from carptif.model.simulation import variation_in
from carptif.solvers.decompose import Groups, days, districts, whole
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.phases import CITY, REFINE, SLACK
from carptif.solvers.phases import sketch
from carptif.solvers.phases.construct import construct, split_more_tours
from carptif.solvers.phases.crews import add_crews, lacks_crews
from carptif.solvers.phases.finish import join_trips, rescue
from carptif.solvers.phases.fleet import find_fleet
from carptif.solvers.phases.refine import in_any_order, polish, refine, refine_group
from carptif.solvers.phases.search import balance, balanced_search, search
from carptif.solvers.phases.slack import spend_slack
from carptif.solvers.points.methods import POINT_METHODS, solve_points
from carptif.solvers.replan.replan import Replanning
from carptif.solvers.run import Run
from carptif.solvers.search.measure import route_times
from carptif.solvers.stage import Rest, Stage, Step

Pipeline = list[Stage | Step]
COOL, LOW, HIGH = REFINE.cool, REFINE.low_penalty_cap, REFINE.high_penalty_cap


def pipeline_for(run: Run) -> Pipeline:
    """List the stages for a run's problem and settings."""
    if run.data.problem.context.current:
        return _replanning(run)
    if run.settings.method in POINT_METHODS:
        return [Step(solve_points)]
    if not run.data.problem.tasks:
        return []
    return [
        *(_city(run) if run.district_size else _town(run)),
        Step(rescue),
        Step(add_crews, when=lacks_crews),
        Step(sketch.explain_territories),
    ]


def _replanning(run: Run) -> Pipeline:
    """Cost the current rounds, make the changes that are forced, and then those that pay."""
    replanning, may_change = Replanning(), bool(run.settings.max_changes)
    return [
        Step(partial(replanning.sequence_baseline, share=0.3 if may_change else 0.8)),
        Step(replanning.mend),
        Step(replanning.improve, when=lambda _: may_change),
        Step(replanning.compare),
    ]


def _town(run: Run) -> Pipeline:
    """Solve a problem that fits one table. A week's days are first searched one by one, to learn their needs."""
    settings, is_week = run.settings, run.data.week is not None
    stages: Pipeline = [
        Stage([partial(construct, keep_cuts=settings.territories)], 0, whole),
        Step(_adopt_initial),
    ]
    if settings.method == "route-first":
        return [*stages, Stage([split_more_tours], Rest(), whole)]
    if is_week and run.initial is None:
        stages.append(Stage([search], 0.06, days))
    probing = 0.8 if is_week else None
    plain = Stage([balanced_search if settings.balance else search], Rest(), whole, probing=probing)
    if not settings.territories and settings.min_vehicles:
        half = Stage([search], Rest(0.5), whole, probing=probing)
        return [*stages, half, Step(add_crews, when=lacks_crews), Stage([balance], Rest(), whole)]
    if not settings.territories:
        return [*stages, plain]
    first_look = (
        Stage([find_fleet], 0, whole, probing=probing)
        if is_week
        else Stage([search], 0.04, whole, probing=0.45 if isinstance(settings.on_time, str) else 0.9)
    )
    one_round: Pipeline = [  # it has no borders to draw, but an order
        Stage([search], Rest(0.4), whole, when=_is_one_round),
        Step(sketch.keep_one_round, when=_is_one_round),
        Stage([partial(polish, even=False)], Rest(), whole, WARM, when=_is_drawn),
    ]
    plain = plain._replace(when=lambda run: not _can_draw(run))
    stages += [first_look, Step(add_crews, when=lacks_crews)]
    return [*stages, *one_round, plain, *_town_territories(run)]


def _town_territories(run: Run) -> Pipeline:
    """Sketch and refine. What is asked gives way step by step: even shifts and the order, some tidiness, then all."""
    even = run.settings.balance
    stages: Pipeline = [
        Step(sketch.sketch_town, when=_can_draw),
        *_shorter_for_slack(
            Stage([partial(refine, even=even)], Rest(0.88), whole, when=_needs_refining), 0.66
        ),
        Stage([in_any_order, refine], Rest(1 / 3), whole, COOL, when=_needs_refining),
        Step(sketch.weaken, when=_needs_refining),
        Stage([in_any_order, refine], Rest(1 / 2), whole, COOL, when=_needs_refining),
        Step(sketch.fall_back, when=_needs_refining),
        Stage([balance], Rest(), whole, when=lambda run: even and _is_drawn(run) and not run.is_even),
    ]
    for share in Rest(1 / 2), Rest():
        stages += [
            Step(sketch.penalise_strays, when=lambda run: _is_drawn(run) and not run.is_over),
            *_shorter_for_slack(Stage([partial(polish, even=even)], share, whole, COOL, when=_is_drawn), 0.1),
        ]
    return [*stages, *_spending_slack(run, Rest(), whole, _has_slack), Step(sketch.undo_fraying)]


def _shorter_for_slack(stage: Stage, share: float) -> Pipeline:
    """Cut a stage to that share of the rest where there is slack to spend. A tight fleet needs all of it."""
    when = stage.when
    return [
        stage._replace(share=Rest(share), when=lambda run: when(run) and _has_slack(run)),
        stage._replace(when=lambda run: when(run) and not _has_slack(run)),
    ]


def _city(run: Run) -> Pipeline:
    """Solve a problem in districts, and then in ever other groups of routes."""
    data, settings = run.data, run.settings
    has_zones = data.week is not None and data.problem.context.geographic
    has_territories = (settings.territories or has_zones) and data.shift < NO_LIMIT
    if settings.method == "route-first":
        return [Stage([construct, split_more_tours], 1, districts), Step(join_trips)]
    if run.initial is None:
        stages: Pipeline = [Stage([construct, search], 0.07 if has_territories else 0.15, districts)]
    else:
        stages = [Step(_part_initial)]
    if has_territories:
        stages += _city_territories(run) if run.initial is None else _saved_territories(run)
    # Districts may have taken more trucks of a kind than there are, or had too few.
    settle = Stage(
        [construct, search], 0.03, Groups(2 * run.district_size), WARM, when=_is_unsettled, needed=True
    )
    return [*stages, *_regrouping(run), Step(_forget_compactness), *[settle] * 4, Step(join_trips)]


def _regrouping(run: Run) -> Pipeline:
    """Improve a city that has no territories. Every stage builds tables anew, so one of many districts has fewer."""
    size, even = run.district_size, run.settings.balance
    count, share = min(10, max(2, 40 // math.ceil(len(run.data.service) / size))), 0.3 if even else 0.7
    improve = Stage(
        [construct, search], share / count, Groups(size), WARM, when=lambda run: not _is_drawn(run)
    )
    # Bringing the short routes together pools the spare hours of several districts, until they make up a truck.
    pool = improve._replace(share=0.075, over=Groups(size, shortest=0.3))
    evening = (
        [improve._replace(phases=[construct, balanced_search], share=(0.7 - share) / 4)] * 4 if even else []
    )
    return [pool, *[improve] * (count // 2), pool, *[improve] * (count - count // 2), *evening]


def _city_territories(run: Run) -> Pipeline:
    """Sketch the city whole, so that no district's border shows, and refine it in groups.

    Spare minutes spread from group to group while the limits harden. Only as a last resort is a truck added.
    """
    stages: Pipeline = [
        Step(sketch.sketch_trial, when=lambda run: len(run.routes) > 1 and not run.is_over),
        _refining(run, 0.08, HOT, LOW),
        Step(sketch.sketch_city, when=lambda run: _is_drawn(run) and not run.is_over),
        _refining(run, 0.4, HOT, LOW),
    ]
    for penalty_cap in LOW, 2 * LOW, HIGH:
        stages += [Step(sketch.penalise_strays, when=_is_drawn), _refining(run, 0.14, WARM, penalty_cap)]
    for spare in 0, 0, 0, 1:
        phases = [partial(refine_group, penalty_cap=HIGH, spare=spare)]
        stages.append(Stage(phases, 0.02, Groups(_territory_size(run), broken=True), COOL, when=_is_broken))
    slack = _spending_slack(run, 0.08, Groups(_territory_size(run)), _is_drawn)
    return [*stages, Step(sketch.fall_back, when=_is_worse), *slack]


def _spending_slack(
    run: Run, share: float | Rest, over: Callable[[Run, Stage], None], when: Callable[[Run], bool]
) -> Pipeline:
    """Under on_time = "auto", rearrange the finished territories so that fewer days run late."""
    phase = partial(
        spend_slack, variation=variation_in(run.data.problem.context.scenario), even=run.settings.balance
    )
    return [Stage([phase], share, over, SLACK.heat, when=when)] if run.settings.on_time == "auto" else []


def _saved_territories(run: Run) -> Pipeline:
    def can_keep(run: Run) -> bool:
        return len(run.routes) > 1 and not (run.goal.exceeded_by(run.solution.busiest) or run.is_over)

    return [Step(sketch.keep_territories, when=can_keep), *[_refining(run, 0.25, WARM, HIGH, spare=1)] * 4]


def _refining(run: Run, share: float, heat: float, penalty_cap: float, spare: int = 0) -> Stage:
    phase = partial(refine_group, penalty_cap=penalty_cap, even=run.settings.balance, spare=spare)
    return Stage([phase], share, Groups(_territory_size(run)), heat, when=_is_drawn)


def _territory_size(run: Run) -> int:
    return run.district_size if run.settings.district_size else CITY.territory_tasks


def _adopt_initial(run: Run) -> None:
    """Take the initial plan as it was split and costed. One that breaks a limit holds nothing back."""
    run.initial = run.solution if run.initial and not run.solution.excess else None


def _part_initial(run: Run) -> None:
    run.routes = run.initial.apart() if run.initial else []


def _forget_compactness(run: Run) -> None:
    run.compactness = None


def _can_draw(run: Run) -> bool:
    return run.solution.routes > 1 and not (run.solution.excess or run.is_over)


def _is_one_round(run: Run) -> bool:
    return run.solution.routes == 1 and not (run.solution.excess or run.is_over)


def _is_drawn(run: Run) -> bool:
    return run.compactness is not None


def _has_slack(run: Run) -> bool:
    """Whether, under on_time = "auto", the plain routes leave time to spend on fewer late days."""
    if run.settings.on_time != "auto" or run.tables is None or not _is_drawn(run):
        return False
    if run.initial is not None:  # the result may not cost more than that plan
        return False
    times = route_times(run.tables, join(run.fallback))
    return bool(times.mean() < SLACK.full * run.tables.shift)


def _needs_refining(run: Run) -> bool:
    return _is_drawn(run) and not run.has_succeeded


def _is_broken(run: Run) -> bool:
    return _is_drawn(run) and not run.keeps_limits(run.routes)


def _is_worse(run: Run) -> bool:
    """Whether a city's territories are unfinished or broken, or take more trucks than its plain routes."""
    ours, plain = (run.goal.rank_of(join(routes).busiest, 0) for routes in (run.routes, run.fallback))
    return _is_drawn(run) and (run.is_sketch or _is_broken(run) or ours > plain)


def _is_unsettled(run: Run) -> bool:
    """Whether a fleet's routes break a limit or its counts, or have not been costed."""
    fleet, solution = run.data.fleet, run.solution
    return fleet is not None and bool(solution.excess or solution.cost == 0 or fleet.is_short_for(solution))
