"""Simulated days against probabilities that are worked out by hand, and against the plan itself."""

from dataclasses import replace
from math import erfc, sqrt

import pytest

import carptif
from carptif import Break, Facility, Link, Problem, Task, Truck
from tests.estate import rows_in
from tests.places import ROOT, real_town

TOWN = ROOT / "examples/town.toml"
STILL = {"weight": 0, "pace": 0}


def above(factor, spread):
    """The chance that a normal factor with a mean of 1 is above this."""
    return erfc((factor - 1) / spread / sqrt(2)) / 2


def ring(**changes):
    """One way round 0, 1, 2, with the depot and the tip at 0.

    The round takes 1000 + 1000 to collect, 100 to drive and 200 to unload: 2300. An unload at node 1 adds
    50 each way and 200: 300.
    """
    links = [Link(0, 1, cost=50), Link(1, 2, cost=500, two_way=False), Link(2, 0, cost=100, two_way=False)]
    tasks = [
        Task(link=0, service=1000, demand=48, direction="forward"),
        Task(link=1, service=1000, demand=48),
    ]
    limits = {"facilities": [0], "capacity": 100, "unload": 200, "shift": 2400} | changes
    return Problem(links=links, tasks=tasks, depot=0, **limits)


def simulated(problem, variation, **options):
    plan = carptif.solve(problem, iterations=50, workers=1)
    assert len(plan.routes) == 1
    return carptif.simulate(problem, plan, variation=variation, **options).rounds[0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shift", [2350, 2400, 2650, 2800])
def test_a_tiny_round_is_late_with_the_exact_probability(shift, seed):
    found = simulated(ring(shift=shift), {"weight": 0.08, "pace": 0.04}, seed=seed)
    heavy = above(100 / 96, 0.08)
    late = (1 - heavy) * above(1 + (shift - 2300) / 2000, 0.04) + heavy * above(
        1 + (shift - 2600) / 2000, 0.04
    )
    assert found.extra_tips == pytest.approx(heavy, abs=0.002)
    assert found.late == pytest.approx(late, abs=0.005)
    assert found.hours * 3600 == pytest.approx(2300 + 300 * heavy, abs=2)


def test_the_usual_and_the_worst_day_are_quantiles():
    found = simulated(ring(), {"weight": 0, "pace": 0.1})
    assert found.usual_hours * 3600 == pytest.approx(2300, abs=3)
    assert found.worst_hours * 3600 == pytest.approx(2300 + 2.326 * 200, abs=15)


def test_a_break_counts_and_a_tip_that_has_shut_makes_the_round_late():
    rest = {"shift": 2700, "breaks": [Break(length=300, between=(900, 1100))]}
    assert simulated(ring(**rest), {"weight": 0, "pace": 0.04}).late == pytest.approx(
        above(1.05, 0.04), abs=0.005
    )
    early = ring(shift=9000, facilities=[Facility(0, windows=[(0, 2180)])])
    assert simulated(early, {"weight": 0, "pace": 0.04}).tip_shut == pytest.approx(
        above(1.04, 0.04), abs=0.005
    )
    assert simulated(early, {"weight": 0, "pace": 0.04}).late == pytest.approx(above(1.04, 0.04), abs=0.005)


def test_a_window_is_missed_when_the_work_before_it_is_slow():
    problem = ring(shift=9000)
    tasks = [replace(problem.tasks[0], windows=[(0, 10)]), replace(problem.tasks[1], windows=[(0, 1060)])]
    found = simulated(replace(problem, tasks=tasks), {"weight": 0, "pace": 0.04})
    assert (found.late, found.missed_windows) == (0, pytest.approx(above(1.06, 0.04), abs=0.005))


def test_each_round_has_its_own_trucks_capacity():
    trucks = [Truck(name="large", capacity=110, shift=2400)]
    assert simulated(ring(trucks=trucks), {"weight": 0.08, "pace": 0}).late == pytest.approx(
        above(110 / 96, 0.08), abs=0.002
    )


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("town.toml", {}),
        ("town.toml", {"max_reverse": 40, "breaks": [{"length": "10min", "between": "06:20-06:40"}]}),
        ("week.toml", {"stream": "refuse"}),
        ("fleet.toml", {}),
    ],
)
def test_days_that_do_not_vary_take_the_planned_hours(scenario, options):
    problem = carptif.read(ROOT / "examples" / scenario, **options)
    plan = carptif.solve(problem, iterations=3000, workers=1)
    rounds = carptif.simulate(problem, plan, variation=STILL, days=3).rounds
    assert [3600 * one.hours for one in rounds] == pytest.approx([one.cost for one in plan.routes], abs=1)
    assert {(one.late, one.extra_tips, one.missed_windows) for one in rounds} == {(0, 0, 0)}


def test_a_plan_holds_its_simulation_when_saved(tmp_path):
    extract, sites = real_town("demo")
    problem = carptif.read(extract, **sites)
    plan = carptif.solve(problem, iterations=2000, workers=1)
    carptif.write_plan(plan, tmp_path / "plan.json")
    saved = carptif.read_plan(tmp_path / "plan.json")
    assert saved.simulation == plan.simulation == carptif.simulate(problem, saved)


def test_the_command_replays_the_same_rounds_with_more_to_collect(cli, tmp_path):
    assert cli("plan", TOWN, "--iterations", 2000, "--out", "plan").status == 0
    plan = carptif.read_plan(tmp_path / "plan/plan.json")
    more = "--set", "demand_scale=3", "--set", "variation.weight=0", "--set", "variation.pace=0"
    outcome = cli("simulate", TOWN, "plan/plan.json", *more, "--out", "grown")
    assert outcome.status == 0, outcome.err
    rows = rows_in(tmp_path / "grown/simulation.csv")
    needs_more = [float(3 * route.demand > 2500 * route.unloads) for route in plan.routes]
    assert [float(row["extra_tips"]) for row in rows] == needs_more
    assert any(needs_more)
    assert (tmp_path / "grown/simulation.html").exists()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"days": 0}, "days is 0"),
        ({"variation": {"weight": 8}}, "weight"),
        ({"variation": {"speed": 0.1}}, "speed"),
    ],
)
def test_bad_arguments_are_named(options, said):
    with pytest.raises(carptif.InputError, match=said):
        carptif.simulate(ring(), carptif.solve(ring(), iterations=1), **options)
