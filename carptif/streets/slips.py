"""Settings that are allowed, but more likely a slip in the unit."""

from collections.abc import Iterator
from typing import Any

from carptif.model.truck import RATES
from carptif.scenario import Scenario

USUAL = {  # the unit of a bare number, the least and the most, and how else to write it
    "capacity": ("kg", 100, 40_000, '"10 t"'),
    "weight": ("t", 0.5, 60, '"18000 kg"'),
    "axle": ("t", 0.3, 20, '"11500 kg"'),
    "height": ("m", 1.2, 5, '"350 cm"'),
    "width": ("m", 0.8, 3.5, '"250 cm"'),
    "length": ("m", 2, 26, '"850 cm"'),
    "shift": ("s", 15 * 60, 24 * 3600, '"8h"'),
    "unload": ("s", 60, 4 * 3600, '"15min"'),
    "seconds_per_household": ("s", 1, 900, '"0.5min"'),
    "kg_per_household": ("kg", 0.2, 1000, '"15 kg"'),
    "kg_per_bin": ("kg", 0.2, 5000, '"15 kg"'),
    "kg_per_litre": ("kg", 0.005, 2, '"100 g"'),
    "metres_per_household": ("m", 1, 2000, '"20 m"'),
    "snap_distance": ("m", 3, 5000, '"0.1 km"'),
    "co2_per_km": ("kg", 0.005, 10, '"900 g"'),
    "collecting_speed": ("km/h", 0.5, 60, '"6 mph"'),
}
SPEEDS, BREAKS = (2, 130), (120, 3 * 3600)


def likely_slips(scenario: Scenario) -> Iterator[str]:
    yield from _unusual(scenario, "")
    for given, kind in zip(scenario.trucks or (), scenario.kinds, strict=False):
        yield from _unusual(given, f"Truck '{given.name}': ")
        yield from _overladen(kind, f"Truck '{given.name}': ")
    if not scenario.trucks:
        yield from _overladen(scenario, "")
    for tip in scenario.facilities:
        yield from _unusual(tip, f"{tip.name or 'A facility'}: ")
    for rest in scenario.breaks or ():
        if not BREAKS[0] <= rest.length <= BREAKS[1]:
            yield f'A break of {rest.length:g} s is unusual, and was taken as given. Write minutes like "30min".'
    is_priced = [any(getattr(kind, rate) for rate in RATES) for kind in scenario.kinds]
    for given, priced in zip(scenario.trucks or (), is_priced, strict=False):
        if any(is_priced) and not priced:
            yield f"Truck '{given.name}' has no costs, while others have, so it is taken to be free."
    for road, speed in scenario.speeds.items():
        if not SPEEDS[0] <= speed <= SPEEDS[1]:
            yield f"speeds.{road} = {speed:,.10g} km/h is unusual, and was taken as given."
    for key in "open_ways", "closed_ways":
        if "" in getattr(scenario, key):
            yield f"{key} lists an empty name, which matches no street."


def _unusual(values: Any, owner: str) -> Iterator[str]:
    for key, (unit, least, most, example) in USUAL.items():
        value = getattr(values, key, None)
        if value and not least <= value <= most:
            yield (
                f"{owner}{key} = {value:,.10g} {unit} is unusually {'small' if value < least else 'large'}, and was "
                f"taken as given. A bare number is in {unit}; for another unit, write it like {key} = {example}."
            )


def _overladen(kind: Scenario, owner: str) -> Iterator[str]:
    if 1000 * kind.weight < kind.capacity <= USUAL["capacity"][2] and kind.weight >= USUAL["weight"][1]:
        yield (
            f"{owner}capacity = {kind.capacity:,g} kg is more than the laden truck's weight = {kind.weight:g} t, "
            "which is what limits on the map are held against. Set weight too."
        )
