"""Telling a truck's GPS log from a list of places."""

import re
from itertools import pairwise
from pathlib import Path
from statistics import median

from carptif.formats.files import read_bytes
from carptif.formats.headings import heading_words, plain_heading
from carptif.formats.spreadsheets import Spreadsheet
from carptif.model.errors import InputError

TIMES = {
    "time",
    "timestamp",
    "datetime",
    "utc",
    "zeit",
    "uhrzeit",
    "zeitstempel",
    "heure",
    "hora",
    "tijd",
    "czas",
}
MOTION = {
    *("speed", "heading", "course", "hdop", "odometer", "ignition", "satellites", "sats"),
    *("geschwindigkeit", "vitesse", "velocidad", "snelheid", "predkosc"),
}
LEAST_ROWS, LONGEST_GAP, SAMPLE = 8, 120, 500  # the gap between two fixes is in seconds


def gps_log_error(path: Path, noun: str) -> InputError:
    return InputError(
        f"{path}: this is a GPS log. It says where a truck drove, and not where it collected, so it gives no "
        f"{noun}s. Give a list of streets or addresses, or draw the areas as polygons."
    )


def refuse_gps_file(path: Path, noun: str) -> None:
    """Refuse a GPX track, or a receiver's own sentences."""
    start = read_bytes(path, 4096) if path.is_file() else b""
    if re.search(rb"<gpx\b[\s\S]*<trk\b|^\$G[PN](RMC|GGA),", start, re.MULTILINE):
        raise gps_log_error(path, noun)


def shows_motion(table: Spreadsheet) -> bool:
    """Whether it has times, and such columns as speed."""
    return bool(_clocks(table)) and any(MOTION.intersection(heading_words(name)) for name in table.columns)


def has_fixes(table: Spreadsheet) -> bool:
    """Whether its rows follow each other on the clock as a receiver's do."""
    gaps = [abs(after - before) for before, after in pairwise(_clocks(table))]
    return len(gaps) >= LEAST_ROWS and 0 < median(gaps) <= LONGEST_GAP


def _clocks(table: Spreadsheet) -> list[float]:
    """Read the first rows' times, in seconds."""
    for at, name in enumerate(table.columns):
        if (
            TIMES.intersection([*heading_words(name)[-1:], plain_heading(name)])
            and "service" not in name.lower()
        ):
            cells = [str(row[at]) for _, row in table.rows[:SAMPLE]]
            if all(re.fullmatch(r"1\d{9}(\d{3})?", cell) for cell in cells):  # since 1970
                return [float(cell[:10]) for cell in cells]
            found = [one for cell in cells if (one := re.search(r"(\d\d?):(\d\d)(?::(\d\d))?", cell))]
            if any(int(one[1]) for one in found):  # else they are lengths of time
                return [3600 * int(one[1]) + 60 * int(one[2]) + int(one[3] or 0) for one in found]
    return []
