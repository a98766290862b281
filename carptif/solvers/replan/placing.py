"""Giving every visit a round, on a day that it may have, and no day more rounds than there are trucks."""

import numpy as np
from scipy.spatial import KDTree

from carptif.graph.units import NONE
from carptif.jit import Ints
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.week import day_name
from carptif.solvers.replan.assignment import Rota


def place_all(rota: Rota, locked: set[int], *, within_fleet: bool = True) -> set[int]:
    """Returns the rounds that have changed. They may break limits."""
    days, owner = _days_wanted(rota, locked), rota.owners()
    misplaced = np.flatnonzero((owner != NONE) & (np.array(rota.days)[owner] != days))
    if stuck := locked & set(owner[misplaced].tolist()):
        raise InfeasibleError(
            f"Round {rota.names[min(stuck)]} is locked, but has a street that must change its day. Unlock it."
        )
    changed = rota.take(misplaced)
    while within_fleet and (number := _one_too_many(rota, locked)) is not None:
        changed |= rota.take(rota.routes[number].tour // 2)
    return changed | _give_to_nearest(rota, np.flatnonzero(rota.owners() == NONE), days, locked)


def dissolve(rota: Rota, number: int, locked: set[int]) -> set[int]:
    """Give a round's tasks to its neighbours on its day."""
    visits = rota.routes[number].tour // 2
    rota.take(visits)
    return _give_to_nearest(rota, visits, np.full(len(rota.places), rota.days[number]), locked)


def visits_to_move(rota: Rota, tasks: list[int], number: int) -> Ints:
    """For those tasks to be that round's, within the rules of a week."""
    network, problem, week, day = rota.network, rota.network.problem, rota.network.week, rota.days[number]
    visits = np.flatnonzero(np.isin(network.task_of, tasks))
    if week is None or problem.week is None:
        return visits
    today = np.append(rota.days, NONE)[rota.owners()]
    is_once = np.bincount(network.task_of)[network.task_of] == 1
    visits = visits[is_once[visits] | (today[visits] == day)]
    movable = {network.task_of[one] for one in visits if day in week.patterns[week.cadence[one]]}
    for task in set(tasks) - movable:
        raise InputError(
            f"{problem.describe(problem.tasks[task])} has no visit that may fall on {day_name(problem.week, day)}. "
            "Give it to a round of another day."
        )
    return np.union1d(
        visits, np.flatnonzero(np.isin(week.group, week.group[visits]) & is_once & (today != day))
    )


def _days_wanted(rota: Rota, locked: set[int]) -> Ints:
    """By the pattern that most of a group's visits have; for a new group, that of the nearest round."""
    network, owner = rota.network, rota.owners()
    if (week := network.week) is None:
        return np.zeros(len(owner), np.int64)
    known, today = np.flatnonzero(owner != NONE), np.array(rota.days)[owner]
    liking = np.zeros((week.group.max() + 1, week.days))
    weight = (1 + network.demand[known]) * np.where(np.isin(owner[known], list(locked)), 1e6, 1)
    np.add.at(liking, (week.group[known], today[known]), weight)
    for day in np.unique(today[known]):
        away = KDTree(rota.places[known[today[known] == day]]).query(rota.places)[0]
        np.add.at(liking, (week.group, day), 1e-3 / (1 + away))
    days = np.zeros(len(owner), np.int64)
    for cadence, patterns in enumerate(week.patterns):
        own = np.flatnonzero(week.cadence == cadence)
        days[own] = patterns[liking[week.group[own]][:, patterns].sum(axis=2).argmax(axis=1), week.rank[own]]
    return days


def _one_too_many(rota: Rota, locked: set[int]) -> int | None:
    """The shortest round that has no truck. One whose kind is short takes another kind, if there is any to spare."""
    network, fleet = rota.network, rota.network.fleet
    for day in sorted(set(rota.days)):
        own = sorted(
            (number for number in rota.routes if rota.days[number] == day),
            key=lambda one: rota.routes[one].length,
        )
        over = own if len(own) > (network.problem.vehicles or len(own)) else []
        while fleet and not over:
            spare = rota.spare_kinds(day)
            short = [one for one in own if spare[rota.routes[one].trucks[0]] < 0]
            if not (set(short) - locked and spare.max() > 0):
                over = short
                break
            number = next(one for one in short if one not in locked)
            kind = rota.kind_for(rota.routes[number].tour // 2, day)
            rota.routes[number] = rota.routes[number].driven_by([kind])._replace(excess=1)
            rota.keeps.discard(number)
        if over and locked >= set(over):
            raise InfeasibleError(
                f"{network.name}: more rounds are locked than there are trucks. Unlock some."
            )
        if over:
            return next(number for number in over if number not in locked)
    return None


def _give_to_nearest(rota: Rota, visits: Ints, days: Ints, locked: set[int]) -> set[int]:
    changed = set[int]()
    for day in np.unique(days[visits]).tolist():
        own, owner = visits[days[visits] == day], rota.owners()
        hosts = [number for number in rota.routes if rota.days[number] == day and number not in locked]
        if not hosts:
            changed |= rota.give(own, rota.add_round(day))
            continue
        known = np.flatnonzero(np.isin(owner, hosts))
        nearest = owner[known[KDTree(rota.places[known]).query(rota.places[own])[1]]]
        for number in np.unique(nearest).tolist():
            changed |= rota.give(own[nearest == number], number)
    return changed
