"""The maps on a sheet, as the paths and labels of an SVG."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from carptif.model.customer import Point
from carptif.model.geometry import as_array, corners_of
from carptif.model.plan import Plan
from carptif.report.directions import Run
from carptif.report.phrases import phrases_of
from carptif.report.projection import Places, flatten, frame, mercator
from carptif.report.rounds import Round
from carptif.report.sheets import pages
from carptif.report.sheets.labels import Labels, Line

WIDTH = 1000  # units of the drawing
NUMBER_SIZE, NAME_SIZE, SITE_SIZE = 15, 14, 26
LEAST_VIEW = 300  # metres, roughly
MOST_STREETS = 1500  # behind one map; more would print as a grey wash
MOST_OTHER_NAMES = 12
ARROW_SPACING, SHORTEST_ARROWED = 150, 14


class Atlas:
    """The streets of one plan, named where any route names them."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        corners, numbers = corners_of(plan.context.background)
        self.tree = shapely.STRtree(
            shapely.linestrings(mercator(corners), indices=numbers) if len(numbers) else []
        )
        self.lengths = shapely.length(self.tree.geometries)
        self.names = {step.link: step.street for route in plan.routes for step in route.steps}

    def overview(self, round_: Round, sections: list[pages.Section], height: float) -> dict[str, Any]:
        """The territory, with the number of each section where it collects."""
        drawing = _Drawing(self, round_.runs, height)
        for number, section in enumerate(sections, 1):
            runs = [run for one in section.instructions for run in one.runs if run.kind == "service"]
            if lines := drawing.lines_of(runs):
                middle = np.concatenate([line.places for line in lines]).mean(axis=0)
                lines.sort(key=lambda line: math.dist(line.at(line.length / 2), middle))
                for line in lines:
                    if drawing.labels.add_number(str(number), line, 2 * NUMBER_SIZE, "section"):
                        break
        drawing.name_streets(drawing.runs, must=False)
        return drawing.parts() | {
            "territory": drawing.path(round_.rings),
            "travel": "",
            "arrows": [],
            "start": [],
        }

    def detail(self, section: pages.Section) -> dict[str, Any]:
        """Names come before the numbers of mere driving, which the list can do without."""
        drawing = _Drawing(
            self, [run for one in section.instructions for run in one.runs], section.map_height
        )
        told = [
            (f"{one.number}{phrase.letter}", phrase.run)
            for one in section.instructions
            for phrase in phrases_of(one)
        ]
        marks: dict[str, Run] = {}
        for text, run in sorted(told, key=lambda mark: (mark[1].kind != "service", -mark[1].metres)):
            marks.setdefault(text, run)
        for kind in "service", "travel":
            for text, run in marks.items():
                for line in drawing.lines_of([run] if run.kind == kind else []):
                    drawing.labels.add_number(text, line, NUMBER_SIZE, kind)
            drawing.name_streets(
                [run for run in drawing.runs if run.kind == kind],
                must=kind == "service" or not section.collects,
            )
        drawing.name_other_streets()
        return drawing.parts()


