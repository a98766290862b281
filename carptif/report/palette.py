"""Colours for trucks that readers with any common colour blindness can tell apart."""

import colorsys
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

# From Okabe and Ito's and Paul Tol's schemes, without those too pale for a thin line.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#332288", "#D55E00", "#56B4E9", "#882255", "#999933")
UNSERVED = "#D7191C"
TINT = 0.2  # the opacity of a territory
DISTINCT = 150  # a distance between colours from which they differ at a glance, even as tints
GOLDEN_TURN = 0.381966


def colours_for(count: int, neighbours: Iterable[Sequence[int]]) -> list[str]:
    """A colour for each route, never that of a neighbour, and else the one used least.

    The route that has seen most colours round it goes next (Brélaz's rule), so the scheme's colours last.
    Only a patchwork needs more.
    """
    around: list[set[int]] = [set() for _ in range(count)]
    for one, other in neighbours:
        around[one].add(other)
        around[other].add(one)
    colours, used, palette = [""] * count, Counter[str](), list(COLOURS)
    seen: dict[int, set[str]] = {route: set() for route in range(count)}
    while seen:
        taken = seen.pop(route := max(seen, key=lambda route: len(seen[route])))
        if len(taken) == len(palette):
            palette.append(_extra_colour(len(palette)))
        free = [
            colour for colour in palette if colour not in taken and (count > len(COLOURS) or not used[colour])
        ]
        colours[route] = max(free, key=lambda colour: (_contrast(colour, taken), -used[colour]))
        used[colours[route]] += 1
        for other in around[route] & seen.keys():
            seen[other].add(colours[route])
    return colours


def colours_of_days(days: int) -> tuple[str, ...] | None:
    """Each day has its own, the same in every plan, if there are enough."""
    return COLOURS[:days] if days <= len(COLOURS) else None


def _contrast(colour: str, others: set[str]) -> float:
    return min([DISTINCT, *(math.dist(_channels(colour), _channels(other)) for other in others)])


@cache
def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])


def _extra_colour(number: int) -> str:
    channels = colorsys.hls_to_rgb(number * GOLDEN_TURN % 1, 0.3 + 0.1 * (number % 3), 0.65)
    return "#" + bytes(round(255 * channel) for channel in channels).hex().upper()
