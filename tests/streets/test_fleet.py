"""Kinds of truck and the timetable on made-up maps. Clocks are read as the running sum of the steps' costs."""

import datetime
import json
import shutil
from itertools import accumulate

import openpyxl
import pytest

import carptif
from carptif.timetable.problem_data import ProblemData
from tests.maps import Map, grid, lat_lon, line, passes, serviced, services, with_short_cut

BIG = {"name": "big", "capacity": 11000, "weight": 26}
NARROW = {"name": "narrow", "capacity": 3000, "width": 2.0, "weight": 7.5}


def at(text):
    return 3600 * int(text[:2]) + 60 * int(text[3:])


def timed(plan, wanted):
    """When each such step begins and ends."""
    found = []
    for route in plan.routes:
        begins = accumulate(
            (step.cost for step in route.steps), initial=route.start or at(plan.context.start)
        )
        found += [
            (time, time + step.cost) for time, step in zip(begins, route.steps, strict=False) if wanted(step)
        ]
    assert found
    return found


def within(plan, wanted, begins, ends):
    return all(at(begins) - 1e-6 <= first and last <= at(ends) + 1e-6 for first, last in timed(plan, wanted))


def with_lane(folder, **tags):
    """A street 1-2-3, with a lane 2-4 and a close 4-5 behind that."""
    town = Map(folder, {1: (0, 0), 2: (300, 0), 3: (600, 0), 4: (300, 200), 5: (300, 400)})
    town.way(1, 2, 3, name="High Street")
    town.way(2, 4, name="Lane", **tags)
    town.way(4, 5, name="Close")
    return town


def streets_by_truck(plan):
    found = {}
    for route in plan.routes:
        found.setdefault(plan.trucks[route.truck].name, set()).update(step.street for step in route.steps)
    return found


@pytest.mark.parametrize(
    "tags", [{"maxwidth": "2.2"}, {"maxweight": "7.5"}, {"hgv__conditional": "no @ (weight>12)"}], ids=str
)
def test_the_narrow_truck_takes_the_lane_that_the_big_one_cannot(tmp_path, tags):
    town = with_lane(tmp_path, **tags)
    assert {entry.street for entry in town.problem(trucks=[BIG]).unserved} == {"Lane", "Close"}
    plan = town.plan(trucks=[BIG, NARROW | {"count": 1, "shift": "10min"}], unload="1min")
    assert not plan.unserved
    assert streets_by_truck(plan)["narrow"] >= {"Lane", "Close"}
    assert streets_by_truck(plan)["big"] == {"High Street", ""}


def test_a_street_that_no_kind_fits_is_unserved_with_the_reason(tmp_path):
    unserved = with_lane(tmp_path, maxwidth="1.8").problem(trucks=[BIG, NARROW]).unserved
    assert [entry.cause for entry in unserved] == ["size", "size"]
    unserved = with_lane(tmp_path, maxwidth="2.2").plan(trucks=[NARROW | {"count": 0}, BIG]).unserved
    assert [entry.cause for entry in unserved] == ["size", "size"]


@pytest.mark.parametrize(
    "rule",
    [
        {"way": {"maxweight": "7.5"}},
        {"way": {"maxweight": "7.5", "maxweight__conditional": "none @ destination"}},
        {"way": {"maxweight__forward": "7.5", "maxweight__backward": "12"}},
        {"node": {"barrier": "height_restrictor", "maxheight": "3"}},
    ],
    ids=str,
)
def test_each_kind_drives_only_where_it_fits(tmp_path, rule):
    town = with_short_cut(tmp_path, **rule)
    for count, cuts_through in (0, False), (1, True):
        trucks = [BIG | {"count": 1 - count}, NARROW | {"count": count, "height": 2.8}]
        assert passes(town.plan(facilities=[5], trucks=trucks), 2, 3, 4) == cuts_through


