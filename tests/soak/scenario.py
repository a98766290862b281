"""A seed's case: a plain town and scenario, and the features that are switched on in it."""

from dataclasses import dataclass, field
from random import Random

from tests.soak.clock import HOUR, MINUTE, WEEKS, period_text, seconds_in, time_text
from tests.soak.town import Town, customers_of, write_table

FEATURES = {}


@dataclass
class Case:
    """`values` are the scenario's keys, and `customers` the rows of its customer file by id, if it has one."""

    town: Town
    customers: dict[str, dict]
    values: dict
    features: list[str] = field(default_factory=list)

    @property
    def start(self):
        return seconds_in(self.values["start"])

    @property
    def shift(self):
        return self.values["shift"]

    @property
    def days(self):
        return WEEKS.get(self.values.get("days"), [])

    @property
    def kinds(self):
        """Each kind of truck, with the scenario's values for what it leaves out."""
        return [self.values | kind for kind in self.values.get("trucks", [{}])]

    @property
    def has_unlimited_trucks(self):
        return not any("count" in kind or "vehicles" in kind for kind in self.kinds)

    def write_inputs(self, folder):
        self.town.write(folder / "map.osm")
        if self.customers:
            write_table(folder / "customers.csv", list(self.customers.values()))


def dice(seed, name):
    """Each feature has random numbers of its own, so that a new one leaves the rest of a seed's case as it is."""
    return Random(f"{seed} {name}")


def chosen(table, seed, features):
    """Yield the name, function and random numbers of each entry of a table that a seed takes.

    `features` are the names of those that the case has. The list may grow meanwhile.
    """
    crowding = dice(seed, "crowding").choice([1, 1.5])  # in half of the cases, more rules meet
    for name, (function, chance, needs, excludes) in table.items():
        rng = dice(seed, name)
        if (
            rng.random() < chance * crowding
            and set(needs) <= set(features)
            and not set(excludes) & set(features)
        ):
            yield name, function, rng


def register(table, chance, needs=(), excludes=()):
    """A decorator that enters a function in a table, with its chance and the features that it needs or excludes."""

    def enter(function):
        table[function.__name__] = function, chance, needs, excludes
        return function

    return enter


def feature(chance, **conditions):
    """Features are applied in the order of this file."""
    return register(FEATURES, chance, **conditions)


def plain_case(seed):
    """A town with no features."""
    rng = dice(seed, "town")
    town = Town(rng)
    values = {
        "streets": "map.osm",
        "depot": town.at(town.corners[0]),
        "facilities": [
            {"name": f"Tip {number}", "at": town.at(node)}
            for number, node in enumerate(rng.sample(town.corners, rng.randint(1, 2)))
        ],
        "start": rng.choice(["06:00", "06:00", "07:00", "14:00"]),
        "shift": 30 * MINUTE * rng.choice([4, 5, 6, 8, 12]),
        "capacity": rng.choice([2000, 4000, 8000]),
        "unload": MINUTE * rng.choice([5, 10]),
        "iterations": rng.choice([300, 500, 1000]),
        "seed": rng.randint(1, 99),
        "workers": 1,
    }
    return Case(town, {}, values)


def case_for(seed):
    case = plain_case(seed)
    for name, switch_on, rng in chosen(FEATURES, seed, case.features):
        switch_on(case, rng)
        case.features.append(name)
    return case


def some_customers(case, rng, share, condition=lambda row: True):
    """About that share of those that meet a condition, and at least one."""
    rows = [row for row in case.customers.values() if condition(row)]
    return rng.sample(rows, max(1, round(share * len(rows))))


@feature(0.15)
def night_shift(case, _):
    case.values["start"] = "22:00"


@feature(0.25)
def short_shift(case, rng):
    case.values["shift"] = 30 * MINUTE * rng.choice([3, 4])


@feature(0.6)
def customer_file(case, rng):
    case.customers = customers_of(case.town, rng)
    case.values |= {"customers": "customers.csv", "stream": "refuse"}


