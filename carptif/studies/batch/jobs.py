"""A batch file: inputs crossed with lists of settings. docs/batch.md describes it."""

import glob
import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from carptif.formats.archives import with_companions
from carptif.formats.instances.options import InstanceOptions
from carptif.formats.toml_file import read_toml, validate
from carptif.inputs import kind_of, settings_in, short_names
from carptif.model.errors import InputError, suggest
from carptif.model.settings import Settings
from carptif.scenario import Scenario, Solver
from carptif.scenario.paths import paths_in, relative_to
from carptif.scenario.streams import for_stream
from carptif.studies.batch.references import references_for

OF_TABLES = ("trucks", "breaks", "avoid", "visits")
SOLVER_KEYS = [field.name for field in fields(Settings)]


@dataclass(frozen=True)
class Job:
    """One input under one choice of `settings`, as the batch file wrote them.

    `id` is a hash of those and of what the `files` hold. `files` gives the input and the files that it
    names, by their key. `options` are the settings for reading it, and `solver` those for solving.
    """

    id: str
    instance: str
    settings: dict[str, Any]
    options: dict[str, Any]
    solver: dict[str, Any]
    files: dict[str, Path]
    reference: float | None


def read_batch(path: Path) -> list[Job]:
    """The jobs, with those on one network next to each other."""
    document = read_toml(path)
    patterns, reference = document.pop("inputs", None), document.pop("reference", None)
    known = {*Scenario.model_fields, *InstanceOptions.model_fields}
    for key, value in document.items():
        if key not in known:
            raise InputError(
                f"{path}: there is no key '{key}'; {suggest(key, {'inputs', 'reference', *known})}"
            )
        if key == "streams":
            raise InputError(f"{path}: streams belongs in a scenario. Here, list the names as stream.")
        if value == []:
            raise InputError(f"{path}: {key} lists nothing. Give it a value, or remove it.")
    keys = sorted(document, key=lambda key: key in SOLVER_KEYS)
    choices = [_choices(key, document[key]) for key in keys]
    sources = short_names(_find_inputs(path, patterns))
    references = references_for(path.parent / str(reference).replace("\\", "/"), sources) if reference else {}
    digest = cache(_digest)
    jobs = {}
    for source, name in sources.items():
        for values in product(*choices):
            settings = dict(zip(keys, values, strict=True))
            options = relative_to(
                path.parent, {key: value for key, value in settings.items() if key not in SOLVER_KEYS}
            )
            solver = validate(Solver, settings_in(settings), str(path)).model_dump(exclude_none=True)
            Settings(**solver)
            files = _files_of((path.parent / source).resolve(), options)
            content = json.dumps(
                [name, settings, {key: digest(file) for key, file in files.items()}],
                sort_keys=True,
                default=str,
            )
            stem = re.sub(r"[^A-Za-z0-9_-]+", "-", source.stem)[:60]
            job_id = f"{stem}-{hashlib.sha256(content.encode()).hexdigest()[:12]}"
            jobs[job_id] = Job(job_id, name, settings, options, solver, files, references.get(source))
    return list(jobs.values())


def _choices(key: str, value: Any) -> list[Any]:
    """A list of tables is one fleet, or one day's breaks; and a list of names is the rounds to lock."""
    is_one = not isinstance(value, list) or (key in OF_TABLES and all(isinstance(one, dict) for one in value))
    return [value] if is_one or (key == "locked" and not isinstance(value[0], list)) else value


def _digest(file: Path) -> str:
    try:
        return hashlib.sha256(b"".join(part.read_bytes() for part in with_companions(file))).hexdigest()
    except OSError:
        return ""  # the job itself will say why


def _find_inputs(path: Path, patterns: Any) -> Iterator[Path]:
    patterns = [patterns] if isinstance(patterns, str) else patterns
    if (
        not patterns
        or not isinstance(patterns, list)
        or not all(isinstance(pattern, str) for pattern in patterns)
    ):
        raise InputError(f'{path}: give the files to run on, like inputs = ["instances/*.dat", "town.toml"].')
    for pattern in patterns:
        plain = pattern.replace("\\", "/")
        matches = glob.glob(plain, root_dir=path.parent, recursive=True)  # noqa: PTH207 (may be absolute)
        names = [plain] if (path.parent / plain).is_file() else matches
        files = [
            Path(name)
            for name in sorted(names)
            if (path.parent / name).is_file() and not path.samefile(path.parent / name)
        ]
        if not files:
            raise InputError(
                f"{path}: the input '{pattern}' matches no file. Paths are relative to the batch file."
            )
        yield from files


def scenario_in(source: Path, options: dict[str, Any]) -> dict[str, Any]:
    return for_stream(read_toml(source), options.get("stream"), str(source))


def _files_of(source: Path, options: dict[str, Any]) -> dict[str, Path]:
    try:
        named = (
            relative_to(source.parent, scenario_in(source, options)) if kind_of(source) == "scenario" else {}
        )
    except InputError:
        named = {}  # the job itself will say why
    paths = {key: Path(path) for key, path in paths_in(named | options).items()}
    return {"input": source, **{key: path for key, path in paths.items() if path.is_absolute()}}
