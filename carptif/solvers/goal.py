"""What makes one routing better than another."""

from typing import NamedTuple

from carptif.graph.solution import Routing
from carptif.model.problem import Objective


class Goal(NamedTuple):
    """The objective, and the most routes allowed on a day."""

    objective: Objective
    cap: int | None = None

    def rank_of(self, routes: int, cost: float) -> tuple[int, float]:
        """Lower is better. Over the cap, fewer routes come first whatever the objective."""
        return routes if self.objective == "fleet" or self.exceeded_by(routes) else 0, cost

    def rank(self, routing: Routing) -> tuple[int, tuple[int, float]]:
        return routing.excess, self.rank_of(routing.busiest, routing.price)

    def exceeded_by(self, routes: int) -> bool:
        return self.cap is not None and routes > self.cap

    def best_of(self, first: Routing, *others: Routing | None) -> Routing:
        return min([first, *filter(None, others)], key=self.rank)
