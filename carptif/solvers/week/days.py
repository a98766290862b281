"""A day for every visit, chosen from estimates of their work.

On a map, visits that are made once and have a choice are *flexible*, and form the zones. The rest are preassigned.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from carptif.graph.units import NONE
from carptif.jit import Floats, Ints
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import ZONES
from carptif.solvers.partition import slices, task_positions
from carptif.solvers.week.zones import ZonePartitioner
from carptif.timetable.problem_data import ProblemData


class DayPlanner:
    """Chooses the `days` of a problem's visits, each of which takes about its `work`."""

    def __init__(
        self, data: ProblemData, compactness: Compactness, work: Floats, generator: np.random.Generator
    ) -> None:
        assert data.week is not None
        self.week, self.compactness, self.work, self.generator = data.week, compactness, work, generator
        self.shares = self.week.lengths / self.week.lengths.sum()
        self.trucks = work.sum() / data.truck_time
        on_map = compactness.adjacency.nnz > 0
        self.places = compactness.places if on_map else task_positions(data)
        self.is_flexible: NDArray[np.bool_] = self.week.has_choice & on_map
        self.days = np.full(len(work), NONE)

    def afresh(self) -> Ints:
        """Choose all days. Preassigned visits follow the zones where they can, and so get their days twice."""
        self._preassign()
        self._zone(afresh=True)
        if self.is_flexible.any() and not self.is_flexible.all():
            self._preassign()
            self._zone(afresh=False)
        return self.days

    def evened(self, days: Ints) -> Ints:
        """Even out the `days` by moving only the zones' borders."""
        self.days = days.copy()
        self._zone(afresh=False)
        return self.days

    def _preassign(self) -> None:
        """Give the visits that are not flexible their days. If the mean is out of reach, a second pass aims higher."""
        patches, level = list(self._patches()), self.work.sum()
        for _ in range(2):
            self.days[~self.is_flexible] = NONE
            loads, chosen = np.zeros(self.week.days), np.zeros(0, np.int64)
            for visits in patches:
                chosen = self._best_pattern(visits, level * self.shares - loads, chosen)
                self.days[visits] = chosen[self.week.rank[visits]]
                loads[chosen] += self.work[visits].sum() / len(chosen)
            level = max(level, (loads / self.shares).max())

    def _best_pattern(self, visits: Ints, room: Floats, last: Ints) -> Ints:
        """A pattern that fits each day's `room`; then the most like its neighbours' days, or the `last` patch's."""
        patterns = self.week.patterns[self.week.pattern_set[visits[0]]]
        over = np.maximum(0, self.work[visits].sum() / patterns.shape[1] - room[patterns]).round(6)
        affinity = self._affinity(visits).sum(axis=0)[patterns].sum(axis=1)
        shared = np.isin(patterns, last).sum(axis=1)
        order = np.lexsort((-room[patterns].sum(axis=1), -shared, -affinity, (over**2).sum(axis=1)))
        return patterns[order[0]]

    def _patches(self) -> Iterator[Ints]:
        """Whole groups that lie together and have the same choices; those with the fewest choices first."""
        week, most = self.week, self.work.sum() / self.week.days / ZONES.patches_a_day
        members = np.split(np.argsort(week.group, kind="stable"), np.cumsum(np.bincount(week.group))[:-1])
        leaders = np.array([one[0] for one in members])
        work = np.bincount(week.group, self.work).astype(float)
        pattern_sets = np.unique(week.pattern_set[~self.is_flexible]).tolist()
        for pattern_set in sorted(
            pattern_sets, key=lambda one: (week.patterns[one].shape[1] == 1, len(week.patterns[one]))
        ):
            groups = np.flatnonzero(week.pattern_set[leaders] == pattern_set)
            frequency = week.patterns[pattern_set].shape[1]
            for piece in self._pieces(groups, leaders[groups]):
                count = min(len(piece), math.ceil(work[piece].sum() / frequency / most))
                patch = slices(self.places[leaders[piece]], work[piece], count, self.generator)
                for at in range(count):
                    yield np.concatenate([members[one] for one in piece[patch == at]])

    def _pieces(self, groups: Ints, leaders: Ints) -> list[Ints]:
        if self.compactness.adjacency.nnz == 0:
            return [groups]
        _, piece = connected_components(self.compactness.adjacency[leaders][:, leaders], directed=False)
        return np.split(groups[np.argsort(piece, kind="stable")], np.cumsum(np.bincount(piece))[:-1])

    def _affinity(self, visits: Ints) -> Floats:
        """For each of the visits and each day, its adjacency weight to the visits that have that day."""
        adjacency = self.compactness.adjacency[visits].tocoo()
        affinity = np.zeros((len(visits), self.week.days + 1))
        np.add.at(affinity, (adjacency.row, self.days[adjacency.col]), adjacency.data)
        return affinity[:, :NONE]

    def _zone(self, *, afresh: bool) -> None:
        flexible, week = np.flatnonzero(self.is_flexible), self.week
        if not len(flexible):
            return
        before, self.days[flexible] = self.days[flexible], NONE
        compactness, wanted = self.compactness.part(flexible), self._room(len(flexible))
        days_of_sets = np.array([np.isin(np.arange(week.days), one) for one in week.patterns])
        allowed = days_of_sets[week.pattern_set[flexible]]
        barred = ZONES.barred_day * compactness.adjacency.sum(axis=1)[:, None]
        affinity = self._affinity(flexible) - np.where(allowed, 0, barred)
        zoned = np.flatnonzero(wanted)
        partitioner = ZonePartitioner(
            compactness, self.work[flexible], wanted[zoned], affinity[:, zoned], self.trucks, self.generator
        )
        if afresh or not np.array_equal(np.unique(before), zoned):
            starts = int(np.clip(ZONES.most_tasks_drawn // len(flexible), 1, ZONES.most_starts))
            days = zoned[partitioner.best_of(starts)]
        else:
            days = zoned[partitioner.shifted(np.searchsorted(zoned, before))]
        for visit in np.flatnonzero(~allowed[np.arange(len(days)), days]):
            away = np.hypot(*(compactness.places - compactness.places[visit]).T) + 1e9 * ~allowed[visit, days]
            nearest = days[np.argmin(away)]
            days[visit] = nearest if allowed[visit, nearest] else np.argmax(allowed[visit])
        _, first, group = np.unique(week.group[flexible], return_index=True, return_inverse=True)
        self.days[flexible] = days[first][group]

    def _room(self, most: int) -> Floats:
        """How much flexible work each day should get, on at `most` so many days. It fills the lightest first."""
        loads = np.bincount(self.days[~self.is_flexible], self.work[~self.is_flexible], self.week.days)
        lightest = np.argsort(loads / self.shares, kind="stable")
        for count in range(min(most, self.week.days), 0, -1):
            days, room = lightest[:count], np.zeros(self.week.days)
            level = (self.work[self.is_flexible].sum() + loads[days].sum()) / self.shares[days].sum()
            room[days] = level * self.shares[days] - loads[days]
            if (room[days] > ZONES.least_zone * room.max()).all():
                break
        return room
