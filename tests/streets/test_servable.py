"""Work that no truck can do even alone is listed as unserved, and the rest of the town is planned."""

import re
from dataclasses import replace

import pytest

import carptif
from carptif.model.causes import CAUSES
from tests.maps import Map, lat_lon, services

SLOT = {"columns": {"window": "slot"}}
ON_HIGH_STREET, ON_THE_LANE, AT_THE_FARM = (100, 5), (305, 100), (10_700, 5)


@pytest.fixture
def town(tmp_path):
    """High Street has a lane. A farm lies 10 km further, which is 20 minutes at 30 km/h."""
    places = {1: (0, 0), 2: (300, 0), 3: (600, 0), 4: (300, 200), 5: (10_600, 0), 6: (10_800, 0)}
    streets = Map(tmp_path, places)
    streets.way(1, 2, 3, name="High Street")
    streets.way(2, 4, name="Low Lane")
    streets.way(3, 5, name="Long Road", highway="unclassified")
    streets.way(5, 6, name="Farm Close")
    return streets


def customers(town, **rows):
    """By its id, each has a place and the cells that differ from the usual."""
    usual = {"kg": 20, "seconds": 30, "slot": "", "day": "", "frequency": ""}
    lines = [
        ",".join(map(str, (name, *lat_lon(*place), *(usual | cells).values())))
        for name, (place, cells) in rows.items()
    ]
    (path := town.path.with_name("customers.csv")).write_text(
        "\n".join([",".join(["id", "lat", "lon", *usual]), *lines]), "utf-8"
    )
    return path


def ids(holders):
    return sorted(customer.id for holder in holders for customer in holder.customers)


def days_of(plan, name):
    return sorted(route.day for route in plan.routes if name in ids(route.steps))


def tip(hours):
    return {"at": lat_lon(0, 0), "open": hours}


def planned(town, **options):
    problem = carptif.from_osm(town.save(), depot=lat_lon(0, 0), **options)
    return carptif.solve(problem, iterations=100, workers=1)


@pytest.mark.parametrize(
    ("cells", "options", "cause", "said"),
    [
        ({"slot": "17:00-18:00"}, {}, "window", "17:00-18:00 lies outside the shift, 06:00-14:00"),
        ({"slot": "04:00-05:00"}, {}, "window", "04:00-05:00 lies outside"),
        ({"slot": "12:00-13:00"}, {"start": "22:00"}, "window", "outside the shift, 22:00-06:00"),
        ({"slot": "06:00-06:10"}, {}, "window", "no truck can collect in the time window 06:00-06:10"),
        ({"slot": "13:45-14:00"}, {}, "window", "13:45-14:00, unload and be home"),
        ({"slot": "11:00-12:00"}, {"facilities": [tip("06:00-11:00")]}, "window", "while a facility is open"),
        (
            {"slot": "10:00-10:30", "seconds": 1500},
            {"breaks": [{"length": "30min", "between": "10:00-10:10"}]},
            "window",
            "take its breaks",
        ),
        ({"seconds": 8 * 3600}, {}, "shift", "within the shift, 06:00-14:00"),
        (
            {"slot": "08:00-09:00"},
            {"avoid": {"ways": "Farm Close", "between": "07:00-10:00"}},
            "avoid",
            "07:00-10:00, leave no time in the time window 08:00-09:00",
        ),
        (
            {"slot": "17:00-18:00"},
            {"days": "Mon-Fri", "avoid": {"ways": "Farm Close", "between": "Tue 17:30-19:00; Wed"}},
            "window",
            "lies outside",
        ),
        (
            {"day": "Tue"},
            {"days": "Mon-Fri", "avoid": {"ways": "Farm Close", "between": "Tue"}},
            "avoid",
            "leave no time on Tue",
        ),
        (
            {"day": "Fri"},
            {"days": "Mon-Fri", "facilities": [tip("Mon-Thu 06:00-14:00; Fri 06:00-06:40")]},
            "day",
            "get there on Fri",
        ),
    ],
)
def test_one_customer_is_left_out_and_the_neighbours_share_one_pass(town, cells, options, cause, said):
    file = customers(
        town,
        home=(ON_HIGH_STREET, {}),
        before=((10_650, 5), {}),
        odd=(AT_THE_FARM, cells),
        after=((10_750, 5), {}),
    )
    plan = planned(town, customers=file, **SLOT, **options)
    (entry,) = plan.unserved
    assert (ids([entry]), entry.demand, entry.street, entry.cause) == (["odd"], 20, "Farm Close", cause)
    assert said in entry.reason
    assert CAUSES[cause].remedy
    assert not re.search(r"link|\d{3}", entry.reason)
    assert f"Customers in row 4 are unserved: {entry.reason}." in plan.context.warnings
    assert sorted(ids([step]) for step in services(plan)) == [["after", "before"], ["home"]]


