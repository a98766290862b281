"""A route as a driver reads it: consecutive steps along one street are one instruction, with a turn into it."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from carptif.model.context import Point, bearing, turn_angle
from carptif.model.plan import Plan, Route, Step, StepKind

STRAIGHT, BEAR, SHARP = 25, 50, 135  # degrees


@dataclass
class Instruction:
    """`begins` counts from the start of the shift, and `load` is on board at the instruction's end."""

    number: int
    kind: StepKind
    turn: str
    place: str
    begins: float
    load: float = 0.0
    steps: list[Step] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return sum(step.cost for step in self.steps)

    @property
    def metres(self) -> float:
        return sum(step.metres for step in self.steps)

    @cached_property
    def points(self) -> list[Point]:
        return [*self.steps[0].points[:1], *(point for step in self.steps for point in step.points[1:])]

    @property
    def action(self) -> str:
        step = self.steps[0]
        if self.kind == "service":
            return "Collect" + (f" {step.side} side" if step.side else " both sides" if step.nodes else "")
        return "Unload" if self.kind == "unload" else "Drive"


def junctions_of(plan: Plan) -> set[Point]:
    ends = Counter(line[end] for line in plan.context.background for end in (0, -1))
    return {point for point, streets in ends.items() if streets > 2}


def directions_for(plan: Plan, route: Route, junctions: set[Point]) -> list[Instruction]:
    sites = {site.node: site.name for site in plan.context.sites}
    instructions: list[Instruction] = []
    clock = load = 0.0
    for before, step in zip([None, *route.steps], route.steps, strict=False):
        turn = _turn(before, step, junctions) if plan.context.geographic else ""
        if before is None or not _goes_on(before, step, turn):
            place = sites.get(step.end, f"node {step.end}") if step.kind == "unload" else _place(step)
            instructions.append(Instruction(len(instructions) + 1, step.kind, turn, place, clock))
        clock += step.cost
        load = 0.0 if step.kind == "unload" else load + step.quantity
        instructions[-1].steps.append(step)
        instructions[-1].load = load
        if not step.nodes and step.kind == "travel":
            instructions[-1].place = f"{instructions[-1].steps[0].start} to {step.end}"
    return instructions


def _place(step: Step) -> str:
    if step.nodes:
        return step.street or "unnamed road"
    return f"customer {step.end}" if step.link is None else f"link {step.link}, {step.start} to {step.end}"


def _goes_on(before: Step, step: Step, turn: str) -> bool:
    if (before.kind, before.street, before.side) != (step.kind, step.street, step.side) or turn.startswith(
        "Turn"
    ):
        return False
    return step.kind == "travel" or (step.kind == "service" and bool(step.nodes))


def _turn(before: Step | None, step: Step, junctions: set[Point]) -> str:
    if step.kind == "unload":
        return ""
    if before is None or before.kind == "unload":
        return "Set off"
    if before.points[-2] == step.points[1] or (before.link == step.link and before.start == step.end):
        return "Turn round"
    angle = turn_angle(bearing(*before.points[-2:]), bearing(*step.points[:2]))
    if abs(angle) < STRAIGHT or (step.points[0] not in junctions and step.street == before.street):
        return "Continue"
    manner = "Bear" if abs(angle) < BEAR else "Turn" if abs(angle) < SHARP else "Turn sharp"
    return f"{manner} {'right' if angle > 0 else 'left'}"
