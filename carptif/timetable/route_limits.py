"""A truck's limits on a whole route, in the solvers' units, and what it costs to break them.

`lateness_at_home` prices a route once it has been driven, for the Scheduler and for the second stage of the
search alike. A problem without a fleet never gets here. A limit that is priced there needs nothing else.
"""

from carptif.graph.network import Network
from carptif.graph.units import NO_LIMIT
from carptif.jit import inline
from carptif.model.truck import Truck

UNLIMITED = 2**31
PRICED_AS_LOAD = {"day_capacity", "day_tasks"}  # by `over_the_day`, which needs no timetable


class RouteLimits:
    """The fields that a `VehicleType` has for its limits."""

    day_capacity: int  # the most load in a route
    day_tasks: int  # the most tasks in a route
    back_by: int  # when it must be home
    shift: int  # the most time from setting off to coming home


class RouteFigures:
    """What a route comes to once the truck is home."""

    home: int  # when that is
    time: int  # since it set off
    metres: float  # true where a truck pays for them, or has a limit on them
    unloads: int


def fill_route_limits(limits: RouteLimits, truck: Truck, network: Network) -> None:
    """Convert the truck's limits. `back_by` is filled in with its start."""
    limits.day_capacity = NO_LIMIT if truck.day_capacity is None else network.load_limit(truck.day_capacity)
    limits.day_tasks = int(min(truck.day_tasks or UNLIMITED, UNLIMITED))
    limits.shift = network.time_limit(truck.shift)


@inline
def time_to_spare(limits: RouteLimits, route: RouteFigures) -> int:
    """Work out how much longer the route may take; below 0 if it takes too long."""
    return min(limits.shift - route.time, limits.back_by - route.home)


@inline
def lateness_at_home(limits: RouteLimits, route: RouteFigures) -> int:
    """Sum what the route is over its limits, each as a time. It is 0 only if it keeps them all."""
    return max(0, -time_to_spare(limits, route))


@inline
def over_the_day(limits: RouteLimits, load: int, tasks: int) -> int:
    """Sum a route's overload by `day_capacity` and `day_tasks`. A task too many counts as the mean task's load."""
    over = max(0, load - limits.day_capacity)
    return over + (tasks - limits.day_tasks) * (1 + load // tasks) if tasks > limits.day_tasks else over
