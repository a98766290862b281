"""``report.html``: one file that works from disk."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np

from carptif.model.plan import IDLE, Plan, Route, time_of
from carptif.model.service import changes_in
from carptif.report import changes, reversing, week
from carptif.report.directions import Instruction
from carptif.report.gaps import about_bound
from carptif.report.grid import Grid
from carptif.report.heavy_days import about_lateness, outlook_bars
from carptif.report.letters import letters_of, what_changes
from carptif.report.phrases import sentence_for
from carptif.report.rendering import bokeh_parts, render
from carptif.report.rounds import Round
from carptif.report.tidiness import Patchwork
from carptif.report.unserved import by_cause
from carptif.report.week import Zone
from carptif.report.wording import Wording, truck_of

TIMELINE = 500  # columns; a shift has more changes of activity than a screen has pixels


def report_page(
    plan: Plan, patchwork: Patchwork, rounds: list[Round], zones: list[Zone], sheets: Mapping[int, str]
) -> str:
    """`sheets` gives the address of each truck's sheet, if there is one."""
    wording, grid = Wording(plan), Grid(plan)
    first, span = _day_of(plan, wording)
    drawing: dict[str, Any] = {"bokeh": None}
    if plan.context.sites:
        from carptif.report.map_figure import map_figure

        drawing = bokeh_parts(map_figure(plan))
    return render(
        "report.html",
        plan=plan,
        wording=wording,
        rounds=rounds,
        sheets=sheets,
        timelines=[_timeline(plan, route, wording.start_of(route) - first, span) for route in plan.routes],
        tidiness=patchwork.tidiness(),
        zones=zones,
        zone_tidiness=patchwork.tidiness(of_zones=True),
        week=week,
        changes=changes,
        letters=letters_of(plan),
        what_changes=what_changes,
        about_bound=about_bound,
        ticks=_ticks(wording, first, span),
        kinds={step.kind for route in plan.routes for step in route.steps},
        capacities={truck_of(plan, route).capacity for route in plan.routes},
        **_heavy_days(plan),
        reversing=reversing,
        reversals=reversing.reversals_of(plan),
        stands=reversing.stands_of(plan),
        unserved=by_cause(plan.unserved),
        data=_page_data(plan, rounds, wording, grid, first)
        | _week_data(plan, zones, grid)
        | {"span": span, "moved": _moved(plan, grid)},
        **drawing,
    )


def _heavy_days(plan: Plan) -> dict[str, Any]:
    """A simulation that is not of these routes is not shown."""
    if not (
        plan.simulation and plan.context.geographic and len(plan.simulation.rounds) == len(plan.routes) > 0
    ):
        return {"bars": []}
    shifts = [truck_of(plan, route).shift for route in plan.routes]
    lateness = about_lateness(plan.simulation, plan.settings.get("on_time", "off"))
    return {"bars": outlook_bars(plan.simulation, shifts), "lateness": lateness}


def _day_of(plan: Plan, wording: Wording) -> tuple[float, float]:
    """When the timeline begins, and its length: to the end of the shifts, unless they are mostly unused."""
    starts = [wording.start_of(route) for route in plan.routes] or [0]
    first, pairs = min(starts), list(zip(starts, plan.routes, strict=False))
    longest = max((start + time_of(route) - first for start, route in pairs), default=0) or 1
    shifts = max((start + (truck_of(plan, route).shift or 0) - first for start, route in pairs), default=0)
    return first, shifts if longest <= shifts < 2 * longest else longest


def _page_data(plan: Plan, rounds: list[Round], wording: Wording, grid: Grid, first: float) -> dict[str, Any]:
    def row(route: Route, instruction: Instruction) -> list[Any]:
        begins, load = wording.start_of(route) + instruction.begins, wording.load(instruction.load)
        return [sentence_for(instruction), wording.time(begins), load, round(begins - first, 1)]

    marked, sites = [entry for entry in plan.unserved if entry.points], plan.context.sites
    return {
        "unit": grid.unit,
        "background": grid.lines(plan.context.background),
        "sites": {
            "names": [site.name for site in sites],
            "kinds": [site.kind for site in sites],
            "lines": grid.lines([[site.point] for site in sites]),
        },
        "unserved": {
            "texts": [f"{entry.street}: {entry.reason}" for entry in marked],
            "lines": grid.lines([entry.points for entry in marked]),
        },
        "trucks": [
            {
                "colour": round_.colour,
                "name": round_.short,
                "day": round_.route.day,
                "instructions": [row(round_.route, instruction) for instruction in round_.instructions],
                "runs": [[run.kind, one.number] for one in round_.instructions for run in one.runs],
                "lines": grid.lines([run.points for run in round_.runs]),
                "territory": list(map(grid.lines, round_.polygons)),
                "centres": grid.lines([round_.centres]),
            }
            for round_ in rounds
        ],
    }


def _week_data(plan: Plan, zones: list[Zone], grid: Grid) -> dict[str, Any]:
    return {
        "zones": [
            {
                "colour": zone.colour,
                "name": zone.name,
                "territory": list(map(grid.lines, zone.polygons)),
                "centres": grid.lines([zone.centres]),
            }
            for zone in zones
        ],
        "often": grid.lines([step.points for step in week.on_several_days(plan)]),
    }


def _moved(plan: Plan, grid: Grid) -> dict[str, Any]:
    drawn = [change for change in changes_in(plan) if change.points]
    kept, lost = (
        [change for change in drawn if bool(change.new) == has_round] for has_round in (True, False)
    )
    return {
        "lines": grid.lines([change.points for change in kept]),
        "trucks": [change.new[0] for change in kept],
        "isNew": [not change.old for change in kept],
        "lost": grid.lines([change.points for change in lost]),
    }


def _timeline(plan: Plan, route: Route, delay: float, span: float) -> dict[str, Any]:
    """What the truck mostly does in each column of its shift, as bars; and its load, as a line."""
    steps, capacity, column = route.steps, truck_of(plan, route).capacity, round(delay / span * TIMELINE)
    ends = np.cumsum([delay, *(step.cost for step in steps)])
    edges = np.arange(column, round(ends[-1] / span * TIMELINE) + 1) * span / TIMELINE
    kinds = ("service", "travel", "unload", *IDLE)
    spent = [np.cumsum([0, *(step.cost * (step.kind == kind) for step in steps)]) for kind in kinds]
    mostly = np.argmax([np.diff(np.interp(edges, ends, total)) for total in spent], axis=0)
    bars = dict.fromkeys(kinds, "")
    for kind, run in groupby(mostly.tolist()):
        width = len(list(run))
        bars[kinds[kind]] += f"M{column} 0h{width}v1h-{width}z"
        column += width
    loads = np.cumsum([0, *(-step.quantity if step.kind == "unload" else step.quantity for step in steps)])
    line = np.column_stack(
        [ends / span * TIMELINE, 100 - 100 * loads / (capacity or loads.max() or 1)]
    ).round()
    keep = np.diff(line, axis=0, prepend=-1).any(axis=1)
    return {"bars": bars, "load": " ".join(f"{x:.0f},{y:.0f}" for x, y in line[keep].tolist())}


def _ticks(wording: Wording, first: float, span: float) -> list[tuple[float, str]]:
    """Per cent along the shift, and the label there."""
    step = span / 4
    if wording.geographic:
        step = next((60 * minutes for minutes in (5, 15, 30, 60, 120, 240) if span <= 300 * minutes), step)
    return [(100 * at / span, wording.time(first + at)) for at in np.arange(0, span + 1e-6, step).tolist()]
