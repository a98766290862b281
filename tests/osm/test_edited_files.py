"""OSM files as editors, merges and Overpass leave them."""

import gzip

import osmium
import pytest

import carptif
from tests.maps import lat_lon, line

NODE = '<node id="{}" lat="52" lon="{}" {}>{}</node>'
WAY = '<way id="2" {}><nd ref="2"/><nd ref="3"/>{}</way>'
STREET, SHUT = '<tag k="highway" v="residential"/>', '<tag k="access" v="no"/>'
EAST = lat_lon(200, 0)[1]


def problem_with(folder, more, save=lambda path, text: path.write_text(text)):
    """A street from node 1 to 2, and whatever `more` makes of node 3 and way 2."""
    town = line(folder, 2)
    town.way(1, 2)
    save(town.path, town.save().read_text().replace("</osm>", more + "</osm>"))
    return carptif.from_osm(town.path, depot=lat_lon(0, 0))


def as_pbf(path, text):
    path.write_text(text)
    with osmium.SimpleWriter(osmium.io.File(str(path.with_suffix(".pbf")), "pbf,history=true")) as writer:
        for item in osmium.FileProcessor(path):
            writer.add(item)
    path.with_suffix(".pbf").replace(path)


def metres(problem):
    return round(sum(link.metres for link in problem.links))


@pytest.mark.parametrize(
    "save",
    [
        lambda path, text: path.write_text(text),
        lambda path, text: path.write_text(text.replace('"', "'")),
        lambda path, text: path.write_bytes(gzip.compress(text.encode())),
        lambda path, text: path.write_text(
            '<?xml version="1.0" encoding="UTF-8"?>' + text[text.index("<osm") :], "utf-16"
        ),
    ],
)
@pytest.mark.parametrize(
    ("node", "way", "length"),
    [
        ("", 'action="modify"', 200),
        ("", 'action="delete"', 100),
        ("", 'visible="false"', 100),
        ('action="delete"', "", 100),
    ],
)
def test_deleted_objects_are_gone(tmp_path, caplog, save, node, way, length):
    assert (
        metres(problem_with(tmp_path, NODE.format(3, EAST, node, "") + WAY.format(way, STREET), save))
        == length
    )
    assert ("marked as deleted" in caplog.text) == (length == 100)


def test_a_deleted_restriction_binds_nobody(tmp_path):
    members = '<member type="way" ref="1" role="from"/><member type="node" ref="2" role="via"/>'
    members += '<member type="way" ref="2" role="to"/><tag k="type" v="restriction"/>'
    ban = f'<relation id="1" action="delete">{members}<tag k="restriction" v="no_entry"/></relation>'
    assert not problem_with(
        tmp_path, NODE.format(3, EAST, "", "") + WAY.format("", STREET) + ban
    ).turns.banned


@pytest.mark.parametrize("save", [lambda path, text: path.write_text(text), as_pbf])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("old", "new", "length"),
    [
        (WAY.format('version="1"', STREET), WAY.format('version="2"', STREET + SHUT), 100),
        (WAY.format('version="9"', STREET + SHUT), WAY.format('version="10"', STREET), 200),
        (WAY.format('version="1"', STREET), WAY.format('version="2"', ""), 100),
        (WAY.format('version="1"', STREET), WAY.format('version="2" visible="false"', STREET), 100),
        (
            NODE.format(3, lat_lon(900, 0)[1], 'version="2"', "") + WAY.format("", STREET),
            NODE.format(3, lat_lon(300, 0)[1], 'version="3"', ""),
            300,
        ),
    ],
)
def test_the_newest_version_is_used(tmp_path, caplog, save, order, old, new, length):
    more = "".join([NODE.format(3, EAST, 'version="1"', ""), old, new][::order])
    assert metres(problem_with(tmp_path, more, save)) == length
    assert "the newest was used" in caplog.text


@pytest.mark.parametrize(
    "remark", ["runtime error: Query timed out", "runtime error: Query run out of memory"]
)
def test_a_download_that_overpass_broke_off_is_refused(tmp_path, remark):
    with pytest.raises(
        carptif.InputError, match=rf"map.osm: Overpass stopped .*{remark}.* Download it again"
    ):
        problem_with(tmp_path, f"<remark> {remark} </remark>\n")


def test_any_other_remark_is_passed_on(tmp_path, caplog):
    assert (
        metres(problem_with(tmp_path, "<note>No error</note><remark>runtime remark: Timeout is 180</remark>"))
        == 100
    )
    assert "Timeout is 180" in caplog.text
