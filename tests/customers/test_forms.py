"""One table of customers, written in seeded random mixes of every form, comes back the same."""

import csv
import datetime
import io
import json
import random
import zipfile
from xml.sax.saxutils import escape, quoteattr

import geopandas
import openpyxl
import pytest
import shapely

from carptif.customers.reader import read_customers
from carptif.scenario import Scenario

TOWNS = [(49.5, 11.3), (-34.9, -56.2), (51.6, -0.01)]
HEADERS = {
    "id": ["id", "Customer ID", "Kundennummer", "Identifiant", "Código", "Klantnummer", "Codice"],
    "street": ["street", "Straße", "Rue", "Calle", "Via", "Straat", "Rua", "Ulica"],
    "lat": ["lat", "LATITUDE", "Breite", "Latitud", "Latitudine", "Breedtegraad", "Szerokość", "Lat (WGS84)"],
    "lon": ["lon", "Longitude", "Länge", "Laenge", "Longitud", "Longitudine", "Lengtegraad", "Długość"],
}
# A header, and the cell for so many bins of 240 litres, which weigh 24 kg each. @ stands for the decimal mark.
AMOUNTS = [
    ("kg", lambda bins: 24 * bins),
    ("Poids (kg)", lambda bins: f"{24 * bins}@0"),
    ("Gewicht", lambda bins: f"{24 * bins} kg"),
    ("Peso", lambda bins: f"0@{24 * bins:03} t"),
    ("weight_t", lambda bins: 0.024 * bins),
    ("Menge", lambda bins: 24 * bins),
    ("litres", lambda bins: f"{bins} x 240"),
    ("Bins", lambda bins: f"{bins}×240L"),
    ("Volume", lambda bins: " + ".join(["240"] * bins) + " l"),
    ("Volumen (m³)", lambda bins: 0.24 * bins),
]
TIMES = [
    ("seconds", lambda seconds: seconds),
    ("Service time (mins)", lambda seconds: seconds / 60),
    ("service time", lambda seconds: f"{seconds // 60} min {seconds % 60} s"),
    ("Durée", lambda seconds: f"{seconds}s"),
    ("Dauer", lambda seconds: datetime.time(0, *divmod(seconds, 60))),
]


def angle(style, value, hemispheres):
    letter, (degrees, rest) = hemispheres[value < 0], divmod(round(abs(value) * 3600, 4), 3600)
    texts = [
        f"{value:.7f}",
        f"{abs(value):.7f}° {letter}",
        f"{letter}{abs(value):.7f}",
        f"{degrees:.0f}°{rest // 60:.0f}'{rest % 60:.4f}\"{letter}",
        f"{letter} {degrees:.0f}° {rest / 60:.6f}′",
        f"{'-' * (value < 0)}{degrees:.0f}:{rest // 60:02.0f}:{rest % 60:07.4f}",
    ]
    return texts[style].replace(".", "@")


def place_columns(chance, places):
    style, layout = chance.randrange(6), chance.randrange(5)
    lats, lons = (
        [angle(style, lat, "NS") for lat, _ in places],
        [angle(style, lon, "EW") for _, lon in places],
    )
    if layout < 2:
        return {chance.choice(HEADERS["lat"]): lats, chance.choice(HEADERS["lon"]): lons}
    if layout == 2:
        return {chance.choice(["WKT", "geometry"]): [f"POINT ({lon} {lat})" for lat, lon in places]}
    name, pairs = chance.choice(["lat, lon", "Koordinaten", "GPS"]), zip(lats, lons, strict=True)
    name, pairs = (name, pairs) if layout == 3 else ("lon/lat", zip(lons, lats, strict=True))
    pattern = chance.choice(["{}, {}", "{};{}", "({}, {})", "{} {}"])
    return {name: [pattern.format(*pair) for pair in pairs]}


def text_of(cell, mark):
    return f"{cell:.6g}".replace(".", mark) if isinstance(cell, float) else str(cell).replace("@", mark)