def test_kinds_with_the_same_access_share_a_table(tmp_path):
    problem = with_lane(tmp_path, maxwidth="2.2").problem(
        trucks=[BIG, NARROW, BIG | {"name": "other", "weight": 32, "capacity": 9000}]
    )
    assert len(ProblemData(problem).fleet.networks) == 2


def test_each_truck_starts_and_ends_at_its_own_depot_and_time(tmp_path):
    town = line(tmp_path, 9, 400)
    town.way(*range(1, 10))
    east = {"name": "east", "count": 1, "depot": lat_lon(*town.places[9]), "start": "13:00"}
    plan = town.plan(trucks=[{"name": "west", "count": 1}, east], shift="50min", unload="2min")
    assert [(route.name, route.steps[0].start, route.steps[-1].end) for route in plan.routes] == [
        ("west-1", 1, 1),
        ("east-2", 9, 9),
    ]
    assert [route.start for route in plan.routes] == [None, at("13:00")]
    assert [[step.end for step in route.steps if step.kind == "unload"] for route in plan.routes] == [
        [1],
        [9],
    ]


def test_a_heavy_lane_is_cut_into_loads_for_the_truck_that_gets_there(tmp_path):
    town = with_lane(tmp_path, maxwidth="2.2")
    problem = town.problem(trucks=[BIG, NARROW], customers=town.customers((305, 100, 7000), (450, 5, 7000)))
    assert sorted(task.demand for task in problem.tasks) == [1000, 3000, 3000, 7000]


def test_money_and_co2_follow_from_the_rates(tmp_path):
    plan = with_lane(tmp_path).plan(cost_per_day="£200", cost_per_hour=36, cost_per_km=1.5)
    (route,) = plan.routes
    assert route.money == pytest.approx(
        200 + route.cost / 100 + 1.5 * sum(step.metres for step in route.steps) / 1000
    )
    assert plan.cost == pytest.approx(sum(step.cost for step in route.steps))


def test_breaks_facilities_hours_and_avoid_all_hold_in_territories(tmp_path):
    town = grid(tmp_path, 8, 8)
    tips = [
        {"name": "Early", "at": lat_lon(0, 700), "open": "06:00-07:00", "unload": "4min"},
        {"name": "Late", "at": lat_lon(700, 700), "open": "07:10-07:30, 07:40-08:15"},
    ]
    problem = carptif.from_osm(
        town.save(),
        depot=lat_lon(0, 0),
        facilities=tips,
        capacity=1500,
        shift="2h30",
        unload="8min",
        breaks=[{"length": "20min", "between": "06:50-07:20"}],
        avoid=[
            {"ways": ["Column 2"], "between": "06:00-07:15"},
            {"area": [*lat_lon(650, 0), *lat_lon(750, 700)], "between": "06:30-09:00"},
        ],
    )
    plan = carptif.solve(problem, iterations=20_000, workers=1)
    assert plan.settings["territories"]
    assert all(
        at("06:50") <= begins <= at("07:20") and ends == pytest.approx(begins + 1200)
        for begins, ends in timed(plan, lambda step: step.kind == "break")
    )
    assert all(
        sum(step.kind == "break" for step in route.steps) == 1 for route in plan.routes if route.cost > 4800
    )
    assert within(plan, lambda step: step.kind == "unload" and step.end == 57, "06:00", "07:00")
    for begins, ends in timed(plan, lambda step: step.kind == "unload" and step.end == 64):
        assert at("07:10") - 1e-6 <= begins <= at("07:22") or at("07:40") - 1e-6 <= begins <= at("08:07")
        assert ends - begins == pytest.approx(480)
    assert within(plan, lambda step: (step.kind, step.street) == ("service", "Column 2"), "07:15", "08:30")
    assert within(plan, lambda step: (step.kind, step.street) == ("service", "Column 7"), "06:00", "06:30")


