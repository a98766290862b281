"""What a driver does between one step and the next, in words."""

import math
from collections import defaultdict
from collections.abc import Sequence

from carptif.model.context import bearing, turn_angle
from carptif.model.customer import Point
from carptif.model.plan import Plan, Step
from carptif.model.reverses import turns_back

SET_OFF, TURN_ROUND, ROUNDABOUT, DRIVE_OUT = "Set off", "Turn round", "Roundabout", "Drive out"
STRAIGHT, BEAR, SHARP = 25, 50, 135  # degrees
FORK = 20  # degrees; another road that is less than this much further from straight on could be mistaken for ours
ISLAND = 100  # metres; a fork this close to a roundabout is only its traffic island
LOOK_AHEAD = 0.00012  # degrees, about 12 m; junctions are often drawn with a flare


class Manoeuvres:
    """Knows the junctions and roundabouts of one plan."""

    def __init__(self, plan: Plan) -> None:
        self.arms: dict[Point, list[Sequence[Point]]] = defaultdict(list)
        for line in plan.context.background:
            self.arms[line[0]].append(line)
            self.arms[line[-1]].append(line[::-1])
        self.circling, self.exits = set(plan.context.roundabouts.links), set(plan.context.roundabouts.exits)

    def into(self, steps: Sequence[Step], position: int) -> str:
        """The turn into a route's step; empty where the driver just follows the road."""
        step = steps[position]
        turn = self._between(steps[position - 1] if position else None, step)
        enters_roundabout = position + 1 < len(steps) and steps[position + 1].link in self.circling
        return "" if turn.startswith("Keep") and enters_roundabout and step.metres < ISLAND else turn

    def _between(self, before: Step | None, step: Step) -> str:
        if step.kind == "unload" or not step.nodes:
            return ""
        if before is None or before.kind == "unload":
            return SET_OFF
        if before.points[-2] == step.points[1] or (before.link == step.link and before.start == step.end):
            return TURN_ROUND
        arriving = _heading(before.points[::-1]) + 180
        angle = turn_angle(arriving, _heading(step.points))
        arms = [arm for arm in self.arms[step.points[0]] if arm[1] not in (before.points[-2], step.points[1])]
        rival = min((turn_angle(arriving, _heading(arm)) for arm in arms), key=abs, default=None)
        return _turn(angle, rival, same_street=on_one_street(before, step))

    def reversing_into(self, steps: Sequence[Step], position: int) -> str:
        """The manoeuvre into the first step of a reverse."""
        step, before = steps[position], steps[position - 1] if position else None
        if before is None or not before.points or turns_back(before, step):
            return "Reverse in"
        angle = turn_angle(_heading(before.points[::-1]) + 180, _heading(step.points))
        if abs(angle) < BEAR:
            return "Turn round and reverse in"
        return f"Reverse in on the {'right' if angle > 0 else 'left'}"

    def leaving_by(self, round_about: list[Step]) -> str:
        """The exit after these steps on a roundabout."""
        count = 1 + sum(step.end in self.exits for step in round_about[:-1])
        ending = "th" if 4 <= count <= 20 else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
        return f"{ROUNDABOUT}, {count}{ending} exit"


def on_one_street(step: Step, other: Step) -> bool:
    """Mappers do not all capitalise a name alike."""
    return step.street.casefold() == other.street.casefold()


def _turn(angle: float, rival: float | None, *, same_street: bool) -> str:
    """`rival` is the angle to the straightest other road, if there is any."""
    if rival is None and same_street:
        return ""
    if abs(angle) < BEAR:
        if rival is not None and abs(rival) < min(BEAR, abs(angle) + FORK):
            return f"Keep {'right' if angle > rival else 'left'}"
        if abs(angle) < STRAIGHT or same_street:
            return ""
    manner = "Bear" if abs(angle) < BEAR else "Turn" if abs(angle) < SHARP else "Turn sharp"
    return f"{manner} {'right' if angle > 0 else 'left'}"


def _heading(line: Sequence[Point]) -> float:
    return bearing(
        line[0], next((point for point in line if math.dist(line[0], point) > LOOK_AHEAD), line[-1])
    )
