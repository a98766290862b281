"""The last resort, when no small change mends a round: routing its streets anew."""

from contextlib import suppress

import numpy as np

from carptif.graph.solution import Solution, join
from carptif.model.errors import InfeasibleError
from carptif.solvers.goal import Goal
from carptif.solvers.phases.finish import needs_rescue, rescued
from carptif.solvers.phases.reroute import repaired
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.policy import ChangePolicy
from carptif.solvers.replan.trades import Trade, as_rounds, round_of
from carptif.solvers.route_first import split_tour
from carptif.solvers.subproblem import Subproblem
from carptif.splitting.procedures import no_shift_holds


def rebuild(assignment: Assignment, policy: ChangePolicy) -> bool:
    """Route the broken rounds anew with any spare trucks, or failing that all rounds. False if there is still no plan.

    It finds a plan whenever there are trucks enough for each street to have its own.
    """
    data, settings = assignment.data, policy.settings
    whole = assignment.whole()._replace(rounds=None)
    sound = repaired(data, data.fleet, whole) if data.fleet else _cut_up(assignment)
    if needs_rescue(data, sound, settings) and not policy.locked:
        with suppress(InfeasibleError):
            sound = rescued(data, None, settings, sound, may_search=not policy.budget.stopped)
    routes = as_rounds(assignment, sorted(assignment.routes), sound.apart(), policy.baseline)
    new = [route for route in routes if not _is_same(route, assignment.routes.get(round_of(route)))]
    kept = set(map(round_of, routes)) - set(map(round_of, new))
    if needs_rescue(data, sound, settings) or policy.locked & (assignment.routes.keys() - kept):
        return False
    Trade(sorted(assignment.routes.keys() - kept), new).make(assignment)
    assignment.keeps &= kept
    assignment.sequence(assignment.routes.keys() - kept, settings, policy.budget, 0)  # this also costs them
    return not assignment.broken()


def _cut_up(assignment: Assignment) -> Solution:
    """With no fleet, split each broken round's order into as few rounds as keep the limits."""
    data, broken, routes = assignment.data, assignment.broken(), []
    for number, route in assignment.routes.items():
        if number not in broken:
            routes.append(route._replace(rounds=None))
            continue
        part = Subproblem.of(data, np.sort(route.tour // 2), day=assignment.days[number])
        if (cut := split_tour(part.tables, Goal("fleet"), "optimal", part.inward(route).tour)) is None:
            raise no_shift_holds(data, route.tour)
        routes += part.routes_outward(cut)
    return join(routes)


def _is_same(new: Solution, old: Solution | None) -> bool:
    return (
        old is not None
        and np.array_equal(old.tour, new.tour)
        and np.array_equal(old.cuts, new.cuts)
        and old.trucks[0] == new.trucks[0]
    )
