"""When each customer may be collected. These columns are read only if `columns` names them."""

from carptif.customers.rows import Rows
from carptif.formats.times_of_day import DAY, parse_periods, parse_time, period
from carptif.model.clock import Window, Windows


def windows_of(rows: Rows) -> list[Windows]:
    """Periods of the day, or none for any time. A `window` goes before an `earliest` and a `latest`."""
    columns = (
        rows.values("window", parse_periods, tuple[Window, ...]()),
        rows.values("earliest", parse_time, 0.0),
        rows.values("latest", parse_time, float(DAY)),
    )
    return [
        window or (() if (earliest, latest) == (0, DAY) else (period(earliest, latest),))
        for window, earliest, latest in zip(*columns, strict=True)
    ]
