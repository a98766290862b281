"""Compiled functions that Python calls, and their cache on disk."""

import hashlib
import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).parents[1]
CALLED_FROM_ANYWHERE = ("jit/helpers.py", "graph/tables.py", "graph/routing.py", "solvers/chance.py")


def kernel(function: Function) -> Function:
    """Compile a function on first use. It releases the GIL and is cached on disk."""
    config: Any = numba.config
    users_choice = config.CACHE_DIR
    folder = Path(str(sys.modules[function.__module__].__file__)).parent
    config.CACHE_DIR = str(Path(users_choice or user_cache_dir("carptif")) / _fingerprint(folder))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_choice


@cache
def _fingerprint(folder: Path) -> str:
    """A hash of the compiled code in `folder` and of what it calls elsewhere.

    Numba's own cache does not notice an edit to a callee or a constant in another file.
    """
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    sources = [source for source in sources if b"@in" in source or b"@kernel" in source]
    sources += [(PACKAGE / name).read_bytes() for name in CALLED_FROM_ANYWHERE]
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]


class _Announcer(event.Listener):
    """Says once why the program is about to pause."""

    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("carptif"):
            self.announced = True
            logging.getLogger("carptif").info("Compiling the solver. This happens once and is then cached.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
