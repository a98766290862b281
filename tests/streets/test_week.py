"""Days, frequencies and streams on made-up maps."""

import shutil
from collections import defaultdict
from itertools import accumulate

import openpyxl
import pytest

import carptif
from carptif.addresses.names import StreetNames
from carptif.addresses.parse import AddressReader
from carptif.addresses.written import Written, on_the_map
from tests.maps import Map, grid, lat_lon, passes
from tests.places import ROOT

MON, TUE, WED, THU, FRI, SAT = range(6)


@pytest.fixture
def town(tmp_path):
    """A street 1-2-3, with a lane 2-4 and a close 4-5 behind that."""
    streets = Map(tmp_path, {1: (0, 0), 2: (300, 0), 3: (600, 0), 4: (300, 200), 5: (300, 400)})
    streets.way(1, 2, 3, name="High Street")
    streets.way(4, 5, name="Close")
    return streets


def customers(town, header, *rows):
    """Each row begins with x and y."""
    lines = [",".join(map(str, (*lat_lon(x, y), *rest))) for x, y, *rest in rows]
    (path := town.path.with_name("customers.csv")).write_text(
        "\n".join([f"lat,lon,{header}", *lines]), "utf-8"
    )
    return path


def steps(plan, wanted):
    """The day of each such step, the hour at which it begins, and the step."""
    return [
        (route.day, 6 + time / 3600, step)
        for route in plan.routes
        for time, step in zip(
            accumulate((one.cost for one in route.steps), initial=0), route.steps, strict=False
        )
        if wanted(step)
    ]


def days_of(plan, street):
    return sorted(
        {day for day, _, _ in steps(plan, lambda step: step.kind == "service" and step.street == street)}
    )


def visits_by_id(plan):
    found = defaultdict(list)
    for day, _, step in steps(plan, lambda step: step.customers):
        for customer in step.customers:
            found[customer.id].append((day, customer.demand))
    return {name: sorted(own) for name, own in found.items()}


def test_each_customer_gets_its_own_visits_and_each_collects_its_amount(town):
    rows = [(50, 9, "a", 10, "", ""), (50, -9, "b", 20, "", ""), (60, 9, "shop", 30, "3 times a week", "")]
    rows += [
        (70, 9, "stall", 40, "", "Thursday"),
        (80, 9, "inn", 50, "", "Mon & Tue"),
        (90, 9, "any", 60, 1, "Thu-Fri"),
    ]
    plan = town.plan(days="Mon-Fri", customers=customers(town, "id,kg,frequency,day", *rows), each_side="all")
    visits = visits_by_id(plan)
    assert visits["shop"] == [(MON, 30), (WED, 30), (FRI, 30)]
    assert (visits["stall"], visits["inn"]) == ([(THU, 40)], [(MON, 50), (TUE, 50)])
    assert visits["any"] in ([(THU, 60)], [(FRI, 60)])
    assert [visits["a"][0][0]] == [day for day, _ in visits["b"]]
    assert "1 pass 3 times a week, with 30 kg each time" in plan.context.assumptions["Visits"]
    assert "rows 5, 6, 7: kept to the days in column 'day'" in plan.context.warnings[0]


def test_those_columns_mean_nothing_in_a_plan_for_one_day(town):
    problem = town.problem(customers=customers(town, "kg,frequency,day", (50, 9, 10, "often", "never")))
    assert [(task.frequency, task.days) for task in problem.tasks] == [(1, ())]
    assert "not used: 'frequency', 'day'" in problem.context.assumptions["Columns"]


@pytest.mark.parametrize(
    ("frequency", "day", "visits", "days"),
    [
        ("", "", 1, ()),
        ("weekly", "", 2, ()),
        ("fortnightly", "Tue", 1, (1, 6)),
        ("", "Tue2", 1, (6,)),
        ("", "Mon/Thu", 4, (0, 3, 5, 8)),
        ("daily", "", 10, ()),
    ],
)
def test_a_frequency_is_by_the_week_in_a_fortnight_too(town, frequency, day, visits, days):
    (task,) = town.problem(
        weeks=2, customers=customers(town, "kg,frequency,day", (50, 9, 1, frequency, day))
    ).tasks
    assert (task.frequency, task.days) == (visits, days)


