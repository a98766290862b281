import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import carptif
from carptif.osm import measures
from carptif.osm.access import Access
from carptif.osm.data import Way
from carptif.osm.tags import Roads
from carptif.scenario import Scenario
from tests.maps import line, passes, serviced, with_short_cut


def town_beyond(tmp_path, way, barrier):
    town = line(tmp_path, 5)
    town.way(1, 2)
    town.way(2, 3, 4, name="Middle", **way or {})
    town.way(4, 5, name="Far")
    town.node_tags[3] = barrier or {}
    return town


def beyond(tmp_path, way=None, barrier=None, **options):
    """Whether a truck gets over a middle way, from node 2 past 3 to 4, to the street behind it."""
    plan = town_beyond(tmp_path, way, barrier).plan(**options)
    assert ((4, 5) in serviced(plan)) != ("Far" in {entry.street for entry in plan.unserved})
    return (4, 5) in serviced(plan)


def use_of(tmp_path, way=None, node=None, **options):
    """How a truck uses a short cut: which ways it passes through, or else whether it may reach what lies behind."""
    town = with_short_cut(tmp_path, way, node)
    plan = town.plan(facilities=[5], customers=town.customers((10, 5, 1)), **options)
    through = passes(plan, 2, 3, 4), passes(plan, 4, 3, 2)
    if any(through):
        return {(True, True): "open", (True, False): "forward", (False, True): "backward"}[through]
    if any(link.hours for link in town_beyond(tmp_path, way, node).problem(**options).links):
        return "part-time"
    return (
        "access"
        if beyond(tmp_path, {"highway": "unclassified", **(way or {})}, node, **options)
        else "closed"
    )


def tags_of(text):
    return dict(tag.split("=", 1) for tag in text.split(" | "))


