"""What a plan asks of its crews: python -m tests.checkers.measure_driving EXTRACT PLAN.json

A turn-back is a path that goes a, b, a. It has room if b is a turning circle or loop, a mini-roundabout, a junction of
mapped roads whatever their access, or where the truck unloads. Any other is blind. It prints as JSON:

blind_turns       blind turn-backs in the plan
reversed_metres   their length in all, back to the last place with room
over_150          how many are longer than 150 m
unfinished        the share of named streets that a round leaves for more than 15 minutes
returns           times a round collects within 60 m of where it did over an hour before, for each round
"""

import json
import math
from collections import defaultdict
from itertools import accumulate, pairwise

import osmium

from tests.checkers import read_json, run_command

ROADS = (
    "motorway trunk primary secondary tertiary unclassified road residential living_street service pedestrian"
)
NO_ROOM = {"driveway", "parking_aisle", "drive-through", "emergency_access"}
TURNING = {"turning_circle", "turning_loop", "mini_roundabout"}


def places_with_room(extract):
    room, neighbours = set(), defaultdict(set)
    for item in osmium.FileProcessor(str(extract)).with_filter(osmium.filter.KeyFilter("highway")):
        kind = item.tags["highway"].removesuffix("_link")
        if item.is_node() and kind in TURNING:
            room.add(item.id)
        elif item.is_way() and kind in ROADS.split() and item.tags.get("service") not in NO_ROOM:
            for one, other in pairwise(node.ref for node in item.nodes):
                neighbours[one].add(other)
                neighbours[other].add(one)
    return room | {node for node, others in neighbours.items() if len(others) > 2}


def metres(one, other):
    return 111_195 * math.hypot(one[1] - other[1], (one[0] - other[0]) * math.cos(math.radians(one[1])))


def reverses(route, room):
    path, place, stops = [], {}, {step["node"] for step in route["steps"] if step["kind"] == "unload"}
    for step in (step for step in route["steps"] if "nodes" in step):
        place.update(zip(step["nodes"], step["points"], strict=True))
        path += step["nodes"][1:] if path else step["nodes"]
    for at in range(1, len(path) - 1):
        if path[at - 1] == path[at + 1] and path[at] not in room and path[at] not in stops:
            back = next((one for one in range(at - 1, 0, -1) if path[one] in room), 0)
            yield sum(metres(place[one], place[other]) for one, other in pairwise(path[back : at + 1]))


def services(route):
    """Each with the times at which it begins and ends."""
    times = pairwise(accumulate((step["cost"] for step in route["steps"]), initial=0))
    return [
        (*own, step) for own, step in zip(times, route["steps"], strict=True) if step["kind"] == "service"
    ]


def returns(timed):
    middles = [step["points"][len(step["points"]) // 2] for *_, step in timed]
    again = [
        any(begins - timed[old][1] > 3600 and metres(middles[at], middles[old]) < 60 for old in range(at))
        for at, (begins, *_) in enumerate(timed)
    ]
    return sum(now and not before for before, now in pairwise([False, *again]))


def measure(extract, plan):
    room = places_with_room(extract)
    lengths = [length for route in plan["routes"] for length in reverses(route, room)]
    streets = unfinished = back = 0
    for timed in map(services, plan["routes"]):
        visits = defaultdict(list)
        for begins, ends, step in timed:
            if step.get("street"):
                visits[step["street"]].append((begins, ends))
        streets += len(visits)
        unfinished += sum(any(b[0] - a[1] > 900 for a, b in pairwise(times)) for times in visits.values())
        back += returns(timed)
    return {
        "rounds": len(plan["routes"]),
        "hours": round(plan["cost"] / 3600, 2),
        "blind_turns": len(lengths),
        "reversed_metres": round(sum(lengths)),
        "over_150": sum(length > 150 for length in lengths),
        "unfinished": round(unfinished / (streets or 1), 3),
        "returns": round(back / len(plan["routes"]), 1),
    }


def main(extract, path):
    return json.dumps(measure(extract, read_json(path)))


if __name__ == "__main__":
    run_command(main, __doc__)
