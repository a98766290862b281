"""The cache of maps never gives another answer than a fresh read."""

import datetime
import sys
import zipfile

import pytest
import shapely

from carptif.osm import hours
from carptif.storage import cache
from tests.maps import lat_lon, line


@pytest.fixture(autouse=True)
def _cache_everything(tmp_path, monkeypatch):
    monkeypatch.setenv("CARPTIF_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)


def test_a_closure_ends_on_its_date(tmp_path, monkeypatch):
    def unserved_on(day):
        class Date(datetime.date):
            @classmethod
            def today(cls):
                return cls(2031, 3, day)

        monkeypatch.setattr(hours, "date", Date)
        return [entry.street for entry in town.problem().unserved]

    town = line(tmp_path, 3)
    town.way(1, 2)
    town.way(2, 3, name="Low Lane", access__conditional="no @ (2020 Jan 01-2031 Mar 04)")
    assert [unserved_on(day) for day in (4, 5, 4)] == [["Low Lane"], [], ["Low Lane"]]


def test_what_is_said_of_the_areas_file_is_not_remembered(tmp_path):
    def warnings_with(*others):
        with zipfile.ZipFile(path := tmp_path / "area.zip", "w") as archive:
            archive.writestr(
                "area.geojson", shapely.to_geojson(shapely.Point(lat_lon(0, 0)[::-1]).buffer(0.01))
            )
            for name in others:
                archive.writestr(name, "a,b")
        return " ".join(town.problem(area=path).context.warnings)

    town = line(tmp_path, 2)
    town.way(1, 2)
    assert "legend.csv" not in warnings_with()
    assert "legend.csv" in warnings_with("legend.csv")


def test_a_file_that_is_saved_while_it_is_read_is_not_kept(tmp_path):
    def read_after_a_save():
        path.write_text("the second")
        return path.read_text()

    (path := tmp_path / "map").write_text("first")
    assert cache.cached(path, None, read_after_a_save) == "the second"
    path.write_text("first")
    assert cache.cached(path, None, path.read_text) == "first"


def test_another_version_of_a_library_reads_afresh(tmp_path, monkeypatch):
    def read_with(version, answer):
        (tmp_path / version / f"osmium-{version}.dist-info").mkdir(parents=True, exist_ok=True)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "path", [str(tmp_path / version)])
            patch.setattr(cache, "_libraries", cache._libraries.__wrapped__)
            return cache.cached(path, None, lambda: answer)

    (path := tmp_path / "map").write_text("map")
    assert [read_with("4.0", "a"), read_with("4.0", "b"), read_with("4.1", "c")] == ["a", "a", "c"]
