"""The time round the search, side by side with a release; and a town cut from a region. Half an hour."""

import argparse
import math
import re
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import osmium
from common import CARPTIF, OUT, ROOT, measure, publish, released, remembered, tool, town

from carptif.osm.opl import NODE, RELATION, WAY, all_lines

TURNS, CITY_SECONDS = 3, 60
REGION_BYTES, NEWPORT = 1e9, "51.50,-3.10,51.65,-2.85"


def planning(tree: Path, name: str, seconds: int, *flags: str, cache: str = "") -> float:
    """The wall time outside its limit. Python must not find our tree by being in it."""
    command = CARPTIF[0], "-P", *CARPTIF[1:], "plan", *town(name), "--time-limit", seconds, *flags, "--quiet"
    usage = measure(*command, "--out", OUT / f"{name}-waiting", PYTHONPATH=str(tree), CARPTIF_CACHE=cache)
    return usage["seconds"] - seconds


def row(what: str, theirs: float, ours: float) -> list[str]:
    return [what, f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs:.2f}"]


def first_plans(release: Path) -> list[list[str]]:
    turns = []
    for _ in range(1 + TURNS):  # the first one compiles
        with TemporaryDirectory() as cache:
            turns.append([planning(tree, "newport", 0, cache=cache) for tree in (release, ROOT, ROOT)])
    theirs, first, second = map(median, zip(*turns[1:], strict=True))
    return [row("Newport, file to first plan", theirs, first), row("the same again", theirs, second)]


def city(release: Path) -> list[list[str]]:
    for tree in release, ROOT:
        planning(tree, "lauf", 1, "--district-size", "300")
    theirs = planning(release, "porto", CITY_SECONDS)
    return [
        row("Porto without territories", theirs, planning(ROOT, "porto", CITY_SECONDS, "--no-territories")),
        row("Porto with territories", theirs, planning(ROOT, "porto", CITY_SECONDS)),
    ]


def region() -> Path:
    """Newport, and as many copies of it further south and west as make a gigabyte."""
    path, lines = OUT / "region.osm.pbf", all_lines(town("newport")[0], "pbf")
    if path.exists():
        return path
    copies, draft = math.ceil(1.15 * REGION_BYTES / town("newport")[0].stat().st_size), OUT / "draft.osm.pbf"
    with osmium.SimpleWriter(str(draft), overwrite=True) as writer:
        for kind in NODE, WAY, RELATION:
            own = lines.whole((lines.kind == kind).nonzero()[0])
            marked = re.sub(
                rb"(?m)(^[nwr]| [NM][nwr]|,[nwr])(\d+)(?=[ ,@\n])",
                lambda id_: b"%s#ID%011d" % (id_[1], int(id_[2])),
                own,
            )
            for copy in range(copies):
                west, south = divmod(copy, 45)
                text = marked.replace(b"#ID", b"%d" % copy).replace(b" y51.", b" y%d." % (51 - south))
                for degree in 3, 2:
                    text = text.replace(b" x-%d." % degree, b" x-%d." % (degree + 2 * west))
                with osmium.io.Reader(osmium.io.FileBuffer(text, "opl")) as reader:
                    osmium.apply(reader, writer)
    return draft.replace(path)


def from_region() -> list[list[Any]]:
    path, out, rows = region(), OUT / "newport-from-region", []
    with TemporaryDirectory() as cache:
        for run in "first", "second":
            command = "plan", path, *town("newport")[1:], "--area", NEWPORT, "--time-limit", 0, "--quiet"
            usage = measure(*CARPTIF, *command, "--out", out, CARPTIF_CACHE=cache)
            rows.append(
                [run, f"{path.stat().st_size / 1e6:,.0f}", f"{usage['seconds']:.0f}", f"{usage['mb']:,.0f}"]
            )
    tool("audit_osm_plan.py", town("newport")[0], out / "plan.json")
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["newport", "porto", "region"])
    parts = parser.parse_args().parts
    with released() as tree:
        for name, compare in ("newport", first_plans), ("porto", city):
            if name in parts:
                rows = remembered(f"waiting-{name}", lambda compare=compare: compare(tree))
                publish(f"waiting-{name}", ["seconds", "release", "ours", "ratio"], rows)
    if "region" in parts:
        publish("region", ["run", "MB of extract", "seconds", "peak MB"], remembered("region", from_region))