@feature(0.6)
def one_way_streets(case, rng):
    for name in rng.sample(case.town.inner, len(case.town.inner) // 3):
        case.town.streets[name].tags["oneway"] = rng.choice(["yes", "-1"])


@feature(0.4)
def part_time_street(case, rng):
    begins = case.start + 30 * MINUTE * rng.choice([-1, 1, 2])
    tags = case.town.streets[case.town.closes[0]].tags
    tags["vehicle:conditional"] = f"no @ ({period_text(begins, begins + HOUR)})"


@feature(0.4)
def weight_limit(case, _):
    case.town.streets[case.town.closes[1]].tags["maxweight"] = "7.5"


@feature(0.45)
def week(case, rng):
    case.values["days"] = rng.choice(list(WEEKS))


@feature(0.15, needs=["week"])
def fortnight(case, _):
    case.values["weeks"] = 2


@feature(0.35, needs=["week", "customer_file"])
def frequencies(case, rng):
    for row in some_customers(case, rng, 0.1):
        row["frequency"] = rng.choice([2, min(3, len(case.days))])


@feature(0.35, needs=["week", "customer_file"])
def fixed_days(case, rng):
    for row in some_customers(case, rng, 0.05, lambda row: not row["frequency"]):
        row["day"] = rng.choice(case.days)


@feature(0.35, needs=["customer_file"])
def windows(case, rng):
    case.values["columns"] = {"window": "slot"}
    for row in some_customers(case, rng, 0.06, lambda row: row["street"] != case.town.closes[0]):
        begins = case.start + 5 * MINUTE * rng.randint(0, case.shift // (10 * MINUTE))
        row["slot"] = period_text(begins, begins + MINUTE * rng.choice([45, 60, 120]))


@feature(0.25, needs=["windows"])
def window_after_the_shift(case, rng):
    """One customer who cannot be served must not stop the town."""
    (row,) = some_customers(case, rng, 0)
    begins = case.start + case.shift + 3 * HOUR  # also after any longer shift that is tried
    row["slot"] = period_text(begins, begins + HOUR)


@feature(0.4)
def tip_hours(case, rng):
    for tip in case.values["facilities"]:
        opens = case.start + 30 * MINUTE * rng.randint(0, 1 if case.shift < 2 * HOUR else 2)
        tip["open"] = period_text(opens, case.start + case.shift + MINUTE * rng.choice([-15, 0, 60]))


@feature(0.4, needs=["tip_hours", "week"], excludes=["night_shift"])
def tip_closes_early_on_one_day(case, _):
    for tip in case.values["facilities"]:
        early = period_text(case.start, case.start + case.shift * 3 // 4)
        tip["open"] = f"Mon-Sat {tip['open']}; {case.days[-1]} {early}"


@feature(0.5)
def fleet(case, _):
    capacity = case.values["capacity"]
    case.values["trucks"] = [
        {"name": "big", "capacity": capacity, "weight": 26},
        {"name": "small", "capacity": capacity // 2, "weight": 7.5},
    ]


@feature(0.6, needs=["fleet"])
def few_big_trucks(case, rng):
    case.values["trucks"][0]["count"] = rng.randint(1, 3)


@feature(0.4, needs=["fleet"])
def second_depot(case, _):
    case.values["trucks"][1]["depot"] = case.town.at(case.town.corners[3])


@feature(0.25, needs=["fleet"])
def own_shift(case, rng):
    case.values["trucks"][1]["shift"] = case.shift + MINUTE * rng.choice([-30, 30])


@feature(0.2, needs=["fleet"])
def own_start(case, _):
    case.values["trucks"][0]["start"] = time_text(case.start + 30 * MINUTE)


@feature(0.35)
def money(case, rng):
    a_day = rng.choice([0, 200, 200])
    case.values |= {"cost_per_hour": 50, "cost_per_km": rng.choice([0, 1]), "cost_per_day": a_day}
    if "trucks" in case.values:
        case.values["trucks"][1]["cost_per_day"] = a_day // 2


@feature(0.45)
def breaks(case, rng):
    middle = case.start + case.shift // 2
    between = period_text(middle - 15 * MINUTE, middle + 15 * MINUTE)
    case.values["breaks"] = [{"length": MINUTE * rng.choice([10, 20]), "between": between}]
    if case.shift >= 3 * HOUR and rng.random() < 0.3:
        later = period_text(middle + 45 * MINUTE, middle + HOUR)
        case.values["breaks"].append({"length": 10 * MINUTE, "between": later})


@feature(0.4)
def avoided_hours(case, rng):
    begins = case.start + 30 * MINUTE * rng.randint(0, 2)
    ways = rng.sample(case.town.ring + case.town.inner, 2)
    case.values["avoid"] = [{"ways": ways, "between": period_text(begins, begins + 30 * MINUTE)}]


@feature(0.25, needs=["week"], excludes=["night_shift"])
def market_day(case, rng):
    street, day = rng.choice(case.town.inner), rng.choice(case.days)
    case.values.setdefault("avoid", []).append({"ways": [street], "between": day})
    for row in case.customers.values():
        if row["street"] == street:
            row["day"] = row["frequency"] = ""


@feature(0.3)
def reverse_limit(case, rng):
    """Each close is one segment, and longer than this."""
    case.values |= {"max_reverse": 40, "carry_distance": rng.choice([50, 100])}
    if "trucks" in case.values and rng.random() < 0.5:
        case.values["trucks"][1]["max_reverse"] = "any"


@feature(0.3, needs=["fleet"])
def side_loader(case, _):
    case.values["trucks"][0]["lifts"] = "right"


@feature(0.25, needs=["customer_file"])
def addresses_alone(case, _):
    """The map has no house numbers, so these are placed along their streets."""
    for number, row in enumerate(case.customers.values()):
        if number % 3 == 0:
            row |= {"lat": "", "lon": "NULL"}
        row["house number"] = number + 1


def setting(key, value, chance):
    """A feature that is one key of the scenario."""
    FEATURES[key] = lambda case, _: case.values.update({key: value}), chance, (), ()


setting("territories", False, 0.25)
setting("balance", True, 0.2)
setting("bound", True, 0.15)
setting("u_turns", "ban", 0.1)
setting("district_size", 40, 0.2)
setting("each_side", "all", 0.1)
setting("objective", "cost", 0.1)
setting("on_time", 0.8, 0.15)
setting("min_vehicles", 2, 0.1)
