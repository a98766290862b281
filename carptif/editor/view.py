"""What the page is sent. The `scene` is large and changes with the scenario; the `state` does with every edit."""

import hashlib
import json
from pathlib import Path
from typing import Any, get_args

from carptif.current.rounds import shared_violations, simulation_of
from carptif.editor.draft import Draft
from carptif.editor.history import STREETS, History
from carptif.editor.journal import Record
from carptif.editor.reading import NOWHERE, of_the_problem, scenario_of
from carptif.editor.requests import FormKey
from carptif.editor.scene import GRID, scene_of
from carptif.model.faults import as_sentence
from carptif.model.households import all_homes
from carptif.model.plan import Plan, busiest
from carptif.model.problem import Problem
from carptif.model.service import service_changes
from carptif.model.turning import USUAL_REVERSE
from carptif.model.week import day_name, every_day
from carptif.report.heavy_days import how_often
from carptif.report.letters import letters_for, what_changes
from carptif.report.palette import COLOURS
from carptif.report.projection import mercator
from carptif.report.reversing import about_stands, in_total, reversals_of, stands_of, streets_of
from carptif.report.wording import alphabetical, distance, hours
from carptif.scenario import Scenario


class View:
    """It is made after each edit, so that the page never sees half of one."""

    def __init__(self, history: History) -> None:
        self.history, self.state, self.scene = history, dict[str, Any](), "{}"
        self._scenes: dict[str, str] = {}

    def refresh(self) -> None:
        draft, journal = self.history.draft, self.history.journal
        scene = self.scene_for(draft.values, draft.rounds.problem if draft.rounds else None)
        earlier = journal.records[max(0, journal.at - 1)]
        state = {
            "scene": hashlib.sha256(scene.encode()).hexdigest(),
            "undo": draft.label if journal.at else "",
            "redo": "".join(record["label"] for record in journal.records[journal.at + 1 : journal.at + 2]),
            "unsaved": journal.has_unsaved,
            "changes": self._changes(draft),
            **_set_up(draft),
            **_rounds(draft, earlier),
        }
        self.scene, self.state = scene, state

    def _changes(self, draft: Draft) -> str:
        """Say what a Save would list in changes.csv."""
        if draft.rounds is None or draft.origin is None:
            return ""
        if (current := self.history.opened_rounds()) is None:
            return (
                "These streets cannot be matched to the rounds that were opened, so changes are not counted."
            )
        problem, plan = draft.rounds.problem, draft.rounds.plan
        letters = letters_for(
            plan, current.rounds, service_changes(problem, current, plan), all_homes(problem)
        )
        return f"Against {current.source}: {what_changes(letters)}"

    def scene_for(self, values: dict[str, Any], problem: Problem | None) -> str:
        """As JSON. It fails if the files do."""
        shown = of_the_problem(values) | ({} if problem else {"depot": None, "facilities": None})
        if (key := json.dumps([problem is None, shown], sort_keys=True, default=str)) not in self._scenes:
            has_streets = any(values.get(key) for key in STREETS)
            scene = scene_of(values, self.history.town(values), problem) if has_streets else {}
            last = dict(list(self._scenes.items())[-1:])
            self._scenes = last | {key: json.dumps(scene, separators=(",", ":"))}
        return self._scenes[key]


def _set_up(draft: Draft) -> dict[str, Any]:
    values, scenario = draft.values, scenario_of(draft.values)
    depots = [one for one in dict.fromkeys(kind.depot for kind in scenario.kinds) if one != NOWHERE]
    tips = [(tip.name or f"Facility {number}", tip.at) for number, tip in enumerate(scenario.facilities, 1)]
    sites = [*(("depot", "Depot", at) for at in depots), *(("facility", *tip) for tip in tips)]
    return {
        "title": scenario.name
        or (scenario.streets.name if scenario.streets else scenario.place or "A new plan"),
        "form": {key: _typed(key, values, scenario) for key in get_args(FormKey)},
        "customers": _file_name(values.get("customers")),
        "hasArea": "area" in values,
        "hasKinds": bool(scenario.trucks),
        "sites": [
            {"kind": kind, "name": name, "at": mercator(at[::-1])[0].tolist()} for kind, name, at in sites
        ],
    }


