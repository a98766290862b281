"""Why work is left unserved: each cause in words, with what would mend it."""

from typing import NamedTuple


class Closure(NamedTuple):
    """Why the truck may not pass: a key of CAUSES, and the reason in words."""

    cause: str
    reason: str


class Cause(NamedTuple):
    """A heading for what it leaves unserved, and the setting or map edit that would mend it."""

    heading: str
    remedy: str


CAUSES = {
    "scenario": Cause("Closed by the scenario", "Take the street out of closed_ways."),
    "access": Cause(
        "Closed to trucks",
        "If your trucks may enter, list the street in open_ways, or set exempt = true for all lorry bans. "
        "If the map is wrong, correct the way's access tags.",
    ),
    "hours": Cause(
        "Closed during the shift",
        "Move start, or add a kind of truck with its own start, to fit the hours. If the truck is exempt, "
        "list the street in open_ways.",
    ),
    "size": Cause(
        "The truck does not fit",
        "Add a smaller kind to trucks, or set height, width or length. If the sign says otherwise, correct "
        "the limit on the map.",
    ),
    "weight": Cause(
        "The truck is too heavy",
        "Add a lighter kind to trucks, or set weight or axle. If it is exempt, set exempt = true or list the street "
        "in open_ways. A sign that says 'except for access' is mapped as maxweight:conditional=none @ destination.",
    ),
    "pedestrian": Cause(
        "Pedestrian street",
        "List the street in open_ways, or raise snap_distance so that bins are carried to an open one. "
        "If deliveries are allowed, map that as motor_vehicle=delivery.",
    ),
    "surface": Cause(
        "Track, driveway or impassable road",
        "List the way in open_ways if a truck can drive it, or correct its tags on the map.",
    ),
    "direction": Cause(
        "No direction is open all through the shift",
        "Move start or shorten shift to fit the hours, or list the street in open_ways.",
    ),
    "gate": Cause(
        "Behind a closed gate",
        "If the crew can open it, list the gate's street in open_ways. If it is open to deliveries, map that "
        "on the gate as motor_vehicle=delivery.",
    ),
    "barrier": Cause(
        "Behind a fixed barrier",
        "No setting opens this. If it is lowered for trucks, map that on the barrier as motor_vehicle=delivery.",
    ),
    "ferry": Cause(
        "Reached only by ferry",
        "Ferries are not used. Plan the place by itself, with area and a depot at its landing.",
    ),
    "one-way": Cause(
        "No legal way in and out",
        "One-way streets or turn bans leave no way there and back. At the edge of the extract, give a larger "
        "one; elsewhere, check those tags on the map.",
    ),
    "cut off": Cause(
        "Not joined to the town's streets",
        "At the edge of the extract, give a larger one. Elsewhere, join the way to its neighbour on the map.",
    ),
    "window": Cause(
        "The time window cannot be kept",
        "Correct or widen the window in the customer file. Or move start, lengthen shift, or add a kind of truck "
        "with its own start.",
    ),
    "avoid": Cause(
        "The hours to avoid leave no time",
        "Shorten the hours in avoid, or take the street out of it. Or change the time window or the days that "
        "clash with it. A rule for some weekdays holds on every day unless days is set.",
    ),
    "day": Cause(
        "No time on its collection days",
        "Give it another day, or give a facility longer hours on that day.",
    ),
    "shift": Cause(
        "Too far or too long for a shift",
        "Lengthen shift or a facility's hours, or add a nearer depot or facility. If a customer's time is wrong, "
        "correct it in the customer file.",
    ),
    "edge": Cause(
        "At the edge of the extract",
        "Give a larger extract, which has a place to turn further on. If the road really ends there, list it "
        "in open_ways, or map its end as noexit=yes.",
    ),
    "reversing": Cause(
        "Too far to reverse",
        "If there is room to turn that the map lacks, add it to turning_places. Or raise carry_distance or "
        "max_reverse, or add a kind of truck that may reverse farther or is at most 6 m long.",
    ),
    "side": Cause(
        "On the side that the truck cannot lift",
        "Add a kind of truck that lifts on that side or on both, or have the bins put out across the street and "
        "give that place in a customers file.",
    ),
    "far": Cause(
        "Too far from a street",
        "Raise snap_distance, or give the place where the bins are put out in a customers file.",
    ),
    "outside": Cause("Outside the area", "Widen area, if they are yours to collect."),
    "no place": Cause("No coordinates", "Fill them in, in the customer file."),
    "address": Cause(
        "The address could not be placed",
        "addresses.csv has the nearest candidates. Fill in its column correct_to, and give it as address_corrections.",
    ),
}
