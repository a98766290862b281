"""Leaving out the work that no truck can do even with nothing else to do, so that the rest can be planned."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from itertools import compress, count, groupby

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from carptif.model.errors import InfeasibleError, InputError
from carptif.model.problem import Problem, Task
from carptif.model.rules import extra_rules, facilities_of, sharing_days
from carptif.model.turns import Turns, drivable_arcs
from carptif.model.week import Days, every_day, patterns_of
from carptif.streets.cadences import kept_to
from carptif.streets.clock import NO_TIME
from carptif.streets.passes import Passes
from carptif.streets.pieces import Judge, Piece, Pieces
from carptif.streets.strands import Strand

DETOUR, SPARE = 3, 3600  # what turns are taken to make of a drive at worst: a factor, and seconds on top


def without_clashes(problem: Problem, passes: Passes, strands: list[Strand]) -> Problem:
    """Leave out the work for which the hours to avoid leave no time, however near it is."""

    def judge(tasks: list[Task]) -> list[Days]:
        return [() if task.windows == NO_TIME else task.days or every_day(problem.week) for task in tasks]

    if all(task.windows != NO_TIME for task in problem.tasks):
        return problem
    return _sorted_out(problem, Pieces(passes, strands), judge, judge([*problem.tasks]))


def only_servable(problem: Problem, passes: Passes, strands: list[Strand]) -> Problem:
    """Leave out the work that fits in no truck's day, and keep the rest to days on which it does."""
    if not problem.tasks or _has_ample_time(problem):
        return problem
    from carptif.timetable.alone import fits_alone
    from carptif.timetable.problem_data import ProblemData

    def judge(tasks: list[Task]) -> list[Days]:
        once = tuple(task if task.frequency == 1 else replace(task, frequency=1) for task in tasks)
        fits = np.asarray(fits_alone(ProblemData(replace(problem, tasks=once))).any(axis=0))
        return [tuple(compress(count(), own)) for own in (fits[:, ::2] | fits[:, 1::2]).T.tolist()]

    try:
        verdicts = judge([*problem.tasks])
    except (InputError, InfeasibleError):  # a fault of the whole problem, which solving reports
        return problem
    return _sorted_out(problem, Pieces(passes, strands), judge, verdicts)


def _has_ample_time(problem: Problem) -> bool:
    """Whether only the shift binds, and by so wide a margin that turns need not be looked at, which is slow."""
    if set(extra_rules(problem)) - {"costs in money"}:
        return False
    vertex = {node: number for number, node in enumerate(problem.nodes())}
    banned, costs = (problem.turns or Turns()).banned, dict[tuple[int, int], float]()
    for arc, start, end in drivable_arcs(problem.links):
        if (arc,) not in banned:
            costs[vertex[start], vertex[end]] = problem.links[arc // 2].cost
    graph = csr_array(([*costs.values()], np.array([*costs], np.int32).T), shape=(len(vertex),) * 2)
    sites = [vertex[problem.depot], *(vertex[one.node] for one in facilities_of(problem))]
    outward, inward = dijkstra(graph, indices=sites[0]), dijkstra(graph.T, indices=sites)
    drive = outward + (inward[1:] + inward[0, sites[1:], None]).min(axis=0)
    links = (problem.links[task.link or 0] for task in problem.tasks)
    drives = drive[[(vertex[link.tail], vertex[link.head]) for link in links]].max(axis=1)
    longest = (DETOUR * drives + [task.service for task in problem.tasks]).max()
    return bool(longest + SPARE + problem.unload <= (problem.shift or np.inf))


def _sorted_out(problem: Problem, pieces: Pieces, judge: Judge, verdicts: list[Days]) -> Problem:
    """Part the passes that cannot have all their visits, and list what cannot be serviced even then.

    If that is everything, a setting is at fault. One that is not `avoid` is left for solving to name.
    """
    kept: dict[int, list[tuple[Task, Days]]] = defaultdict(list)  # by the task that they come from
    failing = []
    for number, (task, days) in enumerate(zip(problem.tasks, verdicts, strict=True)):
        if len(days) >= task.frequency:
            kept[number].append((task, days))
        else:
            failing.append(pieces.whole(number, task))
    lost = _part(failing, pieces, judge, kept) if failing else []
    closures = pieces.reasons(lost, judge) if lost else []
    if not kept:
        if any(task.windows == NO_TIME for task in problem.tasks) or closures[0].cause == "avoid":
            raise pieces.nothing_left(lost[0], closures[0])
        return problem
    origins = [number for number in sorted(kept) for _ in kept[number]]
    tasks = _on_days_that_fit(problem, [one for number in sorted(kept) for one in kept[number]])
    if not failing and tasks == [*problem.tasks]:
        return problem
    pieces.passes.lessened += [
        problem.links[task.link or 0].street
        for task, origin in zip(tasks, origins, strict=True)
        if task.frequency < problem.tasks[origin].frequency
    ]
    rules = problem.context.rules
    first = len(problem.tasks) - len(rules.part_time)
    part_time = tuple(
        replace(rules.part_time[origin - first], demand=task.demand, customers=task.customers)
        for task, origin in zip(tasks, origins, strict=True)
        if origin >= first
    )
    return replace(
        problem,
        tasks=tuple(tasks),
        unserved=(*problem.unserved, *map(pieces.unserved, lost, closures)),
        context=replace(problem.context, rules=replace(rules, part_time=part_time)),
    )


def _part(
    failing: list[Piece], pieces: Pieces, judge: Judge, kept: dict[int, list[tuple[Task, Days]]]
) -> list[Piece]:
    """Add to `kept` what can be serviced, in few passes. Returns the customers and streets that cannot."""
    singles = [single for piece in failing for single in pieces.each_customer(piece)]
    verdicts = judge([pieces.task(pieces.lightest(single)) for single in singles])
    servable = (single for single, days in zip(singles, verdicts, strict=True) if days)
    waiting = [pieces.joined([*own]) for _, own in groupby(servable, lambda single: single.origin)]
    lost = [single for single, days in zip(singles, verdicts, strict=True) if not days]
    while waiting:
        trying, waiting, tasks = waiting, [], [pieces.task(piece) for piece in waiting]
        for piece, task, days in zip(trying, tasks, judge(tasks), strict=True):
            if len(days) < piece.source.frequency and (smaller := pieces.smaller(piece)):
                waiting += smaller
            elif days:
                kept[piece.origin].append((task, days))
            else:
                lost.append(piece)
    return lost


def _on_days_that_fit(problem: Problem, judged: list[tuple[Task, Days]]) -> list[Task]:
    """Where the passes that share their days have no even pattern that fits them all, each keeps its own days."""
    if problem.week is None:
        return [task for task, _ in judged]
    week, common = problem.week, dict[Hashable, set[int]]()
    for task, days in judged:
        common.setdefault(sharing_days(task), set(days)).intersection_update(days)
    stuck = {
        task.link
        for task, _ in judged
        if not any(map(common[sharing_days(task)].issuperset, patterns_of(week, task.frequency, task.days)))
    }
    return [
        (kept_to(task, days) or task) if task.link in stuck and days != every_day(week) else task
        for task, days in judged
    ]
