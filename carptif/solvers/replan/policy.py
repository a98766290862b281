"""The terms of replanning: which rounds are locked, what a change must save, and how many are allowed."""

import numpy as np

from carptif.graph.units import NONE
from carptif.model.geometry import neighbouring_pairs, pieces_of
from carptif.model.households import count_homes
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.objective.compactness import Land, survey
from carptif.solvers.objective.stability import Homes
from carptif.solvers.replan.assignment import Rota
from carptif.solvers.territories.refine import WEAKEST
from carptif.solvers.week.compactness import week_land

PRICE = 0.15  # of a household's service; what a change must save
LEAST_WEIGHT = 0.5  # households, for a pass with fewer
PATCHWORK = 3  # pieces a round; tidiness is not worth keeping in rounds with more


class Terms:
    """The `allowance` is the weight that may leave its home, beyond what must."""

    def __init__(self, baseline: Rota, settings: Settings, budget: Budget) -> None:
        network, owner = baseline.network, baseline.owners()
        self.settings, self.budget, self.locked = settings, budget, baseline.numbers_of(settings.locked)
        households = np.array([count_homes(network.problem, task) for task in network.problem.tasks])
        self.allowance = (settings.max_changes or 0) * households.sum()
        weight = np.maximum(households, LEAST_WEIGHT)[network.task_of]
        price = PRICE * network.service.sum() / weight.sum()
        # Households whose day is gone get a letter anyway, so they are as free to move as new ones.
        gone = [
            at
            for at, one in enumerate(baseline.current.rounds)
            if network.week and one.day_name and one.day is None
        ]
        is_free = np.isin(owner, [NONE, *gone])
        self.homes = Homes(owner, np.array(baseline.days)[owner], weight * ~is_free, price)
        self._land: Land | None = None

    def changed(self, rota: Rota) -> float:
        return self.homes.changed(rota.whole())

    def report(self, rota: Rota) -> None:
        self.budget.spend(0, *rota.standing())

    def land(self, rota: Rota, price: float) -> Land:
        """With each change at so many times its price. It is surveyed only if some round has to be touched."""
        if self._land is None:
            network, rounds = rota.network, len(rota.routes)
            land = week_land(network, self.settings) if network.week else survey(network, rounds)
            pieces = pieces_of(rota.owners(), neighbouring_pairs(rota.places)).max() + 1
            land = land.weakened(WEAKEST) if pieces > PATCHWORK * rounds else land
            self._land = land if self.settings.territories else land.only_zones()
        return self._land._replace(homes=self.homes._replace(price=price * self.homes.price))