@pytest.mark.parametrize(
    ("frequency", "day", "fault"),
    [
        ("", "Sat", "row 2: Sat is no collection day; give one of Mon, Tue"),
        ("6", "", "row 2: 6 visits a week do not fit Mon"),
        ("2", "Tue", "row 2: 2 visits a week do not fit Tue"),
        ("fortnightly", "", "row 2: 0.5 visits a week do not fit a cycle of 1; set weeks = 2"),
        ("often", "", "row 2, column 'frequency': 'often' is no frequency"),
        ("", "3", "row 2, column 'day': '3' names no days"),
    ],
)
def test_a_row_that_the_week_cannot_honour_is_refused(town, frequency, day, fault):
    with pytest.raises(carptif.InputError, match=fault):
        town.problem(
            days="Mon-Fri", customers=customers(town, "kg,frequency,day", (50, 9, 1, frequency, day))
        )


def test_a_street_or_an_area_has_visits_of_its_own_and_the_later_rule_stands(town):
    town.way(2, 4, name="Lane")
    visits = [
        {"area": [*lat_lon(250, 50), *lat_lon(350, 450)], "frequency": "daily", "share": 0.2},
        {"ways": "Close", "days": "Tue"},
    ]
    plan = town.plan(days="Mon-Fri", visits=visits, metres_per_household=20)
    lane = steps(plan, lambda step: step.kind == "service" and step.street == "Lane")
    assert [(day, step.quantity) for day, _, step in lane] == [(day, 0.2 * 10 * 15) for day in range(5)]
    assert days_of(plan, "Close") == [TUE]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"visits": {"frequency": 2}}, "need a week; give days"),
        ({"days": "Mon-Fri", "visits": {"ways": "Close"}}, "say when"),
        ({"days": "Mon-Fri", "visits": {"ways": "Clothes", "days": "Mon"}}, "visits lists 'Clothes'"),
        ({"days": "Mon-Fri", "visits": {"days": "Sun"}}, r"visits\[1\]: Sun is no collection day"),
        ({"days": "Mon-Fry"}, "days = 'Mon-Fry'.*like Mon-Fri"),
        ({"weeks": 5}, "weeks = 5"),
        (
            {"days": "Mon-Sat", "facilities": [{"at": lat_lon(600, 0), "open": "Mo-Fr 7-15"}]},
            "no facility is open .* on Saturday",
        ),
        ({"facilities": [{"at": lat_lon(600, 0), "open": "Mo-Th 7-15"}]}, "no one time on all working days"),
        (
            {
                "days": "Mon-Fri",
                "visits": {"days": "Tue"},
                "avoid": {"ways": "High Street", "between": "Tue"},
            },
            "High Street is to be collected on days when avoid leaves no time",
        ),
    ],
)
def test_settings_that_cannot_hold_are_refused(town, options, fault):
    with pytest.raises(carptif.InputError, match=fault):
        carptif.from_osm(town.save(), depot=lat_lon(0, 0), **options)


@pytest.mark.parametrize("closure", ["no @ (Mo-We,Fr)", "no @ (Mo-We,Fr 05:00-15:00)"])
def test_a_street_that_the_map_shuts_on_some_days_is_serviced_on_another(town, closure):
    town.way(2, 4, name="Lane", motor_vehicle__conditional=closure)
    plan = town.plan(days="Mon-Fri")
    assert not plan.unserved
    assert {day for day, _, _ in steps(plan, lambda step: step.street in ("Lane", "Close"))} == {THU}
    assert {entry.street for entry in town.plan().unserved} == {"Lane", "Close"}


