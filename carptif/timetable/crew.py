"""A crew that keeps its round's order on days that differ. All days are driven at once, as arrays.

It tips where the plan says, and also whenever the next pass would not fit; or only then, if that makes the shorter day.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.graph.network import Network
from carptif.graph.units import NONE, UNREACHABLE, worked
from carptif.jit import Floats, Ints
from carptif.model.clock import ANY_TIME, Windows, ending_within, overlap, windows_on
from carptif.model.plan import Route, Step
from carptif.model.rules import breaks_for, depots_of, facilities_of, may_unload, trucks_of, turns_for

Mask = NDArray[np.bool_]
TOLERANCE = 1e-3  # for sums of times and of loads


class Days(NamedTuple):
    """For each day: the round's `time`, its `unloads`, whether it `is_late`, `misses` a window and `is_shut_out`."""

    time: Floats
    unloads: Ints
    is_late: Mask
    misses: Mask
    is_shut_out: Mask


@dataclass
class Leg:
    """The plan's way to a pass, or home, which leaves vertex `source` for `target`.

    It `drives` for so long, or so long after any unload at a `site`, which it reaches in `to_site`. The crew `rests` in
    some breaks before it sets off, and in others at the site, each with its opening and length. After a wait, the pass
    is `not_before` some time.
    """

    source: int
    target: int = NONE
    drives: float = 0.0
    site: int = NONE
    to_site: float = 0.0
    rests: tuple[tuple[float, float], ...] = ()
    rests_at_site: tuple[tuple[float, float], ...] = ()
    not_before: float = -math.inf


class Pass(NamedTuple):
    """A task as the round comes to it by a `leg`. It is left at vertex `exit`."""

    leg: Leg
    service: float
    demand: float
    windows: Windows
    exit: int


class _Truck:
    """Where each day's truck has got to."""

    def __init__(self, count: int, start: float) -> None:
        self.clock, self.load = np.full(count, float(start)), np.zeros(count)
        self.unloads = np.zeros(count, np.int64)
        self.misses, self.is_shut_out = np.zeros((2, count), bool)


