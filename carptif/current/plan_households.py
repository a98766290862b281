"""Which of today's households a saved plan collected, in which rounds, and which of its own are collected no more."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from carptif.current.lost import lost_among_unserved
from carptif.model.before import ServiceChange
from carptif.model.context import Context, Unserved
from carptif.model.current import Household, Kerb, Positions
from carptif.model.customer import Customer
from carptif.model.geometry import in_metres
from carptif.model.households import Served, estimated_homes, kerbs_along, kerbs_of, served_by, spread
from carptif.model.plan import Plan
from carptif.model.problem import Problem
from carptif.model.service import change_of

NEAR = 15  # metres; how far a street that has been drawn anew may lie from the old one
LEFT_THE_FILE, LEFT_THE_AREA = "no longer in the customer file", "no longer on the map or in the area"


class Matched(NamedTuple):
    """As `Current` has them."""

    rounds_of: dict[Household, Positions]
    lost: tuple[ServiceChange, ...]


def match_households(problem: Problem, plan: Plan) -> Matched:
    """Match by customer where both have customers, and else by kerb."""
    if not any(task.customers for task in problem.tasks):
        return _by_kerb(problem, plan)
    if any(step.customers for route in plan.routes for step in route.steps):
        return _by_customer(problem, plan)
    return _customers_by_kerb(problem, plan)


def _by_customer(problem: Problem, plan: Plan) -> Matched:
    served, steps = served_by(plan), [step for route in plan.routes for step in route.steps]
    old = _each_once(one for item in (steps, plan.unserved) for own in item for one in own.customers)
    today = _each_once(
        one for item in (problem.tasks, problem.unserved) for own in item for one in own.customers
    )
    pairs = _paired(old, today)
    rounds_of: dict[Household, Positions] = {
        new: tuple(served[was].routes) for was, new in pairs.items() if was in served
    }
    lost = list(lost_among_unserved(problem, rounds_of, {}))
    for customer in (one for one in old if one.label in served and one.label not in pairs):
        own = served[customer.label]
        change = change_of({customer.label: own}, tuple(own.routes), reason=LEFT_THE_FILE)
        lost.append(replace(change, customers=(replace(customer, row=0, sheet=""),)))
    return Matched(rounds_of, tuple(lost))


def _each_once(customers: Iterable[Customer]) -> list[Customer]:
    return sorted({one.label: one for one in customers}.values(), key=lambda one: (one.sheet, one.row))


def _paired(old: list[Customer], today: list[Customer]) -> dict[str, str]:
    """Pair old labels with today's, one to one: by id and place, then by place, and then by id."""
    pairs: dict[str, str] = {}

    def pair_by(key: Callable[[Customer], Hashable]) -> int:
        waiting, taken = defaultdict[Hashable, list[str]](list), set(pairs.values())
        for one in reversed(today):
            if one.label not in taken and key(one):
                waiting[key(one)].append(one.label)
        for one in old:
            if one.label not in pairs and waiting[key(one)]:
                pairs[one.label] = waiting[key(one)].pop()
        return len(pairs) - len(taken)

    by_both, by_place = pair_by(lambda one: (one.id, one.point)), pair_by(lambda one: one.point)
    if by_place <= by_both:  # else the list has been numbered anew, and its ids mean nothing
        pair_by(lambda one: one.id)
    return pairs


def _by_kerb(problem: Problem, plan: Plan) -> Matched:
    served = _served_kerbs(problem, plan)
    today = [kerb for task in problem.tasks for kerb in kerbs_of(problem, task)]
    reasons, was_unserved = _reasons(problem.unserved), _reasons(plan.unserved)
    old_kerbs = _same_kerbs(today, list(served), was_unserved)
    rounds_of: dict[Household, Positions] = {
        kerb: tuple(served[old].routes) for kerb, old in old_kerbs.items()
    }
    kept = _same_kerbs(list(served), today, reasons)
    alike = defaultdict[tuple[int | None, Positions, str], dict[Household, Served]](dict)
    lost_kerbs, left_out = served.keys() - kept.keys(), _unserved_homes(problem)
    kg_on, mapped = problem.context.rules.kg_on, _kerbs_of_links(problem)
    # One kerb may have some bins that are fetched, and others that are too far for that.
    too_far, was_too_far = _too_far(problem.context), _too_far(plan.context)
    lost_kerbs |= (served.keys() & too_far.keys()) - was_too_far.keys()
    for kerb, own in served.items():
        if kerb in lost_kerbs:
            if kerb in left_out:  # today's count, since a corner house may now use the next street
                own.count = left_out[kerb] * (1 if kerb[::-1] in lost_kerbs else 2)
            if kerb in too_far or kerb[::-1] in too_far:
                own.count = too_far.get(kerb, 0)
            elif kerb in mapped and kerb not in left_out and not (kerb in kg_on or kerb[::-1] in kg_on):
                own.count = 0
            alike[own.step.task, tuple(own.routes), reasons.get(kerb, LEFT_THE_AREA)][kerb] = own
    lost = (change_of(own, rounds, reason=reason) for (_, rounds, reason), own in alike.items())
    # A pass may now end sooner, where it has no more homes.
    return Matched(rounds_of, tuple(one for one in lost if one.households or one.reason != LEFT_THE_AREA))


