"""An output folder holds one whole plan, whatever happens."""

import functools
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

import carptif
from carptif.report.contents import Contents
from carptif.report.folder import write_with
from carptif.report.writers import TASKS_A_HELPER, Writers
from carptif.storage import stand_in
from carptif.storage.output_folder import sole_use
from tests.places import CARPTIF, TOWN, WORKED

KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows, that ends a process at once

# Writes a report in a child that signals itself just before its nth change to the file system.
WRITER = """
import signal, sys
from pathlib import Path
import carptif
from carptif.storage.output_folder import outputs_in
from carptif.storage import stand_in

new, out, stop, moment, swaps = Path(sys.argv[1]), Path(sys.argv[2]), *map(int, sys.argv[3:])
files = {path.relative_to(new).as_posix(): path.read_bytes() for path in new.rglob("[!.]*.*")}
stand_in._swap = stand_in._swap if swaps else lambda *_: False
changes = iter(range(1, 10**6))

def watch(event, arguments):
    if event in ("os.rename", "os.remove", "os.link", "os.rmdir", "ctypes.dlopen") and next(changes) == moment:
        signal.raise_signal(stop)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job inherits it as ignored
sys.addaudithook(watch)
with outputs_in(out, replacing=True) as folder:
    for name in sorted(files, key=lambda name: name != "plan.json"):
        folder.write(name, lambda draft: draft.write_bytes(files[name]))
"""


def content(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.fixture(scope="module")
def folders(town_plan, tmp_path_factory):
    """An old plan and a new one with fewer trucks, each written whole."""
    old, new = tmp_path_factory.mktemp("old"), tmp_path_factory.mktemp("new")
    carptif.write_report(town_plan, old)
    carptif.write_report(replace(town_plan, name="new", routes=town_plan.routes[1:2]), new)
    (old / "notes").write_text("mine")
    return old, new


@pytest.mark.parametrize(("stop", "swaps"), [(KILL, 1), (signal.SIGINT, 1), (signal.SIGINT, 0), (KILL, 0)])
def test_stopping_at_any_moment_of_the_change_leaves_one_whole_plan(folders, tmp_path, stop, swaps):
    (old, new), out, seen = folders, tmp_path / "out", []
    wholes = (
        content(old),
        content(new) | {path: data for path, data in content(old).items() if path.name == "notes"},
    )
    for moment in range(1, 200, 3):
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(old, out)
        arguments = map(str, (new, out, int(stop), moment, swaps))
        status = subprocess.run(
            [sys.executable, "-c", WRITER, *arguments], capture_output=True, check=False
        ).returncode
        seen.append(found := content(out))
        if (
            found not in wholes
        ):  # with no swap, a kill in the last instant leaves part of one plan, and no plan.json
            assert (stop, swaps) == (KILL, 0) or sys.platform not in ("linux", "darwin")
            assert any(found.items() <= whole.items() for whole in wholes)
            assert not (out / "plan.json").exists()
        if status == 0:
            break
    assert len(seen) > 5
    assert seen[-1] == wholes[1]
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.mark.parametrize("file", ["plan.json", "truck-01.gpx", "report.html"])
def test_killing_the_command_while_it_writes_leaves_one_whole_plan(folders, tmp_path, cli, file):
    out = shutil.copytree(folders[0], tmp_path / "out")
    process = subprocess.Popen(
        [*CARPTIF, "plan", TOWN, "--iterations", "1", "--set", "name=Second", "--out", out]
    )
    while process.poll() is None and not any(name.endswith(f"-{file}") for name in os.listdir(out)):  # noqa: PTH208
        pass
    process.kill()
    process.wait()
    named = {
        b"Second" in (out / name).read_bytes()
        for name in ("plan.json", "report.html", "trucks/truck-01.html")
    }
    assert named == {True} or content(out) == content(folders[0])
    assert cli("report", out / "plan.json").status == 0
    assert not list(out.glob(".draft*"))


@pytest.mark.parametrize("most_bytes", [1000, 100_000, 1_000_000])
def test_a_full_disk_leaves_the_old_plan(folders, tmp_path, most_bytes):
    resource = pytest.importorskip("resource")
    out = shutil.copytree(folders[0], tmp_path / "out")
    done = subprocess.run(
        [*CARPTIF, "report", folders[1] / "plan.json", "--out", out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "cannot be written" in done.stderr) == (2, True)
    assert content(out) == content(folders[0])
    assert not list(out.glob(".draft*"))


def test_a_second_run_on_the_folder_is_refused(tmp_path):
    with sole_use(tmp_path):
        done = subprocess.run(
            [*CARPTIF, "solve", WORKED, "--out", tmp_path], capture_output=True, text=True, check=False
        )
    assert (done.returncode, "another plan is running here" in done.stderr) == (2, True)


def test_the_folder_is_still_the_one_that_a_shell_has_open(folders, town_plan, tmp_path, monkeypatch):
    out = shutil.copytree(folders[1], tmp_path / "out")
    swaps, swap = [], stand_in._swap
    monkeypatch.setattr(stand_in, "_swap", lambda *both: swaps.append(swap(*both)) or swaps[-1])
    monkeypatch.chdir(out)
    carptif.write_report(town_plan, ".")
    assert swaps in ([[]] if sys.platform == "win32" else [[True, True], [False]])
    assert carptif.read_plan("plan.json") == town_plan


@pytest.mark.parametrize("empty", [0, 1, 9])
def test_a_report_takes_a_route_with_no_steps(town, town_plan, tmp_path, empty):
    routes = [*town_plan.routes]
    routes.insert(empty, carptif.Route(cost=0, steps=()))
    plan = replace(town_plan, routes=tuple(routes))
    carptif.check(town, plan)
    assert "trucks/truck-03.html" in carptif.write_report(plan, tmp_path)


def test_helpers_write_the_same_files_and_one_that_dies_loses_none(town_plan, tmp_path, monkeypatch):
    def written_by(writers, name):
        with writers:
            files = write_with(writers, town_plan, tmp_path / name)
        return {
            name: path.read_bytes()
            for name, path in files.items()
            if name not in ("routes.gpkg", "report.html")
        }

    def ready():
        writers = Writers(TASKS_A_HELPER, 2)
        return writers, writers.helpers.on_each(eval, "__import__('os').getpid()")[0].result(240)

    alone, real, waiting = written_by(Writers(0, 2), "alone"), Contents.plan_json, []

    def slowly(contents):
        """Holds this process up until the helper is at work."""
        while not any(tmp_path.glob("*/.draft-*-report.html")):
            time.sleep(0.01)
        for helper in waiting:
            psutil.Process(helper).kill()
        return real(contents)

    monkeypatch.setattr(Contents, "plan_json", functools.wraps(real)(slowly))
    assert written_by(ready()[0], "helped") == alone
    writers, helper = ready()
    waiting.append(helper)
    assert written_by(writers, "killed") == alone
