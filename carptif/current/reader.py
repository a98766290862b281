"""Any file of current rounds, told apart by its content."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from carptif.current.addresses import addresses_of
from carptif.current.columns import Row, choose_columns, columns_in, rows_in
from carptif.current.from_plan import rounds_in_plan
from carptif.current.from_polygons import Areas, areas_in, read_polygons
from carptif.current.from_table import read_table
from carptif.current.listed import Listing
from carptif.customers.rows import is_total
from carptif.formats.gis_files import layers_in
from carptif.formats.gps_logs import gps_log_error, has_fixes, shows_motion
from carptif.formats.headings import columns_in_words
from carptif.formats.plan_json import is_plan_file, read_plan
from carptif.formats.spreadsheets import Spreadsheet
from carptif.formats.tables import Wanted, X, Y, read_tables
from carptif.model.context import alerts_in
from carptif.model.current import Current, Order
from carptif.model.errors import InputError
from carptif.model.plan import Plan
from carptif.model.problem import Problem, with_context

NEEDS = (
    "a column round or day, and one of id, street or an area; name others with "
    "current_columns = {round = '...', id = '...'}"
)
ACCOUNT = "Current rounds"  # among the assumptions
OUR_LAYER = "territories"  # of a plan's own GeoPackage
PLACING = {"id", "street", "lat", "area"}
LEAST_MATCHED = 0.02  # of the tasks; with fewer, they are some other place's rounds
MOST_OF_THE_ROWS = 0.8  # of a list of stops lie at customers
MOST_SAID = 3  # of what did not match, in a warning


def with_current(problem: Problem, given: Path | Plan) -> Problem:
    """Match those rounds to the problem's tasks, with an account of that and warnings about what did not match."""
    if not (problem.context.geographic and problem.tasks):
        raise InputError(
            f"{problem.name}: current rounds need streets to service on a map. Plan without them."
        )
    warnings, addresses, account = list[str](), addresses_of(problem), {}
    if isinstance(given, Plan):
        current = rounds_in_plan(problem, given, given.name)
    elif is_plan_file(given):
        current = rounds_in_plan(problem, read_plan(given), f"{given.parent.name}/{given.name}")
    else:
        current, account[ACCOUNT] = _in_tables(problem, given, addresses, warnings)
    current = replace(current, path=given if isinstance(given, Path) else None, addresses=addresses)
    called = {call.task for one in current.rounds for call in one.calls}
    if len(called) <= LEAST_MATCHED * len(problem.tasks):
        first = f" {current.unmatched[0]}" if current.unmatched else ""
        raise InputError(
            f"{given if isinstance(given, Path) else given.name}: only {len(called):,} of the {len(problem.tasks):,} "
            f"passes are in its rounds.{first} Check that it is for this town, and has the same ids or street names."
        )
    warnings += _about(problem, current, called)
    context = problem.context
    return with_context(
        problem,
        current=current,
        warnings=(*context.warnings, *map(str, warnings)),
        alerts=(*context.alerts, *alerts_in(warnings)),
        assumptions=context.assumptions | account,
    )


