"""Changing many files of a folder at one stroke, where the system can swap two folders.

A finished copy, made of hard links, takes the folder's name while the folder itself is changed. Then they swap
back, so that whoever has the folder open keeps it. A kill at any moment leaves a whole one under that name.
"""

import ctypes
import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

AT_WORKING_FOLDER, EXCHANGE = -100, 2  # the flag is the same on Linux and macOS


@contextmanager
def stand_in(folder: Path, without: Collection[str], added: Mapping[str, Path]) -> Iterator[Path]:
    """Yields where the real folder is meanwhile, which is where it always was if there can be no stand-in."""
    folder = folder.resolve()
    if sys.platform not in (
        "linux",
        "darwin",
    ):  # on Windows, a copy's links to open files could not be removed
        yield folder
        return
    twin = folder.parent / f".{folder.name[:100]}.carptif-stand-in"
    try:
        shutil.rmtree(twin, ignore_errors=True)  # from a run that was killed
        is_swapped = _copy(folder, twin, without, added) and _swap(folder, twin)
        try:
            yield twin if is_swapped else folder
        finally:
            if is_swapped:
                _swap(folder, twin)
    finally:
        shutil.rmtree(twin, ignore_errors=True)


def _copy(folder: Path, twin: Path, without: Collection[str], added: Mapping[str, Path]) -> bool:
    def left_out(at: str, names: list[str]) -> list[str]:
        return [name for name in names if Path(at, name).relative_to(folder).as_posix() in without]

    try:
        ours = {(folder / name).parent for name in (*without, *added)}
        if any(path.is_dir() and path not in ours for at in ours for path in at.glob("*")):
            return False  # another program may be at work in there
        shutil.copytree(folder, twin, symlinks=True, ignore=left_out, copy_function=os.link)
        for name, source in added.items():
            if (twin / name).parent.is_symlink():  # a link there would change the real folder
                return False
            (twin / name).parent.mkdir(exist_ok=True)
            os.link(source, twin / name)
    except OSError:
        return False
    return True


def _swap(one: Path, other: Path) -> bool:
    system, first, second = ctypes.CDLL(None), os.fsencode(one), os.fsencode(other)
    if hasattr(system, "renameat2"):
        return system.renameat2(AT_WORKING_FOLDER, first, AT_WORKING_FOLDER, second, EXCHANGE) == 0
    return hasattr(system, "renamex_np") and system.renamex_np(first, second, EXCHANGE) == 0
