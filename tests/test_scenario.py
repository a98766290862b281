import re
import shutil

import pytest

import carptif
from carptif.scenario import Scenario
from tests.maps import line
from tests.places import ROOT, SAMPLES, TOWN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_saved_on_windows_finds_its_files_beside_it(town, encoding, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "Straßen")
    text = (
        TOWN.read_text()
        .replace('"../data/', "'Straßen\\")
        .replace('.osm"', ".osm'")
        .replace('.csv"', ".csv'")
    )
    (tmp_path / "town.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert carptif.read(tmp_path / "town.toml").tasks == town.tasks


def test_a_scenario_of_version_1_with_every_key_still_opens():
    problem = carptif.read(SAMPLES / "scenario-1.toml")
    assert (problem.capacity, problem.shift, problem.unload, problem.vehicles) == (2500, 27000, 480, 4)
    assert sum(one.demand for one in (*problem.tasks, *problem.unserved)) == 12034.5


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("capacty = 1", "no key 'capacty'; did you mean 'capacity'"),
        ('shift = "soon"', "shift = 'soon': write a duration"),
        ("shift = 8", "write hours like 8h"),
        ('capacity = "10 m"', "give a number of kg, or one with a unit"),
        ('height = "3,500 m"', "decimal comma or thousands"),
        ("area = [1, 2, 3]", "give south,west,north,east"),
        ('area = "1,2,3"', "give south,west,north,east"),
        ("kg_per_household = 1e308", "kg_per_household = 1e.308"),
        ("capacity = -1", "capacity = -1"),
        ("speeds = { residental = 5 }", "did you mean 'residential'"),
        ("capacity = 7,5", "not valid TOML.*line 3"),
        ('customers = "maps\\town.csv"', "line 3: a backslash"),
        ("facilities = [[139.7, 35.6]]", "swap the two"),
    ],
)
def test_a_slip_in_a_scenario_is_named(tmp_path, text, fault):
    (tmp_path / "s.toml").write_text(f'streets = "x.osm"\ndepot = [52, 5]\n{text}\n')
    with pytest.raises(carptif.InputError, match=rf"s\.toml.*{fault}"):
        carptif.read(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("capacity", "10 t", 10_000),
        ("capacity", "7,5t", 7500),
        ("capacity", "10,000 kg", 10_000),
        ("capacity", "10 000", 10_000),
        ("capacity", "1000 lb", 453.59237),
        ("weight", "18000 kg", 18),
        ("axle", "11.5 Tonnes", 11.5),
        ("height", "350 cm", 3.5),
        ("height", "11'6\"", 3.5052),
        ("width", "2500mm", 2.5),
        ("length", "30 ft", 9.144),
        ("snap_distance", "0.2 km", 200),
        ("collecting_speed", "5 mph", 8.04672),
        ("kg_per_litre", "120 g", 0.12),
        ("seconds_per_household", "0.5min", 30),
    ],
)
def test_settings_take_units(key, text, value):
    assert getattr(Scenario(depot=(52, 5), **{key: text}), key) == pytest.approx(value)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({}, None),
        ({"capacity": 10}, "capacity = 10 kg is unusually small"),
        ({"capacity": "10.000"}, "capacity = 10 kg is unusually small"),
        ({"unload": 15}, 'unload = 15 s is unusually small.*"15min"'),
        ({"weight": 18000}, "weight = 18,000 t is unusually large"),
        ({"height": 350}, "height = 350 m is unusually large"),
        ({"shift": 480}, "shift = 480 s is unusually small"),
        ({"capacity": 20000}, "more than the laden truck's weight"),
        ({"closed_ways": " "}, "closed_ways lists an empty name"),
    ],
)
def test_a_likely_slip_is_named(options, warning):
    about_settings = [one for one in carptif.read(TOWN, **options).context.warnings if "row" not in one]
    assert [bool(re.search(warning, one)) for one in about_settings] == [True] * bool(warning)


def test_an_empty_name_matches_no_street(tmp_path):
    town = line(tmp_path, 3)
    town.way(1, 2, name="Named")
    town.way(2, 3)
    assert town.problem(closed_ways=[""]).tasks == town.problem().tasks


@pytest.mark.parametrize(
    ("kg", "capacity", "fault"),
    [
        (180, 0.001, "capacity = 0.001 kg"),
        (1000234567890, 10_000, "customers.csv, row 2: 1,000,234,567,890 kg"),
    ],
)
def test_millions_of_passes_are_refused_by_name(tmp_path, kg, capacity, fault):
    town = line(tmp_path, 2)
    town.way(1, 2)
    with pytest.raises(carptif.InputError, match=fault):
        town.problem(customers=town.customers((50, 5, kg)), capacity=capacity)
