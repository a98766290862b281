"""A folder that holds our outputs, and perhaps the user's own files too."""

import logging
import os
import re
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from carptif.formats.files import cannot_write, make_folder, save_text, sync
from carptif.formats.stand_in import stand_in
from carptif.model.errors import InputError

LIST, LOCK = ".carptif-files", ".lock"
OUR_NAMES = re.compile(r"(trucks/)?\w[\w.-]*")

Content = str | Callable[[Path], None]
"""Text, or a function that writes the file."""

_held: set[tuple[int, Path]] = set()  # by thread


@contextmanager
def locked(folder: Path, name: str, run: str) -> Iterator[None]:
    """Refuse a second such run on the folder. The system drops the lock when the process ends, however it ends."""
    make_folder(folder)
    lock = FileLock(folder / name, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another {run} is running here. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise cannot_write(folder, error) from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / name).unlink()
        lock.release()


@contextmanager
def sole_use(folder: Path, run: str = "plan") -> Iterator[None]:
    """For writing outputs. It clears away the drafts of a run that was killed."""
    with locked(folder, LOCK, run):
        _held.add(holder := _holder(folder))
        try:
            for draft in (*folder.glob(".draft-*"), *folder.glob("jobs/*/.draft-*")):
                with suppress(OSError):
                    draft.unlink()
            yield
        finally:
            _held.remove(holder)


@contextmanager
def outputs_in(folder: Path, *, replacing: bool) -> Iterator["OutputFolder"]:
    """What is written appears together at the end, or not at all. If `replacing`, our other files there go."""
    with nullcontext() if _holder(folder) in _held else sole_use(folder):
        out = OutputFolder(folder)
        try:
            yield out
            with _ctrl_c_put_off():
                out.commit(replacing=replacing)
        finally:
            for draft in out.drafts.values():
                with suppress(OSError):
                    draft.unlink()


class Draft(NamedTuple):
    """The hidden file at `path` will be called `name` in its `folder`."""

    folder: Path
    name: str
    path: Path

    def fill(self, content: Content) -> None:
        try:
            self.path.unlink(missing_ok=True)
            if isinstance(content, str):
                save_text(self.path, content)
            else:
                content(self.path)
            sync(self.path)
        except OSError as error:
            raise cannot_write(self.folder / self.name, error) from None


class OutputFolder:
    """Keeps a list of what it wrote, so that a later plan replaces all of that and nothing else."""

    def __init__(self, path: Path) -> None:
        listed = (path / LIST).read_text("utf-8", "replace").split() if (path / LIST).is_file() else []
        self.path, self.earlier = path, set(filter(OUR_NAMES.fullmatch, listed))
        self.drafts: dict[str, Path] = {}
        self.written: list[str] = []

    def adopt(self, name: str) -> None:
        """Count a file as ours although the list lacks it."""
        self.earlier.add(name)

    def write(self, name: str, content: Content) -> str:
        """Returns its name, which changes if `name` is taken."""
        (draft := self.reserve(name)).fill(content)
        return draft.name

    def reserve(self, name: str) -> Draft:
        """Like `write`, for a file that is filled later."""
        wanted = name
        while os.path.lexists(self.path / name) and (name not in self.earlier or (self.path / name).is_dir()):
            stem, suffix = name.rsplit(".", 1)
            name = f"{stem}.carptif.{suffix}"
        if name != wanted:
            logging.getLogger("carptif").warning(
                "%s is not carptif's, so it is kept and ours is %s.", self.path / wanted, name
            )
        self.written.append(name)
        return self._draft(name)

    def commit(self, *, replacing: bool) -> None:
        """Even with no stand-in, old and new never mix, and the first file written is there only with all others."""
        going = self.earlier if replacing else self.earlier & {*self.written}
        self._draft(LIST).fill(_lines((self.earlier - going) | {*self.written}))
        self._draft("both").fill(_lines(self.earlier | {*self.written}))  # so that a crash leaves no stray
        new = {name: self.drafts[name] for name in (*self.written[::-1], LIST)}
        drafts = {draft.name for draft in self.drafts.values()}
        try:
            for name in new:
                (self.path / name).parent.mkdir(exist_ok=True)
            swapping = stand_in(self.path, {*going, *drafts, LIST}, new)
            with swapping if len(going | {*self.written}) > 1 else nullcontext(self.path) as real:
                (real / self.drafts["both"].name).replace(real / LIST)
                for name in sorted(going, key=lambda name: name not in self.written[:1]):
                    if not (real / name).is_dir():
                        (real / name).unlink(missing_ok=True)
                for name, draft in new.items():
                    (real / draft.name).replace(real / name)
        except OSError as error:
            raise cannot_write(self.path, error) from None

    def _draft(self, name: str) -> Draft:
        self.drafts[name] = self.path / f".draft-{len(self.drafts)}-{Path(name).name}"
        return Draft(self.path, name, self.drafts[name])


def _holder(folder: Path) -> tuple[int, Path]:
    return threading.get_ident(), folder.resolve()


def _lines(names: set[str]) -> str:
    return "".join(f"{name}\n" for name in sorted(names))


@contextmanager
def _ctrl_c_put_off() -> Iterator[None]:
    usual, heard = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or usual is None:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if heard:
        signal.raise_signal(signal.SIGINT)
