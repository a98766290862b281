"""A scenario's kinds of truck as those of a problem."""

from typing import Any

from carptif.formats.times_of_day import parse_time
from carptif.model.truck import RATES, ROUTE_LIMITS, Truck
from carptif.model.turns import Turns, beyond
from carptif.scenario import Scenario


def trucks_for(scenario: Scenario, depots: list[int], turns: list[Turns], common: Turns) -> tuple[Truck, ...]:
    """Make the trucks from each kind's depot and turns, and those that all share.

    Empty if the scenario has no kinds, no rates and no limits on a route.
    """
    extras = [_rates_and_limits(kind) for kind in scenario.kinds]
    if not scenario.trucks:
        return (Truck(**extras[0]),) if any(extras[0].values()) else ()
    return tuple(
        Truck(
            name=given.name or "",
            count=given.count,
            capacity=kind.capacity,
            depot=depots[number],
            shift=kind.shift,
            start=parse_time(kind.start),
            lifts=kind.lifting_side,
            turns=beyond(turns[number], common),
            **extras[number],
        )
        for number, (given, kind) in enumerate(zip(scenario.trucks, scenario.kinds, strict=True))
    )


def _rates_and_limits(kind: Scenario) -> dict[str, Any]:
    rates = {key: getattr(kind, key) or 0.0 for key in (*RATES, "co2_per_km")}
    return rates | {key: getattr(kind, key) for key in ROUTE_LIMITS if key in Scenario.model_fields}
