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
from carptif.formats.in_use import NotReplacedError, blocked_among, patiently
from carptif.model.errors import InputError
from carptif.storage.changeover import SET_ASIDE, BlockedError, change_over, check_free, not_replaced
from carptif.storage.stand_in import stand_in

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
def outputs_in(folder: Path, *, replacing: bool, interim: bool = False) -> Iterator["OutputFolder"]:
    """What is written appears together at the end, or not at all. If `replacing`, our other files there go.

    If an old file is in use, all stay as they are, the new ones go to another folder, and `NotReplacedError`
    says so. `interim` outputs will be written again, so those are dropped instead, without waiting.
    """
    with nullcontext() if _holder(folder) in _held else sole_use(folder):
        out = OutputFolder(folder)
        try:
            yield out
            with _ctrl_c_put_off():
                out.commit(replacing=replacing, interim=interim)
        finally:
            for draft in out.drafts.values():
                with suppress(OSError):
                    draft.unlink()


def outputs_in_use(folder: Path) -> list[Path]:
    """Those of our files in `folder` that could not be replaced at this moment."""
    return list(blocked_among([folder / name for name in sorted(OutputFolder(folder).earlier)], wait=False))


class PendingFile(NamedTuple):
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
        self.path = path
        self.drafts: dict[str, Path] = {}
        self.written: list[str] = []
        self._unlisted: dict[str, Callable[[Path], str]] = {}
        self._old_list: bytes | None = None
        self._unreadable: OSError | None = None  # then we cannot tell what is ours, and replace nothing
        try:
            self._old_list = patiently((path / LIST).read_bytes) if (path / LIST).is_file() else None
        except OSError as error:
            self._unreadable = error
        self.earlier = set(
            filter(OUR_NAMES.fullmatch, (self._old_list or b"").decode(errors="replace").split())
        )

    def adopt(self, name: str) -> None:
        """Count a file as ours although the list lacks it."""
        self.earlier.add(name)

    def write(self, name: str, content: Content) -> str:
        """Returns its name, which changes if `name` is taken."""
        (draft := self.reserve(name)).fill(content)
        return draft.name

    def write_unlisted(self, name: str, text_for: Callable[[Path], str]) -> None:
        """Replace a file together with the others, which later plans will leave alone.

        `text_for` is given the folder that the file ends up in, so that it can name other files from there.
        """
        self._draft(name).fill(text_for(self.path))
        self._unlisted[name] = text_for

    def reserve(self, name: str) -> PendingFile:
        """Like `write`, for a file that is filled later."""
        wanted = name
        while self._is_taken(name):
            stem, suffix = name.rsplit(".", 1)
            name = f"{stem}.carptif.{suffix}"
        if name != wanted:
            logging.getLogger("carptif").warning(
                "%s is not carptif's, so it is kept and ours is %s.", self.path / wanted, name
            )
        self.written.append(name)
        return self._draft(name)

    def commit(self, *, replacing: bool, interim: bool) -> None:
        """Even with no stand-in, old and new never mix, and the first file written is there only with all others."""
        going = self.earlier if replacing else set(filter(self._is_earlier, self.written))
        drafts = {name: self.drafts[name].name for name in (*self._unlisted, *self.written[::-1])}
        in_order = sorted({*going, *self._unlisted}, key=lambda name: (name not in self.written[:1], name))
        try:
            if self._unreadable:
                raise BlockedError({LIST: self._unreadable})
            check_free(self.path, [*in_order, LIST], wait=not interim)
            self._change_over(in_order, drafts)
        except BlockedError as blocked:
            if not interim or blocked.old:
                raise self._keep_elsewhere(blocked, drafts) from None
        else:
            for left in self.path.glob(f"{SET_ASIDE}*") if replacing else ():  # by a kill, or a scanner
                with suppress(OSError):
                    left.unlink()

    def _change_over(self, going: list[str], drafts: dict[str, str]) -> None:
        """Meanwhile the list names both old and new files, so that a kill leaves no stray."""
        lists = {
            "before": (self._old_list or b"").decode(errors="replace"),
            "meanwhile": _lines(self.earlier | {*self.written}),
            "after": _lines((self.earlier - {*going}) | {*self.written}),
        }
        for moment, text in lists.items():
            self._draft(moment).fill(text)
        new = {name: self.drafts[name] for name in drafts} | {LIST: self.drafts["after"]}
        swapping = stand_in(self.path, {*going, *(draft.name for draft in self.drafts.values()), LIST}, new)
        with swapping if len({*going, *drafts}) > 1 else nullcontext(self.path) as real:

            def put_list(moment: str) -> None:
                patiently((real / self.drafts[moment].name).replace, real / LIST)

            try:
                put_list("meanwhile")
            except OSError as error:
                raise BlockedError({LIST: error}) from None
            try:
                change_over(real, going, drafts)
            except BlockedError as blocked:
                with suppress(OSError):
                    if blocked.old is None and self._old_list is None:
                        (real / LIST).unlink()
                    elif blocked.old is None:
                        put_list("before")
                raise
            with suppress(OSError):  # every file is in place, and the longer list names them all
                put_list("after")

    def _keep_elsewhere(self, blocked: BlockedError, drafts: dict[str, str]) -> NotReplacedError:
        error = not_replaced(self.path, blocked, dict(reversed(drafts.items())))
        if error.kept:
            with suppress(OSError):
                save_text(error.kept / LIST, _lines({*self.written}))
                for name, text_for in self._unlisted.items():
                    save_text(error.kept / name, text_for(error.kept))
        return error

    def _is_taken(self, name: str) -> bool:
        if self._unreadable or not os.path.lexists(self.path / name):
            return False
        return not self._is_earlier(name) or (self.path / name).is_dir()

    def _is_earlier(self, name: str) -> bool:
        """On Windows, a name that differs only in its capitals is the same file."""
        return name in self.earlier or os.path.normcase(name) in map(os.path.normcase, self.earlier)

    def _draft(self, name: str) -> PendingFile:
        self.drafts[name] = self.path / f".draft-{len(self.drafts)}-{Path(name).name}"
        return PendingFile(self.path, name, self.drafts[name])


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
