"""What editors and Overpass write into OSM's XML, and osmium passes over."""

import bz2
import gzip
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.parsers import expat

OPENERS: dict[str, Any] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}
SIGNS = (b'"delete"', b"'delete'", b"<remark")
CHUNK = 1 << 22


class Marks(NamedTuple):
    """The objects with ``action="delete"``, each as n, w or r and its id; and Overpass's remarks."""

    deleted: set[tuple[str, int]]
    remarks: list[str]


def read_marks(path: Path, kind: str) -> Marks:
    """Most files have none, and a search of their bytes tells that far sooner than parsing."""
    marks = Marks(set(), [])
    if kind in OPENERS:
        with OPENERS[kind](path, "rb") as file:
            if _has_signs(file):
                file.seek(0)
                _parse(file, marks)
    return marks


def _has_signs(file: IO[bytes]) -> bool:
    chunk = b""
    while more := file.read(CHUNK):
        chunk = chunk[-16:] + more.replace(b"\0", b"")  # the zeros of UTF-16
        if any(sign in chunk for sign in SIGNS):
            return True
    return False


def _parse(file: IO[bytes], marks: Marks) -> None:
    def add_to_remark(text: str) -> None:
        marks.remarks[-1] += text

    def start(name: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete" and name in ("node", "way", "relation"):
            marks.deleted.add((name[0], int(attributes.get("id", 0))))
        parser.CharacterDataHandler = add_to_remark if name == "remark" else None
        if name == "remark":
            marks.remarks.append("")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(file)