def test_a_night_shift_meets_the_next_mornings_hours(tmp_path):
    town = with_lane(tmp_path)
    tip = {"at": lat_lon(600, 0), "open": "01:00-05:00"}
    problem = carptif.from_osm(
        town.save(),
        depot=lat_lon(0, 0),
        facilities=[tip],
        start="23:00",
        breaks={"length": "10min", "between": "23:50-00:30"},
    )
    plan = carptif.solve(problem, iterations=500, workers=1)
    assert within(plan, lambda step: step.kind == "break", "23:50", "24:40")
    assert timed(plan, lambda step: step.kind == "unload") == [pytest.approx((at("25:00"), at("25:15")))]


def customer_file(folder, header, *rows):
    path = folder / "times.csv"
    path.write_text(
        "\n".join(
            [f"lat,lon,kg,{header}", *("{},{},50,{}".format(*lat_lon(x, 5), cells) for x, cells in rows)]
        )
    )
    return path


def test_time_windows_are_read_only_when_columns_names_them(tmp_path):
    town = with_lane(tmp_path)
    file = customer_file(
        tmp_path, "window", (100, "07:00-07:30"), (120, "09:00 - 10:00"), (140, ""), (500, "")
    )
    problem = town.problem(customers=file)
    assert not any(task.windows for task in problem.tasks)
    assert "not used: 'window'" in problem.context.assumptions["Columns"]
    plan = town.plan(customers=file, columns={"window": "window"})
    assert within(plan, lambda step: 2 in [one.row for one in step.customers], "07:00", "07:30")
    assert within(plan, lambda step: 3 in [one.row for one in step.customers], "09:00", "10:00")
    assert sum(step.quantity for step in services(plan)) == 200
    assert len(services(plan)) == 3
    plan = town.plan(customers=file, columns={"window": "window"}, capacity=30, unload="1min")
    assert within(plan, lambda step: 2 in [one.row for one in step.customers], "07:00", "07:30")


@pytest.mark.parametrize(
    ("earliest", "latest"),
    [
        ("07:30", "14:00"),
        ("7.30", "14"),
        ("0730", "1400"),
        ("7:30 AM", "2 pm"),
        ("7h30", "14h"),
        ("07:30:00", "14:00:00"),
        (datetime.time(7, 30), datetime.time(14)),
        (7.5 / 24, 14 / 24),
        (730, 1400),
    ],
    ids=str,
)
def test_times_are_read_as_people_write_them(tmp_path, earliest, latest):
    book = openpyxl.Workbook()
    for row in ("lat", "lon", "kg", "From", "To"), (*lat_lon(100, 5), 50, earliest, latest):
        book.active.append(row)
    book.save(tmp_path / "times.xlsx")
    (task,) = (
        with_lane(tmp_path)
        .problem(customers=tmp_path / "times.xlsx", columns={"earliest": "From", "latest": "To"})
        .tasks
    )
    assert task.windows == ((at("07:30"), at("14:00") - task.service),)


def test_a_window_that_cannot_be_read_or_kept_is_named(tmp_path):
    town, options = with_lane(tmp_path), {"columns": {"window": "when"}}
    avoid = {"ways": "High Street", "between": "07:00-10:00"}
    with pytest.raises(carptif.InputError, match=r"times.csv, row 2, column 'when': 'mornings' is no period"):
        town.problem(customers=customer_file(tmp_path, "when", (100, "mornings")), **options)
    with pytest.raises(
        carptif.InfeasibleError, match=r"High Street.* row 2.* at 06:0., but the latest time for that is 04:5"
    ):
        town.plan(customers=customer_file(tmp_path, "when", (100, "04:00-05:00")), **options)
    with pytest.raises(
        carptif.InputError, match="row 2: the time window lies in the hours to avoid on High Street"
    ):
        town.problem(customers=customer_file(tmp_path, "when", (100, "08:00-09:00")), avoid=avoid, **options)


