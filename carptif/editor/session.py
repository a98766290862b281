"""The editor apart from its page: one request at a time, each of which makes a draft or says why not."""

import logging
from dataclasses import replace
from pathlib import Path

from carptif.editor import adjusting, setting_up
from carptif.editor.draft import Draft
from carptif.editor.history import History
from carptif.editor.journal import stamps_of
from carptif.editor.reading import scenario_of
from carptif.editor.requests import Bar, Edit, Enclose, Fill, Give, Improve, Lock, Place, Remove, Upload
from carptif.editor.saving import keep, save
from carptif.editor.view import View
from carptif.model.errors import CarptifError, MissingCrsError, with_originals
from carptif.model.problem import Problem
from carptif.model.progress import Progress
from carptif.report.wording import progress_in_words
from carptif.scenario.paths import paths_in
from carptif.solvers.budget import Callback
from carptif.storage.earlier_plans import keep_earlier_plan


class Session:
    """`doing` and `done` tell of the request in hand, and `said` or `error` of the last. `version` counts them."""

    def __init__(self, history: History, said: str = "") -> None:
        self.history, self.view = history, View(history)
        self.doing, self.is_stopping = "", False
        self.done: float | None = None
        self.version, self.said, self.error = 0, said, ""
        self.needs_crs = False  # whether the error asks for one
        self.written: dict[str, Path] = {}
        self.view.refresh()
        adjusting.warm_up(history.draft)

    def take(self, asked: Edit | Upload) -> None:
        """Carry out a request. Whatever goes wrong, the draft in hand is still whole."""
        self.said, self.error, self.needs_crs = "", "", False
        try:
            self.said = self._carry_out(asked)
            self.view.refresh()
        except CarptifError as error:
            self.error, self.needs_crs = str(error), isinstance(error, MissingCrsError)
        except MemoryError:
            self.error = "Out of memory. Plan a smaller area."
        except Exception as error:
            logging.getLogger("carptif").exception("The editor failed on %r: %r", type(asked).__name__, error)
            self.error = (
                f"carptif failed at that, which is a fault of its own: {error!r}. Your edits are kept."
            )
        finally:
            self.version += 1
            self.doing, self.done, self.is_stopping = "", None, False

    def _carry_out(self, asked: Edit | Upload) -> str:
        history, draft = self.history, self.history.draft
        if isinstance(asked, Upload):
            new = self._uploaded(draft, asked)
        elif asked.do in ("undo", "redo"):
            history.step(-1 if asked.do == "undo" else 1)
            label = draft.label if asked.do == "undo" else history.draft.label
            if history.draft is draft:
                return ""
            return f"{'Undone' if asked.do == 'undo' else 'Redone'}: {label}."
        elif asked.do == "save":
            return self._save(draft)
        else:
            new = self._edited(draft, asked)
        history.add(new)
        if self.is_stopping:
            return "Stopped early; this is the best plan so far."
        notes = adjusting.about_days(draft, new)
        return f"{new.label}. {notes}" if notes else f"Done: {new.label}."

    def _edited(self, draft: Draft, asked: Edit) -> Draft:
        match asked:
            case Give():
                return adjusting.give(draft, asked)
            case Lock():
                return adjusting.lock(draft, asked)
            case Improve():
                self.doing = "Improving"
                return adjusting.improve(draft, asked, self._follower(adjusting.rounds_in(draft).problem))
        if asked.do != "plan":
            return self._with_values(draft, *self._change(draft, asked))
        self.doing = "Reading the streets"
        problem, self.doing = self.history.problem(draft.values), "Finding shortest paths"
        return adjusting.plan_afresh(draft, problem, self._follower(problem))

    def _change(self, draft: Draft, asked: Edit) -> setting_up.Change:
        history, values, scenario = self.history, draft.values, scenario_of(draft.values)
        match asked:
            case Fill():
                return setting_up.fill(values, asked)
            case Place(kind="turning"):
                problem = draft.rounds.problem if draft.rounds else None
                return setting_up.toggle_turning_place(values, asked, history.town(values), problem)
            case Place():
                return setting_up.place(values, scenario, asked)
            case Remove():
                return setting_up.remove(values, scenario, asked)
            case Enclose():
                return setting_up.enclose(values, asked, history.town(values), history.folder)
            case Bar():
                problem = adjusting.rounds_in(draft).problem
                return setting_up.bar(values, asked, history.town(values), problem)
        key = asked.do.removeprefix("no ")
        return f"Remove the {key}", setting_up.without(values, key)

    def _with_values(self, draft: Draft, label: str, values: setting_up.Values) -> Draft:
        """Make a draft with those values, which are tried on the map first."""
        scenario_of(values)
        self.doing = "Reading the streets"
        if draft.rounds is None:
            self.view.scene_for(values, None)
            return replace(draft, label=label, values=values)
        problem, self.doing = self.history.problem(values), "Resequencing"
        if adjusting.is_too_few_for_the_days(draft, problem):
            planned = adjusting.plan_afresh(replace(draft, values=values), problem, self._follower(problem))
            return replace(planned, label=f"{label}, and plan afresh to use them all")
        return adjusting.carry_over(draft, label, values, problem)

    def _uploaded(self, draft: Draft, asked: Upload) -> Draft:
        known = set(self.history.folder.iterdir())
        path = keep(self.history.folder, asked.name, asked.content)
        values = draft.values | {asked.key: str(path)}
        if asked.key == "streets":
            values = {"name": asked.name} | setting_up.without(values, "place")
        try:
            return self._with_values(draft, f"Choose {asked.name}", values)
        except CarptifError as error:
            if path not in known:
                path.unlink()
            raise with_originals(error, {str(path): asked.name, path.name: asked.name}) from None

    def _save(self, draft: Draft) -> str:
        self.doing, history = "Saving", self.history
        earlier = keep_earlier_plan(history.folder) if draft.rounds and not self._has_own_plan() else None
        self.written = save(draft, history.opened_rounds(), history.folder)
        sources = [str(self.written[name]) for name in self.written.keys() & {"scenario.toml", "plan.json"}]
        files = [*history.journal.stamps, *sources, *paths_in(draft.values).values()]
        plans = [str(self.written["plan.json"])] if draft.rounds else []
        history.journal.mark_saved(sources, stamps_of(files), stamps_of(plans) or history.journal.wrote)
        kept = (
            f" The plan that was there is kept as {earlier.relative_to(history.folder)}." if earlier else ""
        )
        return f"Saved in {history.folder}.{kept}"

    def _has_own_plan(self) -> bool:
        """Whether the folder's plan is the one that this sitting last saved."""
        plan = self.written.get("plan.json")
        return plan is not None and stamps_of([str(plan)]) == self.history.journal.wrote

    def _follower(self, problem: Problem) -> Callback:
        def follow(progress: Progress) -> bool:
            self.doing, self.done = progress_in_words(progress, problem), progress.done
            return self.is_stopping

        return follow
