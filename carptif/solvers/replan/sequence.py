"""The best order that can be found for one round, with the tasks that it has."""

import numpy as np

from carptif.graph.solution import Solution
from carptif.graph.units import NO_LIMIT, NONE
from carptif.jit import Ints
from carptif.model.current import Order
from carptif.solvers.budget import Budget
from carptif.solvers.giant_tour import random_tour
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import only_order
from carptif.solvers.objective.order import NaturalOrder
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.rng import new_rng
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, keeps_limits, priced, route_times
from carptif.solvers.subproblem import Subproblem
from carptif.splitting.legs import legs_of
from carptif.splitting.procedures import split_legs
from carptif.tables.tables import Tables
from carptif.timetable.problem_data import ProblemData


class Sequencer:
    """One round on tables of its own. With a fleet it keeps its kind of truck. A `natural_order` may be priced."""

    def __init__(self, data: ProblemData, route: Solution, natural_order: NaturalOrder | None = None) -> None:
        part = Subproblem.of(data, np.sort(route.tour // 2), day=int(route.route_days[0]))
        if data.fleet is not None:
            part = part.with_trucks(np.eye(len(data.fleet.trucks), dtype=np.int64)[route.trucks[0]])
        self.part, self.tables, self.route = part, part.tables, route
        self.natural_order = natural_order
        self.start = part.inward(route)._replace(days=None, rounds=None)

    def as_given(self, order: Order, seed: int) -> Solution:
        """Drive the round in its known order, with the best directions and unloads where those are not."""
        tables, start = self.tables, self.start
        if order == "unknown":
            start = start._replace(tour=random_tour(tables, new_rng(np.random.default_rng(seed))))
        elif order != "exact":
            start = start._replace(tour=_best_directions(tables, start.tour))
        if order == "unknown" or start.trip_loads(tables.demand).max() > self._capacity():
            start = self._with_unloads(start)
        self.start = costed(tables, start)
        return self._in_the_whole(self.start)

    def improved(self, budget: Budget, seed: int, heat: float, tries: int) -> Solution:
        """Anneal the order from `as_given`. It keeps the limits if it can, and is otherwise as short as it can be."""
        tables, goal = self.tables, Goal("cost")
        best, shortest = self.start if keeps_limits(tables, self.start) else None, self.start
        if (
            best and self.natural_order and heat < HOT
        ):  # a run for cost alone would undo the order that it has
            return self._in_the_whole(self._in_natural_order(best, budget, seed))
        budget = budget.half() if self.natural_order else budget
        annealer = Annealer(tables, goal, budget, seed, 1, self.start)
        for attempt in range(tries):
            # A short order may be far from keeping time windows, so later tries heed them from the start.
            is_for_windows = attempt > 0 and annealer.windowed_share > 0
            if attempt:
                annealer.budget = annealer.budget.again(REPLAN.longer if is_for_windows else 1)
            annealer.budget.start_clock()
            if not is_for_windows:
                loose = annealer.run(shortest, Limits(1, NO_LIMIT), until=REPLAN.without_clock, heat=heat)
                shortest = min(shortest, costed(tables, loose or shortest), key=lambda one: one.cost)
            heat = HOT if is_for_windows else WARM / 2
            for one in shortest, annealer.run(shortest, Limits(1, tables.shift), until=1, heat=heat):
                if one and keeps_limits(tables, one):
                    best = goal.best_of(costed(tables, one), best)
            if best or _time_of(tables, shortest) > REPLAN.nearly * tables.shift:
                break
            heat = HOT
        return self._in_the_whole(self._in_natural_order(best, budget.again(1), seed) if best else shortest)

    def _in_natural_order(self, valid: Solution, budget: Budget, seed: int) -> Solution:
        """Anneal with a price on unfinished streets and returns. The result keeps the limits too."""
        if self.natural_order is None:
            return valid
        tables, goal = self.tables, Goal("cost")
        compactness = only_order(self.natural_order.part(self.part.directed[::2] // 2))
        start = priced(tables, valid, compactness)
        annealer = Annealer(tables, goal, budget, seed, 1, start, compactness)
        budget.start_clock()
        return costed(
            tables, goal.best_of(start, annealer.run(start, Limits(1, tables.shift), until=1, heat=WARM))
        )

    def _capacity(self) -> int:
        fleet = self.tables.fleet
        return int(fleet.rules.each("capacity")[self.route.trucks[0]]) if fleet else self.tables.capacity

    def _with_unloads(self, route: Solution) -> Solution:
        capacity, demand = max(1, self._capacity()), self.tables.demand[route.tour // 2]
        legs = legs_of(self.tables, route.tour)._replace(
            load=np.cumsum([0, *np.minimum(demand, capacity)]), capacity=capacity, shift=NO_LIMIT, starts=1
        )
        split = split_legs(route.tour, legs, "optimal", "fleet", None)
        assert split is not None
        return route._replace(cuts=split.cuts)

    def _in_the_whole(self, route: Solution) -> Solution:
        return self.part.outward(route)._replace(rounds=self.route.rounds, shape_penalty=0)


def _time_of(tables: Tables, route: Solution) -> int:
    return int(route_times(tables, route)[0])


def _best_directions(tables: Tables, tour: Ints) -> Ints:
    """Direct the tasks for the least deadhead from each task to the next, by dynamic programming."""
    both = np.column_stack([tour & ~1, np.where(tables.inverse[tour & ~1] == NONE, tour & ~1, tour | 1)])
    costs, before = tables.deadhead[0, tables.entry[both[0]]].astype(np.int64), np.zeros(both.shape, np.int64)
    for position in range(1, len(tour)):
        steps = tables.deadhead[np.ix_(tables.exit[both[position - 1]], tables.entry[both[position]])]
        ways = costs[:, None] + steps
        costs, before[position] = ways.min(axis=0), ways.argmin(axis=0)
    chosen, way = tour.copy(), int(costs.argmin())
    for position in reversed(range(len(tour))):
        chosen[position], way = both[position, way], before[position, way]
    return chosen
