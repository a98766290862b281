"""What the editor starts from: an extract, a scenario, a plan, or the edits that were left in its folder."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from carptif.current.reader import ACCOUNT
from carptif.editor.adjusting import take_up
from carptif.editor.draft import Draft
from carptif.editor.history import History
from carptif.editor.journal import Journal, stamps_of
from carptif.editor.origin import opened_from
from carptif.editor.reading import NOWHERE, scenario_of
from carptif.editor.saving import is_ours
from carptif.editor.session import Session
from carptif.formats.plan_json import is_plan_file, read_plan
from carptif.formats.toml_file import read_toml, validate
from carptif.inputs import find_named, kind_of
from carptif.model.context import Context
from carptif.model.errors import InputError
from carptif.model.turning import USUAL_REVERSE
from carptif.scenario import Scenario, under
from carptif.scenario.paths import paths_in, relative_to, with_paths
from carptif.scenario.streams import for_stream
from carptif.storage.output_folder import locked

LOCK = ".edits.lock"
ABOUT_CURRENT = "current", "current_columns", "current_layer", "max_changes", "locked"
log = logging.getLogger("carptif")


class Source(NamedTuple):
    """The `path` that was given, the scenario's `values` in it, and the `folder` for outputs if none is chosen."""

    path: Path | None
    values: dict[str, Any]
    folder: Path


@contextmanager
def opened(path: Path | None, changes: Mapping[str, Any], out: Path | None) -> Iterator[Session]:
    """The folder is this editor's alone meanwhile, though a plan may still be written there."""
    source = _source_in(path, changes)
    folder = (out or source.folder).resolve()
    with locked(folder, LOCK, "editor"):
        history = History(folder, Journal(folder))
        yield Session(history, _begin(history, source, changes))


def _source_in(path: Path | None, changes: Mapping[str, Any]) -> Source:
    changes = relative_to(Path.cwd(), changes)
    if path is None:
        return Source(None, _proposed(changes) | changes, Path("out/edit"))
    folder = Path("out", re.sub(r"\W+", "-", path.name.partition(".")[0]).strip("-") or "edit")
    if is_plan_file(path):
        values, folder = _behind_plan(path, changes), path.parent
    elif (kind := kind_of(path)) == "scenario":
        values = {"name": path.stem} | for_stream(read_toml(path), changes.get("stream"), str(path))
        values, folder = relative_to(path.parent, values), path.parent if is_ours(path) else folder
    elif kind == "streets":
        values = {"streets": str(path.resolve())} | _proposed(changes)
    else:
        raise InputError(
            f"{path}: this has no map to edit. Give an OpenStreetMap extract, a scenario or a plan."
        )
    values = under(values, changes)
    validate(Scenario, {"depot": NOWHERE} | values, str(path))
    return Source(path.resolve(), values, folder)


def _proposed(changes: Mapping[str, Any]) -> dict[str, Any]:
    """What a new plan starts with. Rounds that exist lose no street unasked."""
    return {} if "current" in changes else {"max_reverse": USUAL_REVERSE}


def _begin(history: History, source: Source, changes: Mapping[str, Any]) -> str:
    """Goes on with the folder's edits if they are this source's. Returns what to tell the user."""
    journal = history.journal
    name = " ".join([str(source.path), *(f"--set {key}={value}" for key, value in changes.items())])
    if name in journal.sources and journal.has_unsaved:
        history.draft_at(journal.at)
        return "Your unsaved edits are back. Undo steps through them."
    if name in journal.sources and journal.stamps == stamps_of(list(journal.stamps)):
        return _go_on_from_saved(history, source)
    if journal.has_unsaved:
        raise InputError(
            f"{history.folder}: it has unsaved edits of {journal.sources[0]}. Open just that to go on with them, "
            f"choose another --out, or delete {journal.path.name} there."
        )
    files = [str(source.path), *paths_in(source.values).values()]
    draft, current = _first_draft(history, source.values), source.values.get("current")
    opened = opened_from(Path(current), source.values, history.folder) if current else {}
    history.begin(draft, [name], stamps_of(files), opened)
    context = draft.rounds.problem.context if draft.rounds else Context()
    return " ".join([*context.alerts, context.assumptions.get(ACCOUNT, "")]).strip()


def _go_on_from_saved(history: History, source: Source) -> str:
    """Changes count from the rounds that the source names, or if those are the saved plan or none, from that plan."""
    journal, draft = history.journal, history.draft
    plan = Path(next(iter(journal.wrote), history.folder / "plan.json"))
    if not (str(plan) in journal.sources and draft.rounds and (journal.wrote or journal.saved)):
        return ""
    if (current := Path(source.values.get("current", plan))).resolve() != plan:
        return (
            f"This is the plan that you saved here. Changes still count from {current.parent.name}/{current.name}; "
            f"to count from this plan, open {plan}."
        )
    first = replace(draft, label="Open", origin=0)
    history.begin(first, journal.sources, journal.stamps, opened_from(plan, {}, history.folder))
    return "This is the plan that you saved here. Changes count from it."


def _first_draft(history: History, given: dict[str, Any]) -> Draft:
    draft = Draft("Open", {key: value for key, value in given.items() if key not in ABOUT_CURRENT})
    if "current" not in given:
        return draft
    read = {key: value for key, value in given.items() if key not in ("max_changes", "locked")}
    return take_up(
        replace(draft, locked=tuple(scenario_of(given).locked or ()), origin=0), history.problem(read)
    )


def _behind_plan(path: Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that it was made with, but for the usual ones; and itself as the current rounds."""
    plan = read_plan(path)
    if not (plan.context.geographic and plan.context.scenario):
        raise InputError(
            f"{path}: this plan does not say which map it is on. Give a scenario with it as current."
        )
    stated = {key: value for key, value in plan.context.scenario.items() if key not in ("current", *changes)}
    scenario = validate(Scenario, {"depot": NOWHERE} | stated, str(path))
    values = scenario.model_dump(mode="json", exclude_defaults=True)
    stored = paths_in(values)
    folder = _folder_of(list(stored.values()), path.resolve().parent)
    found = {
        key: str(find_named(key, name, "", folder, path.parent).resolve()) for key, name in stored.items()
    }
    for key, file in found.items():
        log.info("Using %s for %s.", file, key)
    rounds = {"current": str(path.resolve()), "locked": plan.settings.get("locked", [])}
    return with_paths(values, found) | rounds


def _folder_of(names: list[str], plan_folder: Path) -> Path:
    """A plan names its files as seen from its input, which is likely to be near it or the working folder."""
    near = [plan_folder, *plan_folder.parents[:2], Path.cwd()]
    below = sorted(one for pattern in ("*/", "*/*/") for one in Path.cwd().glob(pattern) if one.is_dir())
    return max([*near, *below], key=lambda folder: sum(_exists(folder / name) for name in names))


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
