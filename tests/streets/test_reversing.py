"""Reversing on small maps, against values worked out by hand."""

import json
from dataclasses import replace

import geopandas
import pytest

import carptif
from tests.checkers.measure_driving import measure
from tests.estate import rows_in
from tests.maps import Map, lat_lon, services
from tests.places import independent, real_town

WALK = 3.6 / 5  # seconds a metre
LANE = {11: (200, 70), 12: (200, 140), 13: (200, 210), 14: (200, 280)}


def with_lane(folder, *nodes, **tags):
    """A block with the depot at node 1, and Mill Lane going north from its node 2. Its nodes are 70 m apart."""
    town = Map(folder, {1: (0, 0), 2: (200, 0), 3: (400, 0), 4: (400, -100), 5: (0, -100), **LANE})
    town.way(1, 2, 3, name="High Street")
    town.way(3, 4, 5, 1, name="Back Street")
    town.way(2, *(nodes or LANE), name="Mill Lane", **tags)
    return town


def written(plan, folder, name="reversing.csv"):
    return rows_in(carptif.write_report(plan, folder / "out")[name])


def reverses(plan, folder):
    return sorted((row["street"], round(float(row["metres"]))) for row in written(plan, folder))


def kg_of(plan):
    return sorted(customer.demand for step in services(plan) for customer in step.customers)


def lost(plan):
    return sorted((one.demand, entry.cause) for entry in plan.unserved for one in entry.customers)


def on_the_lane(town, *metres):
    """Each customer's kg are its metres up the lane. One more, of 1 kg, is on High Street."""
    return town.customers((100, 5, 1), *((205, y, y, "Mill Lane") for y in metres))


def test_a_dead_end_with_no_turning_circle_is_reversed_into(tmp_path):
    town = with_lane(tmp_path)
    plan = town.plan(customers=on_the_lane(town, 30, 100, 270))
    (row,) = written(plan, tmp_path)
    assert float(row["metres"]) == pytest.approx(280, abs=0.1)
    assert [row[key] for key in ("round", "street", "place", "bends")] == [
        "1",
        "Mill Lane",
        "from High Street",
        "no",
    ]
    assert (float(row["households"]), float(row["lat"]), float(row["lon"])) == (3, *lat_lon(200, 280))
    (line,) = geopandas.read_file(tmp_path / "out/routes.gpkg", layer="reversing").geometry
    assert [point[::-1] for point in line.coords] == [lat_lon(200, y) for y in range(0, 281, 70)]
    assert "Trucks reverse 1 time, 280 m in all" in (tmp_path / "out/report.html").read_text("utf-8")
    sheet = (tmp_path / "out/trucks/truck-01.html").read_text("utf-8").replace("\u00a0", " ")
    assert "Reverse in on the" in sheet
    assert "280 m" in sheet
    assert "drive out" in sheet.lower()


@pytest.mark.parametrize("kind", ["turning_circle", "turning_loop", "mini_roundabout"])
def test_a_dead_end_with_room_to_turn_needs_no_reverse_even_with_a_limit(tmp_path, kind):
    town = with_lane(tmp_path)
    town.node_tags[14] = {"highway": kind}
    plan = town.plan(max_reverse=0)
    assert (reverses(plan, tmp_path), plan.unserved) == ([], ())
    assert any(14 in step.nodes for step in services(plan))


def test_a_lane_that_bends_says_so(tmp_path):
    town = with_lane(tmp_path, 11, 12)
    town.places[12] = 240, 100
    (row,) = written(town.plan(), tmp_path)
    assert (round(float(row["metres"])), row["bends"]) == (70 + 50, "yes")


def test_in_a_chain_of_dead_ends_each_is_reversed_into_from_its_own_junction(tmp_path):
    town = with_lane(tmp_path)
    town.way(12, (260, 140), name="Mill Close")
    plan = town.plan(max_reverse=150)
    assert (reverses(plan, tmp_path), plan.unserved) == ([("Mill Close", 60), ("Mill Lane", 140)], ())


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "service", "service": "driveway"},
        {"highway": "service", "access": "private"},
        {"highway": "service", "maxwidth": "2"},
        {"highway": "unclassified", "service": "parking_aisle"},
        {"highway": "footway"},
    ],
)
def test_the_mouth_of_a_way_that_is_not_for_the_truck_is_no_room(tmp_path, tags):
    town = with_lane(tmp_path)
    town.way(12, (260, 140), **tags)
    assert reverses(town.plan(), tmp_path) == [("Mill Lane", 280)]
    assert reverses(town.plan(max_reverse=150), tmp_path) == [("Mill Lane", 140)]


