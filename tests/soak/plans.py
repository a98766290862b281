"""What a plan.json says, read without carptif."""

from collections import Counter, defaultdict
from itertools import pairwise

from tests.soak.clock import DAYS


def date_of(plan, route):
    """The route's day, counted from the first Monday. A plan for one day has None."""
    return plan["week"]["days"][route["day"]] if "week" in plan else None


def weekday_of(date):
    return "" if date is None else DAYS[date % 7]


def named_routes(plan):
    """Each route with its name. One that has none goes by its number."""
    return [(route.get("name", str(number)), route) for number, route in enumerate(plan["routes"], 1)]


def services(plan):
    """Yield each service step with its round, as a name and a date."""
    for name, route in named_routes(plan):
        for step in route["steps"]:
            if step["kind"] == "service":
                yield step, (name, date_of(plan, route))


def rounds_by_customer(plan):
    found = defaultdict(set)
    for step, round_ in services(plan):
        for customer in step.get("customers", ()):
            found[customer["id"]].add(round_)
    return dict(found)


def rounds_by_kerb(plan):
    """By a block's street and nodes. Those are in driving order if a pass collects one side only."""
    found = defaultdict(set)
    for step, round_ in services(plan):
        for block in pairwise(step["nodes"]):
            found[step["street"], block if "side" in step else tuple(sorted(block))].add(round_)
    return dict(found)


def order_of(plan, name):
    """The tasks of one round, in order."""
    return [step["task"] for step, (own, _) in services(plan) if own == name]


def trucks_used(plan, kind=None):
    """On the busiest day."""
    routes = [route for route in plan["routes"] if kind in (None, route.get("truck", 0))]
    return max(Counter(date_of(plan, route) for route in routes).values(), default=0)


def price_of(plan):
    return sum(route.get("money", route["cost"]) for route in plan["routes"])
