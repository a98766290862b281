"""Ways and nodes as a whole fleet sees them: open if any kind of truck may pass, if only for part of the shift."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, reduce
from itertools import combinations
from operator import or_

from carptif.formats.times_of_day import DAY
from carptif.model.clock import Window, time_of_day
from carptif.osm.access import Access, Passage
from carptif.osm.data import Tags, Way
from carptif.osm.tags import PartTime, Road, Roads
from carptif.scenario import Scenario

SHORTEST_OPENING = 20 * 60  # seconds
MOST_TIMES = 8  # in one way's tags, that an opening may begin or end at


class FleetRoads:
    """Kinds of truck with the same size and shift share a *view*. Kind k has `views[view_of[k]]`."""

    def __init__(self, scenario: Scenario) -> None:
        keys = [(kind.sizes, kind.start, kind.shift) for kind in scenario.kinds]
        firsts = sorted({keys.index(key) for key in keys})
        self.scenario, self.view_of = scenario, [firsts.index(keys.index(key)) for key in keys]
        self.views = [_roads_for(scenario.kinds[first]) for first in firsts]
        self.within = cache(self._within)

    @property
    def unread(self) -> Counter[str]:
        return reduce(or_, (view.reader.unread for view in self.views))

    def of(self, way: Way) -> Road | None:
        road = _best_of([view.of(way) for view in self.views])
        if road and road.closed and road.closed.cause in ("hours", "direction"):
            for hours in self._openings(way.tags):
                if (then := _best_of([view.of(way) for view in self.within(hours)])) and not then.closed:
                    return then._replace(part_time=PartTime(hours, road.closed))
        return road

    def _within(self, hours: Window) -> list[Roads]:
        """The views for a shift of those hours."""
        changes = {"start": time_of_day(hours[0]), "shift": hours[1] - hours[0]}
        return [_roads_for(view.scenario.model_copy(update=changes)) for view in self.views]

    def _openings(self, tags: Tags) -> list[Window]:
        """The parts of the shift from one time that the tags name to another, the longest first."""
        first, last = self.scenario.hours
        conditions = " ".join(value for key, value in tags.items() if key.endswith("conditional"))
        named = {
            3600 * int(hour) + 60 * int(minute) for hour, minute in re.findall(r"(\d\d?):(\d\d)", conditions)
        }
        within = sorted(time for one in named for time in (one, one + DAY) if first < time < last)
        pairs = combinations([first, *within[:MOST_TIMES], last], 2)
        usable = (one for one in pairs if one[0] < DAY and one[1] - one[0] >= SHORTEST_OPENING)
        return sorted(usable, key=lambda one: one[0] - one[1])


def most_open(passages: Iterable[Sequence[Passage]]) -> tuple[Passage, ...]:
    """In each direction, of those that several trucks have."""
    each_way = zip(*passages, strict=True)
    return tuple(min(same, key=lambda one: (bool(one.closure), bool(one.access_only))) for same in each_way)


def _roads_for(scenario: Scenario) -> Roads:
    return Roads(scenario, Access(scenario))


def _best_of(found: list[Road | None]) -> Road | None:
    """All drive at the speed of the slowest."""
    roads = [road for road in found if road]
    if len(roads) < 2:
        return found[0]
    usable = [road for road in roads if not road.closed] or roads[-1:]
    return usable[0]._replace(
        forward=any(road.forward for road in usable),
        backward=any(road.backward for road in usable),
        speed=min(road.speed for road in usable),
        passages=most_open(road.passages for road in usable),
        each=tuple(roads),
    )
