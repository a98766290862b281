"""Main roads that end only because the extract does."""

import networkx
import osmium
import pytest

import carptif
from carptif.report.unserved import by_cause
from tests.maps import drives, grid, lat_lon, passes, services

BEYOND = 99  # a node that the extract lacks


def with_big_road(folder, *more, **tags):
    """A block of streets, nodes 1 to 4. Big Road runs east from node 2 over 10 to 11, and then over `more`."""
    town = grid(folder, 2, 2)
    town.places |= {10: (400, 0), 11: (700, 0)}
    town.way(2, 10, 11, *more, **{"highway": "primary", "name": "Big Road", **tags})
    return town


def plan_for(town, *homes, **options):
    """With a home in the block, and one near the end of Big Road."""
    return town.plan(customers=town.customers((50, 5, 40), (650, 5, 30), *homes), **options)


def turns_at(plan):
    return {
        b for drive in drives(plan) for a, b, c in zip(drive, drive[1:], drive[2:], strict=False) if a == c
    }


def left(plan):
    return [(entry.street, entry.cause, entry.demand) for entry in plan.unserved]


AT_THE_EDGE = [("Big Road", "edge", 30)]


@pytest.mark.parametrize("u_turns", ["penalise", "ban"])
@pytest.mark.parametrize("kind", ["trunk", "primary", "primary_link", "secondary", "tertiary"])
def test_no_truck_turns_where_a_main_road_is_clipped(tmp_path, kind, u_turns):
    plan = plan_for(with_big_road(tmp_path, BEYOND, highway=kind), u_turns=u_turns)
    assert left(plan) == AT_THE_EDGE
    assert not passes(plan, 2, 10)
    assert "larger extract" in by_cause(plan.unserved)[0].remedy
    assert any("larger extract" in warning for warning in plan.context.warnings)


def test_nor_on_the_way_there(tmp_path):
    """The road is cut into links at node 10, and has a yard's entrance there that is closed."""
    town = with_big_road(tmp_path, BEYOND)
    town.way(10, (400, 90), highway="service", access="private")
    plan = town.plan(customers=town.customers((50, 5, 40), (250, 5, 30)))
    assert left(plan) == AT_THE_EDGE


def test_nor_where_only_the_next_way_is_clipped(tmp_path):
    town = with_big_road(tmp_path)
    town.way(11, BEYOND, highway="primary")
    assert left(plan_for(town)) == AT_THE_EDGE


def test_nor_where_it_parts_into_carriageways(tmp_path):
    town = with_big_road(tmp_path)
    town.way(11, (800, -10), BEYOND, highway="primary", oneway="yes")
    town.way(BEYOND + 1, (800, 10), 11, highway="primary", oneway="yes")
    assert left(plan_for(town)) == AT_THE_EDGE


def test_nor_where_its_carriageways_meet(tmp_path):
    town = with_big_road(tmp_path, oneway="yes")
    town.way(11, (400, 100), 4, highway="primary", oneway="yes")
    assert left(plan_for(town)) == []
    town.way(11, BEYOND, highway="primary")
    assert left(plan_for(town)) == AT_THE_EDGE


@pytest.mark.parametrize("u_turns", ["penalise", "ban"])
def test_a_side_street_is_serviced_and_is_a_place_to_turn(tmp_path, u_turns):
    town = with_big_road(tmp_path, BEYOND)
    end = town.point(700, 200)
    town.way(11, end, BEYOND + 1, name="Side Street")
    plan = plan_for(town, (705, 150, 20), u_turns=u_turns)
    assert left(plan) == []
    assert turns_at(plan) & {10, 11, end} == {end}


@pytest.mark.parametrize(
    ("more", "tags", "end"),
    [
        ([], {}, {}),
        ([BEYOND], {"highway": "residential"}, {}),
        ([BEYOND], {"highway": "unclassified"}, {}),
        ([BEYOND], {}, {"highway": "mini_roundabout"}),
        ([BEYOND], {}, {"barrier": "block"}),
    ],
)
def test_other_ends_are_still_places_to_turn(tmp_path, more, tags, end):
    town = with_big_road(tmp_path, *more, **tags)
    town.node_tags[11] = end
    plan = plan_for(town, u_turns="ban")
    assert left(plan) == []
    assert 11 in turns_at(plan)


