"""The drafts in the order that they were made, to undo and redo. Those far back are kept only in the journal."""

from pathlib import Path
from typing import Any

from carptif.current.rounds import Rounds, current_of
from carptif.editor.draft import Draft
from carptif.editor.journal import Journal, Record
from carptif.editor.origin import Origin, matched
from carptif.editor.reading import EditedMap, digest_of, of_the_problem
from carptif.model.current import Call, Current, CurrentRound
from carptif.model.errors import InputError
from carptif.model.problem import Problem, with_context

STREETS = "streets", "place", "restrictions"  # the keys that a town depends on


class History:
    """Outputs go to `folder`."""

    def __init__(self, folder: Path, journal: Journal) -> None:
        self.folder, self.journal, self._live = folder, journal, dict[int, Draft]()
        self._town: tuple[list[Any], EditedMap] | None = None
        self._origin: Origin | None = None

    @property
    def draft(self) -> Draft:
        return self.draft_at(self.journal.at)

    def town(self, values: dict[str, Any]) -> EditedMap:
        named = [values.get(key) for key in STREETS]
        if not any(named):
            raise InputError("There are no streets. Choose an OpenStreetMap extract of your town.")
        if self._town is None or self._town[0] != named or not self._town[1].suits(values):
            self._town = named, EditedMap(values)
        return self._town[1]

    def problem(self, values: dict[str, Any]) -> Problem:
        for _, draft in sorted(self._live.items(), key=lambda one: one[0] != self.journal.at):
            if draft.rounds and of_the_problem(draft.values) == of_the_problem(values):
                return draft.rounds.problem
        return self.town(values).problem(values, self.folder)

    def begin(self, draft: Draft, sources: list[str], stamps: dict[str, Any], opened: dict[str, Any]) -> None:
        self.journal.begin(_record_of(draft), sources, stamps, opened)
        self._live, self._origin = {0: draft}, None

    def opened_rounds(self) -> Current | None:
        """Match the rounds that were opened to the draft in hand. Failing their file, the first draft stands in."""
        draft = self.draft
        if draft.rounds is None or draft.origin is None:
            return None
        if self.journal.opened:
            self._origin = self._origin or Origin(self.journal.opened, self.folder)
            if current := self._origin.matched_to(draft.rounds.problem):
                return current
        try:
            first = self.draft_at(draft.origin).rounds
            return matched(draft.rounds.problem, first.plan) if first else None
        except InputError:
            return None

    def add(self, draft: Draft) -> None:
        """A town's problem is large, so only the last two stay in memory."""
        wanted = self.draft.values, draft.values
        self.journal.add(_record_of(draft))
        kept = {at: one for at, one in self._live.items() if at < self.journal.at and one.values in wanted}
        self._live = kept | {self.journal.at: draft}

    def step(self, by: int) -> None:
        if 0 <= (at := self.journal.at + by) < len(self.journal.records):
            self.draft_at(at)  # it may fail
            self.journal.go_to(at)

    def draft_at(self, at: int) -> Draft:
        if at not in self._live:
            record = self.journal.records[at]
            rounds = self._rounds_in(record) if record["rounds"] is not None else None
            plain = {key: record[key] for key in ("label", "values", "colours", "origin")}
            self._live[at] = Draft(rounds=rounds, locked=tuple(record["locked"]), **plain)
        return self._live[at]

    def _rounds_in(self, record: Record) -> Rounds:
        problem = self.problem(record["values"])
        if digest_of(problem) != record["digest"]:
            raise InputError(
                f"{self.journal.path}: the map or the customers have changed since these edits. "
                "Put them back as they were, or move this file away to go on without the edits."
            )
        rounds = tuple(
            CurrentRound(**one | {"calls": tuple(Call(*call) for call in one["calls"])})
            for one in record["rounds"]
        )
        return Rounds(
            with_context(problem, current=Current("the page", rounds)), locked=[one.name for one in rounds]
        )


def _record_of(draft: Draft) -> Record:
    record: Record = vars(draft) | {"rounds": None, "figures": {}}
    if draft.rounds:
        record["digest"] = digest_of(draft.rounds.problem)
        record["unserved"] = sum(entry.demand for entry in draft.rounds.problem.unserved)
        record["figures"] = {route.name: (route.cost, route.demand) for route in draft.rounds.plan.routes}
        record["rounds"] = [
            vars(one) | {"calls": [(call.task, call.arc, call.trip) for call in one.calls]}
            for one in current_of(draft.rounds).rounds
        ]
    return record
