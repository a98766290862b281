"""The numbers that the search's kernels read. One set serves all problems.

Numba compiles them in as constants, so an edit here compiles the search again.
"""

from typing import NamedTuple


class MoveParams(NamedTuple):
    """How often each move is tried, how far it looks, and how it is priced."""

    # An iteration is one ruin and recreate, one reshape and some rewires.
    rewires: int = 12  # in an iteration
    rewire_starts: int = 8  # they start at so many of the focus's nearest tasks
    reshape_draws: int = 8  # `reshape.py` names the first six draws; each further one moves a trip

    # A rewire draws a number. Between the bands, or if its move does not apply, it is a cross-exchange.
    rewire_draws: int = 100  # the number is below this
    swap_ends_below: int = 35  # 2-opt*, for two trips
    reverse_below: int = 50  # 2-opt, within one trip
    swap_short_from: int = 75  # or-opt and short swaps
    partners: int = 14  # of a task's nearest may come to follow it, the nearer the likelier
    join_cutoff: int = 2  # temperatures; a new gap this much over the two that it breaks is not tried
    longest_short_swap: int = 3  # tasks
    longest_swap: int = 20  # tasks of the first trip, in a cross-exchange
    meetings_tried: int = 3  # places where the two trips come close again

    # Ruin and recreate. The orders are drawn in Christiaens and Vanden Berghe's proportions, 4:4:2:1.
    mean_removed: int = 7  # tasks; twice this plus the next must stay under the state's MOST_REMOVED
    longest_string: int = 10  # tasks
    order_draws: int = 11  # the number that picks an order is below this
    at_random_below: int = 4  # random order
    heaviest_below: int = 8  # heaviest first
    farthest_below: int = 10  # farthest from the depot first; above this, nearest first
    neighbours_tried: int = 10  # routed tasks to insert beside; more if none of their trips has room
    trip_ends_tried: int = 4  # trips whose two ends are tried as well
    short_trip: int = 60  # tasks; the ends of longer trips are tried less often
    blink: int = 100  # one better position in this many is overlooked

    # With vehicle types or a clock.
    refit_draws: int = 4  # one iteration in this many tries another vehicle type
    kind_blink: int = 4  # one vehicle type in this many is overlooked for a new route
    far_positions: int = 300  # tried for a task that would break a limit beside its neighbours
    fleet_gain_bound: int = 2  # temperatures; what a move may gain in waits, or on its own truck's table

    # In a week, a ruin draws a number. Above the bands, its visits keep their patterns.
    pattern_draws: int = 10  # the number is below this
    cheapest_pattern_below: int = 4  # each group takes its cheapest pattern
    given_day_below: int = 7  # some groups take a pattern that has a given day
    empty_trips: float = 1.5  # one is offered in this many ruins out of as many as a trip has tasks

    # Acceptance.
    price_cutoff: int = 8  # temperatures; a dearer move is refused without drawing a number
    shape_gain_bound: float = (
        1.0  # the most that a move is expected to gain in shape, in a task's adjacency weights
    )
    feasible_share: float = 0.3  # of states, in which each penalty's constraint should hold
    least_load_penalty: float = 1e-9  # for a unit of overload
    least_time_penalty: float = 0.01  # for a unit of overtime
    saves_a_sweep: int = 100  # saving the best is O(n), so it is done at most this often
    random_tie: int = 10  # a giant tour breaks one tie in this many at random


class TermParams(NamedTuple):
    """The prices of uneven days, and of a change of day in replanning."""

    day_tolerance: float = 0.01  # of a day's time; it may miss its share by this much for nothing
    day_doubling: float = 0.03  # this much beyond that, time that a move adds to the day counts double
    town_doubling: float = 0.015  # the same for a town's territories, whose order resists moving a whole load
    # In comparing solutions. Twice the first plus the second must stay under 1, or idle driving would pay.
    uneven_day: float = 0.2  # for each unit of time beyond the tolerance
    heaviest_day: float = 0.55  # for the heaviest day's, divided by its share
    day_change: float = 3.0  # a household that changes its day counts as so many that change only their truck


class OrderParams(NamedTuple):
    """The penalty of an order that a crew would not choose. Prices and times are in seconds."""

    near: float = 60  # metres between the middles of two passes at one corner
    most_near: int = 12  # passes that one counts as near
    # A gap counts for nothing up to the first of two times, and in full from the second.
    unfinished_after: tuple[float, float] = (600.0, 900.0)
    return_after: tuple[float, float] = (2700.0, 3600.0)
    unfinished: float = 30.0  # for a street with a gap
    each_gap: float = 5.0  # and for each of its gaps
    a_return: float = 80.0
    each_pass: float = 6.0  # of a return
    guess: float = 20.0  # for a task that is put back far, on the clock, from all its neighbours
    gain_bound: float = 30.0  # the most that a move is expected to gain


class LatenessParams(NamedTuple):
    """Estimating a route's late days, and pricing them under on_time = "auto"."""

    heavy_day: float = 1.15  # times the amounts; the truck fills up where it would on days up to this
    safety: float = 0.85  # of the share of days that on_time leaves, for the estimate's error
    negligible: float = 1e-4  # a kind of day that is rarer is left out
    halvings: int = 9  # in search of the time to keep in reserve
    late_day: float = 1500.0  # seconds, for a route that is late every day
    seldom: float = 0.03  # of days; a route should have time enough to be late on no more
    lacking: float = 0.5  # for each unit of that time that it lacks
    guess: float = 1.0  # for both of those together, in a first guess


LATENESS = LatenessParams()
ORDER = OrderParams()
MOVES = MoveParams()
TERMS = TermParams()
