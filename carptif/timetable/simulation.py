"""Replaying routes over many days that differ."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from carptif.graph.network import Network
from carptif.jit import Floats
from carptif.model.plan import Route
from carptif.model.rules import trucks_of, turns_for
from carptif.model.simulation import RoundOutlook, Simulation, Variation
from carptif.timetable.crew import Crew
from carptif.timetable.problem_data import ProblemData

DAYS = 1000
GOLDEN = (5**0.5 - 1) / 2
WORST = 0.99  # the quantile of a round's time that is shown as its worst
MOST_GROWTH, GROWTH_STEP = 1.0, 0.005


class Simulator:
    """Replays the routes of one problem."""

    def __init__(self, network: Network) -> None:
        self.network, self._networks = network, dict[int, Network]()
        fleet = network.fleet if isinstance(network, ProblemData) else None
        for kind, trucks in enumerate(fleet.trucks) if fleet else ():
            assert fleet is not None
            self._networks |= dict.fromkeys(trucks, fleet.networks[fleet.kinds[kind].access])

    def simulation(
        self, routes: Sequence[Route], variation: Variation, days: int = DAYS, seed: int = 1
    ) -> Simulation:
        names = (route.name or str(number) for number, route in enumerate(routes, 1))
        rounds = (self.outlook(*pair, variation, days, seed) for pair in zip(routes, names, strict=True))
        return Simulation(variation=variation, rounds=tuple(rounds))

    def outlook(
        self, route: Route, name: str, variation: Variation, days: int = DAYS, seed: int = 1
    ) -> RoundOutlook:
        for_weight, for_pace = _deviations(days, seed)
        factors = (
            np.maximum(0, 1 + variation.weight * for_weight),
            np.maximum(0, 1 + variation.pace * for_pace),
        )
        time, unloads, is_late, misses, is_shut_out = self._crew(route).drive(*factors)
        usual, worst = (np.quantile(time, [0.5, WORST]) / 3600).tolist()
        return RoundOutlook(
            round=name,
            late=round(float(is_late.mean()), 4),
            extra_tips=round(float((unloads > max(route.unloads, 1)).mean()), 4),
            hours=round(float(time.mean()) / 3600, 4),
            usual_hours=round(usual, 4),
            worst_hours=round(worst, 4),
            missed_windows=round(float(misses.mean()), 4),
            tip_shut=round(float(is_shut_out.mean()), 4),
        )

    def growth_that_breaks(self, route: Route, scale: float) -> float | None:
        """Find the least growth at which the round ends late on an average day.

        It is a share of the amounts as they were before `scale` multiplied them. None if the round holds twice those.
        """
        growth = np.arange(0, MOST_GROWTH + GROWTH_STEP / 2, GROWTH_STEP)
        is_late = self._crew(route).drive((1 + growth) / scale, np.ones(len(growth))).is_late
        return round(float(growth[is_late.argmax()]), 3) if is_late.any() else None

    def _crew(self, route: Route) -> Crew:
        if (truck := route.truck or 0) not in self._networks:
            problem = self.network.problem
            self._networks[truck] = self.network.under(turns_for(problem, trucks_of(problem)[truck]))
        return Crew(self._networks[truck], route)


@lru_cache(4)
def _deviations(days: int, seed: int) -> tuple[Floats, Floats]:
    """Draw two independent standard normal values for each day.

    They come from a lattice with a random shift, which covers the cases far more evenly than plain draws do.
    """
    first, second = np.random.default_rng(seed).uniform(0.01, 0.99, 2)
    number = np.arange(days)
    return ndtri((number + first) / days), ndtri(np.clip((second + GOLDEN * number) % 1, 1e-6, 1 - 1e-6))
