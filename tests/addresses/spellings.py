"""A German town's own addresses, written out as councils write them. The tests and the benchmark share these."""

import csv
import math
import random
import re
from typing import NamedTuple

import osmium

import carptif


class House(NamedTuple):
    street: str
    number: str
    postcode: str
    town: str
    point: tuple[float, float]


def houses_in(extract):
    """Read with osmium alone. Of an address that is mapped twice, either point is right."""
    things = (
        osmium.FileProcessor(extract)
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("addr:housenumber"))
    )
    houses = []
    for item in (one for one in things if not one.is_relation() and "addr:postcode" in one.tags):
        places = [item.location] if item.is_node() else [node.location for node in item.nodes][1:]
        if places := [one for one in places if one.valid()]:
            point = sum(one.lon for one in places) / len(places), sum(one.lat for one in places) / len(places)
            tags = (item.tags.get(f"addr:{key}", "") for key in ("street", "housenumber", "postcode", "city"))
            houses.append(House(*tags, point))
    return houses


def _short(street):
    return re.sub(r"([Ss]tr)aße\b", r"\1.", street).replace("platz", "pl.")


def _capitals(text):
    return text.upper().translate({0xC4: "AE", 0xD6: "OE", 0xDC: "UE"})


def _with_a_slip(street, rng):
    at = rng.randrange(1, len(street) - 1)
    return street[:at] + rng.choice(["", street[at] * 2, "x"]) + street[at + 1 :]


SPELLINGS = {
    "as mapped": lambda one, _: {"Adresse": f"{one.street} {one.number}, {one.postcode} {one.town}"},
    "abbreviated": lambda one, _: {
        "Adresse": f"{_short(one.street)} Nr. {one.number} {one.postcode} {one.town.split()[0] if one.town else ''}"
    },
    "capitals, town first": lambda one, _: {
        "Adresse": _capitals(f"{one.postcode} {one.town}, {one.street.replace('-', ' ')} {one.number}")
    },
    "number first": lambda one, _: {
        "address": f"{one.number} {one.street.replace('ß', 'ss').replace('ü', 'u').replace('ä', 'a').lower()}, "
        f"{one.town.replace('a.d.', 'an der ')} {one.postcode}"
    },
    "four columns": lambda one, _: dict(
        zip(("Straße", "Hausnr.", "PLZ", "Ort"), (_short(one.street), *one[1:4]), strict=True)
    ),
    "a slip in one of ten": lambda one, rng: {
        "Adresse": f"{_with_a_slip(one.street, rng) if rng.random() < 0.1 else one.street} {one.number}, {one.postcode}"
    },
}


class Outcome(NamedTuple):
    """A row's metres from its house, infinite if it was not placed."""

    house: House
    metres: float
    is_right_street: bool
    is_said: bool


def place(houses, spelling, extract, folder, sites):
    rng, path = random.Random(1), folder / "addresses.csv"
    rows = [{"id": number} | SPELLINGS[spelling](one, rng) for number, one in enumerate(houses)]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    problem, points = carptif.read(extract, customers=path, **sites), {}
    for one in houses:
        points.setdefault(one[:3], []).append(one.point)
    return [
        Outcome(
            house,
            min(_metres(found.point, point) for point in points[house[:3]]) if found.point else math.inf,
            found.street == house.street,
            bool(found.doubt),
        )
        for house, found in zip(houses, problem.context.placements, strict=True)
    ]


def _metres(one, other):
    return 111_195 * math.hypot((one[0] - other[0]) * math.cos(math.radians(one[1])), one[1] - other[1])


def without_a_fifth(extract, houses, target):
    """Copy the map without the numbers of a fifth of its addresses, and return those."""
    every = sorted({one[:2] for one in houses})
    gone = set(random.Random(1).sample(every, len(every) // 5))
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        for item in osmium.FileProcessor(extract):
            is_gone = (item.tags.get("addr:street"), item.tags.get("addr:housenumber")) in gone
            kept = {tag.k: tag.v for tag in item.tags if not tag.k.startswith("addr:")} if is_gone else None
            writer.add(item if kept is None else item.replace(tags=kept))
    return gone
