"""How days differ, and how a plan's rounds fare on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

OFTEN = 0.1  # of days; a round that is late on more is named in the report


@dataclass(frozen=True, kw_only=True)
class Variation:
    """The standard deviation from day to day of a round's amounts and of its collecting time, as shares of the mean."""

    weight: float = 0.08
    pace: float = 0.04


class Margin(NamedTuple):
    """Under that `variation`, a round may be `late` on this share of days."""

    variation: Variation
    late: float


@dataclass(frozen=True, kw_only=True)
class RoundOutlook:
    """One round over many days.

    Attributes
    ----------
    late, extra_tips, missed_windows
        The shares of days on which it ends after its shift, unloads more often than planned, and misses a time window.
    tip_shut
        The share of days on which it finds every tip shut. Those count as late.
    hours, usual_hours, worst_hours
        Its mean time, its median, and that of the worst day in a hundred. Each is a cost over 3600.
    """

    round: str
    late: float
    extra_tips: float
    hours: float
    usual_hours: float
    worst_hours: float
    missed_windows: float = 0.0
    tip_shut: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """How each of a plan's `rounds` fares under a `variation`, in the order of its routes."""

    variation: Variation
    rounds: tuple[RoundOutlook, ...]

    @property
    def late(self) -> float:
        """The share of all rounds' days that end late."""
        return sum(one.late for one in self.rounds) / (len(self.rounds) or 1)

    @property
    def hours(self) -> float:
        """The hours of all rounds on an average day."""
        return sum(one.hours for one in self.rounds)


def variation_in(scenario: Mapping[str, Any]) -> Variation:
    return Variation(**scenario.get("variation", {}))
