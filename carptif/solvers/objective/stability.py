"""The stability term: each task's current round and day, and the weight of changing them."""

from typing import NamedTuple

import numpy as np

from carptif.graph.solution import Solution
from carptif.jit import Floats, Ints
from carptif.solvers.params.moves import TERMS


class BaselineAssignment(NamedTuple):
    """Each task's current `round` and `day`. Leaving the round counts its `weight`, at `price`; the day, more."""

    round: Ints
    day: Ints
    weight: Floats
    price: float = 0.0

    def part(self, tasks: Ints) -> "BaselineAssignment":
        return BaselineAssignment(self.round[tasks], self.day[tasks], self.weight[tasks], self.price)

    def changed(self, solution: Solution) -> float:
        tasks, days = solution.tour // 2, solution.route_days[solution.route_numbers()]
        factors = np.where(days != self.day[tasks], TERMS.day_change, solution.rounds != self.round[tasks])
        return float(self.weight[tasks] @ factors)
