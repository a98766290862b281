"""Hold a plan.json against the case that it was made for. This shares no code with carptif.

Each rule is a function that yields, in words, what a plan or one of its routes does against it.
"""

import math
from collections import Counter
from itertools import accumulate, pairwise

from tests.soak.clock import DAYS, HOUR, period_in, period_text, seconds_in, time_text
from tests.soak.plans import date_of, named_routes, rounds_by_customer, services, trucks_used, weekday_of

SLACK = 1  # second or kg, for rounding
LONGEST_TURN = 40  # seconds; a step's time begins with the turn into its street
USUAL_WEIGHT = 18  # tonnes
ROUTE_RULES, PLAN_RULES = [], []


def route_rule(function):
    ROUTE_RULES.append(function)
    return function


def plan_rule(function):
    PLAN_RULES.append(function)
    return function


def broken_rules(case, plan):
    """Yield the name of each rule that the plan breaks, and how."""
    for name, route in named_routes(plan):
        drive = Drive(case, plan, route)
        for rule in ROUTE_RULES:
            yield from ((rule.__name__, f"round {name} {fault}") for fault in rule(case, drive))
    for rule in PLAN_RULES:
        yield from ((rule.__name__, fault) for fault in rule(case, plan))


class Drive:
    """A route with its kind of truck, its weekday, and a clock that is added up from its steps."""

    def __init__(self, case, plan, route):
        self.route, self.kind = route, case.kinds[route.get("truck", 0)]
        self.weekday, self.start = weekday_of(date_of(plan, route)), seconds_in(self.kind["start"])
        self.times = list(accumulate((step["cost"] for step in route["steps"]), initial=self.start))
        self.end = self.times[-1]

    def steps(self, *kinds):
        """Yield each step of those kinds, with the times at which it begins and ends."""
        for step, (begins, ends) in zip(self.route["steps"], pairwise(self.times), strict=True):
            if step["kind"] in kinds:
                yield step, begins, ends

    def overlaps(self, period, begins, ends):
        first, last = period_in(period, self.start)
        return begins + LONGEST_TURN < last and ends - SLACK > first

    def is_within(self, period, begins, ends):
        first, last = period_in(period, self.start)
        return first - SLACK <= begins and ends <= last + SLACK


@route_rule
def depot(case, drive):
    nodes = [node for step, *_ in drive.steps("travel", "service") for node in step["nodes"]]
    if not nodes or any(case.town.at(node) != drive.kind["depot"] for node in (nodes[0], nodes[-1])):
        yield "does not begin and end at its depot"


@route_rule
def has_work(_, drive):
    if not list(drive.steps("service")):
        yield "collects nothing"


@route_rule
def capacity(_, drive):
    load = 0
    for step, *_ in drive.steps("service", "unload"):
        load = load + step["quantity"] if step["kind"] == "service" else 0
        if load > drive.kind["capacity"] + 0.01:
            yield f"carries {load} kg"
    if load:
        yield "comes home loaded"


@route_rule
def shift(_, drive):
    if drive.end - drive.start > drive.kind["shift"] + SLACK:
        yield f"is out {period_text(drive.start, drive.end)}"
    if abs(drive.end - drive.start - drive.route["cost"]) > SLACK:
        yield f"states {drive.route['cost']} s, but its steps take {drive.end - drive.start} s"


@route_rule
def breaks(case, drive):
    for rule in case.values.get("breaks", ()):
        last = period_in(rule["between"], drive.start)[1]
        is_taken = any(
            drive.is_within(rule["between"], begins, begins) and step["cost"] >= rule["length"]
            for step, begins, _ in drive.steps("break")
        )
        if drive.start < last < drive.end - SLACK and not is_taken:
            yield f"takes no break {rule['between']}"


@route_rule
def tips(case, drive):
    for step, begins, ends in drive.steps("unload"):
        tip = next(
            (one for one in case.values["facilities"] if one["at"] == case.town.at(step["node"])), None
        )
        if tip is None or step["cost"] < case.values["unload"]:
            yield f"unloads for {step['cost']} s at node {step['node']}"
        elif "open" in tip:
            usual, *others = tip["open"].split("; ")
            hours = next((one for one in others if one.split()[0] == drive.weekday), usual)
            if not drive.is_within(hours, begins, ends):
                yield f"unloads {period_text(begins, ends)}, outside {hours}"


