"""What changes for a household: its rounds, its days, or whether it is collected at all."""

import re

import geopandas
import pytest
import shapely

import carptif
from tests.estate import rounds_by_id, rows_in
from tests.letters import differences, listed_in, services
from tests.maps import grid, lat_lon
from tests.places import ROOT, SAMPLES

WEEK, TOWN = ROOT / "examples/week.toml", ROOT / "examples/town.toml"


def planned(path, folder, max_changes=None, **options):
    problem = carptif.read(path, **options)
    plan = carptif.solve(problem, iterations=3000, workers=1, max_changes=max_changes)
    return plan, carptif.write_report(plan, folder)


def said_in(files):
    return re.search(r'id="what-moved">(.*)</p>', files["report.html"].read_text("utf-8"))[1]


def customers_on(street, file):
    return {row["id"] for row in rows_in(ROOT / "data" / file) if street in ",".join(row.values())}


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    return planned(WEEK, tmp_path_factory.mktemp("week"), stream="refuse")


@pytest.mark.parametrize("source", ["plan.json", "customers.csv"])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"visits": []},
        {"visits": [{"ways": ["Market Street", "Mill Lane"], "frequency": 2, "share": 0.5}], "shift": "2h"},
        {"closed_ways": ["Mill Lane"]},
        {"open_ways": ["Manor Drive"]},
        {"days": "Mon-Thu", "shift": "2h"},
        {"days": "Mon,Wed,Fri", "shift": "3h"},
        {"days": "Tue-Sat", "facilities": [[51.99946, 5.01674]], "shift": "2h"},
        {"weeks": 2},
    ],
    ids=str,
)
def test_the_list_has_just_the_customers_whose_service_differs(week, tmp_path, source, change):
    old, files = week
    new, written = planned(WEEK, tmp_path, stream="refuse", current=files[source], **change)
    assert listed_in(written["changes.csv"]) == differences(old, new)
    assert carptif.read_plan(written["plan.json"]).before == new.before
    for route in new.routes:
        assert route.name[:3] == "Mon Tue Wed Thu Fri Sat".split()[new.week.days[route.day] % 7]


def test_fewer_visits_are_a_change(week, tmp_path):
    _, files = week
    _, written = planned(
        WEEK, tmp_path, 0, stream="refuse", current=files["plan.json"], visits=[], shift="2h"
    )
    listed = listed_in(written["changes.csv"])
    market = {name for name in customers_on("Market Street", "streams.csv") if name in listed}
    assert len(market) > 1
    assert market == listed.keys()
    assert all((len(was[1]), len(now[1])) == (2, 1) for was, now in listed.values())
    assert f"{len(market)} households get fewer visits" in said_in(written)


def test_a_day_that_is_dropped_is_in_the_figures_before(week, tmp_path):
    old, files = week
    new, written = planned(
        WEEK, tmp_path, stream="refuse", current=files["plan.json"], days="Mon-Thu", shift="2h"
    )
    assert {one.name: one.demand for one in new.before.rounds} == {one.name: one.demand for one in old.routes}
    assert sum(one.cost for one in new.before.rounds) == pytest.approx(old.cost, rel=0.02)
    friday = {name for name, (_, days) in services(old).items() if "Fri" in days}
    assert all("Fri" in listed_in(written["changes.csv"])[name][0][1] for name in friday)
    assert not any("Fri" in path.name for path in written.values())


