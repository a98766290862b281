"""``map.png``: the routes as a picture to paste into a document."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from carptif.model.plan import Plan
from carptif.report.palette import UNSERVED
from carptif.report.projection import ATTRIBUTION, extent, flatten, flatten_lines, frame
from carptif.report.rounds import Round

MOST_NUMBERED = 40


def write_picture(plan: Plan, rounds: list[Round], path: Path) -> None:
    low, high = frame(extent(plan))
    aspect = float(np.clip((high - low)[0] / (high - low)[1], 0.8, 1.8))
    low, high = frame(extent(plan), aspect)
    figure = Figure(figsize=(11, 11 / aspect), dpi=140, facecolor="#FAFAF7")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    weight = float(np.clip(40 / (1 + len(plan.context.background)) ** 0.45, 0.6, 2.2))

    def draw(lines: Any, **style: Any) -> None:
        axes.add_collection(LineCollection(flatten_lines(lines, plan), **style))

    def badge(point: Any, text: str, shape: str, face: str, edge: str, ink: str) -> None:
        box = {"boxstyle": f"{shape},pad=0.3", "facecolor": face, "edgecolor": edge, "linewidth": 2}
        x, y = flatten([point], plan)[0]
        axes.text(x, y, text, color=ink, weight="bold", size=9, ha="center", va="center", bbox=box, zorder=9)

    draw(plan.context.background, color="#D5D5D0", linewidth=weight / 2, zorder=1)
    for round_ in rounds:
        lines = {
            kind: [instruction.points for instruction in round_.instructions if instruction.kind == kind]
            for kind in ("service", "travel")
        }
        draw(lines["travel"], color=round_.colour, linewidth=weight / 2, linestyle=(0, (4, 3)), zorder=2)
        draw(lines["service"], color=round_.colour, linewidth=weight, capstyle="round", zorder=3)
        stops = flatten([line[0] for line in lines["service"] if len(line) == 1], plan)
        axes.scatter(stops[:, 0], stops[:, 1], color=round_.colour, s=16, zorder=3)
        if len(rounds) <= MOST_NUMBERED and round_.centre:
            badge(round_.centre, str(round_.number), "circle", "white", round_.colour, "#111111")
    lost = flatten_lines([entry.points for entry in plan.unserved if entry.points], plan)
    missed = np.reshape([(line[len(line) // 2] + line[(len(line) - 1) // 2]) / 2 for line in lost], (-1, 2))
    axes.scatter(
        missed[:, 0],
        missed[:, 1],
        marker="x",
        color=UNSERVED,
        s=12 * weight,
        linewidths=weight * 0.6,
        zorder=4,
    )
    for site in plan.context.sites:
        badge(site.point, site.name, "square", "#111111", "#111111", "white")

    key = [Line2D([], [], color="#333333", linewidth=1, linestyle="--", label="deadheading")]
    if plan.context.geographic:
        key.insert(0, Line2D([], [], color="#333333", linewidth=2.2, label="collecting"))
        axes.text(
            0.995,
            0.005,
            ATTRIBUTION,
            transform=axes.transAxes,
            ha="right",
            va="bottom",
            size=8,
            color="#5B636B",
        )
    if len(missed):
        key.append(Line2D([], [], color=UNSERVED, marker="x", linestyle="", label="unserved"))
    axes.legend(handles=key, loc="lower left", fontsize=9)
    figure.savefig(path, format="png")