@pytest.mark.parametrize(("oneway", "wanted"), [("yes", []), ("-1", [("Mill Lane", 140)])])
def test_a_one_way_exit_needs_no_reverse_but_a_one_way_entry_does(tmp_path, oneway, wanted):
    """Against the one-way street, only a truck that comes up Mill Lane can take the customer's kerb."""
    town = with_lane(tmp_path, 11, 12)
    town.way(12, (400, 140), 3, name="Exit", oneway=oneway)
    plan = town.plan(customers=on_the_lane(town, 100), each_side="all", max_reverse=150)
    assert (reverses(plan, tmp_path), kg_of(plan)) == (wanted, [1, 100])


def test_a_limit_prices_the_reverse_at_a_walk(tmp_path):
    town = with_lane(tmp_path, 11, 12)
    free, limited = (town.plan(max_reverse=limit).cost for limit in ("any", 150))
    assert limited - free == pytest.approx(140 * (WALK - 3.6 / 25), abs=0.1)


def test_a_truck_reverses_no_farther_than_its_last_customers_segment(tmp_path):
    town = with_lane(tmp_path)
    assert reverses(town.plan(customers=on_the_lane(town, 30), max_reverse=150), tmp_path) == [
        ("Mill Lane", 70)
    ]


@pytest.mark.parametrize("u_turns", ["penalise", "ban"])
def test_bins_beyond_the_limit_are_fetched_or_listed(tmp_path, u_turns):
    town = with_lane(tmp_path)
    problem = town.problem(customers=on_the_lane(town, 100, 160, 230, 270), max_reverse=150, u_turns=u_turns)
    plan = carptif.solve(problem, iterations=200, workers=1)
    assert (kg_of(plan), lost(plan)) == ([1, 100, 160, 230], [(270, "reversing")])
    assert reverses(plan, tmp_path) == [("Mill Lane", 140)]
    (task,) = (task for task in problem.tasks if len(task.customers) == 3)
    assert task.service == pytest.approx(140 * 3.6 / 10 + 3 * 10 + 2 * (20 + 90) * WALK, abs=0.3)
    rows = written(plan, tmp_path, "collection-points.csv")
    assert [(row["row"], row["point"], row["round"], round(float(row["metres"]))) for row in rows] == [
        ("4", "1", "1", 20),
        ("5", "1", "1", 90),
        ("6", "", "", 130),
    ]
    assert (float(rows[0]["point_lat"]), float(rows[0]["point_lon"])) == lat_lon(200, 140)
    assert "reverse over 150 m" in rows[2]["unserved"]
    sheet = (tmp_path / "out/trucks/truck-01.html").read_text("utf-8").replace("\u00a0", " ")
    assert "fetch bins from 2 households of Mill Lane, up to 90 m away" in sheet


@pytest.mark.parametrize(("carry", "kept"), [(0, []), (50, [30]), (200, [30, 160])])
def test_a_lane_with_no_node_within_the_limit_has_its_collection_point_at_its_mouth(tmp_path, carry, kept):
    town = with_lane(tmp_path, 14)
    plan = town.plan(customers=on_the_lane(town, 30, 160), max_reverse=150, carry_distance=carry)
    assert (kg_of(plan), reverses(plan, tmp_path)) == ([1, *kept], [])
    assert lost(plan) == [(kg, "reversing") for kg in (30, 160) if kg not in kept]


def test_homes_from_the_map_are_fetched_by_address_and_none_goes_missing(tmp_path):
    town = with_lane(tmp_path)
    for number, y in enumerate([100, 200, 260], 1):
        town.point(210, y, addr__housenumber=str(number), addr__street="Mill Lane")
    free, plan = (town.plan(max_reverse=limit, days="Mon-Tue") for limit in ("any", 150))
    assert [(entry.street, entry.demand, entry.cause) for entry in plan.unserved] == [
        ("Mill Lane", 15, "reversing")
    ]
    assert sum(route.demand for route in plan.routes) == pytest.approx(
        sum(one.demand for one in free.routes) - 15
    )
    rows = written(plan, tmp_path, "collection-points.csv")
    assert [(row["number"], bool(row["day"]), bool(row["unserved"])) for row in rows] == [
        ("2", True, False),
        ("3", False, True),
    ]
    assert [one.numbers for one in plan.context.addresses if one.street == "Mill Lane"] == [("1", "2")]


