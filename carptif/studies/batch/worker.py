"""Running one job. It gets its files as bytes and hands back text, so workers share no file system."""

import logging
import threading
import time
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from carptif.formats.plan_json import plan_text
from carptif.inputs import read_with, settings_in
from carptif.model.errors import CarptifError, InputError, with_originals
from carptif.model.problem import Problem, with_context
from carptif.model.rules import for_method
from carptif.model.settings import Settings, overridden, settings_for
from carptif.scenario.paths import portable, with_paths
from carptif.solvers.decompose import district_size_for
from carptif.solvers.solve import solve_network
from carptif.studies.batch.figures import about_problem, figures_of
from carptif.studies.batch.jobs import Job, scenario_in
from carptif.tables.tables import Tables
from carptif.tables.tabulate import whole_tables
from carptif.timetable.problem_data import ProblemData

if TYPE_CHECKING:
    from carptif.osm.data import Streets

_last = threading.local()  # the problem and the tables of this worker's previous job


class Parcel(NamedTuple):
    """A job with the content of its files, by their key and then their name; and its place, or why that failed."""

    job: Job
    contents: dict[str, dict[str, bytes]]
    downloaded: "Streets | InputError | None" = None


def run_job(parcel: Parcel) -> tuple[dict[str, Any], str]:
    """The job's figures, and its ``plan.json``."""
    began = time.perf_counter()
    logging.getLogger("carptif").addHandler(_QUIET)
    problem = _problem(parcel)
    options = overridden({"workers": 1} | settings_in(problem.context.scenario), parcel.job.solver)
    settings = settings_for(problem, **options)
    plan = solve_network(*_tabled(for_method(problem, settings.method), settings), settings)
    if plan.settings.get("stopped_early"):
        raise CarptifError("interrupted. Run the batch again.")
    figures = figures_of(plan) | about_problem(problem)
    figures["seconds"] = round(time.perf_counter() - began, 2)
    return figures | {name: version(name) for name in ("carptif", "numba", "numpy")}, plan_text(plan)


_QUIET = logging.NullHandler()  # warnings are kept in the plan


def _problem(parcel: Parcel) -> Problem:
    job = parcel.job
    if isinstance(parcel.downloaded, InputError):
        raise parcel.downloaded
    key = job.options, parcel.contents
    if getattr(_last, "key", None) != key:
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            _last.problem = _read_copies(parcel, Path(folder))
        _last.key = key
    return _last.problem


def _read_copies(parcel: Parcel, folder: Path) -> Problem:
    """Read the files from `folder`, but name them in messages and in the plan as the user does."""
    job = parcel.job
    copies = {key: folder / key / file.name for key, file in job.files.items()}
    for key, parts in parcel.contents.items():
        (folder / key).mkdir()
        for name, content in parts.items():
            (folder / key / name).write_bytes(content)
    try:
        with_areas = {key.partition(".")[0] for key in copies if "." in key} - job.options.keys()
        options = job.options | {key: scenario_in(copies["input"], job.options)[key] for key in with_areas}
        options = with_paths(options, copies)
        problem = read_with(copies["input"], options, cast("Streets | None", parcel.downloaded))
    except InputError as error:
        raise with_originals(
            error, {str(copy): str(job.files[key]) for key, copy in copies.items()}
        ) from None
    context, originals = problem.context, {key: str(file) for key, file in job.files.items()}
    scenario = portable(with_paths(context.scenario, originals), job.files["input"].parent)
    overrides = {
        key: scenario.get(key, value) for key, value in context.overrides.items() if key in job.options
    }
    return with_context(problem, scenario=scenario, overrides=overrides)


def _tabled(problem: Problem, settings: Settings) -> tuple[ProblemData, Tables | None]:
    """The tables use the last job's shortest paths if those are the same. A city builds its own, as replanning does."""
    earlier = getattr(_last, "tabled", None)
    network = earlier[0] if earlier and earlier[0].problem is problem else ProblemData(problem)
    if problem.context.current or district_size_for(network, settings.district_size):
        return network, None
    _last.tabled = network, whole_tables(network, settings.workers, earlier)
    return _last.tabled
