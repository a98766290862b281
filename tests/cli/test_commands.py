import json
import re
import signal
import subprocess
import sys

import pytest

import carptif
from tests.maps import line
from tests.places import CARPTIF, ROOT, TOWN, WORKED


def test_solve_prints_results_on_stdout_and_progress_on_stderr(cli, tmp_path):
    outcome = cli("solve", WORKED, "--iterations", 200)
    assert outcome.status == 0
    assert "Truck" in outcome.out
    assert "Solving" in outcome.err
    quiet = cli("solve", WORKED, "--iterations", 200, "--json", "--quiet")
    assert (json.loads(quiet.out), quiet.err) == (
        json.loads((tmp_path / "out/worked/plan.json").read_text()),
        "",
    )


def test_flags_override_the_scenario_and_check_and_report_follow(cli, tmp_path):
    flags = "--capacity 9000 --shift 2h30 --set speeds.residential=20 --set unload=5min --iterations 100 --out out"
    outcome = cli("plan", TOWN, *flags.split())
    assert "residential 20" in outcome.err
    assert "Warning: 1 unserved" in outcome.err
    plan = carptif.read_plan(tmp_path / "out/plan.json")
    assert (outcome.status, plan.capacity, plan.shift) == (0, 9000, 9000)
    for source in TOWN, ROOT / "data/town.osm":
        assert cli("check", source, "out/plan.json").out.startswith("ok cost=")
    assert cli("report", "out/plan.json", "--out", "again").status == 0
    for name in "trucks/truck-01.html", "customers.csv", "routes.geojson":
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / "out" / name).read_bytes()


def test_southern_and_western_coordinates_parse(cli, tmp_path):
    town = line(tmp_path, 2)
    town.way(1, 2)
    town.path.write_text(town.save().read_text().replace('lat="', 'lat="-').replace('lon="', 'lon="-'))
    assert (
        cli("plan", town.path, "--depot", "-52.0,-5.0", "--facility", "-52, -5.001", "--iterations", 1).status
        == 0
    )


def test_a_tampered_plan_fails_the_check(cli, tmp_path):
    cli("solve", WORKED, "--iterations", 1, "--out", ".")
    plan = json.loads((tmp_path / "plan.json").read_text())
    del plan["routes"][0]["steps"][0]
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    outcome = cli("check", WORKED, "plan.json")
    assert (outcome.status, "route 1, step 1: jumps" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["solve", "missing.dat"], 2, "missing.dat: no such file"),
        (["solve", "."], 2, "cannot be read"),
        (["solve", WORKED, "--split", "optimum"], 2, "did you mean 'optimal'"),
        (["solve", WORKED, "--shift", 10], 1, "no shift can hold"),
        (["solve", WORKED, "--vehicles", 1, "--shift", 30, "--iterations", 500], 1, "needs . vehicles"),
        (["solve", WORKED, "--out", WORKED], 2, "cannot be written"),
        (["plan"], 2, "Give a scenario"),
        (["plan", ROOT / "data/town.osm"], 2, "'depot' is missing"),
        (["plan", ROOT / "data/customers.csv", "--depot", "52,5"], 2, "no kind of file"),
        (["plan", TOWN, "--depot", "north"], 2, "latitude and longitude"),
        (["plan", TOWN, "--set", "hight=4"], 2, "did you mean 'height'"),
        (["plan", TOWN, "--frobnicate"], 2, "No such option"),
    ],
)
def test_errors_have_a_message_and_the_right_status(cli, tmp_path, arguments, status, message):
    outcome = cli(*arguments)
    assert outcome.status == status
    assert re.search(message, outcome.err)
    assert not list(tmp_path.rglob("plan.json"))


def test_init_writes_a_scenario_whose_every_line_is_valid_and_never_overwrites(cli, tmp_path):
    from carptif.scenario import read_scenario

    assert cli("init").status == 0
    path = tmp_path / "scenario.toml"
    path.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", path.read_text()))
    assert read_scenario(path, {}).vehicles == 6
    assert cli("init").status == 2


def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    process = subprocess.Popen(
        [*CARPTIF, "solve", WORKED, "--time-limit", "900", "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
    )
    next(line for line in process.stderr if line.startswith("Solving"))
    process.send_signal(signal.SIGINT)
    assert "Stopped early" in process.communicate(timeout=200)[1]
    assert process.returncode == 0
    carptif.check(carptif.read(WORKED), carptif.read_plan(tmp_path / "plan.json"))


def test_help_imports_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "carptif", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "compare" in run.stdout
    assert not re.search(r"\| +(numpy|numba|pandas|pydantic)$", run.stderr, re.MULTILINE)
