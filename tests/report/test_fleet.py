"""Kinds of truck, money and the timetable in everything that is written."""

import csv
import json
from dataclasses import replace

import gpxpy
import pytest

import carptif
from tests.places import ROOT, SAMPLES

NAME = "<i>$x_$"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    trucks = [
        {"name": "big", "count": 1, "capacity": 2500, "cost_per_day": 10, "co2_per_km": 2},
        {"name": NAME, "capacity": 1200, "start": "07:10", "depot": [52.00297, 4.99709], "cost_per_day": 40},
    ]
    tip = {"name": "Tip", "at": [51.99946, 5.01674], "open": "08:00-15:00"}
    problem = carptif.read(ROOT / "examples/fleet.toml", trucks=trucks, facilities=[tip], shift="2h")
    plan = carptif.solve(problem, iterations=3000, workers=1)
    assert {route.truck for route in plan.routes} == {0, 1}
    assert {step.kind for route in plan.routes for step in route.steps} >= {"break", "wait"}
    return plan, carptif.write_report(plan, tmp_path_factory.mktemp("fleet"))


def test_steps_csv_has_each_break_and_wait_at_the_clock_of_its_own_truck(written):
    plan, files = written
    rows = list(csv.DictReader(files["steps.csv"].read_text("utf-8-sig").splitlines()))
    assert [(row["kind"], row["name"]) for row in rows] == [
        (step.kind, route.name) for route in plan.routes for step in route.steps
    ]
    assert [row["clock"] for row in rows if row["step"] == "1"] == ["07:00"] + ["07:10"] * (
        len(plan.routes) - 1
    )
    assert all(
        "07:30" <= row["clock"] <= "07:50" and float(row["seconds"]) == 600
        for row in rows
        if row["kind"] == "break"
    )
    assert all(row["clock"] >= "08:00" for row in rows if row["kind"] == "unload")
    assert len(json.loads(files["routes.geojson"].read_text("utf-8"))["features"]) == len(rows)


def test_the_page_gives_money_and_co2_with_their_rates_and_shows_breaks(written, open_page):
    plan, files = written
    page, metres = open_page(files["report.html"]), sum(step.metres for step in plan.routes[0].steps)
    money = 10 + 40 * (len(plan.routes) - 1) + plan.cost / 60
    assert page.inner_text("#money") == f"{money:,.0f}"
    assert page.inner_text("#co2") == f"{2 * metres / 1000:,.0f}"
    cells = page.locator("#fleet tr").nth(1).locator("td").all_inner_texts()
    assert [cells[at] for at in (0, 1, 4, 5, 6, 8)] == ["big", "1 of 1", "10", "60", "0", "2"]
    assert page.locator("#pick option").nth(2).inner_text() == f"Truck 2 ({NAME})"
    assert all(bar.get_attribute("d") for bar in page.locator("path.break").all())


def test_a_sheet_and_its_track_name_the_truck_its_depot_and_its_break(written, open_page):
    _, files = written
    page = open_page(files["trucks/truck-02.html"], wait=False)
    assert page.inner_text("h1").startswith(f"Truck 2 ({NAME})")
    assert page.inner_text(".figures div").split("\n") == ["07:10", "leave Depot 2"]
    assert "take a break of 10\u00a0min" in page.inner_text("tr.break")
    assert "School Lane 07:00-07:30" in page.inner_text("body")
    waypoints = gpxpy.parse(files["trucks/truck-02.gpx"].read_text("utf-8")).waypoints
    assert (waypoints[0].name, round(waypoints[0].latitude, 3)) == ("Depot 2", 52.003)
    assert sum(one.name.startswith("Take a break of 10 min") for one in waypoints) == 1


def test_only_a_plan_that_the_first_reader_would_misread_is_version_2(written, town, tmp_path):
    def version_of(plan):
        carptif.write_plan(plan, tmp_path / "plan.json")
        assert carptif.read_plan(tmp_path / "plan.json") == plan
        return json.loads((tmp_path / "plan.json").read_text("utf-8"))["version"]

    def planned(**rules):
        return carptif.solve(replace(town, **rules), iterations=100, workers=1, territories=False)

    assert version_of(written[0]) == 2
    assert version_of(planned()) == version_of(planned(trucks=[carptif.Truck(cost_per_hour=9)])) == 1
    assert version_of(planned(trucks=[carptif.Truck(capacity=2000)])) == 2
    assert version_of(planned(breaks=[carptif.Break(length=60, between=(22_000, 23_000))])) == 2


def test_the_stored_sample_of_version_2_opens_whole_and_passes(tmp_path):
    plan = carptif.read_plan(SAMPLES / "plan-2-town.json")
    carptif.check(carptif.read(SAMPLES / "scenario-2.toml"), plan)
    again = json.loads(carptif.write_report(plan, tmp_path)["plan.json"].read_text("utf-8"))
    stored = json.loads((SAMPLES / "plan-2-town.json").read_text("utf-8"))
    assert again | {"carptif": ""} == stored | {"carptif": ""}
