"""All that the page may ask for. Nothing here names a file of this machine."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt, RootModel

from carptif.formats.toml_file import Strict

LatLon = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=180)]]
FormKey = Literal["capacity", "shift", "vehicles", "days", "time_limit", "crs", "max_reverse"]
FileKey = Literal["streets", "customers"]


class Picked(Strict):
    """Positions among the problem's tasks and unserved entries, and among the town's ways."""

    tasks: tuple[NonNegativeInt, ...] = ()
    unserved: tuple[NonNegativeInt, ...] = ()
    ways: tuple[NonNegativeInt, ...] = ()


class Plain(Strict):
    """What needs no more than its name."""

    do: Literal["plan", "undo", "redo", "save", "no area", "no customers"]


class Fill(Strict):
    """A field of the form. No text means the default."""

    do: Literal["fill"]
    key: FormKey
    text: str


class Place(Strict):
    """The depot is moved, and a facility added. A place to turn is added, or removed if it is there."""

    do: Literal["place"]
    kind: Literal["depot", "facility", "turning"]
    at: LatLon


class Remove(Strict):
    """A facility, by its position."""

    do: Literal["remove"]
    facility: NonNegativeInt


class Enclose(Strict):
    """The area to service."""

    do: Literal["enclose"]
    outline: list[LatLon]


class Give(Strict):
    """To the round of that name; with no name, to the nearest round of that `day`, or to a `new` one."""

    do: Literal["give"]
    picked: Picked
    to: str = ""
    day: NonNegativeInt | None = None
    new: bool = False


class Bar(Strict):
    """Close streets, or open them."""

    do: Literal["close", "open"]
    picked: Picked


class Lock(Strict):
    """A round, by its name."""

    do: Literal["lock", "unlock"]
    name: str


class Improve(Strict):
    """`max_changes` is as it was typed."""

    do: Literal["improve"]
    max_changes: str = ""


class Upload(Strict):
    """A file's content. It comes by a way of its own, and never as JSON."""

    key: FileKey
    name: str
    content: bytes


Edit = Plain | Fill | Place | Remove | Enclose | Give | Bar | Lock | Improve


class Asked(RootModel[Annotated[Edit, Field(discriminator="do")]]):
    """Any one of them."""
