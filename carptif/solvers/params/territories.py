"""What compactness costs, and how territories and a week's zones are drawn."""

from typing import NamedTuple


class CompactnessParams(NamedTuple):
    """The shape penalty. Prices are in the mean time that it takes to drive a task's link."""

    neighbours: float = 2.5  # for parting two neighbours on the map
    across_barrier: float = (
        0.4  # the share of that which is left across a main road, or with no way between them
    )
    at_side_street: int = 3  # for parting two tasks that meet away from any main road
    at_main_road: float = 1.5  # for parting two that meet on one
    same_street: float = 1.0  # more, if the two have one name
    spread: float = 2.5  # for a task that is a territory's radius from its centre
    least_radius: float = 0.05  # km
    stray: float = 0.2  # of a territory; a larger piece is there for a reason
    stray_weight: int = 2  # mean adjacency weights, added round a stray piece
    most_met: int = 7  # tasks at one junction that a task is adjacent to, each way along their list
    search_reach: int = 150  # junctions, in search of the way to a neighbour
    free_detour: int = 150  # metres; a way round the block is no barrier


class SketchParams(NamedTuple):
    """Drawing territories from estimates. Heats are in a block's adjacency weights."""

    landmarks: int = 8  # whose distances stand for a task's position where there is no map
    work_per_service: float = 1.15  # a first guess at service with its local deadhead
    full_load: float = 0.985  # of the capacity; streets do not divide into loads exactly
    deadhead_quantile: float = 0.99  # a longer deadhead says more about the route than about the place
    nearer_end: float = 0.7  # standard deviations of the way to unload, saved in each trip
    fetching: float = 0.02  # of a day; what it takes for a truck from elsewhere to come for a task
    largest_pair: float = 3.0  # two blocks that merge may hold this many times the mean block's work
    coarse_enough: float = 1.4  # times the blocks that are wanted
    stalled: float = 0.9  # coarsening ends if a level keeps over this share of the blocks
    blocks_a_territory: int = 40  # on the coarsest level
    coarse_sweeps: int = 4000  # on that level
    fine_sweeps: int = 200  # on each finer one
    temperatures: int = 25  # on each level
    hot: float = 0.8  # the first heat on the coarsest level
    warm: float = 0.15  # and on the others
    cold: float = 0.03  # the last heat
    # For a block too many as a level begins and ends, in the unit of heat.
    penalties: tuple[float, float] = (0.5, 4.0)
    negligible: float = 0.007  # of a shift, or of two loads; limits stricter than this only fray the borders
    balance: float = 0.01  # of the mean route, by which balanced ones may differ from it
    overlap: float = 0.15  # of a stray task; what one in another's hull counts as in choosing a sketch
    # The range of the factor by which estimated work is corrected.
    correction: tuple[float, float] = (0.7, 1.3)
    patchwork: float = 1.5  # times a sketch's shape penalty, above which a plan has no territories
    starts_a_second: int = 6  # starts times territories, since a city's corners average their luck out
    most_territories_drawn: int = 350  # starts times territories, in all
    most_starts: int = 16  # however few the territories


class SatelliteParams(NamedTuple):
    """Trading trips, so that some trucks have a second patch."""

    least_saving: float = 0.02  # of a shift; less is not worth two trucks' compactness
    longest_route: float = 1.04  # of a shift, after a trade; shifting borders takes back that much
    mass: float = 1e-3  # of a task's own; a route in two patches has no centre to keep to


class ZoneParams(NamedTuple):
    """Giving each day of a week its zone."""

    day_border: float = 2.0  # times their adjacency weight, for two tasks on different days
    tolerance: float = 0.003  # of the mean zone's work
    spread: float = 0.5  # of a territory's price for it, at the same share of its radius
    evening_sweeps: int = 800  # where only the borders are moved
    patches_a_day: int = 8  # preassigned work gets its days in patches of at most such a part of a day
    barred_day: int = 3  # times a visit's adjacency weights, for lying in a zone whose day it cannot take
    least_zone: float = 0.02  # of a day's work
    most_starts: int = 8  # drawings of the zones
    most_tasks_drawn: int = 60_000  # in all drawings together
    full_day: float = 0.9  # of the heaviest; a day with this much gets every truck


COMPACTNESS = CompactnessParams()
SKETCH = SketchParams()
SATELLITES = SatelliteParams()
ZONES = ZoneParams()
