import math
import re
from itertools import combinations, pairwise

import pytest
import shapely

import carptif
from carptif.report.contents import Contents
from carptif.report.phrases import sentence_for
from tests.maps import Map, grid
from tests.places import SAMPLES, pyrosm_extract


def sentences(plan):
    return list(map(sentence_for, Contents(plan).rounds[0].instructions))


@pytest.mark.parametrize(("traffic", "kerb_y"), [("right", -8), ("left", 8)])
def test_directions_name_turns_and_sides_and_merge_a_street(tmp_path, traffic, kerb_y):
    town = Map(tmp_path, {1: (0, 0), 2: (200, 0), 3: (400, 0), 4: (400, 200), 5: (200, -50)})
    town.way(1, 2, 3, name="Long Road")
    town.way(3, 4, name="North Lane")
    town.way(2, 5, name="Side Close")
    customers = town.customers((100, kerb_y, 1), (300, kerb_y, 2))
    assert sentences(town.plan(facilities=[4], customers=customers, each_side="all", traffic=traffic)) == [
        f"Set off. Long Road: collect {traffic} side 400 m",
        "Turn left. North Lane: drive 200 m",
        "Facility: unload",
        "Set off. North Lane: drive 200 m",
        "Turn right. Long Road: drive 400 m",
    ]


def test_a_close_is_one_line_and_so_is_a_drive_straight_on_along_several_streets(tmp_path):
    town = Map(tmp_path, {1: (0, 0), 2: (200, 0), 3: (400, 0), 4: (400, 100), 5: (600, 0), 6: (200, -90)})
    town.way(1, 2, name="West Road", oneway="yes")
    town.way(2, 3, 5, name="East Road", oneway="yes")
    town.way(3, 4, name="Oak Close")
    town.way(5, 6, 1, name="Back Lane", oneway="yes")
    assert sentences(town.plan(facilities=[5], customers=town.customers((405, 60, 1))))[:3] == [
        "Set off. West Road → East Road: drive 400 m",
        "Reverse in on the left. Oak Close: collect both sides, reversing 100 m, then drive out",
        "Turn left. East Road: drive 200 m",
    ]
    town.node_tags[4] = {"highway": "turning_circle"}
    assert (
        sentences(town.plan(facilities=[5], customers=town.customers((405, 60, 1))))[1]
        == "Turn left. Oak Close: collect both sides 100 m, turn round and drive back"
    )


@pytest.mark.parametrize("turning", [1, -1], ids=["anticlockwise", "clockwise"])
@pytest.mark.parametrize(("arm", "told"), [(1, "1st"), (2, "2nd"), (4, "3rd")])
def test_a_roundabout_is_one_line_with_its_exit(tmp_path, turning, arm, told):
    """The fourth arm only leads in, and a driveway leaves by the second, so neither adds an exit."""
    angles = [turning * 2 * math.pi * step / 5 for step in range(5)]
    places = {
        first + step: (radius * math.cos(angle), radius * math.sin(angle))
        for first, radius in ((10, 20), (20, 220))
        for step, angle in enumerate(angles)
    }
    town = Map(tmp_path, places | {30: (-20, turning * 60), 31: (0, turning * 21)})
    town.way(10, 31, 11, 12, 13, 14, 10, junction="roundabout", highway="tertiary")
    for step in range(5):
        town.way(
            20 + step, 10 + step, name=f"Arm {step}", highway="tertiary", oneway="yes" if step == 3 else "no"
        )
    town.way(31, 30, highway="service", service="driveway")
    town.node_tags[20 + arm] = {"highway": "turning_circle"}
    x, y = places[20 + arm]
    plan = town.plan(depot=20, customers=town.customers((x / 2, y / 2 + 3, 1)), each_side="none")
    assert sentences(plan)[0] == "Set off. Arm 0: drive 200 m"
    assert sentences(plan)[1].startswith(f"Roundabout, {told} exit. Arm {arm}: ")


def test_a_fork_says_which_side_to_keep(tmp_path):
    town = Map(tmp_path, {1: (0, 0), 2: (200, 0), 3: (400, 30), 4: (400, -30)})
    town.way(1, 2, 3, name="High Road")
    town.way(2, 4, name="Low Road")
    plan = town.plan(facilities=[4], customers=town.customers((300, -18, 1, "Low Road")))
    assert sentences(plan)[1] == "Keep right. Low Road: collect both sides 202 m"


