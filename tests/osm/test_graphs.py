"""Users' graphs, in the forms that osmnx gives them, against the extract that they were made from."""

import re
from itertools import groupby, pairwise

import osmium
import osmnx
import pytest

import carptif
from tests.maps import Map, grid, lat_lon, line, passes, with_short_cut
from tests.places import independent, real_town

DEPOT = lat_lon(0, 0)


def consolidated(graph):
    return osmnx.consolidate_intersections(osmnx.project_graph(graph), tolerance=8, dead_ends=True)


FORMS = {"simplified": lambda graph: graph, "projected": osmnx.project_graph, "consolidated": consolidated}


def places_passed(plan):
    return [
        [(round(lat, 6), round(lon, 6)) for lon, lat in step.points]
        for route in plan.routes
        for step in route.steps
    ]


def runs(plan, town, tail, head):
    ends = tuple(tuple(round(one, 6) for one in lat_lon(*town.places[node])) for node in (tail, head))
    return any(ends in pairwise(points) for points in places_passed(plan))


def directed_metres(problem):
    return sum(link.metres * (1 + link.two_way) for link in problem.links)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("way", "node", "forward", "backward"),
    [
        ({}, {}, True, True),
        ({}, {"barrier": "bollard"}, False, False),
        ({}, {"barrier": "gate", "hgv__backward": "no"}, True, False),
        ({"maxweight": "3.5"}, {}, False, False),
        ({"hgv__forward": "no"}, {}, False, True),
        ({"oneway": "-1", "hgv__backward": "no"}, {}, False, False),
        ({"oneway": "-1", "hgv__forward": "no"}, {}, False, True),
        ({"hgv": "destination"}, {}, False, False),
    ],
)
def test_the_extracts_rules_are_matched_by_place(tmp_path, form, way, node, forward, backward):
    town = with_short_cut(tmp_path, way, node)
    graph = FORMS[form](osmnx.graph_from_xml(town.save()))
    problem = carptif.from_osmnx(graph, depot=DEPOT, facilities=[lat_lon(300, 0)], restrictions=town.path)
    plan = carptif.solve(problem, iterations=100)
    assert (runs(plan, town, 3, 4), runs(plan, town, 3, 2)) == (forward, backward)


@pytest.mark.parametrize("form", FORMS)
def test_turn_restrictions_survive(tmp_path, form, caplog):
    town = with_short_cut(tmp_path)
    town.restriction(1, 2, 2, restriction="no_straight_on")
    graph = FORMS[form](osmnx.graph_from_xml(town.save()))
    options = {"facilities": [lat_lon(300, 0)], "restrictions": town.path, "u_turns": "ban"}
    plan = carptif.solve(carptif.from_osmnx(graph, depot=DEPOT, **options), iterations=100)
    assert runs(plan, town, 2, 6)
    assert "not obeyed" not in caplog.text


def test_what_a_merged_junction_swallowed_is_counted(tmp_path, caplog):
    town = Map(
        tmp_path, {1: (0, 0), 2: (100, 0), 3: (103, 0), 4: (110, 0), 5: (200, 0), 6: (100, 99), 7: (110, -99)}
    )
    for nodes in (1, 2), (2, 3, 4), (4, 5), (2, 6), (4, 7):
        town.way(*nodes)
    town.node_tags[3] = {"barrier": "bollard"}
    town.restriction(1, 2, 2, restriction="no_straight_on")
    carptif.from_osmnx(consolidated(osmnx.graph_from_xml(town.save())), depot=DEPOT, restrictions=town.path)
    assert "1 turn restrictions and 1 barriers" in caplog.text


def test_a_street_with_a_bridge_merged_into_it_is_still_serviced(tmp_path):
    town = line(tmp_path, 4)
    for tail, tags in (1, {}), (2, {"bridge": "yes"}), (3, {}):
        town.way(tail, tail + 1, **tags)
    graph = osmnx.graph_from_xml(town.save())
    kg = [
        sum(task.demand for task in carptif.from_osmnx(graph, depot=DEPOT, restrictions=extract).tasks)
        for extract in (None, town.path)
    ]
    assert kg == pytest.approx([300 / 20 * 15, 200 / 20 * 15], rel=0.01)


def test_an_extract_of_another_place_is_no_help(tmp_path, caplog):
    graph = osmnx.graph_from_xml(grid(tmp_path, 3, 3).save())
    other = Map(tmp_path, {1: (5000, 0), 2: (5100, 0)})
    other.way(1, 2)
    carptif.from_osmnx(graph, depot=DEPOT, restrictions=other.save())
    assert "none of its rules were obeyed" in caplog.text


@pytest.fixture
def mixed(tmp_path):
    town = Map(tmp_path, {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (230, 30), 5: (260, 0), 6: (230, -30)})
    town.places |= {7: (400, 0), 8: (400, -200), 9: (0, -200)}
    town.way(1, 2, name="A")
    town.way(2, 3, name="B", highway="tertiary", oneway="no")
    town.way(3, 4, 5, 6, 3, junction="circular")
    town.way(5, 7, oneway="yes")
    town.way(8, 7, oneway="-1")
    town.way(8, 9, 1)
    return town


@pytest.mark.parametrize("saved", ["as it is", "graphml", "anonymous graphml"])
@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize("all_oneway", [False, True])
def test_every_form_has_the_extracts_streets_and_directions(
    mixed, tmp_path, monkeypatch, saved, simplify, all_oneway
):
    monkeypatch.setattr(osmnx.settings, "all_oneway", all_oneway)
    graph, path = osmnx.graph_from_xml(mixed.save(), simplify=False), tmp_path / "town.graphml"
    graph = osmnx.simplify_graph(graph, edge_attrs_differ=["oneway"]) if simplify else graph
    osmnx.save_graphml(graph, path)
    if saved == "anonymous graphml":
        path.write_text(re.sub(r"<data key=\S+>OSMnx[^<]*</data>", "", path.read_text()))
    problem = (
        carptif.from_osmnx(graph, depot=DEPOT) if saved == "as it is" else carptif.read(path, depot=DEPOT)
    )
    assert directed_metres(problem) == pytest.approx(directed_metres(mixed.problem()), abs=10)
    assert "traffic keeps left (judged" in problem.context.assumptions["Kerbs"]
    assert not passes(carptif.solve(problem, iterations=100), 7, 5)


@pytest.mark.parametrize("name", ["demo", "lauf"])
def test_a_real_town_as_a_simplified_graph_passes_the_audit(name, tmp_path):
    extract, sites = real_town(name)
    known = {node.id for node in osmium.FileProcessor(extract, osmium.osm.NODE)}
    with osmium.BackReferenceWriter(tmp_path / "roads.osm", ref_src=extract) as writer:
        for way in osmium.FileProcessor(extract, osmium.osm.WAY).with_filter(
            osmium.filter.KeyFilter("highway")
        ):
            runs = groupby((node.ref for node in way.nodes), known.__contains__)  # osmnx takes no clipped way
            inside = max((list(run) for is_known, run in runs if is_known), key=len, default=[])
            if len(inside) > 1:
                writer.add(way.replace(nodes=inside))
    problem = carptif.from_osmnx(osmnx.graph_from_xml(tmp_path / "roads.osm"), restrictions=extract, **sites)
    carptif.write_plan(carptif.solve(problem, iterations=5000, territories=False), tmp_path / "plan.json")
    assert independent("audit_osm_plan.py", extract, tmp_path / "plan.json")["coverage"] > 0.9