def test_daily_visits_leave_out_market_day_and_say_so(town):
    town.way(2, 4, name="Lane", motor_vehicle__conditional="no @ (Tu)")
    plan = town.plan(days="Mon-Fri", visits={"frequency": "daily"})
    assert days_of(plan, "Close") == days_of(plan, "Lane") == [MON, WED, THU, FRI]
    assert days_of(plan, "High Street") == [MON, TUE, WED, THU, FRI]
    assert any("fewer visits" in warning and "Lane" in warning for warning in plan.context.warnings)


def test_conditions_hold_on_the_weeks_own_days(town):
    town.way(2, 4, name="Lane", motor_vehicle__conditional="no @ (Sa)")
    assert passes(town.plan(days="Mon-Fri"), 2, 4)
    assert {entry.street for entry in town.plan(days="Sat").unserved} == {"Lane", "Close"}


def test_avoid_and_a_tips_hours_bind_only_on_the_days_that_they_name(town):
    town.way(2, 4, name="Lane")
    problem = carptif.from_osm(
        town.save(),
        depot=lat_lon(0, 0),
        facilities=[{"at": lat_lon(600, 0), "open": "Mon-Fri 06:00-15:00; Sat 09:00-12:00"}],
        days="Mon-Sat",
        visits={"frequency": "daily"},
        avoid=[{"ways": "Close", "between": "Tue 06:00-08:00"}, {"ways": "Lane", "between": "Wed"}],
    )
    plan = carptif.solve(problem, iterations=2000, workers=1)
    close = steps(plan, lambda step: step.kind == "service" and step.street == "Close")
    assert [day for day, hour, _ in close if hour > 7.999 and day != SAT] == [TUE]
    assert days_of(plan, "Lane") == [MON, TUE, THU, FRI, SAT]
    assert [day for day, hour, _ in steps(plan, lambda step: step.kind == "unload") if hour > 8.999] == [SAT]


def test_a_plan_for_one_day_keeps_to_every_working_days_hours(town):
    town.way(2, 4, name="Lane")
    plan = town.plan(avoid={"ways": "Close", "between": "Tue 06:00-08:00; Fri 08:00-09:00; Sat 06:00-14:00"})
    ((_, hour, _),) = steps(plan, lambda step: step.kind == "service" and step.street == "Close")
    assert hour == pytest.approx(9)


AS_COLUMNS = (
    "id,refuse kg,Paper (l),food_bins",
    (50, 9, "a", 12, 240, ""),
    (400, 9, "b", 14, "", 2),
    (500, 9, "c", 0, 120, 1),
)
AS_ROWS = (
    "id,Waste type,kg",
    *((50, 9, "a", "Refuse", 12), (50, 9, "a", "paper", 24), (400, 9, "b", "refuse", 14)),
    *((400, 9, "b", "FOOD", 30), (500, 9, "c", "Paper", 12), (500, 9, "c", "food", 15)),
)


def amounts(problem):
    return {customer.id: customer.demand for task in problem.tasks for customer in task.customers}


@pytest.mark.parametrize("table", [AS_COLUMNS, AS_ROWS], ids=["columns", "rows"])
@pytest.mark.parametrize(
    ("stream", "kg"),
    [("refuse", {"a": 12, "b": 14}), ("paper", {"a": 24, "c": 12}), ("Food", {"b": 30, "c": 15})],
)
def test_a_stream_is_read_from_columns_or_from_rows(town, table, stream, kg):
    assert amounts(town.problem(customers=customers(town, *table), stream=stream)) == kg


def test_a_stream_may_be_ticked_or_have_a_sheet_of_its_own(town, tmp_path):
    ticked = customers(town, "id,kg,paper", (50, 9, "a", 12, "yes"), (400, 9, "b", 14, "no"))
    assert amounts(town.problem(customers=ticked, stream="paper")) == {"a": 12}
    book = openpyxl.Workbook()
    for name, kg in ("Refuse", 12), ("Paper", 5):
        sheet = book.create_sheet(name)
        sheet.append(["id", "lat", "lon", "kg"])
        sheet.append(["a", *lat_lon(50, 9), kg])
    book.save(tmp_path / "book.xlsx")
    assert amounts(town.problem(customers=tmp_path / "book.xlsx", stream="paper")) == {"a": 5}


