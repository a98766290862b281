"""A planner at the editor, who moves streets, closes one, changes a setting, undoes, saves and comes back."""

import json
import shutil

import carptif
from carptif.editor.opening import opened
from carptif.editor.requests import Asked
from tests.soak.changes import wrong_changes
from tests.soak.clock import MINUTE


class Planner:
    """Keeps its `case` in step with the edits that the editor takes."""

    def __init__(self, trial, case, rng, session, label):
        self.trial, self.case, self.rng, self.session, self.label = trial, case, rng, session, label

    @property
    def rounds(self):
        """The tasks of each round in order, as the page is told them."""
        return {one["name"]: one["tasks"] for one in self.session.view.state["rounds"]}

    @property
    def has_broken_limits(self):
        state = self.session.view.state
        return bool(state["faults"]) or any(one["faults"] for one in state["rounds"])

    def ask(self, what, *, may_be_refused=False, **details):
        """Returns whether the editor did it. If not, it must have left the rounds as they were."""
        before = self.rounds
        self.session.take(Asked.model_validate({"do": what, **details}).root)
        if error := self.session.error:
            is_fault = not may_be_refused or "fault of its own" in error or self.rounds != before
            self.trial.note(self.label, f"{what} refused", error, is_fault=is_fault)
        return not error

    def pick(self, names=None):
        """A street with work on it, from among those names if there are any; and its tasks."""
        streets = json.loads(self.session.view.scene)["tasks"]["street"]
        street = self.rng.choice(sorted(set(streets).intersection(names or streets)))
        return street, [task for task, name in enumerate(streets) if name == street]

    def move_street(self):
        """To a round that lacks some of it. A fixed day or a weight limit may forbid that."""
        street, tasks = self.pick()
        takers = [name for name, own in self.rounds.items() if not set(tasks) <= set(own)]
        taker = self.rng.choice(takers or ["Extra"])
        if not self.ask("give", picked={"tasks": tasks}, to=taker, may_be_refused=True):
            return False
        if not set(tasks) <= set(self.rounds[taker]):
            self.trial.note(self.label, "give", f"round {taker} does not have all of {street}")
        return True

    def move_and_undo(self):
        before = self.rounds
        if self.move_street() and self.ask("undo") and self.rounds != before:
            self.trial.note(self.label, "undo", "the rounds are not as they were")

    def close_street(self):
        street, tasks = self.pick(self.case.town.inner + self.case.town.closes)
        if self.ask("close", picked={"tasks": tasks}):
            self.case.values.setdefault("closed_ways", []).append(street)

    def change_setting(self):
        values = self.case.values
        minutes = self.case.shift // MINUTE + 30
        changes = [("shift", minutes * MINUTE, f"{minutes}min")]
        if "trucks" not in values:
            changes.append(("capacity", less := values["capacity"] * 4 // 5, str(less)))
        if "days" in values:
            changes.append(("days", "Mon-Sat", "Mon-Sat"))
        key, value, text = self.rng.choice(changes)
        if self.ask("fill", key=key, text=text):
            values[key] = value

    def save(self, folder, opened_plan):
        """Mend any broken limit, save, and verify what was saved. Returns that plan, or None."""
        is_short = not self.case.has_unlimited_trucks
        if self.has_broken_limits and not self.ask("improve", may_be_refused=is_short):
            return None
        if not self.ask("save"):
            return None
        carptif.check(carptif.read(folder / "scenario.toml"), carptif.read_plan(folder / "plan.json"))
        shutil.copy(folder / "plan.json", kept := self.trial.folder / f"{self.label}.json")
        plan = self.trial.replay(self.label, self.case, kept)
        for fault in wrong_changes(folder, opened_plan, plan):
            self.trial.note(self.label, "changes.csv", fault)
        return plan


def edit_twice(trial, case, first, rng):
    """Each visit's changes.csv is against the plan that it opened."""
    (folder := trial.folder / "editor").mkdir()
    shutil.copy(trial.folder / "first.json", path := folder / "plan.json")
    with opened(path, {}, None) as session:
        planner = Planner(trial, case, rng, session, "editing")
        edits = [planner.move_street, planner.close_street, planner.change_setting, planner.move_and_undo]
        for edit in rng.sample(edits, len(edits)):
            edit()
        saved, rounds = planner.save(folder, first), planner.rounds
    if saved is None:
        return
    with opened(path, {}, None) as session:
        planner = Planner(trial, case, rng, session, "reopened")
        if planner.rounds != rounds:
            trial.note("reopened", "reopening", "the rounds are not those that were saved")
        planner.move_street()
        planner.save(folder, saved)
