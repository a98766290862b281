"""Which trucks can service each task in a route of its own, and on which days."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from carptif.graph.solution import GO_HOME, Solution
from carptif.graph.units import NONE, UNREACHABLE, worked
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.rules import trucks_of
from carptif.model.truck import limits_of
from carptif.model.week import every_day
from carptif.timetable.fleet import Fleet, sites_in
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.records import CLOSED_STREET, VehicleType
from carptif.timetable.route_limits import PRICED_AS_LOAD
from carptif.timetable.scheduler import Scheduler

TOO_LATE = 2**61  # beyond every window and shift, with room to add to it


def fits_alone(network: ProblemData) -> NDArray[np.bool_]:
    """Whether a route that services nothing else keeps every rule: by kind of truck, day and directed task."""
    days, directed = every_day(network.problem.week), np.arange(len(network.entry))
    allowed = np.ones((len(days), len(network.tasks)), bool)
    for number, task in enumerate(network.tasks):
        if task.days:
            allowed[:, number] = [day in task.days for day in days]
    allowed = np.repeat(allowed, 2, axis=1) & (network.entry != NONE)
    if network.fleet is None:
        deadhead, tasks = network.alone(directed), directed // 2
        time = worked(deadhead, network.time.penalty) + network.service[tasks] + network.unload
        fits = (
            (deadhead < UNREACHABLE) & (time <= network.shift) & (network.demand[tasks] <= network.capacity)
        )
        return (allowed & fits)[None]
    scheduler, kinds = Scheduler(network.fleet), range(len(network.fleet.trucks))
    return np.array([[_fits(scheduler, kind, day, allowed[day]) for day in days] for kind in kinds])


def route_alone(directed: int, kind: int, day: int) -> Solution:
    return Solution(np.array([directed]), np.array([GO_HOME]), 0, kinds=np.array([kind])).on(day)


def _fits(scheduler: Scheduler, number: int, day: int, allowed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Find the directed tasks that fit. Two quick replays settle nearly all, and the Scheduler the rest."""
    fleet = scheduler.fleet
    kind = fleet.kinds[number]
    holds = np.repeat(fleet.networks[0].demand, 2) <= min(kind.capacity, kind.day_capacity)
    stops = in_bulk(fleet.stops)
    reaches = np.column_stack([stops["kinds"], stops["back_kinds"]]).ravel() >> number & 1 == 1
    possible = allowed & holds & reaches
    fits = possible & _is_on_time(fleet, kind, day, in_bulk(fleet.breaks)[kind.first_break :])
    truck = trucks_of(fleet.networks[0].problem)[fleet.trucks[number][0]]
    if limits_of(truck).keys() - PRICED_AS_LOAD:  # the quick replays know only the clock
        fits[:] = False
    if kind.latest_start == kind.start:  # else setting off later may save a wait
        possible &= _is_on_time(fleet, kind, day, ())
    for directed in np.flatnonzero(possible & ~fits).tolist():
        fits[directed] = not scheduler.lateness(route_alone(directed, number, day))
    return fits


def _is_on_time(fleet: Fleet, kind: VehicleType, day: int, breaks: Any) -> NDArray[np.bool_]:
    """For each directed task, if the truck sets off at once and puts off each break for as long as it may."""
    network, stops = fleet.networks[kind.access], in_bulk(fleet.stops)
    task = np.arange(len(network.entry)) // 2
    at_task = stops["duration"][task], stops["windows"][task], stops["hours"][task]
    may_rest = True, stops["place"][task] != CLOSED_STREET, True
    on_time = np.zeros(len(task), bool)
    for site in sites_in(kind.facilities):
        facility = in_bulk(fleet.facilities)[site]
        legs = (
            (network.from_site[kind.depot, network.entry], at_task),
            (
                network.to_site[site, network.exit],
                (facility["duration"], facility["windows"], facility["hours"]),
            ),
            (network.from_site[site, network.site_entry[kind.depot]], (0, 0, facility["hours"])),
        )
        clock, rested = np.full(len(task), kind.start, np.int64), np.zeros(len(task), np.int64)
        for (cost, stop), is_free in zip(legs, may_rest, strict=True):
            drive = np.where(
                cost < UNREACHABLE, worked(cost.astype(np.int64), network.time.penalty), TOO_LATE
            )
            for number, rest in enumerate(breaks):
                is_due = (rested == number) & (_over_at(clock + drive, day, *stop) > rest["closes"])
                can_rest = is_free & (clock <= rest["closes"])
                after = np.where(can_rest, np.maximum(clock, rest["opens"]) + rest["length"], TOO_LATE)
                clock, rested = np.where(is_due, after, clock), rested + is_due
            clock = _over_at(clock + drive, day, *stop)
        on_time |= clock <= min(kind.start + kind.shift, kind.back_by)
    return on_time


def _over_at(arrival: Ints, day: int, duration: Any, windows: Any, hours: Any) -> Ints:
    """When a stop ends that is begun in the first of its windows that has not closed."""
    begins = np.where(windows == 0, arrival, TOO_LATE)
    for number in range(np.max(windows, initial=0)):
        span = hours[..., number]
        is_open = (number < windows) & (span["days"] >> day & 1 == 1) & (arrival <= span["closes"])
        begins = np.where(is_open, np.minimum(begins, np.maximum(arrival, span["opens"])), begins)
    return np.minimum(begins + duration, TOO_LATE)
