"""What may be changed in a benchmark instance as it is read."""

from collections.abc import Mapping
from typing import Any

from carptif.formats.toml_file import Duration, Strict, validate


class InstanceOptions(Strict):
    """Their types. `Problem` checks their ranges."""

    capacity: float | None = None
    shift: Duration | None = None
    unload: Duration | None = None
    vehicles: int | None = None
    facilities: tuple[int, ...] | None = None
    exact_distances: bool = False


def checked_options(options: Mapping[str, Any], where: str) -> dict[str, Any]:
    return validate(InstanceOptions, options, where).model_dump(exclude_unset=True)
