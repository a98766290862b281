import json

import pytest

import carptif
from tests.maps import line
from tests.places import WORKED

NAMES = ["</script><b>", "=1+1", "A & B", "شارع النيل", "长安街", "<img src=x onerror=alert(1)>"]
ROWS = "name => Bokeh.documents[0].get_model_by_name(name).data"


def test_the_page_shows_the_plans_figures(town_plan, open_page, tmp_path):
    written = carptif.write_report(town_plan, tmp_path)
    page, plan = open_page(written["report.html"]), json.loads(written["plan.json"].read_text("utf-8"))
    steps = [step for route in plan["routes"] for step in route["steps"]]

    def total(kind, key):
        return sum(step[key] for step in steps if step["kind"] == kind)

    expected = {
        "trucks": len(plan["routes"]),
        "hours": plan["cost"] / 3600,
        "collecting": total("service", "metres") / 1000,
        "deadheading": total("travel", "metres") / 1000,
        "tonnes": total("service", "quantity") / 1000,
        "unloads": sum(step["kind"] == "unload" for step in steps),
        "unserved": len(plan["unserved"]),
    }
    assert {key: float(page.inner_text(f"#{key}")) for key in expected} == pytest.approx(expected, abs=0.051)
    assert page.evaluate(ROWS, "unserved")["text"] == ["Manor Drive: closed to trucks (access=private)"]
    assert "OpenStreetMap" in page.inner_text(".credit")


def test_a_truck_can_be_picked_and_followed(town_plan, open_page, tmp_path):
    page = open_page(carptif.write_report(town_plan, tmp_path)["report.html"])
    assert len(set(page.evaluate(ROWS, "service")["colour"])) == 2
    page.select_option("#pick", "2")
    assert len(set(page.evaluate(ROWS, "service")["colour"])) == 1
    assert page.locator(".shift:visible").count() == 1
    lines, places = [], []
    while page.is_enabled("#next"):
        page.evaluate("document.getElementById('next').click()")
        lines.append(page.inner_text("#instruction"))
        places.append(page.evaluate(ROWS, "truck"))
    assert lines[0].startswith(f"1 of {len(lines)} · 06:00 · load 0 kg · Set off")
    assert sum("unload" in text for text in lines) == town_plan.routes[1].unloads
    assert places[-1]["x"] == page.evaluate(ROWS, "sites")["x"][:1] != places[0]["x"]
    page.click("#previous")
    assert page.inner_text("#instruction") == lines[-2]


def test_the_page_fits_a_phone(town_plan, open_page, tmp_path):
    page = open_page(carptif.write_report(town_plan, tmp_path)["report.html"])
    page.set_viewport_size({"width": 360, "height": 700})
    page.select_option("#pick", "1")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_instances_have_a_map_only_with_coordinates(open_page, tmp_path):
    (points := tmp_path / "points.vrp").write_text(
        "TYPE: CVRP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 5\nNODE_COORD_SECTION\n1 0 0\n2 30 40\n"
        "3 -30 40\n4 0 -50\nDEMAND_SECTION\n1 0\n2 4\n3 3\n4 2\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )
    for source, maps in (WORKED, 0), (points, 1):
        plan = carptif.solve(carptif.read(source), iterations=100)
        page = open_page(carptif.write_report(plan, tmp_path)["report.html"])
        page.select_option("#pick", "1")
        page.click("#next")
        assert (page.inner_text("#cost"), page.locator("#map").count()) == (str(plan.cost), maps)


def test_names_stay_plain_text_everywhere(open_page, tmp_path):
    import gpxpy
    import pandas as pd

    town = line(tmp_path, len(NAMES) + 2, 200)
    for node, name in enumerate(NAMES, 1):
        town.way(node, node + 1, name=name)
    town.way(len(NAMES) + 1, len(NAMES) + 2, name=NAMES[0], access="no")
    customers = town.customers(
        *((200 * number + 100, 5, 1, name) for number, name in enumerate([*NAMES, NAMES[0]]))
    )
    customers.write_text(customers.read_text("utf-8").replace("street", "id"), "utf-8")
    written = carptif.write_report(town.plan(customers=customers, name=NAMES[-1]), tmp_path / "out")

    page, sheet = open_page(written["report.html"]), open_page(written["trucks/truck-01.html"], wait=False)
    assert NAMES[0] in page.text_content("details")
    page.select_option("#pick", "1")
    directions = page.evaluate(
        "DATA.trucks[0].instructions.map((_, i) => (stepTo(i + 1), instruction.textContent)).join()"
    )
    track = gpxpy.parse(written["trucks/truck-01.gpx"].read_text("utf-8")).tracks[0]
    for text in (
        directions,
        sheet.inner_text("body"),
        " ".join(point.name or "" for point in track.segments[0].points),
    ):
        assert all(name in text for name in NAMES)
    assert page.locator("img").count() == sheet.locator("img").count() == 0
    inert = {"'=1+1", *NAMES} - {"=1+1"}
    assert (
        set(pd.read_csv(written["steps.csv"]).street.dropna())
        == set(pd.read_csv(written["customers.csv"]).id)
        == inert
    )


def test_a_plan_with_nothing_to_collect_still_reports(open_page, tmp_path):
    town = line(tmp_path, 2)
    town.way(1, 2, highway="primary")
    assert (
        open_page(carptif.write_report(town.plan(), tmp_path / "out")["report.html"]).inner_text("#trucks")
        == "0"
    )


def test_a_plan_shows_itself_in_a_notebook(town_plan, open_page, tmp_path):
    (tmp_path / "cell.html").write_text('<meta charset="utf-8">' + town_plan._repr_html_(), "utf-8")
    frame = open_page(tmp_path / "cell.html", wait=False).frames[1]
    frame.wait_for_selector("body[data-ready]", state="attached")
    assert frame.inner_text("#trucks") == "2"
