"""What makes one solution better than another."""

from typing import NamedTuple

from carptif.graph.solution import Solution
from carptif.model.problem import Objective


class Goal(NamedTuple):
    """The objective, and the most routes allowed on a day."""

    objective: Objective
    cap: int | None = None

    def rank_of(self, routes: int, cost: float) -> tuple[int, float]:
        """Rank a solution; lower is better. Over the cap, fewer routes come first whatever the objective."""
        return routes if self.objective == "fleet" or self.exceeded_by(routes) else 0, cost

    def rank(self, solution: Solution) -> tuple[int, tuple[int, float]]:
        return solution.excess, self.rank_of(solution.busiest, solution.price)

    def exceeded_by(self, routes: int) -> bool:
        return self.cap is not None and routes > self.cap

    def best_of(self, first: Solution, *others: Solution | None) -> Solution:
        return min([first, *filter(None, others)], key=self.rank)
