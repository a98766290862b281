"""What a batch records of each plan."""

import hashlib
from dataclasses import fields
from typing import Any

from carptif.model.plan import Plan, busiest, price_of
from carptif.model.problem import Problem
from carptif.model.truck import has_rates
from carptif.report.changes import saving
from carptif.report.gaps import cost_gap, deadhead_gap
from carptif.report.letters import letters_of
from carptif.report.wording import co2_of

NOT_SHOWN = "problem", "no_effect"  # the summary's warnings come from these

# Those that only some plans have, with their headings in a summary.
OPTIONAL = {
    "hours": "Hours",
    "km": "km",
    "money": "Money",
    "co2": "CO₂ kg",
    "late": "Late %",
    "changed": "Changed %",
    "saved": "Saved %",
    "bound_cost": "Bound",
    "bound_trucks": "Fewest trucks",
    "bound_gap": "Above the bound %",
    "deadhead_gap": "As % of deadhead",
}


def figures_of(plan: Plan) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "cost": plan.cost,
        "trucks": busiest(plan.routes),
        "unserved": len(plan.unserved),
    }
    if plan.context.geographic:
        km = sum(step.metres for route in plan.routes for step in route.steps) / 1000
        figures |= {"hours": round(plan.cost / 3600, 3), "km": round(km, 2)}
    if plan.context.geographic and any(truck.co2_per_km for truck in plan.trucks):
        figures["co2"] = round(sum(co2_of(plan, route) for route in plan.routes), 1)
    if plan.simulation:
        figures["late"] = _per_cent(plan.simulation.late)
    if has_rates(plan.trucks):
        figures["money"] = round(price_of(plan), 2)
    if plan.before:
        figures |= {"changed": _per_cent(letters_of(plan).share_changed), "saved": _per_cent(saving(plan))}
    if plan.bound:
        figures |= {"bound_cost": plan.bound.cost, "bound_trucks": plan.bound.routes}
        figures |= {"bound_gap": _per_cent(cost_gap(plan)), "deadhead_gap": _per_cent(deadhead_gap(plan))}
    return figures


def about_problem(problem: Problem) -> dict[str, str]:
    """Make a digest of all that a plan depends on, and list the settings that had no effect."""
    own = (getattr(problem, one.name) for one in fields(problem) if one.name not in ("name", "context"))
    content = repr(
        [*own, problem.context.current, problem.context.reversing, problem.context.scenario.get("variation")]
    )
    digest = hashlib.sha256(content.encode(errors="replace")).hexdigest()[:16]
    return {"problem": digest, "no_effect": "\n".join(problem.context.rules.no_effect)}


def _per_cent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 2)
