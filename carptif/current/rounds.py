"""Rounds that can be weighed up and changed by hand, one step at a time."""

import copy
import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from carptif.addresses.names import StreetNames
from carptif.addresses.tokens import words_of
from carptif.current.columns import Row
from carptif.current.listed import Listing
from carptif.current.reader import with_current
from carptif.formats.files import PathLike
from carptif.graph.units import NONE
from carptif.model.arguments import amount, each, file_path, instance, natural, optional, text, whole
from carptif.model.current import Current
from carptif.model.errors import InputError, suggest
from carptif.model.faults import as_findings
from carptif.model.plan import Plan, Route
from carptif.model.problem import Problem, with_context
from carptif.model.routes import assemble
from carptif.model.settings import Settings, settings_for
from carptif.model.simulation import RoundOutlook, Simulation, variation_in
from carptif.model.violation import Violation
from carptif.model.week import every_day
from carptif.solvers.budget import Budget
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.baseline import as_current, baseline_of
from carptif.solvers.replan.before import before_and_after
from carptif.solvers.replan.placing import place_all, visits_to_move
from carptif.solvers.solve import solve
from carptif.timetable.problem_data import ProblemData

QUICK = 0.12  # seconds, for resequencing after a move


class Rounds:
    """Which round services each task of a problem on a map, and how each is driven. A limit may be broken.

    Each round keeps its tasks. It keeps its order too if that is known and still works, and is otherwise sequenced.
    A change returns new `Rounds`, and leaves these as they are.

    Parameters
    ----------
    problem
        The problem.
    current
        A plan; a file, as for the scenario's `current`; or the name of each task's round, by the task's number. By
        default it is what the problem was read with.
    locked
        The names of rounds that keep a known order even if it no longer works.
    time_limit, iterations, seed, workers
        For the sequencing, as in `solve`.
    """

    def __init__(
        self,
        problem: Problem,
        current: Plan | PathLike | Mapping[int, str] | None = None,
        *,
        locked: Sequence[str] = (),
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 1,
        workers: int | None = None,
    ) -> None:
        self.problem = _with(instance("problem", problem, Problem), current)
        self._settings = settings_for(
            problem, time_limit=time_limit, iterations=iterations, seed=seed, workers=workers, locked=locked
        )
        self._assignment = _baseline(self.problem, self._settings)
        self._outlooks: dict[str, tuple[Route, RoundOutlook]] = {}

    @property
    def plan(self) -> Plan:
        """A route for each round that has tasks. It fails `check` if there are `faults`."""
        return assemble(self.problem, list(self._assignment.driven().values()), {})

    @property
    def faults(self) -> dict[str, tuple[str, ...]]:
        """The limits that each round breaks, in words, by its name. Those of all together are under ""."""
        assignment = self._assignment
        faults = {assignment.names[number]: own for number, own in assignment.faults().items()}
        faults[""] = as_findings(self.problem, shared_violations(self))
        return {name: own for name, own in faults.items() if own}

    @property
    def unmatched(self) -> tuple[str, ...]:
        """What was given but could not be matched, in words."""
        return self._assignment.current.unmatched

    def tasks_on(self, street: str) -> list[int]:
        """The numbers of the tasks on every street of that name."""
        names = [self.problem.links[task.link or 0].street for task in self.problem.tasks]
        streets = StreetNames(names)
        if len(wanted := streets.find(words_of(text("street", street).split(",")[0]))) != 1:
            known = {link.street.lower() for link in self.problem.links}
            remedy = suggest(street, known, otherwise="check its name on the map.")
            raise InputError(f"No street called '{street}' is serviced; {remedy}")
        return [number for number, name in enumerate(names) if streets.street_of(name) in wanted]

    def move(
        self, tasks: Iterable[int], to: str, *, day: int | None = None, time_limit: float = QUICK
    ) -> "Rounds":
        """Give tasks to the round of that name, and resequence the rounds that change.

        A new name makes a new round, on that `day` of a week. A task that changes its day takes the other kerb with it.
        Of a task's several visits, the one on that round's day moves.
        """
        tasks, assignment, week = (
            _checked_tasks(self.problem, tasks),
            self._assignment.copy(),
            self.problem.week,
        )
        to, day = text("to", to), optional(natural)("day", day)
        if to not in assignment.names:
            if not to or (week and day not in every_day(week)):
                raise InputError(
                    f"There is no round '{to}'. For a new one, give a name, and in a week its day."
                )
            assignment.add_round(day or 0 if week else 0, to)
        number = assignment.names.index(to)
        return self._after(
            assignment, assignment.give(visits_to_move(assignment, tasks, number), number), time_limit
        )

    def complete(self, *, locked: Sequence[str] = (), time_limit: float = QUICK) -> "Rounds":
        """Give each task that has no round, or a day that it may not have, to the nearest that is not `locked`."""
        assignment = self._assignment.copy()
        return self._after(
            assignment, place_all(assignment, assignment.numbers_of(locked), within_fleet=False), time_limit
        )

    def resequence(self, names: Iterable[str], *, time_limit: float = QUICK) -> "Rounds":
        """Look for a better order for those rounds, each with the tasks that it has."""
        return self._after(self._assignment.copy(), self._assignment.numbers_of(names), time_limit)

    def improve(self, **options: Any) -> Plan:
        """Replan from these rounds. It takes the options of `solve`, above all `max_changes` and `locked`."""
        return solve(with_context(self.problem, current=current_of(self)), **options)

    def compared_with(self, earlier: Plan | PathLike) -> Plan:
        """The `plan`, with what has changed since those current rounds as its `before`."""
        current = _with(self.problem, earlier).context.current
        assert current is not None
        return plan_since(
            self, current, time_limit=self._settings.time_limit, iterations=self._settings.iterations
        )

    def _after(self, assignment: Assignment, changed: set[int], time_limit: float) -> "Rounds":
        assignment.keeps -= changed
        assignment.sequence(
            changed, self._settings, Budget(amount("time_limit", time_limit), None), 1, tries=1
        )
        rounds = copy.copy(self)
        rounds._assignment = assignment
        return rounds


