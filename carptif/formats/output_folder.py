"""A folder that holds our outputs, and perhaps the user's own files too."""

import logging
import re
from collections.abc import Callable
from pathlib import Path

from carptif.formats.files import cannot_write, make_folder, write_text, writing

LIST = ".carptif-files"
OUR_NAMES = re.compile(r"(trucks/)?\w[\w.-]*")


class OutputFolder:
    """Keeps a list of what it wrote, so that a later plan replaces all of that and nothing else."""

    def __init__(self, path: Path) -> None:
        make_folder(path)
        listed = (path / LIST).read_text("utf-8", "replace").split() if (path / LIST).is_file() else []
        self.path, self.earlier = path, set(filter(OUR_NAMES.fullmatch, listed))
        self.written: list[str] = []

    def adopt(self, name: str) -> None:
        """Count a file as ours although the list lacks it."""
        self.earlier.add(name)

    def write(self, name: str, content: str | Callable[[Path], None]) -> str:
        """Write text, or have a function write the file. Returns its name, which changes if `name` is taken."""
        wanted = name
        while (self.path / name).exists() and name not in self.earlier:
            stem, suffix = name.rsplit(".", 1)
            name = f"{stem}.carptif.{suffix}"
        if name != wanted:
            logging.getLogger("carptif").warning(
                "%s is not carptif's, so it is kept and ours is %s.", self.path / wanted, name
            )
        if name not in self.earlier:  # listed first, so that a crash leaves no stray
            self._list([*self.earlier, *self.written, name])
        if isinstance(content, str):
            write_text(self.path / name, content)
        else:
            with writing(self.path / name) as draft:
                content(draft)
        self.written.append(name)
        return name

    def remove_earlier_files(self) -> None:
        try:
            for name in self.earlier.difference(self.written):
                (self.path / name).unlink(missing_ok=True)
        except OSError as error:
            raise cannot_write(self.path, error) from None
        self._list(self.written)

    def _list(self, names: list[str]) -> None:
        write_text(self.path / LIST, "".join(f"{name}\n" for name in sorted(set(names))))
