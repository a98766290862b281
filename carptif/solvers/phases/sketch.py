"""Drawing territories from estimates, with no tables, and falling back on plain routes if they do not fit."""

import math

from carptif.graph.solution import Solution, join
from carptif.graph.units import NO_LIMIT
from carptif.model.geometry import neighbouring_pairs, pieces_of
from carptif.solvers.objective.compactness import Compactness, compactness_of
from carptif.solvers.objective.order import order_of
from carptif.solvers.params.moves import TERMS
from carptif.solvers.params.phases import REFINE, SKETCH_FLEET
from carptif.solvers.run import Run
from carptif.solvers.search.measure import route_times
from carptif.solvers.territories.satellites import Traded, trade_trips
from carptif.solvers.territories.sketch import Sketcher
from carptif.solvers.territories.trucks import pays_by_the_day
from carptif.solvers.week.sketch import sketcher_for

ADD_A_TRUCK = "with --objective cost, which may add a truck"


def sketch_town(run: Run) -> None:
    """Sketch territories for the fleet that the first look found, unless the initial plan has them already."""
    assert run.tables is not None
    plain, initial, fleet = run.solution, run.initial, run.solution.busiest
    with run.budget.paused():
        run.compactness = _begin(run)._replace(day_doubling=TERMS.town_doubling)
        sketcher = _sketcher(run, run.compactness)
    run.has_succeeded = False
    if initial and initial.busiest <= fleet and not sketcher.is_patchwork(initial):
        run.routes = run.fallback = [initial]
        return
    total, shift = SKETCH_FLEET.town_hours * route_times(run.tables, plain).sum(), run.data.truck_time
    if run.goal.objective == "cost" and not (initial or pays_by_the_day(run.data)):  # a truck is no matter
        roomy = math.ceil(total / (REFINE.roomy_fleet * shift))
        fleet = max(fleet, min(roomy, run.goal.cap or roomy))
    sketcher.expect(fleet, total)
    routes = sketcher.routes(sketcher.draw(fleet))
    traded = trade_trips(run.data, sketcher.compactness, routes, total - REFINE.full_fleet * fleet * shift)
    _take(run, traded or Traded(routes, sketcher.compactness, 0))


def sketch_trial(run: Run) -> None:
    """Sketch a whole city once, so that routing that sketch quickly can correct the estimates."""
    fleet, sketcher = _fewest_trucks(run, run.routes), _sketcher(run, _begin(run))
    sketcher.expect(fleet, SKETCH_FLEET.trial_hours * sketcher.reference.length)
    _take(run, Traded(sketcher.routes(sketcher.draw(fleet)), sketcher.compactness, 0))


def sketch_city(run: Run) -> None:
    """After the trial, sketch the smallest fleet that fits. If that is over the cap, go on with the plain routes."""
    assert run.compactness is not None
    sketcher, fewest = _sketcher(run, run.compactness), _fewest_trucks(run, run.fallback)
    sketcher.calibrate(run.routes, SKETCH_FLEET.final_hours)
    _take(run, _fitted(run, sketcher, fewest))
    if run.goal.exceeded_by(run.solution.busiest):
        run.warnings.append(_about_patchwork(fewest))
        run.routes, run.compactness, run.is_sketch, run.satellites = run.fallback, None, False, 0


def keep_territories(run: Run) -> None:
    """Take the routes of a city's initial plan as its territories, at a lower price if they are a patchwork."""
    compactness = _begin(run)
    if run.settings.territories and _sketcher(run, compactness).is_patchwork(run.solution):
        run.warnings.append(_about_patchwork(run.solution.busiest, held_by_initial=True))
        run.compactness = compactness.weakened(REFINE.weakest)


def keep_one_round(run: Run) -> None:
    """Take the only route as the territory, so that its order has a price."""
    _begin(run)


def weaken(run: Run) -> None:
    assert run.compactness is not None
    run.compactness = run.compactness.weakened(REFINE.weaker)


def penalise_strays(run: Run) -> None:
    assert run.compactness is not None
    run.compactness = run.compactness.with_strays_penalised(run.solution.owners())


def fall_back(run: Run) -> None:
    """Give up the territories in hand for the valid routes from before, which may still be tidied a little."""
    assert run.compactness is not None
    is_own_plan = run.initial is not None and run.fallback[0] is run.initial
    if not (run.budget.stopped or is_own_plan):
        held = run.initial is not None and not run.settings.balance
        run.warnings.append(_about_patchwork(join(run.fallback).busiest, held_by_initial=held))
    run.routes, run.is_sketch, run.satellites, run.has_succeeded = run.fallback, False, 0, True
    run.compactness = run.compactness.weakened(REFINE.weakest / REFINE.weaker)


