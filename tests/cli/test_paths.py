"""Paths that are not ASCII, on another drive or on a network share; and consoles that are not UTF-8."""

import bz2
import gzip
import json
import ntpath
import os
import shutil
import subprocess
import tempfile
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import geopandas
import networkx
import osmium
import pytest
import shapely

import carptif
from carptif.editor.opening import opened
from carptif.editor.requests import Asked
from carptif.osm import extract, transcribe
from carptif.scenario import paths
from carptif.storage import cache
from tests.maps import grid, lat_lon
from tests.places import CARPTIF, ROOT

AWKWARD = "Jürgen Łódź 東京"  # in Windows' western code page, and two that are outside it
DEPOT = "51.99982,4.99767"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user's folder, which holds the temporary files and the cache too."""
    (folder := tmp_path / AWKWARD / "Temp").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    for name in "TMPDIR", "TEMP", "TMP":
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("CARPTIF_CACHE", str(folder.parent / "cache"))
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)

    def as_on_windows(*arguments, real=transcribe.write):
        assert "".join(arguments).isascii()
        real(*arguments)

    monkeypatch.setattr(transcribe, "write", as_on_windows)
    return folder.parent


def converted(xml, kind, monkeypatch):
    if kind in ("osm.pbf", "opl"):
        monkeypatch.chdir(xml.parent)  # osmium is given only ASCII
        with osmium.io.Reader(xml.name) as reader, osmium.SimpleWriter(f"copy.{kind}") as writer:
            osmium.apply(reader, writer)
        return Path(f"copy.{kind}").read_bytes()
    pack = {
        "osm.gz": gzip.compress,
        "osm.bz2": bz2.compress,
        "utf16.osm": lambda xml: xml.decode().encode("utf-16"),
    }
    return pack.get(kind, bytes)(xml.read_bytes())


@pytest.mark.parametrize("regional", [False, True], ids=["whole", "regional"])
@pytest.mark.parametrize("kind", ["osm", "osm.gz", "osm.bz2", "osm.pbf", "opl", "utf16.osm"])
def test_a_map_is_read_from_any_folder(request, tmp_path, monkeypatch, kind, regional):
    town, area = grid(tmp_path, 3, 3), (*lat_lon(-50, -50), *lat_lon(350, 350))
    plain, content = town.problem(area=area), converted(town.path, kind, monkeypatch)
    (path := request.getfixturevalue("home") / f"Köln 北.{kind}").write_bytes(content)
    if regional:
        monkeypatch.setattr(extract, "REGIONAL", 0)
    for _ in "afresh", "cached":
        problem = carptif.from_osm(path, depot=lat_lon(0, 0), area=area)
        assert (problem.links, problem.tasks) == (plain.links, plain.tasks)
        assert ("Map" in problem.context.assumptions) == regional
    assert len(list(path.with_name("cache").iterdir())) == 2


def test_a_plain_map_is_read_when_only_the_temporary_folder_is_awkward(town, home):
    assert carptif.read(ROOT / "examples/town.toml").links == town.links


def test_a_damaged_map_is_named(home):
    (path := home / "Köln.osm").write_bytes((ROOT / "data/town.osm").read_bytes()[:-200])
    with pytest.raises(carptif.InputError, match=r"Köln\.osm: damaged or cut off \(XML parsing error"):
        carptif.from_osm(path, depot=(52, 5))


def test_graphml_is_read(home):
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    for node, (lat, lon) in enumerate([lat_lon(0, 0), lat_lon(100, 0)], 1):
        graph.add_node(node, x=lon, y=lat)
    graph.add_edges_from([(1, 2), (2, 1)], highway="residential")
    networkx.write_graphml(graph, path := home / "Köln.graphml")
    assert len(carptif.from_osm(path, depot=lat_lon(0, 0)).links) == 1


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "shp.zip", "xlsx"])
def test_customers_and_an_area_are_read_from_gis_files(tmp_path, home, suffix):
    lat, lon = lat_lon(50, 5)
    bins = geopandas.GeoDataFrame({"kg": [77]}, geometry=[shapely.Point(lon, lat)], crs=4326)
    customers, area = home / f"Mülltonnen 箱.{suffix}", home / "Śródmieście.gpkg"
    if suffix == "xlsx":
        bins.assign(lat=lat, lon=lon).drop(columns="geometry").to_excel(customers, index=False)
    else:
        bins.to_file(customers)
    bins.set_geometry([shapely.Point(lon, lat).buffer(0.01)], crs=4326).to_file(area)
    problem = grid(home, 2, 2).problem(customers=customers, area=area)
    assert sum(task.demand for task in problem.tasks) == 77


