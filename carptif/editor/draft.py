"""What the page shows at one time. It never changes, so undoing is going back to an earlier one."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from carptif.current.rounds import Rounds
from carptif.model.current import round_key
from carptif.report.palette import COLOURS, colours_for
from carptif.report.tidiness import Patchwork


@dataclass(frozen=True)
class Draft:
    """A scenario's `values`, with absolute paths; and once there is a plan, its `rounds`.

    `label` says what made it from the draft before. `origin` is the number of the draft with the rounds that the
    user came with, if there were any.
    """

    label: str
    values: dict[str, Any]
    rounds: Rounds | None = None
    locked: tuple[str, ...] = ()
    colours: dict[str, str] = field(default_factory=dict)
    origin: int | None = None

    def with_rounds(self, label: str, rounds: Rounds) -> "Draft":
        """Each round keeps its colour, and its lock while it has any street."""
        plan = rounds.plan
        names, colours = [route.name for route in plan.routes], dict(self.colours)
        if not colours:
            colours = dict(
                zip(names, colours_for(len(names), Patchwork(plan).adjoining_routes().tolist()), strict=True)
            )
        for name in names:
            colours.setdefault(name, min(COLOURS, key=Counter(colours.values()).__getitem__))
        keys = set(map(round_key, self.locked))
        locked = tuple(name for name in names if round_key(name) in keys)
        return replace(self, label=label, rounds=rounds, locked=locked, colours=colours)
