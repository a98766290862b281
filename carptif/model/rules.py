"""A problem's trucks and facilities with their defaults filled in, and which rules it has beyond the MCARPTIF."""

import logging
from collections.abc import Hashable
from dataclasses import replace

from carptif.model.clock import Break, Facility, has_windows
from carptif.model.errors import InputError
from carptif.model.problem import Problem, Task
from carptif.model.truck import Truck, has_rates
from carptif.model.turns import Turns, closing, together

MAP_HOURS = "streets' opening hours"


def trucks_of(problem: Problem) -> tuple[Truck, ...]:
    """At least one, each with its capacity, depot and start, and its shift if there is a limit."""

    def filled(truck: Truck) -> Truck:
        left_out = (key for key in ("capacity", "depot", "shift", "start") if getattr(truck, key) is None)
        return replace(truck, **{key: getattr(problem, key) for key in left_out})

    return tuple(map(filled, problem.trucks or (Truck(),)))


def depots_of(problem: Problem) -> list[int]:
    """The problem's own comes first."""
    others = (truck.depot for truck in problem.trucks if truck.depot is not None)
    return list(dict.fromkeys((problem.depot, *others)))


def facilities_of(problem: Problem) -> tuple[Facility, ...]:
    """Each with its unload."""
    given = (
        one if isinstance(one, Facility) else Facility(one)
        for one in problem.facilities or depots_of(problem)
    )
    return tuple(replace(one, unload=problem.unload) if one.unload is None else one for one in given)


def may_unload(problem: Problem, truck: Truck, node: int) -> bool:
    """Whether one of `trucks_of` may use the facility there."""
    return bool(problem.facilities) or node == truck.depot


def breaks_for(problem: Problem, truck: Truck) -> list[Break]:
    """Those that one of `trucks_of` may have to take, in order."""
    due = (one for one in problem.breaks if one.between[1] > (truck.start or 0))
    return sorted(due, key=lambda one: one.between[::-1])


def sharing_days(task: Task) -> Hashable:
    """What the passes along a link have in common if they must fall on the same days."""
    return task.link, task.frequency, task.days


def turns_for(problem: Problem, truck: Truck) -> Turns:
    """All that binds it, with its closed links as bans."""
    own = together(truck.turns or Turns(), closing(truck.closed))
    return problem.turns if problem.turns and own == Turns() else together(problem.turns or Turns(), own)


def shared_turns(problem: Problem) -> Turns | None:
    """What binds every truck. None if no truck and no link has a rule that depends on the link before."""
    has_own = any(truck.closed or truck.turns for truck in problem.trucks)
    return problem.turns or (Turns() if has_own or any(link.hours for link in problem.links) else None)


def extra_rules(problem: Problem) -> list[str]:
    """In words, the rules that only the search can honour."""
    facilities = facilities_of(problem)
    has = {
        "kinds of truck": len(problem.trucks) > 1 or any(map(_has_own_limits, problem.trucks)),
        "costs in money": has_rates(problem.trucks),
        "breaks": bool(problem.breaks),
        "facilities' opening hours": any(has_windows(one) or one.days for one in facilities),
        "facilities' own unload times": any(one.unload != problem.unload for one in facilities),
        "time windows": any(map(has_windows, problem.tasks)),
        MAP_HOURS: any(link.hours for link in problem.links),
    }
    return [rule for rule, applies in has.items() if applies]


def for_method(problem: Problem, method: str) -> Problem:
    """The problem as a method can take it. One that has no clock may leave a map's part-time streets unserved."""
    rules = [] if method == "search" else ["collection days"] if problem.week else extra_rules(problem)
    if rules == [MAP_HOURS] and problem.context.geographic:
        if count := len(problem.context.rules.part_time):
            logging.getLogger("carptif").warning(
                "Method %s has no clock, so it leaves out %d passes on or behind streets that are open for only "
                "part of the shift. Method search services them.",
                method,
                count,
            )
        return all_day(problem)
    if rules:
        raise InputError(
            f"{problem.name}: method {method} cannot honour {' or '.join(rules)}. Use method search."
        )
    return problem


def all_day(problem: Problem) -> Problem:
    """A problem on a map without its streets that are open for only part of the shift. Their work is unserved."""
    left_out = problem.context.rules.part_time
    closed = closing(number for number, link in enumerate(problem.links) if link.hours)
    return replace(
        problem,
        links=tuple(replace(link, hours=None, days=()) if link.hours else link for link in problem.links),
        tasks=problem.tasks[: len(problem.tasks) - len(left_out)],
        turns=together(problem.turns or Turns(), closed),
        unserved=problem.unserved + left_out,
        context=replace(problem.context, rules=replace(problem.context.rules, part_time=())),
    )


def _has_own_limits(truck: Truck) -> bool:
    return truck != Truck(
        cost_per_day=truck.cost_per_day,
        cost_per_hour=truck.cost_per_hour,
        cost_per_km=truck.cost_per_km,
        co2_per_km=truck.co2_per_km,
    )
