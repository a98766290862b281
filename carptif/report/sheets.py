"""A printable A4 sheet for each truck: the whole round, then the directions a page at a time with their map."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.model.plan import Plan
from carptif.report.directions import Instruction
from carptif.report.projection import ATTRIBUTION, Places, flatten, flatten_lines, frame
from carptif.report.rendering import render
from carptif.report.rounds import Round
from carptif.report.wording import Wording, distance

INSTRUCTIONS_A_PAGE = 34
WIDTH, PAGE_MAP, COVER_MAP = 1000, 520, 950  # units of the drawing
LABEL_ROOM = 21
MOST_STREETS = 1500  # behind one map; more would print as a grey wash
LEAST_VIEW = 250  # metres, roughly


class Sheets:
    """Draws the sheets of one plan."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.wording = plan, Wording(plan)
        self.streets = shapely.STRtree(
            [shapely.linestrings(line) for line in flatten_lines(plan.context.background, plan)]
        )
        self.lengths = shapely.length(self.streets.geometries)

    def sheet(self, round_: Round) -> str:
        count = math.ceil(len(round_.instructions) / INSTRUCTIONS_A_PAGE)
        size = math.ceil(len(round_.instructions) / max(count, 1))
        pages = [
            round_.instructions[start : start + size]
            for start in range(0, len(round_.instructions), size or 1)
        ]
        return render(
            "sheet.html",
            plan=self.plan,
            round=round_,
            wording=self.wording,
            distance=distance,
            attribution=ATTRIBUTION,
            overview=self._map(round_.instructions, COVER_MAP, numbered=False),
            pages=[
                (instructions, self._map(instructions, PAGE_MAP, numbered=True)) for instructions in pages
            ],
        )

    def _map(self, instructions: list[Instruction], height: int, *, numbered: bool) -> dict[str, Any]:
        """A page's map frames its collecting, since one long drive would shrink that to a blot."""
        lines = flatten_lines([instruction.points for instruction in instructions], self.plan)
        sites = flatten([site.point for site in self.plan.context.sites], self.plan)
        collecting = [
            line
            for instruction, line in zip(instructions, lines, strict=True)
            if numbered and instruction.kind == "service"
        ]
        framed = np.concatenate(collecting or lines)
        low, high = frame(framed if len(framed) else sites, WIDTH / height, LEAST_VIEW)

        def drawn(places: Places) -> Places:
            return (places - (low[0], high[1])) * (1, -1) * WIDTH / (high[0] - low[0])

        driven = [
            (instruction, drawn(line))
            for instruction, line in zip(instructions, lines, strict=True)
            if len(line)
        ]
        marks = [
            (instruction, *_part_way(line))
            for instruction, line in driven
            if numbered or np.ptp(line, axis=0).max() > 12
        ]
        in_view = self.streets.query(shapely.box(*low, *high))
        longest = in_view[np.argsort(-self.lengths[in_view], kind="stable")[:MOST_STREETS]]
        streets, street_numbers = shapely.get_coordinates(self.streets.geometries[longest], return_index=True)
        return {
            "height": height,
            "streets": _path(drawn(streets), street_numbers),
            "service": _paths([line for instruction, line in driven if instruction.kind == "service"]),
            "travel": _paths([line for instruction, line in driven if instruction.kind == "travel"]),
            "arrows": [(x, y, angle) for _, x, y, angle in marks[:: 1 if numbered else 1 + len(marks) // 60]],
            "labels": _labels(marks) if numbered else [],
            "sites": list(zip(self.plan.context.sites, drawn(sites).round().tolist(), strict=True)),
        }


def _paths(lines: list[Places]) -> str:
    numbers = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return _path(np.concatenate(lines), numbers) if lines else ""


def _path(places: Places, line_numbers: NDArray[np.int64]) -> str:
    """SVG for many lines, leaving out bends too small to see."""
    whole = np.rint(places).astype(int)
    starts = np.diff(line_numbers, prepend=-1) != 0
    keep = starts | np.roll(starts, -1) | np.diff(whole // 5, axis=0, prepend=0).any(axis=1)
    rows = zip(starts[keep].tolist(), whole[keep].tolist(), strict=True)
    return "".join([f"{'M' if start else ' '}{x} {y}" for start, (x, y) in rows])


def _part_way(line: Places) -> tuple[float, float, float]:
    """The place three fifths along, where the two directions of a street do not coincide, and its heading."""
    steps = np.diff(line, axis=0)
    along = np.cumsum([0, *np.hypot(*steps.T)])
    dx, dy = steps[max(0, np.searchsorted(along, 0.6 * along[-1]) - 1)]
    x, y = (round(float(np.interp(0.6 * along[-1], along, values))) for values in line.T)
    return x, y, round(math.degrees(math.atan2(dy, dx)))


def _labels(marks: list[tuple[Instruction, float, float, float]]) -> list[tuple[Instruction, float, float]]:
    """Each instruction's number beside its arrow, collecting first, leaving out any that would cover another."""
    placed: list[tuple[Instruction, float, float]] = []
    for instruction, x, y, angle in sorted(marks, key=lambda mark: mark[0].kind != "service"):
        for offset in 90, -90, 45, -45, 135, -135:
            spot = (
                x + 17 * math.cos(math.radians(angle + offset)),
                y + 17 * math.sin(math.radians(angle + offset)),
            )
            if all(math.dist(spot, other[1:]) > LABEL_ROOM for other in placed):
                placed.append((instruction, round(spot[0]), round(spot[1])))
                break
    return placed
