"""Any input to a Problem. Files are told apart by their content, not their names."""

import logging
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

from carptif.formats.files import PathLike, read_bytes, read_text
from carptif.formats.instances.arcs import is_arc_instance, parse_arc_instance
from carptif.formats.instances.kim import is_kim_instance, parse_kim_instance
from carptif.formats.instances.periodic import is_periodic_instance, parse_periodic_instance
from carptif.formats.instances.points import is_point_instance, parse_point_instance
from carptif.formats.instances.turns import is_turn_instance, parse_turn_instance
from carptif.formats.street_files import street_format
from carptif.model.arguments import file_path, refusal
from carptif.model.bulk import many_objects
from carptif.model.errors import InputError, InstanceFileError, ProblemError
from carptif.model.plan import Plan
from carptif.model.problem import Problem, with_context
from carptif.model.settings import Settings

if TYPE_CHECKING:
    from carptif.osm.data import Streets

LatLon = tuple[float, float]
INSTANCES: list[tuple[Callable[[str], bool], Callable[[str, Path], Problem]]] = [
    (is_periodic_instance, parse_periodic_instance),
    (is_kim_instance, parse_kim_instance),
    (is_turn_instance, parse_turn_instance),
    (is_point_instance, parse_point_instance),
    (is_arc_instance, parse_arc_instance),
]


def read(path: PathLike, **options: Any) -> Problem:
    """Read a benchmark instance, a scenario, or a file of streets.

    Parameters
    ----------
    path
        A benchmark instance; a TOML scenario; an OpenStreetMap extract; or GraphML.
    **options
        These override the file. Streets take any key of a scenario and need `depot`. An instance takes
        `capacity`, `shift`, `unload`, `vehicles`, `facilities` and `exact_distances`.

    Raises
    ------
    InputError
        If the file or an option is wrong.
    """
    return read_with(file_path("path", path), options, None)


def read_with(
    path: Path, options: Mapping[str, Any], downloaded: "Streets | None", *, to_solve: bool = True
) -> Problem:
    """`read`, for a caller that may have `downloaded` the scenario's place already, or wants no current rounds."""
    kind = kind_of(path)
    if kind == "streets":
        return read_streets({**options, "streets": path}, str(path), to_solve=to_solve)
    if kind == "scenario":
        return read_streets(options, str(path), scenario_file=path, loaded=downloaded, to_solve=to_solve)
    return _announced(_read_instance(path, options))


def from_osm(
    path: PathLike | None = None,
    *,
    depot: LatLon,
    facilities: Sequence[LatLon | Mapping[str, Any]] = (),
    place: str | None = None,
    **options: Any,
) -> Problem:
    """The problem on an OpenStreetMap extract or GraphML file, or on a `place` downloaded by name.

    Points are latitude, then longitude. `options` are the other keys of a scenario.
    """
    path = None if path is None else file_path("path", path)
    given = {"streets": path, "place": place, "depot": depot, "facilities": facilities, **options}
    return read_streets(given, str(path or place or "from_osm"))


def from_osmnx(
    graph: Any, *, depot: LatLon, facilities: Sequence[LatLon | Mapping[str, Any]] = (), **options: Any
) -> Problem:
    """The problem on an osmnx graph, or any networkx graph whose nodes have `x` and `y`.

    Points are latitude, then longitude. `options` are the other keys of a scenario.
    """
    if graph is None:
        raise refusal("graph", graph, "an osmnx or networkx graph")
    return read_streets({"depot": depot, "facilities": facilities, **options}, "graph", graph=graph)


def problem_behind(plan: Plan, path: Path, plan_folder: Path, changes: Mapping[str, Any]) -> Problem:
    """The problem in `path`, with the options that `plan` was made with, under some `changes`."""
    from carptif.scenario.paths import paths_in, with_paths

    kind, scenario = kind_of(path), plan.context.scenario
    values = dict(scenario if kind == "streets" else plan.context.overrides)
    if kind == "streets":
        values = {key: value for key, value in values.items() if key not in ("place", "streets")}
        if "depot" not in values | dict(changes):
            raise InputError(
                f"{path}: the plan does not say where its depot is. Check it against a scenario file."
            )
    extract = scenario.get("streets") if kind == "streets" else None
    values = {key: value for key, value in values.items() if key not in (*changes, "current")}
    if kind == "scenario" and (own := _unlike_the_file(path, values)):
        logging.getLogger("carptif").warning(
            "The plan was made with its own %s, which go before those of %s. --set changes one.",
            own,
            path.name,
        )
    found = {
        key: find_named(key, stored, str(extract or ""), path.resolve().parent, plan_folder)
        for key, stored in paths_in(values).items()
    }
    return read_with(path, with_paths(values, found) | dict(changes), None, to_solve=False)


def _unlike_the_file(path: Path, values: Mapping[str, Any]) -> str:
    """Name the keys that have other values than in the scenario file. Files and the solver's options are left out."""
    from carptif.scenario import Solver, read_scenario
    from carptif.scenario.paths import paths_in

    try:
        stated = read_scenario(path, {key: values[key] for key in values.keys() & {"stream"}}).model_dump(
            mode="json"
        )
    except InputError:  # it is not whole without them
        return ""
    others = {"name", *Solver.model_fields, *(key.partition(".")[0] for key in paths_in(values))}
    return ", ".join(
        key for key, value in values.items() if key not in others and _bare(stated.get(key)) != value
    )


