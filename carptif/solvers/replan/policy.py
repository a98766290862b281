"""The terms of replanning: which rounds are locked, what a change must save, and how many are allowed."""

import numpy as np

from carptif.graph.units import NONE
from carptif.model.geometry import neighbouring_pairs, pieces_of
from carptif.model.households import count_homes
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.objective.compactness import Compactness, compactness_of
from carptif.solvers.objective.stability import BaselineAssignment
from carptif.solvers.params.phases import REFINE
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.week.compactness import week_compactness


class ChangePolicy:
    """What may change. The `allowance` is the weight that may leave its current round, beyond what must."""

    def __init__(self, baseline: Assignment, settings: Settings, budget: Budget) -> None:
        data, owner = baseline.data, baseline.owners()
        self.settings, self.budget, self.locked = settings, budget, baseline.numbers_of(settings.locked)
        households = np.array([count_homes(data.problem, task) for task in data.problem.tasks])
        self.allowance = (settings.max_changes or 0) * households.sum()
        weight = np.maximum(households, REPLAN.least_weight)[data.task_of]
        price = REPLAN.price * data.service.sum() / weight.sum()
        # Households whose day is gone get a letter anyway, so they are as free to move as new ones.
        gone = [
            at
            for at, one in enumerate(baseline.current.rounds)
            if data.week and one.day_name and one.day is None
        ]
        is_free = np.isin(owner, [NONE, *gone])
        self.baseline = BaselineAssignment(owner, np.array(baseline.days)[owner], weight * ~is_free, price)
        self._compactness: Compactness | None = None

    def changed(self, assignment: Assignment) -> float:
        return self.baseline.changed(assignment.whole())

    def report(self, assignment: Assignment) -> None:
        self.budget.spend(0, *assignment.standing())

    def compactness(self, assignment: Assignment, price: float) -> Compactness:
        """Price compactness, and each change at so many times the usual. The streets are surveyed on first need."""
        if self._compactness is None:
            data, rounds = assignment.data, len(assignment.routes)
            compactness = week_compactness(data, self.settings) if data.week else compactness_of(data, rounds)
            pieces = pieces_of(assignment.owners(), neighbouring_pairs(assignment.places)).max() + 1
            compactness = (
                compactness.weakened(REFINE.weakest) if pieces > REPLAN.patchwork * rounds else compactness
            )
            compactness = compactness._replace(order=assignment.natural_order)
            self._compactness = compactness if self.settings.territories else compactness.only_zones()
        return self._compactness._replace(baseline=self.baseline._replace(price=price * self.baseline.price))
