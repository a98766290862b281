"""An extract as arrays. Python is slow to look at osmium's objects, so osmium writes them out as OPL instead.

That is text with an object on each line, like ``w7 v1 dV Thighway=service Nn1xy,n2xy``, which a kernel indexes.
Where a way carries the locations of its nodes, they are like ``n1x5.1y52``.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile, gettempdir
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints, inline, kernel
from carptif.osm import transcribe

Text = NDArray[np.uint8]
NODE, WAY, RELATION = b"nwr"
SPACE, NEWLINE, MINUS, POINT, ZERO, NINE, VISIBLE, Y = b" \n-.09Vy"
DECIMALS, NOWHERE = 7, 2**40
CHUNK = 1 << 24


class WayNodes(NamedTuple):
    """The nodes of some ways, one after another, with the `line` of the way. `x` and `y` are as in `Lines`."""

    line: Ints
    id: Ints
    x: Ints
    y: Ints


class Lines(NamedTuple):
    """Line k is `text[start[k]:end[k]]`. Its tags begin at `tags[k]`, and its nodes or members at `rest[k]`.

    `kind` is NODE, WAY or RELATION. `x` and `y` are a node's, in whole 10⁻⁷ degrees, or else NOWHERE.
    """

    text: Text
    start: Ints
    tags: Ints
    rest: Ints
    end: Ints
    kind: Ints
    id: Ints
    version: Ints
    visible: Ints
    x: Ints
    y: Ints

    @classmethod
    def of(cls, data: bytes) -> "Lines":
        lines = cls(
            np.frombuffer(data, np.uint8), *np.empty((len(cls._fields) - 1, data.count(b"\n")), np.int64)
        )
        _index(lines)
        return lines

    def between(self, starts: Ints, ends: Ints) -> list[bytes]:
        text = self.text.data
        return [text[start:end].tobytes() for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def whole(self, chosen: Ints) -> bytes:
        return b"".join(self.between(self.start[chosen], self.end[chosen] + 1))

    def tags_of(self, chosen: Ints) -> list[dict[str, str]]:
        """Objects with the same tags share them."""
        texts = self.between(self.tags[chosen], self.rest[chosen] - 2)
        parsed = {text: _tags_in(text.decode()) for text in set(texts)}
        return [parsed[text] for text in texts]

    def nodes_of(self, ways: Ints) -> list[list[int]]:
        nodes = self.way_nodes(ways)
        ids, ends = nodes.id.tolist(), np.cumsum(np.bincount(nodes.line, minlength=len(self.id))[ways])
        return [ids[start:end] for start, end in pairwise([0, *ends.tolist()])]

    def way_nodes(self, ways: Ints, *, only_located: bool = False) -> WayNodes:
        count = _list_way_nodes(self, ways, only_located, WayNodes(*np.empty((4, 0), np.int64)))
        nodes = WayNodes(*np.empty((4, count), np.int64))
        if count:
            _list_way_nodes(self, ways, only_located, nodes)
        return nodes

    def members_of(self, relations: Ints) -> list[list[tuple[str, str, int]]]:
        """Each as a role, a type and an id."""
        texts = self.between(self.rest[relations], self.end[relations])
        each = (re.findall(r"([nwr])(-?\d+)@([^,]*)", text.decode()) for text in texts)
        return [[(_unescaped(role), kind, int(ref)) for kind, ref, role in members] for members in each]


def all_lines(path: Path, kind: str) -> Lines:
    if not f"{path}{gettempdir()}".isascii():  # osmium cannot open such paths on Windows
        return Lines.of(b"".join(_chunks(path, kind, "nwr")))
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        transcribe.write(str(path), kind, "nwr", str(listing := Path(folder, "listing")))
        return Lines.of(listing.read_bytes())


def stream_lines(path: Path, kind: str, objects: str) -> Iterator[Lines]:
    """Those of some of n, w and r, a chunk at a time."""
    return (Lines.of(chunk) for chunk in _chunks(path, kind, objects))


def _chunks(path: Path, kind: str, objects: str) -> Iterator[bytes]:
    """From osmium in a process of its own, since it keeps the GIL. It gets the open file, and never sees a path."""
    command = [sys.executable, "-P", transcribe.__file__, "-", kind, objects, "-"]
    with (
        path.open("rb") as source,
        TemporaryFile() as errors,
        subprocess.Popen(command, stdin=source, stdout=subprocess.PIPE, stderr=errors) as process,
    ):
        assert process.stdout is not None
        while (chunk := process.stdout.read(CHUNK) + process.stdout.readline()).endswith(b"\n"):
            yield chunk
        if process.wait():
            errors.seek(0)
            raise RuntimeError(errors.read().decode(errors="replace").strip().rpartition("\n")[2])


def _tags_in(text: str) -> dict[str, str]:
    words = text.replace("=", ",").split(",") if text else []
    words = [_unescaped(word) if "%" in word else sys.intern(word) for word in words]  # most words recur
    return dict(zip(words[::2], words[1::2], strict=True))


@lru_cache(4096)  # many houses name one street
def _unescaped(word: str) -> str:
    """A space is %20%."""
    parts = word.split("%")
    parts[1::2] = [chr(int(code, 16)) for code in parts[1::2]]
    return "".join(parts)


@kernel
def _index(lines: Lines) -> None:
    text, at = lines.text, 0
    for line in range(len(lines.start)):
        lines.start[line], lines.kind[line] = at, text[at]
        lines.id[line], at = number_at(text, at + 1, 0)
        lines.version[line], at = number_at(text, at + 2, 0)
        lines.visible[line], at = text[at + 2] == VISIBLE, at + 5
        lines.tags[line] = at
        while text[at] != SPACE:
            at += 1
        lines.rest[line] = at = at + 2
        lines.x[line] = lines.y[line] = NOWHERE
        if lines.kind[line] == NODE and text[at] != SPACE:
            lines.x[line], at = number_at(text, at, DECIMALS)
            lines.y[line], at = number_at(text, at + 2, DECIMALS)
        while text[at] != NEWLINE:
            at += 1
        lines.end[line], at = at, at + 1


@kernel
def _list_way_nodes(lines: Lines, ways: Ints, only_located: bool, nodes: WayNodes) -> int:
    """Fill `nodes` as far as they have room, and return how many there are."""
    text, count = lines.text, 0
    for line in ways:
        at = lines.rest[line]
        while at < lines.end[line]:
            node, at = number_at(text, at + 1, 0)
            is_located = text[at + 1] != Y
            x, at = number_at(text, at + 1, DECIMALS)
            y, at = number_at(text, at + 1, DECIMALS)
            at += 1
            if is_located or not only_located:
                if count < len(nodes.id):
                    nodes.line[count], nodes.id[count] = line, node
                    nodes.x[count], nodes.y[count] = (x, y) if is_located else (NOWHERE, NOWHERE)
                count += 1
    return count


@inline
def number_at(text: Text, at: int, decimals: int) -> tuple[int, int]:
    """Its value times ten to the `decimals`, and where it ends."""
    sign, value, past_point = -1 if text[at] == MINUS else 1, 0, False
    at += sign < 0
    while ZERO <= text[at] <= NINE or text[at] == POINT:
        if text[at] == POINT:
            past_point = True
        else:
            value, decimals = 10 * value + text[at] - ZERO, decimals - past_point
        at += 1
    for _ in range(decimals):
        value *= 10
    return sign * value, at
