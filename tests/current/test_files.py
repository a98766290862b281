"""A council's own files of rounds."""

import json

import geopandas
import openpyxl
import pytest
import shapely

import carptif
from tests.estate import rounds_by_id
from tests.maps import lat_lon


def read(estate, path, **options):
    rounds = carptif.Rounds(estate.problem(current=path, shift="8h", **options), iterations=0)
    return rounds_by_id(rounds.plan), rounds


def by_row(estate, names):
    return {name: names[int(name[0])] for name, *_ in estate.rows}


def box(south, north):
    return shapely.box(*lat_lon(-50, south)[::-1], *lat_lon(2000, north)[::-1])


def test_by_street_in_a_workbook_with_a_title(estate):
    book = openpyxl.Workbook()
    for row in (
        ["Rounds 2024"],
        [],
        ["Street name", "Round No"],
        *([f" ROW {y}", 1 + y // 4] for y in range(7)),
    ):
        book.active.append(row)
    book.active.append(["Lost Lane", 2])
    book.save(path := estate.folder / "rounds.xlsx")
    found, rounds = read(estate, path)
    assert found == by_row(estate, "1111222")
    assert rounds.unmatched == ("rounds.xlsx, row 11: no street 'Lost Lane' is collected.",)


def test_a_customers_own_row_goes_before_its_streets(estate):
    rows = [("", f"Row {y}", "A") for y in range(7)] + [(f"2-3-{letter}", "", "B") for letter in "abcd"]
    found, _ = read(estate, estate.table("rounds.csv", "id,street,round", rows))
    assert {name for name, own in found.items() if own == "B"} == {f"2-3-{letter}" for letter in "abcd"}


def test_a_street_in_two_rounds_is_shared_by_nearness(estate):
    rows = [(name, "", "West" if name[2] < "4" else "East") for name, *_ in estate.rows if name[0] != "3"]
    found, _ = read(
        estate,
        estate.table("r.csv", "id,street,round", [*rows, ("", "Row 3", "West"), ("", "Row 3", "East")]),
    )
    assert found == {name: "West" if name[2] < "4" else "East" for name, *_ in estate.rows}


def test_by_place_where_the_ids_are_anothers(estate):
    rows = [(f"x{name}", *lat_lon(x + 2, y), "AB"[y > 500]) for name, x, y in estate.rows]
    assert read(estate, estate.table("r.csv", "id,lat,lon,route", rows))[0] == by_row(estate, "AAABBBB")


@pytest.mark.parametrize("file", ["plan.json", "customers.csv"])
def test_a_list_that_was_numbered_anew_is_matched_by_place(estate, today, file):
    new_id = {
        one[0]: other[0]
        for one, other in zip(estate.rows, estate.rows[100:] + estate.rows[:100], strict=True)
    }
    estate.rows = [(new_id[name], x, y) for name, x, y in estate.rows]
    assert read(estate, today.files[file])[0] == {
        new_id[name]: own for name, own in rounds_by_id(today.plan).items()
    }


def test_one_name_on_two_days_is_two_rounds(estate):
    rows = [(f"Row {y}", 1, "Monday" if y < 3 else "tue") for y in range(7)]
    found, rounds = read(estate, estate.table("r.csv", "street,crew,day", rows), days="Mon-Tue")
    assert found == by_row(estate, ["Mon-1"] * 3 + ["Tue-1"] * 4)
    assert [route.day for route in rounds.plan.routes] == [0, 1]


def test_a_rounds_name_is_the_same_however_it_is_typed(estate):
    names = ["Süd 1", "SÜD 1", "Su\u0308d  01", "Ｓüｄ 1.", "Süd 10", "süd 10", "Süd 010"]
    found, _ = read(estate, estate.table("r.csv", "street,round", [(f"Row {y}", names[y]) for y in range(7)]))
    assert found == by_row(estate, ["Süd 1"] * 4 + ["Süd 10"] * 3)


def test_a_given_order_is_driven(estate):
    order = [3, 0, 6, 1, 5, 2, 4]
    _, rounds = read(
        estate,
        estate.table("r.csv", "street,round,order", [(f"Row {y}", "A", order.index(y)) for y in range(7)]),
    )
    streets = [step.street for step in rounds.plan.routes[0].steps if step.kind == "service"]
    assert streets == [f"Row {y}" for y in order for _ in range(8)]


def test_columns_can_be_named(estate):
    table = estate.table("r.csv", "Kunde,Bezirk", [(name, name[0]) for name, *_ in estate.rows])
    with pytest.raises(carptif.InputError, match="current_columns"):
        read(estate, table)
    assert read(estate, table, current_columns={"id": "Kunde", "round": "Bezirk"})[0] == by_row(
        estate, "0123456"
    )


@pytest.mark.parametrize(
    ("name", "crs"), [("areas.geojson", 4326), ("areas.gpkg", 28992), ("areas.shp", 32631)]
)
def test_polygons(estate, name, crs):
    areas = {"round": ["South", "North", "Sea"], "geometry": [box(-50, 500), box(500, 1100), box(5000, 6000)]}
    geopandas.GeoDataFrame(areas, crs=4326).to_crs(crs).to_file(path := estate.folder / name)
    found, rounds = read(estate, path)
    assert found == {
        name: own for name, own in by_row(estate, ["South"] * 3 + ["North"] * 4).items() if name < "6"
    }
    assert ["holds no street" in line for line in rounds.unmatched] == [True]
    assert any("planned as new: 8, with 480 kg" in warning for warning in rounds.problem.context.warnings)


def test_a_street_that_was_drawn_anew_is_found_by_its_place(estate, today):
    plan = json.loads(today.files["plan.json"].read_text("utf-8"))
    for step in (step for route in plan["routes"] for step in route["steps"]):
        step.pop("customers", None)
        step["nodes"] = [node + 500 for node in step.get("nodes", [])]
    (path := estate.folder / "old.json").write_text(json.dumps(plan))
    assert read(estate, path)[0] == rounds_by_id(today.plan)


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("street,round,day", ("Row 1", "A", "Someday"), r"r\.csv, row 2: .*Someday"),
        ("street,round,order", ("Row 1", "A", "first"), r"r\.csv, row 2: its order cannot be read"),
        ("street,round", ("Elsewhere", "A"), r"only 0 of the 56 passes.*no street 'Elsewhere'"),
    ],
)
def test_bad_tables_are_named_with_the_place(estate, header, row, said):
    with pytest.raises(carptif.InputError, match=said):
        read(estate, estate.table("r.csv", header, [row]))
