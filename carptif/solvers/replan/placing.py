"""Giving every visit a round, on a day that it may have, and no day more rounds than there are trucks."""

import numpy as np
from scipy.spatial import KDTree

from carptif.graph.units import NONE
from carptif.jit import Ints
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.week import day_name
from carptif.solvers.replan.assignment import Assignment


def place_all(assignment: Assignment, locked: set[int], *, within_fleet: bool = True) -> set[int]:
    """Give every visit a round that has a truck. Returns the rounds that changed, which may break limits."""
    days, owner = _days_wanted(assignment, locked), assignment.owners()
    misplaced = np.flatnonzero((owner != NONE) & (np.array(assignment.days)[owner] != days))
    if stuck := locked & set(owner[misplaced].tolist()):
        raise InfeasibleError(
            f"Round {assignment.names[min(stuck)]} is locked, but has a street that must change its day. Unlock it."
        )
    changed = assignment.take(misplaced)
    kinds = {number: route.trucks[0] for number, route in assignment.routes.items()}
    while within_fleet and (number := _one_too_many(assignment, locked)) is not None:
        changed |= assignment.take(assignment.routes[number].tour // 2)
    changed |= {number for number, route in assignment.routes.items() if route.trucks[0] != kinds[number]}
    return changed | _give_to_nearest(assignment, np.flatnonzero(assignment.owners() == NONE), days, locked)


def dissolve(assignment: Assignment, number: int, locked: set[int]) -> set[int]:
    """Give a round's tasks to its neighbours on its day."""
    visits = assignment.routes[number].tour // 2
    assignment.take(visits)
    return _give_to_nearest(
        assignment, visits, np.full(len(assignment.places), assignment.days[number]), locked
    )


def visits_to_move(assignment: Assignment, tasks: list[int], number: int) -> Ints:
    """Find the visits that must move for those tasks to be that round's, within the rules of a week."""
    data, day = assignment.data, assignment.days[number]
    problem, week = data.problem, data.week
    visits = np.flatnonzero(np.isin(data.task_of, tasks))
    if week is None or problem.week is None:
        return visits
    today = np.append(assignment.days, NONE)[assignment.owners()]
    is_once = np.bincount(data.task_of)[data.task_of] == 1
    visits = visits[is_once[visits] | (today[visits] == day)]
    movable = {data.task_of[one] for one in visits if day in week.patterns[week.pattern_set[one]]}
    for task in set(tasks) - movable:
        raise InputError(
            f"{problem.describe(problem.tasks[task])} has no visit that may fall on {day_name(problem.week, day)}. "
            "Give it to a round of another day."
        )
    return np.union1d(
        visits, np.flatnonzero(np.isin(week.group, week.group[visits]) & is_once & (today != day))
    )


def _days_wanted(assignment: Assignment, locked: set[int]) -> Ints:
    """Give each visit its day in the pattern that most of its group has; for a new group, the nearest round's."""
    data, owner = assignment.data, assignment.owners()
    if (week := data.week) is None:
        return np.zeros(len(owner), np.int64)
    known, today = np.flatnonzero(owner != NONE), np.array(assignment.days)[owner]
    liking = np.zeros((week.group.max() + 1, week.days))
    weight = (1 + data.demand[known]) * np.where(np.isin(owner[known], list(locked)), 1e6, 1)
    np.add.at(liking, (week.group[known], today[known]), weight)
    for day in np.unique(today[known]):
        away = KDTree(assignment.places[known[today[known] == day]]).query(assignment.places)[0]
        np.add.at(liking, (week.group, day), 1e-3 / (1 + away))
    days = np.zeros(len(owner), np.int64)
    for pattern_set, patterns in enumerate(week.patterns):
        own = np.flatnonzero(week.pattern_set == pattern_set)
        days[own] = patterns[liking[week.group[own]][:, patterns].sum(axis=2).argmax(axis=1), week.rank[own]]
    return days


def _one_too_many(assignment: Assignment, locked: set[int]) -> int | None:
    """Find the shortest round that has no truck. One whose kind is short first takes any kind that is spare."""
    data, fleet = assignment.data, assignment.data.fleet
    for day in sorted(set(assignment.days)):
        own = sorted(
            (number for number in assignment.routes if assignment.days[number] == day),
            key=lambda one: assignment.routes[one].length,
        )
        over = own if len(own) > (data.problem.vehicles or len(own)) else []
        while fleet and not over:
            spare = assignment.spare_kinds(day)
            short = [one for one in own if spare[assignment.routes[one].trucks[0]] < 0]
            if not (set(short) - locked and spare.max() > 0):
                over = short
                break
            number = next(one for one in short if one not in locked)
            kind = assignment.kind_for(assignment.routes[number].tour // 2, day)
            assignment.routes[number] = assignment.routes[number].driven_by([kind])._replace(excess=1)
            assignment.keeps.discard(number)
        if over and locked >= set(over):
            raise InfeasibleError(f"{data.name}: more rounds are locked than there are trucks. Unlock some.")
        if over:
            return next(number for number in over if number not in locked)
    return None


def _give_to_nearest(assignment: Assignment, visits: Ints, days: Ints, locked: set[int]) -> set[int]:
    changed = set[int]()
    for day in np.unique(days[visits]).tolist():
        own, owner = visits[days[visits] == day], assignment.owners()
        hosts = [
            number for number in assignment.routes if assignment.days[number] == day and number not in locked
        ]
        if not hosts:
            changed |= assignment.give(own, assignment.add_round(day))
            continue
        known = np.flatnonzero(np.isin(owner, hosts))
        nearest = owner[known[KDTree(assignment.places[known]).query(assignment.places[own])[1]]]
        for number in np.unique(nearest).tolist():
            changed |= assignment.give(own[nearest == number], number)
    return changed
