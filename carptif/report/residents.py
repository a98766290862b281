"""``bin-days.html``: a page to publish, on which residents find their day.

It holds the map's street names, house numbers and days, and nothing else of a customer or a round.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from carptif.model.customer import Point
from carptif.model.plan import Plan, Step
from carptif.model.week import Days
from carptif.report.grid import Grid
from carptif.report.rendering import render
from carptif.report.week import Zone
from carptif.report.wording import alphabetical

MOST_NEAR = 4  # side streets that are named to tell one part of a street from another
NO_ROUND: Days = ()


@dataclass
class Part:
    """As much of a street as has the same days. It lies `near` some others."""

    numbers: set[str] = field(default_factory=set)
    near: set[str] = field(default_factory=set)
    lines: set[tuple[Point, ...]] = field(default_factory=set)


def residents_page(plan: Plan, zones: list[Zone]) -> str:
    streets, grid = _streets_of(plan), Grid(plan)
    ordered = [
        (name, sorted(streets[name].items(), key=lambda one: (not one[0], one[0])))
        for name in sorted(streets, key=alphabetical)
    ]
    return render(
        "bin-days.html",
        name=plan.name,
        stream=plan.context.scenario.get("stream"),
        weeks=plan.week.length // 7 if plan.week else 1,
        streets=[
            (name, [_told(days, part, zones, len(parts) > 1) for days, part in parts])
            for name, parts in ordered
        ],
        data={
            "unit": grid.unit,
            "background": grid.lines(plan.context.background),
            "streets": [[grid.lines(sorted(part.lines)) for _, part in parts] for _, parts in ordered],
        },
    )


def _told(days: Days, part: Part, zones: list[Zone], is_one_of_several: bool) -> dict[str, object]:
    *others, last = [zones[day].label for day in days] or ["On no round; ask the council"]
    return {
        "days": f"{', '.join(others)} and {last}" if others else last,
        "colour": zones[days[0]].colour if len(days) == 1 else "#1C2024" if days else "#9A9FA3",
        "numbers": sorted(part.numbers, key=alphabetical),
        "near": sorted(part.near, key=alphabetical)[:MOST_NEAR] if is_one_of_several else [],
    }


def _streets_of(plan: Plan) -> dict[str, dict[Days, Part]]:
    """A street with no name is found only by the addresses on it."""
    streets = defaultdict[str, defaultdict[Days, Part]](lambda: defaultdict(Part))
    spellings, meeting = dict[str, str](), defaultdict[int, set[str]](set)
    on_map = defaultdict[int | None, list[tuple[str, str]]](list)
    for step in (step for route in plan.routes for step in route.steps if step.street):
        meeting[step.start].add(step.street)
        meeting[step.end].add(step.street)
    for known in plan.context.addresses:
        on_map[known.link] += [(known.street, number) for number in known.numbers]

    def add(street: str, days: Days, number: str, line: tuple[Point, ...], ends: tuple[int, ...]) -> None:
        if street:
            part = streets[spellings.setdefault(street.casefold(), street)][days]
            part.numbers |= {number} - {""}
            part.near |= {
                other for end in ends for other in meeting[end] if other.casefold() != street.casefold()
            }
            part.lines |= {min(line, line[::-1])} - {()}

    for step, days in _passes(plan):
        addresses = [(one.street, one.number) for one in step.customers] or [
            (step.street, ""),
            *on_map[step.link],
        ]
        for street, number in addresses:
            add(street or step.street, days, number, step.points, (step.start, step.end))
    for entry in (one for one in plan.unserved if one.nodes):
        name = "" if entry.street.startswith("unnamed ") else entry.street
        for street, number in [(one.street, one.number) for one in entry.customers] or [(name, "")]:
            add(street or name, NO_ROUND, number, entry.points, (entry.nodes[0], entry.nodes[-1]))
    return {name: dict(parts) for name, parts in streets.items()}


def _passes(plan: Plan) -> list[tuple[Step, Days]]:
    """Each once, with the days of its visits."""
    days, steps = defaultdict(set), {}
    for route in plan.routes:
        for step in (one for one in route.steps if one.kind == "service"):
            days[step.task, step.link].add(route.day or 0)
            steps[step.task, step.link] = step
    return [(step, tuple(sorted(days[key]))) for key, step in steps.items()]
