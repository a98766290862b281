"""``map.png``: the territories and routes as a picture to paste into a document."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from carptif.formats.attribution import NOTICE, PRINTED
from carptif.model.geometry import corners_of
from carptif.model.plan import Plan
from carptif.report.fonts import any_weight, fonts_for
from carptif.report.palette import TINT, UNSERVED
from carptif.report.projection import extent, flatten, flatten_lines, frame, mercator
from carptif.report.rounds import Round
from carptif.report.week import Zone, on_several_days
from carptif.report.wording import has_names, truck_of

MOST_BADGES = 60  # more territories get bare numbers, on a larger picture
BARE_NUMBER: dict[str, Any] = {
    "size": 5,
    "weight": "bold",
    "ha": "center",
    "va": "center",
    "zorder": 8,
    "path_effects": [withStroke(linewidth=1.8, foreground="white")],
}
BADGE_MARGIN = 0.025  # of the picture
KEY_REACH = 0.2  # of the picture, from its corner
KEY_LINE = 0.22  # inches
DASHED, FAINT, INK = (0, (4, 3)), "#9A9FA3", "#111111"


def write_picture(plan: Plan, rounds: list[Round], zones: list[Zone], path: Path) -> None:
    """A week is coloured by day."""
    picture = _Picture(plan, is_city=len(rounds) > MOST_BADGES)
    picture.draw_streets()
    for round_ in rounds:
        picture.draw_round(replace(round_, colour=zones[round_.route.day or 0].colour) if zones else round_)
    if zones:
        picture.name_days(zones)
    else:
        picture.name_kinds()
    picture.draw_unserved()
    picture.draw_sites()
    with any_weight():
        picture.save(path)


class _Picture:
    """Each method adds what it draws to the `key`."""

    def __init__(self, plan: Plan, *, is_city: bool) -> None:
        self.plan, self.is_city, places = plan, is_city, extent(plan)
        self.fonts = fonts_for(plan)
        low, high = frame(places)
        aspect = float(np.clip((high - low)[0] / (high - low)[1], 0.8, 1.8))
        low, high = frame(places, aspect)
        self.figure = Figure(figsize=(11, 11 / aspect), dpi=280 if is_city else 140, facecolor="#FAFAF7")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self.axes.set_axis_off()
        # In a small town, the middle of a territory may lie off the picture.
        self.inside = low + BADGE_MARGIN * (high - low), high - BADGE_MARGIN * (high - low)
        self.weight = float(np.clip(40 / (1 + len(plan.context.background)) ** 0.45, 0.3, 2.2))
        self.key = [Line2D([], [], color=FAINT, linewidth=1, linestyle="--", label="deadheading")]

    def draw_streets(self) -> None:
        """On a map, all trucks' deadhead is one faint line."""
        plan = self.plan
        self._lines(plan.context.background, color="#D5D5D0", linewidth=self.weight / 2, zorder=1)
        if plan.context.geographic:
            driven = {
                step.link: step.points
                for route in plan.routes
                for step in route.steps
                if step.kind == "travel"
            }
            self._lines(
                list(driven.values()), color=FAINT, linewidth=self.weight / 2, linestyle=DASHED, zorder=2
            )
            self.key.insert(
                0, Line2D([], [], color=FAINT if plan.week else "#333333", linewidth=2.2, label="collecting")
            )

    def draw_round(self, round_: Round) -> None:
        colour, number = round_.colour, self.fonts.drawable(round_.short)
        service, travel = (
            [run.points for run in round_.runs if run.kind == kind] for kind in ("service", "travel")
        )
        if round_.territory is None:
            self._lines(travel, color=colour, linewidth=self.weight / 2, linestyle=DASHED, zorder=2)
        else:
            self.axes.add_artist(_area(round_, self.plan))
        self._lines(service, color=colour, linewidth=self.weight, capstyle="round", zorder=3)
        self._stops(service, colour)
        for x, y in np.clip(flatten(round_.centres, self.plan), *self.inside):
            if not self.is_city:
                self._badge(x, y, number, "circle" if number.isdecimal() else "round", "white", colour)
            elif round_.territory is not None:
                self.axes.text(x, y, number, family=self.fonts.families, **BARE_NUMBER)

    def name_days(self, zones: list[Zone]) -> None:
        self.key += [Line2D([], [], color=zone.colour, linewidth=6, label=zone.label) for zone in zones]
        if often := [step.points for step in on_several_days(self.plan)]:
            self._lines(often, color=INK, linewidth=1.3 * self.weight, capstyle="round", zorder=3)
            self._stops(often, INK)
            self.key.append(Line2D([], [], color=INK, linewidth=6, label="several days"))

    def name_kinds(self) -> None:
        """The trucks of one kind are numbered together."""
        numbered = enumerate(() if has_names(self.plan) else self.plan.routes, 1)
        for name, group in groupby(numbered, key=lambda one: truck_of(self.plan, one[1]).name):
            first, *others = (number for number, _ in group)
            numbers = f"{first}–{others[-1]}" if others else f"{first}"
            label = self.fonts.drawable(f"{numbers}: {name}")
            if name:
                self.key.append(Line2D([], [], linestyle="", label=label))

    def draw_unserved(self) -> None:
        if lost := flatten_lines([entry.points for entry in self.plan.unserved if entry.points], self.plan):
            x, y = np.array([(line[len(line) // 2] + line[(len(line) - 1) // 2]) / 2 for line in lost]).T
            size, width = 12 * self.weight, 0.6 * self.weight
            self.axes.scatter(x, y, marker="x", color=UNSERVED, s=size, linewidths=width, zorder=4)
            self.key.append(Line2D([], [], color=UNSERVED, marker="x", linestyle="", label="unserved"))

    def draw_sites(self) -> None:
        sites = self.plan.context.sites
        for site, (x, y) in zip(sites, flatten([site.point for site in sites], self.plan), strict=True):
            self._badge(x, y, site.kind[0].upper(), "square", INK, INK)
        for kind in dict.fromkeys(site.kind for site in sites):
            self.key.append(
                Line2D([], [], color=INK, marker=rf"$\mathrm{{{kind[0].upper()}}}$", linestyle="", label=kind)
            )

    def save(self, path: Path) -> None:
        corner = self._emptiest_corner()
        self.axes.legend(handles=self.key, loc=corner, prop={"size": 9, "family": self.fonts.families})
        if self.plan.context.geographic:
            x, side = (0.005, "left") if corner == "lower right" else (0.995, "right")
            self.axes.text(
                x,
                0.005,
                PRINTED,
                size=8,
                color="#5B636B",
                transform=self.axes.transAxes,
                ha=side,
                va="bottom",
            )
        metadata = {"Copyright": NOTICE} if self.plan.context.geographic else {}
        self.figure.savefig(path, format="png", metadata=metadata, pil_kwargs={"compress_level": 3})

    def _emptiest_corner(self) -> Any:
        steps = (step for route in self.plan.routes for step in route.steps if step.kind == "service")
        lines = [*(step.points for step in steps), *(entry.points for entry in self.plan.unserved)]
        sites = [site.point for site in self.plan.context.sites] * len(lines)  # each outweighs all streets
        places = flatten([*(line[0] for line in lines if line), *sites], self.plan)
        x, y = self.axes.transLimits.transform(places).T
        high = max(KEY_REACH, KEY_LINE * len(self.key) / self.figure.get_figheight())
        covered = {
            "lower left": (x < KEY_REACH) & (y < high),
            "upper left": (x < KEY_REACH) & (y > 1 - high),
            "upper right": (x > 1 - KEY_REACH) & (y > 1 - high),
            "lower right": (x > 1 - KEY_REACH) & (y < high),
        }
        return min(covered, key=lambda corner: covered[corner].sum())

    def _lines(self, lines: Any, **style: Any) -> None:
        """As one path, which is far quicker to draw than many."""
        places, numbers = corners_of(lines)
        codes = np.where(np.diff(numbers, prepend=-1), Outline.MOVETO, Outline.LINETO)
        path = Outline(mercator(places) if self.plan.context.geographic else places, codes)
        self.axes.add_artist(PathPatch(path, fill=False, joinstyle="round", **style))

    def _stops(self, lines: Any, colour: str) -> None:
        stops = flatten([line[0] for line in lines if len(line) == 1], self.plan)
        self.axes.scatter(stops[:, 0], stops[:, 1], color=colour, s=16, zorder=3)

    def _badge(self, x: float, y: float, text: str, shape: str, face: str, edge: str) -> None:
        box = {"boxstyle": f"{shape},pad=0.3", "facecolor": face, "edgecolor": edge, "linewidth": 2}
        ink, size = "white" if face == INK else INK, 6 if self.is_city else 9
        self.axes.text(
            x,
            y,
            text,
            family=self.fonts.families,
            color=ink,
            weight="bold",
            size=size,
            ha="center",
            va="center",
            bbox=box,
            zorder=9,
        )


def _area(round_: Round, plan: Plan) -> PathPatch:
    outline = Outline.make_compound_path(
        *(Outline(ring, closed=True) for ring in flatten_lines(round_.rings, plan))
    )
    edge = to_rgba(round_.colour, 0.6)
    return PathPatch(outline, facecolor=to_rgba(round_.colour, TINT), edgecolor=edge, linewidth=0.5, zorder=0)
