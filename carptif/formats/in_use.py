"""Files that another program has open, which Windows neither moves, replaces nor deletes."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from carptif.model.errors import InputError

Result = TypeVar("Result")
PATIENCE = 2.0  # seconds; a virus scanner or an indexer lets go of a new file well within that
PAUSE = 0.05
MOST_NAMED = 5


class NotReplacedError(InputError):
    """Old outputs could not be replaced. The new ones are at `kept`, if they were kept."""

    def __init__(self, message: str, kept: Path | None = None) -> None:
        super().__init__(message)
        self.kept = kept


def patiently(action: Callable[..., Result], *arguments: object) -> Result:
    """Call `action`, and again for a moment if access is denied."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return action(*arguments)
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(PAUSE)


def blocked_among(paths: Iterable[Path], *, wait: bool) -> dict[Path, OSError]:
    """The files that cannot be replaced, each with the reason. Nothing is changed to find that out."""
    deadline = time.monotonic() + (PATIENCE if wait else 0)
    while True:
        blocked = {path: error for path in paths if (error := _why_blocked(path))}
        if not blocked or time.monotonic() >= deadline:
            return blocked
        paths = list(blocked)
        time.sleep(PAUSE)


def _why_blocked(path: Path) -> OSError | None:
    if _is_protected(path):
        return PermissionError(errno.EACCES, "it is read-only")
    try:
        path.rename(path)  # takes the same access as a real move
    except PermissionError as error:
        return error
    except OSError:
        return None  # it is not there, or the real move will tell
    return None


def _is_protected(path: Path) -> bool:
    """Only on Windows does being read-only protect a file from being replaced."""
    return sys.platform == "win32" and os.path.isfile(path) and not os.access(path, os.W_OK)  # noqa: PTH113 (never raises)


def what_to_close(blocked: Mapping[Path, OSError]) -> str:
    """Two sentences: which files cannot be replaced, and what to do about it."""
    names = ", ".join(map(str, list(blocked)[:MOST_NAMED]))
    if len(blocked) > MOST_NAMED:
        names += f" and {len(blocked) - MOST_NAMED} more"
    reasons = "; ".join(dict.fromkeys(str(error.strerror or error).rstrip(".") for error in blocked.values()))
    them = "them" if len(blocked) > 1 else "it"
    if all(map(_is_protected, blocked)):
        remedy = f"Allow writing to {them}"
    elif any(isinstance(error, PermissionError) or error.errno == errno.EBUSY for error in blocked.values()):
        remedy = f"Close {them} if open in another program, such as a spreadsheet or a GIS"
    else:
        remedy = "Check the folder and its disk"
    return f"{names} cannot be replaced ({reasons}). {remedy}, and try again."
