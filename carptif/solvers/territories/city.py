"""Territories for a city: sketched whole, so that no district's border shows, and refined in groups."""

import math

from carptif.graph.solution import Solution, join
from carptif.solvers.districts.city import City, Stage
from carptif.solvers.objective.compactness import Compactness, compactness_of
from carptif.solvers.search.annealer import HOT, WARM
from carptif.solvers.territories.notes import about_no_time, about_patchwork, about_satellites
from carptif.solvers.territories.refine import (
    COOL,
    FULL_FLEET,
    HIGH_PENALTY_CAP,
    LOW_PENALTY_CAP,
    ROOMY_FLEET,
    WEAKEST,
)
from carptif.solvers.territories.satellites import trade_trips
from carptif.solvers.territories.sketch import Sketcher
from carptif.solvers.territories.trucks import pays_by_the_day
from carptif.solvers.week.sketch import sketcher_for

FIRST_LOOK = Stage(0.07, HOT)  # plain routes, to learn the work and the fleet, and to fall back on
TRIAL = Stage(
    0.08, HOT, final_penalty_cap=LOW_PENALTY_CAP
)  # of a first sketch, to learn what territories really take here
MAIN = Stage(0.4, HOT, final_penalty_cap=LOW_PENALTY_CAP)
# Spare minutes spread from group to group while the limits harden. Only as a last resort is a truck added.
LATER = (
    Stage(0.14, WARM, final_penalty_cap=LOW_PENALTY_CAP),
    Stage(0.14, WARM, final_penalty_cap=2 * LOW_PENALTY_CAP),
    Stage(0.14, WARM, final_penalty_cap=HIGH_PENALTY_CAP),
)
MENDING = Stage(0.02, COOL, final_penalty_cap=HIGH_PENALTY_CAP, mending=True)
MENDINGS = 3
FROM_SAVED = (Stage(0.25, WARM, final_penalty_cap=HIGH_PENALTY_CAP, spare=1),) * 4

GROUP_TASKS = 5000  # more than in a plain district, since spare minutes move freely only within a group
AIM = 0.985  # of the shift, in a sketch; the estimates err by district, and work does not flow far
AFTER_LOOK = 1.01  # a trial's hours, as a share of the first look's
AFTER_TRIAL = 0.993  # the hours in the end, as a share of the trial's
SURELY_AFTER_TRIAL = 0.997  # the share to count on, since a sketch picks the errors that flatter it
PLAIN_HOURS, PLAIN_FILL = 0.98, 0.97  # a plain search's hours, of the first look's; and of its shifts' time
FLEET_ERROR = 1.01  # how closely its fleet can be told from those
MOST_LACKING = 0.01  # trucks that a sketch may lack for each that it has; the search finds that much


def solve_city_in_territories(city: City, initial: Solution | None, warnings: list[str]) -> Solution:
    """Adds to `warnings` where tidiness has to give way."""
    settings, budget = city.settings, city.budget
    with budget.stopping_on_interrupt():
        if initial is None:
            city.solve_districts(FIRST_LOOK)
        else:
            city.routes = initial.apart()
        if (settings.time_limit or settings.iterations) and not budget.stopped:
            (_draw_afresh if initial is None else _build_on_saved)(city, warnings)
        city.settle_up()
    return join(city.routes)


def _draw_afresh(city: City, warnings: list[str]) -> None:
    plain, trucks = city.routes, join(city.routes).busiest
    if len(plain) == 1:
        city.improve()
        return
    compactness, fewest = city.week_compactness or compactness_of(city.data, trucks), _fewest_trucks(city)
    sketcher = _after_trial(city, compactness, fewest)
    if city.budget.stopped:
        city.routes = plain
        return
    routes, compactness, parted = _fitted(city, sketcher, fewest, trucks)
    if city.goal.exceeded_by(join(routes).busiest):
        warnings.append(about_patchwork(fewest))
        city.compactness, city.routes = None, plain
        city.improve()
        return
    city.compactness, city.routes = compactness, routes
    _refine(city, MAIN)
    if city.budget.stopped:  # some routes may have only their estimates
        city.routes = plain
        return
    for stage in LATER:
        compactness = city.compactness = compactness.pressing_strays(join(city.routes).owners())
        _refine(city, stage)
    for stage in *[MENDING] * MENDINGS, MENDING._replace(spare=1):
        if not city.keeps_limits(city.routes):
            _refine(city, stage)
    has_more_trucks = city.goal.rank_of(join(city.routes).busiest, 0) > city.goal.rank_of(trucks, 0)
    if has_more_trucks or not city.keeps_limits(city.routes):
        city.routes = plain
        if not city.budget.stopped:
            warnings.append(about_patchwork(trucks))
    elif parted:
        warnings.append(about_satellites(join(city.routes).busiest, parted))


