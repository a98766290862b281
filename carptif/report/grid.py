"""Lines as short whole numbers, each a step from the one before, which keeps a city's page small."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from carptif.model.customer import Point
from carptif.model.geometry import as_array
from carptif.model.plan import Plan
from carptif.report.projection import extent, mercator

ON_A_MAP = 0.5  # units of Web Mercator


class Grid:
    """By default a map's. lines.js reads its lines."""

    def __init__(self, plan: Plan | None = None) -> None:
        self.geographic, self.unit = plan is None or plan.context.geographic, ON_A_MAP
        if plan and plan.context.sites and not self.geographic:
            self.unit = float(np.ptp(extent(plan))) / 1e5 or 1

    def lines(self, lines: Sequence[Sequence[Point]]) -> list[list[int]]:
        points = as_array(chain.from_iterable(lines))
        whole = np.rint((mercator(points) if self.geographic else points) / self.unit).astype(int)
        steps = np.diff(whole, axis=0, prepend=0).ravel().tolist()
        ends = np.cumsum([0, *(2 * len(line) for line in lines)]).tolist()
        return [steps[start:end] for start, end in pairwise(ends)]
