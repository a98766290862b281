"""Amounts in messages: on a map in a planner's units, and otherwise as bare numbers."""

import math
from collections.abc import Callable

from carptif.model.clock import time_of_day
from carptif.model.problem import Problem
from carptif.model.truck import Unit

Rounding = Callable[[float], int]


def duration(problem: Problem, time: float, rounding: Rounding = math.ceil) -> str:
    """Write a length of time. On a map it is in hours and minutes, as a scenario takes it: 7h30."""
    if not problem.context.geographic:
        return f"{time:.10g}"
    minutes = rounding(time / 60)
    return f"{minutes // 60}h{minutes % 60:02}"


def delay(problem: Problem, time: float) -> str:
    """Write a short time, on a map rounded up to minutes."""
    return f"{math.ceil(time / 60)} min" if problem.context.geographic else f"{time:.10g}"


def clock_time(problem: Problem, time: float, rounding: Rounding = math.floor) -> str:
    return time_of_day(60 * rounding(time / 60)) if problem.context.geographic else f"{time:.10g}"


def quantity(problem: Problem, amount: float, unit: Unit) -> str:
    """Write an amount in full, so that two that differ look different."""
    if not problem.context.geographic or unit == "count":
        return f"{amount:.10g}"
    if unit == "load":
        return f"{_decimal(amount)} kg"
    if unit == "metres":
        return f"{_decimal(amount / 1000, 3 if amount >= 1000 else 7)} km"
    minutes, seconds = divmod(round(abs(amount), 4), 60)
    parts = {"h": minutes // 60, "min": minutes % 60, "s": seconds}
    said = " ".join(f"{_decimal(part)} {name}" for name, part in parts.items() if part) or "0 min"
    return f"minus {said}" if amount < 0 else said


def enough(problem: Problem, amount: float, unit: Unit) -> str:
    """Write a limit that would allow `amount`. On a map it is rounded up to a minute, a kg or 100 m."""
    if unit == "time":
        return duration(problem, amount)
    if problem.context.geographic:
        grain = 100 if unit == "metres" else 1
        amount = grain * math.ceil(round(amount / grain, 7))
    return quantity(problem, amount, unit)


def counted(count: float, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:.0f} {noun}s"


def _decimal(amount: float, places: int = 4) -> str:
    return f"{amount:,.{places}f}".rstrip("0").rstrip(".")