def test_a_stream_that_is_not_there_or_not_chosen_is_said(town):
    with pytest.raises(carptif.InputError, match=r"no customer has the stream 'papr'; did you mean 'paper'"):
        town.problem(customers=customers(town, *AS_ROWS), stream="papr")
    with pytest.raises(carptif.InputError, match="a column like 'glass kg'"):
        town.problem(customers=customers(town, *AS_COLUMNS), stream="glass")
    assert (
        "collected together; --stream"
        in town.problem(customers=customers(town, *AS_ROWS)).context.warnings[0]
    )


@pytest.mark.parametrize("weeks", [1, 2])
def test_a_household_has_one_bin_day(tmp_path, weeks):
    town = grid(tmp_path, 8, 5)
    rows = [
        (100 * x + 50, 100 * y + 9, f"{x}-{y}", 300 * (x < 6 or y), 100 * ((x + y) % 3), 1 + (x == y))
        for x in range(7)
        for y in range(5)
    ]
    file = customers(town, "id,refuse,paper,refuse frequency", *rows)
    refuse = town.plan(customers=file, stream="refuse", days="Mon,Tue,Thu,Fri")
    carptif.write_plan(refuse, tmp_path / "refuse.json")
    paper = town.plan(customers=file, stream="paper", days_from=tmp_path / "refuse.json", weeks=weeks, seed=2)
    theirs, ours = visits_by_id(refuse), visits_by_id(paper)
    assert len(ours) == 23
    for name, ((day, _),) in ours.items():
        assert paper.week.days[day] % 7 in {
            refuse.week.days[one] for one, _ in theirs.get(name, theirs["6-1"])
        }
    with pytest.raises(
        carptif.InputError, match=r"refuse\.json: it collects on Fri, which is not among days"
    ):
        town.problem(customers=file, stream="paper", days_from=tmp_path / "refuse.json", days="Mon-Thu")


def test_each_stream_has_its_own_trucks_and_facilities_and_checks_again(cli, tmp_path):
    for folder in "data", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    assert "Choose one with --stream: refuse, paper" in cli("plan", "examples/week.toml").err
    for stream, capacity, facility in ("refuse", 2500, "Tip"), ("paper", 1500, "Paper mill"):
        assert (
            cli(
                "plan",
                "examples/week.toml",
                "--stream",
                stream,
                "--iterations",
                500,
                "--out",
                f"out/{stream}",
            ).status
            == 0
        )
        plan = carptif.read_plan(f"out/{stream}/plan.json")
        assert (plan.capacity, [site.name for site in plan.context.sites[1:]]) == (capacity, [facility])
        for source in "examples/week.toml", "data/town.osm":
            assert cli("check", source, f"out/{stream}/plan.json").status == 0
    (tmp_path / "both.toml").write_text(
        'inputs = ["examples/week.toml"]\nstream = ["refuse", "paper"]\niterations = 500'
    )
    rows = carptif.run_batch("both.toml", "both", workers=1)
    assert [(row["status"], row["trucks"] < 5) for row in rows] == [("ok", True)] * 2


@pytest.mark.parametrize(
    ("address", "number", "found"),
    [
        ("12 Quarry Rd", "", ("Quarry Road", "12")),
        ("Mrs X, Flat 2, 12a Quarry Road, Newport NP19 4AB", "", ("Quarry Road", "12a")),
        ("12, Quarry Road", "", ("Quarry Road", "12")),
        ("Hauptstr. 7 b", "", ("Hauptstraße", "7b")),
        ("Calle 13 45", "", ("Calle 13", "45")),
        ("Quarry Road", "3-5", ("Quarry Road", "3-5")),
        ("Account 4711", "", ("", "")),
    ],
)
def test_only_the_street_and_the_house_number_are_kept_of_an_address(address, number, found):
    known = StreetNames(["Quarry Road", "Hauptstraße", "Calle 13"])
    assert on_the_map(Written(address, number), AddressReader(known)) == found
