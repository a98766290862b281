import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest

import carptif
from tests.maps import line
from tests.places import CARPTIF, ROOT, TOWN, WORKED

# Windows sends Ctrl-C only to all programs of a console, so there the child raises it once a file appears.
SELF_INTERRUPTING = """
import os, signal, sys, threading, time
from carptif.cli.main import main

def watch():
    while not os.path.exists(sys.argv[1]):
        time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)

threading.Thread(target=watch, daemon=True).start()
main(sys.argv[2:])
"""


def interruptible(folder, *arguments, **options):
    """The command's process, and a function that presses Ctrl-C."""
    on_windows, pressed = sys.platform == "win32", folder / "ctrl-c"
    program = [sys.executable, "-c", SELF_INTERRUPTING, pressed] if on_windows else CARPTIF
    process = subprocess.Popen([*program, *arguments], stderr=subprocess.PIPE, text=True, **options)
    return process, pressed.touch if on_windows else lambda: process.send_signal(signal.SIGINT)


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
    flags = (
        "--capacity 9t --shift 2h30 --set speeds.residential=20 --set unload=5min --iterations 100 --out out"
    )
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
        (["solve", WORKED, "--workers", 10**6], 2, "workers is 1000000; .* under 4,096"),
        (["solve", WORKED, "--vehicles", 10**20], 2, "vehicles is 1000"),
        (["solve", WORKED, "--iterations", 10**400], 2, "iterations is 1000"),
        (["plan"], 2, "Give a scenario"),
        (["plan", ROOT / "data/town.osm"], 2, "'depot' is missing"),
        (["plan", ROOT / "data/customers.csv", "--depot", "52,5"], 2, "no kind of file"),
        (["plan", TOWN, "--depot", "north"], 2, "latitude and longitude"),
        (["plan", TOWN, "--set", "hight=4"], 2, "did you mean 'height'"),
        (["plan", TOWN, "--set", "speeds=5", "--set", "speeds.road=3"], 2, "speeds is already set"),
        (["plan", TOWN, "--set", "path=5"], 2, "no key 'path'"),
        (["plan", TOWN, "--time-limit", "soon"], 2, "like 60, 90s or 2min"),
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
    process, press_ctrl_c = interruptible(tmp_path, "solve", WORKED, "--time-limit", "900", "--out", tmp_path)
    next(line for line in process.stderr if line.startswith("Solving"))
    press_ctrl_c()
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


def test_each_name_gets_a_folder_of_its_own(cli, tmp_path):
    shutil.copy(ROOT / "data/town.osm", tmp_path / "St. Neots.osm")
    for name in "name=St. Albans", "name=St. Ives", "name=?", "seed=1":
        cli("plan", "St. Neots.osm", "--depot", "51.99982,4.99767", "--time-limit", "0s", "--set", name)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "St-Albans",
        "St-Ives",
        "plan",
        "St-Neots",
    }


@pytest.mark.parametrize("source", ["maps/town.osm", "town.toml"])
def test_a_plan_has_no_absolute_path_and_is_checked_after_a_move(cli, tmp_path, source):
    shutil.copytree(ROOT / "data", tmp_path / "a/maps")
    (tmp_path / "a/maps/customers.csv").rename(tmp_path / "a/homes.csv")
    (tmp_path / "a/town.toml").write_text('streets = "maps/town.osm"\ndepot = [51.99982, 4.99767]')
    flags = "--depot", "51.99982,4.99767", "--customers", tmp_path / "a/homes.csv", "--iterations", 1
    assert cli("plan", tmp_path / "a" / source, *flags, "--out", "a/out").status == 0
    assert not re.search(r'"/|' + tmp_path.name, (tmp_path / "a/out/plan.json").read_text("utf-8"))
    (tmp_path / "a").rename(tmp_path / "b")
    (tmp_path / "b/out").rename(tmp_path / "elsewhere")
    for checked in source, "maps/town.osm":
        assert cli("check", f"b/{checked}", "elsewhere/plan.json").out.startswith("ok")
    (tmp_path / "b/homes.csv").rename(tmp_path / "renamed.csv")
    assert "--set customers=FILE" in cli("check", f"b/{source}", "elsewhere/plan.json").err
    assert cli("check", f"b/{source}", "elsewhere/plan.json", "--set", "customers=renamed.csv").status == 0


def test_control_characters_do_not_reach_the_terminal(cli, tmp_path):
    text, town = "\x1b]0;Title\x07\x9b2J", line(tmp_path, 2)
    town.way(1, 2)
    (tmp_path / "c.csv").write_text(f"lat,lon,{text},street\n52,5,1,{text}\n52.005,5,1,{text}", "utf-8")
    flags = "--depot", "52,5", "--customers", "c.csv", "--iterations", 1
    for more in ["--set", f"name={text}"], ["--json"], ["--set", f"closed_ways={text}"], ["--out", text]:
        outcome = cli("plan", town.save(), *flags, *more)
        assert "Title" in outcome.out + outcome.err
        assert not re.search("[\x1b\x07\x9b]", outcome.out + outcome.err)


def test_ctrl_c_ends_a_compile_without_finishing_it(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    process, press_ctrl_c = interruptible(tmp_path, "solve", WORKED, "--out", tmp_path / "out", env=env)
    while process.poll() is None and not any(
        tmp_path.glob("cache/**/kernels.load*.nbi")
    ):  # the search's is next
        time.sleep(0.05)
    press_ctrl_c()
    assert "Traceback" not in process.communicate(timeout=200)[1]
    assert process.returncode == 130
    assert not any(tmp_path.glob("cache/**/kernels.anneal*.nbi"))
