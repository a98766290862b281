"""Violations in words. On a map they name rounds and streets; otherwise routes, links and nodes by number."""

import math
from collections.abc import Iterable
from typing import assert_never

from carptif.model.errors import ViolationError
from carptif.model.measures import clock_time, counted, delay, enough, quantity
from carptif.model.measures import duration as duration
from carptif.model.problem import Problem, Task, street_of, streets_at
from carptif.model.truck import ROUTE_LIMITS, Unit
from carptif.model.violation import Place, Violation
from carptif.model.week import day_in_full, days_in_words

TOLERANCE = 1e-6
STEP_UNITS: dict[str, Unit] = {"cost": "time", "quantity": "load", "metres": "metres"}
DRAWING_FAULTS = {
    "no_sites": "the plan is on a map, but has no sites",
    "no_site": "it unloads at no site",
    "no_line": "its link, nodes or points are missing",
}


def error_for(problem: Problem, violation: Violation) -> ViolationError:
    return ViolationError(in_words(problem, violation), violation)


def in_words(problem: Problem, violation: Violation) -> str:
    """Say which route and step break the rule, and how."""
    return _whose(violation, on_map=problem.context.geographic) + _what(problem, violation)


def drawing_fault(violation: Violation) -> str:
    """Say what a plan on a map lacks to be drawn. This needs no problem."""
    return _whose(violation, on_map=True) + DRAWING_FAULTS[violation.kind]


def as_findings(problem: Problem, violations: Iterable[Violation]) -> tuple[str, ...]:
    """Say what is wrong with a round, to be shown beside its name."""
    return tuple(_finding(problem, one) for one in violations)


def _finding(problem: Problem, violation: Violation) -> str:
    if violation.kind == "shift":
        return f"{delay(problem, violation.amount - violation.limit)} over its shift"
    if violation.kind == "unreachable":
        return f"its truck cannot get to {_street(problem, violation.place)}"
    return _what(problem, violation)


def as_sentence(problem: Problem, violation: Violation) -> str:
    """Say what is wrong with the rounds as a whole, in a sentence of its own."""
    words = _what(problem, violation)
    return f"{words[0].upper()}{words[1:]}."


def of_a_truck(problem: Problem, violation: Violation) -> str:
    """Say what a truck does wrong on a route that is in no plan."""
    name = problem.trucks[violation.truck or 0].name if problem.trucks else ""
    truck = f"a {name} truck" if name else "a truck"
    if _unit(violation) == "load" and not problem.context.geographic:
        truck += "'s"
    return f"{truck} {_what(problem, violation)}"


def remedy(problem: Problem, violation: Violation) -> str:
    """Say what it would take to allow it."""
    amount = violation.amount
    match violation.kind:
        case "capacity" | "route_limit":
            # The checker stops at the first step that is over, and the route may go on.
            least = "at least " if problem.context.geographic else ""
            limit = f"{violation.subject or 'capacity'} of {least}{enough(problem, amount, _unit(violation))}"
            return limit if _unit(violation) == "count" else f"a {limit}"
        case "shift":
            return f"a shift of {duration(problem, amount)}"
        case "back_by":
            return f"back_by to be {clock_time(problem, amount, math.ceil)}"
        case "late":
            return f"those hours to end {delay(problem, amount - violation.limit)} later"
        case "closed_day":
            return "that day among them"
        case "unreachable" | "wrong_side":
            return "another truck that can"
        case "no_margin":
            return f"{delay(problem, amount) if problem.context.geographic else f'{amount:.3g}'} more time"
    return "another truck"


def place_of(problem: Problem, task: Task) -> str:
    return problem.describe(task)


def link_in_words(problem: Problem, link: int) -> str:
    return street_of(problem, link) if problem.context.geographic else f"link {link}"


def _whose(violation: Violation, *, on_map: bool) -> str:
    if on_map and violation.round:
        route = f"round {violation.round}"
    elif violation.route is not None:
        route = f"route {violation.route}"
    else:
        return ""
    return f"{route} " if violation.step is None else f"{route}, step {violation.step}: "