def _build_on_saved(city: City, warnings: list[str]) -> None:
    saved = join(city.routes)
    if city.goal.exceeded_by(saved.busiest) or saved.routes == 1:
        city.improve()
        warnings += about_no_time(join(city.routes), city.budget) if city.settings.territories else []
        return
    city.compactness, city.no_dearer = (
        city.week_compactness or compactness_of(city.data, saved.routes),
        not city.settings.balance,
    )
    if city.settings.territories and _sketcher(city, city.compactness).is_patchwork(saved):
        warnings.append(about_patchwork(saved.busiest, held_by_initial=True))
        city.compactness = city.compactness.weakened(WEAKEST)
    _refine(city, *FROM_SAVED)


def _fewest_trucks(city: City) -> int:
    """About as many as a plain search would end with, judging by its first look."""
    shifts = PLAIN_HOURS * city.times(city.routes).sum() / city.data.truck_time
    likely = max(math.ceil(shifts), math.floor(shifts / PLAIN_FILL))
    trucks = join(city.routes).busiest
    return min(int(FLEET_ERROR * likely), trucks, city.goal.cap or trucks)


def _after_trial(city: City, compactness: Compactness, fleet: int) -> Sketcher:
    """A sketcher whose estimates have been corrected by solution one sketch quickly."""
    sketcher = _sketcher(city, compactness)
    sketcher.expect(fleet, AFTER_LOOK * sketcher.model.length)
    city.compactness, city.routes = compactness, sketcher.routes(sketcher.draw(fleet))
    _refine(city, TRIAL)
    sketcher = _sketcher(city, compactness)
    sketcher.calibrate(city.routes, AFTER_TRIAL)
    return sketcher


def _fitted(
    city: City, sketcher: Sketcher, fewest: int, most: int
) -> tuple[list[Solution], Compactness, int]:
    """The routes of the smallest fleet that fits, their land, and how many of them lie in two patches.

    Only a fleet of `fewest` is worth that; under objective cost, only one at the cap.
    """
    shift, total = city.data.truck_time, AFTER_TRIAL * sketcher.model.length
    if city.goal.objective == "cost" and not (pays_by_the_day(city.data) or city.data.week):
        fewest = city.goal.cap or len(sketcher.model.tour)
    most = min(most, sketcher.most)
    fleet = min(fewest, math.ceil(total / (ROOMY_FLEET * shift)), sketcher.most)
    while True:
        sketch = sketcher.draw(fleet)
        hours = max(sketch.costs.sum(), SURELY_AFTER_TRIAL * sketcher.model.length)
        routes, wanted = sketcher.routes(sketch), hours - FULL_FLEET * fleet * shift
        traded = trade_trips(city.data, sketcher.compactness, routes, wanted)
        if traded and sketch.lacking < MOST_LACKING * max(fleet, 10) + max(0, wanted) / shift:
            return traded
        if fleet >= most:
            return routes, sketcher.compactness, 0
        fleet = min(most, fleet + max(1, int(sketch.lacking)))


def _sketcher(city: City, compactness: Compactness) -> Sketcher:
    return sketcher_for(city.data, compactness, join(city.routes), city.settings, aim=AIM)


def _refine(city: City, *stages: Stage) -> None:
    size = city.size if city.settings.district_size else GROUP_TASKS
    for stage in stages:
        city.regroup(stage._replace(balance=city.settings.balance and not stage.mending), size)
