"""What was read from a large file, kept by the file's content so that the next run need not read it again."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from platformdirs import user_cache_dir

from carptif.formats.files import writing
from carptif.model.errors import InputError

Result = TypeVar("Result")
LEAST_BYTES = 200_000  # a smaller file is as quickly read
MOST_KEPT = 12


def cached(path: Path, options: object, read: Callable[[], Result]) -> Result:
    """What `read` gives for that file under those `options`. A cache that is damaged or full costs only time.

    The `options` must hold all else that the result depends on, apart from the code that is installed.
    """
    folder = os.environ.get("CARPTIF_CACHE", Path(user_cache_dir("carptif"), "maps"))
    stamp = _stamp(path)
    if not (folder and (key := _key(path, options))):
        return read()
    entry = Path(folder, f"{key}.map")
    with suppress(OSError):
        data = memoryview(entry.read_bytes())
        if hashlib.sha256(data[32:]).digest() == data[:32]:
            entry.touch()
            return pickle.loads(data[32:])
    result = read()
    if _stamp(path) != stamp:  # it was saved again meanwhile, so the key may be of another content
        return result
    pickled = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
    with suppress(OSError, InputError):
        with writing(entry) as draft:
            draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
        for old in sorted(entry.parent.glob("*.map"), key=os.path.getmtime)[:-MOST_KEPT]:
            old.unlink()
    return result


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _key(path: Path, options: object) -> str:
    """Empty for a small file, or one that cannot be read."""
    with suppress(OSError):
        if path.stat().st_size >= LEAST_BYTES:
            with path.open("rb") as file:
                return hashlib.file_digest(
                    file, lambda: hashlib.sha256(_source() + ascii((_libraries(), options)).encode())
                ).hexdigest()[:32]
    return ""


@cache
def _source() -> bytes:
    """Another carptif may read a map otherwise."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


@cache
def _libraries() -> list[str]:
    """So may another Python, osmium or GEOS. The names of packages' metadata folders hold their versions."""
    return [
        sys.version,
        *sorted({one.name for folder in sys.path for one in Path(folder).glob("*.dist-info")}),
    ]