@pytest.mark.parametrize(
    ("options", "street", "cause"),
    [
        ({"avoid": {"ways": "Low Lane", "between": "00:00-24:00"}}, "Low Lane", "avoid"),
        ({"avoid": {"ways": "Low Lane", "between": "06:00-13:55"}}, "Low Lane", "avoid"),
        ({"avoid": {"ways": "Low Lane", "between": "Mon-Fri"}, "days": "Mon-Fri"}, "Low Lane", "avoid"),
        (
            {
                "avoid": {"ways": "Low Lane", "between": "Tue"},
                "visits": {"ways": "Low Lane", "days": "Tue"},
                "days": "Mon-Fri",
            },
            "Low Lane",
            "avoid",
        ),
        ({"shift": "45min"}, "Farm Close", "shift"),
        ({"shift": "45min", "days": "Mon,Thu"}, "Farm Close", "shift"),
        ({"facilities": [tip("06:00-06:45")]}, "Farm Close", "shift"),
    ],
)
def test_a_street_is_left_out_with_a_warning_and_the_others_are_planned(town, options, street, cause):
    plan, free = planned(town, **options), planned(town)
    assert {(entry.street, entry.cause) for entry in plan.unserved} == {(street, cause)}
    assert {step.street for step in services(plan)} == {step.street for step in services(free)} - {street}
    assert any(street in warning and "unserved" in warning for warning in plan.context.warnings)
    kg = [sum(part.demand for part in (*one.routes, *one.unserved)) for one in (plan, free)]
    assert kg[0] == pytest.approx(kg[1])


def test_neighbours_who_fit_no_shift_together_get_a_pass_each(town):
    slow = {"seconds": 5 * 3600}
    plan = planned(town, customers=customers(town, one=(AT_THE_FARM, slow), other=((10_750, 5), slow)))
    assert not plan.unserved
    assert sorted(ids(route.steps) for route in plan.routes) == [["one"], ["other"]]


def test_a_load_is_cut_for_the_small_truck_if_the_large_one_cannot_fetch_it(town):
    trucks = [{"name": "big", "capacity": 5000, "shift": "30min"}, {"name": "small", "capacity": 1000}]
    plan = planned(town, customers=customers(town, farm=(AT_THE_FARM, {"kg": 2500})), trucks=trucks)
    assert not plan.unserved
    assert sorted(step.quantity for step in services(plan)) == [500, 1000, 1000]


def test_a_daily_customer_loses_only_the_day_that_has_no_time_and_the_neighbour_none(town):
    daily = {"frequency": "daily"}
    file = customers(town, late=(ON_THE_LANE, daily | {"slot": "11:00-12:00"}), any=((305, 150), daily))
    hours = tip("Mon-Thu 06:00-14:00; Fri 06:00-10:00")
    plan = planned(town, customers=file, days="Mon-Fri", facilities=[hours], **SLOT)
    assert (days_of(plan, "late"), days_of(plan, "any")) == ([0, 1, 2, 3], [0, 1, 2, 3, 4])
    assert any("fewer visits" in warning and "Low Lane" in warning for warning in plan.context.warnings)


def test_a_clash_on_a_part_time_street_spares_the_neighbour(town):
    town.way(4, town.point(300, 400), name="Mall", motor_vehicle__conditional="no @ (11:00-18:00)")
    file = customers(
        town, home=(ON_HIGH_STREET, {}), odd=((305, 300), {"slot": "08:00-08:30"}), shop=((305, 350), {})
    )
    plan = planned(town, customers=file, avoid={"ways": "Mall", "between": "07:30-09:00"}, **SLOT)
    assert (ids(plan.unserved), ids(services(plan))) == (["odd"], ["home", "shop"])


def test_a_turn_ban_that_puts_a_street_beyond_the_shift_is_seen(tmp_path):
    town = Map(tmp_path, {1: (0, 0), 2: (100, 0), 3: (100, 100), 4: (12_000, 0)})
    street = town.way(1, 2, name="High Street")
    town.restriction(street, 2, town.way(2, 3, name="Close"), restriction="no_left_turn")
    town.way(2, 4, highway="unclassified")
    plan = planned(town, shift="45min")
    assert [(entry.street, entry.cause) for entry in plan.unserved] == [("Close", "shift")]


def test_where_nothing_can_be_served_the_error_names_the_setting_in_a_planners_words(town):
    everywhere = {"ways": ["High Street", "Low Lane", "Farm Close"], "between": "00:00-24:00"}
    with pytest.raises(
        carptif.InputError, match="avoid leaves no time to collect on High Street, 00:00-24:00"
    ):
        planned(town, avoid=everywhere)
    file = customers(town, farm=(AT_THE_FARM, {}))
    with pytest.raises(
        carptif.InfeasibleError, match=r"hold Farm Close for row 2\..* 1h0\d, and the shift is 0h30"
    ):
        planned(town, customers=file, shift="30min", unload="20min")
    file = customers(town, farm=(AT_THE_FARM, {"slot": "17:00-18:00"}))
    with pytest.raises(
        carptif.InfeasibleError, match=r"service Farm Close for row 2, .* 11h\d\d, over the shift of 8h00"
    ):
        planned(town, customers=file, **SLOT)


def test_a_problem_that_is_changed_by_hand_is_not_thinned_out(town):
    problem = carptif.from_osm(town.save(), depot=lat_lon(0, 0))
    with pytest.raises(carptif.InfeasibleError, match="Farm Close"):
        carptif.solve(replace(problem, shift=2700), iterations=100, workers=1)
