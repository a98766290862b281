"""The rounds that a table's rows name, each with its day."""

from collections.abc import Iterator, Sequence

from carptif.current.columns import Row
from carptif.formats.collection_days import day_in, days_in_names, read_days
from carptif.formats.weekdays import Named, days_text
from carptif.model.context import Alert
from carptif.model.current import Positions, round_key
from carptif.model.week import Week

MOST_NAMED = 8


class TableRounds:
    """Numbers the rounds as rows name them. One name on two days is two rounds.

    In a table that names no rounds, each day is one.
    """

    def __init__(self, rows: Sequence[Row], week: Week | None) -> None:
        self.week, self.weeks = week, week.length // 7 if week else 1
        self._positions, self._spellings = dict[tuple[str, Named | None], int](), dict[str, str]()
        self._of_cells, self._ignored = dict[tuple[str, ...], Positions](), dict[str, None]()
        dayless = {row.text("round"): None for row in rows if row.text("round") and not row.text("day")}
        self._named_days = days_in_names(dayless, self.weeks)
        self.days = list[Named | None]()  # of each round
        self.has_only_days = not any(row.text("round") for row in rows)

    @property
    def names(self) -> list[str]:
        """Where some name recurs on several days, each gets its day before it."""
        recurs = len({name for name, _ in self._positions}) < len(self._positions)
        return [
            f"{days_text([day])}-{name}" if recurs and day and (day,) != self._named_days.get(name) else name
            for name, day in self._positions
        ]

    def of(self, row: Row) -> Positions:
        """Number the round that a row names: one for each of its days."""
        if (cells := (row.text("round"), row.text("day"), row.text("week"))) not in self._of_cells:
            name = self._spellings.setdefault(round_key(cells[0]), cells[0])
            days = row.days(self.weeks) or row.in_its_weeks(self._named_days.get(cells[0], ()), self.weeks)
            keys: list[tuple[str, Named | None]] = []
            if name:
                keys = [(name, day) for day in days] or [(name, None)]
            elif self.has_only_days:
                keys = [(days_text([day]), day) for day in days]
            self._of_cells[cells] = tuple(
                self._positions.setdefault(key, len(self._positions)) for key in keys
            )
            self.days += [day for _, day in list(self._positions)[len(self.days) :]]
            self._ignored |= dict.fromkeys(read_days(cells[1], self.weeks).ignored)
        return self._of_cells[cells]

    def warnings(self, source: str) -> Iterator[str]:
        """Say what was guessed or left out of the days."""
        if self._ignored:
            yield f"In the days of {source}, these words were ignored: {_some(list(self._ignored))}."
        if self.week is None:
            return
        if self.has_only_days:
            yield (
                f"{source} gives days and no rounds. The best rounds that are found within its days stand for today's."
            )
        if guessed := [name for name in self._named_days if not day_in(name)]:
            said = [f"{name} ({days_text(self._named_days[name])})" for name in guessed]
            yield f"Rounds of {source} that have their day from their name: {_some(said)}."
        pairs = list(zip(self.names, self.days, strict=True))
        if (last := max((day.week or 0 for _, day in pairs if day), default=0)) >= self.weeks:
            yield Alert(
                f"{source} has rounds in week {last + 1}, but the plan has {self.weeks} "
                f"week{'s' if self.weeks > 1 else ''}, so they are driven together with an earlier week's. "
                f"Set weeks = {last + 1}."
            )
        if self.weeks > 1 and (weekless := [name for name, day in pairs if day and day.week is None]):
            yield Alert(
                f"Rounds of {source} that name no week are put in week 1: {_some(weekless)}. Add a column week, "
                "with A or B."
            )


def _some(words: list[str]) -> str:
    return ", ".join(words[:MOST_NAMED]) + (
        f" and {len(words) - MOST_NAMED:,} more" if words[MOST_NAMED:] else ""
    )
