"""The day on which each current round is driven, and its name there."""

from collections import defaultdict
from itertools import count

import numpy as np

from carptif.formats.collection_days import day_in, with_day
from carptif.model.current import Current, CurrentRound
from carptif.model.geometry import middles
from carptif.model.problem import Problem
from carptif.model.week import WEEKDAYS, Week, day_name, days_in_words, every_day
from carptif.solvers.partition import slices


def days_for(problem: Problem, current: Current, seed: int) -> list[int]:
    """Give each round a day: its own if the week has it.

    The rounds of a day that is gone move together to a day that has none. Any others are shared among the days
    with fewest rounds, with neighbours together.
    """
    days = np.array([one.day or 0 for one in current.rounds])
    if problem.week is None:
        return days.tolist()
    waiting = defaultdict[str, list[int]](list)
    for number, one in enumerate(current.rounds):
        if one.day is None and one.calls:
            waiting[one.day_name].append(number)
    taken = [one.day for one in current.rounds if one.day is not None and one.calls]
    rounds_on = np.bincount(taken, minlength=len(problem.week.days))
    for name, day in zip(list(filter(None, waiting)), np.flatnonzero(rounds_on == 0), strict=False):
        rounds_on[day] = len(waiting[name])
        days[waiting.pop(name)] = day
    if others := sorted(number for own in waiting.values() for number in own):
        centres = np.array([_centre_of(problem, current.rounds[number]) for number in others])
        parts = min(len(others), len(rounds_on))
        part = slices(centres, np.ones(len(others)) + 1e-9, parts, np.random.default_rng(seed))
        largest_first = np.argsort(-np.bincount(part), kind="stable")
        days[others] = np.argsort(rounds_on, kind="stable")[np.argsort(largest_first)[part]]
    return days.tolist()


def names_on(week: Week | None, current: Current, days: list[int]) -> list[str]:
    """Name each round as it was, unless that names a day which it no longer has. Then it names its new one."""
    names = [one.name for one in current.rounds]
    taken = set(names)
    for number, (one, day) in enumerate(zip(current.rounds, days, strict=True)):
        if week and one.calls and one.day_name != day_name(week, day) and _names_another_day(one, week, day):
            alike = with_day(one.name, day_name(week, day))
            names[number] = free_name(week, day, taken) if alike in taken else alike
            taken.add(names[number])
    return names


def free_name(week: Week | None, day: int, taken: set[str]) -> str:
    """Name a new round by the lowest number that is not `taken`."""
    names = (f"{day_name(week, day)}-{number}" if week else f"{number}" for number in count(1))
    return next(name for name in names if name not in taken)


def about_empty_days(week: Week | None, days: set[int]) -> str:
    """Say which of a week's days are not among those that have rounds."""
    empty = [day for day in every_day(week) if day not in days]
    return f"No round goes out on {days_in_words(week, empty)}." if week and empty else ""


def _names_another_day(one: CurrentRound, week: Week, day: int) -> bool:
    """Whether its name has a day that it is not on. Friday Street is a place, unless the round was on Friday."""
    named, (number, weekday) = day_in(one.name), divmod(week.days[day], 7)
    if (among := day_in(one.name, among_words=True)) and one.day_name.startswith(WEEKDAYS[among.weekday][:3]):
        named = among
    return named is not None and (named.weekday != weekday or named.week not in (None, number))


def _centre_of(problem: Problem, one: CurrentRound) -> np.ndarray:
    return middles([problem.links[problem.tasks[call.task].link or 0].points for call in one.calls]).mean(
        axis=0
    )
