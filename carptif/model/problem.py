"""The MCARPTIF: a mixed network, the tasks on it, and the trucks."""

import copy
from collections.abc import Set
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

from carptif.model.clock import ANY_TIME, Break, Facility, Timed, Window, Windows, checked_windows, tidy_times
from carptif.model.context import Context, Customer, Point, Side, Unserved
from carptif.model.errors import InputError, check_amount, check_limit
from carptif.model.truck import Truck, has_rates
from carptif.model.turns import Turns, arc_of, arcs_in
from carptif.model.week import Days, Week, checked_days, every_day

Objective = Literal["fleet", "cost"]
Direction = Literal["either", "forward", "backward"]
MOST_LOADS = 10_000  # beyond one for each place with work; more comes of a slip in the units


@dataclass(frozen=True, slots=True)
class Link:
    """A street segment that takes `cost` to deadhead, from `tail` to `head` and, if `two_way`, back.

    A link with `hours` is open only between those two times, and only for the work on it or behind it.
    So is one that is open on only some `days` of a week.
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
    hours: Window | None = None
    days: Days = ()

    def __post_init__(self) -> None:
        if self.days != ():
            object.__setattr__(self, "days", checked_days("A link", self.days))
            object.__setattr__(self, "hours", self.hours or ANY_TIME[0])
        if self.hours is not None:
            object.__setattr__(self, "hours", checked_windows("a link", [self.hours])[0])


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """One pass along the link numbered `link`, or one stop at the point numbered `node`.

    `service` is the whole cost of the pass, driving included. A link may carry several tasks, such as
    one for each kerb; `side` is then the kerb as the driver sees it. If there are `windows`, each an earliest
    and a latest time, the service must begin in one of them.

    In a week it has `frequency` visits, each of which collects the whole `demand`. They fall on different days,
    among its `days` if it has any, and are spread as evenly as those allow. Tasks on one link share their visits'
    days if they have the same `frequency` and `days`. `day_windows` gives other windows for each day of the week.
    """

    link: int | None = None
    node: int | None = None
    service: float = 0.0
    demand: float = 0.0
    direction: Direction = "either"
    side: Side | None = None
    customers: tuple[Customer, ...] = ()
    windows: Windows = ()
    frequency: int = 1
    days: Days = ()
    day_windows: tuple[Windows, ...] = ()

    def __post_init__(self) -> None:
        tidy_times(self, "a task")


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Everything that a plan must honour.

    Attributes
    ----------
    links, tasks
        The network and the work on it. Parallel links, loops and zero costs are allowed.
    depot, facilities
        Node ids, or a `Facility` for one with rules of its own. With none, a truck unloads at its depot.
    capacity, unload, shift
        The most demand in a trip, the cost of each unload, and the most cost in a route.
    vehicles
        The most routes in a day; None for an unlimited fleet.
    week
        The `Week` of collection days, if there is more than the one day.
    trucks
        The kinds of `Truck`, if there are several or they have rules of their own.
    start, breaks
        The time at which trucks set off, and each `Break` that a crew must take.
    turns
        Costs and bans on going from one link to the next; None where turns are free.
    distances, points
        For point collection, in place of links: the cost from node to node, and where the nodes are.
        A route of such a problem is one trip, unless it `reloads`.
    unserved
        Work that was left out of `tasks`, each with its reason.
    """

    links: tuple[Link, ...] = field(default=(), repr=False)
    tasks: tuple[Task, ...] = field(repr=False)
    depot: int
    capacity: float
    facilities: tuple[int | Facility, ...] = ()
    unload: float = 0.0
    shift: float | None = None
    vehicles: int | None = None
    trucks: tuple[Truck, ...] = ()
    start: float = 0.0
    breaks: tuple[Break, ...] = ()
    week: Week | None = None
    reloads: bool = False
    name: str = "problem"
    turns: Turns | None = field(default=None, repr=False)
    distances: tuple[tuple[float, ...], ...] = field(default=(), repr=False)
    points: tuple[Point, ...] = field(default=(), repr=False)
    unserved: tuple[Unserved, ...] = field(default=(), repr=False)
    context: Context = field(default_factory=Context, repr=False)

    def __post_init__(self) -> None:
        for name in "links", "tasks", "trucks", "breaks":
            object.__setattr__(self, name, tuple(getattr(self, name)))
        depots = {self.depot, *(truck.depot for truck in self.trucks if truck.depot is not None)}
        at_depot = (self.depot,) if len(depots) == 1 else ()
        object.__setattr__(self, "facilities", tuple(dict.fromkeys(self.facilities)) or at_depot)
        check_limit(f"{self.name}: capacity", self.capacity)
        check_limit(f"{self.name}: shift", self.shift)
        check_limit(f"{self.name}: vehicles", self.vehicles, 2**63)
        check_amount(f"{self.name}: the unload cost", self.unload)
        check_amount(f"{self.name}: start", self.start)
        for number, link in enumerate(self.links):
            check_amount(f"{self.name}: the cost of link {number}", link.cost)
        for number, task in enumerate(self.tasks):
            self._check_task(number, task)
        self._check_sites(depots)
        self._check_trucks()
        self._check_days()

    @property
    def default_objective(self) -> Objective:
        has_shifts = self.shift is not None or any(truck.shift for truck in self.trucks)
        return "fleet" if has_shifts and not has_rates(self.trucks) else "cost"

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
        check_amount(f"{self.name}: the service cost of task {number}", task.service)
        check_amount(f"{self.name}: the demand of task {number}", task.demand)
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

    def _check_sites(self, depots: set[int]) -> None:
        nodes, facilities = self.nodes(), [getattr(one, "node", one) for one in self.facilities]
        for site in (*depots, *facilities):
            if site not in nodes:
                kind = "depot" if site in depots else "facility"
                raise InputError(
                    f"{self.name}: the {kind} is node {site}, which is on no link; give one that is."
                )
            if facilities.count(site) > 1:
                raise InputError(f"{self.name}: two facilities are at node {site}; make them one.")

    def _check_trucks(self) -> None:
        if self.trucks and all(truck.count == 0 for truck in self.trucks):
            raise InputError(f"{self.name}: every kind of truck has a count of 0; give at least one truck.")
        for turns in filter(None, (self.turns, *(truck.turns for truck in self.trucks))):
            self._check_links("a turn rule", {arc // 2 for arc in arcs_in(turns)})
        for truck in self.trucks:
            self._check_links("a truck's closed", truck.closed)

    def _check_days(self) -> None:
        timed: list[tuple[str, Timed]] = [
            *(
                (f"task {number}", one)
                for number, one in enumerate(self.tasks)
                if one.days or one.day_windows
            ),
            *((f"facility {one.node}", one) for one in self.facilities if isinstance(one, Facility)),
        ]
        count = len(self.week.days) if self.week else 0
        remedy = f"the week has {count}, from 0" if self.week else "give the problem a week"
        for owner, item in timed:
            if max(item.days, default=-1) >= count or len(item.day_windows) not in (0, count):
                raise InputError(f"{self.name}: {owner} names other days than there are; {remedy}.")
        for number, link in enumerate(self.links):
            if link.days and link.days[-1] >= count:
                raise InputError(f"{self.name}: link {number} names other days than there are; {remedy}.")
        for number, task in enumerate(self.tasks):
            if task.frequency != 1 and task.frequency not in range(
                1, len(task.days or every_day(self.week)) + 1
            ):
                most = f"give from 1 to its {len(task.days) or count} days" if self.week else remedy
                raise InputError(f"{self.name}: task {number} has a frequency of {task.frequency}; {most}.")
        if self.week and self.facilities:
            each = (getattr(one, "days", ()) or every_day(self.week) for one in self.facilities)
            if shut := set(every_day(self.week)).difference(*each):
                raise InputError(
                    f"{self.name}: no facility is open on day {min(shut)}. Open one, or drop the day."
                )

    def _check_links(self, owner: str, links: Set[int]) -> None:
        if unknown := links - set(range(len(self.links))):
            raise InputError(
                f"{self.name}: {owner} names link {min(unknown)}; give one from 0 to {len(self.links) - 1}."
            )


def with_context(problem: Problem, **changes: Any) -> Problem:
    """No rule depends on the context, so a town's are not checked all over again."""
    changed = copy.copy(problem)
    object.__setattr__(changed, "context", replace(problem.context, **changes))
    return changed
