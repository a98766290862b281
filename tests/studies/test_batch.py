import shutil
import subprocess
import time
from contextlib import suppress

import geopandas
import pandas as pd
import psutil
import pytest

import carptif
from carptif.storage.output_folder import sole_use
from carptif.studies.batch import worker
from carptif.studies.batch.jobs import read_batch
from carptif.studies.batch.run import _contents
from tests.places import CARPTIF, TOWN, WORKED

SLOW = 'inputs = ["*.txt"]\nseed = [1, 2, 3, 4, 5, 6]\niterations = 60000\n'


def write_batch(folder, text):
    shutil.copy(WORKED, folder)
    (folder / "batch.toml").write_text(text)
    return folder / "batch.toml"


def stamps(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("jobs/*/result.json")}


def plans(out):
    return {path.parent.name: path.read_bytes() for path in out.glob("jobs/*/plan.json")}


def start(batch, out, **options):
    return psutil.Popen(
        [*CARPTIF, "batch", batch, "--out", out, "--workers", "2"],
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    carptif.run_batch(write_batch(folder, SLOW), folder / "out", workers=2)
    return plans(folder / "out")


def test_a_failure_is_recorded_the_rest_go_on_and_a_rerun_does_only_what_changed(cli, open_page, tmp_path):
    batch = write_batch(
        tmp_path, 'inputs = "*.txt"\ncapacity = [4, 10]\niterations = 200\nreference = "best.csv"'
    )
    (tmp_path / "best.csv").write_text("instance;best_known\nworked;50\n")
    (tmp_path / "broken.txt").write_text("CAPACITY : 3\n")
    out = tmp_path / "out"
    assert "4 of 4 jobs to do" in cli("batch", batch, "--dry-run").out
    assert not out.exists()
    assert cli("batch", batch, "--out", out, "--workers", 1).status == 1
    results = pd.read_csv(out / "results.csv")
    assert results.status.tolist() == ["failed", "failed", "infeasible", "ok"]
    assert results.error[0].startswith(f"{tmp_path / 'broken.txt'}: there is no DEPOT")
    assert results.gap[3] == pytest.approx(2 * results.cost[3] - 100)
    assert cli("check", WORKED, out / results.plan[3]).status == 0
    assert "over the capacity of 4" in open_page(out / "report.html").inner_text("body")

    done = {path: stamp for path, stamp in stamps(out).items() if results.job[3] in str(path)}
    (tmp_path / "broken.txt").write_text(WORKED.read_text())
    (tmp_path / "worked.txt").touch()
    write_batch(tmp_path, 'inputs = "*.txt"\niterations = 200\ncapacity = [10]')
    assert cli("batch", batch, "--out", out, "--workers", 1).status == 0
    assert done.items() <= stamps(out).items()
    assert pd.read_csv(out / "results.csv").job[1] == results.job[3]


def test_a_job_is_known_by_the_content_of_the_files_its_scenario_names(tmp_path):
    shutil.copytree(TOWN.parents[1] / "data", tmp_path / "data")
    shutil.copytree(TOWN.parent, tmp_path / "examples")
    before = {job.id for job in read_batch(tmp_path / "examples/what_if.toml")}
    assert before == {job.id for job in read_batch(TOWN.with_name("what_if.toml"))}
    with (tmp_path / "data/customers.csv").open("a") as file:
        file.write("C999,,52,5,1\n")
    assert before.isdisjoint(job.id for job in read_batch(tmp_path / "examples/what_if.toml"))


def test_jobs_on_one_network_share_its_tables(tmp_path, monkeypatch):
    from carptif.tables import tabulate

    built, build = [], tabulate.build_tables
    monkeypatch.setattr(tabulate, "build_tables", lambda *arguments: built.append(1) or build(*arguments))
    monkeypatch.setattr(worker, "_last", type(worker._last)())
    jobs = read_batch(
        write_batch(
            tmp_path,
            'inputs = "*.txt"\nseed = [1, 2]\ncapacity = [6, 30]\nshift = [48, "1min"]\niterations = 9',
        )
    )
    assert len({worker.run_job(worker.Parcel(job, _contents(job)))[0]["cost"] for job in jobs}) > 1
    assert len(built) == 1


def test_sigkill_at_any_moment_loses_nothing_and_repeats_nothing(uninterrupted, tmp_path):
    batch, out, finished = write_batch(tmp_path, SLOW), tmp_path / "out", {}
    moments = [
        lambda: (out / ".lock").exists(),
        lambda: any(out.glob("jobs/*")),
        lambda: len(stamps(out)) >= 3,
    ]
    for moment in moments:
        process = start(batch, out)
        wait_for(moment)
        workers = process.children(recursive=True)
        process.kill()
        process.communicate()
        wait_for(lambda: all(not one.is_running() or one.status() == "zombie" for one in workers))  # noqa: B023
        assert finished.items() <= stamps(out).items()
        finished = stamps(out)
    rows = carptif.run_batch(batch, out, workers=2)
    assert finished.items() <= stamps(out).items()
    assert plans(out) == uninterrupted
    assert sorted(row["job"] for row in rows) == sorted(uninterrupted)


def test_a_killed_worker_fails_only_its_own_job(uninterrupted, tmp_path):
    batch, out = write_batch(tmp_path, SLOW), tmp_path / "out"
    process = start(batch, out)

    def workers():  # one has a job from the moment that it starts
        with suppress(psutil.NoSuchProcess, OSError):  # a child may begin or end while it is looked at
            found[:] = [child for child in process.children() if "popen_loky" in " ".join(child.cmdline())]
        return found

    found = []
    wait_for(workers)
    workers()[0].kill()
    assert "a worker died" in process.communicate()[1]
    assert process.returncode == 1
    assert pd.read_csv(out / "results.csv").status.value_counts().to_dict() == {"ok": 5, "failed": 1}
    carptif.run_batch(batch, out, workers=1)
    assert plans(out) == uninterrupted


def test_a_full_disk_is_a_clear_error_and_leaves_earlier_results_whole(tmp_path):
    resource = pytest.importorskip("resource")
    out = tmp_path / "out"
    carptif.run_batch(write_batch(tmp_path, 'inputs = "*.txt"\niterations = 9\nseed = [1]'), out, workers=1)
    before = plans(out), (out / "results.csv").read_bytes()
    batch = write_batch(tmp_path, 'inputs = "*.txt"\niterations = 9\nseed = [1, 2]')
    process = start(batch, out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    message = process.communicate()[1]
    assert (process.returncode, "cannot be written" in message, "Traceback" in message) == (2, True, False)
    assert (plans(out), (out / "results.csv").read_bytes()) == before


def test_an_unwritable_or_busy_folder_is_refused(cli, tmp_path):
    batch = write_batch(tmp_path, SLOW)
    assert "cannot be written" in cli("batch", batch, "--out", batch / "out").err
    with sole_use(tmp_path / "out"):
        assert "another batch is running" in cli("batch", batch, "--out", tmp_path / "out").err


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('inputs = "*.txt"\nsead = 1', "did you mean 'seed'"),
        ('inputs = "*.dat"', "matches no file"),
        ("seed = 1", "give the files"),
        ('inputs = "*.txt"\nmethod = "x"', "method = 'x'"),
    ],
)
def test_a_slip_in_the_batch_file_stops_it_before_any_work(tmp_path, text, fault):
    with pytest.raises(carptif.InputError, match=fault):
        carptif.run_batch(write_batch(tmp_path, text), tmp_path / "out")


