"""A route as a driver reads it: one instruction for each stay on a street, with the turn into it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from carptif.model.context import Side
from carptif.model.customer import Point
from carptif.model.households import points_served
from carptif.model.plan import IDLE, Plan, Route, Step, StepKind
from carptif.model.reverses import Reverse
from carptif.model.turning import CollectionPoint
from carptif.report.manoeuvres import DRIVE_OUT, ROUNDABOUT, TURN_ROUND, Manoeuvres, on_one_street
from carptif.report.reversing import lifting_side, reverses_of
from carptif.report.wording import distance, number

UNNAMED = "unnamed road"


@dataclass(eq=False)
class Run:
    """Steps of one kind with no turn between them. `turn` leads into the first.

    They may be driven `backwards`, by a truck that `lifts` on one side, and the crew `fetches` the bins of any
    collection points.
    """

    turn: str
    steps: list[Step]
    on_roundabout: bool = False
    on_map: bool = True
    backwards: bool = False
    lifts: Side | None = None
    fetches: list[CollectionPoint] = field(default_factory=list)

    @property
    def kind(self) -> StepKind:
        return self.steps[0].kind

    @property
    def cost(self) -> float:
        return sum(step.cost for step in self.steps)

    @cached_property
    def metres(self) -> float:
        return sum(step.metres for step in self.steps)

    @cached_property
    def points(self) -> list[Point]:
        return [*self.steps[0].points[:1], *(point for step in self.steps for point in step.points[1:])]

    @property
    def action(self) -> str:
        step = self.steps[0]
        if self.kind in IDLE:
            length = f"{math.ceil(round(self.cost / 60, 6))} min" if self.on_map else number(self.cost)
            return f"take a break of {length}" if self.kind == "break" else f"wait {length}"
        if self.kind != "service":
            return "unload" if self.kind == "unload" else "reverse" if self.backwards else "drive"
        if self.on_roundabout:
            return "collect on the roundabout"
        if self.backwards and self.lifts:
            return f"collect {self.lifts} side, where the far side's bins are put out, reversing"
        if self.backwards:  # the driver faces the other way
            side = {"left": "right side", "right": "left side", None: "both sides"}[step.side]
            return f"collect {side}, reversing"
        return "collect" + (f" {step.side} side" if step.side else " both sides" if step.nodes else "")


@dataclass(eq=False)
class Instruction:
    """`begins` counts from the start of the shift, and `load` is on board at its end."""

    number: int
    turn: str
    begins: float
    runs: list[Run] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    load: float = 0.0

    @property
    def kind(self) -> StepKind:
        """Any collecting makes it a service."""
        return "service" if any(run.kind == "service" for run in self.runs) else self.runs[0].kind

    @property
    def place(self) -> str:
        """A drive straight on may pass along several streets."""
        return (
            " → ".join(next(same) for _, same in groupby(filter(None, self.places), str.casefold)) or UNNAMED
        )

    @property
    def metres(self) -> float:
        return sum(run.metres for run in self.runs)

    @property
    def points(self) -> list[Point]:
        return [*self.runs[0].points[:1], *(point for run in self.runs for point in run.points[1:])]


def directions_for(plan: Plan, route: Route, manoeuvres: Manoeuvres) -> list[Instruction]:
    sites = {site.node: site.name for site in plan.context.sites}
    instructions: list[Instruction] = []
    clock = load = 0.0
    for run in _runs(plan, route, manoeuvres):
        if not (instructions and _goes_on(instructions[-1], run)):
            instructions.append(Instruction(len(instructions) + 1, run.turn, clock))
        instruction = instructions[-1]
        if instruction.runs and instruction.runs[-1].on_roundabout and not run.on_roundabout:
            instruction.turn, instruction.places, run.turn = run.turn, [], ""
        instruction.runs.append(run)
        instruction.places += _places(run, sites) or instructions[-2:][0].places[-1:]
        clock += run.cost
        instruction.load = load = (
            0.0 if run.kind == "unload" else load + sum(step.quantity for step in run.steps)
        )
    return instructions


def _runs(plan: Plan, route: Route, manoeuvres: Manoeuvres) -> Iterator[Run]:
    """The run that leaves a roundabout has the exit for its turn. A break or a wait changes no turn."""
    run, round_about = None, list[Step]()
    moves, position = [step for step in route.steps if step.kind not in IDLE], -1
    reverses = reverses_of(plan, route)
    begins = {one.backwards[0]: _in_all(route, one) for one in reverses}
    backwards, lifts = {at for one in reverses for at in one.backwards}, lifting_side(plan, route)
    ends = {one.out[0] for one in reverses}
    for at, step in enumerate(route.steps):
        turn, circling = "", step.link in manoeuvres.circling
        if step.kind not in IDLE:
            position += 1
            if circling:
                turn = "" if round_about else ROUNDABOUT
            elif round_about and step.kind != "unload":
                turn = manoeuvres.leaving_by(round_about)
                turn += f", and reverse in{begins[at]}" if at in begins else ""
            elif at in begins:
                turn = manoeuvres.reversing_into(moves, position) + begins[at]
            else:
                turn = DRIVE_OUT if at in ends else manoeuvres.into(moves, position)
            round_about = [*round_about, step] if circling else []
        if run and not turn and _is_more_of(run, step):
            run.steps.append(step)
        else:
            yield from [run] if run else []
            run = Run(turn, [step], circling, plan.context.geographic, at in backwards, lifts)
        run.fetches += points_served(plan.context, step)
    yield from [run] if run else []


def _in_all(route: Route, reverse: Reverse) -> str:
    """Give the length of a reverse that is told in several parts."""
    steps = [route.steps[at] for at in reverse.backwards]
    is_one_part = len({(step.kind, step.side, step.street.casefold()) for step in steps}) == 1
    return "" if is_one_part else f" ({distance(reverse.metres)} in all)"


def _is_more_of(run: Run, step: Step) -> bool:
    last = run.steps[-1]
    if (last.kind, last.side) != (step.kind, step.side):
        return False
    return (step.kind == "travel" or bool(step.nodes)) and (run.on_roundabout or on_one_street(last, step))


def _goes_on(instruction: Instruction, run: Run) -> bool:
    last = instruction.runs[-1]
    if not (last.steps[-1].nodes and run.steps[0].nodes) or run.turn == ROUNDABOUT:
        return False
    if last.on_roundabout or on_one_street(last.steps[-1], run.steps[0]):
        # What is done on a street is told under its own name, not after a drive along others.
        return (
            len(set(map(str.casefold, instruction.places))) == 1
            or last.on_roundabout
            or (run.kind == "travel" and not run.turn)
        )
    is_plain_drive = all(one.kind == "travel" and not one.turn for one in instruction.runs[1:])
    return not run.turn and run.kind == instruction.runs[0].kind == "travel" and is_plain_drive


def _places(run: Run, sites: dict[int, str]) -> list[str]:
    """None for a break or a wait away from any site."""
    first, last = run.steps[0], run.steps[-1]
    if run.kind in IDLE:
        return [sites[last.end]] if last.end in sites else []
    if run.kind == "unload":
        return [sites.get(last.end, f"node {last.end}")]
    if first.nodes:
        return [first.street]
    if run.kind == "travel":
        return [f"{first.start} to {last.end}"]
    return [
        f"customer {last.end}" if first.link is None else f"link {first.link}, {first.start} to {first.end}"
    ]


def is_way_back(before: Run, run: Run) -> bool:
    """Whether `run` turns round and drives back along all of `before`, and no further."""
    links = [[step.link for step in one.steps] for one in (before, run)]
    return run.turn in (TURN_ROUND, DRIVE_OUT) and run.kind == "travel" and links[0] == links[1][::-1]
