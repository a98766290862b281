"""A real Dask scheduler and two worker processes on loopback, each in a folder of its own."""

import socket
import subprocess
import sys

import pytest

import carptif
from tests.places import TOWN


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    from distributed import Client

    address, quiet = free_address(), ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
    commands = [["scheduler", "--host", address], worker, worker]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *quiet],
            cwd=tmp_path_factory.mktemp("dask"),
            stderr=subprocess.DEVNULL,
        )
        for command in commands
    ]
    try:
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()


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
