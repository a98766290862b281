from itertools import pairwise

import networkx
import pytest

import carptif
from tests.checkers.streets import Streets
from tests.maps import serviced
from tests.places import independent, published, pyrosm_extract


@pytest.mark.parametrize(
    ("name", "depot", "facility"),
    [
        ("osm/karlsruhe-kirchfeld.osm.pbf", (49.04580, 8.38639), (49.04653, 8.39944)),
        ("osm/lauf-200115.osm.pbf", (49.51013, 11.27876), (49.50436, 11.27459)),
        ("osm/newport-2023-06-13.osm.pbf", (51.58664, -2.97720), (51.56408, -2.99946)),
        ("osm/monaco.osm.gz", (43.7300, 7.4160), (43.7290, 7.4140)),
        ("osm/krems.osm.gz", (48.4100, 15.6100), (48.4050, 15.6400)),
        ("test", (60.52293, 26.94649), (60.53593, 26.96650)),
        ("Helsinki", (60.1675, 24.9405), (60.1745, 24.9500)),
    ],
)
def test_real_towns_pass_the_independent_audit(name, depot, facility, tmp_path):
    extract = published(name) if "/" in name else pyrosm_extract(name)
    plan = carptif.solve(
        carptif.from_osm(extract, depot=depot, facilities=[facility]), iterations=60_000, workers=1
    )
    carptif.write_plan(plan, tmp_path / "plan.json")
    audit = independent("audit_osm_plan.py", extract, tmp_path / "plan.json")
    if name == "Helsinki":  # one way into this one-way street is a banned turn, and the other is clipped off
        assert streets_missed(extract, plan) == {"Erottajankatu"}
        assert "Erottajankatu" in {entry.street for entry in plan.unserved}
    else:
        assert audit["coverage"] >= 0.97
    assert audit["in_tunnels"] == 0
    at_edge = sum(entry.cause == "edge" for entry in plan.unserved)
    assert audit["u_turns"] <= 0.02 * (audit["services"] + at_edge)


def streets_missed(extract, plan):
    """The residential streets that the audit expects a plan to service, and this one does not."""
    streets = Streets(extract)
    town = max(networkx.strongly_connected_components(streets.public), key=len)
    missed = {segment for segment in streets.homes if segment <= town} - set(map(frozenset, serviced(plan)))
    ways = streets.ways.values()
    return {
        tags.get("name") for nodes, tags in ways if not missed.isdisjoint(map(frozenset, pairwise(nodes)))
    }
