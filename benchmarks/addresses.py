"""How well Lauf's addresses are placed, and how the time to match a list grows with it. About five minutes."""

import json
import math
import random
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from common import ROOT, SITES, measure, publish, town

import carptif

sys.path.insert(0, str(ROOT))
from tests.addresses import spellings

ROWS, ON_A_STREET, BLOCK = (
    (20_000, 200_000),
    100,
    (0.0075, 0.0007),
)  # a street's length and spacing, in degrees
SYLLABLES = "ber lin den ho fen wal tal ei chen mar ro sen bach ul men kir sta gor ni dum".split()


def share(outcomes: list[Any], holds: Any) -> str:
    return f"{sum(map(holds, outcomes)) / len(outcomes):.2%}"


def accuracy(folder: Path) -> list[list[str]]:
    extract, sites = town("lauf")[0], {"depot": SITES["lauf"][0]}
    houses, thinned = spellings.houses_in(extract), folder / "thinned.osm.pbf"
    found = {name: spellings.place(houses, name, extract, folder, sites) for name in spellings.SPELLINGS}
    gone = spellings.without_a_fifth(extract, houses, thinned)
    found["a fifth of the map's numbers removed"] = own = spellings.place(
        houses, "abbreviated", thinned, folder, sites
    )
    found["that fifth alone"] = [one for one in own if one.house[:2] in gone]
    return [
        [
            name,
            f"{len(own):,}",
            share(own, lambda one: one.metres <= 30),
            share(own, lambda one: one.metres <= 100 and one.is_right_street),
            share(own, lambda one: one.metres < math.inf and not (one.is_right_street or one.is_said)),
            share(own, lambda one: one.metres < math.inf and one.is_said),
            share(own, lambda one: one.metres == math.inf),
        ]
        for name, own in found.items()
    ]


def write_city(folder: Path, rows: int, *, has_one_address: bool) -> None:
    """Write a made-up grid with an address for each row, a customer file, and rounds by address.

    One number in ten is not mapped, and one row in fifty has a slip.
    """
    rng, streets = random.Random(1), rows // ON_A_STREET
    across, nodes, ways, lines = max(1, round((streets / 8) ** 0.5)), [], [], []
    names = set[str]()
    while len(names) < streets:
        names.add("".join(rng.choices(SYLLABLES, k=4)).title())
    for y in range(streets // across + 1):
        nodes += [
            f"n{1 + x + y * (across + 1)} x{5 + x * BLOCK[0]:.7f} y{52 + y * BLOCK[1]:.7f}"
            for x in range(across + 1)
        ]
    for x in range(across + 1):
        own = ",".join(f"n{1 + x + y * (across + 1)}" for y in range(streets // across + 1))
        ways.append(f"w{1 + x} Thighway=unclassified N{own}")
    for at, name in enumerate(sorted(names)):
        y, x = divmod(at, across)
        first, code = 1 + x + y * (across + 1), 90000 + y // 20
        ways.append(f"w{1000 + at} Thighway=residential,name={name}strasse Nn{first},n{first + 1}")
        for number in range(1, ON_A_STREET + 1):
            place = f"x{5 + (x + number / 101) * BLOCK[0]:.7f} y{52 + y * BLOCK[1] + (number % 2 - 0.5) / 5000:.7f}"
            tags = f"addr:street={name}strasse,addr:housenumber={number},addr:postcode={code},addr:city=Stadt"
            nodes += [f"n{10**6 + len(nodes)} T{tags} {place}"] if rng.random() > 0.1 else []
            written = name[:3] + name[4:] if rng.random() < 0.02 else name
            address = f'"{written}str. {number}, {code} Stadt"'
            lines.append((lines[0][0] if lines and has_one_address else address, y // 10))
    (folder / "city.opl").write_text("\n".join([*nodes, *ways, ""]))
    customers = (f"{number},{address},1,0.1" for number, (address, _) in enumerate(lines))
    (folder / "customers.csv").write_text("\n".join(["id,address,kg,seconds", *customers]))
    (folder / "rounds.csv").write_text(
        "\n".join(["address,round", *(f"{one},{name}" for one, name in lines)])
    )


def match(folder: Path) -> None:
    """Time the reading of the customers, in a process that has the map already."""
    from shapely import box

    from carptif.customers.reader import read_customers
    from carptif.model.bulk import many_objects
    from carptif.osm.addresses import address_book
    from carptif.osm.extract import read_extract
    from carptif.scenario import Scenario

    data, began = read_extract(folder / "city.opl"), time.perf_counter()
    with many_objects():  # as `carptif.read` has it
        scenario, around = Scenario(depot=(52, 5)), box(4, 51, 6, 53)
        file = read_customers(folder / "customers.csv", scenario, around, lambda: address_book(data))
    placed = sum(one.point is not None for one in file.customers) / len(file.customers)
    (folder / "match.json").write_text(json.dumps([time.perf_counter() - began, placed]))


def read(folder: Path) -> None:
    files = {"customers": folder / "customers.csv", "current": folder / "rounds.csv"}
    carptif.read(folder / "city.opl", depot=(52, 5), **files)


def growth(folder: Path) -> list[list[str]]:
    rows = []
    for label, has_one_address in ("all different", False), ("all the same", True):
        for count in ROWS:
            write_city(folder, count, has_one_address=has_one_address)
            memory = measure(sys.executable, __file__, "match", folder)["mb"]
            seconds, placed = json.loads((folder / "match.json").read_text())
            whole = measure(sys.executable, __file__, "read", folder)
            figures = f"{placed:.1%} {seconds:.1f} {memory:,.0f} {whole['seconds']:.1f} {whole['mb']:,.0f}"
            rows.append([label, f"{count:,}", *figures.split()])
    return rows


if __name__ == "__main__":
    if sys.argv[1:]:
        {"match": match, "read": read}[sys.argv[1]](Path(sys.argv[2]))
        sys.exit()
    with TemporaryDirectory() as scratch:
        header = ["written", "rows", "within 30 m", "on its street within 100 m", "on another street unsaid"]
        publish("addresses", [*header, "placed with a doubt", "not placed"], accuracy(Path(scratch)))
        header = [
            "addresses",
            "rows",
            "placed",
            "seconds to match",
            "MB",
            "seconds to read all, with rounds",
            "MB",
        ]
        publish("addresses-growth", header, growth(Path(scratch)))
