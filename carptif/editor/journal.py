"""Every draft, on disk before the page shows it, so that a crash loses no edit.

It is a file of JSON lines. Each line says where the history stands, and perhaps holds the draft there.
"""

import json
import os
from pathlib import Path
from typing import Any

from carptif.formats.files import cannot_write, read_bytes
from carptif.model.errors import InputError

NAME, VERSION = ".edits.jsonl", 1
Record = dict[str, Any]


class Journal:
    """`records[at]` is the draft in hand, and `records[saved]` the one that was last saved or opened.

    `stamps` say how the files stood when it was written, and `sources` are those that it may be opened by.
    `opened` describes the file of rounds that it began with, if any. `wrote` has the stamp of the plan that it saved.
    """

    def __init__(self, folder: Path) -> None:
        self.path, self.records = folder / NAME, list[Record]()
        self.at, self.saved = -1, -1
        self.sources, self.stamps = list[str](), dict[str, Any]()
        self.opened, self.wrote = dict[str, Any](), dict[str, Any]()
        whole, _, cut_off = (read_bytes(self.path) if self.path.exists() else b"").rpartition(b"\n")
        try:
            for line in whole.splitlines():
                self._apply(json.loads(line))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{self.path}: these edits are damaged, or a later carptif's. Move the file away to go on without them."
            ) from None
        if cut_off:  # by a crash, so that edit was never shown
            os.truncate(self.path, len(whole) + bool(whole))

    @property
    def has_unsaved(self) -> bool:
        return self.at != self.saved

    def begin(
        self, record: Record, sources: list[str], stamps: dict[str, Any], opened: dict[str, Any]
    ) -> None:
        self.path.unlink(missing_ok=True)
        about = {"sources": sources, "stamps": stamps, "opened": opened, "wrote": {}}
        self._write(version=VERSION, at=0, saved=0, record=record, **about)

    def add(self, record: Record) -> None:
        """In place of any that were undone."""
        self._write(at=self.at + 1, saved=self.saved if self.saved <= self.at else -1, record=record)

    def go_to(self, at: int) -> None:
        self._write(at=at)

    def mark_saved(self, sources: list[str], stamps: dict[str, Any], wrote: dict[str, Any]) -> None:
        self._write(
            saved=self.at, sources=list(dict.fromkeys(self.sources + sources)), stamps=stamps, wrote=wrote
        )

    def _write(self, **entry: Any) -> None:
        line = json.dumps(entry, separators=(",", ":"), default=str)
        size = self.path.stat().st_size if self.path.exists() else 0
        try:
            with self.path.open("a", encoding="utf-8") as file:
                file.write(line + "\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            if self.path.is_file():
                os.truncate(self.path, size)
            raise cannot_write(self.path, error) from None
        self._apply(json.loads(line))

    def _apply(self, entry: dict[str, Any]) -> None:
        if entry.get("version", VERSION) != VERSION:
            raise ValueError(entry["version"])
        for name in "at", "saved", "sources", "stamps", "opened", "wrote":
            setattr(self, name, entry.get(name, getattr(self, name)))
        if "record" in entry:
            self.records[self.at :] = [entry["record"]]


def stamps_of(paths: list[str]) -> dict[str, Any]:
    found = {path: Path(path).stat() for path in paths if Path(path).exists()}
    return {path: [one.st_size, one.st_mtime_ns] for path, one in found.items()}
