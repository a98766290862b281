"""The state of one solve, which its stages hand on from one to the next."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from carptif.executor import Executor
from carptif.graph.solution import Solution, join
from carptif.graph.units import worked
from carptif.jit import Floats, Ints
from carptif.model.plan import Plan
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.partition import task_positions
from carptif.solvers.week.compactness import first_days, week_compactness
from carptif.tables.tables import Tables
from carptif.timetable.problem_data import ProblemData


@dataclass
class Run:
    """A problem with its settings, and all that has been found so far.

    Attributes
    ----------
    tables, district_size
        One table of the whole, once it is built; or for a city, which has none, the tasks in a district.
    initial, routes
        The solution that the caller gave, and the one in hand. A city's is in parts, a route each.
    compactness, fallback
        What prices the territories in hand, and the valid routes that stand until those are accepted.
    is_sketch, has_succeeded, is_even
        Whether the routes in hand have only estimated costs; and how their last refining ended, as in a `Job`.
    satellites
        How many territories were given a second patch.
    done
        The share of a city's stages that is over. Its districts have budgets of their own.
    plan
        The answer of a method that makes its plan itself.
    """

    data: ProblemData
    settings: Settings
    budget: Budget
    tables: Tables | None = None
    district_size: int = 0
    executor: Executor | None = None
    initial: Solution | None = None
    routes: list[Solution] = field(default_factory=list)
    compactness: Compactness | None = None
    fallback: list[Solution] = field(default_factory=list)
    is_sketch: bool = False
    has_succeeded: bool = True
    is_even: bool = False
    satellites: int = 0
    done: float = 0.0
    plan: Plan | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def solution(self) -> Solution:
        return join(self.routes)

    @property
    def goal(self) -> Goal:
        return Goal(self.settings.objective, self.data.problem.vehicles)

    @property
    def is_over(self) -> bool:
        """Whether the budget is used up, or the caller has stopped the run."""
        return self.budget.done >= 1

    @cached_property
    def generator(self) -> np.random.Generator:
        """The source of a city's cuts and of its districts' seeds."""
        return np.random.default_rng(self.settings.seed)

    @cached_property
    def positions(self) -> Floats:
        return task_positions(self.data)

    @cached_property
    def zones(self) -> Compactness | None:
        """What prices a week's zones and territories; None with no week."""
        return week_compactness(self.data, self.settings) if self.data.week else None

    @cached_property
    def first_days(self) -> Ints | None:
        return first_days(self.data, self.zones, self.settings.seed) if self.zones else None

    def times(self, routes: list[Solution]) -> Ints:
        """Tell what each of a city's routes uses of its shift."""
        lengths = np.array([route.length for route in routes])
        return lengths if self.data.fleet else worked(lengths, self.data.time.penalty)

    def keeps_limits(self, routes: list[Solution]) -> bool:
        """Tell that of a city's routes, by the figures that their last tables gave them."""
        if self.data.fleet:
            return not join(routes).excess
        loads = join(routes).trip_loads(self.data.demand)
        return loads.max() <= self.data.capacity and self.times(routes).max() <= self.data.shift
