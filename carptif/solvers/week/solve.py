"""A week that fits one table: the fewest trucks on the busiest day, then even days, then the least cost."""

import math

import numpy as np

from carptif.graph.solution import Solution
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.search.annealer import HOT, WARM, Annealer
from carptif.solvers.search.balance import BALANCING, balance
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.fleet import squeeze
from carptif.solvers.search.improve import improve
from carptif.solvers.search.measure import costed, keeps_limits, route_times
from carptif.solvers.territories.notes import about_no_time
from carptif.solvers.territories.refine import priced
from carptif.solvers.territories.town import Town
from carptif.solvers.week.apart import each_day
from carptif.solvers.week.compactness import first_days, week_compactness
from carptif.solvers.whole import starting_point
from carptif.tables.tables import Tables
from carptif.timetable.problem_data import ProblemData

# Shares of the budget.
FIRST_LOOK = 0.06  # each day by itself, to learn its trucks and its work
EVENING = 0.04  # all days together
PROBE, MOST_PROBING = 0.06, 0.45  # for a run that asks whether fewer trucks will do, and for all of those
BEFORE_HOPS = 0.15  # of what is left

HOP_SWEEPS, LEAST_HOPS = 60, 40
HOP_HEAT, HOP_SLACK = 0.7, 1.2  # in the annealer's units


def solve_week(
    data: ProblemData,
    tables: Tables,
    goal: Goal,
    settings: Settings,
    budget: Budget,
    initial: Solution | None,
    warnings: list[str],
) -> Solution | None:
    """None if some day's tour cannot be split."""
    compactness = week_compactness(data, settings)
    start = initial and costed(tables, initial)
    if not start or not keeps_limits(tables, start) or (data.fleet and data.fleet.is_short_for(start)):
        days = initial or first_days(data, compactness, settings.seed)
        start = each_day(tables, days, lambda own, routes: starting_point(own, goal, settings, routes))
    if start is None:
        return None
    search = _Search(data, tables, goal, settings, budget, start, compactness.only_zones())
    heat = HOT if initial is None else WARM
    if initial is None:
        search.look()
    search.even_out()
    search.save_trucks(heat)
    best = search.annealer.best
    if not settings.territories or best.excess or budget.done == 1:
        best = search.finish(heat)
        warnings += about_no_time(best, budget) if settings.territories else []
        return best
    town = Town(data, tables, search.annealer.goal, settings, budget, best, initial and start, compactness)
    return town.solve(warnings)


