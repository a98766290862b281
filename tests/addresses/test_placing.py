"""Customers that have only an address."""

import csv
import json
import math

import pytest

import carptif
from tests.addresses import spellings
from tests.addresses.villages import NORTON, Villages, home, metres_off
from tests.estate import rows_in
from tests.maps import lat_lon
from tests.places import ROOT, SAMPLES, independent, real_town


@pytest.fixture
def villages(tmp_path):
    return Villages(tmp_path)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("address", ["5 Mill Ln, Norton"]),
        ("address", ["5 MILL LANE AB79XY"]),
        ("address", ["Flat 2, 5 Mill Lane, AB7 1AA"]),
        ("Location", ["Norton, Mill Lane 5"]),
        ("Straße,Nr,PLZ,Ort", ["Mill Lane", 5, "", "Norton"]),
        ("House No,Street Name,Post Code", [5, "Mill Lane", "ab7 9xy"]),
        ("Address 1,Address 2,Address 3", ["Rose Cottage", "5 Mill Lane", "Norton"]),
        ("PROP_ADDRESS,PROP_TOWN,lat,lon", ["5 Mill Lane", "Norton", "NULL", ""]),
    ],
)
def test_two_streets_of_one_name_are_told_apart_by_place_or_postcode(villages, header, row):
    (found,) = villages.placed(row, header=header)
    assert (found.how, found.doubt, villages.last.context.alerts) == ("address", "", ())
    assert metres_off(found, home(5, NORTON)) < 1


def test_a_village_that_the_map_only_marks_tells_them_apart_too(tmp_path):
    upton, norton = Villages(tmp_path, tagged=False).placed("5 Mill Lane, Upton", "5 Mill Lane Norton")
    assert max(metres_off(upton, home(5)), metres_off(norton, home(5, NORTON))) < 1


@pytest.mark.parametrize(
    ("address", "doubt", "offered"),
    [
        (
            "5 Mill Lane",
            "several streets",
            ["Mill Lane, AB1 2CD Upton near", "Mill Lane, AB7 9XY Norton near"],
        ),
        ("5 Mill Lane, Cardiff CF1 1AA", "several streets", ["Upton", "Norton"]),
        ("5 Quarry Road, Norton", "elsewhere", ["Quarry Road"]),
        ("5 Quarry Road, CF1 1AA", "elsewhere", ["Quarry Road"]),
        ("5 Old Mill Lane, Upton", "no street", ["Mill Lane"]),
        ("5 Sea View", "no street", []),
    ],
)
def test_what_cannot_be_placed_is_unserved_with_its_candidates(villages, address, doubt, offered):
    _, found = villages.placed("1 Mill Lane, Upton", address)
    assert (found.how, found.point, found.doubt) == ("none", None, doubt)
    assert [part in one for part, one in zip(offered, found.candidates, strict=True)] == [True] * len(offered)
    assert [(one.cause, one.customers[0].row) for one in villages.last.unserved] == [("address", 3)]
    assert "1 is not placed" in villages.last.context.alerts[0]


@pytest.mark.parametrize(
    ("address", "doubt"),
    [
        ("5 Mil Lane, Upton", "spelling"),
        ("Rose Cottage Mill Lane, Upton", "part"),
        ("5 Quarry Road, Nowhere", "place unknown"),
        ("5 Mill Lane, Norton AB1 2CD", "place differs"),
        ("31 Mill Lane", "namesake"),
        ("999 Mill Lane, Upton", "far number"),
        ("The Barn, Quarry Road", "long street"),
    ],
)
def test_a_doubtful_match_is_never_taken_in_silence(villages, address, doubt):
    villages.house(*home(31), "Mill Lane", 31)
    (found,) = villages.placed(address)
    assert (found.doubt, found.point is not None) == (doubt, True)
    assert "1 is placed with a doubt" in villages.last.context.alerts[0]
    assert any(f"'{address}' was taken for" in one for one in villages.last.context.warnings)


