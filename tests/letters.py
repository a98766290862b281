"""Each household's service, read from plans and from changes.csv with nothing of the product's comparison."""

from collections import defaultdict

from tests.estate import rows_in

WEEKDAYS = "Mon Tue Wed Thu Fri Sat Sun".split()


def services(plan):
    """Each customer's rounds and days, by id."""
    found = defaultdict(lambda: (set(), set()))
    for number, route in enumerate(plan.routes, 1):
        for customer in (one for step in route.steps for one in step.customers):
            found[customer.id][0].add(route.name or str(number))
            if plan.week:
                week, weekday = divmod(plan.week.days[route.day], 7)
                found[customer.id][1].add(WEEKDAYS[weekday] + (str(week + 1) if plan.week.length > 7 else ""))
    return dict(found)


def differences(old, new):
    """The old and the new service of each customer for whom they differ."""
    old, new, none = services(old), services(new), (set(), set())
    pairs = {name: (old.get(name, none), new.get(name, none)) for name in old.keys() | new.keys()}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def listed_in(path):
    """The same, as changes.csv has it. No customer may have two rows, and the streets must add up to them."""
    rows = rows_in(path)
    customers = [row for row in rows if row["kind"] == "customer"]

    def service(row, when):
        return tuple(set(filter(None, row[f"{when}_{what}"].split(", "))) for what in ("round", "day"))

    listed = {row["id"]: (service(row, "old"), service(row, "new")) for row in customers}
    assert (
        len(listed)
        == len(customers)
        == sum(int(row["households"]) for row in rows if row["kind"] == "street")
    )
    return listed