def _what(problem: Problem, fault: Violation) -> str:  # noqa: C901 (a case for each kind)
    """Say what is wrong, without the route and the step."""
    on_map, place, amount, limit = problem.context.geographic, fault.place, fault.amount, fault.limit
    because = f": {fault.reason}" if fault.reason else ""
    match fault.kind:
        case "capacity" | "route_limit":
            return _over_a_limit(problem, fault)
        case "shift":
            return (
                f"takes {duration(problem, amount)}, over the shift of {duration(problem, limit, math.floor)}"
            )
        case "back_by":
            return f"is home at {clock_time(problem, amount, math.ceil)}, after {clock_time(problem, limit)}"
        case "start":
            return f"sets off at {clock_time(problem, amount)}, not {clock_time(problem, limit)}"
        case "vehicles" | "truck_count":
            return _over_the_fleet(problem, fault)

        case "late":
            now, latest = clock_time(problem, amount, math.ceil), clock_time(problem, limit)
            return f"{_doing(problem, fault)} at {now}, but the latest time for that is {latest}"
        case "early":
            now, opens = clock_time(problem, amount), clock_time(problem, limit)
            return f"{_doing(problem, fault)} at {now}, but may not until {opens}"
        case "closed_day":
            return f"{_doing(problem, fault)}{_on_its_day(problem, fault)}, which is not one of its days"
        case "missed_break":
            return f"is out after {clock_time(problem, limit)} with no break"
        case "break_not_due":
            return f"takes a break that is not due{_where(problem, place)}"
        case "negative_wait":
            return f"waits for {quantity(problem, amount, 'time') if on_map else f'{amount:g}'}{_where(problem, place)}"
        case "no_margin":
            return "is too close to a limit of the clock"
        case "often_late":
            return f"has too little time in reserve to be late on only {limit:.0%} of days"
        case "frequency" | "spacing" | "kerbs_apart":
            return _on_wrong_days(problem, fault)

        case "unreachable":
            return f"is sent to {_task(problem, place)}, which it cannot get to"
        case "wrong_way":
            return f"drives {_link(problem, place)} the wrong way"
        case "closed_link":
            return f"drives {_link(problem, place)}, which is closed to it, at node {place.node}{because}"
        case "closed_segment":
            return f"drives {_from_to(problem, place)}{because or ': there is no such street'}"
        case "banned_turn":
            return f"makes a banned turn at {_node(problem, place.node)}{because}"
        case "short_cut":
            street = _street(problem, place) if on_map else problem.links[place.link or 0].street
            reason = fault.reason or "for access only"
            return f"has taken a short cut by {street or 'a street'} at node {place.node}: {reason}"
        case "no_bins":
            return f"collects {fault.reason}{_where(problem, place)}, where no bin can stand"

        case "reverse":
            street = fault.subject or "an unnamed street"
            return f"reverses {amount:,.0f} m on {street}, to node {place.node}, over the max_reverse of {limit:g} m"
        case "wrong_side":
            side = problem.tasks[place.task or 0].side
            bins = f"on the {side}" if side else "on both sides"
            return f"has bins {bins} of {_task(problem, place)}, but lifts only on the {fault.subject}"
        case "not_serviced":
            return f"{_stretch(problem, place)} is not serviced"
        case "not_listed":
            ends = f"nodes {place.node} to {place.to_node}"
            return f"{fault.subject or 'an unnamed street'} ({ends}) is not serviced, nor listed as unserved"
        case "no_round":
            return f"passes that are in no round: {amount:,.0f}"
        case "too_often":
            return f"{_link(problem, place)} is serviced too often"
        case "no_task":
            return f"{_link(problem, place)} has no task in this direction"
        case "nothing_to_collect":
            return f"node {place.node} has no {amount:g} to collect"
        case "part_collected" | "customer_part_collected":
            what = f"the customer in row {fault.subject}" if fault.subject else _stretch(problem, place)
            return f"{what} has {quantity(problem, amount, 'load')} of {quantity(problem, limit, 'load')} collected"
        case "not_once":
            street = f", on or near {fault.subject}," if fault.subject else ""
            return f"its task {amount:.0f}{street} is not serviced exactly once"

        case "jump":
            return f"jumps {_from_to(problem, place)}"
        case "no_such_node":
            return f"there is no node {place.node}"
        case "no_such_link" if on_map:
            return f"{fault.subject or 'its street'} is not on the map as the plan has it"
        case "no_such_link":
            return f"there is no link {place.link}"
        case "no_such_truck":
            return f"has truck {fault.truck}; give one from 0 to {limit:.0f}"
        case "truck_lacking":
            return f"has truck {fault.truck}, which the problem lacks"
        case "no_such_day" if problem.week:
            return (
                f"has {'no day' if fault.day is None else f'day {fault.day}'}; give one from 0 to {limit:.0f}"
            )
        case "no_such_day":
            return f"has day {fault.day}, but the problem has only the one day"
        case "wrong_ends":
            return f"{_link(problem, place)} does not run {_from_to(problem, place)} that way"
        case "wrong_nodes":
            return f"its nodes do not run {_from_to(problem, place)}"
        case "no_facility":
            return f"unloads at {_node(problem, place.node)}, which is no facility"
        case "second_trip":
            return "starts a second trip, but a route of a point problem has one"
        case "not_home":
            return "must unload and then end at the depot"
        case "no_site" | "no_line" | "no_sites":
            return DRAWING_FAULTS[fault.kind]

        case "total_cost":
            who = "the plan " if fault.route is None and not fault.round else ""
            stated, true = quantity(problem, amount, "time"), quantity(problem, limit, "time")
            return f"{who}states cost {stated}, but its steps add up to {true}"
        case "money":
            return f"states money {amount:.10g}, but that is {limit:.10g}"
        case "misstated_start":
            return "misstates its start"
        case "misstated":
            return f"it misstates its {fault.subject}{_where(problem, place)}"
        case "misstated_amount":
            stated, true = (quantity(problem, one, STEP_UNITS[fault.subject]) for one in (amount, limit))
            return f"it states {fault.subject} {stated}{_where(problem, place)}, but that is {true}"
        case "unserved_unlisted":
            return f"{_unserved(problem, fault)}, is unserved, but the plan does not list it as it is"
        case "listed_wrongly":
            return f"the plan lists {_unserved(problem, fault)}, as unserved, but it is not"
        case "other_sites":
            return "its sites are not the problem's depot and facilities"
        case "other_trucks":
            return "its trucks are not the problem's"
        case "other_week":
            return "its week is not the problem's"
        case "other_setting":
            today = problem.context.scenario.get(fault.subject)
            return f"it was made with {fault.subject} = {fault.reason}, not {today}"
        case "no_windows":
            return "it was made without time windows"
        case "bound":
            return "it states a bound that it beats itself"
    assert_never(fault.kind)


