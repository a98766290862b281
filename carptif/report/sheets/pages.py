"""Cutting a round's directions into sections, each about one area, and filling pages with those."""

import math
from itertools import groupby
from typing import NamedTuple

from carptif.model.geometry import as_array, in_metres
from carptif.report.directions import Instruction
from carptif.report.phrases import phrases_of

# Sizes on the paper, in mm.
WIDTH, HEIGHT = 186, 273
HEADINGS, ROW, MORE_TEXT = 17, 4.9, 3.9
PLACE_LETTERS, DOING_LETTERS = 22, 42  # that fit across those two columns
LEAST_MAP, DRIVE_MAP, MAP_MARGIN = 90, 60, 16

LONG_DRIVE = 900  # metres; it gets a section and a map of its own
SHORT_STREET = 14  # mm that a section's shorter streets should take on its map
CLOSEST = 2.2  # metres in a mm; a closer view shows too little around
BLUR = 3.0  # what a map at half the scale that it needs is worse by, in sections


class Section(NamedTuple):
    """Consecutive instructions with one map, which is fitted to their collecting if they have any."""

    instructions: list[Instruction]
    map_height: float

    @property
    def collects(self) -> bool:
        return any(instruction.kind == "service" for instruction in self.instructions)

    @property
    def height(self) -> float:
        return HEADINGS + self.map_height + sum(map(_row_height, self.instructions))


def pages_of(instructions: list[Instruction]) -> list[list[Section]]:
    """Small sections share a page. Maps grow into any room that is left."""
    pages: list[list[Section]] = []
    room = 0.0
    for section in _sections(instructions):
        if section.height > room:
            pages.append([])
            room = HEIGHT
        pages[-1].append(section)
        room -= section.height
    return list(map(_filled, pages))


def _filled(page: list[Section]) -> list[Section]:
    spare = max(0, HEIGHT - sum(section.height for section in page))
    growth = min(2.0, 1 + spare / sum(section.map_height for section in page))
    return [section._replace(map_height=growth * section.map_height) for section in page]


def _sections(instructions: list[Instruction]) -> list[Section]:
    sections, collecting = [], list[Instruction]()
    for collects, group in groupby(instructions, key=lambda instruction: instruction.kind == "service"):
        stretch = list(group)
        if collects or sum(instruction.metres for instruction in stretch) < LONG_DRIVE:
            collecting += stretch
        else:
            sections += _cut(collecting) + _cut(stretch)
            collecting = []
    return sections + _cut(collecting)


def _cut(instructions: list[Instruction]) -> list[Section]:
    """The fewest sections that fit a page each with a map that can be read: a shortest path over the cuts."""
    rows, corners, lengths = list(map(_row_height, instructions)), *_collecting(instructions)
    best = [(0.0, 0, 0.0)]  # the price up to here, the last cut and its map's height
    for stop in range(1, len(instructions) + 1):
        choices: list[tuple[float, int, float]] = []
        room, (west, south, east, north) = float(HEIGHT - HEADINGS), corners[stop - 1]
        streets: list[float] = []
        for start in range(stop - 1, -1, -1):
            room -= rows[start]
            if room < (LEAST_MAP if streets else DRIVE_MAP) and choices:
                break
            streets = sorted(streets + lengths[start])
            west, south = min(west, corners[start][0]), min(south, corners[start][1])
            east, north = max(east, corners[start][2]), max(north, corners[start][3])
            price, height = _view(east - west, north - south, streets, room)
            choices.append((best[start][0] + price, start, height))
        best.append(min(choices))
    sections, stop = [], len(instructions)
    while stop:
        _, start, height = best[stop]
        sections.append(Section(instructions[start:stop], height))
        stop = start
    return sections[::-1]


def _view(across: float, up: float, streets: list[float], room: float) -> tuple[float, float]:
    """The price of a section whose collecting spans so many metres, and the height that its map needs."""
    if not streets:
        return 1.0, DRIVE_MAP
    wanted = max(CLOSEST, streets[len(streets) // 5] / SHORT_STREET)
    scale = max(wanted, across / (WIDTH - MAP_MARGIN), up / (max(room, LEAST_MAP) - MAP_MARGIN))
    # Of two cuts that are otherwise as good, the one with the smaller areas is.
    price = 1 + BLUR * (scale / wanted - 1) ** 2 + 0.2 * math.hypot(across, up) / (scale * WIDTH)
    return price, max(LEAST_MAP, up / scale + MAP_MARGIN)


def _collecting(instructions: list[Instruction]) -> tuple[list[list[float]], list[list[float]]]:
    """For each instruction, the box round its collecting in metres, and the length of each run of that."""
    corners, lengths = [], []
    origin = next((run.points[0] for one in instructions for run in one.runs if run.points), (0, 0))
    for instruction in instructions:
        runs = [run for run in instruction.runs if run.kind == "service"]
        lons, lats = zip(*(point for run in runs for point in run.points), strict=True) if runs else ((), ())
        corners += [
            (end(lons, default=none), end(lats, default=none))
            for end, none in ((min, math.inf), (max, -math.inf))
        ]
        lengths.append([run.metres for run in runs])
    return in_metres(as_array(corners), origin).reshape(-1, 4).tolist(), lengths


def _row_height(instruction: Instruction) -> float:
    phrases = phrases_of(instruction)
    lines = (
        len(phrases) if phrases[0].letter else sum(len(phrase.text) + 2 for phrase in phrases) / DOING_LETTERS
    )
    return ROW + MORE_TEXT * (math.ceil(max(lines, len(instruction.place) / PLACE_LETTERS)) - 1)
