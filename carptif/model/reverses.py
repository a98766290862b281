"""The reverses in a route.

A route's steps go into a dead end and turn back. Where there is no room for that, the truck really turns at the last
place that has room, reverses in, and drives out.
"""

from collections.abc import Iterator
from typing import NamedTuple

from carptif.model.plan import IDLE, Route, Step
from carptif.model.turning import TurningRoom


class Reverse(NamedTuple):
    """The positions in its route of the steps that are driven `backwards`, and of those that lead `out` again."""

    backwards: list[int]
    out: list[int]
    metres: float


def reverses_in(route: Route, room: TurningRoom) -> Iterator[Reverse]:
    """List a route's reverses in order."""
    legs: list[list[int]] = [[]]  # since the last place with room, parted where the route turns back
    for position, step in enumerate(route.steps):
        if step.kind in IDLE:
            continue
        if step.kind != "unload":
            if legs[-1] and turns_back(route.steps[legs[-1][-1]], step):
                legs.append([])
            legs[-1].append(position)
        if step.kind == "unload" or room.is_at(step.end) or position == len(route.steps) - 1:
            # The truck faces one way throughout, and drives the last leg forwards.
            for number in range(len(legs) % 2, len(legs) - 1, 2):
                metres = sum(route.steps[at].metres for at in legs[number])
                yield Reverse(legs[number], legs[number + 1], round(metres, 2))
            legs = [[]]


def turns_back(before: Step, step: Step) -> bool:
    """Whether the step begins by going back the way that the one before came."""
    return min(len(before.points), len(step.points)) > 1 and before.points[-2] == step.points[1]
