"""What was assumed, and what could not be read, in words for the terminal and the report."""

from collections import Counter
from collections.abc import Iterator

from carptif.model.context import Side
from carptif.scenario import SPEEDS, Scenario

TAGS_NAMED = 8
MANY_BROKEN, SHARE_BROKEN = 3, 0.15  # the edge of any extract breaks a few


def describe(
    scenario: Scenario, demand: dict[str, str], traffic: Side, traffic_known: str, restrictions: str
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
    size = "{height:g} m high, {width:g} m wide, {length:g} m long, {weight:g} t, {axle:g} t on an axle"
    return {
        "Truck": f"{scenario.capacity:,g} kg payload; {size.format(**scenario.sizes)}"
        + ("; exempt from hgv=no and weight limits" if scenario.exempt else ""),
        "Shift": f"{scenario.shift / 3600:.3g} h from {scenario.start}, on any weekday; "
        f"{scenario.unload / 60:.3g} min to unload" + ("" if scenario.facilities else ", at the depot"),
        **demand,
        "Collecting": f"{rates}, moving at {scenario.collecting_speed:g} km/h",
        "Speeds": f"{speeds} km/h, or the limit if lower",
        "Kerbs": f"traffic keeps {traffic} ({traffic_known}); "
        + (f"a pass for each side on {each_side}" if scenario.each_side else "one pass for both sides"),
        "Turns": f"{restrictions}; U-turns take {scenario.u_turn_time:g} s and are {u_turns} except at dead ends, "
        f"turning circles and sites; {scenario.crossing_time:g} s to turn across traffic",
    }


def about_unread(tags: Counter[str]) -> Iterator[str]:
    for is_conditional, taken in (
        (True, "taken the safe way, as if a closure always held and an opening never did"),
        (False, "not obeyed"),
    ):
        if found := [
            (tag, count) for tag, count in tags.most_common() if (":conditional" in tag) == is_conditional
        ]:
            named = "; ".join(f"{tag} ({count:,})" for tag, count in found[:TAGS_NAMED])
            more = f"; and {len(found) - TAGS_NAMED:,} other kinds" if len(found) > TAGS_NAMED else ""
            yield (
                f"{'Conditions' if is_conditional else 'Limits'} that cannot be read "
                f"({sum(count for _, count in found):,}) were {taken}: {named}{more}. "
                "Correct them on the map, or use open_ways and closed_ways."
            )


def about_broken(obeyed: int, broken: int) -> Iterator[str]:
    if broken >= max(MANY_BROKEN, SHARE_BROKEN * (obeyed + broken)):
        yield (
            f"{broken:,} of {obeyed + broken:,} turn restrictions are broken and were not obeyed: their ways are "
            "missing or do not meet. Cut the extract with complete ways and relations, or correct them on the map."
        )
