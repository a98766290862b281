"""Replacing several files of a folder, all or none, and keeping the new ones elsewhere if it is none."""

import os
import shutil
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from carptif.formats.files import cannot_write, draft_for, other_names, save_text, sync
from carptif.formats.in_use import NotReplacedError, blocked_among, patiently, what_to_close

SET_ASIDE = ".replaced-"


class BlockedError(Exception):
    """Some `files` would not move. All paths are relative to the folder.

    If the way back failed too, `old` says where each old file is, and the drafts in `placed` have their names.
    """

    def __init__(
        self, files: Mapping[str, OSError], old: Mapping[str, str] | None = None, placed: Sequence[str] = ()
    ) -> None:
        super().__init__(files)
        self.files, self.old, self.placed = files, old, placed


def check_free(folder: Path, names: Sequence[str], *, wait: bool = True) -> None:
    """Raise `BlockedError` with all the files in use, so that the user can close them in one go."""
    paths = {folder / name: name for name in names}
    if blocked := blocked_among(paths, wait=wait):
        raise BlockedError({paths[path]: error for path, error in blocked.items()})


def change_over(folder: Path, going: Sequence[str], drafts: Mapping[str, str]) -> None:
    """Set the `going` files aside, then give each draft its name, both in order. A failure undoes every move.

    Nothing is deleted until all is in place, and old and new files are never there together.
    """
    mark = f"{SET_ASIDE}{uuid.uuid4().hex[:8]}"
    old = [name for name in going if os.path.lexists(folder / name) and not (folder / name).is_dir()]
    aside = {name: f"{mark}-{number}-{Path(name).name}" for number, name in enumerate(old)}
    moves = [(name, name, aside[name]) for name in old] + [(name, drafts[name], name) for name in drafts]
    done: list[tuple[str, str]] = []
    for name, source, target in moves:
        try:
            (folder / target).parent.mkdir(exist_ok=True)
            patiently((folder / source).replace, folder / target)
        except OSError as error:
            if _undo(folder, done):
                raise BlockedError({name: error}) from None
            still_aside, placed = dict(done[: len(old)]), [new for _, new in done[len(old) :]]
            where = {one: still_aside.get(one, one) for one in old}
            raise BlockedError({name: error}, where, placed) from None
        done.append((source, target))
    for hidden in aside.values():
        with suppress(OSError):
            (folder / hidden).unlink()


def _undo(folder: Path, done: list[tuple[str, str]]) -> bool:
    """Whether all moves were undone. It stops at the first that cannot be, and leaves those in `done`."""
    while done:
        source, target = done[-1]
        try:
            patiently((folder / target).replace, folder / source)
        except OSError:
            return False
        done.pop()
    return True


def not_replaced(folder: Path, blocked: BlockedError, drafts: Mapping[str, str]) -> NotReplacedError:
    """Keep the `drafts` in a new folder, and return the error that says what to close and where they are."""
    said = [what_to_close({folder / name: error for name, error in blocked.files.items()})]
    if blocked.old is None:
        said.append(f"The old files in {folder} are as they were.")
    elif copy := _new_folder(folder, "old"):
        where = _gather(folder, blocked.old, copy, move=False)
        said.append(f"Not all old files could be put back, so use their copies in {where}.")
    else:
        said.append(f"Not all old files could be put back; their names in {folder} begin with {SET_ASIDE}.")
    if kept := _new_folder(folder, "new"):
        new = {name: name if name in blocked.placed else draft for name, draft in drafts.items()}
        said.append(f"The new ones are in {_gather(folder, new, kept, move=True)}.")
    else:
        said.append("The new ones could not be kept.")
    return NotReplacedError(" ".join(said), kept)


def _new_folder(folder: Path, label: str) -> Path | None:
    """One like ``town.new`` or ``town.new-2``: beside `folder`, or failing that in it."""
    whole = folder.resolve()
    for parent in whole.parent, whole:
        others = (parent / name for name in other_names(f"{whole.name or 'carptif'}.{label}"))
        new = next(other for other in others if not os.path.lexists(other))
        with suppress(OSError):
            new.mkdir()
            return new
    return None


def _gather(folder: Path, files: Mapping[str, str], target: Path, *, move: bool) -> str:
    """Give the `files` their names in `target`. Returns that folder for a message, with any that it lacks."""
    lost = []
    for name, source in files.items():
        try:
            (target / name).parent.mkdir(exist_ok=True)
            _bring(folder / source, target / name, move=move)
        except OSError:
            lost.append(name)
    return f"{target} (without {', '.join(lost)})" if lost else str(target)


def _bring(source: Path, target: Path, *, move: bool) -> None:
    """A move needs no space, and a copy works while a scanner reads the file."""
    if move:
        with suppress(OSError):
            source.replace(target)
            return
    patiently(shutil.copyfile, source, target)


def write_together(folder: Path, texts: Mapping[str, str]) -> None:
    """Write all the files or none. The last is there only with all the others."""
    drafts = {name: draft_for(folder / name).name for name in texts}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            save_text(folder / drafts[name], text)
            sync(folder / drafts[name])
        check_free(folder, list(texts))
        change_over(folder, list(texts)[::-1], drafts)
    except BlockedError as blocked:
        raise not_replaced(folder, blocked, drafts) from None
    except OSError as error:
        raise cannot_write(folder, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                (folder / draft).unlink()
