"""Regional extracts, which are cut down as they stream past, and the cache of what was read."""

import re
from dataclasses import replace

import numpy as np
import osmium
import pytest

import carptif
from carptif.editor.reading import EditedMap
from carptif.osm import extract, opl, region
from carptif.storage import cache
from carptif.streets import sources
from tests.maps import grid, lat_lon
from tests.places import pyrosm_extract

AREA = (*lat_lon(-50, -50), *lat_lon(350, 350))


def village(folder):
    """With a turn restriction, a building of two ways, and a road out to a tip 5 km east."""
    town = grid(folder, 4, 4)
    town.restriction(
        town.way(1, town.point(-40, 0)), 1, town.way(1, town.point(0, -40)), restriction="no_right_turn"
    )
    walls = [town.outline((20, 20), (30, 20), (30, 30)), town.outline((30, 30), (20, 30), (20, 20))]
    town.relation([("way", wall, "outer") for wall in walls], type="multipolygon", building="house")
    town.way(4, tip := town.point(5000, 0), highway="primary", name="Tip, Road = 100%")
    return town, tip


@pytest.fixture
def regional(monkeypatch):
    """Any file counts as too large to read whole."""
    return lambda: monkeypatch.setattr(extract, "MOST_MEGABYTES", dict.fromkeys(extract.MOST_MEGABYTES, 1e-6))


def test_a_town_cut_from_a_region_is_the_town(tmp_path, regional, monkeypatch):
    town, tip = village(tmp_path)
    alone = town.problem(facilities=[tip], area=AREA)
    for north in range(9000, 9900, 100):
        town.outline((0, north), (100, north), highway="residential")
    regional()
    monkeypatch.setattr(opl, "CHUNK", 100)
    cut = town.problem(facilities=[tip], area=AREA)
    assert (cut.links, cut.tasks, cut.turns) == (alone.links, alone.tasks, alone.turns)
    assert cut.turns.banned
    assert "1 from buildings" in cut.context.assumptions["Demand"]
    box = cut.context.assumptions["Map"].removeprefix("only ").partition(":")[0].split(",")
    south, west, north, east = np.array(box, float) - [*lat_lon(-3050, -3050), *lat_lon(8000, 3350)]
    assert all(0 <= more <= 0.02 for more in (-south, -west, north, east))


def test_the_editor_cuts_a_region_again_when_a_site_moves_far(tmp_path, regional):
    values = {"streets": str(village(tmp_path)[0].save()), "area": AREA}
    regional()
    town = EditedMap(values)
    assert town.suits(values | {"depot": lat_lon(0, 0)})
    assert not town.suits(values | {"depot": lat_lon(5000, 0)})


def test_a_region_needs_an_area_that_is_not_too_large_and_a_whole_file(tmp_path, regional, monkeypatch):
    town, _ = village(tmp_path)
    regional()
    with pytest.raises(carptif.InputError, match=r"too large to plan whole.*--area"):
        town.problem()
    town.path.write_text(town.path.read_text()[:-200])
    with pytest.raises(carptif.InputError, match=r"map\.osm: damaged or cut off \(XML parsing error"):
        carptif.from_osm(town.path, depot=lat_lon(0, 0), area=AREA)
    monkeypatch.setattr(region, "MOST_NODES", 10)
    with pytest.raises(carptif.InputError, match="span over 10 of its nodes"):
        town.problem(area=AREA)
    town.path.write_text(town.path.read_text(), "utf-16-le")
    with pytest.raises(carptif.InputError, match=rf"^{re.escape(str(town.path))}: the area"):
        carptif.from_osm(town.path, depot=lat_lon(0, 0), area=AREA)


def test_lines_say_what_osmiums_own_objects_do():
    path = pyrosm_extract("test")
    lines, objects = opl.all_lines(path, "pbf"), []
    for one in osmium.FileProcessor(path):
        if one.is_node():
            rest = one.location.x, one.location.y
        else:
            rest = (
                [node.ref for node in one.nodes]
                if one.is_way()
                else [(m.role, m.type, m.ref) for m in one.members]
            )
        objects.append((one.id, dict(one.tags), rest))
    nodes, ways, relations = ((lines.kind == kind).nonzero()[0] for kind in b"nwr")
    rests = [
        *zip(lines.x[nodes], lines.y[nodes], strict=True),
        *lines.nodes_of(ways),
        *lines.members_of(relations),
    ]
    assert list(zip(lines.id, lines.tags_of(lines.kind.nonzero()[0]), rests, strict=True)) == objects


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """With a cache for files of any size. It lists each time that a map is parsed, and that a problem is built."""
    monkeypatch.setenv("CARPTIF_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)
    done = []
    for module, name in (extract, "all_lines"), (sources, "build_problem"):
        real = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *given, real=real, name=name: done.append(name) or real(*given)
        )
    return done


def test_the_cache_goes_by_content_and_settings(tmp_path, reads):
    town, _ = village(tmp_path)
    first = town.problem()
    assert replace(town.problem(seed=2), context=first.context) == first
    assert reads == ["all_lines", "build_problem"]
    town.path = tmp_path / "renamed.osm"
    assert town.problem(capacity=50).name == "renamed.osm"
    assert reads[2:] == ["build_problem"]
    town.way(16, town.point(340, 340))
    assert len(town.problem().links) > len(first.links)


def test_customers_stay_out_of_the_cache(tmp_path, reads):
    town, _ = village(tmp_path)
    for kg in 12345, 54321:
        assert sum(task.demand for task in town.problem(customers=town.customers((50, 5, kg))).tasks) == kg
    assert reads.count("all_lines") == len(list((tmp_path / "cache").iterdir())) == 1


def test_a_damaged_cache_costs_only_time_and_old_entries_go(tmp_path, reads, monkeypatch):
    town, _ = village(tmp_path)
    first = town.problem()
    for entry in (tmp_path / "cache").iterdir():
        entry.write_bytes(entry.read_bytes().replace(b"Road", b"Toad"))
    assert town.problem() == first
    monkeypatch.setattr(cache, "MOST_KEPT", 2)
    town.problem(capacity=60)
    assert len(list((tmp_path / "cache").iterdir())) == 2
    monkeypatch.setenv("CARPTIF_CACHE", str(town.path / "not a folder"))
    assert town.problem() == first
