"""Run a batch file, doing only what its folder lacks."""

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from carptif.executor import open_executor
from carptif.formats.archives import with_companions
from carptif.formats.csv_out import csv_text
from carptif.formats.files import PathLike
from carptif.formats.in_use import NotReplacedError
from carptif.inputs import read, settings_in
from carptif.model.arguments import check_callback, file_path
from carptif.model.errors import CarptifError, InfeasibleError
from carptif.model.settings import Settings, available_cores, default_time_limit, overridden, stretch_for
from carptif.storage.output_folder import outputs_in, sole_use
from carptif.studies.batch.figures import NOT_SHOWN, OPTIONAL
from carptif.studies.batch.jobs import Job, read_batch
from carptif.studies.batch.places import download_places, place_of
from carptif.studies.batch.store import finished_result, plan_name, save_result
from carptif.studies.batch.worker import Parcel, run_job

RESULT_COLUMNS = (
    "status",
    "cost",
    "trucks",
    "unserved",
    "seconds",
    "reference",
    "gap",
    "error",
    "plan",
    "carptif",
    "numba",
    "numpy",
)


def run_batch(
    path: PathLike,
    out: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    callback: Callable[[str, float], None] | None = None,
) -> list[dict[str, Any]]:
    """Run the jobs of a batch file that are missing, failed or changed in the folder `out`.

    It writes each job's plan, ``results.csv`` and ``report.html``. A job that fails is recorded, and the
    rest go on.

    Parameters
    ----------
    workers
        Local processes; by default one for each core available.
    scheduler
        The address of a Dask scheduler to use in their place.
    callback
        Told how many jobs have ended, in words and as a share.

    Returns
    -------
    The rows of ``results.csv``. A row's "status" is "ok", "infeasible" or "failed".
    """
    from carptif.studies.batch.summary import batch_page, warnings_about

    check_callback(callback)
    jobs, out, workers = read_batch(file_path("path", path)), file_path("out", out), _checked(workers)
    with sole_use(out, "batch"):
        results = {job.id: result for job in jobs if (result := finished_result(out, job))}
        waiting = [job for job in jobs if job.id not in results]
        if waiting:
            downloads = download_places(waiting)
            parcels = (Parcel(job, _contents(job), downloads.get(job.id)) for job in waiting)
            with open_executor(workers, scheduler, isolated=True) as executor:
                for parcel, outcome in executor.run(run_job, parcels):
                    results[parcel.job.id] = _record(out, parcel.job, outcome)
                    # The table may well be open in a spreadsheet, which must not stop the jobs.
                    with outputs_in(out, replacing=False, interim=True) as folder:
                        folder.write("results.csv", _table(_rows(jobs, results)))
                    if callback:
                        callback(f"{len(results)} of {len(jobs)} jobs ended", len(results) / len(jobs))
        rows, settings = _rows(jobs, results), list(map(_column, jobs[0].settings))
        hidden = [{key: results[job.id].get(key) for key in NOT_SHOWN} for job in jobs]
        warnings = warnings_about([row | more for row, more in zip(rows, hidden, strict=True)], settings)
        for warning in warnings:
            logging.getLogger("carptif").warning("%s", warning)
        with outputs_in(out, replacing=False) as folder:
            folder.write("results.csv", _table(rows))
            folder.write("report.html", batch_page(Path(path).name, rows, settings, warnings))
    return rows


def preview(path: Path, out: Path | None, workers: int | None) -> tuple[list[dict[str, str]], str]:
    """The jobs as a table, and in words how long those still to do will take."""
    rows, seconds, untimed, workers = [], [], 0, _checked(workers)
    limits: dict[Path, dict[str, Any]] = {}
    for job in read_batch(path):
        done = out is not None and finished_result(out, job) is not None
        limit = None if done else _time_limit(job, limits)
        seconds += [] if limit is None else [limit]
        untimed += limit is None and not done
        settings = {key: str(_cell(value)) for key, value in job.settings.items()}
        rows.append(
            {
                "instance": job.instance,
                **settings,
                "seconds": "done" if done else "?" if limit is None else f"{limit:g}",
            }
        )
    total = max([sum(seconds) / workers, *seconds])
    estimate = f"{len(seconds) + untimed} of {len(rows)} jobs to do: about {total / 60:.1f} min "
    estimate += f"({total:.0f} s) of solving on {workers} workers, plus reading and tables"
    return rows, estimate + (f", plus {untimed} jobs whose time is not known." if untimed else ".")


def _time_limit(job: Job, limits: dict[Path, dict[str, Any]]) -> float | None:
    """`limits` remembers what each input asks for by itself."""
    source = job.files["input"]
    if not job.solver.keys() & {"time_limit", "iterations"} and source not in limits and not place_of(job):
        limits[source] = {}
        with suppress(CarptifError):
            problem = read(source, **job.options)
            own = settings_in(problem.context.scenario)
            limits[source] = own | {"usual": default_time_limit(len(problem.tasks))}
    given = overridden(limits.get(source, {}), job.solver)
    if given.get("time_limit") is None and given.get("iterations") is None and "usual" in given:
        return float(stretch_for(given.get("on_time")) * given["usual"])
    return given.get("time_limit")


def _checked(workers: int | None) -> int:
    return Settings(workers=available_cores() if workers is None else workers).workers


def _contents(job: Job) -> dict[str, dict[str, bytes]]:
    contents: dict[str, dict[str, bytes]] = {}
    for key, file in job.files.items():
        with suppress(OSError):  # the job will say that the file is missing
            contents[key] = {part.name: part.read_bytes() for part in with_companions(file)}
    return contents


def _record(out: Path, job: Job, outcome: Any) -> dict[str, Any]:
    if isinstance(outcome, BaseException):
        cause = str(outcome) if isinstance(outcome, CarptifError) else f"{type(outcome).__name__}: {outcome}"
        result = {
            "status": "infeasible" if isinstance(outcome, InfeasibleError) else "failed",
            "error": cause,
        }
        plan = None
    else:
        result, plan = {"status": "ok", "plan": plan_name(job), **outcome[0]}, outcome[1]
    try:
        save_result(out, job, result, plan)
    except NotReplacedError as error:
        return {"status": "failed", "error": f"{result.get('error', '')} {error}".lstrip()}
    return result


def _rows(jobs: list[Job], results: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    rows = []
    for job in jobs:
        row = {
            "job": job.id,
            "instance": job.instance,
            **{_column(key): _cell(value) for key, value in job.settings.items()},
        }
        row |= (
            dict.fromkeys(RESULT_COLUMNS)
            | results.get(job.id, {"status": "waiting"})
            | {"reference": job.reference}
        )
        if job.reference and row["cost"] is not None:
            row["gap"] = round(100 * (row["cost"] / job.reference - 1), 4)
        rows.append(row)
    extra = [column for column in OPTIONAL if any(column in row for row in rows)]
    return [
        {key: row[key] for key in row if key not in (*extra, *NOT_SHOWN)}
        | {key: row.get(key) for key in extra}
        for row in rows
    ]


def _table(rows: list[dict[str, Any]]) -> str:
    return csv_text(list(rows[0]), rows)


def _column(setting: str) -> str:
    """The column `trucks` counts a plan's."""
    return "fleet" if setting == "trucks" else setting


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
