"""Before and after: the totals side by side, each round's figures, and who changes round or day."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from carptif.formats.csv_out import FOR_EXCEL, csv_text
from carptif.model.current import Before, Change, share_changed
from carptif.model.plan import Plan, Route, Step, busiest, price_of
from carptif.model.truck import has_rates
from carptif.model.week import day_name
from carptif.report.wording import alphabetical, hours

COLUMNS = "kind street number id row lat lon households old_round old_day new_round new_day".split()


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
        rows.append({"Round": name, **cells, "Before, it broke": "; ".join(was.faults if was else ())})
    return rows


def what_moved(plan: Plan) -> str:
    before = _before(plan)
    share = share_changed(before)
    new = sum(change.households for change in before.changes if change.old is None)
    said = (
        f"{share * before.households:,.0f} households change round ({share:.1%})"
        if share
        else "No household changes round"
    )
    if share and plan.week:
        said += f", and {share_changed(before, of_day=[_day(plan, route) for route in plan.routes]):.1%} their day"
    return (
        f"{said}."
        + f" {new:,.0f} are new to the rounds, and those on new streets are not in the figures before."
        * (new >= 0.5)
    )


def findings(plan: Plan) -> list[str]:
    before = _before(plan)
    faults = [f"round {one.name}: {'; '.join(one.faults)}" for one in before.rounds if one.faults]
    return [f"Before, {fault}." for fault in (*before.faults, *faults)]


def with_steps(plan: Plan) -> list[tuple[Change, Step]]:
    if plan.before is None:
        return []
    steps = {(at, step.task): step for at, route in enumerate(plan.routes) for step in route.steps}
    return [(change, steps[change.new, change.task]) for change in plan.before.changes]


def changes_csv(plan: Plan) -> str:
    """A row for each street's part that has changed or is new, and then one for each of its customers."""
    streets = defaultdict[tuple[str, int | None, int], list[tuple[Change, Step]]](list)
    for change, step in with_steps(plan):
        streets[step.street, change.old, change.new].append((change, step))
    ordered = sorted(streets.values(), key=lambda own: (alphabetical(own[0][1].street), own[0][0].new))
    rows = [row for own in ordered for row in _rows(plan, own)]
    has_numbers = any(row.get("number") for row in rows)
    return FOR_EXCEL + csv_text([name for name in COLUMNS if has_numbers or name != "number"], rows)


def _rows(plan: Plan, own: list[tuple[Change, Step]]) -> Iterator[dict[str, Any]]:
    (change, step), households = own[0], sum(one.households for one, _ in own)
    old, new = None if change.old is None else _before(plan).rounds[change.old], plan.routes[change.new]
    rounds = {
        "old_round": old and old.name,
        "old_day": old and old.day,
        "new_round": new.name,
        "new_day": _day(plan, new),
    }
    lon, lat = step.points[len(step.points) // 2]
    yield {
        "kind": "street",
        "street": step.street,
        "lat": lat,
        "lon": lon,
        "households": round(households),
    } | rounds
    for change, step in own:
        for customer in (one for one in step.customers if one.label in change.rows):
            lon, lat = customer.point or (lon, lat)
            address = {
                "street": customer.street or step.street,
                "number": customer.number,
                "lat": lat,
                "lon": lon,
            }
            yield {"kind": "customer", "id": customer.id, "row": customer.label} | address | rounds


def _before(plan: Plan) -> Before:
    assert plan.before is not None
    return plan.before


def _day(plan: Plan, route: Route) -> str:
    return day_name(plan.week, route.day or 0) if plan.week else ""


def _km(route: Route) -> float:
    return sum(step.metres for step in route.steps) / 1000


def _difference(old: float, new: float, places: int) -> str:
    change = round(new, places) - round(old, places)
    share = f" ({change / old:+.1%})" if old and places else ""
    return f"{change:+,.{places}f}{share}" if round(change, places) else ""
