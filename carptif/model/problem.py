"""The MCARPTIF: a mixed network, the tasks on it, and the trucks."""

import copy
from collections.abc import Set
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from carptif.model import arguments as args
from carptif.model.clock import Break, Facility, Timed
from carptif.model.context import Context, Unserved, rows_of
from carptif.model.customer import Point
from carptif.model.distances import checked_distances
from carptif.model.errors import LARGEST, InputError, ProblemError, check_amount, check_limit
from carptif.model.links import Direction as Direction
from carptif.model.links import Link, Task
from carptif.model.truck import Truck, has_rates
from carptif.model.turns import Turns, arc_of, arcs_in
from carptif.model.week import Week, every_day

Objective = Literal["fleet", "cost"]
MOST_LOADS = 10_000  # beyond one for each place with work; more comes of a slip in the units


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
        args.check_fields(self, "Problem", name=args.text)
        try:
            self._check()
        except InputError as error:
            raise ProblemError(*error.args) from None

    def _check(self) -> None:
        args.check_fields(self, self.name, **_PROBLEM_FIELDS)
        depots = {self.depot, *(truck.depot for truck in self.trucks if truck.depot is not None)}
        at_depot = (self.depot,) if len(depots) == 1 else ()
        object.__setattr__(self, "facilities", tuple(dict.fromkeys(self.facilities)) or at_depot)
        check_limit(f"{self.name}: vehicles", self.vehicles, 2**63)
        self._check_network()
        self._check_tasks()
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
        """Name the task for a message: on a map by its street and its customers' rows, and else by numbers."""
        if task.link is None:
            return f"customer {task.node}"
        if self.context.geographic:
            street, rows = street_of(self, task.link), rows_of(task.customers)
            return (
                f"{street} for {'rows' if len(rows) > 1 else 'row'} {', '.join(rows[:10])}"
                if rows
                else street
            )
        link = self.links[task.link]
        return f"link {task.link} ({link.street + ', ' if link.street else ''}{link.tail} to {link.head})"

    def _check_network(self) -> None:
        for number, link in enumerate(self.links):
            if not 0 <= link.cost < LARGEST:
                check_amount(f"{self.name}: the cost of link {number}", link.cost)
        if self.is_points and self.links:
            raise InputError(f"{self.name}: it has both links and distances; give one of the two.")
        if self.is_points and len(self.points) not in (0, len(self.distances)):
            raise args.refusal(
                f"{self.name}: points",
                self.points,
                f"one for each of the {len(self.distances)} nodes, or none",
            )

    def _check_tasks(self) -> None:
        kind, count = ("node", len(self.distances)) if self.is_points else ("link", len(self.links))
        for number, task in enumerate(self.tasks):
            if not (0 <= task.service < LARGEST and 0 <= task.demand < LARGEST):
                check_amount(f"{self.name}: the service cost of task {number}", task.service)
                check_amount(f"{self.name}: the demand of task {number}", task.demand)
            if (place := task.node if kind == "node" else task.link) is None:
                other, needs = ("link", "links") if kind == "node" else ("node", "distances")
                raise InputError(
                    f"{self.name}: task {number} is on {other} {getattr(task, other)}, but the problem has no "
                    f"{needs}; give the task a {kind}, or the problem {needs}."
                )
            if place >= count:
                remedy = f"give one from 0 to {count - 1}" if count else "give the problem links"
                raise InputError(f"{self.name}: task {number} is on {kind} {place}; {remedy}.")
            if task.direction == "backward" and kind == "link" and not self.links[place].two_way:
                raise InputError(
                    f"{self.name}: task {number} runs against one-way link {place}; turn it round."
                )

    def _check_sites(self, depots: set[int]) -> None:
        nodes, facilities = self.nodes(), [getattr(one, "node", one) for one in self.facilities]
        if len(set(map(type, nodes))) > 1:
            named = next(node for node in nodes if type(node) is not int)
            raise args.refusal(f"{self.name}: a link's node", named, "ids of one kind, such as whole numbers")
        for site in (*depots, *facilities):
            if site not in nodes:
                kind = "depot" if site in depots else "facility"
                raise InputError(
                    f"{self.name}: the {kind} is node {site!r}, which is on no link; give one that is."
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
            # Not for `Truck` to refuse: a stored plan may list such a kind, with the problem's start filled in.
            if truck.start is not None and truck.back_by is not None and truck.back_by < truck.start:
                raise args.refusal(
                    f"{self.name}: a truck's back_by", truck.back_by, f"a time after its start, {truck.start}"
                )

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


def _facility(what: str, facility: Any) -> Any:
    return facility if isinstance(facility, Facility) else args.node_id(what, facility)


_PROBLEM_FIELDS: dict[str, args.Check] = {
    "links": args.all_of_type(Link),
    "tasks": args.all_of_type(Task),
    "depot": args.node_id,
    "capacity": args.limit,
    "facilities": args.each(_facility),
    **dict.fromkeys(["unload", "start"], args.amount),
    "shift": args.optional(args.limit),
    "vehicles": args.optional(args.positive),
    "trucks": args.all_of_type(Truck),
    "breaks": args.all_of_type(Break),
    "week": args.optional(args.of_type(Week)),
    "reloads": args.flag,
    "turns": args.optional(args.of_type(Turns)),
    "distances": checked_distances,
    "points": args.each(args.point),
    "unserved": args.all_of_type(Unserved),
    "context": args.of_type(Context),
}


def street_of(problem: Problem, number: int) -> str:
    """Name a link's street. One that has no name goes by a street that it meets."""
    link = problem.links[number]
    if link.street:
        return link.street
    met = streets_at(problem, link.tail) or streets_at(problem, link.head)
    return f"an unnamed street off {met[0]}" if met else "an unnamed street"


def streets_at(problem: Problem, node: int) -> list[str]:
    """List the names of the streets through a node. O(links), so it is only for messages."""
    through = (link for link in problem.links if node in (link.nodes or (link.tail, link.head)))
    return sorted({link.street for link in through if link.street})


def with_context(problem: Problem, **changes: Any) -> Problem:
    """Copy the problem with those changes to its context. No rule depends on that, so none is checked again."""
    changed = copy.copy(problem)
    object.__setattr__(changed, "context", replace(problem.context, **changes))
    return changed