# The truck is 3.5 m high, 2.5 m wide, 8.5 m long and 18 t, with 11.5 t on an axle. It works 06:00 to 14:00.
KEY_FORMS = [
    ("hgv:backward=no", "forward"),
    ("vehicle:forward=private", "backward"),
    ("access:hgv=no", "closed"),
    ("motor_vehicle:forward=no | hgv=yes", "open"),
    ("hgv=no | hgv:backward=yes", "backward"),
    ("hgv:forward=destination", "backward"),
    ("bus:forward=no | bicycle=no | hgv_articulated=no", "open"),
    ("motorcar=no", "closed"),
    ("goods=no", "closed"),
    ("motorcar=no | hgv=yes", "open"),
    ("motor_vehicle=no | motorcar=yes", "closed"),
    ("maxheight:backward=3", "forward"),
    ("maxwidth:physical:forward=2", "backward"),
    ("maxweight:hgv:forward=7.5", "backward"),
    ("maxweight:backward:hgv=7.5", "forward"),
    ("maxweight=7.5 | maxweight:hgv=none", "open"),
    ("maxweight:bus=7.5 | maxlength:psv=5", "open"),
    ("maxweightrating:hgv=12", "closed"),
    ("maxgcweight=12", "closed"),
    ("maxlength=8", "closed"),
    ("maxlength=30'", "open"),
    ("maxlength:hgv=7 m", "closed"),
    ("maxaxleload=8", "closed"),
    ("maxaxleload=11.5", "open"),
    ("oneway:motor_vehicle=yes", "forward"),
    ("oneway:vehicle=-1", "backward"),
    ("oneway=yes | oneway:bicycle=no | oneway:bus=no", "forward"),
    ("oneway=yes | oneway:motorcar=no", "forward"),
    ("oneway=alternating", "open"),
    ("oneway=reversible", "closed"),
    ("junction=circular", "forward"),
    ("smoothness=impassable", "closed"),
    ("smoothness=very_horrible", "closed"),
    ("smoothness=bad", "open"),
    ("impassable=yes", "closed"),
]
CONDITIONS = [
    ("hgv:conditional=no @ (Mo-Fr 07:00-09:00)", "part-time"),
    ("hgv:conditional=no @ (We 13:59-15:00)", "part-time"),
    ("hgv:conditional=no @ (14:00-06:00)", "open"),
    ("hgv:conditional=no @ (22:00-06:01)", "part-time"),
    ("hgv:conditional=no @ (Sa,Su,PH)", "open"),
    ("hgv:conditional=no @ Sa 07:00-12:00; Fr 07:00-08:00", "part-time"),
    ("hgv:conditional=no @ (Nov-Mar)", "closed"),
    ("hgv:conditional=no @ (2019 May 01-2019 Oct 31)", "open"),
    ("hgv:conditional=no @ (sunset-sunrise)", "closed"),  # a winter's morning
    ("hgv:conditional=no @ SH", "closed"),
    ("hgv:conditional=no @ (Mo–Fr 15:00–16:00,Sa 08:00-10:00)", "open"),
    ("hgv:backward:conditional=no @ (06:00-20:00)", "forward"),
    ("hgv=no | hgv:conditional=yes @ (06:00-14:00)", "open"),
    ("hgv=no | hgv:conditional=yes @ (06:00-13:00)", "part-time"),
    ("hgv=no | hgv:conditional=yes @ (Mo-Th 05:00-15:00)", "closed"),
    ("hgv=no | hgv:conditional=yes @ (05:00-10:00); delivery @ (10:00-15:00)", "access"),
    ("hgv=no | motor_vehicle:conditional=yes @ (05:00-15:00)", "closed"),
    ("hgv=yes | motor_vehicle:conditional=no @ (05:00-15:00)", "open"),
    ("access:conditional=no @ (05:00-15:00); yes @ (Mo-Fr)", "open"),
    ("access:conditional=yes @ (Mo-Fr); no @ (05:00-15:00)", "closed"),
    ("access=no | access:conditional=agricultural;delivery @ (05:00-15:00)", "access"),
    ("vehicle:conditional=no @ weight>7.5", "closed"),
    ("vehicle:conditional=no @ (weight > 18)", "open"),
    ("vehicle:conditional=no @ (weight>=18000 kg)", "closed"),
    ("vehicle:conditional=no @ (length>10)", "open"),
    ("vehicle:conditional=no @ (length>10; height>3)", "closed"),
    ("vehicle:conditional=no @ (width>7'6\")", "closed"),
    ("vehicle:conditional=no @ (axleload>10)", "closed"),
    ("hgv:conditional=no @ (weight>7.5 AND 22:00-06:00)", "open"),
    ("hgv:conditional=no @ (weight>7.5) AND (Mo-Fr 07:00-09:00; Sa 09:00-10:00)", "part-time"),
    ("hgv:conditional=no @ (weight>26 AND 07:00-09:00)", "open"),
    ("hgv:conditional=no @ (weight>26 OR 07:00-09:00)", "part-time"),
    ("hgv:conditional=no @ (weight>26); no @ (hazmat); no @ (Su)", "open"),
    ("maxweight:conditional=7.5 @ (06:00-22:00)", "closed"),
    ("maxweight:conditional=7.5 @ (22:00-06:00)", "open"),
    ("maxweight=7.5 | maxweight:conditional=26 @ (Mo-Sa)", "open"),
    ("oneway:conditional=yes @ (07:00-09:00)", "forward"),
    ("oneway=yes | oneway:conditional=no @ (Mo-Fr)", "open"),
    ("oneway=yes | oneway:conditional=-1 @ (13:00-18:00)", "closed"),
    ("oneway=reversible | oneway:conditional=-1 @ (05:00-15:00); yes @ (16:00-20:00)", "backward"),
]
FOR_ACCESS = [
    ("hgv=destination", "access"),
    ("vehicle=delivery", "access"),
    ("access=customers", "access"),
    ("hgv=unsuitable", "access"),
    ("motorcar=destination", "access"),
    ("motor_vehicle=destination | hgv=designated", "open"),
    ("hgv=no | hgv:conditional=yes @ delivery", "access"),
    ("hgv=no | hgv:conditional=yes @ agricultural", "closed"),
    ("hgv:conditional=destination @ (weight>7.5)", "access"),
    ("maxweight=7.5 | maxweight:conditional=none @ (destination)", "access"),
    ("maxweight=7.5 | maxweight:conditional=none @ (psv; delivery)", "access"),
    ("maxweight=7.5 | maxweight:conditional=none @ psv; none @ forestry", "closed"),
    ("maxweight=7.5 | maxweight:conditional=12 @ delivery", "closed"),
    ("maxweight=7.5 | maxweight:destination=none", "access"),
    ("maxweight=7.5 | maxweight:conditional=none @ (delivery AND 06:00-11:00)", "part-time"),
    ("maxweight=5 | hgv:conditional=destination @ (weight>5)", "access"),
    ("maxweight=12 | hgv:conditional=destination @ (weight>3.5)", "closed"),  # a weak bridge in a lorry ban
    ("maxweight=7.5 | hgv=destination", "closed"),
    ("maxlength=6 | maxlength:conditional=none @ destination", "access"),
    ("highway=pedestrian", "closed"),
    ("highway=pedestrian | access=permissive", "closed"),
    ("highway=pedestrian | motorcar=yes", "closed"),
    ("highway=pedestrian | vehicle=yes", "access"),
    ("highway=pedestrian | access=delivery", "access"),
    ("highway=pedestrian | area=yes | hgv=destination", "access"),
    ("highway=pedestrian | motor_vehicle:conditional=delivery @ (05:00-14:00)", "access"),
    ("highway=pedestrian | motor_vehicle:conditional=delivery @ (05:00-11:00)", "part-time"),
]
ON_NODES = [
    *((f"barrier={kind}", "closed") for kind in ("guard_rail", "hedge", "chain", "yes", "tank_trap", "kerb")),
    *((f"barrier={kind}", "open") for kind in ("cattle_grid", "toll_booth", "entrance", "swing_gate", "no")),
    ("barrier=gate;bollard", "closed"),
    ("barrier=kerb | kerb=raised", "closed"),
    ("barrier=kerb | kerb=flush", "open"),
    ("barrier=kerb | highway=crossing", "open"),
    ("barrier=height_restrictor", "closed"),
    ("barrier=height_restrictor | maxheight=4", "open"),
    ("barrier=bollard | motorcar=yes", "closed"),
    ("barrier=bollard | motor_vehicle:conditional=delivery @ (05:00-15:00)", "access"),
    ("barrier=bollard | motor_vehicle:conditional=delivery @ (05:00-10:00)", "closed"),
    ("barrier=gate | access=destination", "access"),
    ("barrier=gate | access:conditional=no @ (08:00-09:00)", "closed"),
    ("barrier=gate | access:conditional=no @ (20:00-05:00)", "open"),
    ("barrier=lift_gate | vehicle:backward=no", "forward"),
    ("barrier=toll_booth | maxwidth=2.2", "closed"),
    ("maxheight=3", "closed"),
    ("maxheight:forward=3", "backward"),
    ("maxaxleload=5", "closed"),
    ("hgv=no", "closed"),
    ("highway=crossing | access=no", "open"),
]


