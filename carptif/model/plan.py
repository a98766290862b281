"""A plan: the routes step by step. It holds all that a report needs, without its problem."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, get_args

from carptif.model import arguments as args
from carptif.model.before import Before
from carptif.model.context import SIDES, Context, Side, Unserved
from carptif.model.customer import Customer, Point
from carptif.model.simulation import Simulation
from carptif.model.truck import Truck
from carptif.model.week import Week

StepKind = Literal["travel", "service", "unload", "break", "wait"]
STEP_KINDS = get_args(StepKind)
IDLE = ("break", "wait")


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One link driven, one point serviced, one unload, a break or a wait.

    `start` and `end` are node ids, and the same for a stop. `cost` is its time, with as much of the turn
    into it as a wait has not covered.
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

    def __post_init__(self) -> None:
        # Only the types: whether a figure is true is for `check` to say. A city's steps pass this quick test.
        if not (
            type(self.kind) is type(self.street) is str
            and self.kind in STEP_KINDS
            and type(self.start) is type(self.end) is int
            and (self.link is None or type(self.link) is int)
            and (self.task is None or type(self.task) is int)
            and type(self.cost) in args.NUMBERS
            and type(self.quantity) in args.NUMBERS
            and type(self.metres) in args.NUMBERS
            and -math.inf < self.cost + self.quantity + self.metres < math.inf
            and type(self.nodes) is type(self.points) is type(self.customers) is tuple
            and (self.side is None or (type(self.side) is str and self.side in SIDES))
            and (not self.points or type(self.points[0]) is tuple)
            and (not self.customers or type(self.customers[0]) is Customer)
        ):
            args.check_fields(self, "Step", **_STEP_FIELDS)


_STEP_FIELDS: dict[str, args.Check] = {
    "kind": args.one_of(*STEP_KINDS),
    **dict.fromkeys(["start", "end"], args.node_id),
    **dict.fromkeys(["link", "task"], args.optional(args.whole)),
    **dict.fromkeys(["cost", "quantity", "metres"], args.finite),
    "street": args.text,
    "side": args.optional(args.one_of(*SIDES)),
    "nodes": args.each(args.node_id),
    "points": args.each(args.point),
    "customers": args.all_of_type(Customer),
}


@dataclass(frozen=True, kw_only=True)
class Route:
    """One truck's shift: depot, trips, a last unload, depot.

    `truck` is a position in the plan's `trucks`, and `money` is there if they have rates. `start` is when it
    sets off, if that is not the problem's start. `cost` is its time; but off a map, any `money`. In a week,
    `day` is a position in its days.
    """

    cost: float
    steps: tuple[Step, ...] = field(repr=False)
    name: str = ""
    truck: int | None = None
    day: int | None = None
    start: float | None = None
    money: float | None = None

    def __post_init__(self) -> None:
        args.check_fields(
            self,
            "Route",
            cost=_total,
            steps=args.all_of_type(Step),
            name=args.text,
            **dict.fromkeys(["truck", "day"], args.optional(args.whole)),
            **dict.fromkeys(["start", "money"], args.optional(args.finite)),
        )

    @property
    def demand(self) -> float:
        return sum(step.quantity for step in self.steps if step.kind == "service")

    @property
    def unloads(self) -> int:
        return sum(step.kind == "unload" for step in self.steps)


@dataclass(frozen=True, kw_only=True)
class Bound:
    """What is proven of every plan for a problem: none has a lower `cost`, nor fewer `routes` on its busiest day."""

    cost: float
    routes: int


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The routes, the work left unserved, and the `settings` that the solver ran with.

    One that was made from current rounds says what was `before`, and what changed. It has a `bound` on request.
    One on a map has a `simulation` of days that differ.
    """

    cost: float
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = field(default=(), repr=False)
    name: str = "plan"
    capacity: float | None = None
    shift: float | None = None
    trucks: tuple[Truck, ...] = field(default=(), repr=False)
    week: Week | None = None
    before: Before | None = field(default=None, repr=False)
    bound: Bound | None = None
    simulation: Simulation | None = field(default=None, repr=False)
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    context: Context = field(default_factory=Context, repr=False)

    # How a notebook shows a plan. The report lies above the model, so `carptif/__init__.py` fills this in.
    _repr_html_: ClassVar[Callable[["Plan"], str]]

    def __post_init__(self) -> None:
        args.check_fields(
            self,
            "Plan",
            cost=_total,
            routes=args.all_of_type(Route),
            unserved=args.all_of_type(Unserved),
            name=args.text,
            **dict.fromkeys(["capacity", "shift"], args.optional(args.limit)),
            trucks=args.all_of_type(Truck),
            week=args.optional(args.of_type(Week)),
            before=args.optional(args.of_type(Before)),
            bound=args.optional(args.of_type(Bound)),
            simulation=args.optional(args.of_type(Simulation)),
            settings=args.of_type(dict),
            context=args.of_type(Context),
        )


def _total(what: str, cost: float) -> float:
    """Check a sum of costs, which may be larger than any one amount."""
    if (found := args.finite(what, cost)) < 0:
        raise args.refusal(what, cost, "a number of 0 or more")
    return found


def time_of(route: Route) -> float:
    return route.cost if route.money is None else sum(step.cost for step in route.steps)


def busiest(routes: Iterable[Route]) -> int:
    """How many trucks it takes: the most routes on one day."""
    return max(Counter(route.day for route in routes).values(), default=0)


def price_of(plan: Plan) -> float:
    """What the objective "cost" counts."""
    return sum(route.cost if route.money is None else route.money for route in plan.routes)
