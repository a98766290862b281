"""Colours for trucks that readers with any common colour blindness can tell apart."""

import math

from carptif.model.context import Point

# From Okabe and Ito's and Paul Tol's schemes, without those too pale for a thin line.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#332288",
    "#D55E00",
    "#56B4E9",
    "#882255",
    "#999933",
    "#222222",
)
UNSERVED = "#D7191C"


def colours_for(centres: list[Point | None]) -> list[str]:
    """A colour for each truck. Once they run out, each takes the one in use farthest away."""
    placed: dict[str, list[Point]] = {colour: [] for colour in COLOURS}
    colours = []
    for number, centre in enumerate(centres):
        colour = COLOURS[number % len(COLOURS)]
        if centre is not None:
            away = {
                one: min((math.dist(centre, other) for other in placed[one]), default=math.inf)
                for one in COLOURS
            }
            colour = max(away, key=away.__getitem__)
            placed[colour].append(centre)
        colours.append(colour)
    return colours