def _kerbs_of_links(problem: Problem) -> set[Kerb]:
    """List the kerbs of today's open streets, unless they may have left the area."""
    if "area" in problem.context.scenario:
        return set()
    return {kerb for link in problem.links for kerb in kerbs_along(link.points, both_sides=True)}


def _too_far(context: Context) -> dict[Kerb, float]:
    """Count the households on each kerb that a limit on reversing leaves unserved."""
    homes = defaultdict[Kerb, float](float)
    for bins in context.reversing.too_far if context.reversing else ():
        homes[bins.kerb] += bins.households
    return dict(homes)


def _customers_by_kerb(problem: Problem, plan: Plan) -> Matched:
    """For a plan that knew no customers. Each of today's had the rounds of most of its pass."""
    served = _served_kerbs(problem, plan)
    passes = [(task.customers, kerbs_of(problem, task)) for task in problem.tasks]
    passes += [(entry.customers, kerbs_along(entry.points, both_sides=True)) for entry in problem.unserved]
    today = [kerb for _, kerbs in passes for kerb in kerbs]
    old_kerbs, rounds_of = (
        _same_kerbs(today, list(served), _reasons(plan.unserved)),
        dict[Household, Positions](),
    )
    for customers, kerbs in passes:
        if known := Counter(tuple(served[old_kerbs[kerb]].routes) for kerb in kerbs if kerb in old_kerbs):
            rounds_of |= {one.label: known.most_common(1)[0][0] for one in customers}
    return Matched(rounds_of, tuple(lost_among_unserved(problem, rounds_of, {})))


def _served_kerbs(problem: Problem, plan: Plan) -> dict[Kerb, Served]:
    if plan.context.scenario.get("visits") == problem.context.scenario.get("visits"):
        plan = replace(plan, context=replace(plan.context, rules=problem.context.rules))  # for their shares
    return {kerb: own for kerb, own in served_by(plan, by_kerb=True).items() if not isinstance(kerb, str)}


def _reasons(unserved: Iterable[Unserved]) -> dict[Kerb, str]:
    return {kerb: entry.reason for entry in unserved for kerb in kerbs_along(entry.points, both_sides=True)}


def _unserved_homes(problem: Problem) -> dict[Kerb, float]:
    """An entry does not say which side it is for, so each gets half."""
    homes = defaultdict[Kerb, float](float)
    for entry in problem.unserved:
        kerbs = kerbs_along(entry.points, both_sides=True)
        for kerb, count in spread(
            problem.context, estimated_homes(problem.context, entry.demand, entry.nodes), kerbs
        ):
            homes[kerb] += count
    return dict(homes)


def _same_kerbs(kerbs: list[Kerb], others: list[Kerb], unserved: dict[Kerb, str]) -> dict[Kerb, Kerb]:
    """Find each kerb among the `others`, unless their plan lists it as `unserved`.

    A side with no homes has no pass of its own, so it goes with the side opposite.
    """
    known, found = set(others), dict[Kerb, Kerb]()
    for kerb in kerbs:
        opposite = kerb[1], kerb[0]
        if kerb in known or (opposite in known and kerb not in unserved):
            found[kerb] = kerb if kerb in known else opposite
    met = {kerb for one in kerbs for kerb in (one, one[::-1])}
    strays = [kerb for kerb in kerbs if kerb not in found and kerb not in unserved]
    return found | dict(_redrawn(strays, [kerb for kerb in others if kerb not in met]))


def _redrawn(kerbs: list[Kerb], others: list[Kerb]) -> Iterator[tuple[Kerb, Kerb]]:
    """Pair each kerb with the nearest of the `others` that lies beside its middle, running its way if any does."""
    if not (kerbs and others):
        return
    ends, other_ends = (in_metres(own, kerbs[0][0]) for own in (kerbs, others))
    middles, lines = shapely.points(ends.mean(axis=1)), shapely.linestrings(other_ends)
    own, near = shapely.STRtree(lines).query(middles, predicate="dwithin", distance=NEAR)
    is_against = (np.diff(ends[own], axis=1) * np.diff(other_ends[near], axis=1)).sum(axis=(1, 2)) < 0
    worst_first = np.lexsort((-shapely.distance(np.take(middles, own), np.take(lines, near)), ~is_against))
    yield from ((kerbs[own[at]], others[near[at]]) for at in worst_first)
