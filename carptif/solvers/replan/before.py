"""What a plan says of the rounds that it was made from: their figures, and each household that changes."""

from carptif.model.before import NEVER, Before, RoundBefore
from carptif.model.households import all_homes
from carptif.model.plan import Plan, Route
from carptif.model.service import changed_visits, service_changes
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.outvoted import marked


def before_and_after(baseline: Assignment, plan: Plan) -> Before:
    routes, faults, current = baseline.driven(), baseline.faults(), baseline.current
    rounds = []
    for number, one in enumerate(current.rounds):
        route = routes.get(number)
        rounds.append(
            RoundBefore(
                name=one.name,
                day=one.day_name,
                cost=route.cost if route else 0,
                metres=round(sum(step.metres for step in route.steps), 2) if route else 0,
                demand=round(route.demand, 6) if route else 0,
                unloads=route.unloads if route else 0,
                money=route.money if route else None,
                faults=faults.get(number, ()),
                breaks_at=_breaks_at(baseline, baseline.untouched.get(number, route)),
            )
        )
    problem = baseline.data.problem
    changes = marked(service_changes(problem, current, plan), baseline, plan)
    return Before(
        source=current.source,
        rounds=tuple(rounds),
        households=all_homes(problem),
        changes=tuple(changed_visits(rounds, plan, changes)),
        faults=baseline.fleet_faults(),
        unmatched=current.unmatched,
        service_changes=changes,
    )


def _breaks_at(baseline: Assignment, route: Route | None) -> float | None:
    if route is None:
        return None
    scale = baseline.data.problem.context.scenario.get("demand_scale", 1)
    growth = baseline.simulator.growth_that_breaks(route, scale)
    return NEVER if growth is None else growth