def test_the_command_writes_there_and_prints_to_a_console_that_lacks_the_letters(home):
    def run(*arguments):
        done = subprocess.run(
            [*CARPTIF, *arguments],
            capture_output=True,
            check=False,
            env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        )
        assert b"Traceback" not in done.stderr
        return done

    streets, out = shutil.copy(ROOT / "data/town.osm", home / "Łódź.osm"), home / "Pläne"
    flags = "--depot", DEPOT, "--iterations", "1", "--workers", "1", "--out", out
    assert r"Jürgen \u0141ód\u017a \u6771\u4eac" in run("plan", streets, *flags).stdout.decode("cp1252")
    steps = geopandas.read_file(out / "routes.gpkg", layer="steps")
    driven = [
        step for route in carptif.read_plan(out / "plan.json").routes for step in route.steps if step.points
    ]
    assert len(steps) == len(driven) > 0
    assert json.loads(run("plan", streets, *flags, "--json").stdout)["name"] == "Łódź.osm"
    assert run("plan", home / "北.osm", *flags).returncode == 2
    assert run("plan", "--help").returncode == 0


def test_a_batch_runs_there(home):
    shutil.copy(ROOT / "data/town.osm", home / "Łódź.osm")
    (home / "batch.toml").write_text(f'inputs = "*.osm"\ndepot = [[{DEPOT}]]\niterations = 1', "utf-8")
    (row,) = carptif.run_batch(home / "batch.toml", home / "Läufe", workers=1)
    assert (row["status"], row["instance"]) == ("ok", "Łódź")


@pytest.mark.parametrize(
    ("file", "stored"),
    [
        (r"c:\Maps\town.osm", "../Maps/town.osm"),
        (r"D:\Maps\town.osm", "D:/Maps/town.osm"),
        (r"\\office\maps\town.osm", "//office/maps/town.osm"),
    ],
)
def test_a_stored_path_is_relative_where_windows_has_a_way(monkeypatch, file, stored):
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=ntpath))
    monkeypatch.setattr(paths, "Path", PureWindowsPath)
    assert paths.portable({"streets": file}, PureWindowsPath(r"C:\Plans")) == {"streets": stored}


@pytest.fixture(params=["CARPTIF_TEST_DRIVE", "CARPTIF_TEST_SHARE"], ids=["drive", "share"])
def elsewhere(request, tmp_path):
    """The town's files, on another drive than `tmp_path`."""
    if request.param not in os.environ:
        pytest.skip(f"needs Windows, and {request.param} as tests/windows.sh sets it")
    with tempfile.TemporaryDirectory(dir=os.environ[request.param]) as folder:
        assert Path(folder).resolve().anchor != tmp_path.resolve().anchor
        yield shutil.copytree(ROOT / "data", Path(folder, AWKWARD))


def test_the_editor_saves_with_its_inputs_on_another_drive(cli, tmp_path, elsewhere):
    changes = {"customers": elsewhere / "customers.csv", "current": elsewhere / "rounds.csv", "depot": DEPOT}
    with opened(elsewhere / "town.osm", changes | {"iterations": 200}, tmp_path / "out") as session:
        session.take(Asked.model_validate({"do": "save"}).root)
        assert not session.error
    assert cli("check", "out/scenario.toml", "out/plan.json").status == 0
    assert cli("plan", "out/scenario.toml", "--out", "again").status == 0
    assert carptif.read_plan("again/plan.json").cost == carptif.read_plan("out/plan.json").cost
    with opened(tmp_path / "again/plan.json", {}, None) as session:
        assert Path(session.history.draft.values["customers"]).samefile(elsewhere / "customers.csv")


def test_plans_and_batches_find_their_files_on_another_drive(cli, tmp_path, elsewhere):
    shutil.copy(ROOT / "data/town.osm", tmp_path)
    bins = elsewhere / "customers.csv"
    (tmp_path / "customers.csv").write_text(
        "lat,lon,kg\n52,5,1"
    )  # a namesake, which must not be taken for it
    flags = "--depot", DEPOT, "--customers", bins, "--iterations", 1
    assert cli("plan", "town.osm", *flags, "--out", elsewhere / "out").status == 0
    assert cli("check", "town.osm", elsewhere / "out/plan.json").status == 0
    for streets in "town.osm", elsewhere / "town.osm":
        text = f"inputs = '{streets}'\ncustomers = '{bins}'\ndepot = [[{DEPOT}]]\niterations = 1"
        (tmp_path / "batch.toml").write_text(text, "utf-8")
        (row,) = carptif.run_batch("batch.toml", "runs", workers=1)
        assert cli("check", streets, Path("runs", row["plan"])).status == 0
