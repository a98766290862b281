"""How often and on which days each customer is collected. These columns are read only for a week."""

from functools import partial

from carptif.customers.rows import Rows
from carptif.formats.weekdays import parse_days, parse_frequency
from carptif.model.errors import InputError
from carptif.scenario.cadence import Cadence, cadence_in


def cadences_of(rows: Rows) -> list[Cadence | None]:
    """None for a row that says neither."""
    week, found = rows.scenario.week, list[Cadence | None]()
    if week is None:
        return [None] * len(rows.cells)
    frequencies = rows.values("frequency", partial(parse_frequency, decimal_mark=rows.decimal_mark), None)
    for number, a_week, named in zip(
        rows.numbers, frequencies, rows.values("day", parse_days, None), strict=True
    ):
        try:
            found.append(cadence_in(week, a_week, named) if a_week or named else None)
        except ValueError as error:
            raise InputError(f"{rows.where}, row {number}: {error}.") from None
    if fixed := [
        row for row, one in enumerate(found) if one and one.days and "day" not in rows.scenario.columns
    ]:
        name = rows.names[rows.column["day"].position]
        rows.warn(
            fixed, f"kept to the days in column '{name}'; to plan them freely, set columns = {{ day = \"\" }}"
        )
    return found