def test_only_those_who_lose_their_service_to_a_new_limit_get_a_letter(tmp_path):
    town = with_lane(tmp_path)
    for number, y in enumerate([100, 200, 220, 260, 270], 1):
        town.point(210, y, addr__housenumber=str(number), addr__street="Mill Lane")
    carptif.write_plan(town.plan(), tmp_path / "before.json")
    plan = town.plan(max_reverse=150, current=tmp_path / "before.json")
    changes = [(one.street, one.households, one.new) for one in plan.before.service_changes if one.households]
    assert changes == [("Mill Lane", 2, ())]


@pytest.mark.parametrize(("first", "then"), [("any", 150), (150, "any")])
def test_a_lane_that_is_cut_short_after_its_last_home_is_no_change_for_anyone(tmp_path, first, then):
    town = with_lane(tmp_path, highway="unclassified")
    for number, y in enumerate([20, 50], 1):
        town.point(210, y, addr__housenumber=str(number), addr__street="Mill Lane")
    carptif.write_plan(town.plan(max_reverse=first), tmp_path / "before.json")
    plan = town.plan(max_reverse=then, current=tmp_path / "before.json")
    assert [one for one in plan.before.service_changes if one.households] == []


def test_a_side_loader_is_never_told_to_lift_on_its_other_side(tmp_path):
    town = with_lane(tmp_path, 11)
    plan = town.plan(customers=town.customers((205, 30, 1), (195, 30, 2)), lifts="right")
    assert [row["one_side"] for row in written(plan, tmp_path)] == ["yes"]
    sheet = (tmp_path / "out/trucks/truck-01.html").read_text("utf-8")
    assert "collect right side, where the far side" in sheet
    assert "left side" not in sheet


def test_check_says_which_of_the_plans_own_settings_go_before_the_scenarios(tmp_path, cli):
    with_lane(tmp_path).save()
    (tmp_path / "town.toml").write_text(
        f"streets = 'map.osm'\ndepot = {list(lat_lon(0, 0))}\nmax_reverse = 150"
    )
    cli(
        "plan",
        "town.toml",
        "--iterations",
        10,
        "--out",
        "out",
        "--set",
        f"turning_places={list(lat_lon(200, 280))}",
    )
    said = " ".join(cli("check", "town.toml", "out/plan.json").err.split())
    assert "its own turning_places, which go before those of town.toml" in said
    assert "at most 150 m" in said


def test_bins_do_not_pass_a_gate(tmp_path):
    """The lane's far part can be reached only from its own end, at the top of a long dead end."""
    town = with_lane(tmp_path, 11)
    town.node_tags[11] = {"barrier": "gate", "locked": "yes"}
    town.way(3, (400, 300), 14, 13, 12, 11, name="Long Lane")
    plan = town.plan(customers=town.customers((100, 5, 1), (205, 90, 90, "Long Lane")), max_reverse=150)
    assert lost(plan) == [(90, "reversing")]


@pytest.mark.parametrize(
    ("small", "wanted"),
    [({"weight": 3.5}, []), ({"weight": 7.5, "max_reverse": "any"}, [("Mill Lane", 280)])],
)
def test_a_long_lane_goes_to_a_truck_that_can_turn_or_may_reverse(tmp_path, small, wanted):
    town = with_lane(tmp_path)
    trucks = [{"name": "big", "cost_per_day": 1}, {"name": "small", "cost_per_day": 500, **small}]
    plan = town.plan(customers=on_the_lane(town, 270), max_reverse=150, trucks=trucks)
    (route,) = (route for route in plan.routes if any(14 in step.nodes for step in route.steps))
    assert (plan.trucks[route.truck].name, plan.unserved, reverses(plan, tmp_path)) == ("small", (), wanted)


def as_csv(folder, lat, lon):
    (path := folder / "turning.csv").write_text(
        f"name;lat;lon\nhead;{lat};{lon}\n".replace(".", ","), "utf-8"
    )
    return path


