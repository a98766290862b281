import math

import pytest

import carptif
from carptif.osm import measures
from tests.maps import line, serviced


def beyond(tmp_path, way=None, barrier=None, **options):
    """Whether a truck gets over a middle way, from node 2 past 3 to 4, to the street behind it."""
    town = line(tmp_path, 5)
    town.way(1, 2)
    town.way(2, 3, 4, name="Middle", **way or {})
    town.way(4, 5, name="Far")
    town.node_tags[3] = barrier or {}
    plan = town.plan(**options)
    assert ((4, 5) in serviced(plan)) != ("Far" in {entry.street for entry in plan.unserved})
    return (4, 5) in serviced(plan)


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({"access": "private"}, False),
        ({"access": "no", "vehicle": "yes"}, True),
        ({"vehicle": "yes", "motor_vehicle": "no"}, False),
        ({"motor_vehicle": "no", "hgv": "delivery"}, True),
        ({"access": "destination"}, True),
        ({"access": "agricultural;delivery"}, True),
        ({"hgv": "no"}, False),
        ({"maxheight": "6'10"}, False),
        ({"maxheight": "default"}, True),
        ({"maxwidth": "2 m"}, False),
        ({"maxweight": "3.5 t"}, False),
        ({"maxweight": "7.5", "maxweight__conditional": "none @ destination"}, True),
        ({"highway": "footway"}, False),
        ({"highway": "track"}, False),
        ({"highway": "service"}, True),
        ({"oneway": "yes", "oneway__hgv": "no"}, True),
        ({"oneway__hgv": "yes"}, False),
        ({"oneway": "yes; no"}, False),
        ({"junction": "roundabout"}, False),
    ],
)
def test_way_tags(tmp_path, tags, is_open):
    assert beyond(tmp_path, tags) == is_open


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, True),
        ({"barrier": "gate"}, True),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "lift_gate", "locked": "yes"}, False),
        ({"barrier": "height_restrictor", "maxheight": "2.1"}, False),
    ],
)
def test_barriers(tmp_path, tags, is_open):
    assert beyond(tmp_path, barrier=tags) == is_open


def test_the_scenario_opens_and_closes_but_never_a_footpath_or_a_bollard(tmp_path):
    assert beyond(tmp_path, {"hgv": "no", "maxweight": "3"}, exempt=True)
    assert beyond(tmp_path, {"maxweight": "7.5"}, weight=7.5)
    assert beyond(
        tmp_path, {"access": "private"}, {"barrier": "gate", "access": "private"}, open_ways=["middle"]
    )
    assert not beyond(tmp_path, closed_ways=[2])
    assert not beyond(tmp_path, {"access": "private", "hgv": "no"}, exempt=True)
    assert not beyond(tmp_path, {"highway": "footway"}, open_ways=[2], exempt=True)
    assert not beyond(tmp_path, barrier={"barrier": "bollard", "hgv": "no"}, open_ways=[2], exempt=True)
    with pytest.raises(carptif.InputError, match="did you mean 'middle'"):
        beyond(tmp_path, closed_ways=["Midle"])


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (measures.metres, "12'6\"", 3.81),
        (measures.metres, "11 ft", 3.353),
        (measures.metres, "3,8m", 3.8),
        (measures.metres, "4;350 cm", 3.5),
        (measures.metres, "none", math.inf),
        (measures.tonnes, "10 st", 9.072),
        (measures.tonnes, "10,000 lbs", 4.536),
        (measures.tonnes, "3500 kg", 3.5),
        (measures.km_an_hour, "20 mph", 32.187),
        (measures.km_an_hour, "DE:urban", math.inf),
    ],
)
def test_units(read, text, value):
    assert read(text) == pytest.approx(value, abs=0.001)


def test_a_depot_behind_a_private_gate_snaps_outside_unless_the_way_is_opened(tmp_path, caplog):
    town = line(tmp_path, 4, 250)
    town.way(1, 2, highway="service", access="private", name="Yard")
    town.way(2, 3, 4)
    assert town.problem().depot == 2
    assert "Depot at 52.0,5.0 is 250 m from" in caplog.text
    assert town.problem(open_ways=["Yard"]).depot == 1


def test_a_depot_cut_off_by_a_gate_on_an_open_yard_road_joins_the_town(tmp_path):
    town = line(tmp_path, 20, 50)
    town.way(1, 2, 3, highway="service")
    town.way(*range(3, 21))
    town.node_tags[2] = {"barrier": "gate", "access": "private"}
    assert town.problem().depot == 3