class _Drawing:
    """One map, `height` mm high, fitted to the collecting among some runs, or to all of them if there is none."""

    def __init__(self, atlas: Atlas, runs: list[Run], height: float) -> None:
        self.atlas, self.runs, self.height = atlas, runs, round(WIDTH * height / pages.WIDTH)
        plan = atlas.plan
        framed = [run for run in runs if run.kind == "service"] or runs
        points = [point for run in framed for point in run.points] or [plan.context.sites[0].point]
        self.low, self.high = frame(flatten(points, plan), WIDTH / self.height, LEAST_VIEW)
        self.lines: dict[Run, list[Line]] = {}
        self.labels = Labels(WIDTH, self.height, lines := self.lines_of(runs))
        self.start = [[round(at) for at in line.places[0]] for line in lines[:1]]
        self.named: set[str] = {""}
        self.sites = self._drawn(flatten([site.point for site in plan.context.sites], plan)).round().tolist()
        for x, y in (*self.sites, *self.start):
            self.labels.reserve(x, y, SITE_SIZE)
        in_view = atlas.tree.query(shapely.box(*self.low, *self.high))
        self.streets = in_view[np.argsort(-atlas.lengths[in_view], kind="stable")[:MOST_STREETS]]

    def lines_of(self, runs: list[Run]) -> list[Line]:
        """Each run's longest stretch in view, if it has one."""
        new = [run for run in runs if run not in self.lines and len(run.points) > 1]
        if new:
            self.lines.update(zip(new, self._in_view([run.points for run in new]), strict=True))
        return [line for run in runs for line in self.lines.get(run, ())]

    def name_streets(self, runs: list[Run], *, must: bool) -> None:
        by_name: dict[str, list[Line]] = defaultdict(list)
        for run in runs:
            if run.points and not run.on_roundabout and run.steps[0].street not in self.named:
                by_name[run.steps[0].street] += self.lines_of([run])
        for name, lines in sorted(
            by_name.items(), key=lambda street: -sum(line.length for line in street[1])
        ):
            if self.labels.add_name(name, lines, NAME_SIZE, "name", must=must):
                self.named.add(name)

    def name_other_streets(self) -> None:
        names, background = self.atlas.names, self.atlas.plan.context.background
        unnamed = (link for link in self.streets.tolist() if names.get(link, "") not in self.named)
        links = list(islice(unnamed, MOST_OTHER_NAMES))
        for link, lines in zip(links, self._in_view([background[link] for link in links]), strict=True):
            name = names[link]
            if name not in self.named and self.labels.add_name(name, lines, NAME_SIZE, "other", must=False):
                self.named.add(name)

    def parts(self) -> dict[str, Any]:
        streets, numbers = shapely.get_coordinates(
            self.atlas.tree.geometries[self.streets], return_index=True
        )
        return {
            "height": self.height,
            "territory": "",
            "streets": _path(self._drawn(streets), numbers),
            "service": self.path([run.points for run in self.runs if run.kind == "service"]),
            "travel": self.path([run.points for run in self.runs if run.kind == "travel"]),
            "arrows": self._arrows(),
            "start": self.start,
            "labels": self.labels.placed,
            "sites": list(zip(self.atlas.plan.context.sites, self.sites, strict=True)),
        }

    def path(self, lines: list[list[Point]]) -> str:
        corners, numbers = corners_of(lines)
        return _path(self._drawn(mercator(corners)), numbers)

    def _arrows(self) -> list[tuple[int, int, int]]:
        """Off the middle, so that the two directions of a street do not coincide."""
        spots = [
            line.spot((step + 0.65) / count)
            for line in self.lines_of(self.runs)
            if line.length > SHORTEST_ARROWED
            for count in [1 + int(line.length // ARROW_SPACING)]
            for step in range(count)
        ]
        return [(round(spot.x), round(spot.y), round(spot.angle)) for spot in spots]

    def _in_view(self, lines: Sequence[Sequence[Point]]) -> Iterator[list[Line]]:
        """For each line, its longest stretch in view if it has one."""
        places = iter(self._drawn(mercator(as_array(chain.from_iterable(lines)))).tolist())
        for line in lines:
            xs, ys = zip(*(drawn := list(islice(places, len(line)))), strict=True)
            left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
            if left >= 0 and top >= 0 and right <= WIDTH and bottom <= self.height:
                yield [Line(drawn)]
            elif right < 0 or bottom < 0 or left > WIDTH or top > self.height:
                yield []
            else:
                clipped = shapely.clip_by_rect(shapely.linestrings(drawn), 0, 0, WIDTH, self.height)
                pieces = sorted(getattr(clipped, "geoms", [clipped]), key=lambda piece: -piece.length)
                yield [Line(shapely.get_coordinates(piece).tolist()) for piece in pieces[:1]]

    def _drawn(self, places: Places) -> Places:
        return (places - (self.low[0], self.high[1])) * (1, -1) * WIDTH / (self.high[0] - self.low[0])


def _path(places: Places, line_numbers: NDArray[np.int64]) -> str:
    """SVG for many lines, leaving out bends too small to see."""
    whole = np.rint(places).astype(int)
    starts = np.diff(line_numbers, prepend=-1) != 0
    moves = np.diff(whole // 5, axis=0, prepend=0)
    keep = starts | np.roll(starts, -1) | (moves[:, 0] != 0) | (moves[:, 1] != 0)
    return np.where(starts[keep], b"M%d %d", b" %d %d").tobytes().decode() % tuple(
        whole[keep].ravel().tolist()
    )