@pytest.mark.parametrize(("tags", "use"), [*KEY_FORMS, *CONDITIONS, *FOR_ACCESS])
def test_rules_on_a_way(tmp_path, tags, use, caplog):
    assert use_of(tmp_path, tags_of(tags)) == use
    assert "cannot be read" not in caplog.text


@pytest.mark.parametrize(("tags", "use"), ON_NODES)
def test_rules_on_a_node(tmp_path, tags, use):
    assert use_of(tmp_path, node=tags_of(tags)) == use


@pytest.mark.parametrize(
    ("tags", "options", "use"),
    [
        ("hgv:conditional=no @ (07:00-09:00)", {"start": "09:00"}, "open"),
        ("hgv:conditional=no @ (12:00-15:00)", {"shift": "6h"}, "open"),
        ("hgv:conditional=no @ (Sa 00:00-02:00)", {"start": "22:00"}, "part-time"),  # Friday's shift
        ("hgv:conditional=no @ (07:00-09:00)", {"exempt": True}, "open"),
        ("vehicle:conditional=no @ (weight>7.5) | maxaxleload=5", {"exempt": True}, "open"),
        ("vehicle:conditional=no @ (07:00-09:00)", {"exempt": True}, "part-time"),
        ("vehicle:conditional=no @ (07:00-09:00)", {"open_ways": [2]}, "open"),
        ("hgv=destination", {"exempt": True}, "open"),
        ("motor_vehicle=no | hgv=delivery", {"exempt": True}, "access"),
        ("highway=pedestrian | hgv=delivery", {"exempt": True}, "access"),
        ("hgv=destination", {"open_ways": [2]}, "open"),
        ("highway=pedestrian | area=yes", {"open_ways": [2]}, "open"),
        ("maxlength=7", {"open_ways": [2], "exempt": True}, "closed"),
        ("maxlength=7 | maxaxleload=5", {"weight": 7.5}, "open"),
        ("maxlength=7", {"weight": 7.5, "length": 7.5}, "closed"),
        ("maxaxleload=8", {"axle": 8}, "open"),
        ("maxlength=9", {"weight": 26}, "closed"),
        ("hgv=no", {"weight": 3.5}, "open"),
        ("goods=no | hgv=yes", {"weight": 3.5}, "closed"),
    ],
)
def test_rules_depend_on_the_truck_and_its_hours(tmp_path, tags, options, use):
    assert use_of(tmp_path, tags_of(tags), **options) == use


