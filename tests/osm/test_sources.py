import bz2
import gzip

import osmium
import osmnx
import pytest

import carptif
from tests.maps import Map, lat_lon, passes
from tests.places import ROOT

XML = (ROOT / "data/town.osm").read_bytes()
DEPOT = (51.99982, 4.99767)


def essence(problem):
    return sorted((*sorted((link.tail, link.head)), link.two_way, link.cost) for link in problem.links), len(
        problem.tasks
    )


@pytest.fixture(scope="module")
def from_file():
    return carptif.from_osm(ROOT / "data/town.osm", depot=DEPOT)


def test_every_file_format_gives_the_same_problem_whatever_its_name(from_file, tmp_path):
    with osmium.SimpleWriter(tmp_path / "town.pbf") as writer:
        for item in osmium.FileProcessor(ROOT / "data/town.osm"):
            writer.add(item)
    negative = XML.replace(b'node id="', b'node id="-').replace(b'nd ref="', b'nd ref="-')
    for content in (
        (tmp_path / "town.pbf").read_bytes(),
        gzip.compress(XML),
        bz2.compress(XML),
        b"\xef\xbb\xbf" + XML,
    ):
        (tmp_path / "download").write_bytes(content)
        assert carptif.read(tmp_path / "download", depot=DEPOT).links == from_file.links
        (tmp_path / "download").write_bytes(content[: len(content) // 2])
        with pytest.raises(carptif.InputError, match="download: damaged or cut off"):
            carptif.read(tmp_path / "download", depot=DEPOT)
    (tmp_path / "negative.osm").write_bytes(negative)
    assert len(carptif.read(tmp_path / "negative.osm", depot=DEPOT).tasks) == len(from_file.tasks)


@pytest.mark.parametrize("form", ["plain", "projected", "graphml"])
def test_an_osmnx_graph_gives_the_files_problem(from_file, form, tmp_path):
    graph = osmnx.graph_from_xml(ROOT / "data/town.osm", simplify=False)
    for *_, edge in graph.edges(data=True):
        del edge["length"]  # osmnx measures on a sphere
    graph = osmnx.project_graph(graph) if form == "projected" else graph
    osmnx.save_graphml(graph, tmp_path / "town.graphml")
    options = {"depot": DEPOT, "restrictions": ROOT / "data/town.osm"}
    problem = (
        carptif.read(tmp_path / "town.graphml", **options)
        if form == "graphml"
        else carptif.from_osmnx(graph, **options)
    )
    assert essence(problem) == essence(from_file)
    assert len(problem.turns.banned) == 1


def test_a_simplified_graph_keeps_its_bends_and_its_strictest_tags(tmp_path, caplog):
    town = Map(
        tmp_path,
        {1: (0, 0), 2: (100, 50), 3: (200, 0), 4: (200, 100), 5: (300, 0), 6: (400, 0), 7: (200, -100)},
    )
    for nodes, tags in [
        ((1, 2, 3), {}),
        ((3, 4), {}),
        ((3, 7), {}),
        ((3, 5), {"access": "yes"}),
        ((5, 6), {"access": "private"}),
    ]:
        town.way(*nodes, **tags)
    problem = carptif.from_osmnx(osmnx.graph_from_xml(town.save()), depot=lat_lon(0, 0))
    plan = carptif.solve(problem, iterations=100)
    assert passes(plan, 1, 3)
    assert lat_lon(100, 50)[::-1] in plan.routes[0].steps[0].points
    assert [entry.reason for entry in plan.unserved] == ["closed to trucks (access=private)"]
    assert "no turn restrictions" in caplog.text
