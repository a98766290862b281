"""Telling files of streets from other files, and from each other, whatever they are called."""

import re
from pathlib import Path

from carptif.formats.files import read_bytes


def street_format(path: Path) -> str | None:
    """One of osmium's names for a format, or "graphml"; None for any other file."""
    start = read_bytes(path, 4096)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if start.startswith((b"\x1f\x8b", b"BZh")):
        return "osm.gz" if start[0] == 0x1F else "osm.bz2"
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if re.match(rb"(#.*\n\s*)*[nwr]-?\d+ (v\d|d[VD]|[ci]\d|t\d|T\S* [xNM]|x-?\d|Nn)", text):
        return "opl"
    markup = re.match(rb"(?=<).*?<(osm|graphml)", text, re.DOTALL)
    return markup[1].decode() if markup else None
