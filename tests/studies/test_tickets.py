"""Weighbridge tickets as they come."""

import datetime

import pytest

import carptif
from carptif.current.measured import read_measured
from carptif.model.current import Current, CurrentRound
from tests.places import ROOT

CURRENT = Current("r.csv", tuple(CurrentRound(name=name, calls=()) for name in ("R1", "Mon-Red", "Thu-Red")))


def read(tmp_path, text, **scenario):
    (path := tmp_path / "t.csv").write_text(text, "utf-8")
    warnings = []
    rows, account = read_measured(path, CURRENT, scenario, warnings)
    return [(one.name, round(one.kg)) for one in rows], account, warnings


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("round,gross kg,tare kg,net kg\nR1,21527,12000,9527", {}),
        ("round,Gross (t),Tare (t)\nR1,21.527,12", {}),
        ("Route Number,Load Weight (lbs)\nR1,21003", {}),
        ('round,Net Weight\nR1,"9,527"', {}),
        ('round,net kg\nR1,"9,527"', {}),
        ("Tour;Brutto;Tara;Netto kg\nR1;21.527;12.000;9.527", {}),
        ("Tour;Nettogewicht in t\nR1;9,527", {}),
        ("round,net\nR1,9527", {}),
        ("round,net\n-----,---\n,lb\nR1,21003", {}),
        ("round,net,unit\nR1,9.527,t", {}),
        ("date,ticket,round,net tonnes\n2024-03-04,1,R1,6\n2024-03-04,2,R1,3.527\n2024-03-04,2,R1,3.527", {}),
        ("Date In,Round,Nett\n03/04/2024 09:10,R1,6000\n03/04/2024 24:00,R1,3527", {}),
        ("date,round,material,kg\n2024-03-04,R1,Paper,9527\n2024-03-04,R1,Glass,800", {"stream": "paper"}),
        (
            "Wagen,A,B\nR1,47460,26457",
            {"ticket_columns": {"round": "Wagen", "gross": "A", "tare": "B", "unit": "lb"}},
        ),
    ],
)
def test_a_days_net_weight(tmp_path, text, options):
    assert read(tmp_path, text, **options)[0] == [("R1", 9527)]


def test_a_tickets_date_tells_a_round_from_its_namesake_on_another_day(tmp_path):
    assert datetime.date(2027, 1, 4).weekday() == 0
    rows, account, _ = read(
        tmp_path, "date,round,kg,driver\n2027-01-04,Red,5000,X\n2027-01-07,Red,4000,X\n2027-01-07,Red,2000,X"
    )
    assert rows == [("Mon-Red", 5000), ("Thu-Red", 6000)]
    assert account == (
        "3 of the 3 rows of t.csv were matched, which make 2 days of 2 rounds, with 11.0 t and 0.0 h. Columns: "
        "date from 'date', round from 'round', net weight in kg from 'kg'; not used: 'driver'."
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("round,net\nR1,9.5", "name no unit, and were taken to be in tonnes"),
        (
            "round,gross kg,tare kg,net kg\nR1,21527,12000,5000",
            "row 2: the net weight is not the gross less the tare",
        ),
        (
            "date,round,material,kg\n2024-03-04,R1,Paper,9527\n2024-03-04,R1,Glass,800",
            "Paper, Glass are added together",
        ),
    ],
)
def test_what_was_guessed_is_said(tmp_path, text, said):
    assert any(said in one for one in read(tmp_path, text)[2])


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("round,gross kg\nR1,21527", {}, "'gross kg' is a gross weight"),
        ("round,gross kg,tare kg\nR1,12000,21527", {}, "row 2: '12000 less 21527' is no figure"),
        ("ticket,round,kg\n1,R1,6000\n2,R1,3527", {}, "no dates to add them up by"),
        ("round,kg\nR1,1", {"ticket_columns": {"net": "Netto"}}, "no column 'Netto' for net"),
        ("date,round,kg\n2027-01-05,Red,5000", {}, "no round 'Red' on Tue"),
    ],
)
def test_what_has_no_one_reading_is_refused(tmp_path, text, options, said):
    with pytest.raises(carptif.InputError, match=rf"t\.csv.*{said}"):
        read(tmp_path, text, **options)


def test_the_command_takes_the_setting_and_stores_the_account(cli, tmp_path):
    text = (ROOT / "data/weighed.csv").read_text("utf-8")
    (tmp_path / "t.csv").write_text(text.replace("tonnes", "Ladung"), "utf-8")
    command = "calibrate", ROOT / "examples/current.toml", "t.csv", "--set", "iterations=300"
    outcome = cli(
        *command, "--set", "ticket_columns.net=Ladung", "--set", "ticket_columns.unit=t", "--out", "fit"
    )
    assert "net weight in tonnes from 'Ladung'" in outcome.out.splitlines()[0]
    stored = (tmp_path / "fit/calibration.toml").read_text("utf-8")
    assert (outcome.out.splitlines()[0] in stored, "kg_per_household" in stored) == (True, True)
