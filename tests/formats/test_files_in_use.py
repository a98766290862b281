"""A run that cannot replace its outputs leaves the old ones whole, keeps the new ones, and says what to close."""

import errno
import os
import re
import shutil
import stat
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

import carptif
from carptif.editor.opening import opened
from carptif.editor.requests import Asked
from carptif.formats import in_use
from carptif.storage import stand_in
from carptif.storage.output_folder import LIST, outputs_in
from carptif.studies.batch.jobs import read_batch
from tests.locks import every_byte, held
from tests.places import ROOT, TOWN, WORKED

OLD = {"plan.json": "old plan", "steps.csv": "old steps", "trucks/a.html": "old a", "trucks/b.html": "old b"}
NEW = {"plan.json": "new plan", "steps.csv": "new steps", "trucks/a.html": "new a", "map.png": "new map"}


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(in_use, "PATIENCE", 0)


@pytest.fixture(params=["stand-in", "in place"])
def out(request, tmp_path, monkeypatch):
    """A folder with the OLD outputs and a file of the user's."""
    if request.param == "in place":
        monkeypatch.setattr(stand_in, "_swap", lambda *_: False)
    write(tmp_path / "out", OLD)
    (tmp_path / "out/notes.txt").write_text("mine")
    return tmp_path / "out"


def write(folder, files):
    with outputs_in(folder, replacing=True) as outputs:
        for name, text in files.items():
            outputs.write(name, text)


def outputs_of(folder):
    return {
        name: data.decode() for name, data in every_byte(folder).items() if name not in (LIST, "notes.txt")
    }


def refusal(action, *arguments, **options):
    with pytest.raises(carptif.InputError) as raised:
        action(*arguments, **options)
    return str(raised.value)


@pytest.mark.parametrize(
    "names", [[name] for name in (*OLD, LIST)] + [["steps.csv", "trucks/b.html"]], ids=str
)
def test_a_file_in_use_leaves_every_byte_and_the_new_files_are_kept(out, names):
    before = every_byte(out)
    with held(*(out / name for name in names)):
        said = refusal(write, out, NEW)
    assert every_byte(out) == before
    assert outputs_of(out.with_name("out.new")) == NEW
    assert said.startswith(", ".join(str(out / name) for name in names) + " cannot be replaced")
    assert "Close" in said
    assert f"{out}.new." in said
    write(out, NEW)
    assert outputs_of(out) == NEW


def test_a_second_failure_spares_the_first_kept_plan(out):
    with held(out / "steps.csv"):
        refusal(write, out, NEW)
        assert f"{out}.new-2." in refusal(write, out, {"plan.json": "third"})
    assert outputs_of(out.with_name("out.new")) == NEW
    assert outputs_of(out.with_name("out.new-2")) == {"plan.json": "third"}
    write(out.with_name("out.new"), {"plan.json": "fourth"})  # it is an output folder like any other
    assert outputs_of(out.with_name("out.new")) == {"plan.json": "fourth"}


def test_with_no_room_beside_the_folder_the_new_files_are_kept_in_it(out, monkeypatch):
    def mkdir(path, *arguments, real=os.mkdir):
        if Path(path).parent == out.parent and Path(path) != out:
            raise PermissionError(errno.EACCES, "Permission denied")
        real(path, *arguments)

    monkeypatch.setattr(os, "mkdir", mkdir)
    with held(out / "steps.csv"):
        assert str(out / "out.new") in refusal(write, out, NEW)
    assert outputs_of(out / "out.new") == NEW


def test_the_users_own_file_may_be_open_and_the_folder_a_working_directory(out):
    command = [sys.executable, "-c", "print(flush=True); input()"]
    with (
        subprocess.Popen(command, cwd=out / "trucks", stdin=subprocess.PIPE, stdout=subprocess.PIPE) as shell,
        held(out / "notes.txt"),
    ):
        shell.stdout.readline()
        write(out, NEW)
        shell.communicate(b"\n")
    assert outputs_of(out) == NEW


def test_a_read_only_file_is_protected_where_the_system_protects_it(out):
    (out / "steps.csv").chmod(stat.S_IREAD)
    if sys.platform == "win32":
        assert "(it is read-only). Allow writing to it" in refusal(write, out, NEW)
        assert (outputs_of(out), outputs_of(out.with_name("out.new"))) == (OLD, NEW)
        (out / "steps.csv").chmod(stat.S_IREAD | stat.S_IWRITE)
    write(out, NEW)
    assert outputs_of(out) == NEW


