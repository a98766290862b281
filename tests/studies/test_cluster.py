"""A real Dask scheduler and two worker processes on loopback, each in a folder of its own."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing

import pytest

import carptif
from carptif.executor import open_executor
from tests.places import ROOT, TOWN, WORKED


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


class Dask:
    """Starts the processes, and ends them all."""

    def __init__(self, folders):
        self.address, self.folders, self.processes = free_address(), folders, []
        self.scheduler = self.start("scheduler", "--host", self.address)

    def start(self, *command, **options):
        quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        options = {"cwd": self.folders.mktemp("dask"), "stderr": subprocess.DEVNULL, **options}
        self.processes.append(subprocess.Popen([sys.executable, "-m", "dask", *command, *quiet], **options))
        return self.processes[-1]

    def add_workers(self, count, total, **options):
        from distributed import Client

        command = ["worker", self.address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
        workers = [self.start(*command, **options) for _ in range(count)]
        with Client(self.address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(total, timeout=120)
        return workers

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with closing(Dask(tmp_path_factory)) as dask:
        dask.add_workers(2, 2)
        yield dask.address


@pytest.fixture
def dask(tmp_path_factory):
    with closing(Dask(tmp_path_factory)) as started:
        yield started


def test_a_batch_on_the_cluster_gives_the_local_plans(scheduler, tmp_path):
    batch = TOWN.with_name("what_if.toml")
    local, remote = (
        carptif.run_batch(batch, tmp_path / name, workers=1, scheduler=at)
        for name, at in (("a", None), ("b", scheduler))
    )
    assert [row["status"] for row in remote] == ["ok"] * 4
    for row in local:
        assert (tmp_path / "a" / row["plan"]).read_bytes() == (tmp_path / "b" / row["plan"]).read_bytes()


def test_districts_on_the_cluster_give_the_local_plan(scheduler, town):
    local, remote = (
        carptif.solve(town, iterations=3000, workers=1, district_size=15, scheduler=at)
        for at in (None, scheduler)
    )
    assert local == remote


def test_an_unreachable_scheduler_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr("carptif.executor.CONNECT_SECONDS", 0.5)
    outcome = cli("batch", TOWN.with_name("what_if.toml"), "--out", "out", "--scheduler", free_address())
    assert outcome.status == 2
    assert "No Dask scheduler answers" in outcome.err


@pytest.mark.parametrize(("victim", "fault"), [(0, "has stopped answering"), (1, "has no workers")])
def test_losing_the_scheduler_or_the_last_worker_is_a_plain_error_and_keeps_finished_jobs(
    dask, tmp_path, monkeypatch, victim, fault
):
    dask.add_workers(1, 1)
    monkeypatch.setattr("carptif.executor.cluster.WORKER_SECONDS", 1)
    batch = tmp_path / "batch.toml"
    batch.write_text(f"inputs = '{WORKED}'\nseed = [1, 2, 3]\niterations = 20000")
    with pytest.raises(carptif.CarptifError, match=f"{fault}. Jobs that had finished are kept"):
        carptif.run_batch(
            batch, tmp_path / "out", scheduler=dask.address, callback=lambda *_: dask.processes[victim].kill()
        )
    assert ["ok" in path.read_text() for path in tmp_path.glob("out/jobs/*/result.json")] == [True]


def test_a_worker_that_joins_late_is_used(dask):
    def work(seconds):
        time.sleep(seconds)
        return os.getpid()

    workers, found = dask.add_workers(1, 1), []
    with open_executor(1, dask.address, isolated=True) as executor:
        for _, pid in executor.run(work, [0.01, *[0.5] * 6]):
            workers += [] if found else dask.add_workers(1, 2)
            found.append(pid)
    assert set(found) == {worker.pid for worker in workers}


def test_a_worker_with_other_code_is_refused(dask, tmp_path, cli):
    shutil.copytree(ROOT / "carptif", tmp_path / "other/carptif")
    with (tmp_path / "other/carptif/scenario.py").open("a") as file:
        file.write("# changed")
    dask.add_workers(1, 1, cwd=tmp_path / "other")
    outcome = cli("batch", TOWN.with_name("what_if.toml"), "--out", "out", "--scheduler", dask.address)
    assert outcome.status == 2
    assert "Install the same on every machine" in outcome.err
