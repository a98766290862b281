import shutil

import pytest

import carptif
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
    ("line", "fault"),
    [
        ("capacty = 1", "no key 'capacty'; did you mean 'capacity'"),
        ('shift = "soon"', "shift = 'soon': write a duration"),
        ("shift = 8", "write hours like 8h"),
        ("capacity = -1", "capacity = -1"),
        ("speeds = { residental = 5 }", "did you mean 'residential'"),
        ("capacity = 7,5", "not valid TOML.*line 3"),
        ('customers = "maps\\town.csv"', "line 3: a backslash"),
        ("facilities = [[139.7, 35.6]]", "swap the two"),
    ],
)
def test_a_slip_in_a_scenario_is_named(tmp_path, line, fault):
    (tmp_path / "s.toml").write_text(f'streets = "x.osm"\ndepot = [52, 5]\n{line}\n')
    with pytest.raises(carptif.InputError, match=rf"s\.toml.*{fault}"):
        carptif.read(tmp_path / "s.toml")
