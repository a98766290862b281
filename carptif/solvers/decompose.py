"""The parts that a stage's phases run on: the whole problem, its days, districts, or groups of routes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import psutil

from carptif.graph.solution import GO_HOME, Solution, join
from carptif.graph.units import NO_LIMIT
from carptif.jit import Floats, Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.mix.share import share_trucks
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.phases import CITY
from carptif.solvers.partition import bisect, shifts_of_work
from carptif.solvers.phases.job import Job, Phase, run_by_day, run_phases
from carptif.solvers.run import Run
from carptif.solvers.search.limits import shares_for
from carptif.solvers.search.measure import costed, keeps_limits, priced
from carptif.solvers.search.state import MOST_TASKS
from carptif.solvers.stage import Rest, Stage
from carptif.solvers.subproblem import Subproblem
from carptif.splitting.procedures import no_shift_holds
from carptif.tables.tabulate import table_bytes, whole_tables
from carptif.timetable.problem_data import ProblemData

Group = tuple[Ints, list[Solution]]
"""Some tasks in rising order, and any routes over them."""


def district_size_for(data: ProblemData, wanted: int | None) -> int:
    """Choose the tasks in a district, or 0 if the problem is solved whole."""
    tasks = np.arange(len(data.service))
    if wanted is not None and len(tasks) > wanted:
        return min(wanted, MOST_TASKS // 2)
    memory = psutil.virtual_memory().total
    allowed = memory / 2 if wanted else min(CITY.most_table_bytes, memory / 8)
    return CITY.district_tasks if len(tasks) > MOST_TASKS or table_bytes(data, tasks) > allowed else 0


def whole(run: Run, stage: Stage) -> None:
    """Run a stage on one table of all tasks, with all threads."""
    job = _whole_job(run, stage)
    if run_phases(job, stage.phases) is None:
        raise no_shift_holds(run.data, run.data.handiest(np.arange(len(run.data.service))))
    run.routes, run.is_sketch = [job.start], False
    run.has_succeeded, run.is_even = job.has_succeeded, job.is_even


def days(run: Run, stage: Stage) -> None:
    """Run a stage on each day of a week by itself. The result stands only if the week as a whole is better."""
    job = _whole_job(run, stage)
    best = job.annealer.best
    run.budget.spend(0, best.cost, best.busiest)
    if job.compactness and (found := run_by_day(job, stage.phases, job.until - run.budget.done)):
        run.routes = [job.ranking.best_of(best, priced(job.tables, found, job.compactness))]


def districts(run: Run, stage: Stage) -> None:
    """Run a stage on compact districts, each within one day, that have no routes yet."""
    sizes, work, groups = np.ones(len(run.positions), np.int64), shifts_of_work(run.data), list[Group]()
    day_of = 0 * sizes if run.first_days is None else run.first_days
    for tasks in (np.flatnonzero(day_of == day) for day in np.unique(day_of)):
        cut = bisect(run.positions[tasks], sizes[tasks], run.district_size, run.generator, work[tasks])
        groups += [(np.sort(tasks[one]), []) for one in cut]
    _solve_groups(run, stage, groups, [])


@dataclass(frozen=True)
class Groups:
    """Groups of neighbouring routes, of about `size` tasks. The cuts differ each time, so no border stays in one place.

    They take in only the `shortest` share of the routes, and may leave out all but the groups that are `broken`.
    """

    size: int
    shortest: float = 1.0
    broken: bool = False

    def __call__(self, run: Run, stage: Stage) -> None:
        routes = sorted(run.routes, key=lambda route: route.length)
        sizes, count = np.array([len(route.tour) for route in routes]), len(routes)
        if self.shortest < 1:  # as many as fill whole groups
            room = self.size * max(1, int(self.shortest * sizes.sum() / self.size))
            count = max(2, int(np.searchsorted(np.cumsum(sizes), room, side="right")))
        centres = np.array([_centre_of(run, route) for route in routes[:count]])
        groups = [
            [routes[one] for one in own] for own in bisect(centres, sizes[:count], self.size, run.generator)
        ]
        others = routes[count:]
        if self.broken:
            others += [route for group in groups if run.keeps_limits(group) for route in group]
            groups = [group for group in groups if not run.keeps_limits(group)]
        _solve_groups(run, stage, [(np.sort(join(group).tour // 2), group) for group in groups], others)


def _whole_job(run: Run, stage: Stage) -> Job:
    tables = run.tables = run.tables or whole_tables(run.data, run.settings.workers)
    solution, done, share = run.solution if run.routes else run.initial, run.budget.done, stage.share
    is_drawn = bool(run.fallback)
    return Job(
        tables,
        run.goal,
        run.settings,
        run.budget,
        solution,
        heat=stage.heat or (WARM if run.initial and not run.is_sketch else HOT),
        until=1 - (1 - share.share) * (1 - done) if isinstance(share, Rest) else min(1, done + share),
        probing=stage.probing,
        compactness=run.compactness if is_drawn else run.zones and run.zones.only_zones(),
        days=None if solution else run.first_days,
        is_on_map=run.data.problem.context.geographic,
        fallback=join(run.fallback) if is_drawn else None,
        no_worse_than=None if run.settings.balance else run.initial,
    )


def _centre_of(run: Run, route: Solution) -> Floats:
    """Place a route. A territory stands where one of its trips is, since it may lie in two patches."""
    tasks = route.tour // 2
    if run.compactness is not None:
        trip = route.trip_numbers()
        tasks = tasks[trip == run.generator.choice(trip)]
    return run.positions[tasks].mean(axis=0)


@dataclass(frozen=True)
class District:
    """A group's job as it is sent to another process or machine, which builds its tables.

    Of a fleet it has these `counts`, a row for each day. If it `is_saved`, valid routes must come back no dearer.
    """

    number: int
    data: ProblemData
    tasks: Ints
    start: Solution | None
    phases: tuple[Phase, ...]
    goal: Goal
    settings: Settings
    heat: float
    counts: Ints | None
    compactness: Compactness | None
    days: Ints | None
    is_saved: bool


def solve_district(district: District) -> list[Solution] | None:
    """Run its phases, and return its routes one by one. None if some task fits no shift.

    With no compactness, a week's days stay apart. With no shift limit each trip comes back as a route, which leaves
    something to regroup.
    """
    own = (
        Subproblem.of(district.data, district.tasks).with_trucks(district.counts).with_a_truck_for_each_task()
    )
    tables, settings = own.tables, district.settings
    start = own.inward(district.start) if district.start else None
    job = Job(
        tables,
        district.goal,
        settings,
        Budget(settings.time_limit, settings.iterations),
        start,
        district.heat,
    )
    job.compactness, job.days = district.compactness, district.days
    if district.is_saved and start and keeps_limits(tables, start):
        job.no_worse_than = costed(tables, start)
    best = (run_by_day if tables.week and job.compactness is None else run_phases)(job, district.phases)
    if best and tables.shift == NO_LIMIT and tables.fleet is None:
        best = best._replace(cuts=np.where(best.cuts, GO_HOME, 0))
    return own.routes_outward(best) if best else None


def _solve_groups(run: Run, stage: Stage, groups: list[Group], others: list[Solution]) -> None:
    """Solve each group anew, unless the run is stopped first. The city's routes are those and the `others`."""
    assert run.executor is not None
    assert not isinstance(stage.share, Rest)
    found = [routes for _, routes in groups]
    for district, result in run.executor.run(solve_district, _districts(run, stage, groups, others)):
        if isinstance(result, BaseException):
            raise result
        if result is None:
            raise no_shift_holds(run.data, run.data.handiest(district.tasks))
        found[district.number] = result
        run.routes = [*others, *(route for routes in found for route in routes)]
        run.done += stage.share / len(groups)
        run.budget.report(run.solution.cost, run.solution.busiest, min(run.done, 1))
    run.routes = [*others, *(route for routes in found for route in routes)]
    run.is_sketch = run.is_sketch and run.budget.stopped