@pytest.mark.parametrize(
    ("table", "reference", "said"),
    [
        ("instance,best_known\nWorked.txt,51", 51, ""),
        ("instance,best_known\nworked,705.219", 705.219, ""),
        ("instance;best_known\nworked;705.219\nother;1.000,5", 705219, ""),
        ("instance,best_known\nother,51", None, "no cost for worked.txt"),
        (
            "instance;best_known\nworked;705.219",
            None,
            "row 2: '705.219' may have a decimal point or thousands",
        ),
    ],
)
def test_a_reference_table(tmp_path, caplog, table, reference, said):
    (tmp_path / "r.csv").write_text(table)
    try:
        assert (
            read_batch(write_batch(tmp_path, 'inputs = "*.txt"\nreference = "r.csv"'))[0].reference
            == reference
        )
        message = caplog.text
    except carptif.InputError as error:
        message = str(error)
    assert said in message
    assert bool(said) == bool(message)


def test_a_shapefile_in_capitals_travels_whole_and_counts_when_it_changes(tmp_path):
    def run(kg):
        bins = geopandas.GeoDataFrame(
            {"kg": [kg]}, geometry=geopandas.points_from_xy([5.001], [52]), crs=4326
        )
        bins.to_file(tmp_path / "c.shp")
        for part in tmp_path.glob("c.*"):
            part.replace(part.with_name(part.name.upper()))
        (row,) = carptif.run_batch(batch, tmp_path / "out", workers=1)
        plan = carptif.read_plan(tmp_path / "out" / row["plan"])
        assert not any(str(value).startswith("/") for value in plan.context.scenario.values())
        return plan.routes[0].demand

    batch = write_batch(tmp_path, f"inputs = '{TOWN}'\ncustomers = 'C.SHP'\niterations = 1")
    assert [run(7), run(9)] == [7, 9]
