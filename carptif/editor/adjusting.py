"""Edits of the rounds. Each gives the next draft."""

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import Any

from scipy.spatial import KDTree

from carptif.current.reader import with_current
from carptif.current.rounds import Rounds, renamed_in
from carptif.editor.draft import Draft
from carptif.editor.reading import scenario_of
from carptif.editor.requests import Give, Improve, Lock
from carptif.inputs import settings_in
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres, middles
from carptif.model.plan import Plan, Route
from carptif.model.problem import Problem, with_context
from carptif.model.settings import default_time_limit
from carptif.model.week import day_name, every_day
from carptif.solvers.budget import Callback
from carptif.solvers.replan.days import about_empty_days
from carptif.solvers.solve import solve

SEQUENCING = 5  # seconds, were every round to need it; a few get their share


def rounds_in(draft: Draft) -> Rounds:
    if draft.rounds is None:
        raise InputError("There are no rounds yet. Press Plan first.")
    return draft.rounds


def plan_afresh(draft: Draft, problem: Problem, callback: Callback) -> Draft:
    if not problem.tasks:
        raise InputError(
            "There is nothing to collect on any street that a truck can reach. Move the depot or the area."
        )
    plain = with_context(problem, current=None)
    plan = solve(plain, callback=callback, **_options(draft))
    return Draft("", draft.values, origin=draft.origin).with_rounds("Plan", _as_it_is(plain, plan))


def improve(draft: Draft, asked: Improve, callback: Callback) -> Draft:
    rounds, share = rounds_in(draft), scenario_of({"max_changes": asked.max_changes or None}).max_changes
    given = _options(draft)
    options: dict[str, Any] = {key: given[key] for key in given.keys() - {"method", "min_vehicles"}}
    plan = rounds.improve(**options | {"max_changes": share, "locked": draft.locked, "callback": callback})
    return draft.with_rounds("Improve", _as_it_is(rounds.problem, plan))


def carry_over(draft: Draft, label: str, values: dict[str, Any], problem: Problem) -> Draft:
    """The rounds on a changed scenario. New work goes to the nearest."""
    if problem is rounds_in(draft).problem:
        return replace(draft, label=label, values=values)
    matched = with_current(problem, rounds_in(draft).plan)
    problem = with_context(
        problem, current=matched.context.current
    )  # no warnings, since the table shows as much
    return take_up(replace(draft, label=label, values=values), problem)


def take_up(draft: Draft, problem: Problem) -> Draft:
    """With the problem's current rounds. The user is waiting, so those that need it are sequenced briefly."""
    rounds = Rounds(problem, locked=draft.locked, **sequencing_limit(draft, problem)).complete(
        locked=draft.locked
    )
    renamed = renamed_in(rounds)
    locked = tuple(renamed.get(name, name) for name in draft.locked)
    return replace(draft, locked=locked).with_rounds(draft.label, rounds)


def sequencing_limit(draft: Draft, problem: Problem) -> dict[str, Any]:
    """Choose `time_limit` and `iterations` for rounds that have to be sequenced while the user waits."""
    given, usual = _options(draft), default_time_limit(len(problem.tasks))
    seconds = None if "iterations" in given else min(given.get("time_limit", usual), SEQUENCING)
    return {"time_limit": seconds, "iterations": given.get("iterations")}


def is_too_few_for_the_days(draft: Draft, problem: Problem) -> bool:
    """Whether one day's rounds would leave days of the problem's week empty, with no lock that asks to keep them."""
    rounds = rounds_in(draft)
    is_one_day = rounds.problem.week is None and not draft.locked
    return is_one_day and len(rounds.plan.routes) < len(every_day(problem.week))


def about_days(old: Draft, new: Draft) -> str:
    """Say what other days have done to the rounds: those that have new names, and days that have none."""
    if new.rounds is None or (old.rounds and old.rounds.problem.week == new.rounds.problem.week):
        return ""
    said = [f"Round {was} is now {name}." for was, name in renamed_in(new.rounds).items()]
    if empty := about_empty_days(
        new.rounds.problem.week, {route.day or 0 for route in new.rounds.plan.routes}
    ):
        said.append(f"{empty} Give streets to a new round there, or press Plan afresh to use all days.")
    return " ".join(said)


def lock(draft: Draft, asked: Lock) -> Draft:
    others = tuple(name for name in draft.locked if name != asked.name)
    locked = replace(draft, locked=(*others, asked.name) if asked.do == "lock" else others)
    return locked.with_rounds(f"{asked.do.capitalize()} round {asked.name}", rounds_in(draft))


def give(draft: Draft, asked: Give) -> Draft:
    rounds = rounds_in(draft)
    routes, tasks = rounds.plan.routes, list(asked.picked.tasks)
    if not tasks:
        raise InputError("No serviced street is picked. Click one, draw round some, or find one by its name.")
    if (asked.day or 0) not in every_day(rounds.problem.week):
        raise InputError(f"There is no day {asked.day} in this plan. Reload the page.")
    hosts = [route for route in routes if route.day == asked.day and route.name not in draft.locked]
    if asked.to or asked.new or not hosts:
        shares = {asked.to or _new_name(draft, rounds.problem, asked.day): tasks}
    else:
        shares = _by_nearest(rounds.problem, tasks, hosts)
    for name, own in shares.items():
        rounds = rounds.move(own, name, day=asked.day)
    after = {route.name: route for route in rounds.plan.routes}
    for route in routes:
        if route.name in draft.locked and after.get(route.name) is not route:
            raise InputError(
                f"That would change round {route.name}, which is locked. Unlock it, or pick other streets."
            )
    return draft.with_rounds(
        f"Give {_streets(rounds.problem, tasks)} to round {' and '.join(shares)}", rounds
    )


def warm_up(draft: Draft) -> None:
    """A move that is thrown away, so that the user's first does not wait for the solver to load."""
    if draft.rounds:
        first, *others = draft.rounds.plan.routes
        tasks = [step.task or 0 for step in first.steps if step.kind == "service"]
        taker = next((route.name for route in others if route.day == first.day), "none")
        draft.rounds.move(tasks, taker, day=first.day, time_limit=0)


def _options(draft: Draft) -> dict[str, Any]:
    return settings_in(scenario_of(draft.values).model_dump(exclude_none=True))


def _as_it_is(problem: Problem, plan: Plan) -> Rounds:
    return Rounds(problem, plan, iterations=0)


def _new_name(draft: Draft, problem: Problem, day: int | None) -> str:
    start = f"{day_name(problem.week, day or 0)}-" if problem.week else ""
    return next(name for number in count(1) if (name := f"{start}{number}") not in draft.colours)


def _by_nearest(problem: Problem, tasks: list[int], hosts: list[Route]) -> dict[str, list[int]]:
    origin = problem.links[0].points[0]
    served = [(route.name, step.points) for route in hosts for step in route.steps if step.kind == "service"]
    tree, shares = KDTree(in_metres(middles([line for _, line in served]), origin)), defaultdict(list)
    lines = [problem.links[problem.tasks[task % len(problem.tasks)].link or 0].points for task in tasks]
    for task, nearest in zip(tasks, tree.query(in_metres(middles(lines), origin))[1].tolist(), strict=True):
        shares[served[nearest][0]].append(task)
    return shares


def _streets(problem: Problem, tasks: list[int]) -> str:
    first, *others = dict.fromkeys(problem.links[problem.tasks[task].link or 0].street for task in tasks)
    return f"{len(others) + 1} streets" if others else first or "an unnamed street"