def _unit(fault: Violation) -> Unit:
    if fault.kind == "route_limit":
        return ROUTE_LIMITS[fault.subject].unit
    return "load" if fault.kind == "capacity" else "count"


def _over_a_limit(problem: Problem, fault: Violation) -> str:
    unit, name = _unit(fault), fault.subject or "capacity"
    amount, limit = quantity(problem, fault.amount, unit), quantity(problem, fault.limit, unit)
    verb = ROUTE_LIMITS[name].verb if fault.kind == "route_limit" else "carries"
    if unit == "count":
        return f"{verb} more than its {name} of {limit}{_where(problem, fault.place)}"
    if unit == "load" and not problem.context.geographic:
        return f"load {amount} is over the {name} of {limit}"
    return f"{verb} {amount}{_where(problem, fault.place)}, over the {name} of {limit}"


def _over_the_fleet(problem: Problem, fault: Violation) -> str:
    on_map, used, day = problem.context.geographic, int(fault.amount), _on_its_day(problem, fault)
    routes = _there_are(used, "round") if on_map else f"the plan has {used} routes"
    if fault.kind == "truck_count":
        name = problem.trucks[fault.truck or 0].name or fault.truck
        return f"{routes} for truck {name}{day}, but its count is {fault.limit:.0f}"
    vehicles = _there_are(fault.limit, "vehicle") if on_map else f"there are {fault.limit:.0f} vehicles"
    return f"{routes}{day}, but {vehicles}"