def _typed(key: str, values: dict[str, Any], scenario: Scenario) -> str:
    value = values.get(key, "")
    if key == "shift" and not isinstance(value, str) and value % 60 == 0:
        return hours(value).replace(" ", "").removesuffix("00")
    return (
        f"{value:g}"
        if isinstance(value, float)
        else str(getattr(scenario, key) if isinstance(value, list) else value)
    )


def _file_name(path: str | None) -> str:
    return Path(path).name if path else ""


def _rounds(draft: Draft, record: Record) -> dict[str, Any]:
    """List the rounds for the page, each figure with its change since that record."""
    if draft.rounds is None:
        return {"rounds": [], "days": [], "faults": [], "total": None, "reverses": None}
    plan, faults, week = draft.rounds.plan, draft.rounds.faults, draft.rounds.problem.week
    routes = sorted(plan.routes, key=lambda route: (route.day or 0, alphabetical(route.name)))
    earlier, unserved = record["figures"], sum(entry.demand for entry in plan.unserved)
    days = [day_name(week, day) for day in every_day(week)] if week else []
    late = {one.round: one.late for one in simulation_of(draft.rounds).rounds}
    total = [sum(figures) for figures in zip(*earlier.values(), strict=True)]
    return {
        "rounds": [
            {
                "name": route.name,
                "day": route.day,
                "colour": draft.colours[route.name],
                "isLocked": route.name in draft.locked,
                "late": f"{late[route.name]:.0%}",
                "lateness": f"Late {how_often(late[route.name])}",
                "faults": faults.get(route.name, ()),
                "tasks": [step.task for step in route.steps if step.kind == "service"],
                **_figures(route.cost, route.demand, earlier.get(route.name, [0, 0]) if earlier else None),
            }
            for route in routes
        ],
        "days": [{"name": name, "colour": COLOURS[day % len(COLOURS)]} for day, name in enumerate(days)],
        "unserved": _figures(0, unserved, [0, record["unserved"]] if earlier else None) | {"hours": ""},
        "faults": [as_sentence(draft.rounds.problem, one) for one in shared_violations(draft.rounds)],
        "reverses": _reverses(plan),
        "total": {
            "trucks": busiest(routes),
            **_figures(plan.cost, sum(route.demand for route in routes), total or None),
        },
    }


def _reverses(plan: Plan) -> dict[str, Any]:
    reversals, stands = reversals_of(plan), stands_of(plan)
    return {
        "inTotal": in_total(reversals) + about_stands(stands),
        "isLong": [one.metres > USUAL_REVERSE for one in reversals],
        "line": GRID.lines([one.points for one in reversals]),
        "day": [plan.routes[one.position].day for one in reversals],
        "text": [f"{one.street}: round {one.round} reverses {distance(one.metres)}" for one in reversals],
        "stands": GRID.lines([[one.point.point] for one in stands]),
        "standTexts": [f"Collection point for {streets_of(one.point)}" for one in stands],
    }


def _figures(seconds: float, kg: float, before: list[float] | None) -> dict[str, str]:
    old_seconds, old_kg = before or (seconds, kg)
    minutes, tonnes = round((seconds - old_seconds) / 60), round((kg - old_kg) / 1000, 2)
    return {
        "hours": hours(seconds),
        "tonnes": f"{kg / 1000:.2f}",
        "moreHours": f"{minutes:+} min".replace("-", "−") if minutes else "",
        "moreTonnes": f"{tonnes:+.2f}".replace("-", "−") if tonnes else "",
    }
