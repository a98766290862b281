"""One stream of a customer file that holds several: as a column or more for each, or as a row for each."""

import re
from typing import Any

from carptif.customers.columns import Column, candidates
from carptif.formats.headings import plain_heading
from carptif.scenario import Role

AMOUNTS: tuple[Role, ...] = ("kg", "litres", "bins")
OWN_ROLES: tuple[Role, ...] = (*AMOUNTS, "seconds", "minutes", "frequency", "day", "week")
NOTHING = re.compile(r"|[-–—]|no?|none|nein|non|false|n/?a|0+([.,]0*)?\s*\w*", re.IGNORECASE)
TICKS = {"x", "y", "yes", "true", "ja", "oui", "si", "sim", "✓", "✔"}


def own_columns(names: list[str], stream: str) -> dict[Role, list[Column]]:
    """Those that are named after the stream, like "Paper", "paper kg" or "paper_day". The first is in kg."""
    pattern = re.compile(r"[\W_]*".join(map(re.escape, stream.split())), re.IGNORECASE)
    rests = [pattern.sub(" ", name, count=1) if pattern.search(name) else "" for name in names]
    found = candidates([rest if plain_heading(rest) or not rest else "weight" for rest in rests], {})
    return {role: found[role] for role in OWN_ROLES if found[role]}


def names_stream(cell: Any, stream: str) -> bool:
    """A cell may list several."""
    return plain_heading(stream) in map(plain_heading, [str(cell), *re.split(r"[,;/&+]|\band\b", str(cell))])


def is_nothing(cell: Any) -> bool:
    return bool(NOTHING.fullmatch(str(cell)))


def are_ticks(cells: list[Any]) -> bool:
    """Whether a column only says who has the stream."""
    said = {str(cell).lower() for cell in cells if not is_nothing(cell)}
    return bool(said) and said <= TICKS
