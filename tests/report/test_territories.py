import random
from itertools import combinations

import geopandas
import pytest
import shapely

import carptif
from carptif.report.contents import Contents
from carptif.report.palette import COLOURS, colours_for
from carptif.report.tidiness import Patchwork
from tests.maps import grid
from tests.places import independent

ROWS = "name => Bokeh.documents[0].get_model_by_name(name).data"


@pytest.fixture(scope="module", params=[True, False], ids=["tidy", "patchwork"])
def plan(request, tmp_path_factory):
    """More trucks than the palette has colours."""
    town = grid(tmp_path_factory.mktemp("grid"), 14, 14).problem(depot=105, shift="1h", unload="3min")
    plan = carptif.solve(town, iterations=20_000, workers=1, territories=request.param)
    assert len(plan.routes) > len(COLOURS)
    return plan


@pytest.fixture(scope="module")
def written(plan, tmp_path_factory):
    return carptif.write_report(plan, tmp_path_factory.mktemp("out"))


def test_each_street_lies_in_its_own_trucks_territory_and_in_no_other(plan, written):
    areas = geopandas.read_file(written["routes.gpkg"], layer="territories")
    steps = geopandas.read_file(written["routes.gpkg"], layer="steps").query("kind == 'service'")
    assert areas.is_valid.all()
    assert areas.kg.tolist() == pytest.approx([route.demand for route in plan.routes])
    for truck, street in zip(steps.truck, steps.geometry, strict=True):
        assert areas.truck[areas.contains(street.interpolate(0.5, normalized=True))].tolist() == [truck]
    assert shapely.union_all(areas.geometry).area == pytest.approx(
        shapely.area(areas.geometry.to_numpy()).sum()
    )


def test_numbers_are_inside_their_territories_and_neighbours_differ_in_colour(plan):
    rounds = Contents(plan).rounds
    assert all(one.territory.contains(shapely.MultiPoint(one.centres)) for one in rounds)
    touching = [
        pair for pair in combinations(rounds, 2) if pair[0].territory.distance(pair[1].territory) < 1e-5
    ]
    assert len(touching) >= len(rounds)
    assert all(one.colour != other.colour for one, other in touching)


@pytest.mark.parametrize("seed", range(10))
def test_any_neighbours_get_different_colours_even_beyond_the_palette(seed):
    draw = random.Random(seed)
    count = draw.randint(2, 9 if seed % 3 == 0 else 40)
    pairs = [pair for pair in combinations(range(count), 2) if draw.random() < (seed + 1) / 10]
    colours = colours_for(count, pairs)
    assert all(colours[one] != colours[other] for one, other in pairs)
    assert count > len(COLOURS) or len(set(colours)) == count


def test_the_page_gives_the_independent_measures(plan, written, open_page):
    theirs, page = independent("measure_rounds.py", written["plan.json"]), open_page(written["report.html"])
    for name, value in Patchwork(plan).tidiness()._asdict().items():
        shown = page.inner_text("#" + name.replace("_", "-"))
        assert (float(shown[:-1]) / 100 if "%" in shown else float(shown)) == pytest.approx(value, abs=0.006)
        assert value == pytest.approx(theirs[name], rel=0.05, abs=0.006)  # a grid's diagonals tie


def test_the_page_tints_territories_and_keeps_deadhead_faint_until_a_truck_is_picked(
    plan, written, open_page
):
    page = open_page(written["report.html"])
    colours = [one.colour for one in Contents(plan).rounds]
    assert page.evaluate(ROWS, "territories")["colour"] == colours
    assert max(page.evaluate(ROWS, "travel")["alpha"]) < 0.5
    page.select_option("#pick", "3")
    assert page.evaluate(ROWS, "territories")["colour"] == [colours[2]]
    assert max(page.evaluate(ROWS, "travel")["alpha"]) == 1