@pytest.mark.parametrize(
    ("tags", "opens", "closes"),
    [
        (
            {"motor_vehicle": "no", "motor_vehicle__conditional": "delivery @ (Mo-Sa 09:00-11:00)"},
            "09:00",
            "11:00",
        ),
        ({"hgv__conditional": "no @ (Mo-Fr 05:00-07:30)"}, "07:30", "14:00"),
        ({"hgv__conditional": "no @ (06:10-12:00)"}, "12:00", "14:00"),
        ({"highway": "pedestrian", "vehicle__conditional": "delivery @ (22:00-06:40)"}, "06:00", "06:40"),
    ],
    ids=str,
)
def test_a_part_time_street_and_what_is_behind_it_are_driven_only_within_its_hours(
    tmp_path, tags, opens, closes
):
    plan = with_lane(tmp_path, **tags).plan(breaks=[{"length": "45min", "between": "06:05-09:05"}])
    assert not plan.unserved
    assert serviced(plan) >= {(2, 4), (4, 5)}
    assert within(plan, lambda step: step.street in ("Lane", "Close"), opens, closes)


def test_a_gate_on_a_part_time_street_keeps_its_hours_and_a_bollard_stays_up(tmp_path):
    hours = {"motor_vehicle": "no", "motor_vehicle__conditional": "delivery @ (09:00-11:00)"}
    town = with_lane(tmp_path, **hours)
    town.node_tags[4] = {"barrier": "gate", **hours}
    assert within(town.plan(), lambda step: step.street == "Close", "09:00", "11:00")
    for changes in {"motor_vehicle__conditional": "delivery @ (16:00-18:00)"}, {"barrier": "bollard"}:
        town.node_tags[4] = {"barrier": "gate", **hours, **changes}
        assert [entry.street for entry in town.plan().unserved] == ["Close"]


def test_a_part_time_street_is_no_short_cut(tmp_path):
    plan = with_short_cut(tmp_path, way={"hgv__conditional": "no @ (12:00-18:00)"}).plan(facilities=[5])
    assert passes(plan, 2, 6, 7, 4)
    assert not passes(plan, 2, 3, 4)
    assert not passes(plan, 4, 3, 2)


def test_a_part_time_street_that_no_truck_can_reach_in_time_is_unserved_with_its_hours(tmp_path):
    town = with_lane(tmp_path, hgv__conditional="no @ (06:25-20:00)")
    town.way(1, town.point(-12_000, 0), highway="unclassified")
    unserved = town.plan(depot=max(town.places)).unserved
    assert [entry.street for entry in unserved] == ["Lane", "Close"]
    assert all("06:25-20:00" in entry.reason for entry in unserved)


def test_route_first_still_plans_such_a_map_and_its_plan_can_be_checked_and_built_on(tmp_path, caplog):
    problem = with_lane(tmp_path, hgv__conditional="no @ (05:00-07:30)").problem()
    plan = carptif.solve(problem, method="route-first", iterations=3)
    assert "leaves out 2 passes" in caplog.text
    assert [(entry.street, entry.cause) for entry in plan.unserved] == [("Lane", "hours"), ("Close", "hours")]
    carptif.check(problem, plan)
    assert not carptif.solve(problem, initial=plan, iterations=100).unserved


SCENARIO = """
streets = "map.osm"
breaks = [{ length = "5min", between = "06:02-06:30" }]
facilities = [[52.0, 5.0], { name = "Tip", at = [52.0, 5.008], open = "06:00-15:00", unload = "2min" }]
avoid = [{ area = "zones/school.geojson", between = "06:00-06:20" }]
trucks = [
  { name = "big", depot = [52.0, 5.0], cost_per_hour = 50 },
  { name = "=small", width = 2, depot = [52.0, 5.008], cost_per_hour = 40 },
]
"""


