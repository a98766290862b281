"""A truck's drive as a GPX 1.1 track, with waypoints for the depot and each unload, break and wait."""

import html
from itertools import count

from carptif.formats.attribution import AUTHORS, COPYRIGHT_URL, LICENCE_URL, NOTICE
from carptif.formats.printable import printable
from carptif.model.customer import Point
from carptif.model.plan import IDLE, Plan
from carptif.report.phrases import sentence_for
from carptif.report.rounds import Round
from carptif.report.wording import Wording, depot_of

HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="carptif">
<metadata><desc>{NOTICE}</desc>
<copyright author="{AUTHORS}"><license>{LICENCE_URL}</license></copyright><link href="{COPYRIGHT_URL}"/></metadata>"""


def gpx_text(plan: Plan, round_: Round, wording: Wording) -> str:
    """Written as text, since a library takes seconds over a town's points."""
    depot, unloads = depot_of(plan, round_.route), count(1)
    waypoints, track, here = [_point("wpt", depot.point, _text("name", depot.name))], [], depot.point
    for instruction in round_.instructions:
        if instruction.kind in ("unload", *IDLE):
            is_unload = instruction.kind == "unload"
            what = f"Unload {next(unloads)}" if is_unload else instruction.runs[0].action.capitalize()
            clock = wording.clock(round_.route, instruction.begins)
            waypoints.append(
                _point("wpt", here, _text("name", f"{what}: {instruction.place}") + _text("desc", clock))
            )
        else:
            track.append(
                _point("trkpt", here, _text("name", f"{instruction.number}. {sentence_for(instruction)}"))
            )
            _, *between, here = instruction.points
            track += [_point("trkpt", point) for point in between]
    return "\n".join(
        [
            HEAD,
            *waypoints,
            f"<trk>{_text('name', f'{round_.label}: {wording.title}')}{_text('desc', wording.day_of(round_.route))}",
            "<trkseg>",
            *track,
            _point("trkpt", here),
            "</trkseg></trk></gpx>\n",
        ]
    )


def _point(tag: str, point: Point, inside: str = "") -> str:
    return f'<{tag} lat="{point[1]:.7f}" lon="{point[0]:.7f}">{inside}</{tag}>'


def _text(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(printable(text), quote=False)}</{tag}>" if text else ""
