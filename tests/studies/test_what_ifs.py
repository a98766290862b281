"""Studies that must not mislead: growth, settings with no effect, noise, and a council's own variation."""

import datetime

import numpy as np
import pytest

import carptif
from carptif.current.measured import read_measured
from tests.maps import line
from tests.places import ROOT

TOWN, CURRENT = ROOT / "examples/town.toml", ROOT / "examples/current.toml"
TONNES = {"West": 2.4, "North": 1.6, "East": 0.9}


@pytest.mark.parametrize("scenario", [TOWN, CURRENT], ids=["a file", "the map"])
def test_demand_scale_multiplies_every_amount_and_no_time(scenario):
    plain, grown = carptif.read(scenario), carptif.read(scenario, demand_scale=1.1)
    for field, factor in ("demand", 1.1), ("service", 1):
        before, after = (sum(getattr(task, field) for task in one.tasks) for one in (plain, grown))
        assert after == pytest.approx(factor * before, abs=0.1 * len(plain.tasks))  # each is rounded


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        (TOWN, {"kg_per_household": 20}),
        (TOWN, {"metres_per_household": 30}),
        (CURRENT, {"kg_per_bin": 20}),
        (TOWN, {"capacity": 3000, "trucks": [{"name": "own", "capacity": 2500}]}),
    ],
)
def test_a_setting_that_changes_nothing_is_named(scenario, options):
    key, *_ = options
    problem = carptif.read(scenario, **options)
    assert problem.tasks == carptif.read(scenario).tasks
    assert any(one.startswith(f"{key} has no effect") for one in problem.context.warnings)


def test_a_setting_that_counts_is_not_named():
    assert not any("no effect" in one for one in carptif.read(CURRENT, kg_per_household=20).context.warnings)


def test_an_untouched_round_breaks_when_its_load_no_longer_fits(tmp_path):
    """Its 800 kg fill the truck at 25% more, and the shift has no time for a second unload."""
    town = line(tmp_path)
    town.way(1, 2, name="First Street")
    town.way(2, 3, 4, name="Second Street")
    (tmp_path / "rounds.csv").write_text("street,round\nFirst Street,A\nSecond Street,A\n")
    options = {"customers": town.customers((50, 5, 400), (250, 5, 400)), "capacity": 1000, "unload": "30min"}
    plan = town.plan(current=tmp_path / "rounds.csv", shift="50min", demand_scale=1.3, **options)
    assert len(plan.routes) == 2
    assert plan.before.rounds[0].breaks_at == pytest.approx(0.25, abs=0.006)
    page = carptif.write_report(plan, tmp_path / "out")["report.html"].read_text("utf-8")
    assert "With 30% more, 1 of 1 would." in page


def batch(tmp_path, keys):
    (tmp_path / "batch.toml").write_text(f"inputs = [{str(TOWN)!r}]\niterations = 500\n{keys}", "utf-8")
    rows = carptif.run_batch(tmp_path / "batch.toml", tmp_path / "out", workers=1)
    return rows, " ".join((tmp_path / "out/report.html").read_text("utf-8").split())


def test_a_batch_over_an_idle_setting_warns_and_does_not_rank(tmp_path, caplog):
    rows, page = batch(tmp_path, "kg_per_household = [10, 20]\nseed = [1, 2]\nco2_per_km = 1.5")
    assert "kg_per_household had no effect" in page
    assert "kg_per_household had no effect" in caplog.text
    assert "cannot tell apart “kg_per_household 10” and “kg_per_household 20”" in page
    for row in rows:
        plan = carptif.read_plan(tmp_path / "out" / row["plan"])
        km = sum(step.metres for route in plan.routes for step in route.steps) / 1000
        expected = plan.cost / 3600, km, 1.5 * km, 100 * plan.simulation.late
        assert [row[key] for key in ("hours", "km", "co2", "late")] == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize(
    ("seeds", "said"), [("1", "noise was not measured"), ("[1, 2, 3]", "by more than the seeds do")]
)
def test_a_batch_says_whether_a_difference_is_more_than_noise(tmp_path, seeds, said):
    _, page = batch(tmp_path, f"demand_scale = [1, 2]\nseed = {seeds}")
    assert said in page
    assert "no effect" not in page


def calibrated(tmp_path, summer=1.0, form="%Y-%m-%d", weeks=104):
    """Weekly tickets whose tonnes vary by 6%, and whose hours vary by 2 minutes."""
    noise, lines = np.random.default_rng(1).normal, ["round,date,tonnes,minutes"]
    for week in range(weeks):
        date = datetime.date(2025, 1, 6) + datetime.timedelta(weeks=week)
        for name, tonnes in TONNES.items():
            weighed = tonnes * (summer if date.month in (7, 8) else 1) * noise(1, 0.06)
            lines.append(f"{name},{date.strftime(form)},{weighed:.3f},{noise(15 + 22 * tonnes, 2):.1f}")
    (tmp_path / "tickets.csv").write_text("\n".join(lines))
    return carptif.calibrate(CURRENT, tmp_path / "tickets.csv", iterations=500)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y"])
def test_seasons_are_told_from_the_days_noise(tmp_path, form):
    fit = calibrated(tmp_path, summer=1.25, form=form)
    assert fit.variation["weight"] == pytest.approx(0.06, abs=0.008)
    assert fit.seasons["Jul"] / fit.seasons["Mar"] == pytest.approx(1.25, abs=0.05)


def test_a_spreadsheets_count_of_days_is_a_date(tmp_path):
    (tmp_path / "tickets.csv").write_text("round,date,tonnes\nWest,45719,2.4\n")
    (row,), _ = read_measured(tmp_path / "tickets.csv", carptif.read(CURRENT).context.current, {}, [])
    assert row.date == datetime.date(2025, 3, 3)


def test_tickets_give_each_days_net_weight(tmp_path):
    lines = ["Ticket,Date,Round,Gross (kg),Tare (kg),Net (kg),Hours"]
    lines += ["1,2025-03-03,West,12400,11000,1400,1.1", "2,2025-03-03,West,12000,11000,1000,1.1"]
    (tmp_path / "tickets.csv").write_text("\n".join([*lines, "3,2025-03-10,West,13300,11000,2300,1"]))
    rows, _ = read_measured(
        tmp_path / "tickets.csv", carptif.read(CURRENT).context.current, {}, warnings := []
    )
    assert [(row.kg, round(row.seconds)) for row in rows] == [(2400, 3960), (2300, 3600)]
    assert "3 rows make 2 days" in warnings[0]


def test_noise_is_not_taken_for_seasons(tmp_path):
    fit = calibrated(tmp_path)
    assert (fit.variation["weight"], fit.seasons) == (pytest.approx(0.06, abs=0.008), {})


def test_the_pace_is_the_spread_of_the_collecting_time(tmp_path):
    fit = calibrated(tmp_path)
    fitted = carptif.Rounds(carptif.read(CURRENT, **fit.values), iterations=500).plan.routes
    collecting = [sum(step.cost for step in route.steps if step.kind == "service") for route in fitted]
    assert fit.variation["pace"] == pytest.approx(
        np.sqrt(np.mean((120 / np.array(collecting)) ** 2)), rel=0.15
    )


def test_too_few_days_give_no_variation(tmp_path):
    fit = calibrated(tmp_path, weeks=2)
    assert fit.variation == {}
    assert any("too few to tell the variation" in one for one in fit.warnings)
