"""Placing words on a map so that none covers another."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate, chain, product
from typing import NamedTuple

import numpy as np

from carptif.report.projection import Places

CELL = 6  # units of the drawing
LETTER = 0.58  # the width of one, as a share of the type's size
GRAZE = 2  # cells of a line that a name may cover and still run along its street
CELLS_A_ROW = 1024
Cells = set[int]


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

    def __init__(self, places: Places) -> None:
        self.places: list[list[float]] = places.tolist()
        self.along = [0.0, *accumulate(map(math.dist, self.places, self.places[1:]))]
        self.length = self.along[-1]

    def at(self, distance: float) -> tuple[float, float]:
        distance = min(max(distance, 0), self.length)
        after = min(bisect_right(self.along, distance), len(self.along) - 1)
        (x0, y0), (x1, y1) = self.places[after - 1 : after + 1]
        share = (distance - self.along[after - 1]) / (self.along[after] - self.along[after - 1] or 1)
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    def spot(self, share: float, span: float = 4) -> Spot:
        """With the direction of the chord over `span` there."""
        middle = share * self.length
        (x0, y0), (x1, y1) = self.at(middle - span / 2), self.at(middle + span / 2)
        return Spot(*self.at(middle), math.degrees(math.atan2(y1 - y0, x1 - x0)))


class Labels:
    """The labels of one drawing. They keep off each other, and where they can, off the `busy` lines."""

    def __init__(self, width: float, height: float, busy: Iterable[Line]) -> None:
        self.width, self.height = width, height
        self.placed: list[Label] = []
        self.taken: Cells = set()
        self.busy = {_cell(*line.at(at)) for line in busy for at in range(0, math.ceil(line.length), CELL)}

    def sees(self, spot: Spot) -> bool:
        return 0 < spot.x < self.width and 0 < spot.y < self.height

    def reserve(self, x: float, y: float, size: float) -> None:
        self.taken |= _cells(Spot(x, y, 0), size, size)

    def add_number(self, text: str, line: Line, size: float, style: str) -> bool:
        """Upright, beside the line. Returns whether there was room."""
        reach = size * (0.65 + len(text) * LETTER / 3)
        spots = (
            spot.aside(turn, reach)._replace(angle=0)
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
        best, width = None, len(text) * size * LETTER
        for spot in spots:
            if not (self.sees(spot.aside(0, width / 2 + 4)) and self.sees(spot.aside(180, width / 2 + 4))):
                continue
            cells = _cells(spot, width, 0.95 * size)
            if size / 2 < spot.y < self.height - size / 2 and self.taken.isdisjoint(cells):
                if (crossed := len(cells & self.busy)) <= most_crossed:
                    best, most_crossed = (spot, cells), crossed - 1
                if most_crossed < 0:
                    break
        if best:
            self.placed.append(Label(text, round(best[0].x), round(best[0].y), round(best[0].angle), style))
            self.taken |= best[1]
        return best is not None


def _along(lines: list[Line], width: float, size: float) -> Iterator[Spot]:
    for line, share in product(lines, (0.5, 0.3, 0.7, 0.1, 0.9)):
        spot = line.spot(share, min(width, line.length))
        upright = spot._replace(angle=(spot.angle + 90) % 180 - 90)
        yield from (upright.aside(turn, size) for turn in (-90, 90))


def _level(lines: list[Line], width: float, size: float) -> Iterator[Spot]:
    """To the left and right of a line, but never at an end, where it could name the next street."""
    for line, share in product(lines, (0.5, 0.7, 0.3)):
        spot = line.spot(share)._replace(angle=0)
        yield from (spot.aside(turn, width / 2 + size / 2) for turn in (0, 180))


def _cell(x: float, y: float) -> int:
    return round(y / CELL) * CELLS_A_ROW + round(x / CELL)


def _cells(spot: Spot, width: float, height: float) -> Cells:
    middle = _cell(spot.x, spot.y)
    return {middle + offset for offset in _footprint(round(width), round(height), 3 * round(spot.angle / 3))}


@cache
def _footprint(width: int, height: int, angle: int) -> frozenset[int]:
    """The cells under a turned rectangle round cell 0."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    alongs, ups = (
        np.linspace(-size / 2, size / 2, 2 + size // (CELL - 1)).tolist() for size in (width, height)
    )
    return frozenset(_cell(along * cos - up * sin, along * sin + up * cos) for along in alongs for up in ups)
