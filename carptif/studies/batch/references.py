"""The table of reference costs that a batch's gaps are taken against."""

import logging
from collections.abc import Iterable
from pathlib import Path

from carptif.formats.quantities import decimal_mark_of, parse_number
from carptif.formats.spreadsheets import read_spreadsheets
from carptif.model.errors import InputError

COSTS = ("reference", "best_known", "cost")


def references_for(path: Path, inputs: Iterable[Path]) -> dict[Path, float]:
    """A row may name its input in any case, and with or without the suffix."""
    by_name, found, missing = _read(path), {}, []
    for source in inputs:
        names = (source.as_posix(), source.name, source.stem)
        if matches := [by_name[name] for name in (*names, *map(str.casefold, names)) if name in by_name]:
            found[source] = matches[0]
        else:
            missing.append(source.name)
    if missing:
        more = f" and {len(missing) - 5:,} more" if len(missing) > 5 else ""
        logging.getLogger("carptif").warning(
            "%s has no cost for %s%s, so the gap is left empty.", path.name, ", ".join(missing[:5]), more
        )
    return found


def _read(path: Path) -> dict[str, float]:
    tables, _ = read_spreadsheets(
        path,
        lambda columns: None not in (_position(columns, ("instance",)), _position(columns, COSTS)),
        "a column instance, and one of " + ", ".join(COSTS),
    )
    references: dict[str, float] = {}
    for table in tables:
        name, cost = (_position(table.columns, names) or 0 for names in (("instance",), COSTS))
        mark = decimal_mark_of([row[cost] for _, row in table.rows]) or table.usual_mark
        for number, row in table.rows:
            try:
                if row[cost] != "":
                    references[str(row[name])] = parse_number(row[cost], mark)
            except ValueError as error:
                raise InputError(f"{path}, row {number}: {error}.") from None
    return {name.casefold(): cost for name, cost in references.items()} | references


def _position(columns: list[str], names: tuple[str, ...]) -> int | None:
    plain = [column.lower().replace(" ", "_") for column in columns]
    return next((plain.index(name) for name in names if name in plain), None)