@pytest.mark.parametrize(
    ("tags", "use", "said"),
    [
        (
            "hgv:conditional=no @ (market days)",
            "closed",
            "Conditions that cannot be read (1) were taken the safe",
        ),
        ("hgv=no | hgv:conditional=yes @ dry", "closed", "hgv:conditional=yes @ dry (1)"),
        ("hgv:conditional=Mo-Fr 7-9", "closed", "hgv:conditional=Mo-Fr 7-9"),
        ("hgv:conditional=no @ (wet AND weight>26)", "open", "no @ (wet AND weight>26)"),
        ("hgv:conditional=no @ (Sa", "closed", "no @ (Sa"),
        ("maxweight:conditional=3.5 @ thaw", "closed", "3.5 @ thaw"),
        ("oneway:conditional=yes @ school run", "forward", "yes @ school run"),
        ("maxheight=low", "open", "Limits that cannot be read (1) were not obeyed: maxheight=low"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, caplog, tags, use, said):
    assert use_of(tmp_path, tags_of(tags)) == use
    assert said in caplog.text


@settings(max_examples=300)
@given(
    st.sampled_from(["hgv", "access", "oneway", "maxweight", "maxspeed"]),
    st.lists(
        st.sampled_from([*"@();,-:><= ", " AND ", " OR ", "no", "Mo", "SH", "weight", "7.5", "08:00", "é"])
    ),
)
def test_no_condition_is_too_garbled(key, pieces):
    scenario = Scenario(depot=(52, 5))
    way = Way((1,), [1, 2], {"highway": "residential", f"{key}:conditional": "".join(pieces)})
    assert Roads(scenario, Access(scenario)).of(way).speed <= 25


@pytest.mark.parametrize(
    ("tags", "speed"),
    [
        ("maxspeed=50 | maxspeed:hgv=20", 20),
        ("maxspeed:backward=10 mph", 16.09),
        ("maxspeed:conditional=10 @ (Mo-Fr 07:00-17:00)", 10),
        ("maxspeed:conditional=10 @ (22:00-06:00)", 30),
        ("highway=pedestrian | hgv=yes", 6),
    ],
)
def test_speeds(tmp_path, tags, speed):
    link = next(link for link in with_short_cut(tmp_path, tags_of(tags)).problem().links if 3 in link.nodes)
    assert 3.6 * link.metres / link.cost == pytest.approx(speed, rel=0.01)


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
    assert beyond(tmp_path, barrier={"barrier": "chain"}, open_ways=[2])
    assert not beyond(tmp_path, barrier={"barrier": "guard_rail"}, open_ways=[2])
    assert not beyond(tmp_path, closed_ways=[2])
    assert not beyond(tmp_path, {"access": "private", "hgv": "no"}, exempt=True)
    assert not beyond(tmp_path, {"highway": "footway"}, open_ways=[2], exempt=True)
    assert not beyond(tmp_path, barrier={"barrier": "bollard", "hgv": "no"}, open_ways=[2], exempt=True)
    with pytest.raises(carptif.InputError, match="did you mean 'Middle'"):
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
