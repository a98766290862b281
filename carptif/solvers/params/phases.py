"""The numbers of the phases. A share is of the budget, unless it says otherwise; pipeline.py has the stages' own."""

from typing import NamedTuple


class FleetParams(NamedTuple):
    """Finding how many trucks of each kind it takes. A *probe* is a short run that asks whether some will do."""

    probe: float = 0.08  # of the share for probing
    most_probing: float = 0.55  # of that share, for all probes
    retry: float = 1.6  # times as long, for a probe that has failed
    slack: float = 1.02  # times the work, for the first fleet that is tried
    hopeless: float = 0.99  # of the work; a fleet with less time than this is given up
    mix_probe_sweeps: int = 1500  # at most, in a probe of another mix
    mix_daring: float = 0.97  # a mix is tried if it seems able to do this share of the work
    mix_least_saving: float = 0.002  # of the price
    full_load: float = 0.97  # of the capacity, in estimating what a kind can do
    in_use: float = 1.03  # times that, for a truck that has a route already, so that twins stay as they are
    restart_sweeps: int = 4000  # what one run needs; the rest of the budget goes to runs from new tours
    most_restarts: int = 12


class RepairParams(NamedTuple):
    """Making a solution keep its limits, whatever the caller's budget."""

    first_growth: tuple[float, ...] = 1, 1.1, 1.5, 1e6  # the routes of each try on a fleet's first solution
    first_sweeps: int = 8  # in each of those tries
    first_least_iterations: int = 2000
    rescue_sweeps: int = 60  # in a search after the budget has run out
    rescue_least_iterations: int = 20_000
    most_tasks: int = 5000  # in one table of such a search


class WeekParams(NamedTuple):
    """Searching all days together. A small week is searched by many short runs, as in iterated local search."""

    evening: float = 0.04  # for the first run that may move visits between days
    long_run: float = 0.15  # of what is left, before the short runs
    short_sweeps: int = 60
    least_short_runs: int = 40  # with room for fewer, one long run is better
    short_heat: float = 0.7
    short_slack: float = 1.2  # how much worse a short run may end and still be gone on from, in units of heat


class BalanceParams(NamedTuple):
    """Evening out the shifts."""

    share: float = 0.5
    spreads: tuple[float, ...] = 0.05, 0.1, 0.2, 0.4  # tried in turn: longest less shortest, over the mean
    allowance: float = 1.005  # times the mean shift, for what evening them costs


class RefineParams(NamedTuple):
    """Annealing territories' routes and borders together."""

    leeway: float = 5  # temperatures by which a route may be over the mean one
    low_penalty_cap: float = 3  # times a task's service; the most that breaking a limit costs at first
    high_penalty_cap: float = 10_000  # and in the end
    hardening: tuple[float, float] = 0.35, 0.75  # the shares of a run between which that cap rises
    cool: float = 0.3  # the heat for going on from a solution that is nearly done
    weaker: float = 0.4  # of the shape penalty, where the limits leave no room for it in full
    weakest: float = 0.1  # and where no territories fit at all
    full_fleet: float = 0.994  # the most of its shifts' time that a fleet of territories can use
    roomy_fleet: float = 0.98  # and how much it uses at no cost to its borders
    tight_floor: float = 0.99  # of the mean route; in a full fleet, shorter ones are filled up
    far_short: float = 0.85  # of the shift; a route below it is held by its loads, and cannot be filled
    more_pieces: float = 0.25  # for each route; an initial plan that gains more is kept as it was
    frayed: float = 1.15  # times the shape penalty before; a run that ends so, and broken, is thrown away


class SlackParams(NamedTuple):
    """Spending spare time on fewer late days, under on_time = "auto"."""

    most_spent: float = 0.008  # of the time and the cost; the rest of 1% is for the search that it displaces
    runs: tuple[float, ...] = 0.5, 0.55, 1.0  # each run's share of what is left of the stage
    full: float = 0.95  # of the shift; a town whose mean route is longer has no time to spend
    tight: float = 0.92  # of the shift; with a longer route, but a shorter mean,
    idle: float = 0.65  # and one route shorter than this,
    evening: float = 0.35  # this share of the stage first goes to evening them out
    weight: float = 3.0  # times the price of late days, to begin with
    lower: float = 0.5  # of the price, after a run that has spent too much
    higher: float = 2.5  # times the price, after one that leaves a route whose late days
    often_late: float = 150.0  # cost so many seconds at the usual price, which is about one day in fourteen
    heat: float = 0.7
    bare: float = 0.4  # with a number for on_time, the share for a plan with no margin to compare with


class SketchFleetParams(NamedTuple):
    """Choosing the fleet that territories are sketched for, from estimates of their hours."""

    town_fill: float = 0.992  # of the shift; with no minutes to spare, a route sheds stray pieces to fit
    town_hours: float = 1.005  # of those after the first look
    city_fill: float = 0.985  # lower, since the estimates err by district and work does not flow far
    trial_hours: float = 1.01  # of a city's first look
    final_hours: float = 0.993  # of its trial
    sure_hours: float = 0.997  # the share to count on, since a sketch picks the errors that flatter it
    plain_hours: float = 0.98  # a search without territories, of the first look
    plain_fill: float = 0.97  # how much of its shifts' time such a search uses
    fleet_error: float = 1.01  # how closely its fleet can be told from those
    most_lacking: float = 0.01  # trucks that a sketch may lack for each that it has


class CityParams(NamedTuple):
    """Cutting a problem into districts."""

    most_table_bytes: float = 800e6  # for one table of the whole
    district_tasks: int = 2000
    territory_tasks: int = 5000  # more, since spare minutes move freely only within a group
    need: float = 20  # times its usual chance of a spare truck, for a group that breaks its limits


FLEET, REPAIR, WEEK, BALANCE = FleetParams(), RepairParams(), WeekParams(), BalanceParams()
REFINE, SLACK, SKETCH_FLEET, CITY = RefineParams(), SlackParams(), SketchFleetParams(), CityParams()