@pytest.mark.parametrize("sites", [{"depot": 11}, {"facilities": [11]}, {"depot": 10}])
def test_a_site_on_that_road_stays_where_it_is(tmp_path, sites):
    plan = plan_for(with_big_road(tmp_path, BEYOND), **sites)
    assert [site.node for site in plan.context.sites] == [sites.get("depot", 1), *sites.get("facilities", [])]
    assert left(plan) == (AT_THE_EDGE if sites.get("depot") == 10 else [])


def test_a_facility_that_needs_such_a_turn_is_named(tmp_path):
    town = with_big_road(tmp_path, oneway="yes")
    town.way(11, (400, 100), 4, highway="primary", oneway="yes")
    town.way(11, BEYOND, highway="primary")
    with pytest.raises(carptif.InputError, match=r"to get to Facility and back.*larger extract"):
        plan_for(town, facilities=[10])


def test_there_may_be_nothing_left_to_collect(tmp_path):
    town = with_big_road(tmp_path, BEYOND)
    del town.ways[:-1]
    plan = town.plan(depot=2, customers=town.customers((650, 5, 30)))
    assert (left(plan), plan.routes) == (AT_THE_EDGE, ())


@pytest.mark.parametrize(
    ("tags", "end", "options", "is_edge"),
    [
        ({}, {}, {}, True),
        ({"noexit": "yes"}, {}, {}, False),
        ({}, {"noexit": "yes"}, {}, False),
        ({}, {"highway": "turning_circle"}, {}, False),
        ({}, {}, {"open_ways": ["Big Road"]}, False),
    ],
)
def test_an_extract_of_whole_ways_is_known_by_its_broken_routes(tmp_path, tags, end, options, is_edge):
    town = with_big_road(tmp_path, **tags)
    town.node_tags[11] = end
    town.relation([("way", len(town.ways), ""), ("way", BEYOND, "")], type="route", route="bus")
    assert left(plan_for(town, **options)) == (AT_THE_EDGE if is_edge else [])


@pytest.mark.parametrize("form", ["bounds", "bound", "pbf"])
@pytest.mark.parametrize(("east", "is_edge"), [(500, True), (700, True), (900, False)])
def test_or_by_its_bounds(tmp_path, form, east, is_edge):
    town = with_big_road(tmp_path)
    (s, w), (n, e), path = lat_lon(-100, -100), lat_lon(east, 200), town.save()
    stated = f'<bounds minlat="{s}" minlon="{w}" maxlat="{n}" maxlon="{e}"/>'
    stated = f'<bound box="{s},{w},{n},{e}" origin="x"/>' if form == "bound" else stated
    path.write_text(path.read_text().replace(">", f">{stated}", 1))
    if form == "pbf":
        with osmium.io.Reader(path) as reader:
            path = tmp_path / "map.osm.pbf"
            with osmium.SimpleWriter(path, header=reader.header()) as writer:
                osmium.apply(reader, writer)
    problem = carptif.from_osm(path, depot=lat_lon(0, 0), customers=town.customers((50, 5, 40), (650, 5, 30)))
    assert left(problem) == (AT_THE_EDGE if is_edge else [])


@pytest.mark.parametrize(("streets", "is_edge"), [(1, False), (3, True)])
def test_a_graph_says_which_nodes_have_lost_streets(tmp_path, streets, is_edge):
    town, graph = with_big_road(tmp_path), networkx.Graph()
    for node, count in (1, 1), (2, 2), (11, streets):
        y, x = lat_lon(*town.places[node])
        graph.add_node(node, x=x, y=y, street_count=count)
    graph.add_edges_from([(1, 2), (2, 11, {"highway": "primary", "name": "Big Road"})])
    problem = carptif.from_osmnx(
        graph, depot=lat_lon(0, 0), customers=town.customers((50, 5, 40), (650, 5, 30))
    )
    assert left(problem) == (AT_THE_EDGE if is_edge else [])


def test_part_time_streets_and_a_week_are_planned_beside_it(tmp_path):
    town = with_big_road(tmp_path, BEYOND)
    town.way(3, (0, 300), name="Market", hgv__conditional="no @ (10:00-18:00)")
    plan = plan_for(town, (5, 250, 20), days="Mon,Tue")
    assert left(plan) == AT_THE_EDGE
    assert sorted(step.quantity for step in services(plan)) == [20, 40]
