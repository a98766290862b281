"""Replay a plan that was made under an earlier edition of the map's rules.

Its links and tasks are not today's, so it is followed from node to node. It must obey today's rules of the
road, but its times and loads are taken as it states them.
"""

import logging
import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from carptif.checking.limits import banned_turn, check_load, check_shift, check_stated, in_route
from carptif.checking.statements import FIELDS, misstated_step
from carptif.model.access_only import ShortCuts
from carptif.model.context import Unserved
from carptif.model.errors import ViolationError
from carptif.model.faults import error_for
from carptif.model.plan import IDLE, Plan, Route, Step
from carptif.model.problem import Link, Problem, Task
from carptif.model.rules import facilities_of, trucks_of, turns_for
from carptif.model.soundness import undrawable
from carptif.model.truck import ROUTE_LIMITS, Truck
from carptif.model.turns import Arcs, drivable_arcs
from carptif.model.violation import Place, Violation

RATES = (  # the settings behind the figures that are taken on trust
    *("kg_per_household", "seconds_per_household", "metres_per_household", "collecting_speed", "speeds"),
    *("unload", "u_turn_time", "crossing_time", "each_side", "depot", "facilities"),
    *("trucks", "breaks", "avoid", "cost_per_day", "cost_per_hour", "cost_per_km", "days"),
    *ROUTE_LIMITS,
)
Nodes = tuple[int, ...]


def is_earlier(plan: Plan, problem: Problem) -> bool:
    """Whether it must be matched by nodes. `problem` is `as_made` for it, which is enough for most of edition 2."""
    then, now = plan.context, problem.context
    if not then.geographic or then.edition >= now.edition:
        return False
    if then.edition == 1:
        return True
    if now.rules.may_read_otherwise and _is_read_otherwise(plan, problem):
        return True
    left_then, left_now = ({(entry.nodes, entry.reason) for entry in one.unserved} for one in (plan, problem))
    return now.rules.has_vague_hours and (then.background != now.background or left_then != left_now)


def _is_read_otherwise(plan: Plan, problem: Problem) -> bool:
    """Whether its passes have other customers than today's, or with no customer file other amounts."""
    steps = [step for route in plan.routes for step in route.steps if step.kind == "service"]
    then = {step.customers or round(step.quantity, 4) for step in steps}
    now = {task.customers or round(task.demand, 4) for task in problem.tasks}
    left_then, left_now = (
        {entry.customers for entry in one.unserved if not entry.nodes} for one in (plan, problem)
    )
    return not then <= now or left_then != left_now


def course(problem: Problem, item: Link | Step | Unserved) -> Nodes:
    """All the nodes along it, as `problem` knows them."""
    node_at = problem.context.rules.node_at
    is_known = node_at and set(item.points) <= node_at.keys()
    return tuple(node_at[point] for point in item.points) if is_known else item.nodes


def replay_by_nodes(problem: Problem, plan: Plan) -> None:
    for key in RATES:
        then, now = (one.context.scenario.get(key) for one in (plan, problem))
        if then != now and not (key == "each_side" and set(now or ()) - set(then or ()) == {"pedestrian"}):
            raise error_for(problem, Violation(kind="other_setting", subject=key, reason=str(then)))
    if plan.context.edition == 1 and any(task.windows for task in problem.tasks):
        raise error_for(problem, Violation(kind="no_windows"))
    _follow_routes(problem, plan)
    check_stated(problem, plan.cost, math.fsum(route.cost for route in plan.routes))
    steps = [step for route in plan.routes for step in route.steps if step.kind == "service"]
    if plan.week:  # one visit stands for all
        steps = list({step.task: step for step in steps}.values())
    _check_statements(problem, plan)
    _check_customers(problem, plan, steps)
    _check_streets(problem, plan, steps)


def broken_rule(problem: Problem, plan: Plan) -> ViolationError | None:
    """Find the first fault in its routes, as the error that `check` would raise."""
    try:
        _follow_routes(problem, plan)
    except ViolationError as error:
        return error
    return None


def _follow_routes(problem: Problem, plan: Plan) -> None:
    followers = [_Follower(problem, plan, truck) for truck in _trucks(problem, plan)]
    for number, route in enumerate(plan.routes, 1):
        if not 0 <= (route.truck or 0) < len(followers):
            raise in_route(problem, Violation(kind="truck_lacking"), route, number)
        followers[route.truck or 0].follow(route, number)


