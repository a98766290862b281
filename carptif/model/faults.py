"""The limits that every replay holds a plan to, and their messages."""

import math
from collections.abc import Callable

from carptif.model.context import rows_of
from carptif.model.errors import CheckError, LimitError
from carptif.model.problem import Problem, Task
from carptif.model.turns import Arcs

TOLERANCE = 1e-6


def check_stated(what: str, stated: float, actual: float) -> None:
    if not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-4):
        raise CheckError(f"{what} states cost {stated:.10g}, but its steps add up to {actual:.10g}")


def check_shift(problem: Problem, shift: float | None, who: str, time: float) -> None:
    if shift is not None and time > shift + TOLERANCE:
        enough, limit = duration(problem, time), duration(problem, shift, math.floor)
        raise LimitError(f"{who} takes {enough}, over the shift of {limit}", f"a shift of {enough}")


def duration(problem: Problem, time: float, rounding: Callable[[float], int] = math.ceil) -> str:
    """For messages. On a map it is in hours and minutes, as a scenario takes it: 7h30."""
    if not problem.context.geographic:
        return f"{time:.10g}"
    minutes = rounding(time / 60)
    return f"{minutes // 60}h{minutes % 60:02}"


def place_of(problem: Problem, task: Task) -> str:
    """For messages to a planner, who knows a task by its street and its customers' rows."""
    if not problem.context.geographic or task.link is None:
        return problem.describe(task)
    rows = rows_of(task.customers)
    whose = f" for row{'s' * (len(rows) > 1)} {', '.join(rows[:10])}" if rows else ""
    return (problem.links[task.link].street or "an unnamed street") + whose


def check_load(load: float, most: float | None, limit: str = "capacity") -> None:
    if most is not None and load > most + TOLERANCE:
        raise LimitError(f"load {load:.10g} is over the {limit} of {most:.10g}", f"a {limit} of {load:.10g}")


def banned_turn(problem: Problem, run: Arcs, node: int) -> CheckError:
    reason = problem.context.rules.arcs.get(run)
    fault = f"drives link {run[0] // 2}, which is closed to it," if len(run) == 1 else "makes a banned turn"
    return CheckError(f"{fault} at node {node}" + (f": {reason}" if reason else ""))