class _Search:
    """Zones are priced, but not territories. On a map, fewer trucks win whatever the objective."""

    def __init__(
        self,
        data: ProblemData,
        tables: Tables,
        goal: Goal,
        settings: Settings,
        budget: Budget,
        start: Solution,
        compactness: Compactness,
    ) -> None:
        assert tables.week is not None
        self.tables, self.goal, self.settings, self.budget, self.compactness = (
            tables,
            goal,
            settings,
            budget,
            compactness,
        )
        self.days, self.truck_time = tables.week.days, data.truck_time
        ranking = goal._replace(objective="fleet") if data.problem.context.geographic else goal
        self.annealer = Annealer(
            tables,
            ranking,
            budget,
            settings.seed,
            settings.workers,
            priced(tables, start, compactness),
            compactness,
        )
        budget.start_clock()
        budget.spend(0, start.cost, start.busiest)

    def look(self) -> None:
        settings, best = self.settings, self.annealer.best

        def improved(own: Tables, start: Solution | None) -> Solution | None:
            budget = self.budget.part(FIRST_LOOK * len(own.service) / len(best.tour), best.cost, best.busiest)
            return start and improve(
                own, self.goal, budget, settings.seed, settings.workers, start, heat=HOT, until=1
            )

        found = each_day(self.tables, best, improved)
        self.annealer.best = self.annealer.goal.best_of(
            best, found and priced(self.tables, found, self.compactness)
        )

    def even_out(self) -> None:
        """A visit may also fit no timetable on the day that it was given, and then any truck may take it."""
        annealer = self.annealer
        self._run(annealer.best, annealer.best.busiest, EVENING, WARM)
        while annealer.best.excess and self.budget.done < MOST_PROBING:
            self._run(annealer.best, len(annealer.best.tour), PROBE, HOT)

    def save_trucks(self, heat: float) -> None:
        """Squeeze each day into fewer routes, and anneal until that fits. A failed probe is tried for longer."""
        annealer, share, failed = self.annealer, PROBE, False
        while not (best := annealer.best).excess and best.busiest > 1 and self.budget.done < 1:
            time, trucks = route_times(self.tables, best).sum(), best.busiest - 1
            if self.goal.exceeded_by(best.busiest):
                trucks = trucks if failed else self.goal.cap or trucks
                if trucks * self.truck_time < self.tables.service.sum():
                    return
            elif not self._may_do(trucks, best, time) or self.budget.done + share > MOST_PROBING:
                return
            elif not failed and self.goal.objective == "fleet":
                trucks = min(trucks, math.ceil(1.02 * time / self.truck_time))
            if not self._run(self._squeezed(best, trucks), trucks, share, max(heat, 1)):
                share, failed = share * (1.6 if trucks == best.busiest - 1 else 1), True

    def finish(self, heat: float) -> Solution:
        annealer, budget, settings = self.annealer, self.budget, self.settings
        until = 1 - BALANCING * settings.balance
        can_hop = (until - budget.done) / annealer.share_for(HOP_SWEEPS) > LEAST_HOPS
        self._run(annealer.best, self._most(), (until - budget.done) * (BEFORE_HOPS if can_hop else 1), heat)
        if can_hop:
            self._hop(until)
        if settings.balance:
            return balance(
                self.tables, budget, settings.seed, settings.workers, annealer.best, self.compactness
            )
        return annealer.best

    def _hop(self, until: float) -> None:
        """Many short runs, each from where the last ended, unless that was much worse.

        The best patterns of a small, tight week leave few ways to route it, so slow cooling passes them by.
        """
        annealer, current = self.annealer, self.annealer.best
        while self.budget.done < until:
            ends = min(until, self.budget.done + annealer.share_for(HOP_SWEEPS))
            found = annealer.run(current, self._limits(self._most()), until=ends, heat=HOP_HEAT, is_hop=True)
            if found and found.price <= current.price + annealer.generator.exponential(
                HOP_SLACK * annealer.unit
            ):
                current = found if found.busiest <= self._most() else annealer.best

    def _most(self) -> int:
        """The trucks that a day may have."""
        best, is_free = self.annealer.best, self.annealer.goal.objective == "cost"
        return max(best.busiest, is_free * (self.goal.cap or len(best.tour)))

    def _may_do(self, trucks: int, best: Solution, time: float) -> bool:
        """Under objective cost, trucks are saved only by spreading the same routes over the days."""
        is_wanted = self.goal.objective == "fleet" or (
            self.annealer.goal.objective == "fleet" and trucks * self.days >= best.routes
        )
        return is_wanted and trucks * self.truck_time >= 0.99 * time

    def _squeezed(self, solution: Solution, trucks: int) -> Solution:
        def squeezed(own: Tables, routes: Solution | None) -> Solution | None:
            return squeeze(own, routes, trucks) if routes and routes.routes > trucks else routes

        return each_day(self.tables, solution, squeezed) or solution

    def _run(self, start: Solution, trucks: int, share: float, heat: float) -> Solution | None:
        return self.annealer.run(
            start, self._limits(trucks), until=min(1, self.budget.done + share), heat=heat
        )

    def _limits(self, trucks: int) -> Limits:
        routes = min(trucks * self.days, len(self.tables.service))
        return Limits(routes, self.tables.shift, trucks=np.full(self.days, trucks))
