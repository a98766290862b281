"""Settings that were given, but that change nothing in this problem."""

from collections.abc import Iterator

from carptif.model.truck import RATES
from carptif.scenario import Scenario
from carptif.scenario.tables import TruckKind
from carptif.streets.demand import Demand
from carptif.streets.segments import Segments

FOR_A_FILE = ("columns", "layer", "address_corrections", "duplicates", "kg_per_bin", "kg_per_litre")
OF_A_TRUCK = (
    "capacity",
    "shift",
    "start",
    "height",
    "width",
    "weight",
    "length",
    "axle",
    "max_reverse",
    "lifts",
    *RATES,
)


def without_effect(scenario: Scenario, demand: Demand, segments: Segments) -> Iterator[str]:
    """Warn of each key that differs from its default to no purpose."""
    for key, why in _idle_keys(scenario, demand):
        if getattr(scenario, key) != Scenario.model_fields[key].get_default(call_default_factory=True):
            yield f"{key} has no effect, since {why}."
    for kind in scenario.speeds.keys() - {road.kind for road in segments.roads if not road.closed}:
        yield f"speeds.{kind} has no effect, since no such road is open."


def _idle_keys(scenario: Scenario, demand: Demand) -> Iterator[tuple[str, str]]:
    if file := demand.file:
        for key in ("kg_per_household", "kg_per_bin", "kg_per_litre"):
            if key not in file.rates:
                yield key, "no customer's weight follows from it; demand_scale multiplies every amount"
        if all(file.is_timed):
            yield "seconds_per_household", "every customer has its own time"
        yield "metres_per_household", "there is a customer file"
    else:
        yield from ((key, "there is no customer file") for key in FOR_A_FILE)
        if not demand.by_length:
            yield "metres_per_household", "every street has addresses or buildings"
    for key in OF_A_TRUCK if scenario.trucks else ():
        if all(_has_own(kind, key) for kind in scenario.trucks or ()):
            yield key, "every kind of truck has its own"
    if not scenario.limits_reversing:
        yield "carry_distance", "there is no max_reverse"
    if scenario.current is None:
        yield from ((key, "there are no current rounds") for key in ("current_columns", "current_layer"))
    if scenario.streets is not None and scenario.streets.suffix.lower() == ".pbf":
        yield "restrictions", "an extract has its own"


def _has_own(kind: TruckKind, key: str) -> bool:
    return kind.count == 0 or getattr(kind, key) is not None
