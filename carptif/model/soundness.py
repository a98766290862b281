"""What a plan must be by itself, with no problem to hold it against, for a report to be made of it."""

import re
from collections.abc import Iterator
from itertools import chain

from carptif.model.arguments import instance
from carptif.model.before import Before
from carptif.model.customer import Point
from carptif.model.errors import LARGEST, InputError
from carptif.model.faults import drawing_fault
from carptif.model.plan import IDLE, Plan
from carptif.model.violation import Violation
from carptif.model.week import every_day

LONGEST_ON_MAP = 1e13  # seconds, kg or metres


def unsound(plan: Plan) -> str:
    """The first value that no plan could have, in words."""
    context, most = plan.context, LONGEST_ON_MAP if plan.context.geographic else LARGEST * 1e9
    for what, amount in _amounts(plan):
        if not 0 <= amount <= most:
            return f"{what} is {amount}"
    for what, limit in ("capacity", plan.capacity), ("shift", plan.shift):
        if limit is not None and not 1 / LARGEST < limit < LARGEST:
            return f"its {what} is {limit}"
    if plan.trucks and (
        unknown := {route.truck or 0 for route in plan.routes} - set(range(len(plan.trucks)))
    ):
        return f"a route has truck {min(unknown)}, which is not among its trucks"
    if plan.week and (unknown_days := {route.day for route in plan.routes} - set(every_day(plan.week))):
        return f"a route has day {unknown_days.pop()}, which is not among its week's"
    if plan.before and (fault := _unsound_before(plan, plan.before)):
        return fault
    widest, highest = (180, 90) if context.geographic else (LARGEST, LARGEST)
    for x, y in _points(plan):
        if not (abs(x) <= widest and abs(y) <= highest):
            return f"it has a point at {x}, {y}"
    if any(len(line) < 2 for line in context.background):
        return "a street of its background has fewer than two points"
    if not re.fullmatch(r"[0-2][0-9]:[0-5][0-9]", context.start):
        return f"its start is {context.start[:20]!r}"
    return _unsound_nodes(plan)


def _unsound_nodes(plan: Plan) -> str:
    if plan.context.reversing and len(plan.context.reversing.room) != (len(plan.trucks) or 1):
        return "its places to turn are not for its kinds of truck"
    numbers = (
        *(site.node for site in plan.context.sites),
        *(step.end for route in plan.routes for step in route.steps),
    )
    for number in numbers:
        if isinstance(number, str | tuple):
            return f"a node's id is {number!r}, where plan.json takes only whole numbers"
        if abs(number) >= 2**63:
            return "a node's number is too long"
    return ""


def check_storable(plan: Plan) -> None:
    """Refuse to write what `read_plan` would refuse to read."""
    if fault := unsound(instance("plan", plan, Plan)):
        raise InputError(f"{plan.name}: {fault}, so the plan cannot be written. Correct that, or plan again.")


def _unsound_before(plan: Plan, before: Before) -> str:
    tasks = [{step.task for step in route.steps} for route in plan.routes]
    for change in before.changes:
        is_known = change.new in range(len(tasks)) and change.task in tasks[change.new]
        if not (is_known and (change.old is None or change.old in range(len(before.rounds)))):
            return f"its change of task {change.task} names no such round"
    for one in before.service_changes or ():
        if not (set(one.old) <= set(range(len(before.rounds))) and set(one.new) <= set(range(len(tasks)))):
            return f"its change on {one.street or 'an unnamed street'} names no such round"
    amounts = (
        amount for one in before.rounds for amount in (one.cost, one.metres, one.demand, one.money or 0)
    )
    counts = [one.households for changes in (before.changes, before.service_changes or ()) for one in changes]
    every = (before.households, *amounts, *counts)
    return (
        ""
        if all(0 <= amount <= LONGEST_ON_MAP for amount in every)
        else "a figure of the rounds before is no amount"
    )


def undrawable(plan: Plan) -> Violation | None:
    """Find the first thing that a plan on a map lacks to be drawn."""
    sites = {site.node for site in plan.context.sites}
    if plan.context.geographic and not sites:
        return Violation(kind="no_sites")
    for number, route in enumerate(plan.routes if plan.context.geographic else (), 1):
        for position, step in enumerate(route.steps, 1):
            if step.kind == "unload" and step.end not in sites:
                return Violation(kind="no_site", route=number, round=route.name, step=position)
            is_drive = step.kind not in ("unload", *IDLE)
            if is_drive and (min(len(step.points), len(step.nodes)) < 2 or step.link is None):
                return Violation(kind="no_line", route=number, round=route.name, step=position)
    return None


def check_drawable(plan: Plan) -> None:
    if fault := undrawable(plan):
        raise InputError(
            f"{plan.name}: {drawing_fault(fault)}, so no report can be made. Restore the file or plan again."
        )


def _amounts(plan: Plan) -> Iterator[tuple[str, float]]:
    yield "its cost", plan.cost
    yield from (
        ("its bound", amount) for amount in ((plan.bound.cost, plan.bound.routes) if plan.bound else ())
    )
    for number, route in enumerate(plan.routes, 1):
        is_named = plan.context.geographic and route.name
        where = f"a figure in round {route.name}" if is_named else f"a figure in route {number}"
        yield from ((where, amount or 0) for amount in (route.cost, route.start, route.money))
        for step in route.steps:
            yield from ((where, amount) for amount in (step.cost, step.quantity, step.metres))
    for one in plan.simulation.rounds if plan.simulation else ():
        figures = (
            one.late,
            one.extra_tips,
            one.missed_windows,
            one.tip_shut,
            one.hours,
            one.usual_hours,
            one.worst_hours,
        )
        yield from (("a figure of its simulation", amount) for amount in figures)
    yield from (("an unserved demand", entry.demand) for entry in plan.unserved)


def _points(plan: Plan) -> Iterator[Point]:
    steps = (step for route in plan.routes for step in route.steps)
    changes = (plan.before.service_changes or ()) if plan.before else ()
    lines = chain(
        plan.context.background,
        (step.points for step in steps),
        (one.points for one in plan.unserved),
        (one.points for one in changes),
    )
    return chain((site.point for site in plan.context.sites), chain.from_iterable(lines))
