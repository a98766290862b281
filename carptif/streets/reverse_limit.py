"""What `max_reverse` takes out of a truck's reach, and the words for it."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from carptif.model.causes import Closure
from carptif.model.context import Side
from carptif.model.turning import Bins, Reversing
from carptif.model.turns import Turns, together
from carptif.scenario import Scenario
from carptif.streets.edge import NO_TURNING, turns_at_edge
from carptif.streets.junctions import Junctions
from carptif.streets.layout import Layout, TruckView, circuits
from carptif.streets.obstacles import Obstacle
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand
from carptif.streets.turning import LONGEST_CAR, WALKING_SPEED
from carptif.streets.unserved import name_streets


class LimitedReach(NamedTuple):
    """The segments that `each` kind of truck still gets to, those `beyond` them all, and why any is out of reach."""

    each: list[set[int]]
    beyond: set[int]
    obstacles: dict[int, Obstacle]


def reach_within_limits(
    strands: list[Strand],
    segments: Segments,
    views: list[TruckView],
    scenario: Scenario,
    traffic: Side,
    sites: Collection[int],
    edge: set[int],
    before: list[set[int]],
) -> LimitedReach:
    """Find what is left of the segments that each kind got to `before`. No truck turns at the `edge` nodes either."""
    at_edge = Turns(banned=turns_at_edge(Junctions(strands, segments), edge, sites))

    def reach_of(seen: list[TruckView]) -> list[set[int]]:
        layout = Layout(strands, seen, scenario, traffic, sites)
        return [
            max(
                map(layout.segments_of, circuits(strands, together(turns, at_edge))),
                key=lambda found: len(found & own),
                default=set(),
            )
            for turns, own in zip(layout.turns, before, strict=True)
        ]

    limited = reach_of(views)
    reached, unlimited = (
        set().union(*limited),
        set().union(*reach_of([one._replace(turning=None) for one in views])),
    )
    reason = (
        f"a truck would have to reverse over {_longest(scenario):g} m, and bins are carried at most "
        f"{scenario.carrying_limit:g} m"
    )
    obstacles = dict.fromkeys(set().union(*before) - reached, NO_TURNING)
    obstacles |= dict.fromkeys(unlimited - reached, Obstacle(Closure("reversing", reason)))
    return LimitedReach(limited, unlimited - reached, obstacles)


def about_reversing(scenario: Scenario) -> dict[str, str]:
    """Say what was assumed."""

    def rule(kind: Scenario) -> str:
        if kind.sizes["length"] <= LONGEST_CAR:
            return "none, since it is short enough to turn in any street"
        limit = kind.reverse_limit
        return "not limited" if limit is None else f"at most {limit:g} m, at {WALKING_SPEED} km/h"

    rules = [rule(kind) for kind in scenario.kinds]
    named = (f"{given.name}: {own}" for given, own in zip(scenario.trucks or (), rules, strict=False))
    said = rules[0] if len(set(rules)) == 1 else "; ".join(named)
    if scenario.limits_reversing:
        said += f"; bins beyond are fetched from up to {scenario.carrying_limit:g} m"
    if isinstance(places := scenario.turning_places, Path):
        said += f"; with the turning places in {places.name}"
    elif places:
        said += f"; with turning places at {name_streets(f'{lat:.5f} {lon:.5f}' for lat, lon in places)}"
    return {"Reversing": said}


def warnings_of_carrying(reversing: Reversing, on_other_days: list[str], scenario: Scenario) -> Iterator[str]:
    """Say who has a collection point, and who has lost the service."""

    def count(bins: Collection[Bins]) -> str:
        households = sum(one.households for one in bins)
        streets = name_streets(one.street or "an unnamed street" for one in bins)
        return f"{households:,.0f} household{'' if round(households) == 1 else 's'} on {streets}"

    if brought := [bins for point in reversing.collection_points for bins in point.bins]:
        yield f"The bins of {count(brought)} are fetched to collection points. collection-points.csv lists them."
    if reversing.too_far:
        yield (
            f"No truck may reverse to within {scenario.carrying_limit:g} m of {count(reversing.too_far)}. If there is "
            "room to turn that the map lacks, add it to turning_places."
        )
    if on_other_days:
        yield f"Bins from {name_streets(on_other_days)} take the days of the street that they are brought to."


def _longest(scenario: Scenario) -> float:
    return max(kind.reverse_limit or 0 for kind in scenario.kinds)
