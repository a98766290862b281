import re
import zipfile

import geopandas
import openpyxl
import osmium
import pandas as pd
import pytest
import shapely

import carptif
from carptif.customers.reader import read_customers
from carptif.formats.toml_file import validate
from carptif.scenario import Scenario
from tests.places import published, real_town

LAUF = {"depot": (49.51013, 11.27876), "facilities": [(49.50436, 11.27459)]}
AROUND_LAUF = shapely.box(11.2, 49.4, 11.4, 49.6)


def read(path, **options):
    return read_customers(path, validate(Scenario, LAUF | options, "test"), AROUND_LAUF)


def content(file):
    return [(one.id, one.demand, one.point) for one in file.customers], file.streets, file.seconds


def customers_at(extract, key):
    """A customer at each thing that has this key. One with no address is on a street with letters beyond ASCII."""
    things = osmium.FileProcessor(extract).with_locations().with_filter(osmium.filter.KeyFilter(key))
    rows = [
        (f"K{item.id}", item.tags.get("addr:street", "Mühlstraße"), place.lat, place.lon, 10.5 + item.id % 7)
        for item in things
        if not item.is_relation()
        and (place := item.location if item.is_node() else item.nodes[0].location).valid()
    ]
    return pd.DataFrame(rows, columns=["id", "street", "lat", "lon", "kg"])


