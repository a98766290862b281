"""The editor's files in the output folder: uploads, drawn areas, the scenario, and the plan with its outputs."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from carptif.checking.check import check
from carptif.current.rounds import Rounds, plan_since, simulation_of
from carptif.editor.adjusting import sequencing_limit
from carptif.editor.draft import Draft
from carptif.formats.files import read_bytes, write_text, writing
from carptif.model.current import Current
from carptif.model.errors import CheckError
from carptif.model.plan import Plan
from carptif.report.folder import write_report_and
from carptif.scenario.paths import portable

HEADING = "# Written by carptif edit, whose next Save replaces it.\n"


def is_ours(scenario: Path) -> bool:
    return scenario.is_file() and HEADING.strip().encode() in read_bytes(scenario, 2 * len(HEADING))


def keep(folder: Path, name: str, content: bytes) -> Path:
    """Under a name of our own that follows from the content, so that an undone file is still there."""
    plain = re.sub(r"[^\w.]+", "-", name).strip("-.")[-80:] or "file"
    path = folder / f"{hashlib.sha256(content).hexdigest()[:8]}-{plain}"
    with writing(path) as draft:
        draft.write_bytes(content)
    return path


def save(draft: Draft, origin: Current | None, folder: Path) -> dict[str, Path]:
    """Returns the files by their usual names. Planning that scenario gives that plan again."""
    names = (folder / f"scenario{'.carptif' * tries}.toml" for tries in count())
    scenario = next(path for path in names if is_ours(path) or not path.exists())
    if not draft.rounds:
        write_text(scenario, _scenario_text(draft.values, folder))
        return {"scenario.toml": scenario}

    def for_plan(plan: Path) -> str:
        values = {
            key: value for key, value in draft.values.items() if key != "method"
        }  # only the search replans
        values |= {"current": str(plan), "max_changes": 0, "locked": draft.locked or None}
        return _scenario_text(values, plan.parent)

    written = write_report_and(_checked_plan(draft, draft.rounds, origin), folder, {scenario.name: for_plan})
    return written | {"scenario.toml": scenario}


def _scenario_text(values: Mapping[str, Any], folder: Path) -> str:
    return HEADING + tomli_w.dumps(_without_gaps(portable(values, folder)))


def _checked_plan(draft: Draft, rounds: Rounds, origin: Current | None) -> Plan:
    faults = [
        f"round {name}: {fault}" if name else fault for name, own in rounds.faults.items() for fault in own
    ]
    plan = (
        plan_since(rounds, origin, **sequencing_limit(draft, rounds.problem))
        if origin and not faults
        else rounds.plan
    )
    try:
        check(rounds.problem, plan)
    except CheckError as error:
        raise CheckError(
            f"Not saved, since this is no valid plan: {'; '.join(faults[:3]) or error}. Move some streets or press "
            "Improve. Your edits are kept meanwhile."
        ) from None
    return replace(
        plan,
        simulation=simulation_of(rounds),
        settings={"locked": list(draft.locked)} if draft.locked else {},
    )


def _without_gaps(value: Any) -> Any:
    """TOML has no null."""
    if isinstance(value, dict):
        return {key: _without_gaps(one) for key, one in value.items() if one is not None}
    return list(map(_without_gaps, value)) if isinstance(value, list | tuple) else value