@pytest.mark.parametrize("which", ["old", "draft"])
def test_a_scanners_brief_hold_is_waited_out(out, monkeypatch, which):
    scanner, waits = ExitStack(), []
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: waits.append(scanner.close()))
    monkeypatch.setattr(in_use, "PATIENCE", 600)
    monkeypatch.setattr(in_use, "time", clock)
    with outputs_in(out, replacing=True) as outputs:
        for name, text in NEW.items():
            outputs.write(name, text)
        scanner.enter_context(held(out / "steps.csv" if which == "old" else outputs.drafts["steps.csv"]))
    assert (outputs_of(out), len(waits)) == (NEW, 1)


def test_a_draft_that_stays_held_is_copied_and_the_old_files_come_back(out):
    def run():
        with outputs_in(out, replacing=True) as outputs:
            for name, text in NEW.items():
                outputs.write(name, text)
            scanner.enter_context(held(outputs.drafts["steps.csv"]))

    before = every_byte(out)
    with ExitStack() as scanner:
        refusal(run)
    assert {name: data for name, data in every_byte(out).items() if not name.startswith(".draft")} == before
    assert outputs_of(out.with_name("out.new")) == NEW


def test_a_draft_that_a_scanner_removes_is_named_and_no_old_file_stands_in_for_it(out):
    def run():
        with outputs_in(out, replacing=True) as outputs:
            for name, text in NEW.items():
                outputs.write(name, text)
            outputs.drafts["steps.csv"].unlink()

    assert "out.new (without steps.csv)" in refusal(run)
    assert outputs_of(out) == OLD
    assert outputs_of(out.with_name("out.new")) == {name: NEW[name] for name in NEW.keys() - {"steps.csv"}}


@pytest.mark.parametrize("failures", [1, 1000], ids=["one move fails", "the way back fails too"])
def test_a_failure_at_any_move_loses_neither_plan(out, tmp_path, monkeypatch, failures):
    def move(source, target, real=os.replace):
        if first <= next(moves) < first + failures:
            raise OSError(errno.EIO, "Input/output error")
        real(source, target)

    before = every_byte(out)
    monkeypatch.setattr(os, "replace", move)
    for first in range(1 + len(OLD) + len(NEW)):  # the list, each old file, and each new one
        folder, moves = shutil.copytree(out, tmp_path / f"try {first}"), count()
        said = refusal(write, folder, NEW)
        assert outputs_of(Path(f"{folder}.new")) == NEW
        if failures == 1:
            assert every_byte(folder) == before
        else:
            visible = {name: text for name, text in outputs_of(folder).items() if name[0] != "."}
            assert visible.items() <= OLD.items() or visible.items() <= NEW.items()
            assert visible == OLD or (f"{folder}.old" in said and outputs_of(Path(f"{folder}.old")) == OLD)


def test_a_list_that_cannot_be_read_replaces_nothing(out, monkeypatch):
    def read_bytes(path, real=Path.read_bytes):
        if path.name == LIST:
            raise PermissionError(errno.EACCES, "Sharing violation")
        return real(path)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", read_bytes)
        assert refusal(write, out, NEW).startswith(str(out / LIST))
    assert (outputs_of(out), outputs_of(out.with_name("out.new"))) == (OLD, NEW)


def test_a_round_whose_name_changes_only_in_capitals_replaces_its_sheet(out):
    write(out, {"plan.json": "new plan", "trucks/A.html": "new a"})
    assert outputs_of(out) == {"plan.json": "new plan", "trucks/A.html": "new a"}


def test_plan_warns_early_and_says_how_to_bring_the_new_plan_over(cli, town_plan, tmp_path):
    written = carptif.write_report(town_plan, out := tmp_path / "town")
    before = every_byte(out)
    with held(written["steps.csv"], written["routes.gpkg"]):
        outcome = cli("plan", TOWN, "--iterations", 1, "--set", "name=Second", "--out", out)
    assert (outcome.status, every_byte(out)) == (2, before)
    assert f"Warning: {out / 'steps.csv'} is open" in outcome.err
    assert f"Error: {out / 'routes.gpkg'}, {out / 'steps.csv'} cannot be replaced" in outcome.err
    kept, target = re.search(r'carptif report "(.*)" --out "(.*)"', outcome.err).groups()
    assert cli("check", TOWN, kept).status == cli("report", kept, "--out", target).status == 0
    assert carptif.read_plan(out / "plan.json").name == "Second"
    assert every_byte(Path(kept).parent).keys() == every_byte(out).keys()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["solve", WORKED, "--iterations", 1], "steps.csv"),
        (["compare", WORKED, "--tours", 2, "--time-limit", 0.01], "multistart.csv"),
        (["calibrate", ROOT / "examples/current.toml", ROOT / "data/weighed.csv"], "calibration.csv"),
    ],
    ids=["solve", "compare", "calibrate"],
)
def test_other_commands_keep_both(cli, tmp_path, command, name):
    out = tmp_path / "out"
    assert cli(*command, "--out", out).status == 0
    for path in out.glob("[!.]*"):
        path.write_text("the earlier run's")
    before = every_byte(out)
    with held(out / name):
        outcome = cli(*command, "--out", out)
    assert (outcome.status, every_byte(out)) == (2, before)
    assert f"Error: {out / name} cannot be replaced" in outcome.err
    assert every_byte(tmp_path / "out.new").keys() == before.keys()


