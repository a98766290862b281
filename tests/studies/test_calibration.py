"""Rounds are driven under known values, measured with noise, and the values found again."""

import tomllib

import numpy as np
import pytest

import carptif
from tests.estate import Estate, rows_in
from tests.maps import lat_lon
from tests.places import ROOT

TRUE = {"kg_per_household": 22, "seconds_per_household": 31}


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """The estate with the usual values, its options, and its true rounds."""
    estate = Estate(tmp_path_factory.mktemp("calibration"))
    table = estate.listed(lambda row, block: f"R{row}{'ab'[block > row]}")
    routes = carptif.Rounds(estate.problem(**TRUE), table, iterations=5000).plan.routes
    files = {"current": table, "customers": estate.folder / "customers.csv"}
    return (
        estate,
        files | {"depot": lat_lon(0, 0), "capacity": 600, "unload": 300, "iterations": 5000},
        routes,
    )


def calibrate(measured, header, rows):
    estate, options, _ = measured
    return carptif.calibrate(estate.map.path, estate.table("measured.csv", header, rows), **options)


@pytest.mark.parametrize("seed", range(3))
def test_known_values_are_recovered_from_noisy_rounds(measured, seed):
    noise = np.random.default_rng(seed).normal
    rows = [
        (one.name, one.demand / 1000 * noise(1, 0.08), one.cost / 3600 * noise(1, 0.04))
        for one in measured[2] * 5
    ]
    fit = calibrate(measured, "round,tonnes,hours", rows)
    assert fit.values == pytest.approx(TRUE, rel=0.05)
    assert all(abs(fit.values[key] - TRUE[key]) < 2 * fit.margins[key] for key in TRUE)
    assert fit.warnings == ()


def test_units_and_clock_times_are_read_and_a_total_is_passed_over(measured):
    rows = [
        (one.name.lower(), f"{one.demand:.0f} kg", f"0:{one.cost / 60:02.0f}")
        for one in measured[2]
        if one.cost < 3500
    ]
    fit = calibrate(measured, "Route,Weight (t),Hours worked", [*rows, ("Total", 9, 9)])
    assert fit.values == pytest.approx(TRUE, rel=0.03)
    assert ["a total" in warning for warning in fit.warnings] == [True]


def test_too_few_or_scattered_data_give_no_value(measured):
    routes = measured[2]
    fit = calibrate(measured, "round,tonnes", [(one.name, one.demand / 1000) for one in routes[:2]])
    assert (fit.values, len(fit.warnings)) == ({}, 2)
    assert "too few" in fit.warnings[0]
    rows = [(one.name, one.demand / 1000 * off) for one, off in zip(routes, (0.5, 1, 2, 1.5), strict=False)]
    fit = calibrate(measured, "round,tonnes", rows)
    assert (fit.values, "too scattered" in fit.warnings[0]) == ({}, True)


@pytest.mark.parametrize(
    ("row", "said"),
    [(("R9z", 1, 1), "has no round 'R9z'"), (("R1a", "much", 1), "much"), (("R1a", 1, 40), "'40' is no")],
)
def test_bad_rows_are_named(measured, row, said):
    with pytest.raises(carptif.InputError, match=rf"measured\.csv, row 2: .*{said}"):
        calibrate(measured, "round,tonnes,hours", [row])


def test_the_command_writes_the_values_and_each_rounds_error(measured, cli, tmp_path):
    estate, options, routes = measured
    table = estate.table(
        "measured.csv", "round,kg,minutes", [(one.name, one.demand, one.cost / 60) for one in routes]
    )
    flags = [flag for key, value in options.items() for flag in ("--set", f"{key}={str(value).strip('()')}")]
    outcome = cli("calibrate", estate.map.path, table, *flags, "--out", "fit")
    assert (outcome.status, outcome.out.count("%")) == (0, 2 * len(routes))
    assert tomllib.loads((tmp_path / "fit/calibration.toml").read_text("utf-8")) == pytest.approx(
        TRUE, rel=0.02
    )
    assert [float(row["fitted_kg"]) for row in rows_in(tmp_path / "fit/calibration.csv")] == [
        one.demand for one in routes
    ]


def test_iterations_replace_the_scenarios_time_limit():
    files = ROOT / "examples/current.toml", ROOT / "data/weighed.csv"
    assert "time_limit" in files[0].read_text()
    assert carptif.calibrate(*files, iterations=500) == carptif.calibrate(*files, iterations=500)
    assert "time_limit" not in carptif.read(files[0], iterations=500).context.scenario
