"""Having osmium write an extract out as OPL. This also runs as a script, so it imports nothing of ours."""

import sys

OPL = "opl,add_metadata=version,locations_on_ways=true"


def write(source: str, kind: str, objects: str, target: str) -> None:
    """The `objects` are some of n, w and r. A `source` or `target` of - is the standard input or output."""
    import osmium

    wanted = osmium.osm.NOTHING
    for letter, bit in zip("nwr", (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION), strict=True):
        wanted |= bit if letter in objects else osmium.osm.NOTHING
    try:
        with (
            osmium.io.Reader(osmium.io.File(source, kind), wanted) as reader,
            osmium.SimpleWriter(osmium.io.File(target, OPL)) as writer,
        ):
            osmium.apply(reader, writer)
    except osmium.InvalidLocationError as error:
        raise ValueError(error) from None


if __name__ == "__main__":
    try:
        write(*sys.argv[1:])
    except (RuntimeError, ValueError) as error:
        sys.exit(str(error))