def as_geojson(folder, lat, lon):
    feature = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [lon, lat]}}
    (path := folder / "turning.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    return path


@pytest.mark.parametrize(
    "form", [lambda _, *at: [at], lambda _, *at: at, lambda _, lat, lon: f"{lat},{lon}", as_csv, as_geojson]
)
def test_a_turning_place_of_the_planners_is_room(tmp_path, form):
    town = with_lane(tmp_path)
    plan = town.plan(max_reverse=150, turning_places=form(tmp_path, *lat_lon(210, 270)))
    assert (reverses(plan, tmp_path), plan.unserved) == ([], ())


def test_a_turning_place_part_way_shortens_the_reverse(tmp_path):
    plan = with_lane(tmp_path).plan(turning_places=[lat_lon(200, 210)])
    assert reverses(plan, tmp_path) == [("Mill Lane", 70)]


def test_settings_with_no_effect_are_named(tmp_path):
    warnings = (
        with_lane(tmp_path).problem(turning_places=[lat_lon(200, 400)], carry_distance=50).context.warnings
    )
    assert any("is ignored: it is 120 m from" in one for one in warnings)
    assert "carry_distance has no effect, since there is no max_reverse." in warnings


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("max_reverse", -1),
        ("max_reverse", "far"),
        ("max_reverse", True),
        ("turning_places", 5),
        ("lifts", "up"),
    ],
)
def test_a_wrong_value_is_refused_by_its_key(tmp_path, key, value):
    with pytest.raises(carptif.InputError, match=key):
        with_lane(tmp_path).problem(**{key: value})


def test_check_holds_any_plan_to_the_limit(tmp_path):
    town = with_lane(tmp_path)
    plan = town.plan()
    with pytest.raises(carptif.CheckError, match=r"reverses 280 m on Mill Lane.*max_reverse of 150 m"):
        carptif.check(town.problem(max_reverse=150), plan)
    carptif.check(town.problem(), replace(plan, context=replace(plan.context, reversing=None)))


def test_a_stored_plan_gives_the_same_files(tmp_path):
    town = with_lane(tmp_path)
    plan = town.plan(customers=on_the_lane(town, 100, 160, 270), max_reverse=150)
    first = carptif.write_report(plan, tmp_path / "first")
    again = carptif.write_report(carptif.read_plan(first["plan.json"]), tmp_path / "again")
    assert carptif.read_plan(again["plan.json"]) == plan
    for name in "reversing.csv", "collection-points.csv", "trucks/truck-01.html":
        assert again[name].read_bytes() == first[name].read_bytes()


def with_one_way(folder):
    """Back Street is one-way. It has a customer of 10 kg on its right, and one of 20 kg on its left."""
    town = Map(folder, {1: (0, 0), 3: (400, 0), 4: (400, -100), 5: (0, -100)})
    town.way(1, 3, name="High Street")
    town.way(3, 4, 5, 1, name="Back Street", oneway="yes")
    return town, town.customers((200, -95, 10), (200, -105, 20))


def test_a_bin_on_the_far_side_of_a_one_way_street_is_named_for_a_pass_on_each_side(tmp_path):
    town, customers = with_one_way(tmp_path)
    plan = town.plan(customers=customers, each_side="all")
    assert kg_of(plan) == [10, 20]
    assert any("which a side-loader cannot: Back Street" in one for one in plan.context.warnings)


@pytest.mark.parametrize(("lifts", "kept", "left"), [("right", 10, 20), ("left", 20, 10)])
def test_a_side_loader_leaves_the_other_side_listed(tmp_path, lifts, kept, left):
    town, customers = with_one_way(tmp_path)
    plan = town.plan(customers=customers, lifts=lifts)
    assert (kg_of(plan), lost(plan)) == ([kept], [(left, "side")])
    assert [step.side for step in services(plan)] == [lifts]


def test_the_other_side_goes_to_a_kind_that_can_lift_it(tmp_path):
    town, customers = with_one_way(tmp_path)
    trucks = [{"name": "arm", "lifts": "right", "cost_per_day": 1}, {"name": "rear", "cost_per_day": 500}]
    problem = town.problem(customers=customers, trucks=trucks)
    plan = carptif.solve(problem, iterations=400, workers=1)
    (route,) = plan.routes
    assert (plan.trucks[route.truck].name, kg_of(plan)) == ("rear", [10, 20])
    with pytest.raises(carptif.CheckError, match="lifts only on the right"):
        carptif.check(problem, replace(plan, routes=(replace(route, truck=0),)))


def test_lauf_keeps_the_limit_by_the_independent_measure(tmp_path):
    extract, sites = real_town("lauf")
    problem = carptif.from_osm(extract, max_reverse=150, **sites)
    plan = carptif.solve(problem, iterations=5000, workers=1)
    carptif.write_plan(plan, tmp_path / "plan.json")
    assert measure(extract, json.loads((tmp_path / "plan.json").read_text("utf-8")))["over_150"] == 0
    independent("audit_osm_plan.py", extract, tmp_path / "plan.json")
    assert sum(entry.demand for entry in plan.unserved) < 0.1 * sum(route.demand for route in plan.routes)
