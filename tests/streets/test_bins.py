"""Where a bin can stand, and which households there are."""

import pytest

from tests.maps import Map, drives, line, serviced, services


def by_street(plan):
    found = {}
    for step in services(plan):
        found[step.street] = found.get(step.street, 0) + step.quantity
    return {street: kg for street, kg in found.items() if kg}


def two_streets(folder, **near):
    """Near runs along y = 0 and Far along y = 60, with their ends joined far away."""
    town = Map(folder, {1: (-300, 0), 2: (-150, 0), 3: (150, 0), 4: (300, 0), 5: (300, 60), 6: (-300, 60)})
    town.way(1, 2, highway="unclassified")
    town.way(2, 3, **{"name": "Near", "highway": "tertiary", **near})
    town.way(3, 4, 5, highway="unclassified")
    town.way(5, 6, name="Far", highway="unclassified")
    town.way(6, 1, highway="unclassified")
    return town


@pytest.mark.parametrize("as_customer", [True, False])
@pytest.mark.parametrize(
    ("tags", "street"),
    [
        ({}, "Near"),
        ({"tunnel": "yes"}, "Far"),
        ({"tunnel": "avalanche_protector"}, "Far"),
        ({"tunnel": "building_passage"}, "Near"),
        ({"tunnel": "no", "bridge": "no", "layer": "-1"}, "Near"),
        ({"location": "underground"}, "Far"),
        ({"bridge": "viaduct"}, "Far"),
        ({"bridge": "yes"}, "Far"),
        ({"motorroad": "yes"}, "Far"),
        ({"highway": "motorway_link"}, "Far"),
        ({"highway": "pedestrian"}, "Far"),
        ({"highway": "pedestrian", "hgv": "delivery"}, "Near"),
    ],
)
def test_bins_stand_on_open_streets_at_ground_level(tmp_path, tags, street, as_customer):
    town = two_streets(tmp_path, **tags)
    town.point(0, 5, addr__housenumber="1", addr__street="Near")
    plan = town.plan(customers=town.customers((0, 5, 15, "Near")) if as_customer else None)
    assert by_street(plan) == {street: 15}
    assert plan.unserved == ()


@pytest.mark.parametrize(
    ("tags", "street"),
    [
        ({"waterway": "river"}, "Far"),
        ({"waterway": "canal"}, "Far"),
        ({"railway": "rail"}, "Far"),
        ({"railway": "light_rail"}, "Far"),
        ({"highway": "motorway"}, "Far"),
        ({"railway": "tram"}, "Near"),
        ({"railway": "abandoned"}, "Near"),
        ({"railway": "subway", "tunnel": "yes"}, "Near"),
        ({"railway": "rail", "bridge": "viaduct"}, "Near"),
        ({"waterway": "river", "tunnel": "culvert"}, "Near"),
        ({"waterway": "ditch"}, "Near"),
    ],
)
def test_nobody_carries_a_bin_across_a_river_or_a_railway(tmp_path, tags, street):
    town = two_streets(tmp_path)
    town.outline((-200, 10), (0, 10), (200, 10), **tags)
    customers = town.customers((20, 20, 15))
    assert by_street(town.plan(customers=customers)) == {street: 15}
    assert by_street(town.plan(customers=customers, snap_distance=30)) == {"Near": 15}


def test_a_residential_tunnel_is_driven_but_not_serviced_and_holds_no_depot(tmp_path):
    town = line(tmp_path, 5)
    town.way(1, 2)
    town.way(2, 3, 4, tunnel="yes", name="Under")
    town.way(4, 5)
    plan = town.plan(depot=3)
    assert serviced(plan) == {(1, 2), (4, 5)}
    assert drives(plan)[0][0] in (2, 4)


@pytest.mark.parametrize(
    ("near", "far", "address", "street"),
    [
        ("Calle 12", "Calle 13", "Calle 13", "Calle 13"),
        ("Calle 12", "Calle 13", "CALLE 13 # 45-10", "Calle 13"),
        ("Calle 1345", "Calle 13", "Calle 13 45", "Calle 13"),
        ("Calle 12", "Calle 13", "Calle 14", "Calle 12"),
        ("12 Avenue", "13 Avenue", "12 13 Ave", "13 Avenue"),
        ("Rua 1A", "Rua 1B", "Rua 1B, 27", "Rua 1B"),
        ("Straße 7", "Straße 70", "Str. 70 7", "Straße 70"),
        ("Oak Road", "Elm Road", "12, Elm Rd, Town", "Elm Road"),
        ("7", "8", "8", "8"),
    ],
)
def test_numbers_in_street_names_count_and_house_numbers_do_not(tmp_path, near, far, address, street):
    town = two_streets(tmp_path, name=near)
    town.ways = [way.replace('"Far"', f'"{far}"') for way in town.ways]
    assert by_street(town.plan(customers=town.customers((0, 5, 15, f'"{address}"')))) == {street: 15}