def shared_violations(rounds: Rounds) -> tuple[Violation, ...]:
    """Find the limits that the rounds break all together."""
    assignment = rounds._assignment
    left = int((assignment.owners() == NONE).sum())
    return assignment.fleet_violations() + ((Violation(kind="no_round", amount=left),) if left else ())


def simulation_of(rounds: Rounds) -> Simulation:
    """Replay the rounds over days that differ. Those that an edit has left alone are not replayed again."""
    variation, known = variation_in(rounds.problem.context.scenario), rounds._outlooks
    for route in rounds.plan.routes:
        if route.name not in known or known[route.name][0] is not route:
            known[route.name] = route, rounds._assignment.simulator.outlook(route, route.name, variation)
    return Simulation(variation=variation, rounds=tuple(known[route.name][1] for route in rounds.plan.routes))


def current_of(rounds: Rounds) -> Current:
    """List the rounds task by task, so that they come back just as they are."""
    return as_current(rounds._assignment)


def plan_since(rounds: Rounds, earlier: Current, *, time_limit: float | None, iterations: int | None) -> Plan:
    """Make the rounds' plan, with what has changed since the `earlier` ones. Those are sequenced within the limit."""
    settings = replace(rounds._settings, time_limit=time_limit, iterations=iterations, locked=())
    baseline, plan = _baseline(with_context(rounds.problem, current=earlier), settings), rounds.plan
    return replace(plan, before=before_and_after(baseline, plan))


def renamed_in(rounds: Rounds) -> dict[str, str]:
    """Get the new name of each round whose old one named a day that it no longer has."""
    return rounds._assignment.renamed()


def _with(problem: Problem, given: Plan | PathLike | Mapping[int, str] | None) -> Problem:
    if given is None:
        if problem.context.current is None:
            raise InputError(
                f"{problem.name} has no current rounds. Give a plan, a file, or each task's round."
            )
        return problem
    if isinstance(given, Mapping):
        return with_context(problem, current=_listed(problem, given))
    matched = with_current(problem, given if isinstance(given, Plan) else file_path("current", given))
    for warning in matched.context.warnings[len(problem.context.warnings) :]:
        logging.getLogger("carptif").warning("%s", warning)
    return with_context(problem, current=matched.context.current)


def _listed(problem: Problem, names: Mapping[int, str]) -> Current:
    if not (problem.context.geographic and any(names.values())):
        raise InputError(
            f"{problem.name}: rounds need streets on a map. Give at least one task a round's name."
        )
    _checked_tasks(problem, list(names))
    rows = [Row("", {"round": "" if name is None else name}) for name in names.values()]
    listing = Listing(problem, rows)
    for task, row in zip(names, rows, strict=True):
        listing.vote(int(task), listing.rounds_in(row))
    return listing.current("the rounds given", "unknown", [])


def _baseline(problem: Problem, settings: Settings) -> Assignment:
    return baseline_of(ProblemData(problem), settings, Budget(settings.time_limit, settings.iterations), 1)


def _checked_tasks(problem: Problem, tasks: Iterable[int]) -> list[int]:
    numbers = list(each(whole)("tasks", tasks))
    for task in numbers:
        if task not in range(len(problem.tasks)):
            raise InputError(f"There is no task {task}; give numbers from 0 to {len(problem.tasks) - 1}.")
    return numbers
