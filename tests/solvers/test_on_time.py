"""Planning for heavy days, and for every crew."""

from collections import Counter

import pytest

import carptif
from tests.places import ROOT, independent, real_town
from tests.studies.test_simulate import above, ring

TOWN = ROOT / "examples/town.toml"
QUICK = {"iterations": 6000, "workers": 1}


def worst(plan):
    return max(one.late for one in plan.simulation.rounds)


def test_a_round_that_is_late_too_often_gets_a_second_truck():
    """As one round it is late on every heavy day, which is 30% of them."""
    assert 0.3 < above(100 / 96, 0.08) < 0.31
    problem = ring(shift=2450)
    assert len(carptif.solve(problem, iterations=300, on_time=0.55).routes) == 1
    plan = carptif.solve(problem, iterations=300, on_time=0.9)
    assert (len(plan.routes), worst(plan)) == (2, 0)
    assert "That margin cost 1 more truck" in plan.context.assumptions["On time"]


def test_time_for_another_trip_is_margin_enough():
    plan = carptif.solve(ring(shift=2800), iterations=300, on_time=0.9)
    assert (len(plan.routes), plan.cost) == (1, 2300)


def test_a_tip_that_shuts_early_needs_a_margin_too():
    """As one round it comes to the tip 150 before that shuts, and 300 later on a heavy day."""
    problem = ring(shift=9000, facilities=[carptif.Facility(0, windows=[(0, 2250)])])
    plan = carptif.solve(problem, iterations=300, on_time=0.9)
    assert (len(plan.routes), worst(plan)) == (2, 0)


def test_a_margin_that_the_trucks_cannot_keep_is_no_plan():
    with pytest.raises(carptif.InfeasibleError, match=r"on 90% of days\. Allow more trucks"):
        carptif.solve(ring(shift=2450, vehicles=1), iterations=300, on_time=0.9)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"days": "Mon-Tue"},
        {"breaks": [{"length": "10min", "between": "06:20-06:40"}], "max_reverse": 40},
        {"trucks": [{"name": "big", "count": 1}, {"name": "small", "capacity": 1200}]},
        {"current": ROOT / "data/rounds.csv"},
    ],
    ids=["day", "week", "clock", "fleet", "current"],
)
def test_every_round_keeps_the_margin_beside_other_features(options):
    problem = carptif.read(TOWN, shift="62min", variation={"weight": 0.15, "pace": 0.15}, **options)
    plan = carptif.solve(problem, on_time=0.95, **QUICK)
    assert max(one.late for one in carptif.simulate(problem, plan, seed=7).rounds) <= 0.055


def test_auto_is_late_less_often_for_the_same_trucks_and_hours(tmp_path):
    extract, sites = real_town("lauf")
    problem = carptif.read(extract, **sites)
    off, auto = (carptif.solve(problem, iterations=300_000, workers=1, on_time=one) for one in ("off", None))
    assert len(auto.routes) == len(off.routes)
    assert auto.cost <= 1.01 * off.cost
    assert worst(auto) <= 0.1 < worst(off)
    carptif.write_plan(auto, tmp_path / "plan.json")
    independent("audit_osm_plan.py", extract, tmp_path / "plan.json")


@pytest.mark.parametrize("options", [{"territories": False}, {"method": "route-first"}])
def test_auto_is_off_without_territories(options):
    problem = carptif.read(TOWN)
    usual, off = (
        carptif.solve(problem, iterations=50, workers=1, on_time=one, **options) for one in (None, "off")
    )
    assert usual.routes == off.routes
    assert "on_time" not in usual.settings


def test_the_summary_and_the_report_name_the_remedy_for_late_rounds(cli, tmp_path):
    outcome = cli("plan", TOWN, "--iterations", 2000, "--set", "variation.pace=0.5", "--out", "out")
    for text in outcome.out, (tmp_path / "out/report.html").read_text("utf-8"):
        assert "on_time = 0.9 allows for heavy days" in " ".join(text.split())


@pytest.mark.parametrize("value", [90, 0.2, 1, "often", True])
def test_a_wrong_share_is_refused(value):
    with pytest.raises(carptif.InputError, match=r"give a share of days from 0\.5"):
        carptif.solve(ring(), iterations=1, on_time=value)


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ({}, {}),
        ({}, {"territories": False}),
        ({}, {"on_time": 0.9}),
        ({}, {"district_size": 20}),
        ({"days": "Mon-Tue"}, {}),
        ({"trucks": [{"name": "big", "count": 2}, {"name": "small", "capacity": 1200}]}, {}),
    ],
    ids=["territories", "plain", "margin", "districts", "week", "fleet"],
)
def test_min_vehicles_gives_every_crew_real_work(options, settings):
    plan = carptif.solve(carptif.read(TOWN, shift="8h", **options), min_vehicles=4, **QUICK, **settings)
    assert list(Counter(route.day for route in plan.routes).values()) == [4] * (2 if "days" in options else 1)
    assert min(route.cost for route in plan.routes) > 0.5 * plan.cost / len(plan.routes)


def test_more_crews_than_trucks_is_refused():
    with pytest.raises(carptif.InputError, match="min_vehicles is 4, but there are only 3 trucks"):
        carptif.solve(carptif.read(TOWN, vehicles=3), min_vehicles=4, iterations=1)
