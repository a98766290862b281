from dataclasses import replace

import geopandas
import gpxpy
import pandas as pd
import pytest

import carptif
from tests.places import ROOT, WORKED


@pytest.fixture(scope="module")
def written(town_plan, tmp_path_factory):
    return carptif.write_report(town_plan, tmp_path_factory.mktemp("out"))


def test_tracks_and_layers_are_as_long_as_the_routes(town_plan, written):
    metres = [sum(step.metres for step in route.steps) for route in town_plan.routes]
    for steps in (
        geopandas.read_file(written["routes.geojson"]),
        geopandas.read_file(written["routes.gpkg"], layer="steps"),
    ):
        assert steps.to_crs(32631).length.groupby(steps.truck).sum().tolist() == pytest.approx(
            metres, rel=0.001
        )
    assert [
        len(geopandas.read_file(written["routes.gpkg"], layer=layer)) for layer in ("sites", "unserved")
    ] == [3, 1]
    for number, route in enumerate(town_plan.routes):
        gpx = gpxpy.parse(written[f"trucks/truck-0{number + 1}.gpx"].read_text("utf-8"))
        assert gpx.length_2d() == pytest.approx(metres[number], rel=0.004)
        assert len(gpx.waypoints) == 1 + route.unloads


def test_tables_add_up(town_plan, written):
    steps, customers, given = map(
        pd.read_csv, (written["steps.csv"], written["customers.csv"], ROOT / "data/customers.csv")
    )
    assert steps.groupby("truck").elapsed_s.last().tolist() == pytest.approx(
        [route.cost for route in town_plan.routes]
    )
    assert steps.load_kg.max() <= town_plan.capacity
    assert customers[["id", "kg"]].equals(given[["id", "kg"]])
    assert customers.groupby("truck").kg.sum().tolist() == [route.demand for route in town_plan.routes]
    assert written["steps.csv"].read_bytes().startswith(b"\xef\xbb\xbf")


def test_a_used_folder_loses_our_old_files_and_keeps_the_users(town_plan, tmp_path):
    mine = [tmp_path / name for name in ("customers.csv", "notes.txt", "trucks/truck-09.html")]
    (tmp_path / "trucks").mkdir()
    for path in mine:
        path.write_text("mine")
    assert carptif.write_report(town_plan, tmp_path)["customers.csv"].name == "customers.carptif.csv"
    carptif.write_report(replace(town_plan, routes=town_plan.routes[:1]), tmp_path)
    assert sorted(path.name for path in tmp_path.glob("trucks/*")) == [
        "truck-01.gpx",
        "truck-01.html",
        "truck-09.html",
    ]
    written = carptif.write_report(carptif.solve(carptif.read(WORKED), iterations=1), tmp_path)
    assert {path for path in tmp_path.rglob("*.*") if path.name != ".carptif-files"} == {
        *mine,
        *written.values(),
    }
    assert [path.read_text() for path in mine] == ["mine"] * 3