def test_the_rounds_of_a_dropped_day_take_an_empty_one(estate):
    table = estate.listed(lambda row, _: ["Mon-1", "Mon-2", "Tue-1", "Tue-2"][row // 2])
    plan = estate.replan(table, max_changes=0, days="Tue-Thu", shift="3h")
    assert [(route.name, route.day) for route in plan.routes] == [
        ("Tue-1", 0),
        ("Tue-2", 0),
        ("Wed-1", 1),
        ("Wed-2", 1),
    ]
    assert any("Mon-1 is Wed-1, Mon-2 is Wed-2" in warning for warning in plan.context.warnings)
    assert any("No round goes out on Thu." in warning for warning in plan.context.warnings)


@pytest.mark.parametrize("source", ["plan.json", "customers.csv", "routes.gpkg", "streets"])
def test_a_closed_street_loses_its_collection(town_plan, tmp_path, source):
    files = carptif.write_report(town_plan, tmp_path / "old") | {"streets": ROOT / "data/rounds.csv"}
    _, written = planned(
        TOWN, tmp_path / "new", 0, current=files[source], closed_ways=["Mill Lane"], shift="3h"
    )
    lost = [row for row in rows_in(written["changes.csv"]) if row["change"] == "no collection" and row["id"]]
    assert {row["id"] for row in lost} == customers_on("Mill Lane", "customers.csv")
    assert all(row["old_round"] and not row["new_round"] and "closed" in row["reason"] for row in lost)
    assert f"{len(lost)} households lose their collection" in said_in(written)


def test_customers_who_come_and_go_are_told_from_their_neighbours(estate, today):
    """A flat is added at a known address, one customer leaves, and the rows are in another order."""
    gone, *estate.rows = estate.rows
    estate.rows = [("flat", *estate.rows[5][1:]), *estate.rows[::-1]]
    plan = estate.replan(today.files["plan.json"], max_changes=0, shift="2h")
    path = carptif.write_report(plan, estate.folder / "out")["changes.csv"]
    assert listed_in(path) == differences(today.plan, plan)
    assert {row["id"]: (row["row"], row["change"]) for row in rows_in(path) if row["id"]} == {
        "flat": ("2", "new"),
        gone[0]: ("", "no collection"),
    }


def test_a_customer_with_no_row_of_its_own_has_its_streets_round(estate):
    rows = [("", f"Row {y}", "A") for y in range(7)] + [("2-3-a", "", "B")]
    plan = estate.replan(estate.table("r.csv", "id,street,round", rows), max_changes=0, shift="8h")
    listed = listed_in(carptif.write_report(plan, estate.folder / "out")["changes.csv"])
    assert listed == {f"2-3-{letter}": (({"A"}, set()), ({"B"}, set())) for letter in "bcd"}


def test_a_long_street_in_two_days_rounds_is_not_collected_twice(estate):
    rows = [(f"Row {y}", "Mon-1" if y < 3 else "Tue-1") for y in range(7)] + [("Row 3", "Mon-1")]
    plan = estate.replan(
        estate.table("r.csv", "street,round", rows), max_changes=0, days="Mon-Tue", shift="8h"
    )
    assert plan.before.service_changes == ()


def test_rounds_with_no_day_give_every_household_one(estate, today):
    plan = estate.replan(today.files["plan.json"], max_changes=0, days="Mon-Tue")
    files = carptif.write_report(plan, estate.folder / "out")
    assert listed_in(files["changes.csv"]) == differences(today.plan, plan)
    assert rounds_by_id(plan) == rounds_by_id(today.plan)
    assert said_in(files).startswith(f"{len(estate.rows)} households are given a day")


class Village:
    """A grid with no customer file, so with a household every 20 m. Its blocks are 100 m long."""

    def __init__(self, folder):
        self.folder, self.map = folder, grid(folder, 4, 4)

    def plan(self, name, **options):
        problem = self.map.problem(**{"shift": "8h"} | options)
        plan = carptif.solve(
            problem, iterations=1000, workers=1, max_changes=0 if "current" in options else None
        )
        return carptif.write_report(plan, self.folder / name)

    def rows(self, **options):
        self.files = self.plan("new", **options)
        return [
            (row["street"], row["change"], int(row["households"]))
            for row in rows_in(self.files["changes.csv"])
        ]

    def listing(self, streets):
        (path := self.folder / "rounds.csv").write_text(
            "street,round\n" + "".join(f"{one},A\n" for one in streets)
        )
        return path


@pytest.fixture
def village(tmp_path):
    return Village(tmp_path)


STREETS = [f"{kind} {number}" for kind in ("Row", "Column") for number in range(4)]


def test_a_street_that_the_list_lacks_is_new(village):
    assert village.rows(current=village.listing(STREETS[1:])) == [("Row 0", "new", 15)]


@pytest.mark.parametrize("source", ["plan", "list", "area"])
def test_a_closed_streets_estimated_homes_lose_their_collection(village, source):
    area = shapely.box(*lat_lon(-50, -50)[::-1], *lat_lon(400, 400)[::-1])
    geopandas.GeoDataFrame({"round": ["A"], "geometry": [area]}, crs=4326).to_file(
        village.folder / "a.geojson"
    )
    files = {
        "plan": village.plan("old")["plan.json"],
        "list": village.listing(STREETS),
        "area": village.folder / "a.geojson",
    }
    assert village.rows(current=files[source], closed_ways=["Row 2"]) == [("Row 2", "no collection", 15)]


def test_a_share_of_the_amount_is_no_share_of_the_households(village):
    old = village.plan("old", days="Mon-Tue")["plan.json"]
    visits = [{"ways": ["Row 2"], "frequency": 2, "share": 0.5}]
    rows = village.rows(current=old, days="Mon-Tue", visits=visits)
    assert {row[:2] for row in rows} == {("Row 2", "day")}
    assert sum(row[2] for row in rows) == 15


def test_a_street_that_is_only_drawn_anew_is_no_change(village):
    old = village.plan("old")["plan.json"]
    text = village.map.save().read_text()
    moved = re.sub(r'lat="([\d.]+)"', lambda found: f'lat="{float(found[1]) + 2e-5:.7f}"', text)
    (path := village.folder / "moved.osm").write_text(moved)
    plan = carptif.solve(
        carptif.from_osm(path, depot=lat_lon(0, 0), current=old), iterations=500, max_changes=0
    )
    assert plan.before.service_changes == ()


def test_each_unnamed_road_has_its_own_row_and_the_report_adds_up_the_rows(village):
    old = village.plan("old")["plan.json"]
    for corner, x, y in (1, -48, 0), (4, 348, 0), (16, 348, 300):
        village.map.way(corner, village.map.point(x, y), name="")
    assert village.rows(current=old) == [("", "new", 2)] * 3  # 2.4 each, which makes 7.2
    assert len({(row["lat"], row["lon"]) for row in rows_in(village.files["changes.csv"])}) == 3
    assert said_in(village.files).startswith("6 households are new")


def test_the_map_marks_what_is_lost(village, open_page):
    village.rows(current=village.plan("old")["plan.json"], closed_ways=["Row 2"])
    assert open_page(village.files["report.html"]).locator("#moved .lost").count() == 3


def test_a_stored_plan_with_only_its_changed_visits_still_lists_them(tmp_path):
    plan = carptif.read_plan(SAMPLES / "plan-1-replanned.json")
    rows = [row for row in rows_in(carptif.write_report(plan, tmp_path)["changes.csv"]) if row["id"]]
    assert {(row["row"], row["old_round"], row["new_round"]) for row in rows} == {
        (label, plan.before.rounds[change.old].name, plan.routes[change.new].name)
        for change in plan.before.changes
        for label in change.rows
    }


@pytest.mark.parametrize("week", [{}, {"days": "Mon"}])
def test_a_customer_goes_by_the_street_in_its_address(village, week):
    """The footpath is not on the map, and the last house is too far from its own street to be collected there."""
    homes = [(f"{y}-{x}", f"{x} Row {y}", 100 * x + 50, 100 * y + 8) for y in range(4) for x in range(1, 3)]
    homes += [
        ("path", "7 Old Footpath", 160, 12),
        ("far", "9 Row 3", 170, 12),
        ("lone", "2 Old Footpath", 8, 250),
    ]
    rows = "".join(
        f"{name},{address},{lat},{lon}\n" for name, address, x, y in homes for lat, lon in [lat_lon(x, y)]
    )
    (customers := village.folder / "homes.csv").write_text("id,address,lat,lon\n" + rows)
    day = "Mon" if week else ""
    listed = [("Row 0", "A"), ("Row 1", "A"), ("Row 2", "B"), ("Row 3", "B"), ("Old Footpath", "B")]
    (table := village.folder / "r.csv").write_text(
        "street,round,day\n" + "".join(f"{a},{b},{day}\n" for a, b in listed)
    )
    homes_csv = village.plan("new", customers=customers, current=table, **week)["changes.csv"]
    found = {
        row["id"]: (row["street"], row["number"], row["old_round"], row["new_round"])
        for row in rows_in(homes_csv)
        if row["id"]
    }
    assert found == {"path": ("Old Footpath", "7", "B", "A"), "far": ("Row 3", "9", "B", "A")}


def test_a_run_that_replaces_the_plan_that_it_started_from_keeps_it(cli, tmp_path):
    assert cli("plan", TOWN, "--iterations", 500, "--out", "a").status == 0
    old = (tmp_path / "a/plan.json").read_bytes()
    for out in "b", "a":
        outcome = cli("plan", TOWN, "--iterations", 500, "--current", "a/plan.json", "--out", out)
        assert ("is kept as" in outcome.err) == (out == "a")
    assert [path.read_bytes() for path in tmp_path.glob("*/earlier/*")] == [old]


def test_a_round_that_changes_its_day_keeps_the_rest_of_its_name(estate):
    table = estate.listed(lambda row, _: ["Mon-Tour 1", "Tour 2 Friday"][row > 3])
    plan = estate.replan(table, max_changes=0, days="Mon-Tue", shift="8h", iterations=500)
    assert [route.name for route in plan.routes] == ["Mon-Tour 1", "Tour 2 Tue"]