def _in_tables(
    problem: Problem, path: Path, addresses: Mapping[str, tuple[str, str]], warnings: list[str]
) -> tuple[Current, str]:
    """Read a table or a map's layer. Also returns what was understood of it, in words."""
    scenario = problem.context.scenario
    mapped = scenario.get("current_columns", {})
    layers = scenario.get("current_layer") or ([OUR_LAYER] if OUR_LAYER in layers_in(path) else [])
    tables = read_tables(path, _wanted(mapped), warnings, scenario.get("encoding"), layers)
    rows, areas, said = list[Row](), Areas(), dict[str, None]()
    for table in tables:
        if len(table.rows) > 1 and is_total(table.rows[-1][1]):
            warnings.append(f"{path.name}, row {table.rows.pop()[0]}: this is a total, not a round.")
        columns = choose_columns(path, table, mapped, warnings)
        if not columns.keys() & {"round", "day"}:
            raise _lacks_rounds(path, table)
        own = list(rows_in(path, table, columns, names_sheet=len(tables) > 1))
        own, shapes = areas_in(path, table, own, scenario.get("crs"))
        rows, areas = rows + own, areas + shapes
        said[_columns_in_words(table, columns)] = None
    listing = Listing(problem, rows)
    order: Order = "unknown"
    if any(area is not None for area in areas):
        read_polygons(listing, rows, areas)
    else:
        order = read_table(listing, rows, addresses)
        _refuse_gps_log(path, tables[0], rows[0], listing.matched / len(rows))
    current = listing.current(path.name, order, warnings)
    tasks = {call.task for one in current.rounds for call in one.calls}
    count, kg = (
        sum(bool(one.calls) for one in current.rounds),
        sum(problem.tasks[task].demand for task in tasks),
    )
    return current, (
        f"{listing.matched:,} of the {len(rows):,} rows of {path.name} were matched, which make {count:,} "
        f"round{'' if count == 1 else 's'} with {len(tasks):,} of the {len(problem.tasks):,} passes and {kg:,.0f} kg. "
        + ". ".join(said)
    )


def _wanted(mapped: Mapping[str, str]) -> Wanted:
    def rank(names: list[str]) -> int:
        """Without a round, a table is still taken up, so that the error can say what it is."""
        found = columns_in(names, mapped)
        is_whole = bool(found.keys() & {"round", "day"})
        return (len(found) + 100 * is_whole) * (len(names) > 1 and bool(found.keys() & PLACING))

    def suits(table: Spreadsheet) -> int:
        return rank(table.columns) > 100

    def are_rows(names: list[str]) -> bool:
        return bool(columns_in(names, mapped).keys() & PLACING)

    return Wanted("round", rank, NEEDS, are_rows, "current_layer", suits)


def _lacks_rounds(path: Path, table: Spreadsheet) -> InputError:
    if shows_motion(table) or has_fixes(table):
        return gps_log_error(path, "round")
    names = ", ".join(name for name in table.columns if name not in (X, Y))[:200] or "no column"
    return InputError(
        f"{path}: nothing says which round or day each {'row' if table.features is None else 'feature'} has. "
        f"It has: {names}. Call that column round or day, or set current_columns = {{round = '...'}}."
    )


def _refuse_gps_log(path: Path, table: Spreadsheet, row: Row, matched: float) -> None:
    """A list of stops has times too, but its rows lie at customers."""
    if "lat" in row.cells and (shows_motion(table) or has_fixes(table)) and matched < MOST_OF_THE_ROWS:
        raise gps_log_error(path, "round")


def _columns_in_words(table: Spreadsheet, columns: Mapping[str, int]) -> str:
    roles = {at: role for role, at in columns.items()} | {
        columns[one]: one for one in columns.keys() & {"round"}
    }
    shown = table.columns[:-2] if table.features is not None else table.columns
    used = [(role, at) for at, role in roles.items() if at < len(shown)]
    said = columns_in_words(shown, used, [cells for _, cells in table.rows]) + table.about_nulls()
    return said[:1].upper() + said[1:]


def _about(problem: Problem, current: Current, called: set[int]) -> list[str]:
    said, unmatched, source = [], current.unmatched, current.source
    if unmatched:
        more = f" The report lists {len(unmatched) - MOST_SAID:,} more." * (len(unmatched) > MOST_SAID)
        said.append(f"Not all of {source} was matched. {' '.join(unmatched[:MOST_SAID])}{more}")
    if new := [task.demand for number, task in enumerate(problem.tasks) if number not in called]:
        said.append(
            f"Passes that are in no round of {source}, and are planned as new: {len(new):,}, with {sum(new):,.0f} kg."
        )
    if problem.week is None and len({one.day_name for one in current.rounds}) > 1:
        said.append(f"{source} has days, but this plan is for one, so each round takes a truck. Give --days.")
    if problem.week and (dayless := [one.name for one in current.rounds if one.day is None and one.calls]):
        said.append(
            f"Rounds of {source} that have none of the week's days are given one: {', '.join(dayless[:20])}."
        )
    return said
