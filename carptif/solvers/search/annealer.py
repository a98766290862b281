"""The annealer: it runs the search's kernels through one cooling schedule after another, on any number of threads."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.graph.solution import GO_HOME, Solution, join
from carptif.graph.units import UNREACHABLE
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.annealing import ANNEALING, HOT, WARM
from carptif.solvers.rng import new_rng
from carptif.solvers.search.kernels import anneal
from carptif.solvers.search.limits import Limits, divide_routes, shares_for
from carptif.solvers.search.measure import costed, route_times
from carptif.solvers.search.neighbours import tasks_beside
from carptif.solvers.search.prepare import (
    add_caution,
    add_territories,
    add_week,
    load_solution,
    new_state,
    share_week,
    spare_trucks,
)
from carptif.solvers.search.state import State
from carptif.tables.tables import Tables

NO_RECORD = 2**62, 2**62

MovingLimits = Callable[[Solution, float, float], Limits]
"""A slice's limits, given the solution that it starts from, its temperature, and how far the run has cooled."""


class Outcome(NamedTuple):
    """The result of a slice: its last solution, its best feasible one if that beat the record, and its iterations."""

    current: Solution
    best: Solution | None
    iterations: int


class Annealer:
    """Anneals solutions of one set of tables, and remembers the `best` for the goal that any run met."""

    def __init__(
        self,
        tables: Tables,
        goal: Goal,
        budget: Budget,
        seed: int,
        workers: int,
        start: Solution,
        compactness: Compactness | None = None,
    ) -> None:
        self.tables, self.goal, self.budget, self.best = tables, goal, budget, start
        self.current = start
        self.shares = compactness.shares if compactness else None
        self.baseline = compactness.baseline if compactness else None
        self.is_plain = compactness is None and tables.fleet is None
        is_narrow = self.is_plain and tables.is_points and not tables.week
        self.hot = ANNEALING.hot_for_points if is_narrow else HOT
        self.cold = ANNEALING.cold_for_points if is_narrow else ANNEALING.cold
        self.generator = np.random.default_rng(seed)
        beside = tasks_beside(tables)
        self.states = [new_state(tables, beside, new_rng(self.generator)) for _ in range(workers)]
        nearest = tables.near[start.tour, : ANNEALING.nearest_few]
        near = tables.deadhead[tables.exit[start.tour, None], tables.entry[nearest]]
        near = near[near < UNREACHABLE]
        self.unit = max(float(near.mean()) if near.size else 0.0, 0.1)
        self.windowed_share = np.mean(in_bulk(tables.fleet.stops)["windows"] > 0) if tables.fleet else 0
        self.service_a_load = max(tables.service.mean(), 1) / max(tables.demand.mean(), 1)
        self.speed = ANNEALING.first_speed  # iterations a second on one thread, as last measured
        for state in self.states:
            if compactness is not None:
                add_territories(state, compactness)
                if compactness.caution:
                    add_caution(state, tables, compactness.caution)
                if tables.week:
                    add_week(state, tables, compactness, start.length)
            state.fleet_first = goal.objective == "fleet" and not tables.week
        self._reset_penalties()
        self._compile(start)

    def run(
        self,
        start: Solution,
        limits: Limits | MovingLimits,
        *,
        until: float,
        heat: float,
        is_short: bool = False,
        only: NDArray[np.bool_] | None = None,
    ) -> Solution | None:
        """Cool from `heat` until the share `until` of the budget is spent, and return the best feasible solution.

        `start` may break the capacity and the shift, and so may `self.current`, where the run ended. With `is_short`
        it is a short run with few temperatures, which ends before it is quite cold. It may work on `only` the routes
        at some positions, if the others keep the limits.
        """
        others = []
        if only is not None and not only.all():
            start, others = start.part(only), [costed(self.tables, start.part(~only))]
        began, workers = self.budget.done, len(self.states)
        most_parts = start.routes // ANNEALING.routes_a_thread, len(start.tour) // ANNEALING.tasks_a_thread
        parts = max(1, min(workers, *most_parts))
        solutions, best = [start] * (workers // parts), None
        hot_share = self.share_for(ANNEALING.hot_sweeps) if self.is_plain else np.inf
        routes_a_day = np.bincount(start.route_days, minlength=self.tables.days)
        with ThreadPoolExecutor(workers) as pool:
            while (done := self.budget.done) < min(until, 1):
                length = (until - began) * self._iterations_a_thread()
                cooled = (done - began) / (until - began)
                heat_now = self._heat_at(cooled, heat, hot_share / (until - began), is_short=is_short)
                self._set_parameters(heat_now, cooled, length, is_short=is_short)
                now = limits(solutions[0], self.states[0].temperature, cooled) if callable(limits) else limits
                now = now._replace(most_routes=now.most_routes - sum(one.routes for one in others))
                now = now._replace(trucks=routes_a_day) if now.trucks is None else now
                slices = ANNEALING.short_run_slices if is_short else ANNEALING.slices
                outcomes = self._slice(pool, solutions, parts, now, length / slices, best)
                solutions = [outcome.current for outcome in outcomes]
                if found := [outcome.best for outcome in outcomes if outcome.best and now.strict]:
                    best = self.goal.best_of(found[0], *found, best)
                    self.best = self.goal.best_of(self.best, join([best, *others]) if others else best)
                iterations = sum(outcome.iterations for outcome in outcomes)
                self.budget.spend(iterations, self.best.cost, self.best.busiest)
                if not self.best.excess:
                    self.budget.offer(self.best.cost, self.best.busiest)
        self.current = solutions[0]
        if self.tables.fleet and not best:  # penalties that have soared would freeze the next run
            self._reset_penalties()
        if self.best.excess:
            self.best = self.goal.best_of(self.best, costed(self.tables, self.current))
        return join([best, *others]) if best and others else best

    def share_for(self, sweeps: int) -> float:
        """The share of the budget that takes the focus round all tasks so many times."""
        return sweeps * len(self.tables.service) / max(self._iterations_a_thread(), 1)

    def _reset_penalties(self) -> None:
        for state in self.states:
            state.load_penalty = ANNEALING.first_load_penalty * self.unit / max(self.tables.demand.mean(), 1)
            state.time_penalty = ANNEALING.first_time_penalty

    def _compile(self, start: Solution) -> None:
        """Run no iterations, so that compiling is over before the clock starts."""
        limits = Limits(start.routes, self.tables.shift, trucks=np.full(self.tables.days, start.busiest))
        self._work(self.states[0], *self._divide(start, 1, limits)[0], 0, np.zeros(1, np.int64), None)

    def _iterations_a_thread(self) -> float:
        if self.budget.iterations is None:
            return self.speed * (self.budget.time_limit or 0)
        return self.budget.iterations / len(self.states)

    def _heat_at(self, cooled: float, heat: float, hot_share: float, *, is_short: bool) -> float:
        """The heat at this point of a run. It falls geometrically, but is down to WARM after `hot_share` of it."""
        cold = min(ANNEALING.short_run_cold, heat / ANNEALING.short_run_cooling) if is_short else self.cold
        cold *= ANNEALING.with_windows ** (self.windowed_share * min(1, (1 - cooled) / ANNEALING.quench))
        steady = heat * (cold / heat) ** cooled
        if heat <= WARM or hot_share >= 1:
            return steady
        shares = 0, max(hot_share, ANNEALING.least_hot_share), 1
        return min(steady, float(np.exp(np.interp(cooled, shares, np.log([heat, WARM, cold])))))

    def _set_parameters(self, heat: float, cooled: float, length: float, *, is_short: bool) -> None:
        """Set each state's temperature and rewards, at the share `cooled` of a run of `length` iterations."""
        tables = self.tables
        packing = 0.0 if is_short else ANNEALING.packing * max(0, 1 - cooled / ANNEALING.packing_ends)
        if tables.fleet is None:  # a fleet's fullness is in the price of its trips already
            packing = packing * tables.unload / max(tables.capacity, 1) ** 2
        for state in self.states:
            state.temperature = self.unit * heat
            state.packing = packing
            state.steering = np.clip(ANNEALING.penalty_steps / max(length, 1), *ANNEALING.penalty_step_range)
            # A penalty that eased late in a run would let trips merge that there is no heat left to part.
            state.easing = cooled < ANNEALING.easing_ends

    def _slice(
        self,
        pool: ThreadPoolExecutor,
        solutions: list[Solution],
        parts: int,
        limits: Limits,
        length: float,
        best: Solution | None,
    ) -> list[Outcome]:
        """Anneal each solution for `length` iterations at most, divided into `parts` for the threads."""
        divided = [self._divide(solution, min(parts, solution.routes), limits) for solution in solutions]
        jobs, on_clock = [job for own in divided for job in own], self.budget.iterations is None
        longest = self.speed * ANNEALING.slice_seconds if on_clock else ANNEALING.most_a_slice
        iterations = max(ANNEALING.least_a_slice if on_clock else 1, int(min(length, longest)))
        halt = np.zeros(1, np.int64)

        def work(state: State, job: tuple[Solution, Limits]) -> Outcome:
            outcome = self._work(state, *job, iterations, halt, best if parts == 1 else None)
            halt[0] = on_clock  # then no thread waits for a slower one
            return outcome

        began = time.perf_counter()
        outcomes = list((pool.map if len(jobs) > 1 else map)(work, self.states, jobs))
        self.speed = max(outcome.iterations for outcome in outcomes) / (time.perf_counter() - began)
        in_turn = iter(outcomes)
        return [_gather(list(islice(in_turn, len(own)))) for own in divided]

    def _divide(self, solution: Solution, parts: int, limits: Limits) -> list[tuple[Solution, Limits]]:
        tables = self.tables
        limits = limits._replace(spare=spare_trucks(tables, solution, limits.counts))
        if tables.week and limits.trucks is not None:
            room = np.maximum(0, limits.trucks - np.bincount(solution.route_days, minlength=tables.days))
            limits = limits._replace(room=room, shares=self.shares, days=solution.task_days())
        if self.baseline:
            limits = limits._replace(changes=(limits.changes - self.baseline.changed(solution)) / parts)
        jobs = divide_routes(tables, solution, parts, limits, self.generator)
        if self.shares is None or len(jobs) == 1:
            return jobs
        times = self._times_by_day(solution, [part for part, _ in jobs])
        return [
            (part, own._replace(shares=shares_for(time, sum(times), self.shares)))
            for (part, own), time in zip(jobs, times, strict=True)
        ]

    def _times_by_day(self, solution: Solution, parts: list[Solution]) -> list[Ints]:
        times, owner = route_times(self.tables, solution), solution.owners()
        routes = (owner[part.tour[part.cuts == GO_HOME] // 2] for part in parts)
        return [np.bincount(solution.route_days[own], times[own], self.tables.days) for own in routes]

    def _work(
        self,
        state: State,
        solution: Solution,
        limits: Limits,
        iterations: int,
        halt: Ints,
        to_beat: Solution | None,
    ) -> Outcome:
        state.most_routes, state.shift, state.floor = limits.most_routes, limits.shift, limits.floor
        if limits.penalty_cap is not None:
            state.most_time_penalty = limits.penalty_cap
            state.most_load_penalty = limits.penalty_cap * self.service_a_load
        record = (to_beat.price, to_beat.routes) if to_beat else NO_RECORD
        state.best_price, state.best_routes = record
        current, best = empty_rows(len(solution.tour))
        if state.days:
            share_week(state, solution, limits)
        load_solution(state, solution, limits.spare)
        state.most_changed = state.changed + limits.changes
        done = anneal(state, iterations, halt, current, best)
        found = None
        if (state.best_price, state.best_routes) != record:
            found = _solution_in(best, solution, state.best_cost, state.best_price - state.best_cost)
        penalty = state.shape_penalty + state.unevenness + state.routes_penalty
        return Outcome(_solution_in(current, solution, state.totals.cost, penalty), found, done)


def empty_rows(tasks: int) -> Ints:
    """Space for `anneal` to write its current and its best solution into."""
    return np.zeros((2, 5, tasks), np.int64)


def _solution_in(rows: Ints, like: Solution, cost: int, shape_penalty: float) -> Solution:
    own = zip((like.days, like.kinds, like.rounds), rows[2:], strict=True)
    days, kinds, rounds = (None if had is None else row for had, row in own)
    return Solution(rows[0], rows[1], int(cost), int(shape_penalty), kinds, days=days, rounds=rounds)


def _gather(parts: list[Outcome]) -> Outcome:
    """Join the outcomes of a solution's parts. They share no route, so their best make a feasible whole."""
    currents, bests, iterations = zip(*parts, strict=True)
    return Outcome(join(list(currents)), join(list(bests)) if all(bests) else None, sum(iterations))