@pytest.mark.parametrize(
    ("bins", "stretches"),
    [
        ([40], {(1, 2)}),
        ([40, 140], {(1, 2), (2, 3)}),
        ([40, 240], {(1, 2), (2, 3), (3, 4)}),  # a short gap is not worth a cut
        ([40, 1540], {(1, 2), (16, 17)}),
        ([1540], {(16, 17)}),
    ],
)
def test_a_long_link_is_serviced_only_where_its_bins_are(tmp_path, bins, stretches):
    town = line(tmp_path, 41)
    town.way(*range(1, 42), highway="unclassified")
    plan = town.plan(customers=town.customers(*((x, 5, 15) for x in bins)))
    assert serviced(plan) == stretches
    assert max(drives(plan)[0]) == max(map(max, stretches))


def test_a_long_segment_is_crawled_only_near_its_bin(tmp_path):
    town = line(tmp_path, 2, 3000)
    town.way(1, 2, highway="unclassified")
    (step,) = services(town.plan(customers=town.customers((40, 5, 15))))
    assert step.cost - 30 * (step.start == 2) == pytest.approx(200 / 10 * 3.6 + 2800 / 30 * 3.6 + 10, abs=1)


@pytest.mark.parametrize(
    ("kind", "first", "last", "more", "households"),
    [
        ("odd", "1", "19", {}, 10),
        ("even", "20", "2", {}, 10),
        ("all", "7", "16", {}, 10),
        ("4", "100", "136", {}, 10),
        ("alphabetic", "3a", "3j", {}, 10),
        ("alphabetic", "3", "3c", {}, 4),
        ("odd", "1a", "5", {}, 3),
        ("odd", "1", "3", {}, 2),
        ("odd", "1", "99999", {}, 2 + 33),  # 100 m hold no more
        ("all", "100", "199", {"addr__inclusion": "potential"}, 2 + 5),
        ("sometimes", "1", "19", {}, 2),
        ("odd", "one", "19", {}, 2),
    ],
)
def test_address_interpolation(tmp_path, kind, first, last, more, households):
    town = line(tmp_path, 3)
    town.way(1, 2, 3, name="Row")
    ends = town.point(50, 10, addr__housenumber=first), town.point(150.5, 10, addr__housenumber=last)
    town.outline(*ends, addr__interpolation=kind, **more)
    assert by_street(town.plan(kg_per_household=1)) == {"Row": households}


def test_an_interpolated_address_that_is_also_mapped_counts_once(tmp_path):
    town = line(tmp_path, 3)
    town.way(1, 2, 3, name="Row")
    ends = [
        town.point(10 * number, 10, addr__housenumber=str(number), addr__street="Row")
        for number in (1, 5, 11, 3)
    ]
    town.outline(ends[0], (30, 20), *ends[1:3], addr__interpolation="odd")
    town.point(150, -10, addr__housenumber="2-8", addr__interpolation="even", building="terrace")
    assert by_street(town.plan(kg_per_household=1)) == {"Row": 6 + 4}


@pytest.mark.parametrize(
    ("walls", "tags", "households"),
    [
        ({}, {"building": "apartments", "building__flats": "60"}, 60),
        ({}, {"addr__housenumber": "1"}, 1),
        ({"building": "yes"}, {"building": "yes"}, 1),
        ({}, {"building": "garages"}, 0),
        ({}, {"landuse": "forest"}, 0),
    ],
)
def test_a_building_that_is_a_multipolygon(tmp_path, walls, tags, households):
    town = line(tmp_path, 3)
    town.way(1, 2, 3, name="Works Road", highway="unclassified")
    corners = town.point(80, 10), town.point(120, 50)
    members = [
        ("way", town.outline(corners[0], (120, 10), corners[1], **walls), "outer"),
        ("way", town.outline(corners[1], (80, 50), corners[0]), "outer"),
        ("way", town.outline((95, 25), (105, 25), (100, 35)), "inner"),
        ("way", 999, "outer"),  # clipped off
    ]
    town.relation(members, type="multipolygon", **tags)
    assert sum(task.demand for task in town.problem(kg_per_household=1).tasks) == households


def test_homes_that_no_street_takes_are_unserved_with_their_weight(tmp_path):
    town = line(tmp_path, 3)
    town.way(1, 2, 3, name="Lane")
    for x in 50, 60:
        town.point(x, 300, addr__housenumber=str(x), building="house", building__flats="2")
    town.point(70, 300, building="shed")
    town.point(50, 900, addr__housenumber="9")
    area = (51.9, 4.9, 52.005, 5.1)
    assert [(entry.street, entry.cause, entry.demand) for entry in town.plan(area=area).unserved] == [
        ("homes off Lane", "far", 60)
    ]
    assert by_street(town.plan(area=area, snap_distance=400)) == {"Lane": 60}
