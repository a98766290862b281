"""Seeded mutations of every kind of input give a result or a CarptifError, and nothing else."""

import json
import os
import random
import re
import shutil
from contextlib import suppress

import pytest

import carptif
from carptif.formats.plan_json import plan_text
from tests.formats.test_fleet_instances import FLEET, KIM, TURNS
from tests.formats.test_instances import CVRP
from tests.places import ROOT, SAMPLES, TOWN, WORKED

TRIES = int(os.environ.get("CARPTIF_MUTATIONS", "60"))
NUMBERS = [
    "0",
    "-1",
    "1",
    "0.5",
    "1e-300",
    "1e-9",
    "1e9",
    "1e18",
    "1e308",
    "1e999",
    "nan",
    "inf",
    "9" * 25,
    "9" * 5000,
]
WORDS = [
    *NUMBERS,
    "",
    "x",
    '"',
    '""',
    "[]",
    "{}",
    "[[1]]",
    "true",
    "\0",
    "\x1b",
    "²",
    "٣",
    "1,5",
    "\n",
    "-",
    "1 2",
    "2 x",
]
VALUES = [
    None,
    True,
    0,
    -1,
    1,
    0.5,
    10**30,
    1e308,
    float("nan"),
    "",
    "x",
    "\ud800",
    [],
    [1],
    [[]],
    [[1, 2]],
    {},
    {"a": 1},
]
MATRIX = "DIMENSION: 3\nCAPACITY: 5\nDISTANCE: 90\nSERVICE_TIME: 1\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
MATRIX += "EDGE_WEIGHT_FORMAT: LOWER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3\nDEMAND_SECTION\n1 0\n2 4\n3 3\n"
ROWS = [(f"K{row}", 51.9999 + row / 1000, 5.001, "2 x 240 L", "3 min") for row in range(3)]
NAMES = "id", "lat", "lon", "bins", "service time"
CUSTOMERS = {
    "c.csv": "\n".join(",".join(map(str, row)) for row in (NAMES, *ROWS)),
    "wkt.csv": "WKT;Poids (t)\nPOINT (5.001 52);0,4\n52°0'1\"N 5°0'9\"E;1",
    "c.json": json.dumps([dict(zip(NAMES, row, strict=True)) for row in ROWS]),
    "c.geojson": '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"kg": 5}, '
    '"geometry": {"type": "Point", "coordinates": [5.001, 52]}}]}',
    "c.kml": '<kml><Placemark><name>A</name><ExtendedData><Data name="kg"><value>5</value></Data></ExtendedData>'
    "<Point><coordinates>5.001,52,0</coordinates></Point></Placemark></kml>",
}


def mutated(text, chance):
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        lines, kind = text.split("\n"), chance.random()
        words = list(re.finditer(r"\d[\d.]*" if kind < 0.5 else r'"[^"\n]*"|[\w.]+|\S', text))
        if kind < 0.85 and words:
            word = chance.choice(words)
            text = text[: word.start()] + chance.choice(NUMBERS if kind < 0.5 else WORDS) + text[word.end() :]
        elif kind < 0.95:
            at = chance.randrange(len(lines))
            text = "\n".join([*lines[:at], *[lines[at]] * chance.choice([0, 2]), *lines[at + 1 :]])
        else:
            text = text[: chance.randrange(len(text) + 1)]
    return text


def with_a_value_changed(document, chance):
    holder, key = {0: document}, 0
    while (
        isinstance(holder[key], dict | list)
        and holder[key]
        and (holder[key] is document or chance.random() < 0.85)
    ):
        holder = holder[key]
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        key = chance.choice([key, "routes", "context"]) if holder is document and "context" in holder else key
    if chance.random() < 0.3:
        del holder[key]
    else:
        holder[key] = chance.choice(VALUES)
    return json.dumps(document)


def outcomes(path, original, mutate, use):
    """How many mutations gave a result. A failure shows the file."""
    results = 0
    for seed in range(TRIES):
        text = mutate(original, random.Random(f"{path.name}{seed}"))
        path.write_text(text, "utf-8", "replace")
        try:
            with suppress(carptif.CarptifError):
                use(path)
                results += 1
        except Exception as error:
            changed = sorted(set(re.split("[\n{]", text)) - set(re.split("[\n{]", original)))
            raise AssertionError(f"seed {seed}: {[line[:300] for line in changed]}") from error
    return results


def solve(problem, **options):
    return carptif.solve(problem, iterations=30, workers=1, **options)


@pytest.mark.parametrize("method", ["search", "split-ils"])
@pytest.mark.parametrize(
    "text", [WORKED.read_text(), CVRP, MATRIX, "2 5\n4 3\n0 0\n1 1\n0 2\n"], ids=range(4)
)
def test_instances(tmp_path, text, method):
    results = outcomes(
        tmp_path / method, text, mutated, lambda path: plan_text(solve(carptif.read(path), method=method))
    )
    assert results < TRIES
    assert results or method == "split-ils"


@pytest.mark.parametrize("text", [KIM, FLEET, TURNS], ids=["kim", "fleet", "turns"])
def test_instances_with_more_rules(tmp_path, text):
    assert (
        0
        < outcomes(tmp_path / "one", text, mutated, lambda path: plan_text(solve(carptif.read(path))))
        < TRIES
    )


@pytest.mark.parametrize(("name", "sample"), [("a.toml", 1), ("b.toml", 1), ("fleet.toml", 2)])
def test_scenarios(tmp_path, name, sample):
    text = (SAMPLES / f"scenario-{sample}.toml").read_text().replace("../..", ROOT.as_posix())
    text = text if name != "b.toml" else re.sub(r"(?m)^(customers|columns|area|u_turns) .*\n", "", text)
    assert (
        0
        < outcomes(tmp_path / name, text, mutated, lambda path: plan_text(solve(carptif.read(path))))
        < TRIES
    )


@pytest.mark.parametrize("name", CUSTOMERS)
def test_customer_files(tmp_path, name):
    def use(path):
        solve(carptif.read(TOWN, customers=path), territories=False)

    assert 0 < outcomes(tmp_path / name, CUSTOMERS[name], mutated, use) < TRIES


@pytest.mark.parametrize("kind", ["town", "release", "arcs", "points", "fleet"])
def test_plans(tmp_path, town, town_plan, kind):
    problem = {"arcs": WORKED, "points": ROOT / "data/skips.txt", "fleet": SAMPLES / "scenario-2.toml"}.get(
        kind
    )
    problem = carptif.read(problem) if problem else town
    plan = (
        town_plan if problem is town else solve(problem, method="split-ils" if kind == "points" else "search")
    )
    text = (SAMPLES / "plan-1-town.json").read_text("utf-8") if kind == "release" else plan_text(plan)
    reports = []

    def use(path):
        saved = carptif.read_plan(path)
        with suppress(carptif.CarptifError):
            solve(problem, initial=saved)
        carptif.check(problem, saved)
        if len(reports) < TRIES / 15:  # they are slow, and must not fail at all
            try:
                reports.append(carptif.write_report(saved, tmp_path / "out"))
            except carptif.CarptifError as error:
                raise RuntimeError("check passed what report refuses") from error

    def mutate(text, chance):
        return with_a_value_changed(json.loads(text), chance)

    assert 0 < outcomes(tmp_path / kind, json.dumps(json.loads(text)), mutate, use) < TRIES
    shutil.rmtree(tmp_path / "out")
