"""What a node's tags mean for a truck that comes along a way through it."""

from carptif.model.causes import Closure
from carptif.osm.access import SUBJECTS, Access, Passage, closure_by, values_of
from carptif.osm.data import Tags
from carptif.osm.keys import DIRECTIONS, parse_key, rules_in, tags_about

PASSED = {"no", "entrance", "cattle_grid", "border_control", "checkpoint", "toll_booth", "arch", "bump"}
GATES = {
    "gate",
    "lift_gate",
    "swing_gate",
    "sliding_gate",
    "sliding_beam",
    "bump_gate",
    "hampshire_gate",
    "sally_port",
}
UNHOOKED = {"chain", "rope", "bar", "yes"}  # closed, but a crew that is let in can open them
LOW_KERBS = {"lowered", "flush", "rolled", "no"}
ABOUT_THE_PAVEMENT = {"crossing", "traffic_signals", "bus_stop"}  # their access tags are not the road's
TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")


def concerns_trucks(tags: Tags) -> bool:
    return any(key in ("barrier", "highway", "noexit") or parse_key(key).subject in SUBJECTS for key in tags)


def passages_at(tags: Tags, access: Access, *, on_opened_way: bool) -> tuple[Passage, ...]:
    """Along the node's way and against it. Opening a way opens its gates, but never its bollards."""
    kinds, fixed, named = _in_the_way(tags), is_fixed(tags), f"barrier={tags.get('barrier')}"
    rules = rules_in(tags_about(tags, SUBJECTS))
    if not kinds and (tags.get("highway") in ABOUT_THE_PAVEMENT or tags.get("railway") == "crossing"):
        rules.pop("access", None)
    access.reader.unread.update(access.unreadable(rules))
    opened, cause = on_opened_way and not fixed, "barrier" if fixed else "gate"
    if kinds and not fixed and not opened and tags.get("locked") == "yes":
        return (Passage(Closure(cause, f"a locked gate ({named}; locked=yes)")),) * 2
    shut = Closure(cause, f"a barrier ({named})") if kinds - GATES else None
    passages = (access.passage(rules, way, opened=opened, unless_admitted=shut) for way in DIRECTIONS)
    barred = closure_by(None, rules, *shut) if shut else None
    return tuple(_at_a_node(passage, cause, named if kinds else "", barred) for passage in passages)


def is_fixed(tags: Tags) -> bool:
    """Whether it has a barrier that no crew can open."""
    return bool(_in_the_way(tags) - GATES - UNHOOKED)


def _in_the_way(tags: Tags) -> set[str]:
    return {kind for kind in values_of(tags.get("barrier", "no")) if not _is_passed(kind, tags)}


def _is_passed(kind: str, tags: Tags) -> bool:
    if kind == "kerb":  # on a crossing it is the pavement's edge, beside the road
        return tags.get("kerb") in LOW_KERBS or tags.get("highway") == "crossing"
    if kind == "height_restrictor":  # one of unknown height is there to stop trucks
        return any(parse_key(key).subject.startswith("maxheight") for key in tags)
    return kind in PASSED


def _at_a_node(passage: Passage, cause: str, named: str, barred: Closure | None) -> Passage:
    """Say in the closure's reason what the node is, unless it is the barrier's own, `barred`."""
    closure = passage.closure
    if closure is None or closure == barred:
        return passage
    what = f"a {cause} ({named})" if named else "a point"
    return Passage(
        Closure(cause if closure.cause == "access" else closure.cause, f"{what}: {closure.reason}")
    )
