"""What is written for a week, on the plan that is kept as the format's sample."""

import json
import re
from collections import defaultdict
from dataclasses import replace

import geopandas
import gpxpy
import pytest

import carptif
from tests.estate import rows_in
from tests.maps import line
from tests.places import ROOT, SAMPLES

PLAN = carptif.read_plan(SAMPLES / "plan-2-week.json")
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]
IN_FULL = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return carptif.write_report(PLAN, tmp_path_factory.mktemp("week"))


def test_the_sample_opens_whole_and_passes(written):
    carptif.check(carptif.read(SAMPLES / "scenario-2-week.toml"), PLAN)
    ours, theirs = (
        json.loads(path.read_text("utf-8")) for path in (written["plan.json"], SAMPLES / "plan-2-week.json")
    )
    assert ours | {"carptif": ""} == theirs | {"carptif": ""}


def test_every_export_has_the_day(written):
    wanted = [(route.name, DAYS[route.day]) for route in PLAN.routes]
    assert all(name.startswith(f"{day}-") for name, day in wanted)
    tables = [
        rows_in(written["steps.csv"]),
        [row for row in rows_in(written["customers.csv"]) if not row["unserved"]],
        [
            feature["properties"]
            for feature in json.loads(written["routes.geojson"].read_text("utf-8"))["features"]
        ],
        *(
            geopandas.read_file(written["routes.gpkg"], layer=layer).to_dict("records")
            for layer in ("steps", "territories")
        ),
    ]
    for rows in tables:
        assert {(row["name"], row["day"]) for row in rows} == set(wanted)
        assert all(row["name"] == f"{row['day']}-{row['truck']}" for row in rows)
    zones = geopandas.read_file(written["routes.gpkg"], layer="zones")
    assert (list(zones["day"]), zones["hours"].sum()) == (DAYS, pytest.approx(PLAN.cost / 3600, abs=0.03))
    for route in PLAN.routes:
        track = gpxpy.parse(written[f"trucks/{route.name}.gpx"].read_text("utf-8")).tracks[0]
        assert (route.name in track.name, track.description) == (True, IN_FULL[route.day])
        assert IN_FULL[route.day] in written[f"trucks/{route.name}.html"].read_text("utf-8")


def test_the_report_shows_zones_and_trucks_by_days(written, open_page):
    def badges():
        page.wait_for_timeout(200)
        return set(page.evaluate("routeMap.model('badges').data.text"))

    page = open_page(written["report.html"])
    names = [[route.name for route in PLAN.routes if route.day == day] for day in range(5)]
    assert page.inner_text("#trucks") == str(max(map(len, names))) == "2"
    table = [row.locator("td").all_inner_texts()[1:6] for row in page.locator("#week tr").all()[1:-1]]
    assert [
        [cell.split()[0] for cell in column if cell != "–"] for column in zip(*table, strict=True)
    ] == names
    assert badges() == set(DAYS)
    page.click("#week th:has-text('Wed')")
    assert badges() == set(names[2])
    assert page.locator(".shift:visible").count() == len(names[2])
    page.click(f"#week td:has-text('{names[3][0]}')")
    assert page.locator("#pick option:checked").inner_text() == f"Round {names[3][0]}"


def test_a_days_only_round_has_the_days_colour(tmp_path):
    routes = tuple({route.day: route for route in PLAN.routes}.values())
    path = carptif.write_report(replace(PLAN, routes=routes), tmp_path)["routes.gpkg"]
    rounds, days = (geopandas.read_file(path, layer=layer) for layer in ("territories", "zones"))
    assert list(rounds.colour) == list(days.colour)


def test_every_resident_finds_their_day(written, open_page):
    days = defaultdict(list)
    for route in PLAN.routes:
        for customer in (one for step in route.steps for one in step.customers):
            days[customer.id].append(IN_FULL[route.day])
    page = open_page(written["bin-days.html"])
    for row in rows_in(ROOT / "data/streams.csv"):
        page.fill("#search", f"{row['address'].lower().replace(' lane', ' ln')}, Some Town")
        wanted = " and ".join(days[row["id"]]) or "On no round; ask the council"
        assert page.inner_text("#answer") == f"{row['address']}: {wanted}"
    page.fill("#search", "clo")
    assert page.locator("#streets button:visible").all_inner_texts() == [
        "Fox Close",
        "Hare Close",
        "Wren Close",
    ]
    page.fill("#search", "nowhere")
    assert "No street" in page.inner_text("#answer")


def test_the_residents_page_holds_no_id_amount_or_place_of_a_customer(written, tmp_path):
    def disguised(holder):
        others = tuple(replace(one, id="x", demand=1, point=(5, 52), row=1) for one in holder.customers)
        return replace(holder, customers=others, **{"quantity" if hasattr(holder, "kind") else "demand": 1})

    routes = tuple(replace(route, steps=tuple(map(disguised, route.steps))) for route in PLAN.routes)
    other = carptif.write_report(
        replace(PLAN, routes=routes, unserved=tuple(map(disguised, PLAN.unserved))), tmp_path
    )
    page = written["bin-days.html"].read_text("utf-8")
    assert page == other["bin-days.html"].read_text("utf-8")
    assert not re.search(r"C0\d\d|\bkg\b", page)


def test_the_maps_own_addresses_are_found_and_names_stay_text(tmp_path, open_page):
    town, name = line(tmp_path, 3, 300), "<img src=x onerror=alert(1)> Straße"
    town.way(1, 2, name=name)
    town.way(2, 3, name="Öl 7 Weg")
    for x, number in (50, "1"), (250, "9 a"), (400, "</script>"):
        town.point(x, 9, addr__housenumber=number, addr__street=name)
    plan = town.plan(
        days="Mon-Fri", visits=[{"ways": name, "days": "Tue"}, {"ways": "Öl 7 Weg", "days": "Fri"}]
    )
    plan = replace(plan, routes=tuple(replace(route, name="../<b>") for route in plan.routes))
    written = carptif.write_report(plan, tmp_path / "out")
    assert "trucks/truck-01.html" in written
    open_page(written["report.html"])
    page = open_page(written["bin-days.html"])
    for typed, answer in ("strasse 9A", f"9A {name}: Tuesday"), ("oel 7", "Öl 7 Weg: Friday"):
        page.fill("#search", typed)
        assert page.inner_text("#answer") == answer
