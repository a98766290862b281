"""A broken rule as data. `model/faults.py` puts it into words."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    # Limits of a truck and of the fleet.
    "capacity",
    "route_limit",
    "shift",
    "back_by",
    "start",
    "vehicles",
    "truck_count",
    # The clock and the week.
    "late",
    "early",
    "closed_day",
    "missed_break",
    "break_not_due",
    "negative_wait",
    "no_margin",
    "often_late",
    "frequency",
    "spacing",
    "kerbs_apart",
    # Rules of the road.
    "unreachable",
    "wrong_way",
    "closed_link",
    "closed_segment",
    "banned_turn",
    "short_cut",
    "no_bins",
    "reverse",
    "wrong_side",
    # Work that is left, or done twice.
    "not_serviced",
    "not_listed",
    "no_round",
    "too_often",
    "no_task",
    "nothing_to_collect",
    "part_collected",
    "customer_part_collected",
    "not_once",
    # Steps that make no route.
    "jump",
    "no_such_node",
    "no_such_link",
    "no_such_truck",
    "truck_lacking",
    "no_such_day",
    "wrong_ends",
    "wrong_nodes",
    "no_facility",
    "second_trip",
    "not_home",
    "no_site",
    "no_line",
    # What a plan says of itself.
    "total_cost",
    "money",
    "misstated_start",
    "misstated",
    "misstated_amount",
    "unserved_unlisted",
    "listed_wrongly",
    "other_sites",
    "no_sites",
    "other_trucks",
    "other_week",
    "other_setting",
    "no_windows",
    "bound",
]
Activity = Literal["service", "enter", "unload", "break"]


@dataclass(frozen=True, kw_only=True)
class Place:
    """A problem's `task` or `link` by its number, a `node`, or the way from `node` to `to_node`."""

    task: int | None = None
    link: int | None = None
    node: int | None = None
    to_node: int | None = None


@dataclass(frozen=True, kw_only=True)
class Violation:
    """One rule that a plan breaks. Amounts are in the problem's units.

    Attributes
    ----------
    route, round, step
        The route's number in its plan, its name, and the step's number. Numbers count from 1.
    truck, day
        Positions among the problem's trucks, and in its week.
    place, activity
        Where it happens, and for a rule of the clock, what the truck is about to do there.
    amount, limit
        What the plan has or states, and what is allowed or true.
    days, wanted_days
        Likewise, for a rule of the week.
    subject
        The name of the field, setting, street or customer that it is about.
    reason
        What the map or the scenario says, to be quoted.
    """

    kind: Kind
    route: int | None = None
    round: str = ""
    step: int | None = None
    truck: int | None = None
    day: int | None = None
    place: Place = Place()
    activity: Activity | None = None
    amount: float = 0.0
    limit: float = 0.0
    days: tuple[int, ...] = ()
    wanted_days: tuple[int, ...] = ()
    subject: str = ""
    reason: str = ""
