"""Read text however it was saved, and write files that appear whole or not at all."""

import codecs
import json
import logging
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from carptif.formats.in_use import NotReplacedError, patiently, what_to_close
from carptif.model.errors import InputError

PathLike = str | os.PathLike[str]

MARKS = [  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
]


def read_bytes(path: Path, limit: int = -1) -> bytes:
    """The file's first `limit` bytes, or all. An empty file is an error."""
    try:
        with path.open("rb") as file:
            data = file.read(limit)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Give a file that you may read, and close it if "
            "another program has it open."
        ) from None
    if not data.strip():
        raise InputError(f"{path}: the file is empty. Save or download it again.")
    return data


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file as text with plain newlines, in the encoding that it is marked with, given or guessed."""
    data = read_bytes(path)
    encoding = marked_encoding(data) or encoding or _unmarked_encoding(path, data)
    try:
        text = data.decode(encoding)
    except (ValueError, LookupError):
        raise InputError(f"{path}: this is not {encoding} text. Save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Check that it is the file you meant.")
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def read_json(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        where, reason = (
            (f", line {error.lineno}", error.msg) if isinstance(error, json.JSONDecodeError) else ("", error)
        )
        raise InputError(f"{path}{where}: not JSON, or cut off ({reason}). Save or copy it again.") from None


def marked_encoding(data: bytes) -> str | None:
    """The Unicode encoding that the bytes themselves show, if any."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if start[offset::2].count(0) > len(start) / 4 and not start[1 - offset :: 2].count(0):
            return encoding
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    return None


def _unmarked_encoding(path: Path, data: bytes) -> str:
    damaged = data.decode("utf-8", "replace")
    faults = damaged.count("\ufffd")
    if b"\0" in data:
        return "latin-1"  # no text at all, as the caller will say
    if len(re.findall("[^\0-\x7f]", damaged)) > 4 * faults:
        line = damaged.count("\n", 0, damaged.index("\ufffd")) + 1
        raise InputError(f"{path}, line {line}: a stray byte in UTF-8 text. Retype that line and save again.")
    encoding = _guess_code_page(data)
    logging.getLogger("carptif").warning(
        "%s is not UTF-8, and was read as %s. If names look wrong, save it as UTF-8.", path.name, encoding
    )
    return encoding


def _guess_code_page(data: bytes) -> str:
    """Western European, unless most letters of the words in doubt are outside ASCII."""
    doubtful = b"".join(word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not word.isascii())
    if sum(byte > 127 for byte in doubtful) < 0.6 * len(doubtful) or len(doubtful) < 8:
        with suppress(UnicodeDecodeError):
            data.decode("cp1252")
            return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "latin-1"


@contextmanager
def writing(path: Path, *, keep: bool = False) -> Iterator[Path]:
    """A path to write to, which replaces `path` only once all has gone well.

    If `path` is in use, it stays as it is. With `keep`, the new file then gets a name like ``plan.new.json``.
    """
    draft = draft_for(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        sync(draft)
        _put_in_place(draft, path, keep=keep)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _put_in_place(draft: Path, path: Path, *, keep: bool) -> None:
    try:
        patiently(draft.replace, path)
    except OSError as error:
        if path.is_dir():
            raise
        message = what_to_close({path: error})
        if not keep:
            raise NotReplacedError(message) from None
        others = (path.with_name(name + path.suffix) for name in other_names(f"{path.stem}.new"))
        kept = next(other for other in others if not os.path.lexists(other))
        try:
            draft.replace(kept)
        except OSError:
            shutil.copyfile(draft, kept)  # it was the draft that a scanner held
        raise NotReplacedError(f"{message} It is as it was, and the new file is {kept}.", kept) from None


def draft_for(path: Path) -> Path:
    return path.with_name(f".draft-{uuid.uuid4().hex[:8]}-{path.name}")


def other_names(stem: str) -> Iterator[str]:
    """`stem`, and then the same with -2, -3 and so on."""
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def write_text(path: Path, text: str) -> None:
    with writing(path, keep=True) as draft:
        save_text(draft, text)


def save_text(draft: Path, text: str) -> None:
    """Half a surrogate pair, as in a file name that is not Unicode, is saved as a question mark."""
    draft.write_text(text, encoding="utf-8", errors="replace", newline="")


def sync(draft: Path) -> None:
    with patiently(draft.open, "rb+") as file:
        os.fsync(file.fileno())


def make_folder(folder: Path) -> None:
    """Create `folder` and prove that it takes files, before any long work depends on that."""
    probe = folder / f".draft-{uuid.uuid4().hex[:8]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        patiently(probe.unlink)
    except OSError as error:
        raise cannot_write(folder, error) from None


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror or error}). Free some space or choose another folder."
    )
