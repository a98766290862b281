import json

import pytest

import carptif
from tests.maps import Map, drives, lat_lon, line, serviced, services


@pytest.fixture
def street(tmp_path):
    town = line(tmp_path, 3)
    town.way(1, 2, 3, name="High Street", highway="tertiary")
    return town


def test_a_single_street_is_driven_there_and_back(tmp_path):
    town = line(tmp_path, 2)
    town.way(1, 2)
    plan = town.plan()
    assert drives(plan)[0] == [1, 2, 1]
    # 100 m: collecting at 10 km/h, five households, turning round, back at 25 km/h, and unloading.
    assert plan.cost == pytest.approx(36 + 5 * 10 + 30 + 14.4 + 900, abs=0.2)
    assert plan.routes[0].demand == 5 * 15


@pytest.mark.parametrize(("traffic", "eastbound", "westbound"), [("right", 20, 10), ("left", 10, 20)])
def test_a_bin_on_each_side_takes_a_pass_each_on_the_kerb_side(street, traffic, eastbound, westbound):
    plan = street.plan(customers=street.customers((50, 8, 10), (150, -8, 20)), traffic=traffic)
    assert {(step.end, step.quantity, step.side) for step in services(plan)} == {
        (3, eastbound, traffic),
        (1, westbound, traffic),
    }


def test_one_pass_serves_both_sides_where_allowed_and_an_empty_side_needs_none(street):
    assert [
        step.side
        for step in services(
            street.plan(customers=street.customers((50, 8, 1), (50, -8, 1)), each_side="none")
        )
    ] == [None]
    assert [step.end for step in services(street.plan(customers=street.customers((50, 8, 1))))] == [1]


def test_a_one_way_street_that_leaves_the_area_and_returns(tmp_path):
    town = Map(tmp_path, {1: (0, 0), 2: (100, 0), 3: (900, 0), 4: (900, 100), 5: (100, 100), 6: (0, 100)})
    town.way(1, 6, 5, 4, 3, 2, 1, oneway="-1")
    plan = town.plan(area=(*lat_lon(-50, -50), *lat_lon(200, 200)), each_side="all")
    assert drives(plan)[0] == [1, 2, 3, 4, 5, 6, 1]
    assert serviced(plan) == {(1, 2), (5, 6), (1, 6)}
    assert {step.side for step in services(plan)} == {None}


def test_an_area_file_limits_the_customers_and_lists_the_rest(street, tmp_path):
    ring = [lat_lon(x, y)[::-1] for x, y in [(-9, -50), (100, -50), (100, 50), (-9, 50), (-9, -50)]]
    (tmp_path / "area.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}), "utf-16")
    plan = street.plan(customers=street.customers((50, 8, 10), (150, 8, 20)), area=tmp_path / "area.geojson")
    assert [(entry.reason, entry.customers[0].row) for entry in plan.unserved] == [("outside the area", 3)]
    with pytest.raises(carptif.InputError, match="Swapping latitude and longitude would fit"):
        street.problem(area="4.9,51.9,5.1,52.1")


def test_a_load_of_one_and_a_half_trucks_takes_two_visits(street):
    plan = street.plan(customers=street.customers((50, 8, 1500)), capacity=1000)
    assert sorted((step.quantity, step.customers[0].demand) for step in services(plan)) == [
        (500, 500),
        (1000, 1000),
    ]


def test_a_long_heavy_street_is_cut_and_uses_the_facility_at_each_end(tmp_path):
    town = line(tmp_path, 21)
    town.way(*range(1, 22))
    plan = town.plan(facilities=[1, 21], capacity=400, unload=0, u_turn_penalty=0)
    assert len(serviced(plan)) == 20
    assert len(services(plan)) == 4
    assert {step.end for route in plan.routes for step in route.steps if step.kind == "unload"} == {1, 21}


def test_a_clipped_way_is_cut_not_bridged(tmp_path):
    town = line(tmp_path, 5)
    town.way(1, 2, 3, -77, 4, 5)
    plan = town.plan()
    assert serviced(plan) == {(1, 2), (2, 3)}
    assert [(entry.nodes, entry.reason) for entry in plan.unserved] == [
        ((4, 5), "a truck cannot reach it from the depot and get back")
    ]


def test_households_come_from_addresses_else_buildings_else_length(tmp_path):
    town = line(tmp_path, 7, 200)
    for node, kind in enumerate(["residential"] * 3 + ["tertiary", "tertiary", "trunk"], 1):
        town.way(node, node + 1, name=str(node), highway=kind)
    town.point(100, 10, addr__housenumber="1")
    town.point(110, 10, building="yes")
    for x, kind in (290, "house"), (300, "yes"), (310, "garage"), (700, "house"), (1150, "house"):
        town.point(x, 10, building=kind)
    problem = town.problem(kg_per_household=1)
    assert {problem.links[task.link].street: task.demand for task in problem.tasks} == {
        "1": 1,
        "2": 2,
        "3": 10,
        "4": 1,
    }


def test_links_run_on_across_ways_of_one_street(tmp_path):
    town = line(tmp_path, 4)
    for nodes in (1, 2), (3, 2), (3, 4):
        town.way(*nodes, name="Long Road")
    assert [link.nodes for link in town.problem().links] == [(1, 2, 3, 4)]


def test_a_customer_goes_to_the_street_it_names_and_nothing_is_lost(tmp_path, caplog):
    town = Map(tmp_path, {1: (0, 0), 2: (200, 0), 3: (0, 200), 4: (-200, 0)})
    town.way(1, 2, name="Oak Street")
    town.way(1, 3, name="Mühlstraße")
    town.way(1, 4, name="Shut", access="private")
    rows = [(40, 10, 1), (41, 10, 2, "MUEHLSTR. 12a"), (500, 500, 4), (-150, 5, 8.25)]
    plan = town.plan(customers=town.customers(*rows))
    assert {step.street: step.quantity for step in services(plan)} == {"Oak Street": 1, "Mühlstraße": 2}
    assert {entry.customers[0].row: entry.demand for entry in plan.unserved} == {4: 4, 5: 8.25}
    assert "row 4 are unserved: over 100 m from any street" in caplog.text


@pytest.mark.parametrize(
    ("depot", "fault"),
    [((5, 52), "Swapping latitude and longitude would fit: give 52.0,5.0"), ((52.03, 5), r"3\.3 km")],
)
def test_a_depot_far_from_any_street_is_refused(street, depot, fault):
    with pytest.raises(carptif.InputError, match=fault):
        carptif.from_osm(street.save(), depot=depot)
