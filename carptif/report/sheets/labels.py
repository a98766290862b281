"""Placing words on a map so that none covers another."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate, chain, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.report.projection import Places

CELL = 6  # units of the drawing
LETTER = 0.58  # the width of one, as a share of the type's size
DIGIT = 0.72  # likewise, in bold
GRAZE = 2  # cells of a line that a name may cover and still run along its street
CELLS_A_ROW, ORIGIN = 256, 256 * 128  # a row is wider than any drawing, and no label reaches back past bit 0
Cells = int
"""A bit for each."""


class Label(NamedTuple):
    """Text with its middle at x and y, turned clockwise by `angle` degrees."""

    text: str
    x: int
    y: int
    angle: int
    style: str


class Spot(NamedTuple):
    """A place on a line, and the line's direction there in degrees."""

    x: float
    y: float
    angle: float

    def aside(self, turn: float, distance: float) -> "Spot":
        towards = math.radians(self.angle + turn)
        return Spot(self.x + distance * math.cos(towards), self.y + distance * math.sin(towards), self.angle)


class Line:
    """A line of the drawing, measured along its length."""

    def __init__(self, places: list[list[float]]) -> None:
        self.places = places
        self.along = [0.0, *accumulate(map(math.dist, self.places, self.places[1:]))]
        self.length = self.along[-1]

    def at(self, distance: float) -> tuple[float, float]:
        along = self.along
        distance = 0 if distance < 0 else self.length if distance > self.length else distance
        after = bisect_right(along, distance, 1, len(along) - 1)
        (x0, y0), (x1, y1) = self.places[after - 1], self.places[after]
        share = (distance - along[after - 1]) / (along[after] - along[after - 1] or 1)
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    def spot(self, share: float, span: float = 4) -> Spot:
        """With the direction of the chord over `span` there."""
        middle = share * self.length
        (x0, y0), (x1, y1) = self.at(middle - span / 2), self.at(middle + span / 2)
        return Spot(*self.at(middle), math.degrees(math.atan2(y1 - y0, x1 - x0)))


class Labels:
    """The labels of one drawing. They keep off each other, and where they can, off the `busy` lines."""

    def __init__(self, width: float, height: float, busy: list[Line]) -> None:
        self.width, self.height = width, height
        self.placed: list[Label] = []
        self.taken: Cells = 0
        self.busy = _cells_along(busy)

    def reserve(self, x: float, y: float, size: float) -> None:
        if -size < x < self.width + size and -size < y < self.height + size:
            cells, first = _cells(Spot(x, y, 0), size, size)
            self.taken |= cells << first

    def add_number(self, text: str, line: Line, size: float, style: str) -> bool:
        """Upright, beside the line. Returns whether there was room."""
        reach = size * (0.65 + len(text) * DIGIT / 3)
        spots = (
            Spot(*spot.aside(turn, reach)[:2], 0)
            for share in (0.6, 0.35, 0.85, 0.12)
            for spot in [line.spot(share)]
            for turn in (-90, 90, -45, 45, -135, 135)
        )
        return self._add(text, spots, size, style)

    def add_name(self, text: str, lines: list[Line], size: float, style: str, *, must: bool) -> bool:
        """Along one of a street's lines. One that `must` be named may overhang its ends, or cross other lines."""
        width = len(text) * size * LETTER

        longest = sorted(lines, key=lambda line: -line.length)[:3]
        if not must:
            return self._add(
                text,
                _along([line for line in longest if line.length > 0.7 * width], width, size),
                size,
                style,
                0,
            )
        return self._add(text, _along(longest, width, size), size, style, GRAZE) or self._add(
            text, chain(_level(longest, width, size), _along(longest, width, size)), size, style
        )

    def _add(
        self, text: str, spots: Iterable[Spot], size: float, style: str, most_crossed: float = math.inf
    ) -> bool:
        """At the first free spot that crosses no busy line, or else at the one that crosses least."""
        best, width = None, size * sum(DIGIT if one.isdecimal() else LETTER for one in text)
        reach = width / 2 + 4
        for spot in spots:
            x, y, towards = spot.x, spot.y, math.radians(spot.angle)
            across, up = reach * abs(math.cos(towards)), max(reach * abs(math.sin(towards)), size / 2)
            if not (across < x < self.width - across and up < y < self.height - up):
                continue
            cells, first = _cells(spot, width, 0.95 * size)
            if not self.taken >> first & cells:
                if (crossed := (self.busy >> first & cells).bit_count()) <= most_crossed:
                    best, most_crossed = (spot, cells << first), crossed - 1
                if most_crossed < 0:
                    break
        if best:
            self.placed.append(Label(text, round(best[0].x), round(best[0].y), round(best[0].angle), style))
            self.taken |= best[1]
        return best is not None


def _along(lines: list[Line], width: float, size: float) -> Iterator[Spot]:
    for line, share in product(lines, (0.5, 0.3, 0.7, 0.1, 0.9)):
        x, y, angle = line.spot(share, min(width, line.length))
        upright = Spot(x, y, (angle + 90) % 180 - 90)
        yield upright.aside(-90, size)
        yield upright.aside(90, size)


def _level(lines: list[Line], width: float, size: float) -> Iterator[Spot]:
    """To the left and right of a line, but never at an end, where it could name the next street."""
    for line, share in product(lines, (0.5, 0.7, 0.3)):
        spot = line.spot(share)._replace(angle=0)
        yield from (spot.aside(turn, width / 2 + size / 2) for turn in (0, 180))


def _cells(spot: Spot, width: float, height: float) -> tuple[Cells, int]:
    """Those under a label, counted from the first of them; and which that is."""
    cells, first = _footprint(round(width), round(height), 3 * round(spot.angle / 3))
    return cells, ORIGIN + first + round(spot.y / CELL) * CELLS_A_ROW + round(spot.x / CELL)


@cache
def _footprint(width: int, height: int, angle: int) -> tuple[Cells, int]:
    """Likewise, for a turned rectangle round cell 0."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    along, up = (np.linspace(-size / 2, size / 2, 2 + size // (CELL - 1)) for size in (width, height))
    numbers = _numbers(along[:, None] * cos - up * sin, along[:, None] * sin + up * cos)
    return _as_bits(numbers - numbers.min()), int(numbers.min())


def _cells_along(lines: list[Line]) -> Cells:
    if not lines:
        return 0
    starts = list(accumulate((line.length + 1 for line in lines), initial=0.0))
    along = [start + at for line, start in zip(lines, starts, strict=False) for at in line.along]
    steps = [
        start + at
        for line, start in zip(lines, starts, strict=False)
        for at in range(0, math.ceil(line.length), CELL)
    ]
    xs, ys = zip(*(place for line in lines for place in line.places), strict=True)
    return _as_bits(ORIGIN + _numbers(np.interp(steps, along, xs), np.interp(steps, along, ys)))


def _numbers(xs: Places, ys: Places) -> NDArray[np.int64]:
    return (np.rint(ys / CELL) * CELLS_A_ROW + np.rint(xs / CELL)).astype(np.int64).ravel()


def _as_bits(numbers: NDArray[np.int64]) -> Cells:
    return int.from_bytes(np.packbits(np.bincount(numbers) > 0, bitorder="little").tobytes(), "little")
