"""A truck's drive as a GPX track, with waypoints for the depot and each unload, break and wait."""

import re
from itertools import count

from gpxpy.gpx import GPX, GPXTrack, GPXTrackPoint, GPXTrackSegment, GPXWaypoint

from carptif.model.plan import IDLE, Plan
from carptif.report.phrases import sentence_for
from carptif.report.projection import ATTRIBUTION
from carptif.report.rounds import Round
from carptif.report.wording import Wording, depot_of

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def gpx_text(plan: Plan, round_: Round) -> str:
    wording = Wording(plan)
    document, track, segment = (
        GPX(),
        GPXTrack(NOT_XML.sub(" ", f"{round_.label}: {wording.title}")),
        GPXTrackSegment(),
    )
    document.creator, document.description = "carptif", f"Streets {ATTRIBUTION}"
    track.description = wording.day_of(round_.route) or None
    depot, unloads = depot_of(plan, round_.route), count(1)
    lon, lat = depot.point
    document.waypoints.append(GPXWaypoint(lat, lon, name=depot.name))
    segment.points.append(GPXTrackPoint(lat, lon))
    for instruction in round_.instructions:
        if instruction.kind in ("unload", *IDLE):
            what = (
                f"Unload {next(unloads)}"
                if instruction.kind == "unload"
                else instruction.runs[0].action.capitalize()
            )
            here, name = segment.points[-1], NOT_XML.sub(" ", f"{what}: {instruction.place}")
            clock = wording.clock(round_.route, instruction.begins)
            document.waypoints.append(
                GPXWaypoint(here.latitude, here.longitude, name=name, description=clock)
            )
        else:
            segment.points[-1].name = NOT_XML.sub(" ", f"{instruction.number}. {sentence_for(instruction)}")
            segment.points += [GPXTrackPoint(lat, lon) for lon, lat in instruction.points[1:]]
    track.segments.append(segment)
    document.tracks.append(track)
    return document.to_xml(version="1.1")
