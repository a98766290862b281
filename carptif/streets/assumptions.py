"""What was assumed, and what could not be read, in words for the terminal and the report."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from carptif.formats.times_of_day import periods_text
from carptif.model.context import Side, Site
from carptif.model.problem import Link, Problem
from carptif.model.week import days_in_words
from carptif.osm.data import OsmData
from carptif.scenario import SPEEDS, WORKING_DAYS, Scenario

TAGS_NAMED = 8
MANY_BROKEN, SHARE_BROKEN = 3, 0.15  # the edge of any extract breaks a few


def describe(
    scenario: Scenario,
    sites: list[Site],
    demand: dict[str, str],
    traffic: Side,
    traffic_known: str,
    restrictions: str,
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
    days = "any weekday"
    if scenario.week:
        days = (scenario.days or WORKING_DAYS) + f" of {scenario.weeks} weeks" * ((scenario.weeks or 1) > 1)
    shift = f"On {days}" if scenario.trucks else f"{_shift(scenario)}, on {days}"
    at_depot = "" if scenario.facilities else ", at the depot"
    return {
        **_trucks(scenario),
        "Shift": f"{shift}; {scenario.unload / 60:.3g} min to unload{at_depot}",
        **_timetable(scenario, sites),
        **_days_taken(scenario.days_from),
        **demand,
        **(
            {"Growth": f"every amount is multiplied by {scenario.demand_scale:g}"}
            if scenario.demand_scale
            else {}
        ),
        "Collecting": f"{rates}, moving at {scenario.collecting_speed:g} km/h",
        "Speeds": f"{speeds} km/h, or the limit if lower",
        "Kerbs": f"traffic keeps {traffic} ({traffic_known}); "
        + (f"a pass for each side on {each_side}" if scenario.each_side else "one pass for both sides")
        + (", and one for each side wherever a side-loader can go" if scenario.has_side_loaders else ""),
        "Turns": f"{restrictions}; U-turns take {scenario.u_turn_time:g} s and are {u_turns} except at dead ends, "
        f"turning circles and sites; {scenario.crossing_time:g} s to turn across traffic",
    }


def _days_taken(plan: Path | None) -> dict[str, str]:
    rule = "for a customer that it collects, and else as on the nearest street that it does"
    return {"Days": f"as in {plan.parent.name}/{plan.name} {rule}"} if plan else {}


def _trucks(scenario: Scenario) -> dict[str, str]:
    def in_words(kind: Scenario) -> str:
        size = "{height:g} m high, {width:g} m wide, {length:g} m long, {weight:g} t, {axle:g} t on an axle"
        exempt = "; exempt from hgv=no and weight limits" if scenario.exempt else ""
        lifts = f"; lifts on the {kind.lifting_side} only" if kind.lifting_side else ""
        return f"{kind.capacity:,g} kg payload; {size.format(**kind.sizes)}{exempt}{lifts}"

    kinds = {}
    for given, kind in zip(scenario.trucks or (), scenario.kinds, strict=False):
        count = "any number" if given.count is None else given.count
        kinds[f"Truck '{given.name}'"] = (
            f"{count}, each with {in_words(kind)}; {_shift(kind)}" if count else "none"
        )
    return kinds or {"Truck": in_words(scenario)}


def _shift(kind: Scenario) -> str:
    return f"{kind.shift / 3600:.3g} h from {kind.start}"


def _timetable(scenario: Scenario, sites: list[Site]) -> dict[str, str]:
    names = (site.name for site in sites if site.kind == "facility")
    facilities = [
        f"{name}: "
        + ", ".join(
            ([f"open {tip.open}"] if tip.open else [])
            + ([] if tip.unload is None else [f"{tip.unload / 60:.3g} min to unload"])
        )
        for name, tip in zip(names, scenario.facilities, strict=True)
        if tip.open or tip.unload is not None
    ]
    breaks = [
        f"{one.length / 60:.3g} min, to begin {one.between}, unless home by then"
        for one in scenario.breaks or ()
    ]
    avoided = [
        f"{', '.join([*map(str, one.ways or ()), *([] if one.area is None else ['an area'])])} {one.between}"
        for one in scenario.avoid or ()
    ]
    rules = {"Facilities": facilities, "Breaks": breaks, "No collecting": avoided}
    return {name: "; ".join(parts) for name, parts in rules.items() if parts}


def about_part_time(problem: Problem) -> dict[str, str]:
    tasks = problem.tasks[len(problem.tasks) - len(problem.context.rules.part_time) :]
    if not tasks:
        return {}
    links = [problem.links[task.link or 0] for task in tasks]
    named = (
        f"{link.street or 'an unnamed street'} {_days_of(link, problem)}{periods_text((link.hours,))}"
        for link in links
        if link.hours
    )
    streets = list(dict.fromkeys(named))
    parts = streets[:TAGS_NAMED]
    if len(streets) > TAGS_NAMED:
        parts.append(f"{len(streets) - TAGS_NAMED:,} more")
    if any(not link.hours for link in links):
        parts.append("others within the hours of the street that leads there")
    return {"Part-time streets": "; ".join(parts)}


def _days_of(link: Link, problem: Problem) -> str:
    return f"{days_in_words(problem.week, link.days)} " if problem.week and link.days else ""


def about_unread(tags: Counter[str]) -> Iterator[str]:
    for is_conditional, taken in (
        (
            True,
            "taken the safe way, as if a closure held whenever it may, and an opening only when it is sure",
        ),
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


def about_holidays(conditions: set[str]) -> dict[str, str]:
    taken = {
        "PH": "no truck goes out on a public holiday",
        "SH": "any day may be in the school holidays or in term, and the stricter rule holds",
    }
    said = [
        words for code, words in taken.items() if any(re.search(rf"\b{code}\b", one) for one in conditions)
    ]
    return {"Holidays": f"for the map's rules, {'; '.join(said)}"} if said else {}


def about_broken(obeyed: int, broken: int) -> Iterator[str]:
    if broken >= max(MANY_BROKEN, SHARE_BROKEN * (obeyed + broken)):
        yield (
            f"{broken:,} of {obeyed + broken:,} turn restrictions are broken and were not obeyed: their ways are "
            "missing or do not meet. Cut the extract with complete ways and relations, or correct them on the map."
        )


def about_source(data: OsmData) -> dict[str, str]:
    if data.cut_to:
        west, south, east, north = data.cut_to
        return {"Map": f"only {south:g},{west:g},{north:g},{east:g}: the area, the sites and a margin"}
    return {"Place": data.place} if data.place else {}
