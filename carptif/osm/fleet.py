"""Ways and nodes as a whole fleet sees them: open if any kind of truck may pass, if only for part of the shift."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import combinations
from operator import or_

from carptif.formats.times_of_day import DAY
from carptif.formats.weekdays import Named, days_text
from carptif.model.clock import Window, time_of_day
from carptif.osm.access import Access, Passage
from carptif.osm.data import Tags, Way
from carptif.osm.tags import Opening, PartTime, Road, Roads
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
            for opening in self._openings(way):
                if then := self._open_within(way, opening):
                    return then._replace(part_time=PartTime(opening, road.closed))
        return road

    def _open_within(self, way: Way, opening: Opening) -> Road | None:
        road = _best_of([view.of(way) for view in self.within(opening)])
        return road if road and not road.closed else None

    def _within(self, opening: Opening) -> list[Roads]:
        """The views for a shift of those hours, on those days."""
        (opens, closes), days = opening.hours, days_text(map(Named, opening.weekdays)) or self.scenario.days
        changes = {"start": time_of_day(opens), "shift": closes - opens, "days": days}
        return [_roads_for(view.scenario.model_copy(update=changes)) for view in self.views]

    def _openings(self, way: Way) -> Iterator[Opening]:
        """Hours that hold on every day come first, since those suit any zone. Then the most hours in a week."""
        parts = self._parts_of_shift(way.tags)
        yield from map(Opening, parts)
        on_some_days = [
            Opening(
                hours,
                tuple(
                    day for day in self.scenario.weekdays if self._open_within(way, Opening(hours, (day,)))
                ),
            )
            for hours in (parts if self.scenario.week else ())
        ]
        usable = (one for one in on_some_days if one.weekdays)
        yield from sorted(usable, key=lambda one: len(one.weekdays) * (one.hours[0] - one.hours[1]))

    def _parts_of_shift(self, tags: Tags) -> list[Window]:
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
