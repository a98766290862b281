"""The round and the day that each task has today, and what it weighs to take it from them."""

from typing import NamedTuple

import numpy as np

from carptif.graph.solution import Solution
from carptif.jit import Floats, Ints
from carptif.solvers.params.moves import TERMS


class BaselineAssignment(NamedTuple):
    """A task that leaves its `round` counts its `weight`, and more if it leaves its `day`. Each unit has a `price`."""

    round: Ints
    day: Ints
    weight: Floats
    price: float = 0.0

    def part(self, tasks: Ints) -> "BaselineAssignment":
        return BaselineAssignment(self.round[tasks], self.day[tasks], self.weight[tasks], self.price)

    def changed(self, solution: Solution) -> float:
        tasks, days = solution.tour // 2, solution.route_days[solution.route_numbers()]
        return float(
            self.weight[tasks]
            @ np.where(days != self.day[tasks], TERMS.day_change, solution.rounds != self.round[tasks])
        )
