"""A plan of the release, on the same map as it is read today, and on maps with rules that it did not read."""

import re
from contextlib import nullcontext
from dataclasses import replace

import osmnx
import pytest

import carptif
from tests.maps import lat_lon, passes, serviced, services, with_short_cut, xml_tags
from tests.places import ROOT, SAMPLES, TOWN

XML = (ROOT / "data/town.osm").read_text("utf-8")
PLAN = carptif.read_plan(SAMPLES / "plan-1-town.json")


def tagged(street, **tags):
    return re.sub(f'(<tag k="name" v="{street}"/>)', lambda found: found[1] + xml_tags(tags), XML)


def on_node(node, **tags):
    return re.sub(f'(<node id="{node}"[^>]*)/>', lambda found: f"{found[1]}>{xml_tags(tags)}</node>", XML)


def with_way(xml, **tags):
    way = f'<node id="9" lat="52.0002" lon="4.999"/><way id="99"><nd ref="100"/><nd ref="9"/>{xml_tags(tags)}</way>'
    return xml.replace("<way ", f"{way}<way ", 1)


def problem_on(folder, xml, **options):
    assert xml != XML or options
    (folder / "town.osm").write_text(xml, "utf-8")
    return carptif.read(TOWN, streets=folder / "town.osm", **options)


def test_it_passes_and_goes_on_where_links_are_renumbered_and_recut(tmp_path, caplog):
    problem = problem_on(
        tmp_path, with_way(on_node(202, highway="turning_circle"), highway="pedestrian", hgv="yes")
    )
    first = PLAN.routes[0].steps[0]
    assert set(problem.links[first.link].nodes) != set(first.nodes)
    carptif.check(problem, PLAN)
    assert "matched by OSM nodes" in caplog.text
    for options in {}, {"territories": False}, {"district_size": 10}:
        plan = carptif.solve(problem, initial=PLAN, iterations=0, **options)
        assert len(plan.routes) == len(PLAN.routes)
        assert plan.cost < PLAN.cost + 0.5  # each piece of a link is rounded to a tenth of a second
        assert serviced(plan) <= serviced(PLAN)


@pytest.mark.parametrize(
    ("xml", "rule"),
    [
        (tagged("Birch Street", hgv__conditional="no @ (05:00-08:00)"), "Birch Street: .*no @ .05:00-08:00"),
        (tagged("Birch Street", hgv__forward="no"), "hgv:forward=no"),
        (tagged("Chapel Lane", maxlength="6"), "too long .maxlength=6"),
        (tagged("Hare Close", tunnel="yes"), "collects in a tunnel"),
        (
            tagged("Quarry Road", maxweight="5", maxweight__conditional="none @ delivery"),
            "short cut .*maxweight=5",
        ),
        (on_node(202, barrier="guard_rail"), "node 202: a barrier .barrier=guard_rail"),
        (
            XML.replace('k="restriction"', 'k="restriction:motor_vehicle"').replace(
                'ref="3" role', 'ref="13" role'
            ),
            "node 112: a turn restriction .restriction:motor_vehicle=no_left_turn",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_rule_that_it_breaks_is_named_and_mended(tmp_path, caplog, xml, rule):
    problem = problem_on(tmp_path, xml, shift="3h")
    with pytest.raises(carptif.CheckError, match=rule):
        carptif.check(problem, PLAN)
    plan = carptif.solve(problem, initial=PLAN, iterations=0)
    assert re.search(f"breaks a rule, which was mended: .*{rule}", caplog.text)
    assert len(services(plan)) == len(problem.tasks)


def with_step(position, **changes):
    steps = list(PLAN.routes[0].steps)
    steps[position] = replace(steps[position], **changes)
    return replace(PLAN, routes=(replace(PLAN.routes[0], steps=tuple(steps)), *PLAN.routes[1:]))


@pytest.mark.parametrize(
    ("plan", "options", "fault"),
    [
        (with_step(1, customers=()), {}, "the customer in row"),
        (with_step(2, cost=1), {}, "route 1 states cost"),
        (with_step(2, start=100), {}, "jumps"),
        (with_step(2, nodes=(101, 125, 102)), {}, "no such street"),
        (with_step(3, task=0), {}, "not serviced exactly once"),
        (with_step(18, kind="travel", nodes=(222,)), {}, "over the capacity"),
        (replace(PLAN, cost=1), {}, "the plan states cost"),
        (PLAN, {"capacity": 500}, "over the capacity"),
        (PLAN, {"shift": "1h"}, "over the shift"),
        (PLAN, {"vehicles": 1}, "there is 1 vehicle$"),
        (PLAN, {"unload": "20min"}, "made with unload = 480"),
        (PLAN, {"closed_ways": ["Birch Street"]}, "closed by the scenario"),
    ],
)
def test_it_is_still_checked(plan, options, fault):
    with pytest.raises(carptif.CheckError, match=fault):
        carptif.check(carptif.read(TOWN, **options), plan)


def test_it_may_lack_work_that_the_release_did_not_see_but_no_other(tmp_path, caplog):
    def without_customers(items):
        return tuple(replace(item, customers=()) for item in items)

    routes = tuple(replace(route, steps=without_customers(route.steps)) for route in PLAN.routes)
    plan = replace(PLAN, routes=routes, unserved=without_customers(PLAN.unserved))
    scenario = {
        key: value for key, value in PLAN.context.scenario.items() if key not in ("customers", "streets")
    }
    (tmp_path / "town.osm").write_text(with_way(XML, highway="pedestrian", hgv="yes"), "utf-8")
    carptif.check(carptif.read(tmp_path / "town.osm", **scenario), plan)
    assert "more passes are wanted" in caplog.text
    (tmp_path / "town.osm").write_text(with_way(XML, highway="residential", name="New Road"), "utf-8")
    with pytest.raises(carptif.CheckError, match=r"New Road.* is not serviced"):
        carptif.check(carptif.read(tmp_path / "town.osm", **scenario), plan)


def test_a_plan_for_another_town_is_no_start(tmp_path):
    problem = problem_on(tmp_path, re.sub(r'(node id|nd ref|"node" ref)="', r'\1="7', XML))
    with pytest.raises(carptif.InputError, match="services only 0 of"):
        carptif.solve(problem, initial=PLAN, iterations=0)


@pytest.mark.parametrize("barrier", ["gate", "bollard"])
def test_a_plan_on_a_simplified_graph_is_matched_by_place(tmp_path, barrier):
    """It was made before the extract's barriers were found among the graph's bends."""
    town = with_short_cut(tmp_path, node={"barrier": barrier})
    graph, sites = (
        osmnx.graph_from_xml(town.save()),
        {"depot": lat_lon(0, 0), "facilities": [lat_lon(300, 0)]},
    )
    plan = carptif.solve(carptif.from_osmnx(graph, **sites), iterations=50)
    plan = replace(plan, context=replace(plan.context, edition=1))
    problem = carptif.from_osmnx(graph, restrictions=town.path, **sites)
    with (
        pytest.raises(carptif.CheckError, match="barrier=bollard") if barrier == "bollard" else nullcontext()
    ):
        carptif.check(problem, plan)
    assert passes(carptif.solve(problem, initial=plan, iterations=0), 2, 3, 4) == (barrier == "gate")