def _districts(run: Run, stage: Stage, groups: list[Group], others: list[Solution]) -> Iterator[District]:
    """Make each group's job as a slot comes free, the largest first."""
    assert run.executor is not None
    assert not isinstance(stage.share, Rest)
    settings, cap, total = run.settings, run.goal.cap, sum(len(tasks) for tasks, _ in groups)
    everything = [*others, *(route for _, routes in groups for route in routes)]
    is_short = cap is not None and (not everything or join(everything).busiest > cap)
    first_days = None if everything else run.first_days
    seeds = run.generator.integers(2**31, size=len(groups)).tolist()
    counts = share_trucks(run.data, groups, first_days, others, run.generator)
    for number in sorted(range(len(groups)), key=lambda number: -len(groups[number][0])):
        tasks, routes = groups[number]
        if run.budget.stopped and routes:
            return
        part = 0 if run.budget.stopped else len(tasks) / total
        own = replace(
            settings,  # time runs in every slot at once
            time_limit=settings.time_limit
            and settings.time_limit * stage.share * min(1, part * run.executor.slots),
            iterations=settings.iterations and round(settings.iterations * stage.share * part),
            seed=seeds[number],
            workers=1,
        )
        objective = "fleet" if is_short and run.compactness is None else settings.objective
        yield District(
            number=number,
            data=run.data,
            tasks=tasks,
            start=join(routes) if routes else None,
            phases=tuple(stage.phases),
            goal=Goal(objective, len(routes) if cap and routes else None),
            settings=own,
            heat=stage.heat or HOT,
            counts=counts[number] if counts else None,
            compactness=_compactness_for(run, tasks, routes, everything),
            days=None if first_days is None else first_days[tasks],
            is_saved=run.initial is not None and not settings.balance,
        )


def _compactness_for(
    run: Run, tasks: Ints, own: list[Solution], everything: list[Solution]
) -> Compactness | None:
    """Cut out a group's. In a week, the group does its part of evening out the whole city's days."""
    if run.compactness is None:
        return None
    if (part := run.compactness.part(tasks)).shares is None:
        return part
    ours = np.bincount(join(own).route_days, run.times(own), len(part.shares))
    city = np.bincount(join(everything).route_days, run.times(everything), len(part.shares))
    part = part._replace(shares=shares_for(ours, city, part.shares))
    return part if run.settings.territories else part.only_zones()
