"""Territories for a town that fits one table: find the fleet, sketch, refine, and give way only if need be."""

import math

from carptif.graph.solution import Solution, join
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness, compactness_of
from carptif.solvers.search.annealer import HOT, WARM, Annealer
from carptif.solvers.search.balance import balance
from carptif.solvers.search.improve import improve
from carptif.solvers.search.measure import costed, keeps_limits, route_times
from carptif.solvers.territories.notes import about_no_time, about_patchwork, about_satellites
from carptif.solvers.territories.refine import (
    COOL,
    FULL_FLEET,
    HIGH_PENALTY_CAP,
    ROOMY_FLEET,
    WEAKER,
    WEAKEST,
    priced,
    refine,
)
from carptif.solvers.territories.satellites import Traded, trade_trips
from carptif.solvers.territories.trucks import pays_by_the_day
from carptif.solvers.week.sketch import sketcher_for
from carptif.solvers.whole import starting_point
from carptif.tables.tables import Tables
from carptif.timetable.problem_data import ProblemData

# Shares of the budget.
FIRST_LOOK = 0.04  # a plain search, to learn the fleet and the work
PROBING = 0.45  # what its probes for fewer trucks are sized for
MAIN_RUN = 0.88  # of what is left; the rest polishes, or rescues

AIM = 0.992  # of the shift, in a sketch; with no minutes to spare, a route sheds stray pieces to fit
TIDYING = 1.005  # the hours of territories, as a share of those after the first look


def solve_town(
    data: ProblemData,
    tables: Tables,
    goal: Goal,
    settings: Settings,
    budget: Budget,
    initial: Solution | None,
    warnings: list[str],
) -> Solution | None:
    """None if no tour can be split. The result has no more routes, nor with as many more cost, than `initial`.

    Adds to `warnings` where tidiness has to give way.
    """
    seed, workers = settings.seed, settings.workers
    # A saved plan keeps its own cuts if they fit, since the best split of its order would fray its borders.
    fits = initial and not tables.fleet and keeps_limits(tables, initial)
    plain = costed(tables, initial) if initial and fits else starting_point(tables, goal, settings, initial)
    if plain is None:
        return None
    initial, heat = (plain, WARM) if initial and not plain.excess else (None, HOT)
    plain = improve(tables, goal, budget, seed, workers, plain, heat=heat, until=FIRST_LOOK, probing=PROBING)
    if plain.routes == 1 or plain.excess or budget.done == 1:
        plain = improve(tables, goal, budget, seed, workers, plain, heat=heat, until=1)
        warnings += about_no_time(plain, budget)
        return plain
    with budget.paused():
        compactness = compactness_of(data, plain.routes)
    return Town(data, tables, goal, settings, budget, plain, initial, compactness).solve(warnings)


class Town:
    """`plain` keeps every limit, and stands until something tidier does."""

    def __init__(
        self,
        data: ProblemData,
        tables: Tables,
        goal: Goal,
        settings: Settings,
        budget: Budget,
        plain: Solution,
        initial: Solution | None,
        compactness: Compactness,
    ) -> None:
        self.tables, self.goal, self.settings, self.budget = tables, goal, settings, budget
        self.plain, self.initial, self.ended_at, self.compactness = plain, initial, plain, compactness
        with budget.paused():
            self.sketcher = sketcher_for(data, self.compactness, plain, settings, aim=AIM)

    def solve(self, warnings: list[str]) -> Solution:
        saved = self.initial if self.initial and self.initial.busiest <= self.plain.busiest else None
        if saved and not self.sketcher.is_patchwork(saved):
            self.plain = saved
            return self._refined(saved, WARM) or self._patched_up(saved)
        start, self.compactness, parted = self._sketched()
        best = self._refined(join(start), HOT)
        if best and parted:
            warnings.append(about_satellites(best.busiest, parted))
        if not (best or self.budget.stopped):
            held = self.initial is not None and not self.settings.balance
            warnings.append(about_patchwork(self.plain.busiest, held_by_initial=held))
        return best or self._patched_up(self.plain)

    def _sketched(self) -> Traded:
        """Under objective cost a truck is no matter, so there are enough of them for tidy routes to fit."""
        fleet, shift = self.plain.busiest, self.sketcher.data.truck_time
        total = TIDYING * route_times(self.tables, self.plain).sum()
        if self.goal.objective == "cost" and not (self.initial or pays_by_the_day(self.sketcher.data)):
            roomy = math.ceil(total / (ROOMY_FLEET * shift))
            fleet = max(fleet, min(roomy, self.goal.cap or roomy))
        self.sketcher.expect(fleet, total)
        routes = self.sketcher.routes(self.sketcher.draw(fleet))
        traded = trade_trips(self.sketcher.data, self.compactness, routes, total - FULL_FLEET * fleet * shift)
        return traded or Traded(routes, self.compactness, 0)

    def _refined(self, start: Solution, heat: float) -> Solution | None:
        """What is asked gives way step by step: first the evenness of shifts, then some tidiness."""
        even = self.settings.balance
        if best := self._run(start, self.compactness, heat, MAIN_RUN, even=even):
            return self._polished(best, self.compactness)
        if even and (best := self._run(self.ended_at, self.compactness, COOL, 1 / 3)):
            return self._evened(best, self.compactness)
        weaker = self.compactness.weakened(WEAKER)
        if best := self._run(self.ended_at, weaker, COOL, 1 / 2):
            return self._evened(best, weaker) if even else self._polished(best, weaker)
        return None

    def _patched_up(self, start: Solution) -> Solution:
        weakest = self.compactness.weakened(WEAKEST)
        return (
            self._evened(start, weakest)
            if self.settings.balance
            else self._run(start, weakest, COOL, 1) or start
        )

    def _run(
        self, start: Solution, compactness: Compactness, heat: float, share: float, *, even: bool = False
    ) -> Solution | None:
        """Spend a `share` of what is left, and return the best solution that may be handed in, if any."""
        budget, settings = self.budget, self.settings
        annealer = Annealer(
            self.tables,
            self.goal,
            budget,
            settings.seed,
            settings.workers,
            priced(self.tables, self.plain, compactness),
            compactness,
        )
        best = refine(
            annealer,
            start,
            balance=even,
            until=1 - (1 - share) * (1 - budget.done),
            heat=heat,
            final_penalty_cap=HIGH_PENALTY_CAP,
        )
        self.ended_at = annealer.current
        if best and self.initial and not settings.balance:
            ranks = [self.goal.rank_of(one.busiest, one.cost) for one in (best, self.initial)]
            return best if ranks[0] <= ranks[1] else None
        return best

    def _polished(self, best: Solution, compactness: Compactness) -> Solution:
        for share in 1 / 2, 1:
            compactness = compactness.pressing_strays(best.owners())
            best = self.goal.best_of(
                priced(self.tables, best, compactness),
                self._run(best, compactness, COOL, share, even=self.settings.balance),
            )
        return best

    def _evened(self, best: Solution, compactness: Compactness) -> Solution:
        return balance(self.tables, self.budget, self.settings.seed, self.settings.workers, best, compactness)