def undo_fraying(run: Run) -> None:
    """Go back to a tidy initial plan if polishing has broken its territories into clearly more pieces."""
    initial, found = run.initial, run.solution
    if run.compactness is None or initial is None or run.fallback[0] is not initial or run.settings.balance:
        return
    if found.routes == initial.routes and has_frayed(run.compactness, initial, found):
        run.routes = [initial]


def has_frayed(compactness: Compactness, before: Solution, after: Solution) -> bool:
    """Whether the territories have broken into clearly more pieces."""
    pairs = neighbouring_pairs(1000 * compactness.places)
    old, new = (len(set(pieces_of(one.owners(), pairs))) / one.routes for one in (before, after))
    return new > old + REFINE.more_pieces


def explain_territories(run: Run) -> None:
    """Warn of second patches, or of why no territories were drawn. A caller who left no time needs no telling."""
    trucks, budget = run.solution.busiest, run.budget
    if run.satellites:
        run.warnings.append(
            f"To do with {trucks} trucks, {run.satellites} of them collect a second patch on the way to or from the "
            f"tip. For one patch each, plan {ADD_A_TRUCK}."
        )
    elif not run.settings.territories:
        return
    elif run.data.shift == NO_LIMIT and (trucks == 1 or not run.fallback):
        run.warnings.append(
            "No territories were drawn, since with no shift limit nothing sets their size. Give a shift."
        )
    elif not (run.fallback or trucks == 1 or budget.stopped) and (budget.time_limit or budget.iterations):
        run.warnings.append(
            "Keeping to the limits took all the search, so no territories were drawn and the trucks' streets may be "
            "mixed. Plan for longer, or allow more trucks."
        )


def _begin(run: Run) -> Compactness:
    """Set the routes in hand aside to fall back on, and price territories for as many."""
    compactness = run.zones or compactness_of(run.data, run.solution.routes)
    run.fallback = run.routes
    run.compactness = compactness._replace(order=order_of(run.data) if run.settings.territories else None)
    return run.compactness


def _sketcher(run: Run, compactness: Compactness) -> Sketcher:
    shift_share = SKETCH_FLEET.city_fill if run.district_size else SKETCH_FLEET.town_fill
    return sketcher_for(run.data, compactness, run.solution, run.settings, shift_share=shift_share)


def _take(run: Run, sketch: Traded) -> None:
    run.routes, run.compactness, run.satellites = sketch
    run.is_sketch = True


def _fewest_trucks(run: Run, first_look: list[Solution]) -> int:
    """Estimate the trucks that a search without territories would end with."""
    shifts = SKETCH_FLEET.plain_hours * run.times(first_look).sum() / run.data.truck_time
    likely = max(math.ceil(shifts), math.floor(shifts / SKETCH_FLEET.plain_fill))
    trucks = join(first_look).busiest
    return min(int(SKETCH_FLEET.fleet_error * likely), trucks, run.goal.cap or trucks)


def _fitted(run: Run, sketcher: Sketcher, fewest: int) -> Traded:
    """Sketch ever larger fleets until one fits. Second patches are only for `fewest`, or for cost the cap."""
    data, hours = run.data, sketcher.reference.length
    if run.goal.objective == "cost" and not (pays_by_the_day(data) or data.week):
        fewest = run.goal.cap or len(data.service)
    most, shift = min(join(run.fallback).busiest, sketcher.most), data.truck_time
    fleet = min(
        fewest, math.ceil(SKETCH_FLEET.final_hours * hours / (REFINE.roomy_fleet * shift)), sketcher.most
    )
    while True:
        sketch = sketcher.draw(fleet)
        wanted = max(sketch.costs.sum(), SKETCH_FLEET.sure_hours * hours) - REFINE.full_fleet * fleet * shift
        traded = trade_trips(data, sketcher.compactness, routes := sketcher.routes(sketch), wanted)
        if (
            traded
            and sketch.trucks_short < SKETCH_FLEET.most_lacking * max(fleet, 10) + max(0, wanted) / shift
        ):
            return traded
        if fleet >= most:
            return Traded(routes, sketcher.compactness, 0)
        fleet = min(most, fleet + max(1, int(sketch.trucks_short)))


def _about_patchwork(fleet: int, *, held_by_initial: bool = False) -> str:
    limit = "the initial plan's trucks and hours" if held_by_initial else f"{fleet} trucks"
    return (
        f"No tidy territories were found within {limit}, so the trucks' streets may be mixed. "
        f"Plan for longer, or {'without --initial' if held_by_initial else ADD_A_TRUCK}."
    )
