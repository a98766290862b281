"""Any file of rows as tables: CSV, a workbook's sheets, JSON or a map's layers, zipped or not."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from carptif.formats.archives import datasets_in
from carptif.formats.files import read_json
from carptif.formats.gis_files import SUFFIXES, layers_in, read_features, text_format
from carptif.formats.gps_logs import refuse_gps_file
from carptif.formats.headings import plain_heading
from carptif.formats.json_tables import AreRows, is_geojson, table_in_json
from carptif.formats.spreadsheets import Spreadsheet, read_spreadsheets, tidy_cell
from carptif.model.errors import InputError, suggest

X, Y = "geometry's x", "geometry's y"  # the columns that a layer's shapes give


class Wanted(NamedTuple):
    """The table that a reader looks for, whose rows are each a `noun`.

    The columns' names have a `rank` above 0, which takes what `needs` says in words. `are_rows` is for JSON.
    Of several layers, the setting `key` chooses, or else the highest by `suits`.
    """

    noun: str
    rank: Callable[[list[str]], int]
    needs: str
    are_rows: AreRows
    key: str = ""
    suits: Callable[[Spreadsheet], int] = lambda _: 0


class _Source(NamedTuple):
    file: Path
    layer: str = ""

    @property
    def name(self) -> str:
        return self.layer or self.file.name


def read_tables(
    path: Path, wanted: Wanted, warnings: list[str], encoding: str | None = None, layers: Sequence[str] = ()
) -> list[Spreadsheet]:
    """Read the tables that have any row: the `layers` or sheets of those names, or else all that are wanted."""
    with datasets_in(path) as files:
        sources = [_Source(file, layer) for file in files for layer in layers_in(file) or [""]]
        if len(sources) == 1:
            tables = _read(sources[0], wanted, warnings, encoding, layers)
        else:
            chosen = _named(path, sources, layers, wanted) if layers else sources
            tables = _one_of(path, chosen, wanted, warnings, encoding, reads_all=bool(layers))
    if not any(table.rows for table in tables):
        raise InputError(f"{path}: it lists no {wanted.noun}s. Add a row for each.")
    return [table for table in tables if table.rows]


def _named(path: Path, sources: list[_Source], layers: Sequence[str], wanted: Wanted) -> list[_Source]:
    known = {plain_heading(name): one for one in sources for name in (one.name, Path(one.name).stem)}
    for layer in layers:
        if plain_heading(layer) not in known:
            remedy = suggest(layer, [Path(one.name).stem for one in sources])
            raise InputError(f"{path}: {wanted.key} names '{layer}', which is not in it; {remedy}")
    return list(dict.fromkeys(known[plain_heading(layer)] for layer in layers))


def _one_of(
    path: Path,
    sources: list[_Source],
    wanted: Wanted,
    warnings: list[str],
    encoding: str | None,
    *,
    reads_all: bool,
) -> list[Spreadsheet]:
    """Read the one source that suits best. A table beside a map layer is usually its legend."""
    found = dict[_Source, tuple[list[Spreadsheet], list[str]]]()
    for source in sources:
        with suppress(*() if reads_all else (InputError,)):
            said = list[str]()
            found[source] = _read(source, wanted, said, encoding, ()), said
    ranks = {one: (own[0].features is not None, wanted.suits(own[0])) for one, (own, _) in found.items()}
    best = [one for one in found if reads_all or ranks[one] == max(ranks.values())]
    if len(best) != 1 and not reads_all:
        names = ", ".join(one.name for one in best or sources)[:300]
        remedy = (
            f"Name the one that you mean as {wanted.key}." if wanted.key else "Give the one you mean alone."
        )
        raise InputError(
            f"{path}: it holds {len(best or sources)} map layers or tables ({names})"
            + (f" that could be meant. {remedy}" if best else f", and none has {wanted.needs}. {remedy}")
        )
    if others := [one.name for one in sources if one not in best]:
        warnings.append(f"{path.name}: {best[0].name} was read, and not {', '.join(others)}.")
    warnings += [line for one in best for line in found[one][1]]
    return [table._replace(name=table.name or Path(one.name).stem) for one in best for table in found[one][0]]


def _read(
    source: _Source, wanted: Wanted, warnings: list[str], encoding: str | None, sheets: Sequence[str]
) -> list[Spreadsheet]:
    file = source.file
    refuse_gps_file(file, wanted.noun)
    kind = text_format(file)
    if kind == "json" and not is_geojson(document := read_json(file)):
        table = table_in_json(file, document, wanted.are_rows, wanted.noun)
    elif kind or file.suffix.lower() in SUFFIXES:
        table = table_of_features(read_features(file, source.layer))
    else:
        return _sheets(file, wanted, warnings, encoding, sheets)
    if table.rows and not wanted.rank(table.columns):
        own = ", ".join(name for name in table.columns if name not in (X, Y))[:200] or "no column"
        raise InputError(f"{file}: it needs {wanted.needs}. It has: {own}.")
    return [table]


def _sheets(
    file: Path, wanted: Wanted, warnings: list[str], encoding: str | None, names: Sequence[str]
) -> list[Spreadsheet]:
    tables, passed_over = read_spreadsheets(file, wanted.rank, wanted.needs, encoding)
    known = {plain_heading(table.name): table for table in tables}
    for name in names if tables[0].name else ():
        if plain_heading(name) not in known:
            remedy = suggest(name, [table.name for table in tables])
            raise InputError(
                f"{file}: {wanted.key} names '{name}', which is no sheet with the columns; {remedy}"
            )
    if names and tables[0].name:
        return [known[name] for name in dict.fromkeys(map(plain_heading, names))]
    best = max(map(wanted.suits, tables))
    passed_over += [f"'{one.name}', which lacks the columns" for one in tables if wanted.suits(one) < best]
    tables = [table for table in tables if wanted.suits(table) == best]
    if passed_over or len(tables) > 1:
        read = ", ".join(f"'{table.name}' (rows: {len(table.rows):,})" for table in tables)
        warnings.append(f"{file.name}: read {read}" + "".join(f"; not {one}" for one in passed_over) + ".")
    return tables


def table_of_features(features: Any) -> Spreadsheet:
    centres = shapely.centroid(features.geometry.to_numpy())
    centres[shapely.is_empty(centres)] = None
    places = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    # GeoJSON is taken to be in degrees whatever it holds.
    is_mislabelled = features.crs is not None and features.crs.is_geographic and (abs(places) > 180).any()
    values = features.drop(columns=features.geometry.name).astype(object)
    rows = np.column_stack([values.where(values.notna(), None).to_numpy(), places]).tolist()
    return Spreadsheet(
        [*map(str, values.columns), X, Y],
        [(number, [tidy_cell(cell) for cell in row]) for number, row in enumerate(rows, 1)],
        crs=None if is_mislabelled else features.crs,
        features=features.geometry,
    )
