"""A scenario's settings for one stream of waste."""

from collections.abc import Mapping
from typing import Any

from carptif.model.errors import InputError


def for_stream(values: Mapping[str, Any], stream: Any, where: str) -> dict[str, Any]:
    """`values` under the table that their `streams` has for that stream, by default their own."""
    tables, stream = values.get("streams"), stream or values.get("stream")
    usual = {key: value for key, value in values.items() if key != "streams"}
    if not tables:
        return usual
    if not isinstance(tables, Mapping) or not all(isinstance(one, Mapping) for one in tables.values()):
        raise InputError(f"{where}: streams must hold a table for each, like [streams.paper].")
    if not stream:
        raise InputError(f"{where}: it has streams. Choose one with --stream: {', '.join(tables)}.")
    for name, table in tables.items():
        if keys := table.keys() & {"stream", "streams"}:
            raise InputError(f"{where}: streams.{name} sets {min(keys)}. Move that above the first table.")
    own = (table for name, table in tables.items() if name.casefold() == str(stream).strip().casefold())
    return usual | dict(next(own, {}))
