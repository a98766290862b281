"""Everything that is written for a plan."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from carptif.addresses.corrections import Corrections
from carptif.formats.attribution import NOTICE_FILE
from carptif.formats.files import PathLike
from carptif.formats.plan_json import is_plan_file
from carptif.model.arguments import file_path
from carptif.model.bulk import many_objects
from carptif.model.errors import InputError
from carptif.model.plan import Plan
from carptif.model.settings import available_cores
from carptif.model.soundness import check_drawable, check_storable
from carptif.report.contents import Contents
from carptif.report.fonts import warn_of_missing_letters
from carptif.report.reversing import has_bins_beyond
from carptif.report.writers import File, Writers
from carptif.storage.earlier_plans import keep_earlier
from carptif.storage.output_folder import OutputFolder, outputs_in

Companions = Mapping[str, Callable[[Path], str]]
"""Files that belong with a plan, by name. Each is a function from the path of its ``plan.json`` to its text."""


def write_report(plan: Plan, folder: PathLike) -> dict[str, Path]:
    """Write ``plan.json``, ``report.html``, the drivers' sheets and the exports into `folder`.

    They replace what an earlier plan left there, all together or not at all. Any other file is left alone;
    if it has the name of an output, ours gets ``.carptif`` before its suffix.

    Returns
    -------
    The path of each file by its usual name, such as ``"report.html"``.

    Raises
    ------
    InputError
        If the files cannot be written. Where an old one is open in another program, `folder` stays as it
        is, and the message names that file and a new folder beside it that holds the new plan.
    """
    check_storable(plan)
    return write_report_and(plan, file_path("folder", folder), {})


def write_report_and(plan: Plan, folder: Path, companions: Companions) -> dict[str, Path]:
    """`write_report`, with `companions` that change together with the plan. Later plans leave those alone."""
    tasks = sum(step.kind == "service" for route in plan.routes for step in route.steps)
    with Writers(tasks * plan.context.geographic, available_cores()) as writers:
        return write_with(writers, plan, folder, companions)


def write_with(
    writers: Writers, plan: Plan, folder: Path, companions: Companions | None = None
) -> dict[str, Path]:
    """`write_report_and`, for a caller that has started its `writers` already."""
    check_drawable(plan)
    with many_objects(), outputs_in(folder, replacing=True) as out:
        with suppress(InputError):  # one that cannot be read is ours only if the list says so
            if is_plan_file(out.path / "plan.json"):
                out.adopt("plan.json")
        _keep_corrections(plan, out)
        contents = Contents(plan)
        writers.write(contents, _files(contents, out))
        for name, text_for in (companions or {}).items():
            out.write_unlisted(name, partial(_text_beside, text_for, out.written[0]))
    return {name.replace(".carptif.", "."): out.path / name for name in out.written}


def _keep_corrections(plan: Plan, out: OutputFolder) -> None:
    """Copy the folder's table of addresses aside if it holds corrections that the new one will lack."""
    path = out.path / "addresses.csv"
    if path.name not in out.earlier or not path.is_file():
        return
    with suppress(InputError):  # one that cannot be read has been edited
        if Corrections(path).given() <= {
            (one.address.casefold(), one.correction) for one in plan.context.placements
        }:
            return
    with suppress(InputError):  # it is in use, which is said when it is to be replaced
        logging.getLogger("carptif").warning(
            "%s has corrections that this plan does not use. It is kept as %s; give that as address_corrections.",
            path,
            keep_earlier(path),
        )


def _text_beside(text_for: Callable[[Path], str], plan_name: str, folder: Path) -> str:
    return text_for(folder / plan_name)


def _files(contents: Contents, out: OutputFolder) -> list[File]:
    """Those that need large libraries come last, where a helper begins."""
    plan, on_map = contents.plan, contents.plan.context.geographic
    has_points = any(
        step.kind == "service" and step.link is None for one in plan.routes for step in one.steps
    )
    makers = {
        "plan.json": Contents.plan_json,
        "steps.csv": Contents.steps,
        NOTICE_FILE: on_map and Contents.notice,
        "plan.sol": has_points and Contents.solution,
        "routes.geojson": on_map and Contents.geojson,
        "customers.csv": on_map and "customers" in plan.context.scenario and Contents.customers,
        "addresses.csv": bool(plan.context.placements) and Contents.addresses,
        "changes.csv": on_map and bool(plan.before) and Contents.changes,
        "reversing.csv": bool(plan.context.reversing) and Contents.reversing,
        "collection-points.csv": has_bins_beyond(plan) and Contents.collection_points,
        "bin-days.html": on_map and bool(contents.zones) and Contents.bin_days,
    }
    files = [File(out.reserve(name), make) for name, make in makers.items() if make]
    sheets = {}
    for position, round_ in enumerate(contents.rounds if on_map else ()):
        sheet, track = (out.reserve(f"trucks/{round_.stem}.{suffix}") for suffix in ("html", "gpx"))
        files += [
            File(sheet, partial(Contents.sheet, position=position)),
            File(track, partial(Contents.gpx, position=position)),
        ]
        sheets[round_.number] = sheet.name
    if on_map:
        files.append(File(out.reserve("routes.gpkg"), Contents.geopackage))
    if plan.context.sites:
        files.append(File(out.reserve("map.png"), Contents.picture))
        warn_of_missing_letters(plan)
    return [*files, File(out.reserve("report.html"), partial(Contents.report, sheets=sheets))]