class Crew:
    """Drives one route of a plan, whose steps name their tasks. `network` is that of its kind of truck."""

    def __init__(self, network: Network, route: Route) -> None:
        problem = network.problem
        self.network, self.truck, self.day = network, trucks_of(problem)[route.truck or 0], route.day or 0
        self.start = (self.truck.start or 0.0) if route.start is None else route.start
        # A current round may unload where it should not, or never get to a facility.
        used = {step.end for step in route.steps if step.kind == "unload"}
        self.facilities = {
            site: one
            for site, one in enumerate(facilities_of(problem), 1)
            if one.node in used
            or (may_unload(problem, self.truck, one.node) and self.day in (one.days or [self.day]))
        }
        self.depot = network.depots[depots_of(problem).index(self.truck.depot or 0)]
        self.breaks = breaks_for(problem, self.truck)
        self.route, self.is_cut_off = route, not used <= {one.node for one in self.facilities.values()}
        self.passes, self.home = ([], Leg(NONE)) if self.is_cut_off else self._read(route)

    def drive(self, weight: Floats, pace: Floats) -> Days:
        """Drive the round once for each pair of factors, which scale its amounts and its collecting times."""
        count = len(weight)
        if self.is_cut_off:  # its truck cannot get through, so it never ends on time
            never = np.zeros(count, bool)
            return Days(np.full(count, self.route.cost), np.zeros(count, np.int64), ~never, never, never)
        weight, pace, as_planned = np.tile(weight, 2), np.tile(pace, 2), np.arange(2 * count) < count
        truck, capacity = _Truck(2 * count, self.start), (self.truck.capacity or math.inf) + TOLERANCE
        for number, one in enumerate(self.passes):
            demand = weight * one.demand
            is_full = (truck.load + demand > capacity) & (number > 0)
            self._go(truck, one.leg, is_full | as_planned if one.leg.site != NONE else is_full)
            if one.windows:
                truck.clock, is_shut = _begin_within(one.windows, truck.clock)
                truck.misses |= is_shut
            truck.clock += pace * one.service
            truck.load += demand
            while (is_over := truck.load > capacity).any():  # one pass is more than a load today
                left = truck.load[is_over] - capacity
                self._unload(truck, Leg(one.exit, one.leg.target), is_over)
                truck.load[is_over] = left
        self._go(truck, self.home, np.ones(2 * count, bool))
        legs = *(one.leg for one in self.passes), self.home
        taken = sum(len(leg.rests + leg.rests_at_site) for leg in legs)
        for rest in self.breaks[taken:]:  # a day that runs on earns a break that the plan did not need
            truck.clock += rest.length * (truck.clock > rest.between[1] + TOLERANCE)
        ends = min(self.start + (self.truck.shift or math.inf), self.truck.back_by or math.inf)
        is_late = truck.is_shut_out | (truck.clock > ends + TOLERANCE)
        rank = truck.clock + UNREACHABLE * truck.is_shut_out
        chosen = np.arange(count) + count * (rank[count:] < rank[:count] - TOLERANCE)
        days = truck.clock - self.start, truck.unloads, is_late, truck.misses, truck.is_shut_out
        return Days._make(figure[chosen] for figure in days)

    def _go(self, truck: _Truck, leg: Leg, unloads: Mask) -> None:
        """Take a leg, on some days by way of a facility."""
        for opens, length in leg.rests:
            truck.clock = np.maximum(truck.clock, opens) + length
        if unloads.any():
            self._unload(truck, leg, unloads)
        if leg.site == NONE:
            truck.clock += leg.drives * ~unloads
        elif not unloads.all():
            direct = self.network.costs_from(leg.source, np.array([leg.target]))[0]
            truck.clock += self._time(direct) * ~unloads
        for opens, length in leg.rests_at_site:
            truck.clock = np.maximum(truck.clock, opens + leg.drives) + length
        if leg.not_before > -math.inf:
            truck.clock = np.maximum(truck.clock, leg.not_before)

    def _unload(self, truck: _Truck, leg: Leg, chosen: Mask) -> None:
        """Go by the plan's facility if it is open, and else by the quickest that is."""
        network, clock = self.network, truck.clock[chosen]
        best, best_rank, is_shut_out = clock, np.full(len(clock), np.inf), np.ones(len(clock), bool)
        for site, facility in self.facilities.items():
            there, onward = leg.to_site, leg.drives
            if site != leg.site:
                costs = network.to_site[site, leg.source], network.from_site[site, leg.target]
                if max(costs) >= UNREACHABLE:
                    continue
                there, onward = map(self._time, costs)
            begins, is_shut = _begin_within(windows_on(facility, self.day) or ANY_TIME, clock + there)
            ends = begins + (facility.unload or 0) + onward
            rank = np.where(is_shut, ends + UNREACHABLE, -np.inf if site == leg.site else ends)
            is_better = rank < best_rank
            best, best_rank = np.where(is_better, ends, best), np.minimum(rank, best_rank)
            is_shut_out &= is_shut
        truck.clock[chosen], truck.load[chosen] = best, 0
        truck.unloads += chosen
        truck.is_shut_out[chosen] |= is_shut_out

    def _time(self, cost: int) -> float:
        return float(worked(int(cost), self.network.time.penalty) / self.network.time.factor)

    def _read(self, route: Route) -> tuple[list[Pass], Leg]:
        """Turn the steps into passes and the way home. Their times and amounts are the problem's own."""
        network, problem = self.network, self.network.problem
        turns, sites = (
            turns_for(problem, self.truck).costs,
            {one.node: at for at, one in self.facilities.items()},
        )
        passes, leg, rests = list[Pass](), Leg(network.site_exit[self.depot]), iter(self.breaks)
        last, clock, has_waited = NONE, self.start, False
        for position, step in enumerate(route.steps):
            clock += step.cost
            if step.kind == "wait":  # only that for a part-time street on the way is not worked out anew
                following = route.steps[min(position + 1, len(route.steps) - 1)]
                has_waited |= following.kind == "travel"
            elif step.kind == "break" and leg.site == NONE:
                leg.rests += ((next(rests).between[0] - leg.drives, step.cost),)
            elif step.kind == "break":
                leg.rests_at_site += ((next(rests).between[0] - leg.drives, step.cost),)
            elif step.kind == "unload":
                leg.site, leg.to_site, leg.drives, last = sites[step.end], leg.to_site + leg.drives, 0.0, NONE
            else:
                arc = self._arc_of(step)
                leg.drives += turns.get((last, arc), 0.0)
                last = arc
                if step.kind == "travel":
                    leg.drives += step.cost if step.link is None else problem.links[step.link].cost
                    continue
                passes.append(self._pass(step, arc, leg))
                if has_waited:
                    leg.not_before = clock - passes[-1].service
                leg, has_waited = Leg(passes[-1].exit), False
        leg.target = network.site_entry[self.depot]
        return passes, leg

    def _pass(self, step: Step, arc: int, leg: Leg) -> Pass:
        network, task = self.network, self.network.problem.tasks[step.task or 0]
        visit = int(np.searchsorted(network.task_of, step.task or 0))
        directed = 2 * visit + (arc != NONE and network.arc[2 * visit + 1] == arc)
        leg.target, windows = network.entry[directed], windows_on(task, self.day)
        if task.link is not None and (hours := network.problem.links[task.link].hours):
            windows = overlap(windows or ANY_TIME, ending_within((hours,), task.service))
        demand = step.quantity if task.link is None else task.demand  # a delivery to a point may be split
        return Pass(leg, task.service, demand, windows, network.exit[directed])

    def _arc_of(self, step: Step) -> int:
        if step.link is None:
            return NONE
        link = self.network.problem.links[step.link]
        return 2 * step.link + (step.start != link.tail or step.nodes not in ((), link.nodes))


def _begin_within(windows: Windows, clock: Floats) -> tuple[Floats, Mask]:
    """Wait for the next window. Also says on which days the last one has closed."""
    opens, closes = np.array(windows).T
    following = np.searchsorted(closes + TOLERANCE, clock)
    is_shut = following == len(windows)
    return np.where(
        is_shut, clock, np.maximum(clock, opens[np.minimum(following, len(windows) - 1)])
    ), is_shut
