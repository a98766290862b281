import geopandas
import osmium
import pandas as pd
import pytest
import shapely

import carptif
from carptif.customers.reader import read_customers
from carptif.formats.toml_file import validate
from carptif.scenario import Scenario
from tests.places import published

LAUF = {"depot": (49.51013, 11.27876), "facilities": [(49.50436, 11.27459)]}
AROUND_LAUF = shapely.box(11.2, 49.4, 11.4, 49.6)


def read(path, **options):
    return read_customers(path, validate(Scenario, LAUF | options, "test"), AROUND_LAUF)


def content(file):
    return [(one.id, one.demand, one.point) for one in file.customers], file.streets, file.seconds


@pytest.fixture(scope="module")
def addresses():
    nodes = (
        osmium.FileProcessor(published("osm/lauf-200115.osm.pbf"))
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("addr:street"))
    )
    rows = [
        (f"K{item.id}", item.tags["addr:street"], place.lat, place.lon, 10.5 + item.id % 7)
        for item in nodes
        if not item.is_relation()
        and (place := item.location if item.is_node() else item.nodes[0].location).valid()
    ]
    return pd.DataFrame(rows, columns=["id", "street", "lat", "lon", "kg"])


def as_text(change=lambda text: text, encoding="utf-8", **options):
    return "c.csv", lambda table, path: path.write_bytes(
        change(table.to_csv(index=False, **options)).encode(encoding)
    )


def as_features(name, crs=4326):
    def save(table, path):
        points = geopandas.points_from_xy(table.lon, table.lat, crs=4326)
        geopandas.GeoDataFrame(table[["id", "street", "kg"]], geometry=points).to_crs(crs).to_file(path)

    return name, save


FORMS = {
    "bom": as_text(encoding="utf-8-sig", lineterminator="\r\n"),
    "utf-16 tabs": as_text(encoding="utf-16", sep="\t"),
    "code page, semicolons, decimal commas": as_text(encoding="cp1252", sep=";", decimal=","),
    "padded": as_text(lambda text: text.replace(",", " ,  ")),
    "quoted and padded": as_text(lambda text: text.replace('",', '" , '), quoting=1),
    "empty rows and a title": as_text(lambda text: "Bins, 2024\n\n" + text.replace("\n", "\n,,,,\n\n")),
    "duplicate rows": as_text(lambda text: text + "".join(text.splitlines(keepends=True)[:9])),
    "a total": as_text(lambda text: text + "Total,,,,99999\n"),
    "swapped": as_text(lambda text: text.replace("lat,lon", "lon,lat", 1)),
    "other names": as_text(
        lambda text: text.replace("id,street,lat,lon,kg", "Customer ID,Straße,LATITUDE,Long,Weight (kg)", 1)
    ),
    "xlsx": ("c.xlsx", lambda table, path: table.to_excel(path, index=False, startrow=2, startcol=1)),
    "geojson": as_features("c.geojson"),
    "projected geopackage": as_features("c.gpkg", 25832),
    "shapefile": as_features("c.shp"),
}


@pytest.mark.parametrize("form", FORMS)
def test_laufs_addresses_are_the_same_customers_in_every_form(addresses, form, tmp_path):
    addresses.to_csv(tmp_path / "clean.csv", index=False)
    name, save = FORMS[form]
    save(addresses, tmp_path / name)
    assert content(read(tmp_path / name)) == content(read(tmp_path / "clean.csv"))


def test_collected_and_unserved_add_up_to_laufs_input(addresses, tmp_path):
    addresses.to_csv(tmp_path / "c.csv", index=False)
    problem = carptif.from_osm(published("osm/lauf-200115.osm.pbf"), customers=tmp_path / "c.csv", **LAUF)
    collected, unserved = (sum(one.demand for one in part) for part in (problem.tasks, problem.unserved))
    assert len(addresses) > 5000
    assert collected + unserved == addresses.kg.sum()
    assert unserved < 0.05 * collected


@pytest.mark.parametrize(
    ("name", "options"),
    [("edinburgh_litter-bins.csv", {}), ("montevideo_containers.csv", {"crs": "EPSG:32721"})],
)
def test_real_files_from_other_cities_load_and_lie_elsewhere(name, options):
    with pytest.raises(carptif.InputError, match=r"lie elsewhere, around (55\.9|-34\.8)"):
        read(published(f"customers/{name}"), **options)


@pytest.mark.parametrize(
    ("text", "options", "kg", "seconds"),
    [
        ("lat,lon,bins\n49.5,11.3,3", {"kg_per_bin": 4}, 12, 10),
        ("lat,lon,litres,bins,minutes\n49.5,11.3,240,2,1.5", {}, 48, 90),
        ("lat,lon,service time\n49.5,11.3,45", {}, 15, 45),
        ("lat;lon;kg\n49,5;11,3;1.234", {}, 1234, 10),
        ('lat,lon,kg\n49.5,11.3,"1,234"', {}, 1234, 10),
        ("sep=;\nlat;lon;kg\n49.5;11.3;7 kg", {}, 7, 10),
        (
            "N,E,Müll\n5485000,666000,9",
            {"crs": 25832, "columns": {"lat": "n", "lon": "e", "kg": "müll"}},
            9,
            10,
        ),
    ],
)
def test_amounts(tmp_path, text, options, kg, seconds):
    (tmp_path / "c.csv").write_text(text, "utf-8")
    file = read(tmp_path / "c.csv", **options)
    assert ([one.demand for one in file.customers], file.seconds) == ([kg], [seconds])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("x,y\n666000,5485000", "projected.*--crs"),
        ("name,kg\nA,3", "no row names the columns"),
        ("lat,lon,kg\n", "no customers"),
        ("lat,lon,kg\n\n49.5,11.3,lots", "row 3, column 'kg': 'lots' is not a number"),
        ("lat,lon,kg\n49.5,11.3,-2", "negative"),
        ("lat,lon,kg\n49,5,11,3,2", "row 2: there are more cells"),
        ('lat,lon,street\n49.5,11.3,"Oak\n49.6,11.3,Elm', "row 2: a quotation mark"),
        ("lat,lon\n49.5,11.3\n49.5,11.3", "row 3: duplicates"),
        ("lat,lon,kg,KG\n49.5,11.3,1,2", "two columns"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, fault):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(carptif.InputError, match=rf"c\.csv.*{fault}"):
        read(tmp_path / "c.csv")


def test_a_guessed_code_page_is_said_and_damaged_utf_8_is_refused(tmp_path, caplog):
    text = "lat,lon,street\n49.5,11.3,Żółta Łąka\n"
    (tmp_path / "c.csv").write_bytes(text.encode("cp1250"))
    assert read(tmp_path / "c.csv", encoding="cp1250").streets == ["Żółta Łąka"]
    assert "not UTF-8" not in caplog.text
    read(tmp_path / "c.csv")
    assert "c.csv is not UTF-8" in caplog.text
    (tmp_path / "c.csv").write_bytes(text.encode() + b"49.6,11.3,\xe9\n")
    with pytest.raises(carptif.InputError, match="line 3: a stray byte"):
        read(tmp_path / "c.csv")


def test_a_malformed_feature_is_not_dropped_silently(tmp_path):
    feature = (
        '{"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [11.3, 49.5]}}'
    )
    features = f"{feature}, {feature.replace('Feature', 'feature')}"
    (tmp_path / "c.geojson").write_text(f'{{"type": "FeatureCollection", "features": [{features}]}}')
    with pytest.raises(carptif.InputError, match="only 1 of its 2 features"):
        read(tmp_path / "c.geojson")