def _trucks(problem: Problem, plan: Plan) -> list[Truck]:
    """The problem's kinds, or just its usual truck for a plan that has none, at the plan's own depots."""
    depot = plan.context.sites[0].node if plan.context.sites else problem.depot
    if not plan.trucks:
        return [Truck(capacity=problem.capacity, shift=problem.shift, start=problem.start, depot=depot)]
    kinds = zip(trucks_of(problem), plan.trucks, strict=False)
    return [replace(now, depot=depot if then.depot is None else then.depot) for now, then in kinds]


class _Follower:
    """One kind of truck going from node to node, between the plan's own sites. Today's may have snapped elsewhere."""

    def __init__(self, problem: Problem, plan: Plan, truck: Truck) -> None:
        self.problem, self.rules, self.truck = problem, problem.context.rules, truck
        turns, self.depot = turns_for(problem, truck), truck.depot or 0
        self.short_cuts = ShortCuts(problem, turns)
        self.facilities = [site.node for site in plan.context.sites if site.kind == "facility"] or [
            self.depot
        ]
        nodes = {
            arc: course(problem, problem.links[arc // 2])[:: -1 if arc % 2 else 1]
            for arc, _, _ in drivable_arcs(problem.links)
        }
        banned = turns.banned
        self.arc_along = {
            pair: arc for arc, run in nodes.items() if (arc,) not in banned for pair in pairwise(run)
        }
        self.banned: dict[Nodes, list[tuple[Nodes, Arcs]]] = defaultdict(list)  # by their last three nodes
        for run in (one for one in banned if len(one) > 1):
            between = (node for arc in run[1:-1] for node in nodes[arc][1:])
            passed = (*nodes[run[0]][-2:], *between, nodes[run[-1]][1])
            self.banned[passed[-3:]].append((passed, run))

    def follow(self, route: Route, number: int) -> None:
        self.at, self.load, self.is_empty = self.depot, 0.0, True
        self.now = (self.truck.start or 0) if route.start is None else route.start
        self.passed: list[int] = []
        self.short_cuts.set_off(self.depot)
        for position, step in enumerate(route.steps, 1):
            try:
                self._take(step)
                self.now += step.cost
                if position == len(route.steps):
                    self.short_cuts.arrive(self.at)
            except ViolationError as error:
                raise in_route(self.problem, error.violation, route, number, position) from None
        try:
            self._come_home(route)
        except ViolationError as error:
            raise in_route(self.problem, error.violation, route, number) from None

    def _come_home(self, route: Route) -> None:
        if not self.is_empty or self.at != self.depot:
            raise error_for(self.problem, Violation(kind="not_home", place=Place(node=self.at)))
        time = math.fsum(step.cost for step in route.steps)
        check_shift(self.problem, self.truck.shift, time)
        check_stated(self.problem, route.cost, time)

    def _take(self, step: Step) -> None:
        problem = self.problem
        if step.start != self.at:
            raise error_for(problem, Violation(kind="jump", place=Place(node=self.at, to_node=step.start)))
        if step.kind in IDLE:
            return
        if step.kind == "unload":
            if self.at not in self.facilities:
                raise error_for(problem, Violation(kind="no_facility", place=Place(node=self.at)))
            self.short_cuts.arrive(self.at)
            self.load, self.is_empty, self.passed = 0.0, True, []
            return
        if step.nodes[:1] + step.nodes[-1:] != (step.start, step.end):
            raise error_for(
                problem, Violation(kind="wrong_nodes", place=Place(node=step.start, to_node=step.end))
            )
        segments = list(pairwise(course(self.problem, step)))
        for segment in segments:
            self._drive(segment, step)
        self.at = step.end
        if step.kind == "service":
            link = self.arc_along[segments[0]] // 2 if segments else None
            if step.quantity and all(segment in self.rules.no_bins for segment in segments):
                reason = self.rules.no_bins[segments[0]]
                raise error_for(problem, Violation(kind="no_bins", place=Place(link=link), reason=reason))
            self.load, self.is_empty = self.load + step.quantity, False
            check_load(problem, self.load, self.truck.capacity or problem.capacity, task=None, link=link)

    def _drive(self, segment: tuple[int, int], step: Step) -> None:
        if (arc := self.arc_along.get(segment)) is None or not self._is_open(arc, step):
            place, reason = Place(node=segment[0], to_node=segment[1]), self.rules.closed.get(segment, "")
            raise error_for(self.problem, Violation(kind="closed_segment", place=place, reason=reason))
        self.passed += segment[bool(self.passed) :]
        for nodes, run in self.banned.get(tuple(self.passed[-3:]), ()):
            if tuple(self.passed[-len(nodes) :]) == nodes:
                raise banned_turn(self.problem, run, segment[0])
        self.short_cuts.drive(arc, servicing=step.kind == "service")

    def _is_open(self, arc: int, step: Step) -> bool:
        hours = self.problem.links[arc // 2].hours
        return hours is None or hours[0] <= self.now <= hours[1] - step.cost


def _check_statements(problem: Problem, plan: Plan) -> None:
    """Check as much of what its steps state as no edition changes."""
    links = {link.nodes[::order]: link for link in problem.links for order in (1, -1)}
    known = (link for link in problem.links if len(link.nodes) == len(link.points))
    place = {node: point for link in known for node, point in zip(link.nodes, link.points, strict=True)}
    longest_turn = max(problem.context.scenario.get(key, 0) for key in ("u_turn_time", "crossing_time"))
    unloads = {facility.node: facility.unload or 0.0 for facility in facilities_of(problem)}
    for number, route in enumerate(plan.routes, 1):
        load = 0.0
        for position, step in enumerate(route.steps, 1):
            true, load = step, load + step.quantity if step.kind == "service" else load
            if step.kind == "unload":
                true, load = replace(step, cost=unloads.get(step.end, problem.unload), quantity=load), 0.0
            elif step.customers:
                true = replace(step, quantity=sum(customer.demand for customer in step.customers))
            if all(node in place for node in step.nodes) and not problem.context.rules.node_at:
                true = replace(true, points=tuple(place[node] for node in step.nodes))
            if step.kind == "travel" and step.nodes in links:  # a speed can only have been lowered since
                true = replace(true, cost=min(step.cost, links[step.nodes].cost + longest_turn))
            if fault := misstated_step(step, true, FIELDS):
                raise in_route(problem, replace(fault, place=Place(node=step.start)), route, number, position)
    if fault := undrawable(plan):
        raise error_for(problem, fault)


def _check_customers(problem: Problem, plan: Plan, steps: list[Step]) -> None:
    """Check that each row is collected or listed as unserved, in full."""
    wanted, found = _by_row([*problem.tasks, *problem.unserved]), _by_row([*steps, *plan.unserved])
    for row in [*wanted, *found]:
        if row not in found or not math.isclose(wanted[row], found[row], abs_tol=1e-4):
            part = Violation(
                kind="customer_part_collected", subject=row, amount=found[row], limit=wanted[row]
            )
            raise error_for(problem, part)


def _by_row(holders: list[Task | Step | Unserved]) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for customer in (customer for holder in holders for customer in holder.customers):
        sums[customer.label] += customer.demand
    return sums


def _check_streets(problem: Problem, plan: Plan, steps: list[Step]) -> None:
    """Check that each street of homes is serviced or listed. Other work may be newly known, which is only said."""
    for number, task_then in enumerate(sorted(step.task for step in steps if step.task is not None)):
        if task_then != number:
            near = next(step.street for step in steps if step.task == task_then)
            raise error_for(problem, Violation(kind="not_once", subject=near, amount=min(number, task_then)))
    serviced, listed = (
        {frozenset(pair) for item in items for pair in pairwise(course(problem, item))}
        for items in (steps, plan.unserved)
    )
    wanted: list[tuple[Link | Unserved, float]] = [
        (problem.links[task.link or 0], task.demand) for task in problem.tasks
    ]
    new: list[float] = []
    for street, demand in (*wanted, *((entry, 0.0) for entry in problem.unserved)):
        segments = set(map(frozenset, pairwise(course(problem, street))))
        is_missed = segments.isdisjoint(serviced)
        if is_missed and segments.isdisjoint(listed) and not segments.isdisjoint(problem.context.rules.homes):
            ends = Place(node=street.nodes[0], to_node=street.nodes[-1])
            raise error_for(problem, Violation(kind="not_listed", subject=street.street, place=ends))
        if is_missed and isinstance(street, Link):
            new.append(demand)
    more = f"Today {len(new):,} more passes are wanted, with {sum(new):,.0f} kg. "
    logging.getLogger("carptif").warning(
        "This plan was made under earlier rules for reading the map, so it was matched by OSM nodes, and its "
        "times and loads were taken as stated. %sGive it as --initial to bring it up to date.",
        more if new else "",
    )
