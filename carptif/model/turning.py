"""Where a problem's trucks can turn round, and the bins that stand beyond their longest reverse."""

from dataclasses import dataclass
from functools import cached_property

from carptif.model.current import Kerb
from carptif.model.customer import Point

USUAL_REVERSE = 150  # metres; German rules allow no more


@dataclass(frozen=True)
class TurningRoom:
    """The `nodes` at which a kind of truck has room to turn, unless it can turn `anywhere`."""

    nodes: tuple[int, ...] = ()
    anywhere: bool = False
    max_reverse: float | None = None

    @cached_property
    def _known(self) -> frozenset[int]:
        return frozenset(self.nodes)

    def is_at(self, node: int) -> bool:
        return self.anywhere or node in self._known


@dataclass(frozen=True, slots=True)
class Bins:
    """The bins of one address, which stand at `point` on a `kerb` that no truck may reverse to.

    They are `metres` along the streets from where a truck can stop; None if there is no such way. A customer has
    its `row` and `id`.
    """

    street: str
    number: str
    point: Point
    kerb: Kerb
    households: float
    metres: float | None
    row: str = ""
    id: str = ""


@dataclass(frozen=True, slots=True)
class CollectionPoint:
    """The place on a `street` to which some `bins` are brought. The pass along `kerb` collects them."""

    street: str
    point: Point
    kerb: Kerb
    bins: tuple[Bins, ...]


@dataclass(frozen=True)
class Reversing:
    """The `room` of each kind of truck; and under a limit, the `collection_points` and the bins `too_far` from any."""

    room: tuple[TurningRoom, ...]
    collection_points: tuple[CollectionPoint, ...] = ()
    too_far: tuple[Bins, ...] = ()

    @cached_property
    def points_on(self) -> dict[Kerb, list[CollectionPoint]]:
        """The collection points on each kerb that has any."""
        found: dict[Kerb, list[CollectionPoint]] = {}
        for one in self.collection_points:
            found.setdefault(one.kerb, []).append(one)
        return found
