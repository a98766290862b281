"""The files that a scenario names. Each is known by its key, or like ``avoid.0`` for the area in a table."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from carptif.model.errors import InputError
from carptif.scenario.values import listed, numbers_in

PATH_KEYS = (
    "streets",
    "customers",
    "area",
    "restrictions",
    "days_from",
    "current",
    "turning_places",
    "address_corrections",
)
WITH_AREAS = ("avoid", "visits")


def paths_in(values: Mapping[str, Any]) -> dict[str, str]:
    found = {key: values.get(key) for key in PATH_KEYS}
    for key in WITH_AREAS:
        tables = enumerate(given if isinstance(given := listed(values.get(key)), list | tuple) else ())
        found |= {f"{key}.{number}": one.get("area") for number, one in tables if isinstance(one, dict)}
    return {key: str(value) for key, value in found.items() if isinstance(numbers_in(value), str | Path)}


def with_paths(values: Mapping[str, Any], paths: Mapping[str, Any]) -> dict[str, Any]:
    changed = {**values, **{key: path for key, path in paths.items() if key in PATH_KEYS}}
    for key in values.keys() & {name.partition(".")[0] for name in paths} & {*WITH_AREAS}:
        changed[key] = [
            one | {"area": paths[name]} if (name := f"{key}.{number}") in paths else one
            for number, one in enumerate(listed(values[key]))
        ]
    return changed


def relative_to(folder: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """`values` with each path among them made absolute from `folder`."""

    def absolute(key: str, path: str) -> str:
        try:
            return str((folder / Path(path.replace("\\", "/")).expanduser()).resolve())
        except (ValueError, RuntimeError, OSError) as error:
            raise InputError(f"{key} = {path!r} is no path ({error}). Correct it.") from None

    return with_paths(values, {key: absolute(key, path) for key, path in paths_in(values).items()})


def portable(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """`values` with each absolute path among them made relative to `folder`, so that a plan can be moved.

    No relative path leads to another drive or network share, so a file there keeps its whole path.
    """

    def relative(path: Path) -> str:
        try:
            return Path(os.path.relpath(path, folder)).as_posix()
        except ValueError:
            return path.as_posix()

    paths = {key: Path(path) for key, path in paths_in(values).items()}
    return with_paths(values, {key: relative(path) for key, path in paths.items() if path.is_absolute()})
