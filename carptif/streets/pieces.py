"""Parting a pass that no truck can make, and saying why a part of it cannot be serviced either."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from carptif.customers.rows import name_rows
from carptif.formats.times_of_day import periods_text
from carptif.model.causes import CAUSES, Closure
from carptif.model.clock import Windows, ending_within, time_of_day
from carptif.model.context import Unserved, rows_of
from carptif.model.errors import InputError
from carptif.model.problem import Task
from carptif.model.week import Days, days_in_words
from carptif.scenario.cadence import Cadence
from carptif.streets.clock import occurrences
from carptif.streets.obstacles import Obstacle
from carptif.streets.passes import Kerb, Passes, joined, loads_of
from carptif.streets.strands import Strand
from carptif.streets.unserved import left_out

Judge = Callable[[list[Task]], list[Days]]
"""For each task, the days on which some truck can service it alone."""


class Piece(NamedTuple):
    """Some of what the task `source` collects, which is number `origin` in its problem."""

    origin: int
    source: Task
    kerb: Kerb


class Pieces:
    """Parts and joins the passes along some `strands`, which are a problem's links."""

    def __init__(self, passes: Passes, strands: list[Strand]) -> None:
        self.passes, self.strands, self.scenario = passes, strands, passes.scenario
        self.least_capacity = min(kind.capacity for kind in self.scenario.kinds)

    def whole(self, number: int, task: Task) -> Piece:
        crawl = sum(self.passes.crawl[segment] for segment in self.strands[task.link or 0].segments)
        return Piece(number, task, Kerb(task.demand, max(0.0, task.service - crawl), task.customers))

    def task(self, piece: Piece) -> Task:
        source = piece.source
        cadence = Cadence(source.frequency, source.days)
        return self.passes.task_for(
            piece.kerb, self._strand(piece), source.link or 0, source.direction, source.side, cadence
        )

    def each_customer(self, piece: Piece) -> list[Piece]:
        """Each with the time for its share of a row. With no customers, the piece itself."""
        singles = []
        for one in piece.kerb.customers:
            share = one.demand / self._kg[one.label] if one.demand else 1
            seconds = share * self.passes.demand.durations[one.label]
            singles.append(piece._replace(kerb=Kerb(one.demand, seconds, (one,))))
        return singles or [piece]

    def joined(self, parts: list[Piece]) -> Piece:
        return parts[0]._replace(kerb=joined(part.kerb for part in parts))

    def lightest(self, piece: Piece) -> Piece:
        """As much of it as every kind of truck holds."""
        return piece._replace(kerb=next(loads_of(piece.kerb, self.least_capacity)))

    def smaller(self, piece: Piece) -> list[Piece]:
        """Two halves of its customers; or of one, loads that every kind holds. Empty if it is no more than that."""
        singles = self.each_customer(piece)
        if half := len(singles) // 2:
            return [self.joined(singles[:half]), self.joined(singles[half:])]
        loads = [piece._replace(kerb=load) for load in loads_of(piece.kerb, self.least_capacity)]
        return loads if len(loads) > 1 else []

    def reasons(self, lost: list[Piece], judge: Judge) -> list[Closure]:
        """Why each cannot be serviced. Its rules are tried one by one, to find that which is to blame."""
        trials = [self._trials(self.lightest(piece)) for piece in lost]
        verdicts = iter(judge([task for own in trials for task in own]))
        return [
            self._reason(piece, *[next(verdicts) for _ in own])
            for piece, own in zip(lost, trials, strict=True)
        ]

    def unserved(self, piece: Piece, closure: Closure) -> Unserved:
        return left_out(self._strand(piece), self.task(piece), Obstacle(closure), self.passes.segments)

    def nothing_left(self, piece: Piece, closure: Closure) -> InputError:
        """The error for a town in which all work is lost, like that piece."""
        street, rules = self._strand(piece).road.label, self._avoided(piece)
        rows = f"{self.scenario.customers}, {name_rows(rows_of(piece.kerb.customers))}"
        if closure.cause != "avoid":
            fault = f"{rows}: {closure.reason}"
        elif self._periods(piece):
            fault = f"{rows}: the time window lies in the hours to avoid on {street}, {rules}"
        elif piece.source.days:
            fault = f"{street} is to be collected on days when avoid leaves no time for it, {rules}"
        else:
            fault = f"avoid leaves no time to collect on {street}, {rules}"
        return InputError(f"Nothing can be collected: {fault}. {CAUSES[closure.cause].remedy}")

    def _trials(self, piece: Piece) -> list[Task]:
        """With no rule of its own; with its days; with those and `avoid`; and with those and its window."""
        avoiding = self.task(piece._replace(kerb=piece.kerb._replace(customers=())))
        on_its_days = replace(avoiding, windows=(), day_windows=(), frequency=1, days=piece.source.days)
        wanted = self._wanted(piece)
        in_its_window = replace(on_its_days, windows=ending_within(wanted, avoiding.service) or wanted)
        return [replace(on_its_days, days=()), on_its_days, avoiding, in_its_window]

    def _reason(
        self,
        piece: Piece,
        at_all: Days,
        on_its_days: Days,
        avoiding: Days,
        in_its_window: Days,
    ) -> Closure:
        scenario, days = self.scenario, piece.source.days
        first, last = scenario.hours
        shift = f"the shift, {time_of_day(first)}-{time_of_day(last)}"
        window = f"the time window {periods_text(self._periods(piece))}"
        when = f" on {days_in_words(scenario.week, days)}" if scenario.week and days else ""
        unload = (
            "unload while a facility is open" if any(tip.open for tip in scenario.facilities) else "unload"
        )
        rest = f"{'take its breaks, ' if scenario.breaks else ''}{unload} and be home"
        if not at_all:
            return Closure("shift", f"no truck can get there, collect, {rest} within {shift}")
        if not on_its_days:
            return Closure("day", f"no truck can get there{when}, collect, {rest} within {shift}")
        if self._periods(piece) and not any(one[0] < last and first <= one[1] for one in self._wanted(piece)):
            return Closure("window", f"{window} lies outside {shift}")
        if not avoiding:
            return Closure(
                "avoid", f"the hours to avoid, {self._avoided(piece)}, leave no time{when} in {shift}"
            )
        if not in_its_window or not self._avoided(piece):
            return Closure("window", f"no truck can collect in {window}{when}, {rest} within {shift}")
        return Closure(
            "avoid", f"the hours to avoid, {self._avoided(piece)}, leave no time in {window}{when}"
        )

    def _strand(self, piece: Piece) -> Strand:
        return self.strands[piece.source.link or 0]

    def _periods(self, piece: Piece) -> Windows:
        """Of a piece with one customer at most."""
        periods = self.passes.demand.periods
        return tuple(period for one in piece.kerb.customers for period in periods.get(one.label, ()))

    def _wanted(self, piece: Piece) -> Windows:
        return occurrences(periods, self.scenario.hours) if (periods := self._periods(piece)) else ()

    def _avoided(self, piece: Piece) -> str:
        rules, avoid = self.passes.avoided.rules[self._strand(piece).segments[0]], self.scenario.avoid or []
        return " and ".join(avoid[rule].between for rule in rules)

    @cached_property
    def _kg(self) -> dict[str, float]:
        """Each row's whole amount, of which a pass may have a share."""
        return {one.label: one.demand for kerb in self.passes.demand.customers.values() for one in kerb}