@pytest.mark.parametrize(("number", "within"), [(9, 1), (14, 1), (7, 1), (25, 25), (31, 35)])
def test_a_number_that_is_not_mapped_lies_by_its_neighbours(villages, number, within):
    (found,) = villages.placed(f"{number} Mill Lane, Upton")
    assert found.how == "neighbours"
    assert metres_off(found, home(number)) < within
    assert any("placed by its neighbours" in one for one in villages.last.context.warnings)


def test_a_number_between_two_houses_follows_a_street_round_its_bend(villages):
    villages.house(10, -20, "Quarry Road", 1)
    villages.house(380, -390, "Quarry Road", 41)
    villages.placed("21 Quarry Road")
    (task,) = villages.last.tasks
    assert (villages.last.links[task.link].street, villages.last.unserved) == ("Quarry Road", ())


def test_a_street_with_no_numbers_gets_its_homes_all_along_it_in_order(villages):
    numbers = [8, 2, 6, 4]
    found = villages.placed(*(f"{number} Ffordd y Chwarel" for number in numbers))
    places = {2: (0, -100), 4: (0, -300), 6: (100, -400), 8: (300, -400)}
    ends = [
        [metres_off(one, places[own]) for one, own in zip(found, order, strict=True)]
        for order in (numbers, [2, 8, 4, 6])
    ]
    assert min(map(max, ends)) < 7
    assert {(one.how, one.street) for one in found} == {("street", "Quarry Road")}


def test_the_maps_ranges_suffixes_and_house_names_are_found(villages):
    villages.house(10, -100, "Quarry Rd", "14-18")
    villages.house(10, -200, "Quarry Road", "20 A", addr__housename="The Old Forge")
    rows = ["16 Quarry Road", "20a Quarry Road", "The Old Forge, Quarry Road", "14 - 18 Quarry Road"]
    found = villages.placed(*rows)
    assert [one.how for one in found] == ["address"] * 4
    assert max(map(metres_off, found, [(10, -100), (10, -200), (10, -200), (10, -100)])) < 1


def test_a_street_through_two_places_has_each_ones_own_numbers(villages):
    for east, city in (200, "Upton"), (NORTON - 200, "Norton"):
        villages.house(east, 10, "Long Road", 1, addr__city=city)
        villages.house(east + 40, 10, "Long Road", 5, addr__city=city)
    between, either = villages.placed("3 Long Road, Norton", "1 Long Road")
    assert metres_off(between, (NORTON - 180, 10)) < 1
    assert (either.point, either.doubt) == (None, "several houses")


def test_a_file_of_another_town_is_refused(villages):
    with pytest.raises(carptif.InputError, match=r"c\.csv: none of its 2 addresses.*row 2, '1 Sea View'"):
        villages.placed("1 Sea View", "2 Sea View")


def correct(path, change, target=None, separator=","):
    rows = [row | change(row) for row in rows_in(path)]
    with (target or path).open("w", encoding="cp1252", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=separator)
        writer.writeheader()
        writer.writerows(rows)


