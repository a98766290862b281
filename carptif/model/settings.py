"""How to solve: the choices that leave the problem itself alone."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from carptif.model import arguments as args
from carptif.model.errors import InputError, suggest
from carptif.model.plan import Plan
from carptif.model.problem import Objective, Problem

Method = Literal["search", "route-first", "split-ils", "chain-partition"]
SplitName = Literal["optimal", "compact", "two-graph", "greedy", "next-fit"]
OnTime = float | Literal["auto", "off"]
MAX_CHANGES = 0.05
RANGES = {
    "time_limit": (0, 10**18),
    "iterations": (0, 2**63),
    "seed": (0, math.inf),
    "workers": (1, 4096),
    "district_size": (1, 2**63),
    "min_vehicles": (1, 10**6),
}
_TYPES: dict[str, args.Check] = {
    **dict.fromkeys(["time_limit", "max_changes"], args.number),
    **dict.fromkeys(["iterations", "seed", "workers", "district_size", "min_vehicles"], args.whole),
    **dict.fromkeys(["balance", "territories", "bound"], args.flag),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `carptif.solve`, which describes them."""

    method: Method = "search"
    split: SplitName = "optimal"
    objective: Objective = "cost"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 1
    workers: int = 1
    balance: bool = False
    territories: bool = False
    district_size: int | None = None
    bound: bool = False
    max_changes: float | None = None
    locked: tuple[str, ...] = ()
    on_time: OnTime = "off"
    min_vehicles: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(Method))
        check_choice("split", self.split, get_args(SplitName))
        check_choice("objective", self.objective, get_args(Objective))
        for name, check in _TYPES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(name, value))
        if self.time_limit is not None and self.iterations is not None:
            raise InputError("Give a time limit or a number of iterations, not both.")
        self._check_on_time()
        if self.balance and self.method != "search":
            raise InputError(f"Method {self.method} cannot balance shifts. Use method search.")
        if self.territories and self.method != "search":
            raise InputError(
                f"Method {self.method} cannot form territories. Use method search, or leave them out."
            )
        object.__setattr__(self, "locked", _round_names("locked", self.locked))
        if self.max_changes is not None and not 0 <= self.max_changes <= 1:
            raise InputError(f"max_changes is {self.max_changes}; give a share from 0 to 1, like 0.05.")
        for name, (least, most) in RANGES.items():
            value = getattr(self, name)
            if value is not None and not least <= value < most:
                below = f", and under {most:,}" if least <= value else ""
                raise InputError(f"{name} is {value}; give a number of {least} or more{below}.")

    def _check_on_time(self) -> None:
        try:
            object.__setattr__(self, "on_time", checked_on_time(self.on_time))
        except ValueError as error:
            raise InputError(f"on_time is {self.on_time!r}; {error}.") from None
        if self.method != "search" and (self.min_vehicles or not isinstance(self.on_time, str)):
            key = "min_vehicles" if self.min_vehicles else "on_time"
            raise InputError(f"Method {self.method} cannot honour {key}. Use method search.")


def checked_on_time(value: Any) -> OnTime:
    """Read a share like 0.9 or "90%", or one of the two words. Raises ValueError with the remedy."""
    text = str(value).strip().lower().replace(",", ".")
    if text in ("auto", "off"):
        return "auto" if text == "auto" else "off"
    with suppress(ValueError):
        if 0.5 <= (share := round(float(text.rstrip("% ")) / (100 if "%" in text else 1), 9)) <= 0.999:
            return share
    raise ValueError('give a share of days from 0.5 to 0.999, like 0.9 or "90%"; or "auto" or "off"')


def _round_names(what: str, names: Any) -> tuple[str, ...]:
    """One name, or a list of them. A round may be named by its number."""
    return (
        (names,) if isinstance(names, str) else tuple(map(str, args.listed(what, names, "a list of names")))
    )


def check_solve_arguments(problem: Any, initial: Any, callback: Any, scheduler: Any) -> None:
    """Check the arguments of `solve` that are not `Settings`."""
    if not isinstance(problem, Problem):
        raise args.refusal("problem", problem, "a Problem, as carptif.read makes of a file, or its TaskGraph")
    if not isinstance(initial, Plan | None):
        raise args.refusal("initial", initial, "a Plan, as carptif.read_plan makes of a file")
    args.check_callback(callback)
    if not (isinstance(scheduler, str | None) or hasattr(scheduler, "scheduler_address")):  # a Dask cluster
        raise args.refusal("scheduler", scheduler, "the address of a Dask scheduler, as a string")


def check_choice(name: str, value: str, known: tuple[str, ...]) -> None:
    if not (isinstance(value, str) and value in known):
        raise InputError(f"There is no {name} '{value}'; {suggest(str(value), known)}")


def settings_for(
    problem: Problem,
    *,
    method: Method = "search",
    objective: Objective | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    territories: bool | None = None,
    max_changes: float | None = None,
    on_time: OnTime | None = None,
    **others: Any,
) -> Settings:
    """The options of `solve`, with the defaults that depend on the problem and the machine filled in."""
    if time_limit is None and iterations is None:
        time_limit = stretch_for(on_time) * default_time_limit(len(problem.tasks))
    if territories is None:
        territories = problem.context.geographic and method == "search"
    if others.get("min_vehicles") is not None and method == "search" and not problem.context.current:
        others["balance"] = True  # else a crew might get a single street
    settings = Settings(
        on_time="off" if on_time is None else on_time,
        method=method,
        objective=problem.default_objective if objective is None else objective,
        time_limit=time_limit,
        iterations=iterations,
        workers=available_cores() if workers is None else workers,
        territories=territories,
        max_changes=MAX_CHANGES if max_changes is None and problem.context.current else max_changes,
        **others,
    )
    is_auto = on_time is None and settings.territories and not problem.context.current
    return replace(settings, on_time="auto") if is_auto else settings


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stretch_for(on_time: object) -> float:
    """How many times the default limit a run gets. A number for `on_time` takes a search with no margin as well."""
    return 1 if str(on_time).strip().lower() in ("none", "auto", "off") else 2.5


def default_time_limit(tasks: int) -> float:
    return min(600, 2 + tasks // 100)


def overridden(options: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Options of `solve` under some changes. Either limit among those replaces both."""
    limits = {"time_limit": None, "iterations": None}
    return options | (limits if changes.keys() & limits.keys() else {}) | changes
