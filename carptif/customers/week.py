"""How often and on which days each customer is collected. These columns are read only for a week."""

from functools import partial

from carptif.customers.rows import Rows
from carptif.formats.collection_days import DayCell, in_weeks, read_days, read_weeks
from carptif.formats.weekdays import Named, parse_frequency
from carptif.model.context import Alert
from carptif.model.errors import InputError
from carptif.scenario.cadence import Cadence, cadence_in


def cadences_of(rows: Rows) -> list[Cadence | None]:
    """None for a row that says nothing of its visits."""
    week, found = rows.scenario.week, list[Cadence | None]()
    if week is None:
        return [None] * len(rows.cells)
    cycle, known = week.length // 7, dict[object, Cadence | None]()
    frequencies = rows.values("frequency", partial(parse_frequency, decimal_mark=rows.decimal_mark), None)
    cells = rows.values("day", lambda cell: read_days(str(cell), cycle), DayCell())
    for number, *own in zip(rows.numbers, frequencies, cells, _weeks_of(rows, cycle), strict=True):
        try:
            if (key := tuple(own)) not in known:
                known[key] = _cadence(rows, *own)  # type: ignore[arg-type]
        except ValueError as error:
            raise InputError(f"{rows.where}, row {number}: {error}.") from None
        found.append(known[key])
    _warn(rows, cells, found)
    return found


def _cadence(rows: Rows, a_week: float | None, cell: DayCell, weeks: tuple[int, ...]) -> Cadence | None:
    week = rows.scenario.week
    assert week is not None
    if weeks and not cell.days:  # any day of those weeks
        days = [Named(day, number) for number in weeks for day in rows.scenario.weekdays]
        return cadence_in(week, a_week or len(weeks) * 7 / week.length, days)
    days = [*in_weeks(cell.days, weeks)]
    return cadence_in(week, a_week, days) if a_week or days else None


def _weeks_of(rows: Rows, cycle: int) -> list[tuple[int, ...]]:
    weeks = rows.values("week", lambda cell: read_weeks(str(cell), cycle), tuple[int, ...]())
    if cycle > 1 or not (last := max((max(own) for own in weeks if own), default=0)):
        return weeks
    rows.warnings.append(
        Alert(
            f"{rows.short_where}: column '{rows.name_of('week')}' names {last + 1} weeks, but all are planned in one. "
            f'Set weeks = {last + 1}; or to ignore the column, columns = {{ week = "" }}.'
        )
    )
    return [()] * len(weeks)


def _warn(rows: Rows, cells: list[DayCell], found: list[Cadence | None]) -> None:
    if "day" not in rows.column:
        return
    name, fixed = (
        rows.name_of("day"),
        [row for row, one in enumerate(found) if one and one.days and cells[row].days],
    )
    if fixed and "day" not in rows.scenario.columns:
        rows.warn(
            fixed, f"kept to the days in column '{name}'; to plan them freely, set columns = {{ day = \"\" }}"
        )
    if wordy := [row for row, cell in enumerate(cells) if cell.ignored]:
        words = ", ".join(list(dict.fromkeys(word for cell in cells for word in cell.ignored))[:6])
        rows.warn(wordy, f"in column '{name}', only the days were read, and not: {words}")


def lack_days(rows: Rows) -> list[bool]:
    """Whether each row has an empty cell in a column of days."""
    return [("day" in rows.column) and not read_days(text).days for text in rows.texts("day")]