def as_csv(chance, columns, places, mark):
    text, rows = io.StringIO(), [list(columns), *zip(*columns.values(), strict=True)]
    writer = csv.writer(
        text, delimiter=chance.choice(";\t|" if mark == "," else ",;\t"), quoting=chance.randrange(2)
    )
    writer.writerows([[["Location"], []], []][chance.randrange(2)] if "lat" in columns else [])
    writer.writerows([text_of(cell, mark) for cell in row] for row in rows)
    return {"csv": text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"]))}


def as_workbook(chance, columns, places, mark):
    book, rows, data = openpyxl.Workbook(), list(zip(*columns.values(), strict=True)), io.BytesIO()
    cut = chance.randrange(1, len(rows) + 1)
    for part in rows[:1], rows[:cut], rows[cut:]:
        sheet = book.create_sheet()
        for row in columns, *part:
            sheet.append([text_of(cell, mark) if isinstance(cell, str) else cell for cell in row])
    book.worksheets[1].sheet_state = chance.choice(["hidden", "veryHidden"])
    book.save(data)
    return {"xlsx": data.getvalue()}


def records(columns, mark):
    cells = (
        [cell if isinstance(cell, int | float) else text_of(cell, mark) for cell in one]
        for one in columns.values()
    )
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def as_json(chance, columns, places, mark):
    listed = records(columns, mark)
    return {"json": json.dumps(chance.choice([listed, {"count": len(listed), "customers": listed}])).encode()}


def as_kml(chance, columns, places, mark):
    marks = []
    for record, (lat, lon) in zip(records(columns, mark), places, strict=True):
        name = record.pop(next(key for key in record if key in HEADERS["id"]))
        data = "".join(
            f"<Data name={quoteattr(key)}><value>{escape(str(value))}</value></Data>"
            for key, value in record.items()
        )
        point = f"<Point><coordinates>{lon},{lat},0</coordinates></Point>"
        marks.append(
            f"<Folder><Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{point}</Placemark></Folder>"
        )
    return {
        "kml": f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'.encode()
    }


def as_shapefile(folder):
    def save(chance, columns, places, mark):
        short = {name if len(name.encode()) <= 10 else None: cells for name, cells in columns.items()}
        if None in short:  # its names have ten bytes
            return as_kml(chance, columns, places, mark)
        points = [shapely.Point(lon, lat) for lat, lon in places]
        geopandas.GeoDataFrame(records(columns, mark), geometry=points, crs=4326).to_crs(3857).to_file(
            folder / "p.shp"
        )
        return {
            path.suffix[1:]: path.read_bytes()
            for path in sorted(folder.glob("p.*"), key=lambda path: path.suffix != ".shp")
        }

    return save


def saved(chance, folder, parts):
    files = {
        f"c.{chance.choice([str.lower, str.upper, str.title])(suffix)}": data
        for suffix, data in parts.items()
    }
    if chance.random() < 0.6:
        for name, data in files.items():
            (folder / name).write_bytes(data)
        return folder / next(iter(files))
    path = folder / ("c.kmz" if "kml" in parts else chance.choice(["c.zip", "C.ZIP"]))
    inner = chance.choice(["", "export/", "Müll 2026/daten/"])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(inner + name, data)
            archive.writestr(f"__MACOSX/{inner}._{name}", b"\0")
    return path


@pytest.mark.parametrize("seed", range(300))
def test_every_mix_of_forms_gives_the_same_customers(seed, tmp_path):
    chance = random.Random(seed)
    (north, east), count = chance.choice(TOWNS), chance.randint(1, 6)
    places = [
        (round(north + chance.uniform(0, 0.02), 6), round(east + chance.uniform(0, 0.02), 6))
        for _ in range(count)
    ]
    bins, seconds = [chance.randint(1, 4) for _ in places], [chance.choice([30, 45, 90, 180]) for _ in places]
    ids, streets = (
        [f"K{row}" for row in range(count)],
        [chance.choice(["Elm; Oak", "Żółta", 'The "Row"']) for _ in places],
    )
    (amount, of_bins), (time, of_seconds) = chance.choice(AMOUNTS), chance.choice(TIMES)
    columns = {chance.choice(HEADERS["id"]): ids, chance.choice(HEADERS["street"]): streets}
    columns |= {amount: list(map(of_bins, bins)), time: list(map(of_seconds, seconds))}
    columns |= chance.choice([{}, {"Service": ["Refuse"] * count}, {"Waste": ["Residual"] * count}])
    save = chance.choice([as_csv, as_csv, as_workbook, as_json, as_kml, as_shapefile(tmp_path)])
    if save in (as_csv, as_workbook, as_json):
        columns |= place_columns(chance, places)
    columns = dict(chance.sample(list(columns.items()), len(columns)))
    path = saved(chance, tmp_path, save(chance, columns, places, chance.choice(".,")))

    file = read_customers(
        path, Scenario(depot=(north, east)), shapely.box(east, north, east + 0.02, north + 0.02)
    )
    assert ([one.id for one in file.customers], file.streets, file.seconds) == (ids, streets, seconds)
    assert [one.demand for one in file.customers] == [24 * one for one in bins]
    assert [one.point for one in file.customers] == [pytest.approx(place[::-1], abs=2e-7) for place in places]
    assert not any("swapped" in warning for warning in file.warnings)