@pytest.fixture
def scenario(tmp_path):
    (folder := tmp_path / "here/zones").mkdir(parents=True)
    with_lane(folder.parent, maxwidth="2.2").save()
    ring = [lat_lon(x, y)[::-1] for x, y in [(250, 250), (350, 250), (350, 450), (250, 250)]]
    (folder / "school.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (folder.parent / "town.toml").write_text(SCENARIO)
    return folder.parent / "town.toml"


def test_a_plan_with_every_key_is_checked_after_its_folder_has_moved(scenario, cli, tmp_path):
    assert cli("plan", scenario, "--iterations", 500, "--out", "here/out").status == 0
    assert str(tmp_path) not in (tmp_path / "here/out/plan.json").read_text()
    shutil.move("here", "there")
    for source in "there/town.toml", "there/map.osm":
        assert cli("check", source, "there/out/plan.json").out.startswith("ok")
    refused = cli(
        "check",
        "there/town.toml",
        "there/out/plan.json",
        "--set",
        'breaks=[{length="5min", between="06:00-06:01"}]',
    )
    assert refused.status == 1
    assert "break" in refused.err


def test_a_batch_crosses_fleets_and_takes_a_list_of_tables_as_one_value(scenario):
    batch = scenario.with_name("batch.toml")
    batch.write_text(
        """inputs = "town.toml"
        iterations = 200
        depot = "52.0,5.0"
        breaks = [{ length = "5min", between = "06:02-06:10" }, { length = "5min", between = "06:12-06:20" }]
        trucks = [[{ width = 2, cost_per_day = 100 }], [{ cost_per_day = 70 }]]"""
    )
    rows = carptif.run_batch(batch, scenario.with_name("out"), workers=1)
    assert [(row["status"], row["trucks"], row["money"], row["unserved"]) for row in rows] == [
        ("ok", 1, 100, 0),
        ("ok", 1, 70, 2),
    ]
    plan = carptif.read_plan(scenario.with_name("out") / rows[0]["plan"])
    assert len(timed(plan, lambda step: step.kind == "break")) == 2
    assert within(plan, lambda step: (step.kind, step.street) == ("service", "Close"), "06:20", "14:00")
    assert plan.context.scenario["avoid"][0]["area"] == "zones/school.geojson"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trucks": [{"capcity": 5}]}, r"no key 'trucks\[1\].capcity'; did you mean 'capacity'"),
        ({"trucks": [BIG, {"count": -1}]}, r"trucks\[2\].count = -1"),
        ({"trucks": [BIG, BIG]}, "two kinds are called 'big'"),
        ({"trucks": [{"count": 0}]}, "every count is 0"),
        ({"breaks": [{"length": "30min"}]}, r"'breaks\[1\].between' is missing"),
        ({"breaks": [{"length": "30min", "between": "lunch"}]}, "'lunch' is no period of the day"),
        ({"breaks": [{"length": "30min", "between": "10:00-25:00"}]}, "'25:00' is no time of day"),
        ({"avoid": [{"between": "8-9"}]}, "say where"),
        (
            {"avoid": [{"ways": "Hihg Street", "between": "8-9"}]},
            "avoid lists 'Hihg Street'.*did you mean 'High Street'",
        ),
        ({"avoid": [{"area": [1, 1, 2, 2], "between": "8-9"}]}, "no street lies in the area to avoid"),
    ],
)
def test_a_slip_in_these_keys_is_named(tmp_path, options, message):
    with pytest.raises(carptif.InputError, match=message):
        with_lane(tmp_path).problem(**options)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"trucks": [BIG | {"capacity": 11}]}, "Truck 'big': capacity = 11 kg is unusually small"),
        ({"trucks": [BIG | {"cost_per_day": 9}, NARROW]}, "Truck 'narrow' has no costs"),
        ({"breaks": [{"length": 30, "between": "10-12"}]}, "A break of 30 s is unusual"),
        ({"breaks": [{"length": "30min", "between": "16-17"}]}, "No break is taken 16:00-17:00"),
    ],
)
def test_a_likely_slip_in_them_gets_a_warning(tmp_path, options, warning):
    assert any(warning in one for one in with_lane(tmp_path).problem(**options).context.warnings)