def _bare(value: Any) -> Any:
    """Drop what is None, as a plan's settings do."""
    if isinstance(value, dict):
        return {key: _bare(one) for key, one in value.items() if one is not None}
    return list(map(_bare, value)) if isinstance(value, list) else value


def find_named(key: str, stored: str, extract: str, folder: Path, plan_folder: Path) -> Path:
    """A file that a plan names: as it lay from the input, or failing that by its name, nearby."""
    places = [folder / stored]
    with suppress(ValueError):  # on another drive
        places.insert(Path(stored).is_absolute(), folder / os.path.relpath(stored, Path(extract).parent))
    name = PureWindowsPath(stored).name
    namesakes = [near / name for near in (folder, plan_folder, plan_folder.resolve().parent, Path())]
    for place in (*places, *namesakes):
        if os.path.exists(place):  # noqa: PTH110 (never raises)
            if place not in places:
                logging.getLogger("carptif").warning(
                    "%s is not there, so %s is used for %s.", stored, place, key
                )
            return place
    raise InputError(
        f"The plan was made with {key} = {stored!r}, which is not there as seen from {folder}. "
        f"Say where it is with --set {key}=FILE."
    )


def settings_in(scenario: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a scenario that are options of `solve`."""
    return {field.name: scenario[field.name] for field in fields(Settings) if field.name in scenario}


def kind_of(path: Path) -> str:
    """One of "streets", "scenario" and "instance"."""
    suffix, start = path.suffix.lower(), read_bytes(path, 4096).replace(b"\0", b"")
    if street_format(path):
        return "streets"
    if suffix == ".toml" or re.search(rb"(?m)^\s*(streets|place|depot)\s*=", start):
        return "scenario"
    return "streets" if suffix in (".pbf", ".osm", ".gz", ".bz2", ".graphml") else "instance"


def read_streets(
    options: Mapping[str, Any],
    where: str,
    scenario_file: Path | None = None,
    graph: Any = None,
    loaded: "Streets | None" = None,
    *,
    folder: Path | None = None,
    to_solve: bool = True,
) -> Problem:
    """Its plans name their files as seen from `folder`, by default the input's."""
    from carptif.current.reader import with_current
    from carptif.formats.toml_file import validate
    from carptif.scenario import Scenario, read_scenario
    from carptif.scenario.paths import portable, relative_to
    from carptif.scenario.streams import for_stream
    from carptif.streets.sources import problem_of

    given = {key: value for key, value in options.items() if value is not None}
    given = relative_to(Path.cwd(), for_stream(given, None, where))
    scenario = read_scenario(scenario_file, given) if scenario_file else validate(Scenario, given, where)
    with many_objects():
        problem = problem_of(scenario, graph, loaded)
    folder = folder or (scenario_file or scenario.streets or Path("here")).resolve().parent
    settings = portable(scenario.model_dump(mode="json", exclude_none=True), folder)
    overrides = {key: value for key, value in settings.items() if key in given}
    problem = with_context(problem, scenario=settings, overrides=overrides)
    with many_objects():
        problem = with_current(problem, scenario.current) if scenario.current and to_solve else problem
    return _announced(problem)


def _read_instance(path: Path, options: Mapping[str, Any]) -> Problem:
    text = read_text(path)
    parse = next((parser for is_one, parser in INSTANCES if is_one(text)), None)
    if parse is None:
        raise InputError(
            f"{path}: this is no kind of file that carptif reads. Give an OpenStreetMap extract, GraphML, a "
            "scenario, or a benchmark instance."
        )
    if given := {key: value for key, value in options.items() if value is not None}:
        from carptif.formats.instances.options import checked_options

        given = checked_options(given, f"{path} is a benchmark instance")
    changes = dict(given)
    exact = changes.pop("exact_distances", False)
    try:
        problem = (
            parse_point_instance(text, path, exact=True)
            if exact and parse is parse_point_instance
            else parse(text, path)
        )
    except (InstanceFileError, ProblemError):  # these name the file
        raise
    except InputError as error:  # a link, a task or a truck does not know which file it is from
        raise InputError(f"{path}: {error}") from None
    _check_changes_apply(problem, changes, path)
    return with_context(replace(problem, **changes), overrides=given)


def _check_changes_apply(problem: Problem, changes: Mapping[str, Any], path: Path) -> None:
    owners: dict[str, Sequence[Any]] = {"capacity": problem.trucks, "unload": problem.facilities}
    for key in changes.keys() & owners.keys():
        if any(getattr(owner, key, None) is not None for owner in owners[key]):
            raise InputError(
                f"{path}: it gives each {key} by itself, so one for all would not count. Change the file."
            )


def _announced(problem: Problem) -> Problem:
    for warning in problem.context.warnings:
        logging.getLogger("carptif").warning("%s", warning)
    return problem


def short_names(paths: Iterable[Path]) -> dict[Path, str]:
    """Each distinct path's stem, or the whole path where two stems are the same."""
    distinct = list(dict.fromkeys(paths))
    stems = Counter(path.stem for path in distinct)
    return {path: path.stem if stems[path.stem] == 1 else path.as_posix() for path in distinct}