def test_the_table_of_placements_is_corrected_and_handed_back(villages, cli, tmp_path):
    rows = [
        "1 Mill Lane, Upton",
        "3 Mill Lane",
        "4 Mill Lane",
        "=The Barn",
        "2 Mill Lane, Upton",
        "6 Millers Way",
    ]
    customers = villages.table("c.csv", "address,bins", [(row, 2) for row in rows])
    plan = [
        "plan",
        villages.save(),
        "--depot",
        "52,5",
        "--customers",
        customers,
        "--iterations",
        200,
        "--workers",
        1,
    ]
    first = cli(*plan, "--out", "out")
    assert first.out.startswith("Check: Of 6 addresses in c.csv, 4 are not placed")
    table = tmp_path / "out/addresses.csv"
    assert [row["placed"] for row in rows_in(table)] == ["not placed"] * 4 + ["at the address"] * 2
    norton = rows_in(table)[0]["candidates"].split(" | ")[1]
    changes = {
        "3": {"correct_to": norton},
        "4": {"correct_to": norton},
        "5": {"correct_to": "{}, {}".format(*lat_lon(10, -300))},
        "6": dict(zip(("lat", "lon"), (str(one).replace(".", ",") for one in lat_lon(10, 350)), strict=True)),
        "7": {"correct_to": "6 Mill Lane Upton"},
    }
    correct(table, lambda row: changes.get(row["row"], {}), separator=";")
    wanted = [home(1), home(3, NORTON), home(4, NORTON), (10, -300), (10, 350), home(6)]
    for _ in range(2):  # the second run reads the table that the first has written over the planner's
        again = cli(*plan, "--out", "out", "--set", f"address_corrections={table}")
        saved = carptif.read_plan(tmp_path / "out/plan.json")
        assert (again.status, saved.unserved, saved.context.alerts) == (0, (), ())
        assert max(map(metres_off, saved.context.placements, wanted)) < 1
    assert not (tmp_path / "out/earlier").exists()
    assert cli("check", villages.path, "out/plan.json").status == 0
    independent("audit_osm_plan.py", villages.path, tmp_path / "out/plan.json")
    corrected = table.read_bytes()
    assert cli("report", "out/plan.json").status == 0
    assert table.read_bytes() == corrected
    assert "corrections that this plan does not use" in cli(*plan, "--out", "out").err
    assert [one.read_bytes() for one in tmp_path.glob("out/earlier/addresses-*.csv")] == [corrected]
    assert "Give it as address_corrections" in cli(*plan, "--customers", table).err


def test_the_tutorials_corrections_leave_nothing_to_check():
    files = {"customers": ROOT / "data/bins.csv", "depot": (51.99982, 4.99767)}
    first = carptif.read(ROOT / "data/numbered-town.osm", **files)
    again = carptif.read(
        ROOT / "data/numbered-town.osm", address_corrections=ROOT / "data/corrections.csv", **files
    )
    assert [one.address for one in first.context.placements if one.doubt] == [
        "9 Ceder Street",
        "The Old Granary",
    ]
    assert (again.context.alerts, again.unserved) == ((), ())


def test_a_point_for_one_row_with_no_number_is_not_given_to_the_others(villages):
    table = villages.table(
        "a.csv", "row,address,correct_to", [("3.0", "Quarry Road", "{},{}".format(*lat_lon(9, -9)))]
    )
    found = villages.placed("Quarry Road", "Quarry Road", address_corrections=table)
    assert [one.how for one in found] == ["street", "corrected"]


def test_a_number_far_beyond_the_last_lies_at_that_end_of_the_street(villages):
    for number, place in {1: (10, -300), 9: (100, -390), 15: (390, -390)}.items():
        villages.house(*place, "Quarry Road", number)
    assert metres_off(villages.placed("99 Quarry Road")[0], (390, -390)) < 100


def test_a_correction_may_accept_a_doubt_and_one_that_cannot_be_used_does_no_harm(villages):
    addresses = [f"{number} Mil Lane, Upton" for number in (1, 2, 3)]
    swapped = "{1}, {0}".format(*lat_lon(10, 300))
    table = villages.table(
        "a.csv", "address,correct_to", zip(addresses, ["OK", "demolished", swapped], strict=True)
    )
    found = villages.placed(*addresses, address_corrections=table)
    assert max(map(metres_off, found, [home(1), home(2), (10, 300)])) < 1
    assert [(one.doubt, one.correction) for one in found] == [
        ("", "OK"),
        ("spelling", "demolished"),
        ("", swapped),
    ]
    assert "The correction 'demolished' is no address" in villages.last.context.alerts[0]


def test_a_place_is_known_in_its_other_languages(villages):
    villages.point(60, 210, place="town", name="Upton", name__cy="Uwchdref")
    villages.house(10, -100, "Quarry Road", 1)
    assert [one.doubt for one in villages.placed("1 Quarry Road, Uwchdref")] == [""]


