"""Sharing the writing of a large plan's files with a few other processes."""

import gc
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, Self

from carptif.executor.processes import Processes
from carptif.report.contents import Contents
from carptif.storage.output_folder import Content, PendingFile

TASKS_A_HELPER, MOST_HELPERS = 1500, 3  # each holds the whole plan
LIBRARIES = "carptif.report.map_figure", "carptif.report.picture", "bokeh.embed", "pyogrio.raw"


class File(NamedTuple):
    """One that is still to be written."""

    draft: PendingFile
    make: Callable[[Contents], Content]


class Writers:
    """The calling process, and for a plan of many `tasks` some helpers, which start up in the meantime."""

    def __init__(self, tasks: int, cores: int) -> None:
        self.helpers = Processes(min(cores - 1, tasks // TASKS_A_HELPER, MOST_HELPERS))
        self.helpers.on_each(_get_ready, LIBRARIES)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.helpers.close()

    def write(self, contents: Contents, files: list[File]) -> None:
        """Helpers work from the end of the list. What one of them fails at is done here, so that it fails here."""
        done = set[int]()
        with suppress(OSError), TemporaryDirectory() as folder, self:
            if self.helpers.slots:
                Path(folder, "work").write_bytes(pickle.dumps((contents, files), pickle.HIGHEST_PROTOCOL))
                helping = self.helpers.on_each(_help, Path(folder))
                done.update(_write_unclaimed(contents, files, range(len(files)), Path(folder)))
                for helper in helping if len(done) < len(files) else ():
                    done.update(() if helper.exception() else helper.result())
        for number, file in enumerate(files):
            if number not in done:
                file.draft.fill(file.make(contents))


def _get_ready(libraries: tuple[str, ...]) -> None:
    gc.disable()  # it lives for one plan
    for name in libraries:
        import_module(name)


def _help(folder: Path) -> list[int]:
    contents, files = pickle.loads((folder / "work").read_bytes())
    return list(_write_unclaimed(contents, files, range(len(files))[::-1], folder))


def _write_unclaimed(contents: Contents, files: list[File], order: range, claims: Path) -> Iterator[int]:
    for number in order:
        try:
            (claims / str(number)).mkdir()
        except FileExistsError:
            continue
        files[number].draft.fill(files[number].make(contents))
        yield number