@pytest.fixture(scope="module")
def addresses():
    return customers_at(real_town("demo")[0], "building")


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
    "projected geopackage": as_features("c.gpkg", 3067),
    "shapefile": as_features("c.shp"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_towns_addresses_are_the_same_customers_in_every_form(addresses, form, tmp_path):
    def read_in_town(path):
        scenario = validate(Scenario, real_town("demo")[1], "test")
        return content(read_customers(path, scenario, shapely.box(26.8, 60.4, 27.1, 60.6)))

    addresses.to_csv(tmp_path / "clean.csv", index=False)
    name, save = FORMS[form]
    save(addresses, tmp_path / name)
    assert read_in_town(tmp_path / name) == read_in_town(tmp_path / "clean.csv")


@pytest.mark.parametrize(
    ("name", "key", "least"), [("demo", "building", 2000), ("lauf", "addr:street", 5000)]
)
def test_collected_and_unserved_add_up_to_a_towns_input(name, key, least, tmp_path):
    extract, sites = real_town(name)
    addresses = customers_at(extract, key)
    addresses.to_csv(tmp_path / "c.csv", index=False)
    problem = carptif.from_osm(extract, customers=tmp_path / "c.csv", **sites)
    collected, unserved = (sum(one.demand for one in part) for part in (problem.tasks, problem.unserved))
    assert len(addresses) > least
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
        ("lat,lon,bin size\n49.5,11.3,240 litres", {}, 24, 10),
        ("lat,lon,litres\n49.5,11.3,2 x 240", {}, 48, 10),
        ("lat,lon,litres,bins\n49.5,11.3,2×240L + 1x120L,3", {}, 60, 10),
        ("lat,lon,bins\n49.5,11.3,240 L x 2", {}, 48, 10),
        ("lat,lon,containers\n49.5,11.3,2 bins", {}, 30, 10),
        ("lat,lon,litres\n49.5,11.3,240 + 120", {}, 36, 10),
        ("lat,lon,litres\n49.5,11.3,1 100", {}, 110, 10),
        ("lat,lon,Bin size,Quantity\n49.5,11.3,240,3", {}, 72, 10),
        ("lat,lon,Bin size,Number\n49.5,11.3,240,45", {}, 24, 10),
        ("lat,lon,From,To,Zone L\n49.5,11.3,1,9,4", {}, 15, 10),
        ("lat,lon,Weight,Duration\n°,°,[t],min\n49.5,11.3,０．５,2", {}, 500, 120),
        ("lat,lon,bins,Menge,Tare (kg)\n49.5,11.3,2,7,9", {}, 30, 10),
        ("lat,lon,Volume (m³)\n49.5,11.3,1.1", {}, 110, 10),
        ("lat,lon,Restmüll in kg / Woche\n49.5,11.3,7", {}, 7, 10),
        ("lat,lon,Waste kg/year\n49.5,11.3,700", {}, 15, 10),
        ("lat,lon,weight,Service time (mins)\n49.5,11.3,0.4 t,3", {}, 400, 180),
        ("lat,lon,Weight [lbs],duration\n49.5,11.3,100,1 min 30 s", {}, 45.359237, 90),
        ("lat,lon,kg,minutes\n49.5,11.3,1e2,00:01:30", {}, 100, 90),
        ("lat,lon,kg,Service\n49.5,11.3,9,Refuse 1x weekly", {}, 9, 10),
        ("lat,lon,Waste,Bins\n49.5,11.3,Residual,2", {}, 30, 10),
        ("lat,lon,kg,weight\n49.5,11.3,,8", {}, 8, 10),
        ("lat,lon,kg,service\n49.5,11.3,9,77", {"columns": {"seconds": ""}}, 9, 10),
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
        (
            "lat,lon,litres\n49.5,11.3,240 120",
            "row 2, column 'litres': '240 120' may be one number or several",
        ),
        ("lat,lon,bin size\n49.5,11.3,2 240", "may be one number or several"),
        ('lat,lon,litres\n49.5,11.3,"240,120"', "may be one number or several"),
        ("lat,lon,kg\n49.5,11.3,15 20", "is several numbers"),
        ("lat,lon,kg\n49.5,11.3,3 min", "no weight, volume or number"),
        ("lat,lon,kg\n49.5,11.3,1e308", "too large"),
        ("lat,lon,service time\n49.5,11.3,07:30", 'may be minutes or hours.*columns = { seconds = "" }'),
        ("lat,lon,service time\n49.5,11.3,07:30:00", "time of day"),
        ("wkt;kg\nPOINT (11.3 49.5);1.234", "decimal point or thousands"),
        ("lat,lon\n49°61'N,11.3", "no angle"),
        ("coordinates,kg\n1 High Street,3", "no pair of coordinates"),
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


def test_the_columns_that_were_used_and_not_used_are_always_said(tmp_path):
    (tmp_path / "c.csv").write_text("Nr,lat,lon,Waste,Peso,Gewicht,Notes,\n1,49.5,11.3,Glass,3,4,,x")
    file = read(tmp_path / "c.csv")
    assert file.assumptions["Columns"] == (
        "lat from 'lat', lon from 'lon', kg from 'Gewicht', id from 'Nr'; not used: 'Waste', 'Peso', 'Notes', column 8"
    )
    assert "'Waste' holds text" in file.warnings[0]
    assert "not 'Peso'" in file.warnings[1]


def test_every_visible_sheet_of_customers_is_read_and_the_others_are_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.title, book.active.sheet_state = "Old", "hidden"
    book.active.append(["id", "lat", "lon", "kg"])
    book.active.append(["gone", 49.5, 11.3, 1])
    for name, rows in {
        "Notes": [["Ask about the market"]],
        "North": [["id", "lat", "lon", "kg"], ["A", 49.5, 11.3, 2], ["B", 49.5, 11.3, 3]],
        "South": [["Bins"], ["Weight (t)", "Longitude", "Latitude", "id"], [0.004, 11.3, 49.5, "C"]],
        "Copy": [["id", "lat", "lon", "kg"], ["A", 49.5, 11.3, 2]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.active = 1
    book.save(tmp_path / "c.xlsx")
    file = read(tmp_path / "c.xlsx")
    assert [(one.label, one.id, one.demand) for one in file.customers] == [
        ("North!2", "A", 2),
        ("North!3", "B", 3),
        ("South!3", "C", 4),
    ]
    assert "'South' (rows: 1), 'Copy' (rows: 1); not 'Old', which is hidden; not 'Notes'" in file.warnings[0]
    assert "sheet 'Copy', every row: duplicates" in file.warnings[1]


@pytest.mark.parametrize(
    ("members", "fault"),
    [
        ({"a/c.shp": "rubbish" * 99}, r"c\.zip \(c\.shp\): cannot be read as a GIS file"),
        ({"a/c.geojson": '{"type": "FeatureCollection"}'}, r"c\.zip \(c\.geojson\): "),
        ({"a/c.csv": "lat,lon,kg\n49.5,11.3,1,2"}, r"c\.zip \(c\.csv\), row 2"),
        ({"a.csv": "x", "b.csv": "x"}, "holds 2 map layers or tables .a.csv, b.csv"),
        ({"photo.jpg": "x"}, "holds 0 map layers or tables .photo.jpg"),
        (
            {"doc.kml": "<kml><Placemark><Point><coordinates>x</coordinates></Point></Placemark></kml>"},
            "placemark 1",
        ),
    ],
)
def test_a_fault_in_an_archive_names_no_internal_path(tmp_path, members, fault):
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    with pytest.raises(carptif.InputError, match=fault) as caught:
        read(tmp_path / "c.zip")
    assert not re.search(r"/vsi|/tmp|/all/", str(caught.value).replace(str(tmp_path), ""))