def test_a_correction_that_is_no_place_is_named(villages):
    table = villages.table("a.csv", "address,correct_to,lat,lon", [("3 Mill Lane", "", "north", 5)])
    with pytest.raises(carptif.InputError, match=r"a\.csv, row 2: 'north' and '5' are no latitude"):
        villages.placed("3 Mill Lane", address_corrections=table)


def test_one_file_gives_the_customers_their_fortnight_and_their_rounds(villages, tmp_path, open_page):
    rows = [
        (f"{number} Mill Ln", city, "2 x 240L wheelie bins", day, name)
        for city, day, name in (("Upton", "Tuesday A", "Red"), ("Norton", "Thursday B", "Blue"))
        for number in (1, 2, 9)
    ]
    table = villages.table("c.csv", "Address,Town,Container,Collection Day,Round", rows)
    problem = villages.problem(customers=table, current=table, days="Mon-Fri", weeks=2, max_reverse=5000)
    plan = carptif.solve(problem, iterations=300, workers=1, max_changes=0)
    assert [(route.name, plan.week.days[route.day], route.demand) for route in plan.routes] == [
        ("Red", 1, 3 * 48),
        ("Blue", 10, 3 * 48),
    ]
    written = carptif.write_report(plan, tmp_path / "out")
    assert (rows_in(written["changes.csv"]), problem.context.current.unmatched) == ([], ())
    assert (
        json.loads(written["plan.json"].read_text("utf-8"))["context"]["placements"][2]["how"] == "neighbours"
    )
    page = open_page(written["bin-days.html"])
    page.fill("#search", "Mill Ln. Nr. 9, AB1 2CD Long Road Estate")
    assert page.inner_text("#answer").startswith("9 Mill Lane: Tuesday")


@pytest.mark.parametrize(
    ("wanted", "closed"),
    [("mill ln", {0, 1}), ("Mill Lane", {0, 1}), ("Mill Lane, Norton", {1}), ("Mill Lane AB1 2CD", {0})],
)
def test_a_scenarios_ways_are_named_by_the_same_rules(villages, wanted, closed):
    problem = villages.problem(closed_ways=[wanted])
    assert {way for one in problem.unserved for way in one.ways} == {villages.lanes[one] for one in closed}
    assert any("all 2 streets of that name" in one for one in problem.context.warnings) == (len(closed) == 2)


@pytest.mark.parametrize(
    ("wanted", "said"),
    [
        ("Mil Lane", "did you mean 'Mill Lane'"),
        ("5 Quarry Road", "did you mean 'Quarry Road'"),
        ("Mill Lane, Cardiff", "does not show which Mill Lane"),
    ],
)
def test_a_doubtful_way_is_not_closed(villages, wanted, said):
    with pytest.raises(carptif.InputError, match=said):
        villages.problem(closed_ways=[wanted])


def test_the_stored_samples_of_placements_still_hold(tmp_path):
    sample, problem = SAMPLES / "plan-2-addresses.json", carptif.read(SAMPLES / "scenario-4.toml")
    plan = carptif.read_plan(sample)
    carptif.check(problem, plan)
    assert plan.context.placements == problem.context.placements
    assert [one.point for one in plan.context.placements if one.correction] == [(5.0027, 52.0019)]


def test_a_real_towns_addresses_are_placed_with_a_fifth_of_its_numbers_gone(tmp_path):
    extract, sites = real_town("lauf")
    houses = spellings.houses_in(extract)
    gone = spellings.without_a_fifth(extract, houses, thinned := tmp_path / "thinned.osm.pbf")
    found = spellings.place(houses, "capitals, town first", thinned, tmp_path, sites)
    kept, estimated = (
        [one for one in found if (one.house[:2] in gone) == is_gone] for is_gone in (False, True)
    )
    assert len(kept) > 4000
    assert sum(one.metres <= 30 for one in kept) >= 0.97 * len(kept)
    assert sum(one.metres <= 100 and one.is_right_street for one in estimated) >= 0.95 * len(estimated)
    assert not [one for one in found if one.metres < math.inf and not (one.is_right_street or one.is_said)]
