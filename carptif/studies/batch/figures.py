"""What a batch records of each plan."""

from typing import Any

from carptif.model.plan import Plan, busiest, price_of
from carptif.model.truck import has_rates
from carptif.report.changes import saving
from carptif.report.gaps import cost_gap, deadhead_gap
from carptif.report.letters import letters_of

# Those that only some plans have, with their headings in a summary.
OPTIONAL = {
    "money": "Money",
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
    if has_rates(plan.trucks):
        figures["money"] = round(price_of(plan), 2)
    if plan.before:
        figures |= {"changed": _per_cent(letters_of(plan).share_changed), "saved": _per_cent(saving(plan))}
    if plan.bound:
        figures |= {"bound_cost": plan.bound.cost, "bound_trucks": plan.bound.routes}
        figures |= {"bound_gap": _per_cent(cost_gap(plan)), "deadhead_gap": _per_cent(deadhead_gap(plan))}
    return figures


def _per_cent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 2)
