"""Willemse and Joubert's two experiments: the same tours through every split, and multi-start against the clock."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args

import numpy as np

from carptif.formats.csv_out import csv_text
from carptif.formats.files import PathLike
from carptif.graph.solution import Solution
from carptif.inputs import read, short_names
from carptif.model import arguments as args
from carptif.model.errors import InputError
from carptif.model.problem import Objective, Problem
from carptif.model.settings import Settings, SplitName
from carptif.solvers.budget import Budget
from carptif.solvers.giant_tour import random_tour
from carptif.solvers.goal import Goal
from carptif.solvers.rng import new_rng
from carptif.solvers.route_first import first_solution, split_a_tour, split_tour
from carptif.splitting.procedures import check_loads_fit, no_shift_holds, trips_as_routes
from carptif.storage.output_folder import outputs_in
from carptif.studies.compare.findings import Comparison, comparison_page
from carptif.tables.task_graph import TaskGraph, parts_of

METHODS: tuple[SplitName, ...] = get_args(SplitName)
SPLITS_COLUMNS = ("instance", "tour", "method", "cost", "routes", "seconds")
MULTISTART_COLUMNS = ("instance", "method", "starts", "cost", "routes")


def compare(
    inputs: Iterable[PathLike],
    out: PathLike,
    *,
    tours: int = 20,
    time_limit: float = 2,
    objective: Objective | None = None,
    seed: int = 1,
    callback: Callable[[str, float], None] | None = None,
) -> Comparison:
    """Compare the splits on instances or scenarios, writing ``splits.csv``, ``multistart.csv`` and ``report.html``.

    Each split gets the same `tours` giant tours, and then `time_limit` seconds of multi-start on one
    core. `callback` is told what is running and the share done.

    Returns
    -------
    An object whose `splits` and `multistart` hold the rows of the two tables, as dictionaries.
    """
    paths = args.each(args.file_path)("inputs", inputs)
    out, tours = args.file_path("out", out), args.positive("tours", tours)
    time_limit = args.number("time_limit", time_limit)
    seed = Settings(
        time_limit=time_limit, seed=seed, objective="cost" if objective is None else objective
    ).seed
    args.check_callback(callback)
    problems = {name: read(path) for path, name in short_names(paths).items()}
    if not problems:
        raise InputError("Give at least one instance to compare on.")
    comparison = Comparison(time_limit)
    with outputs_in(out, replacing=False) as folder:
        for number, (name, problem) in enumerate(problems.items()):
            if callback:
                callback(f"Comparing on {name}", number / len(problems))
            bench = _Bench(name, problem, objective or problem.default_objective, seed)
            comparison.splits += bench.same_tours(tours)
            comparison.multistart += [bench.multi_start(method, time_limit) for method in METHODS]
        folder.write("splits.csv", csv_text(SPLITS_COLUMNS, comparison.splits))
        folder.write("multistart.csv", csv_text(MULTISTART_COLUMNS, comparison.multistart))
        comparison.report = folder.path / folder.write("report.html", comparison_page(comparison))
    return comparison


class _Bench:
    """One problem, with every split compiled before anything is timed."""

    def __init__(self, name: str, problem: Problem, objective: Objective, seed: int) -> None:
        if not problem.tasks:
            raise InputError(f"{problem.name}: it has no tasks to split. Leave it out.")
        self.name, self.seed, self.goal = name, seed, Goal(objective, problem.vehicles)
        self.network, self.tables = parts_of(TaskGraph(problem))
        check_loads_fit(self.network)
        if not any([first_solution(self.tables, self.goal, method, seed) for method in METHODS]):  # noqa: C419 (warms all)
            raise no_shift_holds(self.network, self.network.handiest(np.arange(len(self.tables.service))))

    def same_tours(self, count: int) -> Iterator[dict[str, Any]]:
        rng = new_rng(np.random.default_rng(self.seed))
        for number in range(1, count + 1):
            tour = random_tour(self.tables, rng)
            split_tour(self.tables, self.goal, "next-fit", tour)  # warms the cache for the first method
            for method in METHODS:
                began = time.perf_counter()
                solution = split_tour(self.tables, self.goal, method, tour)
                seconds = time.perf_counter() - began
                yield self._row(method, solution) | {"tour": number, "seconds": round(seconds, 7)}

    def multi_start(self, method: SplitName, time_limit: float) -> dict[str, Any]:
        """Every method meets the same tours in the same order, as far as it gets."""
        rng, budget = new_rng(np.random.default_rng(self.seed)), Budget(time_limit, None)
        best, starts, history = None, 0, []
        budget.start_clock()
        while starts == 0 or budget.done < 1:
            found, starts = split_a_tour(self.tables, self.goal, method, rng), starts + 1
            if found and (best is None or self.goal.best_of(best, found) is found):
                best = found
                history.append((budget.seconds, self._row(method, best)["cost"]))
        return self._row(method, best) | {"starts": starts, "history": history}

    def _row(self, method: SplitName, solution: Solution | None) -> dict[str, Any]:
        """A split that finds nothing feasible has an empty cost."""
        row = {
            "instance": self.name,
            "tasks": len(self.tables.service),
            "objective": self.goal.objective,
            "method": method,
        }
        if solution is None or self.goal.exceeded_by(solution.routes):
            return row | {"cost": None, "routes": None}
        cost = round(solution.cost / self.network.time.factor, 6)
        routes = trips_as_routes(self.network.problem, solution, self.goal.objective).routes
        return row | {"cost": int(cost) if cost.is_integer() else cost, "routes": routes}
