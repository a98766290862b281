"""A scenario's kinds of truck as those of a problem."""

from typing import Any

from carptif.formats.times_of_day import parse_time
from carptif.model.truck import RATES, Truck
from carptif.model.turns import Turns, beyond
from carptif.scenario import Scenario


def trucks_for(scenario: Scenario, depots: list[int], turns: list[Turns], common: Turns) -> tuple[Truck, ...]:
    """Given each kind's depot and turns, and those that all share. Empty if it has neither kinds nor rates."""
    rates: list[dict[str, Any]] = [
        {key: getattr(kind, key) or 0.0 for key in (*RATES, "co2_per_km")} for kind in scenario.kinds
    ]
    if not scenario.trucks:
        return (Truck(**rates[0]),) if any(rates[0].values()) else ()
    return tuple(
        Truck(
            name=given.name or "",
            count=given.count,
            capacity=kind.capacity,
            depot=depots[number],
            shift=kind.shift,
            start=parse_time(kind.start),
            turns=beyond(turns[number], common),
            **rates[number],
        )
        for number, (given, kind) in enumerate(zip(scenario.trucks, scenario.kinds, strict=True))
    )
