"""Keeping a copy of a plan that is about to be replaced, since letters may have to be written against it."""

from datetime import datetime
from itertools import count
from pathlib import Path

from carptif.formats.files import read_bytes, writing
from carptif.formats.plan_json import is_plan_file


def keep_earlier_plan(folder: Path) -> Path | None:
    """Copy the folder's plan into `earlier`, named by when it was written. None if the folder has no plan."""
    return keep_earlier(path) if is_plan_file(path := folder / "plan.json") else None


def keep_earlier(path: Path) -> Path:
    """Copy a file into the folder `earlier` beside it, named by when it was written."""
    content, stem = (
        read_bytes(path),
        f"{path.stem}-{datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d-%H%M}",
    )
    stems = (f"{stem}-{tries}" if tries > 1 else stem for tries in count(1))
    names = (path.parent / "earlier" / f"{one}{path.suffix}" for one in stems)
    copy = next(one for one in names if not one.exists() or read_bytes(one) == content)
    with writing(copy) as draft:
        draft.write_bytes(content)
    return copy
