"""The limits that every replay holds a plan to, and their messages."""

import math

from carptif.model.errors import CheckError, LimitError
from carptif.model.problem import Problem
from carptif.model.turns import Arcs

TOLERANCE = 1e-6


def check_stated(what: str, stated: float, actual: float) -> None:
    if not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-4):
        raise CheckError(f"{what} states cost {stated:.10g}, but its steps add up to {actual:.10g}")


def check_shift(problem: Problem, shift: float | None, who: str, time: float) -> None:
    if shift is not None and time > shift + TOLERANCE:
        minutes = math.ceil(time / 60)
        enough = f"{minutes // 60}h{minutes % 60:02}" if problem.context.geographic else f"{time:.10g}"
        raise LimitError(f"{who} takes {time:.10g}, over the shift of {shift:.10g}", f"a shift of {enough}")


def check_load(load: float, most: float | None, limit: str = "capacity") -> None:
    if most is not None and load > most + TOLERANCE:
        raise LimitError(f"load {load:.10g} is over the {limit} of {most:.10g}", f"a {limit} of {load:.10g}")


def banned_turn(problem: Problem, run: Arcs, node: int) -> CheckError:
    reason = problem.context.rules.arcs.get(run)
    fault = f"drives link {run[0] // 2}, which is closed to it," if len(run) == 1 else "makes a banned turn"
    return CheckError(f"{fault} at node {node}" + (f": {reason}" if reason else ""))
