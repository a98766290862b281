"""Rounds as councils list them: by ranges of numbers, by days and weeks, and in other shapes."""

import json
import zipfile

import geopandas
import pytest
import shapely

import carptif
from carptif.current import listed_customers
from carptif.model.week import day_name
from carptif.report.wording import Wording
from tests.addresses.villages import Villages
from tests.estate import Estate, rounds_by_id, rows_in
from tests.maps import lat_lon, line

NUMBERS = range(1, 17)


class Avenue:
    """Four blocks of a main road, each side with a pass of its own. Odd numbers are on the north side."""

    def __init__(self, folder):
        self.map, self.folder = line(folder, 5), folder
        for node in range(1, 5):
            self.map.way(node, node + 1, name="Ash Avenue", highway="secondary")
            self.map.way(node, self.map.point(100 * node - 100, 60), highway="service")
        self.map.way(5, self.map.point(400, 60), highway="service")
        self.homes = {number: (25 + 50 * ((number - 1) // 2), 9 if number % 2 else -9) for number in NUMBERS}

    table = Estate.table

    def rounds(self, header, rows, *, numbers_in="file"):
        """Each number's round: by the customers' addresses, by the map's, or by the map's with no customers."""
        options = {"current": self.table("r.csv", header, rows)}
        for number, place in self.homes.items() if numbers_in != "file" else ():
            self.map.point(*place, addr__street="Ash Avenue", addr__housenumber=str(number))
        if numbers_in != "map alone":
            listed = [
                (one, *lat_lon(*place), f"{one} Ash Av" * (numbers_in == "file"))
                for one, place in self.homes.items()
            ]
            options["customers"] = self.table("c.csv", "id,lat,lon,address", listed)
        self.problem = self.map.problem(**options)
        found = {}
        for one in self.problem.context.current.rounds:
            for task in (self.problem.tasks[call.task] for call in one.calls):
                first = 4 * min(self.problem.links[task.link].nodes) - 3 + (task.direction == "forward")
                found |= dict.fromkeys((first, first + 2), one.name)
        return "".join(found.get(number, ".") for number in NUMBERS)


@pytest.mark.parametrize("numbers_in", ["file", "map", "map alone"])
@pytest.mark.parametrize(
    ("header", "rows", "wanted"),
    [
        ("street,round", [("Ash Ave 1 - 8", "A"), ("9-16 ASH AV", "B")], "AAAAAAAABBBBBBBB"),
        ("street,round", [("Ash Avenue (1-7 odd)", "A"), ("Ash Avenue 9 - end", "B")], "A.A.A.A.BBBBBBBB"),
        ("street,round", [("Ash Avenue 1-15", "A"), ("Ash Avenue 2-16", "B")], "AB" * 8),
        ("street,round", [("Ash Avenue", "A"), ("Ash Avenue gerade ab 10", "B")], "AAAAAAAAABABABAB"),
        (
            "Street,From,To,Side,Round",
            [
                ("Ash Avenue", 1, 11, "O", "A"),
                ("Ash Avenue", 13, "", "", "B"),
                ("Ash Avenue", "", 12, "even", "C"),
            ],
            "ACACACACACACBBBB",
        ),
        (
            "street,from,to,round",
            [("Ash Avenue", "1.0", "8.0", "A"), ("Ash Avenue", 9, "1.6E+01", "B")],
            "A" * 8 + "B" * 8,
        ),
        (
            "Street,Property Nos,Round",
            [("Ash Avenue", "1-7 odds", "A"), ("Ash Avenue", "Remainder", "B")],
            "ABABABAB" + "B" * 8,
        ),
        ("Straße,Nr,Tour", [("Ash Avenue", one, "AB"[one > 4]) for one in NUMBERS], "AAAABBBBBBBBBBBB"),
    ],
)
def test_ranges_of_house_numbers(tmp_path, header, rows, wanted, numbers_in):
    avenue = Avenue(tmp_path)
    assert avenue.rounds(header, rows, numbers_in=numbers_in) == wanted
    assert avenue.problem.context.current.unmatched == ()


@pytest.mark.parametrize(
    ("street", "said"),
    [
        ("Ash Avnue", "row 3: 'Ash Avnue' was taken for Ash Avenue."),
        ("Ash Avenue (north of the bridge)", "ignored: 'north bridge' (r.csv, row 3)"),
        ("Old Ash Avenue", "no street 'Old Ash Avenue' is collected. Did you mean Ash Avenue?"),
    ],
)
def test_a_doubtful_street_is_said(tmp_path, street, said):
    avenue = Avenue(tmp_path)
    avenue.rounds("street,round", [("Ash Avenue", "A"), (street, "A")])
    assert [said in one for one in avenue.problem.context.current.unmatched] == [True]


def test_an_unused_column_of_ranges_is_said_first(tmp_path):
    avenue = Avenue(tmp_path)
    avenue.rounds("street,part,round", [("Ash Avenue", "1-8", "A"), ("Ash Avenue", "9-16", "B")])
    assert ["'part' may hold house numbers" in one for one in avenue.problem.context.alerts] == [True]


def test_households_that_cannot_keep_their_listed_day_are_said_first_and_marked(tmp_path):
    avenue = Avenue(tmp_path)
    avenue.rounds("street,round", [("Ash Avenue", "A")])
    table = avenue.table(
        "r.csv", "street,round,day", [("Ash Avenue odd", "A", "Mon"), ("Ash Avenue even", "B", "Tue")]
    )
    problem = avenue.map.problem(customers=tmp_path / "c.csv", current=table, days="Mon-Tue")
    plan = carptif.solve(problem, iterations=200, workers=1, max_changes=0)
    assert ["cannot keep the day that r.csv gives them: 8." in one for one in plan.context.alerts] == [True]
    rows = [row for row in rows_in(carptif.write_report(plan, tmp_path / "out")["changes.csv"]) if row["id"]]
    assert ["collected as one" in row["reason"] for row in rows] == [True] * 8


def test_a_week_counts_each_kind_of_truck_and_takes_no_rounds_number_for_a_trucks(estate):
    rows = [
        (f"Row {y}", f"R{y + 1}", "Mon Tue Wed Thu Fri Sat Sun".split()[y], "big" if y else "small")
        for y in range(7)
    ]
    trucks = [{"name": "big", "capacity": 900}, {"name": "small", "capacity": 600}]
    table = estate.table("r.csv", "street,round,day,truck", rows)
    wording = Wording(estate.replan(table, iterations=200, max_changes=0, days="Mon-Sun", trucks=trucks))
    assert (wording.headlines()[0].value, wording.trucks) == ("2", [2, 1, 1, 1, 1, 1, 1])


def test_a_range_that_became_a_date_is_refused(tmp_path):
    with pytest.raises(carptif.InputError, match="row 2: its house numbers are '07-Jan'"):
        Avenue(tmp_path).rounds("street,numbers,round", [("Ash Avenue", "07-Jan", "A")])


def test_two_streets_of_one_name_are_told_apart_or_named(tmp_path):
    villages = Villages(tmp_path)

    def lanes(header, rows):
        problem = villages.problem(current=villages.table("r.csv", header, rows))
        current = problem.context.current
        found = {
            problem.links[problem.tasks[call.task].link].nodes[-1]: one.name
            for one in current.rounds
            for call in one.calls
        }
        return (found.get(3), found.get(4)), current.unmatched

    assert lanes("street,town,round", [("Mill Lane", "Norton", "A"), ("Mill Lane", "Upton", "B")]) == (
        ("B", "A"),
        (),
    )
    assert lanes("street,round", [("Mill Ln AB7 9XY", "A")]) == ((None, "A"), ())
    found, (said,) = lanes("street,round", [("Mill Lane", "A")])
    assert (found, "2 streets are called Mill Lane (AB1 2CD Upton and AB7 9XY Norton)" in said) == (
        ("A", "A"),
        True,
    )


def test_a_customer_that_has_no_place_does_not_make_a_second_street(tmp_path):
    villages = Villages(tmp_path)
    rows = [("1 Mill Lane, Norton", "A"), ("3 Mill Lane", "A"), ("2 Quarry Road", "B"), ("9 Sea View", "B")]
    table = villages.table("c.csv", "address,round", rows)
    current = villages.problem(customers=table, current=table).context.current
    assert [len(one.calls) for one in current.rounds] == [1, 1]
    assert sorted(customer.row for one in current.lost for customer in one.customers) == [3, 5]


def zones(estate, *properties):
    """The estate's south and north, as GeoJSON; any more zones lie in the sea."""
    boxes = [
        shapely.box(*lat_lon(-50, south)[::-1], *lat_lon(2000, south + 900)[::-1])
        for south in (-400, 500, 9000)
    ]
    frame = geopandas.GeoDataFrame(list(properties), geometry=boxes[: len(properties)], crs=4326)
    frame.to_file(path := estate.folder / "zones.geojson")
    return path, frame


def days_of(estate, path, **options):
    problem = estate.problem(current=path, shift="8h", **{"days": "Mon-Sun"} | options)
    rounds = [one for one in problem.context.current.rounds if one.calls]
    return [
        (one.name, one.day is not None and day_name(problem.week, one.day)) for one in rounds
    ], problem.context


@pytest.mark.parametrize(
    ("properties", "wanted"),
    [
        (
            [{"route": "1", "PickupDay": "Thursday"}, {"route": "2", "PickupDay": "Friday"}],
            [("1", "Thu1"), ("2", "Fri1")],
        ),
        ([{"RTE_NO": 1, "X1": "Mon B"}, {"RTE_NO": 2, "X1": "Tue A"}], [("1", "Mon2"), ("2", "Tue1")]),
        (
            [
                {"round": "1", "day": "Trade Thursday"},
                {"round": "2", "day": "Mon"},
                {"round": "3", "day": "On request"},
            ],
            [("1", "Thu1"), ("2", "Mon1")],
        ),
        (
            [{"day": "Monday", "week": "B"}, {"day": "Monday", "week": "A"}],
            [("Mon2", "Mon2"), ("Mon1", "Mon1")],
        ),
        (
            [{"round": "Red", "day": "Tue", "Week": 1}, {"round": "Red", "day": "Tue", "Week": 2}],
            [("Tue1-Red", "Tue1"), ("Tue2-Red", "Tue2")],
        ),
        (
            [{"round": "Friday Glass Week 1"}, {"round": "Friday Glass Week 2"}],
            [("Friday Glass Week 1", "Fri1"), ("Friday Glass Week 2", "Fri2")],
        ),
        ([{"round": "Sun Valley"}, {"round": "Mar Hill"}], [("Sun Valley", False), ("Mar Hill", False)]),
    ],
)
def test_days_and_weeks_of_zones(estate, properties, wanted):
    assert days_of(estate, zones(estate, *properties)[0], weeks=2)[0] == wanted


@pytest.mark.parametrize(
    ("properties", "options", "said"),
    [
        (
            {"day": "Monday, Thursday"},
            {},
            "has 24 passes on more days than this plan has, such as Mon,Thu",
        ),
        ({"day": "Monday", "week": "B"}, {}, "has rounds in week 2, but the plan has 1 week"),
        ({"day": "Monday"}, {"weeks": 2}, "name no week are put in week 1"),
        ({"day": "Monday", "week": "Blue"}, {}, "'week' holds no weeks"),
    ],
)
def test_a_day_or_a_week_that_cannot_be_kept_is_said_first(estate, properties, options, said):
    _, context = days_of(estate, zones(estate, {"round": "1"} | properties)[0], **options)
    assert [said in one for one in context.alerts] == [True]


def test_with_two_visits_a_zone_keeps_both_its_days(estate):
    path, _ = zones(
        estate, {"round": "1", "day": "Monday, Thursday"}, {"round": "2", "day": "Tuesday & Friday"}
    )
    plan = estate.replan(
        path, iterations=200, max_changes=0, shift="8h", days="Mon-Sat", visits=[{"frequency": 2}]
    )
    days = {
        (route.day, step.customers[0].id < "3")
        for route in plan.routes
        for step in route.steps
        if step.customers
    }
    assert (days, plan.context.alerts) == ({(0, True), (3, True), (1, False), (4, False)}, ())


def test_zones_that_have_only_a_day_keep_it_with_as_many_trucks_as_it_takes(estate):
    path, _ = zones(estate, {"day": "Monday"}, {"day": "Thursday"})
    plan = estate.replan(path, iterations=3000, max_changes=0, days="Mon-Fri")
    days = {
        (route.day, one.id < "3") for route in plan.routes for step in route.steps for one in step.customers
    }
    assert (days, len(plan.routes) > 2) == ({(0, True), (3, False)}, True)
    assert sum(change.households for change in plan.before.service_changes) == 0


SOUTH_AND_NORTH = {f"Row {y}": "South" if y < 3 else "North" for y in range(7)}
LISTED = {
    name: [street for street, own in SOUTH_AND_NORTH.items() if own == name] for name in ("South", "North")
}


def is_south_and_north(estate, path, **options):
    problem = estate.problem(current=path, shift="8h", **options)
    found = rounds_by_id(carptif.Rounds(problem, iterations=0).plan)
    return found == {name: SOUTH_AND_NORTH[f"Row {name[0]}"] for name, *_ in estate.rows}


@pytest.mark.parametrize(
    "document",
    [
        SOUTH_AND_NORTH,
        {"rounds": SOUTH_AND_NORTH},
        LISTED,
        {street: {"round": name} for street, name in SOUTH_AND_NORTH.items()},
        [{"name": name, "streets": streets} for name, streets in LISTED.items()],
        {
            "routes": [
                {"route": name, "stops": [{"street": one} for one in streets]}
                for name, streets in LISTED.items()
            ]
        },
        {
            f"{y}-{x}-{letter}": SOUTH_AND_NORTH[f"Row {y}"]
            for y in range(7)
            for x in range(8)
            for letter in "abcd"
        },
    ],
)
def test_rounds_in_json(estate, document):
    (path := estate.folder / "rounds.json").write_text(json.dumps(document))
    assert is_south_and_north(estate, path)


@pytest.mark.parametrize(
    ("crs", "prefix", "options"), [(4326, "", {}), (28992, "SRID=28992;", {}), (28992, "", {"crs": 28992})]
)
def test_wkt_polygons_in_a_table(estate, crs, prefix, options):
    _, frame = zones(estate, {"route": "South"}, {"route": "North"})
    shapes = frame.geometry.segmentize(1e-5).to_crs(crs)  # each is longer than a CSV reader takes by default
    rows = [(prefix + shape.wkt, name) for shape, name in zip(shapes, frame.route, strict=True)]
    assert is_south_and_north(estate, estate.table("r.csv", "the_geom,route", rows), **options)
    with pytest.raises(carptif.InputError, match="row 3: its area is no whole WKT shape"):
        estate.problem(
            current=estate.table("r.csv", "the_geom,route", [rows[0], (rows[1][0][:32767], "North")]),
            **options,
        )


def test_of_several_layers_the_one_with_rounds_is_read(estate):
    _, frame = zones(estate, {"route": "South"}, {"route": "North"})
    (folder := estate.folder / "layers").mkdir()
    frame.to_file(folder / "refuse.shp")
    frame.rename(columns={"route": "ward"}).to_file(folder / "wards.shp")

    def archive():
        with zipfile.ZipFile(path := estate.folder / "r.zip", "w") as file:
            for part in folder.iterdir():
                file.write(part, part.name)
        return path

    assert is_south_and_north(estate, archive())
    frame.assign(route="Other").to_file(folder / "glass.shp")
    with pytest.raises(
        carptif.InputError, match=r"glass.shp, refuse.shp\) that could be meant.*current_layer"
    ):
        estate.problem(current=archive())
    assert is_south_and_north(estate, archive(), current_layer="refuse")


@pytest.mark.parametrize("truck", ["truck", "device"])
def test_a_gps_log_is_refused_but_a_list_of_stops_with_times_is_not(estate, truck):
    def log(places):
        rows = [
            ("T1", *lat_lon(x, y), f"2027-01-04 06:{at // 4:02}:{at % 4 * 15:02}")
            for at, (x, y) in enumerate(places)
        ]
        return estate.table("log.csv", f"{truck},lat,lon,time", rows)

    with pytest.raises(carptif.InputError, match=r"log\.csv: this is a GPS log"):
        estate.problem(current=log([(17 * step, -1) for step in range(90)]))
    stops = log([(x, y) for _, x, y in estate.rows])
    assert estate.problem(current=stops, current_columns={"round": truck}).context.current.unmatched == ()


def test_the_account_of_a_table_is_printed_and_stored(estate, cli, tmp_path):
    rows = [(f"Row {y}", "A", "A", "x") for y in (0, 1)] + [("Lost Lane", "NULL", "", "")]
    estate.problem()
    outcome = cli(
        *(
            "plan",
            estate.map.path,
            "--depot",
            "52,5",
            "--customers",
            estate.folder / "customers.csv",
            "--out",
            "out",
        ),
        *(
            "--current",
            estate.table("r.csv", "Street,Route,route,Notes", rows),
            "--iterations",
            50,
            "--workers",
            1,
        ),
    )
    account = (
        "2 of the 3 rows of r.csv were matched, which make 1 round with 16 of the 56 passes and 960 kg. Street from "
        "'Street', round from 'Route'; not used: 'route', 'Notes'; cells like NULL or #N/A, read as empty: 1"
    )
    assert account in outcome.err
    assert carptif.read_plan(tmp_path / "out/plan.json").context.assumptions["Current rounds"] == account


def test_rows_at_one_place_go_to_its_customers_in_turn_with_one_search(estate, monkeypatch):
    searches, search = [], listed_customers.ListedCustomers._find
    monkeypatch.setattr(
        listed_customers.ListedCustomers, "_find", lambda *cells: searches.append(1) or search(*cells)
    )
    estate.rows = [(f"c{number}", 50, 8) for number in range(30)]
    table = estate.table(
        "r.csv", "lat,lon,round", [(*lat_lon(50, 8), "AB"[number % 3 == 0]) for number in range(30)]
    )
    rounds_of = estate.problem(current=table, shift="8h").context.current.rounds_of
    assert ([rounds_of[str(number + 2)] for number in range(30)], len(searches)) == (
        [(0,), (1,), (1,)] * 10,
        1,
    )
