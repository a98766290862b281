"""The rounds that were opened, which every change is counted from."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from carptif.current.reader import with_current
from carptif.formats.files import read_bytes, writing
from carptif.formats.plan_json import is_plan_file, read_plan
from carptif.model.current import Current
from carptif.model.errors import InputError
from carptif.model.plan import Plan
from carptif.model.problem import Problem, with_context
from carptif.scenario.values import listed

COPY = ".opened.json"


def opened_from(path: Path, values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Describe a file of rounds for the journal. A plan is copied, since a Save or another run may replace it."""
    if not is_plan_file(path):
        return {
            "path": str(path),
            "columns": values.get("current_columns") or {},
            "layer": listed(values.get("current_layer")),
        }
    with writing(folder / COPY) as copy:
        copy.write_bytes(read_bytes(path))
    return {"path": COPY}


class Origin:
    """The file that was `opened`, as the journal in `folder` has it."""

    def __init__(self, opened: dict[str, Any], folder: Path) -> None:
        self.opened, self.path = opened, folder / opened["path"]
        self._last: tuple[Problem, Current | None] | None = None

    def matched_to(self, problem: Problem) -> Current | None:
        """Match its rounds to a draft's problem. None if the file is gone, or is of no street that the draft has."""
        if self._last is None or self._last[0] is not problem:
            read_with = {
                "current_columns": self.opened.get("columns", {}),
                "current_layer": self.opened.get("layer"),
            }
            scenario = problem.context.scenario | read_with
            try:
                self._last = problem, matched(with_context(problem, scenario=scenario), self._given)
            except InputError:
                self._last = problem, None
        return self._last[1]

    @cached_property
    def _given(self) -> Plan | Path:
        return read_plan(self.path) if self.path.name == COPY else self.path


def matched(problem: Problem, given: Plan | Path) -> Current | None:
    current = with_current(problem, given).context.current
    return (
        replace(current, source="the plan that was opened")
        if current and isinstance(given, Plan)
        else current
    )