def test_write_plan_keeps_both(town_plan, tmp_path):
    carptif.write_plan(town_plan, path := tmp_path / "plan.json")
    with held(path):
        for name in "plan.new.json", "plan.new-2.json":
            assert str(tmp_path / name) in refusal(carptif.write_plan, replace(town_plan, name=name), path)
    assert {one.name: carptif.read_plan(one).name for one in tmp_path.iterdir()} == {
        "plan.json": town_plan.name,
        "plan.new.json": "plan.new.json",
        "plan.new-2.json": "plan.new-2.json",
    }


def batch_of(folder, seeds):
    shutil.copy(WORKED, folder)
    (folder / "batch.toml").write_text(f'inputs = "worked.txt"\niterations = 9\nseed = {seeds}')
    return folder / "batch.toml"


def test_a_batch_does_all_its_jobs_while_its_table_is_open(tmp_path):
    carptif.run_batch(batch_of(tmp_path, [1]), out := tmp_path / "out", workers=1)
    before, batch = every_byte(out), batch_of(tmp_path, [1, 2, 3])
    with held(out / "results.csv"):
        assert refusal(carptif.run_batch, batch, out, workers=1).startswith(str(out / "results.csv"))
    assert before.items() <= every_byte(out).items()
    assert [path.name for path in tmp_path.glob("out.*")] == ["out.new"]
    kept = (tmp_path / "out.new/results.csv").read_text("utf-8")
    assert kept.count(",ok,") == 3
    carptif.run_batch(batch, out, callback=lambda *_: pytest.fail("a job was run again"))
    assert (out / "results.csv").read_text("utf-8") == kept


def test_a_jobs_file_in_use_fails_only_that_job_and_the_batch_resumes(tmp_path):
    batch, out = batch_of(tmp_path, [1, 2]), tmp_path / "out"
    (job := out / "jobs" / read_batch(batch)[0].id).mkdir(parents=True)
    for name in "plan.json", "result.json":
        (job / name).write_text("damaged")
    with held(job / "result.json"):
        rows = carptif.run_batch(batch, out, workers=1)
    assert [row["status"] for row in rows] == ["failed", "ok"]
    assert rows[0]["error"].startswith(str(job / "result.json"))
    assert every_byte(job) == {"plan.json": b"damaged", "result.json": b"damaged"}
    carptif.check(carptif.read(WORKED), carptif.read_plan(f"{job}.new/plan.json"))
    assert [row["status"] for row in carptif.run_batch(batch, out, workers=1)] == ["ok", "ok"]


@pytest.mark.parametrize("name", ["steps.csv", "scenario.toml"])
def test_the_editor_saves_its_plan_and_scenario_together_or_not_at_all(cli, tmp_path, name):
    def do(what, **more):
        session.take(Asked.model_validate({"do": what, **more}).root)
        return session.error

    def saved():
        return {name: data for name, data in every_byte(out).items() if "edits" not in name}

    shutil.copy(ROOT / "data/customers.csv", bins := (out := tmp_path / "out").with_name("bins.csv"))
    out.mkdir()
    changes = {
        "current": ROOT / "data/rounds.csv",
        "customers": bins.rename(out / bins.name),
        "iterations": 200,
    }
    with opened(TOWN, changes, out) as session:
        assert do("save") == do("lock", name="West") == ""
        before = saved()
        with held(out / name):
            assert do("save").startswith(f"{out / name} cannot be replaced")
        assert saved() == before
        assert session.history.journal.has_unsaved
        kept = tomllib.loads((tmp_path / "out.new/scenario.toml").read_text("utf-8"))
        assert (kept["locked"], kept["current"], kept["customers"]) == (
            ["West"],
            "plan.json",
            "../out/bins.csv",
        )
        assert cli("plan", "out.new/scenario.toml", "--out", "again").status == 0
        assert carptif.read_plan("again/plan.json").cost == carptif.read_plan("out.new/plan.json").cost
        assert do("save") == ""
        assert not session.history.journal.has_unsaved
    assert cli("report", "out/plan.json").status == 0
    assert tomllib.loads((out / "scenario.toml").read_text("utf-8"))["locked"] == ["West"]
