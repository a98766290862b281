"""A scenario's assumptions in words, for the terminal and the report."""

from carptif.model.context import Side
from carptif.scenario import SPEEDS, Scenario


def describe(
    scenario: Scenario, demand: str, traffic: Side, traffic_known: str, restrictions: str
) -> dict[str, str]:
    speeds = ", ".join(
        f"{kind.replace('_', ' ')} {speed:g}" for kind, speed in (SPEEDS | scenario.speeds).items()
    )
    each_side = (
        "every road" if set(scenario.each_side) >= set(SPEEDS) else ", ".join(scenario.each_side) + " roads"
    )
    rates = f"{scenario.kg_per_household:g} kg and {scenario.seconds_per_household:g} s a household"
    if scenario.customers:
        rates = f"{scenario.seconds_per_household:g} s a customer where no time is given"
    u_turns = "banned" if scenario.u_turns == "ban" else "avoided"
    return {
        "Truck": f"{scenario.capacity:,g} kg payload; {scenario.height:g} m high, {scenario.width:g} m wide, "
        f"{scenario.weight:g} t" + ("; exempt from hgv=no and weight limits" if scenario.exempt else ""),
        "Shift": f"{scenario.shift / 3600:.3g} h from {scenario.start}; {scenario.unload / 60:.3g} min to unload"
        + ("" if scenario.facilities else ", at the depot"),
        "Demand": demand,
        "Collecting": f"{rates}, moving at {scenario.collecting_speed:g} km/h",
        "Speeds": f"{speeds} km/h, or the limit if lower",
        "Kerbs": f"traffic keeps {traffic} ({traffic_known}); "
        + (f"a pass for each side on {each_side}" if scenario.each_side else "one pass for both sides"),
        "Turns": f"{restrictions}; U-turns take {scenario.u_turn_time:g} s and are {u_turns} except at dead ends, "
        f"turning circles and sites; {scenario.crossing_time:g} s to turn across traffic",
    }
