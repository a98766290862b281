"""A truck's drive as a GPX track, with waypoints for the depot and each unload."""

import re

from gpxpy.gpx import GPX, GPXTrack, GPXTrackPoint, GPXTrackSegment, GPXWaypoint

from carptif.model.plan import Plan
from carptif.report.phrases import sentence_for
from carptif.report.projection import ATTRIBUTION
from carptif.report.rounds import Round
from carptif.report.wording import Wording

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def gpx_text(plan: Plan, round_: Round) -> str:
    wording, sites = Wording(plan), {site.node: site for site in plan.context.sites}
    document, track, segment = (
        GPX(),
        GPXTrack(NOT_XML.sub(" ", f"Truck {round_.number}: {plan.name}")),
        GPXTrackSegment(),
    )
    document.creator, document.description = "carptif", f"Streets {ATTRIBUTION}"
    lon, lat = plan.context.sites[0].point
    document.waypoints.append(GPXWaypoint(lat, lon, name="Depot"))
    segment.points.append(GPXTrackPoint(lat, lon))
    for instruction in round_.instructions:
        if instruction.kind == "unload":
            lon, lat = sites[instruction.runs[0].steps[0].end].point
            name = f"Unload {len(document.waypoints)}: {instruction.place}"
            document.waypoints.append(
                GPXWaypoint(lat, lon, name=name, description=wording.clock(instruction.begins))
            )
        else:
            segment.points[-1].name = NOT_XML.sub(" ", f"{instruction.number}. {sentence_for(instruction)}")
            segment.points += [GPXTrackPoint(lat, lon) for lon, lat in instruction.points[1:]]
    track.segments.append(segment)
    document.tracks.append(track)
    return document.to_xml(version="1.1")
