"""Customer files as councils keep them: bins in words, odd headings, nested JSON and archives."""

import json
import zipfile

import geopandas
import pytest
import shapely

import carptif
from carptif.model.context import alerts_in
from carptif.model.week import day_name
from tests.customers.test_customer_files import LAUF, read
from tests.maps import lat_lon, line


def table(tmp_path, columns, *rows, **options):
    lines = [f"{11.3 + number / 1000},49.5,{row}" for number, row in enumerate(rows)]
    (path := tmp_path / "c.csv").write_text("\n".join([f"lon,lat,{columns}", *lines]), "utf-8")
    return read(path, **options)


def kg(file):
    return [one.demand for one in file.customers]


@pytest.mark.parametrize("heading", ["Bin Type", "container", "Behälter", "Receptacle"])
def test_bins_in_words(tmp_path, heading):
    litres = {
        "240L Wheeled Bin": 240,
        "2 x 1100L Eurobin": 2200,
        "3x360l": 1080,
        "660 litre 4-wheeled": 660,
        "1.100L": 1100,
        '"1,100 ltr"': 1100,
        "Wheelie bin 140L x 2": 280,
        "2 No. 240-litre bins": 480,
        "240L green & 2 x 140L black": 520,
        '"240L, 120L"': 360,
        "MGB 240": 240,
        "Two 240 litre bins": 480,
        "Pair of 240L": 480,
        "4 x Eurobin 1100": 4400,
        "240L (2)": 480,
        "1100L four-wheeled": 1100,
        "Eurobin 1.1 m³": 1100,
        "2 bacs de 340 litres": 680,
    }
    file = table(tmp_path, heading, *litres, "Sacks")
    assert kg(file) == pytest.approx([*(one / 10 for one in litres.values()), 15])
    assert any(f"row {len(litres) + 2}:" in one and "no size for 'Sacks'" in one for one in file.warnings)


@pytest.mark.parametrize(
    ("columns", "row", "wanted"),
    [
        ("Avg weekly weight", "40", 40),
        ("EST_WT_LBS", "100", 45.359237),
        ("Restmüllgewicht", "7", 7),
        ("Weight of waste in tonnes", "0.2", 200),
        ("volume", "1.100", 110),
        ("Behälter", "240", 24),
        ("Bin type,Quantity", "240L bin,3", 72),
        ("Bins,Description", "2,140 litre black", 28),
        ("Bins", "3 sacks", 45),
        ("kg,KG", "9,9.0", 9),
        ("kg,KG", ",9", 9),
    ],
)
def test_a_column_that_plainly_gives_the_amount_is_used(tmp_path, columns, row, wanted):
    file = table(tmp_path, columns, row)
    assert (kg(file), alerts_in(file.warnings)) == ([wanted], ())


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        ("Annual weight", "700"),
        ("Waste kg/year", "700"),
        ("Bin Type", "Sacks"),
        ("Weight A,Weight B", "7,9"),
        ("Refuse,Paper", "240L,140L"),
        ("Capacity", "3"),
    ],
)
def test_default_amounts_beside_a_likely_column_are_said_first(tmp_path, columns, row):
    file = table(tmp_path, columns, row)
    (alert,) = alerts_in(file.warnings)
    assert (kg(file), f"'{columns.split(',')[0]}'" in alert) == ([15], True)


def test_the_alert_is_the_first_line_of_the_summary_and_the_report(tmp_path, cli, open_page):
    town = line(tmp_path)
    town.way(1, 2, 3, 4)
    (tmp_path / "c.csv").write_text("lat,lon,<b>Annual weight\n{},{},700".format(*lat_lon(50, 5)))
    plan = (
        "plan",
        town.save(),
        "--depot",
        "52,5",
        "--customers",
        "c.csv",
        "--iterations",
        50,
        "--quiet",
        "--out",
        "out",
    )
    assert cli(*plan).out.startswith("Check: c.csv is planned on 15 kg for each row, and '<b>Annual weight'")
    assert "'<b>Annual weight'" in open_page(tmp_path / "out/report.html").inner_text("h1 + p")
    assert "Check" not in cli(*plan, "--set", 'columns.kg=""').out


@pytest.mark.parametrize("null", ["NULL", "#N/A", "#VALUE!", "#NV", "<Null>", "\\N"])
def test_a_cell_for_nothing_is_empty_and_is_counted(tmp_path, null):
    (tmp_path / "c.csv").write_text(f"PROP_ID,PROP_LAT,PROP_LONG,kg\n1,49.5,11.3,{null}\n2,{null},{null},40")
    file = read(tmp_path / "c.csv")
    assert [(one.id, one.point, one.demand) for one in file.customers] == [
        ("1", (11.3, 49.5), 15),
        ("2", None, 40),
    ]
    assert file.assumptions["Columns"].endswith("read as empty: 3")
    assert file.assumptions["Demand"].endswith("55 kg in all")


STOPS = [{"id": 1, "lat": 49.5, "lon": 11.3, "kg": 4}, {"id": 2, "location": {"lat": 49.6, "lon": 11.3}}]


