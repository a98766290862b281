"""Working out the bound while the search runs, and ending the search once a plan meets it."""

import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from carptif.model.plan import Bound
from carptif.model.problem import Problem
from carptif.model.settings import Settings
from carptif.model.truck import has_rates
from carptif.solvers.bound.program import Program
from carptif.solvers.bound.relaxed import ROUNDING, relax, whole_number_above
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.params.bound import BOUND


class Prover:
    """Works out a lower bound for a problem. Its `bound` is valid at any moment."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.program = Program(relax(problem)) if problem.tasks else None

    @property
    def bound(self) -> Bound:
        if (program := self.program) is None:
            return Bound(cost=0, routes=0)
        days = len(self.problem.week.days) if self.problem.week else 1
        routes = max(program.routes, whole_number_above(program.cost / program.relaxed.shift))
        rounded_down = math.floor(program.cost * (1 + 1e-12) * 1e4) / 1e4
        cost = whole_number_above(program.cost) if program.relaxed.is_whole else rounded_down
        return Bound(cost=cost, routes=math.ceil(routes / days))

    @contextmanager
    def beside(self, budget: Budget) -> Iterator[None]:
        """Work on a thread while the search runs; or before it under a limit of iterations, so that plans repeat."""
        budget.is_enough = self._is_met if self._wants_only_cost() else None
        if self.settings.iterations is not None:
            steps = max(BOUND.least_steps, self.settings.iterations // BOUND.iterations_a_step)
            self._work(threading.Event(), steps)
            yield
            return
        halt, ends = threading.Event(), time.perf_counter() + BOUND.least_seconds
        with ThreadPoolExecutor(1) as pool:
            try:
                working = pool.submit(self._work, halt, math.inf)
                yield
                while not (working.done() or budget.stopped) and time.perf_counter() < ends:
                    time.sleep(0.01)
            finally:
                halt.set()
            working.result()

    def _work(self, halt: threading.Event, steps: float) -> None:
        while self.program and steps > 0 and not (self.program.is_done or halt.is_set()):
            self.program.step()
            steps -= 1

    def _wants_only_cost(self) -> bool:
        """Whether the search wants nothing more of a plan than what the bound is on."""
        problem, settings = self.problem, self.settings
        is_other_money = problem.context.geographic and has_rates(problem.trucks)
        has_other_terms = settings.territories or settings.balance or problem.week or problem.context.current
        return not (has_other_terms or is_other_money)

    def _is_met(self, cost: float, routes: int) -> bool:
        goal, bound = Goal(self.settings.objective, self.problem.vehicles), self.bound
        best_possible = goal.rank_of(bound.routes, bound.cost * (1 + ROUNDING) + 1e-4)
        return not goal.exceeded_by(routes) and goal.rank_of(routes, cost) <= best_possible
