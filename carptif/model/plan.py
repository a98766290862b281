"""A plan: the routes step by step. It holds all that a report needs, without its problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from carptif.model.context import Context, Customer, Point, Side, Unserved

StepKind = Literal["travel", "service", "unload"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One link driven, one point serviced, or one unload.

    `start` and `end` are node ids, and the same for a stop. `cost` includes the turn into the step.
    `quantity` is the demand collected, or tipped. `nodes` and `points` run in driving order.
    """

    kind: StepKind
    start: int
    end: int
    link: int | None = None
    task: int | None = None
    cost: float = 0.0
    quantity: float = 0.0
    street: str = ""
    side: Side | None = None
    metres: float = 0.0
    nodes: tuple[int, ...] = ()
    points: tuple[Point, ...] = ()
    customers: tuple[Customer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Route:
    """One truck's shift: depot, trips, a last unload, depot."""

    cost: float
    steps: tuple[Step, ...] = field(repr=False)

    @property
    def demand(self) -> float:
        return sum(step.quantity for step in self.steps if step.kind == "service")

    @property
    def unloads(self) -> int:
        return sum(step.kind == "unload" for step in self.steps)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The routes, the work left unserved, and the `settings` that the solver ran with."""

    cost: float
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = field(default=(), repr=False)
    name: str = "plan"
    capacity: float | None = None
    shift: float | None = None
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    context: Context = field(default_factory=Context, repr=False)

    # How a notebook shows a plan. The report lies above the model, so `carptif/__init__.py` fills this in.
    _repr_html_: ClassVar[Callable[["Plan"], str]]
