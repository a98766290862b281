"""How a solve is going."""

from dataclasses import dataclass

from carptif.model.arguments import check_fields, number, optional


@dataclass(frozen=True)
class Progress:
    """What a callback is told. `cost` and `routes` are the best plan's so far, turn penalties included.

    In a week, `routes` are those of the busiest day. Where trucks have rates, `cost` is money. `done` runs from 0 to 1.
    `seconds_left` is None under an iteration limit.
    """

    cost: float
    routes: int
    iterations: int
    seconds: float
    done: float
    seconds_left: float | None

    def __post_init__(self) -> None:
        figures = dict.fromkeys(["cost", "routes", "iterations", "seconds", "done"], number)
        check_fields(self, "Progress", **figures, seconds_left=optional(number))
