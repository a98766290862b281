"""A week as solvers take it. Each visit is a task of its own to them, and has a choice of days."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from carptif.graph.network import Network
from carptif.graph.units import NONE
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.errors import InfeasibleError
from carptif.model.rules import sharing_days
from carptif.model.week import Days, Week, days_in_words, every_day, patterns_of
from carptif.timetable.fleet import Fleet


@dataclass(frozen=True, eq=False)
class Visits:
    """The visits of a *group* take their days from one *pattern*: those of one task, or of a link's passes.

    Attributes
    ----------
    rank
        For each visit, which of its task's it is. It falls on that day of the pattern.
    group, size
        Its group's number, and how many visits that has in the whole problem.
    cadence, patterns
        Visit v may choose among the rows of `patterns[pattern_set[v]]`.
    lengths
        How long a truck of the main kind can work on each day.
    counts
        How many trucks of each kind (column) there are for each day, where that is not the whole fleet.
    """

    rank: Ints
    group: Ints
    size: Ints
    pattern_set: Ints
    patterns: list[Ints]
    lengths: Ints
    counts: Ints | None = None

    @property
    def days(self) -> int:
        return len(self.lengths)

    @property
    def has_choice(self) -> NDArray[np.bool_]:
        """Whether each visit is its task's only one, and may take several days."""
        return np.array([len(one) > 1 == one.shape[1] for one in self.patterns], bool)[self.pattern_set]

    def part(self, visits: Ints) -> "Visits":
        own = {name: getattr(self, name)[visits] for name in ("rank", "group", "size", "pattern_set")}
        return replace(self, **own)


def visits_of(network: Network, fleet: Fleet | None, week: Week) -> Visits:
    """List each visit's patterns of days. A street's closed days leave fewer, and so does another stream's bin day."""
    numbers, days = dict[Hashable, int](), every_day(week)
    keys = (
        number if task.link is None else sharing_days(task)
        for number, task in zip(network.task_of.tolist(), network.tasks, strict=True)
    )
    group = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    open_on = np.full(len(numbers), NONE)
    if fleet:
        np.bitwise_and.at(open_on, group, in_bulk(fleet.stops)["days"])
    pattern_sets, pattern_set = dict[tuple[Days, ...], int](), []
    for task, bits in zip(network.tasks, open_on[group].tolist(), strict=True):
        even = patterns_of(week, task.frequency, task.days)
        usable = even if bits == NONE else tuple(one for one in even if all(bits >> day & 1 for day in one))
        if not usable:
            is_open = days_in_words(week, (day for day in days if bits >> day & 1)) or "no day"
            raise InfeasibleError(
                f"{network.name}: {network.problem.describe(task)} can be serviced on {is_open}, but needs "
                f"days like {days_in_words(week, even[0])}. Change its days, its frequency or its hours."
            )
        if wanted := network.problem.context.rules.bin_days.get(sharing_days(task)):
            shared = [sum(day in one for day in wanted) for one in usable]
            usable = tuple(one for one, count in zip(usable, shared, strict=True) if count == max(shared))
        pattern_set.append(pattern_sets.setdefault(usable, len(pattern_sets)))
    return Visits(
        rank=np.arange(len(group)) - np.searchsorted(network.task_of, network.task_of),
        group=group,
        size=np.bincount(group)[group],
        pattern_set=np.array(pattern_set, np.int64),
        patterns=[np.array(one, np.int64) for one in pattern_sets],
        lengths=np.array([fleet.on(day).kinds[0].day if fleet else network.shift for day in days], np.int64),
    )
