"""Compiled functions that Python calls, and their cache on disk."""

import hashlib
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, cast

import numba
from numba.core import event  # the documented Event API
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])

ROOT = Path(__file__).parents[2]
log = logging.getLogger("carptif")


def kernel(function: Function) -> Function:
    """Compile a function on first use. It releases the GIL, and is cached on disk if that can be written."""
    config: Any = numba.config
    users_choice = config.CACHE_DIR
    folder = Path(users_choice or user_cache_dir("carptif"))
    config.CACHE_DIR = str(folder / _fingerprint(function.__module__))
    try:
        return cast(Function, numba.njit(cache=_can_cache(folder), nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_choice


@cache
def _can_cache(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        log.warning(
            "%s cannot be written (%s), so the solver is compiled anew in every run. "
            "Set NUMBA_CACHE_DIR to a folder that you may write to.",
            folder,
            error.strerror,
        )
        _Announcer.announced = True
        return False
    return True


@cache
def _fingerprint(module: str) -> str:
    """A hash of a module's source, and of all of ours that it imports, directly or not.

    Numba's own cache does not notice an edit to a callee or a constant in another file.
    """
    sources, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imported = _read_module(name)
            waiting += imported
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:16]


@cache
def _read_module(name: str) -> tuple[bytes, list[str]]:
    """Its source, and whatever it imports from our package that may be a module."""
    path = ROOT.joinpath(*name.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    source, imported = path.read_bytes() if path.is_file() else b"", []
    for home, names in re.findall(r"from (carptif\S*) import (\([^)]*|.*)", source.decode()):
        imported += [home, *(f"{home}.{one}" for one in re.findall(r"\b[a-z_]+\b", names))]
    return source, imported


class _Announcer(event.Listener):
    """Says once why the program is about to pause."""

    announced = False
    under_way = 0

    def on_start(self, started: Any) -> None:
        _Announcer.under_way += 1
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("carptif"):
            self.announced = True
            log.info("Compiling the solver. This happens once and is then cached.")

    def on_end(self, ended: Any) -> None:
        _Announcer.under_way -= 1


def is_compiling() -> bool:
    return _Announcer.under_way > 0


event.register("numba:compile", _Announcer())
