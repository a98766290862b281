"""How far a plan is from its bound."""

import math

from carptif.model.plan import Plan, busiest
from carptif.model.truck import has_rates
from carptif.report.wording import cost_of, counted, number


def cost_gap(plan: Plan) -> float | None:
    """The most that it is above the best possible, as a share of that. None if the bound says nothing."""
    if plan.bound is None or plan.bound.cost == 0 < plan.cost:
        return None
    return _above_bound(plan) and _above_bound(plan) / plan.bound.cost


def deadhead_gap(plan: Plan) -> float | None:
    """The most of its deadhead that any plan could save, as a share. None where its cost is money."""
    if plan.bound is None or (has_rates(plan.trucks) and not plan.context.geographic):
        return None
    above, deadhead = _above_bound(plan), sum(cost_of(route, "travel") for route in plan.routes)
    return above and above / max(above, deadhead)


def about_bound(plan: Plan) -> str:
    if plan.bound is None:
        return ""
    bound, gap, of_deadhead, on_map = plan.bound, cost_gap(plan), deadhead_gap(plan), plan.context.geographic
    if gap == 0:
        cost = f"No plan {'takes fewer hours' if on_map else 'costs less'}."
    else:
        least = (
            f"takes under {math.floor(bound.cost / 360) / 10:,} hours"
            if on_map
            else f"costs under {number(bound.cost)}"
        )
        cost = f"No plan {least}" + (
            f", so this one is at most {_per_cent(gap)} above the best possible" if gap else ""
        )
        cost += f"; that is {_per_cent(of_deadhead)} of its deadheading." if gap and of_deadhead else "."
    if bound.routes == busiest(plan.routes):
        return f"{cost} None has fewer trucks."
    return f"{cost} Any needs at least {bound.routes} {counted(bound.routes, 'truck')}."


def _above_bound(plan: Plan) -> float:
    """A bound is rounded down to four decimals."""
    assert plan.bound is not None
    return plan.cost - plan.bound.cost if plan.cost - plan.bound.cost > 2e-4 else 0.0


def _per_cent(share: float) -> str:
    """Rounded up, since it is a promise."""
    return f"{math.ceil(round(1000 * share, 9)) / 10:,.1f}%"