def _there_are(count: float, noun: str) -> str:
    return f"there {'is' if count == 1 else 'are'} {counted(count, noun)}"


def _on_its_day(problem: Problem, fault: Violation) -> str:
    return f" on {day_in_full(problem.week, fault.day or 0)}" if problem.week else ""


def _on_wrong_days(problem: Problem, fault: Violation) -> str:
    assert problem.week is not None
    days, wanted = (days_in_words(problem.week, one) for one in (fault.days, fault.wanted_days))
    if fault.kind == "frequency":
        why = f"but needs {counted(fault.limit, 'visit')}"
    elif fault.kind == "spacing":
        why = f"which is not evenly spaced, as {wanted} would be"
    else:
        why = f"but its other pass on {wanted}; both kerbs must share their days"
    return f"{_stretch(problem, fault.place)} is serviced on {days}, {why}"


def _doing(problem: Problem, fault: Violation) -> str:
    place = fault.place
    if fault.activity == "service":
        return f"services {_task(problem, place)}"
    if fault.activity == "enter":
        link = problem.links[place.link or 0]
        unnamed = f"the link from {link.tail} to {link.head}"
        return f"enters {_street(problem, place) if problem.context.geographic else link.street or unnamed}"
    if fault.activity == "unload":
        site = _site_at(problem, place.node) or _node(problem, place.node)
        return f"unloads at {site}" if fault.kind == "closed_day" else f"begins to unload at {site}"
    return f"begins a break{_where(problem, place)}"


def _unserved(problem: Problem, fault: Violation) -> str:
    street = fault.subject or ("an unnamed street" if problem.context.geographic else "")
    return f"{street}, with {quantity(problem, fault.amount, 'load')}"


def _where(problem: Problem, place: Place) -> str:
    """Name the street or the site after a space, on a map. Elsewhere the step's number says it."""
    if not problem.context.geographic or place == Place():
        return ""
    if place.link is not None:
        return f" on {_street(problem, place)}"
    return f" at {_site_at(problem, place.node) or _node(problem, place.node)}"


def _task(problem: Problem, place: Place) -> str:
    return problem.describe(problem.tasks[place.task or 0])


def _stretch(problem: Problem, place: Place) -> str:
    """Name a task, on a map with the ends that tell it from the rest of its street."""
    if not problem.context.geographic or place.link is None:
        return _task(problem, place)
    link = problem.links[place.link]
    return f"{_task(problem, place)} (nodes {link.tail} to {link.head})"


def _link(problem: Problem, place: Place) -> str:
    return link_in_words(problem, place.link or 0)


def _street(problem: Problem, place: Place) -> str:
    return street_of(problem, place.link or 0)


def _from_to(problem: Problem, place: Place) -> str:
    return f"from {_node(problem, place.node)} to {_node(problem, place.to_node)}"


def _site_at(problem: Problem, node: int | None) -> str:
    return {site.node: site.name for site in problem.context.sites}.get(node, "") if node is not None else ""


def _node(problem: Problem, node: int | None) -> str:
    """Name a node, on a map by its streets first."""
    if not problem.context.geographic or node is None:
        return f"node {node}"
    streets = streets_at(problem, node)
    if len(streets) > 1:
        return f"the corner of {streets[0]} and {streets[1]}, node {node}"
    return f"{streets[0] if streets else 'a place with no named street'}, node {node}"
