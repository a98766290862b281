"""The MCARPTIF: a mixed network, the tasks on it, and the trucks."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from carptif.model.context import Context, Customer, Point, Side, Unserved
from carptif.model.errors import InputError
from carptif.model.turns import Turns, arc_of

Objective = Literal["fleet", "cost"]
Direction = Literal["either", "forward", "backward"]
MOST_LOADS = 10_000  # beyond one for each place with work; more comes of a slip in the units
LARGEST = 1e30  # of any amount; sums of these still fit a float


@dataclass(frozen=True, slots=True)
class Link:
    """A street segment that takes `cost` to deadhead, from `tail` to `head` and, if `two_way`, back.

    The other fields describe a link on a map: `nodes` are OSM's ids from tail to head, and a `main`
    road makes a good border between territories.
    """

    tail: int
    head: int
    cost: float
    _: KW_ONLY
    two_way: bool = True
    street: str = ""
    metres: float = 0.0
    nodes: tuple[int, ...] = ()
    points: tuple[Point, ...] = ()
    main: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """One pass along the link numbered `link`, or one stop at the point numbered `node`.

    `service` is the whole cost of the pass, driving included. A link may carry several tasks, such as
    one for each kerb; `side` is then the kerb as the driver sees it.
    """

    link: int | None = None
    node: int | None = None
    service: float = 0.0
    demand: float = 0.0
    direction: Direction = "either"
    side: Side | None = None
    customers: tuple[Customer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Everything that a plan must honour.

    Attributes
    ----------
    links, tasks
        The network and the work on it. Parallel links, loops and zero costs are allowed.
    depot, facilities
        Node ids. With no facility, trucks unload at the depot.
    capacity, unload, shift
        The most demand in a trip, the cost of each unload, and the most cost in a route.
    vehicles
        The most routes in a plan; None for an unlimited fleet.
    turns
        Costs and bans on going from one link to the next; None where turns are free.
    distances, points
        For point collection, in place of links: the cost from node to node, and where the nodes are.
        A route of such a problem is one trip.
    unserved
        Work that was left out of `tasks`, each with its reason.
    """

    links: tuple[Link, ...] = field(default=(), repr=False)
    tasks: tuple[Task, ...] = field(repr=False)
    depot: int
    capacity: float
    facilities: tuple[int, ...] = ()
    unload: float = 0.0
    shift: float | None = None
    vehicles: int | None = None
    name: str = "problem"
    turns: Turns | None = field(default=None, repr=False)
    distances: tuple[tuple[float, ...], ...] = field(default=(), repr=False)
    points: tuple[Point, ...] = field(default=(), repr=False)
    unserved: tuple[Unserved, ...] = field(default=(), repr=False)
    context: Context = field(default_factory=Context, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "links", tuple(self.links))
        object.__setattr__(self, "tasks", tuple(self.tasks))
        object.__setattr__(self, "facilities", tuple(dict.fromkeys(self.facilities)) or (self.depot,))
        for name, most in ("capacity", LARGEST), ("shift", LARGEST), ("vehicles", 2**63):
            if (limit := getattr(self, name)) is not None and not 1 / LARGEST < limit < most:
                raise InputError(f"{self.name}: {name} is {limit}; give a number above 0, of a usual size.")
        self._check_amount("the unload cost", self.unload)
        for number, link in enumerate(self.links):
            self._check_amount(f"the cost of link {number}", link.cost)
        for number, task in enumerate(self.tasks):
            self._check_task(number, task)
        nodes = self.nodes()
        for site in (self.depot, *self.facilities):
            if site not in nodes:
                kind = "depot" if site == self.depot else "facility"
                raise InputError(
                    f"{self.name}: the {kind} is node {site}, which is on no link; give one that is."
                )

    @property
    def default_objective(self) -> Objective:
        return "cost" if self.shift is None else "fleet"

    @property
    def is_points(self) -> bool:
        return bool(self.distances)

    def nodes(self) -> set[int]:
        if self.is_points:
            return set(range(len(self.distances)))
        return {end for link in self.links for end in (link.tail, link.head)} or {self.depot}

    def arcs_of(self, task: Task) -> tuple[int, ...]:
        """The arcs along which `task` may be serviced."""
        if task.link is None:
            return ()
        forward, backward = arc_of(task.link, backward=False), arc_of(task.link, backward=True)
        if task.direction == "either" and self.links[task.link].two_way:
            return forward, backward
        return (backward,) if task.direction == "backward" else (forward,)

    def describe(self, task: Task) -> str:
        """The task as a user knows it, for messages."""
        if task.link is None:
            return f"customer {task.node}"
        link = self.links[task.link]
        return f"link {task.link} ({link.street + ', ' if link.street else ''}{link.tail} to {link.head})"

    def _check_task(self, number: int, task: Task) -> None:
        self._check_amount(f"the service cost of task {number}", task.service)
        self._check_amount(f"the demand of task {number}", task.demand)
        kind, place, count = (
            ("node", task.node, len(self.distances))
            if self.is_points
            else ("link", task.link, len(self.links))
        )
        if place is None or not 0 <= place < count:
            raise InputError(
                f"{self.name}: task {number} is on {kind} {place}; give one from 0 to {count - 1}."
            )
        if task.direction == "backward" and not self.is_points and not self.links[place].two_way:
            raise InputError(f"{self.name}: task {number} runs against one-way link {place}; turn it round.")

    def _check_amount(self, what: str, amount: float) -> None:
        if not 0 <= amount < LARGEST:
            raise InputError(f"{self.name}: {what} is {amount}; give a number of 0 or more, of a usual size.")
