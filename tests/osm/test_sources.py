import bz2
import gzip
import shutil

import osmium
import osmnx
import pytest

import carptif
from tests.maps import Map, lat_lon, passes
from tests.places import ROOT, SAMPLES, TOWN, independent, published, pyrosm_extract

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


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_saved_on_windows_finds_its_files_beside_it(town, encoding, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "Straßen")
    text = (
        TOWN.read_text()
        .replace('"../data/', "'Straßen\\")
        .replace('.osm"', ".osm'")
        .replace('.csv"', ".csv'")
    )
    (tmp_path / "town.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert carptif.read(tmp_path / "town.toml").tasks == town.tasks


def test_a_scenario_of_version_1_with_every_key_still_opens():
    problem = carptif.read(SAMPLES / "scenario-1.toml")
    assert (problem.capacity, problem.shift, problem.unload, problem.vehicles) == (2500, 27000, 480, 4)
    assert sum(one.demand for one in (*problem.tasks, *problem.unserved)) == 12034.5


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("capacty = 1", "no key 'capacty'; did you mean 'capacity'"),
        ('shift = "soon"', "shift = 'soon': write a duration"),
        ("shift = 8", "write hours like 8h"),
        ("capacity = -1", "capacity = -1"),
        ("speeds = { residental = 5 }", "did you mean 'residential'"),
        ("capacity = 7,5", "not valid TOML.*line 3"),
        ('customers = "maps\\town.csv"', "line 3: a backslash"),
        ("facilities = [[139.7, 35.6]]", "swap the two"),
    ],
)
def test_a_slip_in_a_scenario_is_named(tmp_path, line, fault):
    (tmp_path / "s.toml").write_text(f'streets = "x.osm"\ndepot = [52, 5]\n{line}\n')
    with pytest.raises(carptif.InputError, match=rf"s\.toml.*{fault}"):
        carptif.read(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("name", "depot", "facility"),
    [
        ("osm/karlsruhe-kirchfeld.osm.pbf", (49.04580, 8.38639), (49.04653, 8.39944)),
        ("osm/lauf-200115.osm.pbf", (49.51013, 11.27876), (49.50436, 11.27459)),
        ("osm/newport-2023-06-13.osm.pbf", (51.58664, -2.97720), (51.56408, -2.99946)),
        ("test", (60.52293, 26.94649), (60.53593, 26.96650)),
        ("Helsinki", (60.1675, 24.9405), (60.1745, 24.9500)),
    ],
)
def test_real_towns_pass_the_independent_audit(name, depot, facility, tmp_path):
    extract = published(name) if "/" in name else pyrosm_extract(name)
    plan = carptif.solve(
        carptif.from_osm(extract, depot=depot, facilities=[facility]), iterations=60_000, workers=1
    )
    carptif.write_plan(plan, tmp_path / "plan.json")
    audit = independent("audit_osm_plan.py", extract, tmp_path / "plan.json")
    if name == "Helsinki":  # one way into this one-way street is a banned turn, and the other is clipped off
        assert "Erottajankatu" in {entry.street for entry in plan.unserved}
    assert audit["coverage"] >= (0.9677 if name == "Helsinki" else 0.97)
    assert audit["u_turns"] <= 0.02 * audit["services"]
