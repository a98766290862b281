"""Every file with map data in it names OpenStreetMap and the licence."""

import json
import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas
import pyogrio
import pytest
from PIL import Image

import carptif
from carptif.editor.page import editor_page
from tests.maps import grid
from tests.places import TOWN, WORKED

WORDS = "© OpenStreetMap contributors", "ODbL", "openstreetmap.org/copyright"
LICENCE = "https://opendatacommons.org/licenses/odbl/1-0/"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A replanned week, with an unserved street, an unserved customer far away, and one with no place."""
    town = grid(home := tmp_path_factory.mktemp("town"), 3, 2)
    town.way(3, (400, 0), name="Shut Lane", access="no")
    customers = town.customers((50, 5, 40), (150, 105, 40), (350, 5, 20), (3000, 3000, 7))
    customers.write_text(customers.read_text() + "\n,,3,")
    options = {"customers": customers, "days": "Mon,Tue"}
    carptif.write_plan(town.plan(**options), home / "old.json")
    carptif.write_report(town.plan(current=home / "old.json", **options), home / "out")
    return home / "out"


def notices_in(path):
    """Each place where a user of that kind of file would look. A new kind of file fails here."""
    match path.suffix:
        case ".json" | ".geojson":
            return [json.loads(path.read_bytes())["attribution"]]
        case ".csv" | ".txt":
            return [(path.parent / "ATTRIBUTION.txt").read_text("utf-8")]
        case ".html":
            page = re.sub(r"(?s)<(script|style).*?</\1>", "", path.read_text("utf-8"))
            return [re.sub("<[^>]*>", "", page), *re.findall('<text class="credit"[^>]*>([^<]*)', page)]
        case ".gpx":
            metadata = ElementTree.parse(path).find("{*}metadata")
            assert metadata.findtext("{*}copyright/{*}license") == LICENCE
            return [metadata.findtext("{*}desc")]
        case ".png":
            with Image.open(path) as picture:
                return [picture.text["Copyright"]]
        case ".gpkg":
            with closing(sqlite3.connect(path)) as database:
                return [text for (text,) in database.execute("select description from gpkg_contents")]
    pytest.fail(f"{path.name} has no known place for the notice")


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file() and not path.name.startswith(".")]


def test_every_file_of_a_plan_has_the_notice(folder):
    assert {"changes.csv", "bin-days.html", "customers.csv"} <= {path.name for path in files_in(folder)}
    for path in files_in(folder):
        notices = notices_in(path)
        assert notices, path.name
        assert all(word in notice for notice in notices for word in WORDS), path.name
        assert path.suffix == ".html" or all(LICENCE in notice for notice in notices), path.name


def test_the_picture_shows_it(folder, tmp_path, monkeypatch):
    from matplotlib.figure import Figure

    shown, save = [], Figure.savefig

    def note_text(figure, *arguments, **options):
        shown.extend(text.get_text() for text in figure.axes[0].texts)
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", note_text)
    carptif.write_report(carptif.read_plan(folder / "plan.json"), tmp_path)
    assert any(all(word in text for word in WORDS) for text in shown)


def test_so_does_the_editor():
    assert '/copyright">© OpenStreetMap contributors, ODbL</a>' in editor_page("nonce", 1)


@pytest.mark.parametrize("source", [TOWN, WORKED])
def test_a_plan_saved_alone_has_it_if_it_is_on_a_map(source, tmp_path):
    """As in a batch's job folders."""
    carptif.write_plan(carptif.solve(carptif.read(source), iterations=0, workers=1), tmp_path / "plan.json")
    assert ("ODbL" in (tmp_path / "plan.json").read_text("utf-8")) == (source == TOWN)


def test_an_instance_claims_no_map_data(tmp_path):
    points = tmp_path / "points.txt"
    points.write_text("2 10\n4 5\n0 0\n3 4\n6 1\n")
    for source in WORKED, points:
        plan = carptif.solve(carptif.read(source), iterations=0, workers=1)
        for path in carptif.write_report(plan, tmp_path / "out").values():
            assert b"ODbL" not in path.read_bytes(), path.name
            assert path.name != "ATTRIBUTION.txt"


def test_each_layer_has_one_type_of_geometry(folder):
    path = folder / "routes.gpkg"
    for name, declared in pyogrio.list_layers(path):
        assert set(geopandas.read_file(path, layer=name).geom_type.dropna()) == {declared}, name
    unserved, streets = (geopandas.read_file(path, layer=name) for name in ("unserved", "unserved_streets"))
    assert sorted(unserved.kg) == [3, 7, 20]
    assert list(streets.street) == ["Shut Lane"]
    assert unserved[unserved.kg == 20].geometry.iloc[0].distance(streets.geometry[0]) < 1e-9