@pytest.fixture(scope="module")
def suburb(tmp_path_factory):
    problem = carptif.from_osm(
        pyrosm_extract("test"), depot=(60.52293, 26.94649), facilities=[(60.53593, 26.96650)], capacity=6000
    )
    plan = carptif.solve(problem, iterations=10_000, workers=1)
    return plan, carptif.write_report(plan, tmp_path_factory.mktemp("suburb"))["trucks/truck-01.html"]


def test_directions_hold_every_step_once_and_waste_no_line(suburb):
    for round_ in Contents(suburb[0]).rounds:
        assert tuple(step for run in round_.runs for step in run.steps) == round_.route.steps
        for one, following in pairwise(round_.instructions):
            assert one.place != following.place or following.turn.startswith("Roundabout")
    assert "Continue" not in suburb[1].read_text("utf-8")


def test_every_map_names_the_streets_it_collects_and_no_label_covers_another(suburb, open_page):
    page, wanted, named = open_page(suburb[1], wait=False), 0, 0
    for section in page.locator("section").all():
        streets = set(section.locator("tr.service .place").all_text_contents()) - {"unnamed road"}
        wanted, named = (
            wanted + len(streets),
            named + len(streets & {*section.locator("svg text").all_text_contents()}),
        )
        corners = section.evaluate(
            """section => [...section.querySelectorAll('text[transform]')].map(text => {
                const {x, width} = text.getBBox(), turn = text.transform.baseVal.consolidate().matrix;
                return [[x, -4], [x + width, -4], [x + width, 4], [x, 4]].map(([x, y]) =>
                    [turn.a * x + turn.c * y + turn.e, turn.b * x + turn.d * y + turn.f]);
            })"""
        )
        assert not any(one.intersects(other) for one, other in combinations(map(shapely.Polygon, corners), 2))
    assert named >= 0.95 * wanted > 20


def test_each_page_prints_on_one_sheet_of_a4(suburb, open_page):
    page = open_page(suburb[1], wait=False)
    printed = len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))
    assert printed == 1 + page.locator(".page").count() > 3


def test_the_street_list_is_whole_and_in_order(tmp_path, open_page):
    names = ["Zinnia Way", "Élan Road", "10th Street", "apple Close", "9th Street", "Fir Lane"]
    town = Map(tmp_path, {node: (100 * node, 0) for node in range(1, 9)})
    for node, name in enumerate([*names, ""], 1):
        town.way(node, node + 1, name=name)
    page = open_page(carptif.write_report(town.plan(), tmp_path / "out")["trucks/truck-01.html"], wait=False)
    listed = page.locator(".streets bdi").all_text_contents()
    assert listed == [
        "9th Street",
        "10th Street",
        "apple Close",
        "Élan Road",
        "Fir Lane",
        "Zinnia Way",
        "unnamed road",
    ]
    line = page.locator(".streets li", has_text="Fir Lane").locator(".quiet").inner_text()
    assert page.locator("tr.service", has_text="Fir Lane").locator("td").first.inner_text() == line


def test_a_long_drive_does_not_shrink_the_estate_beside_it(tmp_path, open_page):
    town = grid(tmp_path, 3, 3, spacing=60)
    town.places |= {50: (-6000, 0), 51: (-5900, 0)}
    town.way(50, 51, name="Depot Lane")
    town.way(51, 1, name="Long Road", highway="primary")
    page = open_page(
        carptif.write_report(town.plan(depot=50), tmp_path / "out")["trucks/truck-01.html"], wait=False
    )
    estate = page.locator("section", has=page.locator("tr.service", has_text="Row 1"))
    assert estate.locator("svg path").nth(2).evaluate("path => path.getBBox().width") > 200  # of 1,000


def test_a_released_plan_gets_the_new_sheets(tmp_path):
    written = carptif.write_report(carptif.read_plan(SAMPLES / "plan-1-town.json"), tmp_path)
    assert "Streets, A to Z" in written["trucks/truck-01.html"].read_text("utf-8")
