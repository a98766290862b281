"""Whether the truck may pass a way or a node: one handler for each kind of rule, with its tags as data."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from carptif.model.causes import Closure
from carptif.osm import measures
from carptif.osm.conditions import weight_above
from carptif.osm.keys import PURPOSES, Reader, Rule, Rules
from carptif.scenario import Scenario

OPEN = {"yes", "designated", "permissive", "official", "public", "unknown"}
FORBIDDING = {
    *("no", "private", "restricted", "permit", "agricultural", "forestry", "emergency", "military"),
    *("psv", "bus", "taxi", "disabled"),
}  # any other value, such as destination, delivery or customers, is for access only
SIZE_LIMITS = {
    **dict.fromkeys(["maxheight", "maxheight:physical", "maxheight:legal"], "height"),
    **dict.fromkeys(["maxwidth", "maxwidth:physical"], "width"),
    "maxlength": "length",
}
WEIGHT_LIMITS = {
    **dict.fromkeys(["maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating"], "weight"),
    "maxaxleload": "axle",
}
LIMITS = SIZE_LIMITS | WEIGHT_LIMITS
NO_LIMIT = {"none", "no", "0", "default", "unsigned", "no_sign", "no_indications", "unknown"}
TOO = {"height": "high", "width": "wide", "length": "long", "weight": "heavy", "axle": "heavy on an axle"}
SUBJECTS = frozenset({"access", *LIMITS})
TIMES = re.compile(r"\d:\d\d|\b(Mo|Tu|We|Th|Fr|Sa|Su|sunrise|sunset)\b")


class Passage(NamedTuple):
    """What closes a place to the truck; or else, in words, what keeps it for access only."""

    closure: Closure | None = None
    access_only: str = ""


class _Visit(NamedTuple):
    """The truck at some rules, going one way, for one purpose."""

    rules: Rules
    direction: str
    for_access: bool
    unless_admitted: Closure | None


class Access:
    """Judges the rules of ways and nodes for the scenario's truck."""

    def __init__(self, scenario: Scenario) -> None:
        self.reader, self.sizes, self.exempt = Reader(scenario), scenario.sizes, scenario.exempt

    def passage(
        self, rules: Rules, direction: str, *, opened: bool, unless_admitted: Closure | None = None
    ) -> Passage:
        """A place that is `opened` keeps only its size. Some are closed `unless_admitted` by an access tag."""
        handlers = [self._too_big] if opened else [self._too_big, self._forbidden, self._too_heavy]
        visits = (_Visit(rules, direction, purpose, unless_admitted) for purpose in (True, False))
        to_work, to_pass = (
            next((one for handle in handlers for one in handle(visit)), None) for visit in visits
        )
        return Passage(to_work, to_pass.reason if to_pass and not to_work else "")

    def unreadable(self, rules: Rules) -> set[str]:
        limits = ((rule, size) for subject, size in LIMITS.items() for rule in rules.get(subject, ()))
        return self.reader.unreadable(rules) | {
            rule.tag
            for rule, size in limits
            if rule.value not in NO_LIMIT and measures.READERS[size](rule.value) == math.inf
        }

    def _too_big(self, visit: _Visit) -> Iterator[Closure]:
        for rule, size in self._exceeded(visit, SIZE_LIMITS):
            yield closure_by(rule, visit.rules, "size", f"the truck is too {TOO[size]}")

    def _forbidden(self, visit: _Visit) -> Iterator[Closure]:
        rules = [rule for rule in visit.rules.get("access", ()) if not self._is_exempt_from(rule, visit)]
        for rule in self.reader.in_force(rules, visit.direction, for_access=visit.for_access):
            if rule is None:
                if closure := visit.unless_admitted:
                    yield closure_by(None, visit.rules, *closure)
            elif values_of(rule.value) <= FORBIDDING:
                yield closure_by(rule, visit.rules, "access", "closed to trucks")
            elif not visit.for_access and not values_of(rule.value) & OPEN:
                yield Closure("access", f"for access only ({rule.tag})")

    def _too_heavy(self, visit: _Visit) -> Iterator[Closure]:
        for rule, size in () if self.exempt else self._exceeded(visit, WEIGHT_LIMITS):
            if not self._admits_above(visit, measures.tonnes(rule.value)):
                yield closure_by(rule, visit.rules, "weight", f"the truck is too {TOO[size]}")

    def _exceeded(self, visit: _Visit, limits: dict[str, str]) -> Iterator[tuple[Rule, str]]:
        for subject, size in limits.items():
            if rules := visit.rules.get(subject):
                for rule in self.reader.in_force(rules, visit.direction, for_access=visit.for_access):
                    if rule and measures.READERS[size](rule.value) < self.sizes[size]:
                        yield rule, size

    def _admits_above(self, visit: _Visit, limit: float) -> bool:
        """Whether the limit's exception is tagged as access, like ``hgv:conditional=delivery @ (weight>5)``."""
        rules = [rule for rule in visit.rules.get("access", ()) if weight_above(rule.condition) == limit]
        return visit.for_access and None not in self.reader.in_force(rules, visit.direction, for_access=True)

    def _is_exempt_from(self, rule: Rule, visit: _Visit) -> bool:
        """A rule that admits trucks for access still does so, since it may be an exception to a wider ban."""
        is_for_trucks = rule.key.mode == "hgv" or weight_above(rule.condition) is not None
        is_in_the_way = rule.value == "no" or (rule.value in PURPOSES and not visit.for_access)
        return self.exempt and is_for_trucks and is_in_the_way


def closure_by(rule: Rule | None, rules: Rules, cause: str, words: str) -> Closure:
    """It quotes the rule, and the conditional ones beside it, which give the hours."""
    conditional = [one for one in rules.get(rule.key.subject if rule else "access", ()) if one.condition]
    tags = dict.fromkeys(one.tag for one in (rule, *conditional) if one)
    on_time = any(TIMES.search(one.condition) for one in conditional)
    return Closure("hours" if on_time else cause, f"{words} ({'; '.join(tags)})" if tags else words)


def values_of(text: str) -> set[str]:
    return {part.strip() for part in text.lower().split(";")}
