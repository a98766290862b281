"""Before and after: the totals side by side, and each round's figures."""

from carptif.model.before import NEVER, Before
from carptif.model.plan import Plan, Route, busiest, price_of
from carptif.model.truck import has_rates
from carptif.report.wording import hours

MOST_NAMED = 5


def saving(plan: Plan) -> float:
    """As a share of the baseline's money, or with no rates of its hours."""
    before = sum(one.cost if one.money is None else one.money for one in _before(plan).rounds)
    return 1 - price_of(plan) / (before or 1)


def totals_rows(plan: Plan) -> list[dict[str, str]]:
    rounds, routes = [one for one in _before(plan).rounds if one.cost], plan.routes
    days = [one.day for one in rounds if one.day and plan.week]
    figures = {
        "Trucks": (max(map(days.count, days), default=len(rounds)), busiest(routes), 0),
        **({"Rounds": (len(rounds), len(routes), 0)} if plan.week else {}),
        "Hours": (sum(one.cost for one in rounds) / 3600, plan.cost / 3600, 2),
        "km": (sum(one.metres for one in rounds) / 1000, sum(map(_km, routes)), 1),
        "Tonnes": (sum(one.demand for one in rounds) / 1000, sum(route.demand for route in routes) / 1000, 1),
        **(
            {"Cost": (sum(one.money or 0 for one in rounds), price_of(plan), 0)}
            if has_rates(plan.trucks)
            else {}
        ),
        "Rounds over a limit": (sum(bool(one.faults) for one in rounds), 0, 0),
    }
    return [
        {
            "": name,
            "Before": f"{old:,.{places}f}",
            "After": f"{new:,.{places}f}",
            "Change": _difference(old, new, places),
        }
        for name, (old, new, places) in figures.items()
    ]


def round_rows(plan: Plan) -> list[dict[str, str]]:
    """Each round that there was or is. The last column has the limits that it broke."""
    old = {one.name: one for one in _before(plan).rounds if one.cost}
    new = {route.name: route for route in plan.routes}
    rows = []
    for name in dict.fromkeys([*old, *new]):
        was, now = old.get(name), new.get(name)
        pairs = {
            "Hours": (was and hours(was.cost), now and hours(now.cost)),
            "km": (was and f"{was.metres / 1000:.1f}", now and f"{_km(now):.1f}"),
            "Tonnes": (was and f"{was.demand / 1000:.1f}", now and f"{now.demand / 1000:.1f}"),
        }
        if has_rates(plan.trucks):
            pairs["Cost"] = was and f"{was.money or 0:,.0f}", now and f"{now.money or 0:,.0f}"
        cells = {
            key: f"{first}" if first == last else f"{first or 'new'} → {last or 'gone'}"
            for key, (first, last) in pairs.items()
        }
        if was and was.breaks_at is not None:
            growth = f"+{was.breaks_at:.1%}" if was.breaks_at < NEVER else "over +100%"
        else:
            growth = ""
        rows.append(
            {
                "Round": name,
                **cells,
                "Untouched, late from": growth,
                "Before, it broke": "; ".join(was.faults if was else ()),
            }
        )
    return rows


def findings(plan: Plan) -> list[str]:
    before = _before(plan)
    faults = [f"round {one.name}: {'; '.join(one.faults)}" for one in before.rounds if one.faults]
    return [f"Before, {fault}." for fault in (*before.faults, *faults)]


def about_growth(plan: Plan) -> str:
    """Say what growth would do to today's rounds if nobody touched them: which break first, and when."""
    rounds = sorted((one.breaks_at, one.name) for one in _before(plan).rounds if one.breaks_at is not None)
    if not rounds:
        return ""
    scale, breaking = plan.context.scenario.get("demand_scale", 1), [one for one in rounds if one[0] < NEVER]
    if not breaking:
        return "Left untouched, today's rounds would keep their shifts on an average day even with twice the amounts."
    each = (
        f"{name} at +{growth:.1%}" if growth else f"{name} already" for growth, name in breaking[:MOST_NAMED]
    )
    said = "If amounts grow and collecting times do not, today's rounds, left untouched, end late on an average day: "
    said += f"{', '.join(each)}."
    if scale > 1:
        broken = sum(growth <= scale - 1 + 1e-9 for growth, _ in breaking)
        said += f" With {scale - 1:.0%} more, {broken} of {len(rounds)} would."
    return said


def _before(plan: Plan) -> Before:
    assert plan.before is not None
    return plan.before


def _km(route: Route) -> float:
    return sum(step.metres for step in route.steps) / 1000


def _difference(old: float, new: float, places: int) -> str:
    change = round(new, places) - round(old, places)
    share = f" ({change / old:+.1%})" if old and places else ""
    return f"{change:+,.{places}f}{share}" if round(change, places) else ""
