"""Settings that are allowed, but more likely a slip in the unit."""

from collections.abc import Iterator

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
    "collecting_speed": ("km/h", 0.5, 60, '"6 mph"'),
}
SPEEDS = 2, 130


def likely_slips(scenario: Scenario) -> Iterator[str]:
    for key, (unit, least, most, example) in USUAL.items():
        value = getattr(scenario, key)
        if value and not least <= value <= most:
            yield (
                f"{key} = {value:,.10g} {unit} is unusually {'small' if value < least else 'large'}, and was taken "
                f"as given. A bare number is in {unit}; for another unit, write it like {key} = {example}."
            )
    for kind, speed in scenario.speeds.items():
        if not SPEEDS[0] <= speed <= SPEEDS[1]:
            yield f"speeds.{kind} = {speed:,.10g} km/h is unusual, and was taken as given."
    if (
        1000 * scenario.weight < scenario.capacity <= USUAL["capacity"][2]
        and scenario.weight >= USUAL["weight"][1]
    ):
        yield (
            f"capacity = {scenario.capacity:,g} kg is more than the laden truck's weight = {scenario.weight:g} t, "
            "which is what limits on the map are held against. Set weight too."
        )
    for key in "open_ways", "closed_ways":
        if "" in getattr(scenario, key):
            yield f"{key} lists an empty name, which matches no street."
