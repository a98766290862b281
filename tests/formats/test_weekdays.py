import json

import pytest

import carptif
from carptif.formats.weekdays import days_text, parse_days, parse_frequency, parse_weekly, weekly_text


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Mon-Fri", "Mon-Fri"),
        ("monday to friday", "Mon-Fri"),
        ("Mo – Fr", "Mon-Fri"),
        ("Mon,Wed,Fri", "Mon,Wed,Fri"),
        (["Thurs.", "Mondays"], "Mon,Thu"),
        ("Mon & Thu", "Mon,Thu"),
        ("MON THU", "Mon,Thu"),
        ("Sun-Thu", "Mon-Thu,Sun"),
        ("Di/Do", "Tue,Thu"),
        ("Miércoles; sábado", "Wed,Sat"),
        ("terça-feira", "Tue"),
        ("Tuesday of week 2", "Tue2"),
        ("Mon-Wed1, Fri 2", "Mon-Wed1,Fri2"),
    ],
)
def test_days(written, meant):
    assert days_text(parse_days(written)) == days_text(parse_days(meant)) == meant


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("7-15", "07:00-15:00"),
        ("7 am to 3 pm", "07:00-15:00"),
        ("Mo-Su 07:00-15:00", "07:00-15:00"),
        ("Mo-Fr 07:00-15:00; Sa 08:00-12:00", "Mon-Fri 07:00-15:00; Sat 08:00-12:00"),
        ("Mon-Fri: 7-12, 13-15, Sat: 8-12", "Mon-Fri 07:00-12:00, 13:00-15:00; Sat 08:00-12:00"),
        ("07:00-15:00 Mon-Fri, 08:00-12:00 Sat", "Mon-Fri 07:00-15:00; Sat 08:00-12:00"),
        ("07:00-15:00; Wed closed; Sun off", "Mon,Tue,Thu-Sat 07:00-15:00"),
        ("Mon-Fri 8-9; Fri 12-13", "Mon-Thu 08:00-09:00; Fri 12:00-13:00"),
        ("Mon-Fri 8-9, Fri 12-13", "Mon-Thu 08:00-09:00; Fri 08:00-09:00, 12:00-13:00"),
        ("Tue and Sat", "Tue,Sat 00:00-24:00"),
    ],
)
def test_hours_on_weekdays(written, meant):
    assert weekly_text(parse_weekly(written)) == weekly_text(parse_weekly(meant)) == meant


@pytest.mark.parametrize(
    ("written", "a_week"),
    [
        (2, 2),
        ("2", 2),
        ("Twice a week", 2),
        ("3x weekly", 3),
        ("2/week", 2),
        ("Weekly", 1),
        ("fortnightly", 0.5),
        ("0.5", 0.5),
        ("every 4 weeks", 0.25),
        ("2-weekly", 0.5),
        ("daily", float("inf")),
    ],
)
def test_frequencies(written, a_week):
    assert parse_frequency(written) == a_week


@pytest.mark.parametrize(
    ("parse", "written"),
    [
        *((parse_days, one) for one in ("", "2", "Mon-", "Moon", "T", "Mon-Wed-Fri", 3)),
        *((parse_weekly, one) for one in ("", "Mon 7", "Mon off", "Moon 7-9", "Mon 7-9 or so")),
        *((parse_frequency, one) for one in (0, -1, 8, "often", "biweekly", "monthly", "Tue")),
    ],
)
def test_what_has_no_one_reading_is_refused(parse, written):
    with pytest.raises(ValueError, match=r"like"):
        parse(written)


def periodic(folder, change=lambda document: None):
    def place(kind, frequency=0, demand=0, service=0):
        properties = {"type": kind, "frequency": frequency, "demand": demand, "service": service}
        return {"properties": properties, "geometry": {"coordinates": [9 + demand, 45 + frequency]}}

    document = {
        "info": {"numVehicles": 1, "maxDuration": 20, "maxCapacity": 9, "planningHorizon": 4},
        "features": [
            place("depot"),
            place("customer", 2.0, 5, 3),
            place("customer", 1, 4, 3),
            place("intermediateFacility"),
        ],
        "duration": [[0, 2, 3, 9], [9, 0, 2, 4], [9, 9, 0, 3], [1, 9, 9, 0]],
    }
    change(document)
    (folder / "city.geojson").write_text(json.dumps(document))
    return folder / "city.geojson"


def test_a_periodic_instance_costs_its_travel_alone(tmp_path, cli):
    assert cli("solve", periodic(tmp_path), "--iterations", 500, "--out", "out").status == 0
    plan = carptif.read_plan(tmp_path / "out/plan.json")
    assert sorted(route.cost for route in plan.routes) == [2 + 4 + 1, 2 + 2 + 3 + 1]
    assert plan.routes[1].day - plan.routes[0].day == 2
    assert f"Days {plan.routes[0].day} {plan.routes[1].day}\n" in (tmp_path / "out/plan.sol").read_text()
    assert cli("check", tmp_path / "city.geojson", "out/plan.json").out == "ok cost=15 routes=2\n"


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda one: one["info"].pop("maxCapacity"), "at info/maxCapacity"),
        (lambda one: one["duration"].pop(), "a row and a column for each of the 4"),
        (lambda one: one["features"][1]["properties"].update(frequency=3), "features/1: a frequency of 3"),
        (lambda one: one["features"][2]["properties"].update(demand=-1), "features/2/properties/demand"),
        (lambda one: one["features"][0]["properties"].update(type="customer"), "one depot"),
    ],
)
def test_a_damaged_periodic_instance_is_refused(tmp_path, change, fault):
    with pytest.raises(carptif.InputError, match=f"city.geojson.*{fault}"):
        carptif.read(periodic(tmp_path, change))