@pytest.mark.parametrize(
    "document",
    [
        [{"route": "A", "stops": STOPS}],
        [
            {"id": 9, "kg": 900, "depot": {"lat": 49.4, "lon": 11.2}, "stops": STOPS[:1]},
            {"kg": 900, "stops": STOPS[1:]},
            {"stops": []},
        ],
        {"data": {"days": [{"day": "Mon", "routes": [{"stops": STOPS}]}]}},
        {"A": STOPS[:1], "B": STOPS[1:]},
        {"1": {"lat": 49.5, "lon": 11.3, "kg": 4}, "2": {"lat": 49.6, "lon": 11.3}},
        [one | {"contacts": [{"phone": 1}, {"phone": 2}]} for one in STOPS],
    ],
)
def test_customers_at_any_depth_of_json(tmp_path, document):
    (tmp_path / "c.json").write_text(json.dumps(document))
    found = [(one.id, one.point, one.demand) for one in read(tmp_path / "c.json").customers]
    assert found == [("1", (11.3, 49.5), 4), ("2", (11.3, 49.6), 15)]


def test_of_an_archives_layers_the_one_that_suits_is_read_or_the_planner_chooses(tmp_path):
    def archive(**layers):
        with zipfile.ZipFile(path := tmp_path / "c.zip", "w") as file:
            for name, (amount, shape) in layers.items():
                file.writestr(
                    f"{name}.geojson", geopandas.GeoDataFrame({"kg": [amount]}, geometry=[shape]).to_json()
                )
            file.writestr("legend.csv", "code,meaning\n1,one")
        return path

    point = shapely.Point(11.3, 49.5)
    file = read(archive(bins=(4, point), wards=(9, point.buffer(0.01))))
    assert (kg(file), file.warnings) == (
        [4],
        ["c.zip: bins.geojson was read, and not legend.csv, wards.geojson."],
    )
    both = archive(north=(4, point), south=(5, point))
    with pytest.raises(
        carptif.InputError, match=r"north.geojson, south.geojson\) that could be meant.*as layer"
    ):
        read(both)
    assert [kg(read(both, layer=one)) for one in ("South", ["north", "south"])] == [[5], [4, 5]]
    with pytest.raises(carptif.InputError, match=r"layer names 'nort'.*did you mean"):
        read(both, layer="nort")


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,time,speed\n49.5,11.3,06:00:00,0\n49.6,11.3,06:10:00,12",
        "lat,lon,timestamp\n"
        + "\n".join(f"49.5{one},11.3,2027-01-04T06:00:{one}0Z" for one in range(6))
        + "\n"
        + "\n".join(f"49.4{one},11.3,2027-01-04T06:01:{one}0Z" for one in range(6)),
        '<?xml version="1.0"?><gpx version="1.1"><trk><trkseg/></trk></gpx>',
    ],
)
def test_a_gps_log_is_no_list_of_customers(tmp_path, text):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(carptif.InputError, match=r"c\.csv: this is a GPS log"):
        read(tmp_path / "c.csv")


@pytest.mark.parametrize(
    ("columns", "rows", "days"),
    [
        (
            "collection_day,collection_week",
            ["TUESDAY,A", "TUESDAY,B", "Friday,both"],
            ["Tue1", "Tue2", "Fri1 Fri2"],
        ),
        ("PickupDay", ["Tuesday A", "Week 2 Thu", "Mon & Thu wk 1"], ["Tue1", "Thu2", "Mon1 Thu1"]),
        ("Abfuhrtag,Woche", ["Mittwoch,gerade", "Mittwoch,ungerade"], ["Wed2", "Wed1"]),
    ],
)
def test_days_and_weeks(tmp_path, columns, rows, days):
    options = {"days": "Mon-Fri", "weeks": 2}
    week, file = carptif.scenario.Scenario(**LAUF, **options).week, table(tmp_path, columns, *rows, **options)
    assert [" ".join(day_name(week, day) for day in one.days) for one in file.cadences] == days
    assert [one.frequency for one in file.cadences] == [len(one.split()) for one in days]


def test_a_week_alone_leaves_the_day_free_and_a_week_that_is_not_planned_is_said(tmp_path):
    assert table(tmp_path, "week", "B", days="Mon-Fri", weeks=2).cadences == [(1, (5, 6, 7, 8, 9))]
    (alert,) = alerts_in(table(tmp_path, "day,week", "Tue,A", "Tue,B", days="Mon-Fri").warnings)
    assert "Set weeks = 2" in alert
    (alert,) = alerts_in(table(tmp_path, "day,week", "Tue,Blue", days="Mon-Fri", weeks=2).warnings)
    assert "'week' holds no weeks" in alert
    with pytest.raises(carptif.InputError, match=r"row 2.*set weeks = 2"):
        table(tmp_path, "day", "Tuesday B", days="Mon-Fri")
    with pytest.raises(carptif.InputError, match="row 2: its day is Tue1, but its week is 2"):
        table(tmp_path, "day,week", "Tuesday A,B", days="Mon-Fri", weeks=2)


def test_all_the_cells_that_cannot_be_read_are_named_at_once(tmp_path):
    with pytest.raises(
        carptif.InputError, match=r"row 3.*'1100L for 12 flats'.*either: '140L \(was 240L\)'\."
    ):
        table(tmp_path, "Bin type", "240L", "1100L for 12 flats", "140L (was 240L)", "1100L for 12 flats")


def test_a_few_rows_with_no_day_take_their_neighbours_but_many_stay_free(tmp_path):
    options, rows = {"days": "Mon-Fri", "weeks": 2}, [*["Tue,A"] * 5, "Thu,B", "NULL,A", *["Fri,A"] * 4, ","]
    file = table(tmp_path, "day,week", *rows, **options)
    assert [file.cadences[at].days for at in (6, 11)] == [(4,), (4,)]
    assert any("rows 8, 13: no day is given" in one for one in file.warnings)
    assert table(tmp_path, "day,week", "Tue,A", ",", ",", **options).cadences[1:] == [None, None]
