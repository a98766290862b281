"""Whatever is left has its true cause, and the remedy for that cause works."""

import pytest

import carptif
from carptif.model.causes import CAUSES
from tests.maps import line, serviced


def far_street(folder, way, node):
    town = line(folder, 6, 200)
    town.way(1, 2)
    town.outline(
        2, 3, 4, **{"highway": "unclassified", "name": "Middle", **way} if "route" not in way else way
    )
    town.way(4, 5, 6, name="Far")
    town.node_tags[3] = node
    return town


@pytest.mark.parametrize(
    ("way", "node", "cause", "words", "obstacle", "remedy"),
    [
        ({"hgv": "no"}, {}, "access", "past Middle: closed to trucks (hgv=no)", "way/2", {"exempt": True}),
        ({"hgv__backward": "no"}, {}, "access", "(hgv:backward=no)", "way/2", {"open_ways": ["Middle"]}),
        (
            {"vehicle": "no", "vehicle__conditional": "delivery @ (15:00-19:00)"},
            *({}, "hours", "delivery @ (15:00-19:00)", "way/2", {"start": "12:00"}),
        ),
        ({"maxheight": "3"}, {}, "size", "too high (maxheight=3)", "way/2", {"height": 2.9}),
        ({"maxaxleload": "6"}, {}, "weight", "too heavy on an axle", "way/2", {"axle": 6}),
        ({"highway": "pedestrian"}, {}, "pedestrian", "a pedestrian street", "way/2", {"open_ways": [2]}),
        ({"highway": "track"}, {}, "surface", "a track or driveway", "way/2", {"open_ways": [2]}),
        ({"oneway": "reversible"}, {}, "direction", "changes during the day", "way/2", {"open_ways": [2]}),
        ({"oneway": "yes"}, {}, "one-way", "past Middle: one-way (oneway=yes)", "way/2", None),
        ({}, {"barrier": "gate", "locked": "yes"}, "gate", "a locked gate", "node/3", {"open_ways": [2]}),
        (
            {},
            {"barrier": "gate", "access": "private"},
            "gate",
            "access=private",
            "node/3",
            {"open_ways": [2]},
        ),
        ({}, {"barrier": "bollard"}, "barrier", "past node 3: a barrier (barrier=bollard)", "node/3", None),
        ({"route": "ferry", "hgv": "yes"}, {}, "ferry", "only by ferry", "way/2", None),
        ({"route": "shuttle_train"}, {}, "ferry", "only by ferry", "way/2", None),
        ({"highway": "footway"}, {}, "cut off", "cannot reach it", "", None),
    ],
)
def test_a_street_behind_an_obstacle(tmp_path, way, node, cause, words, obstacle, remedy):
    town = far_street(tmp_path, way, node)
    (entry,) = town.plan().unserved
    assert (entry.street, entry.cause, entry.obstacle, entry.demand) == (
        "Far",
        cause,
        obstacle,
        pytest.approx(300, 0.01),
    )
    assert words in entry.reason
    if remedy:
        assert all(setting in CAUSES[cause].remedy for setting in remedy)
        assert (5, 6) in serviced(town.plan(**remedy))


def test_a_way_that_a_setting_opens_is_blamed_before_a_one_way_street_or_a_ferry(tmp_path):
    town = far_street(tmp_path, {"oneway": "-1"}, {})
    town.outline(1, (0, 300), 6, route="ferry")
    town.way(2, (300, -300), 5, highway="pedestrian", name="Arcade")
    assert {(entry.cause, entry.obstacle) for entry in town.plan().unserved} == {("pedestrian", "way/5")}


def test_homes_on_a_closed_pedestrian_street_are_carried_out_or_listed_with_its_hours(tmp_path):
    town = line(tmp_path, 3, 300)
    town.way(1, 2, highway="unclassified", name="Open")
    town.way(2, 3, highway="pedestrian", name="Market", hgv__conditional="delivery @ (16:00-20:00)")
    for x in 380, 500, 550:
        town.point(x, 5, addr__housenumber=str(x), addr__street="Market")
    plan = town.plan()
    assert plan.routes[0].demand == 15
    assert [(entry.street, entry.cause, entry.demand) for entry in plan.unserved] == [("Market", "hours", 30)]
    assert "16:00-20:00" in plan.unserved[0].reason
    assert town.plan(start="15:00").routes[0].demand == 45


def test_the_report_groups_by_cause_largest_first_with_remedies_and_links(tmp_path, open_page):
    town = far_street(tmp_path, {}, {"barrier": "bollard"})
    town.way(1, (0, 100), name="<b>Shut</b>", access="private")
    town.way(2, (200, 600), name="Low Road", maxheight="2")
    page = open_page(carptif.write_report(town.plan(), tmp_path / "out")["report.html"])
    groups = page.locator("details.unserved")
    assert groups.locator("summary b").all_text_contents() == [
        "The truck does not fit",
        "Behind a fixed barrier",
        "Closed to trucks",
    ]
    assert "open_ways" in groups.nth(2).locator("summary").inner_text()
    assert "<b>Shut</b>" in groups.nth(2).text_content()
    assert [link.get_attribute("href") for link in groups.nth(1).locator("a").all()] == [
        "https://www.openstreetmap.org/way/3",
        "https://www.openstreetmap.org/node/3",
    ]