@route_rule
def street_limits(case, drive):
    for step, begins, ends in drive.steps("travel", "service"):
        tags = case.town.streets[step["street"]].tags
        if step["street"] in case.values.get("closed_ways", ()):
            yield f"drives {step['street']}, which is closed"
        if drive.kind.get("weight", USUAL_WEIGHT) > float(tags.get("maxweight", "inf")):
            yield f"is too heavy for {step['street']}"
        shut = tags.get("vehicle:conditional", "").removeprefix("no @ (").removesuffix(")")
        if shut and drive.overlaps(shut, begins, ends):
            yield f"is on {step['street']} at {time_text(begins)}, while it is shut"


@route_rule
def reversing(case, drive):
    """No close has room to turn at its end."""
    ends = {case.town.streets[name].nodes[-1]: name for name in case.town.closes}
    for step, *_ in drive.steps("travel", "service") if drive.kind.get("max_reverse", "any") != "any" else ():
        if step["to"] in ends and step["metres"] > drive.kind["max_reverse"]:
            yield f"reverses {step['metres']} m into {ends[step['to']]}"


@route_rule
def lifting_side(case, drive):
    """Each customer lies on the right of a side-loader, unless its bins are fetched from a close."""
    for step, *_ in drive.steps("service") if "lifts" in drive.kind else ():
        for customer in step.get("customers", ()):
            is_fetched = case.customers[customer["id"]]["street"] != step["street"]
            if not (is_fetched or is_on_the_right(step["points"], customer["point"])):
                yield f"lifts {customer['id']} on its left"


def is_on_the_right(line, point):
    def off_the_way(ends):
        return math.dist(ends[0], point) + math.dist(point, ends[1]) - math.dist(*ends)

    (x, y), (to_x, to_y) = min(pairwise(line), key=off_the_way)
    return (to_x - x) * (point[1] - y) - (to_y - y) * (point[0] - x) < 1e-9


@route_rule
def avoided_times(case, drive):
    for step, begins, ends in drive.steps("service"):
        for when in (
            rule["between"] for rule in case.values.get("avoid", ()) if step["street"] in rule["ways"]
        ):
            if when == drive.weekday if when in DAYS else drive.overlaps(when, begins, ends):
                yield f"collects {step['street']} at {time_text(begins)}, though {when} is to be avoided"


@route_rule
def windows(case, drive):
    for step, begins, ends in drive.steps("service"):
        for customer in step.get("customers", ()) if "columns" in case.values else ():
            slot = case.customers[customer["id"]]["slot"]
            if slot and not drive.is_within(slot, begins + LONGEST_TURN, ends):
                yield f"collects {customer['id']} {period_text(begins, ends)}, outside {slot}"


@plan_rule
def truck_counts(case, plan):
    limits = {None: case.values.get("vehicles")} | {
        at: kind.get("count") for at, kind in enumerate(case.kinds)
    }
    for kind, most in limits.items():
        if most is not None and trucks_used(plan, kind) > most:
            yield f"{trucks_used(plan, kind)} trucks go out where there are {most}"


@plan_rule
def round_names(_, plan):
    for name, count in Counter(name for name, _ in named_routes(plan)).items():
        if count > 1:
            yield f"{count} rounds are called {name}"


@plan_rule
def working_days(case, plan):
    for name, route in named_routes(plan):
        if (weekday := weekday_of(date_of(plan, route))) not in (case.days or [""]):
            yield f"round {name} is on {weekday or 'no day'}"


def with_waste(case):
    """Yield each customer who has some of the scenario's stream, and its kg."""
    for row in case.customers.values():
        if kg := row[f"{case.values['stream']} kg"]:
            yield row, kg


