"""Extracts whose ways carry their nodes' locations, as ``osmium add-locations-to-ways`` makes them."""

from dataclasses import replace
from pathlib import Path

import osmium
import pytest

import carptif
from carptif.osm import extract, opl, region
from carptif.osm.extract import read_extract
from tests.maps import grid, lat_lon

(SOUTH, WEST), (NORTH, EAST) = lat_lon(-60, -60), lat_lon(250, 250)


@pytest.fixture
def town(tmp_path, monkeypatch):
    """With a gate, a turn ban, buildings, a river, a street with a missing node, and streets beyond the box."""
    monkeypatch.chdir(tmp_path)  # osmium is given only ASCII
    town = grid(Path(), 5, 5)
    town.node_tags[2] = {"barrier": "gate"}
    town.restriction(town.way(1, (-40, 0)), 1, town.way(1, (0, -40)), restriction="no_right_turn")
    walls = [town.outline((20, 20), (30, 20), (30, 30)), town.outline((30, 30), (20, 30), (20, 20))]
    town.relation([("way", wall, "outer") for wall in walls], type="multipolygon", building="house")
    town.outline((120, 20), (130, 20), (130, 30), building="house")
    town.outline((-50, -50), (-50, 200), (-50, 900), waterway="river")
    town.way(6, (-30, 100), 999_999)
    town.save()
    return town


def with_locations(source, kind, *, keep_nodes=False):
    index = osmium.index.create_map("sparse_mem_map")
    for node in osmium.FileProcessor(str(source), osmium.osm.NODE):
        index.set(node.id, node.location)
    locations = osmium.NodeLocationsForWays(index)
    locations.ignore_errors()
    target = osmium.io.File(f"located.{kind}", f"{kind},locations_on_ways=true")
    with osmium.SimpleWriter(target) as writer:
        for node in osmium.FileProcessor(str(source), osmium.osm.NODE):
            if keep_nodes or len(node.tags):
                writer.add(node)
        with osmium.io.Reader(str(source), osmium.osm.WAY | osmium.osm.RELATION) as reader:
            osmium.apply(reader, locations, writer)
    return Path(f"located.{kind}")


@pytest.mark.parametrize("box", [None, (WEST, SOUTH, EAST, NORTH)], ids=["whole", "regional"])
@pytest.mark.parametrize(
    ("kind", "keep_nodes"), [("pbf", False), ("osm", False), ("opl", False), ("pbf", True)]
)
def test_it_reads_as_the_ordinary_extract_does(town, monkeypatch, kind, keep_nodes, box):
    monkeypatch.setattr(extract, "REGIONAL", 0)
    monkeypatch.setattr(opl, "CHUNK", 500)
    ordinary = read_extract(town.path, box)
    located = read_extract(with_locations(town.path, kind, keep_nodes=keep_nodes), box)
    assert replace(located, source="") == replace(ordinary, source="")
    assert located.points[7] == lat_lon(100, 100)[::-1]
    assert (25 in located.points, 999_999 in located.points) == (box is None, False)
    assert (len(located.premises), len(located.restrictions), len(located.divides)) == (2, 1, 1)


def test_a_region_of_them_has_the_same_limit(town, monkeypatch):
    monkeypatch.setattr(extract, "REGIONAL", 0)
    monkeypatch.setattr(region, "MOST_NODES", 10)
    with pytest.raises(carptif.InputError, match="span over 10 of its nodes"):
        read_extract(with_locations(town.path, "pbf"), (WEST, SOUTH, EAST, NORTH))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_nodes_own_line_outranks_what_a_way_says_of_it(tmp_path, encoding):
    lines = [
        "# moved, and deleted",
        "n2 v2 dV x-5.5 y-52.5",
        "n3 v2 dD",
        "w1 Thighway=residential Nn-1x-5y0,n2x5.1y52,n3x5.2y52,n4,n5x0y-0.0000001",
    ]
    (path := tmp_path / "map.opl").write_text("\n".join(lines), encoding, newline="\r\n")
    data = read_extract(path)
    assert data.ways[0].nodes == [-1, 2, 3, 4, 5]
    assert data.points == {-1: (-5, 0), 2: (-5.5, -52.5), 5: (0, -1e-7)}
