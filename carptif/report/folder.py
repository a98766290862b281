"""Everything that is written for a plan."""

from functools import partial
from pathlib import Path

from carptif.formats.files import PathLike
from carptif.formats.output_folder import OutputFolder, outputs_in
from carptif.formats.plan_json import is_plan_file, plan_text
from carptif.formats.point_instance import solution_text
from carptif.model.plan import Plan
from carptif.model.soundness import check_drawable
from carptif.report.changes import changes_csv
from carptif.report.csv_files import customers_csv, steps_csv
from carptif.report.page import report_page
from carptif.report.rounds import Round, rounds_of
from carptif.report.week import Zone, zones_of


def write_report(plan: Plan, folder: PathLike) -> dict[str, Path]:
    """Write ``plan.json``, ``report.html``, the drivers' sheets and the exports into `folder`.

    They replace what an earlier plan left there, all together or not at all. Any other file is left alone;
    if it has the name of an output, ours gets ``.carptif`` before its suffix.

    Returns
    -------
    The path of each file by its usual name, such as ``"report.html"``.
    """
    check_drawable(plan)
    with outputs_in(Path(folder), replacing=True) as out:
        _write(plan, out)
    return {name.replace(".carptif.", "."): out.path / name for name in out.written}


def _write(plan: Plan, out: OutputFolder) -> None:
    rounds = rounds_of(plan)
    zones = zones_of(plan, rounds)
    if is_plan_file(out.path / "plan.json"):
        out.adopt("plan.json")
    out.write("plan.json", plan_text(plan))
    out.write("steps.csv", steps_csv(plan))
    sheets = _write_for_town(plan, rounds, zones, out) if plan.context.geographic else {}
    if plan.context.sites:
        from carptif.report.picture import write_picture

        out.write("map.png", partial(write_picture, plan, rounds, zones))
    if any(step.kind == "service" and step.link is None for route in plan.routes for step in route.steps):
        out.write("plan.sol", solution_text(plan))
    out.write("report.html", report_page(plan, rounds, zones, sheets))


def _write_for_town(plan: Plan, rounds: list[Round], zones: list[Zone], out: OutputFolder) -> dict[int, str]:
    """Returns the name of each truck's sheet."""
    from carptif.report.gis import geojson_text, write_geopackage
    from carptif.report.gpx import gpx_text
    from carptif.report.residents import residents_page
    from carptif.report.sheets.sheet import Sheets

    out.write("routes.geojson", geojson_text(plan))
    out.write("routes.gpkg", partial(write_geopackage, plan, rounds, zones))
    if "customers" in plan.context.scenario:
        out.write("customers.csv", customers_csv(plan))
    if plan.before:
        out.write("changes.csv", changes_csv(plan))
    if zones:
        out.write("bin-days.html", residents_page(plan, zones))
    sheets, names = Sheets(plan, rounds), {}
    for round_ in rounds:
        names[round_.number] = out.write(f"trucks/{round_.stem}.html", sheets.sheet(round_))
        out.write(f"trucks/{round_.stem}.gpx", gpx_text(plan, round_))
    return names