def may_be_unserved(case, street, row=None):
    """Whether some rule could keep every truck from a street, or from the customer on it with this `row`."""
    tags = case.town.streets[street].tags
    if street in case.values.get("closed_ways", ()) or "vehicle:conditional" in tags:
        return True
    is_limited = all(kind.get("max_reverse", "any") != "any" for kind in case.kinds)
    if is_limited and (street in case.town.closes or "closed_ways" in case.values):
        return True
    able = [
        kind for kind in case.kinds if kind.get("weight", USUAL_WEIGHT) <= float(tags.get("maxweight", "inf"))
    ]
    is_avoided = any(street in rule["ways"] for rule in case.values.get("avoid", ()))
    begins = case.start
    if row and row["slot"] and "columns" in case.values:
        if is_avoided:
            return True
        begins = period_in(row["slot"], case.start)[0]
    # An hour is ample for one pass, the tip and the way home. A tip may close a quarter of the shift early.
    needs = HOUR + sum(rule["length"] for rule in case.values.get("breaks", ()))
    has_hours = any("open" in tip for tip in case.values["facilities"])
    ends = [case.start + kind["shift"] - (case.shift / 4 if has_hours else 0) for kind in able]
    is_plain = begins == case.start and not is_avoided and len(able) == len(case.kinds)
    return not is_plain and all(begins + needs > end for end in ends)


@plan_rule
def every_customer(case, plan):
    """Each is collected or listed as unserved, and that only where some rule could be the cause."""
    served = rounds_by_customer(plan)
    unserved = {
        one["id"]: entry["reason"] for entry in plan["unserved"] for one in entry.get("customers", ())
    }
    for row, _ in with_waste(case):
        name = row["id"]
        if (name in served) == (name in unserved):
            yield f"{name} is {'both collected and' if name in served else 'neither collected nor'} unserved"
        elif name in unserved and not may_be_unserved(case, row["street"], row):
            yield f"{name} on {row['street']} is unserved: {unserved[name]}"


@plan_rule
def every_street(case, plan):
    """With no customer file, each block of a residential street is collected, unless it is listed as unserved."""
    served = {frozenset(block) for step, _ in services(plan) for block in pairwise(step["nodes"])}
    listed = {entry["street"] for entry in plan["unserved"]}
    for name, street in case.town.streets.items() if not case.customers else ():
        is_whole = served.issuperset(map(frozenset, pairwise(street.nodes)))
        is_fetched = name in case.town.closes and "max_reverse" in case.values
        is_excused = (name in listed or is_fetched) and may_be_unserved(case, name)
        if street.tags["highway"] == "residential" and not (is_whole or is_excused):
            yield f"{name} is not collected all along"


@plan_rule
def visits(case, plan):
    served = rounds_by_customer(plan)
    for row in (row for row, _ in with_waste(case) if row["id"] in served):
        dates = sorted({date or 0 for _, date in served[row["id"]]})
        wanted = row["frequency"] * case.values.get("weeks", 1) if row["frequency"] else 1
        if len(dates) != wanted:
            yield f"{row['id']} has visits on days {dates}, not {wanted} of them"
        elif row["day"] and weekday_of(dates[0]) != row["day"]:
            yield f"{row['id']} is not collected on {row['day']}"
        elif row["frequency"] == 2 and len(case.days) >= 5 and any(b - a < 3 for a, b in pairwise(dates)):
            yield f"{row['id']} has visits on days {dates}, which are too close"


@plan_rule
def amounts(case, plan):
    """A step collects what its customers have, and each customer's whole amount is collected at each visit."""
    collected = Counter()
    for step, (name, date) in services(plan) if case.customers else ():
        for customer in step.get("customers", ()):
            collected[customer["id"], date] += customer["demand"]
        if abs(step["quantity"] - sum(one["demand"] for one in step.get("customers", ()))) > SLACK:
            yield f"round {name} collects {step['quantity']} kg on {step['street']}, which is not its customers'"
    wanted = {row["id"]: kg for row, kg in with_waste(case)}
    for (name, _), kg in collected.items():
        if abs(kg - wanted.get(name, 0)) > SLACK:
            yield f"{kg} kg are collected from {name}, who has {wanted.get(name, 0)}"
