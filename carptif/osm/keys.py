"""OSM's key form, ``subject[:mode][:direction][:conditional]``, and which of several such tags decides."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from typing import NamedTuple

from carptif.osm.conditions import Conditions, clauses
from carptif.osm.data import Tags
from carptif.osm.hours import ALWAYS
from carptif.scenario import Scenario

LIGHT = 3.5  # t; up to this a truck is `goods`, not `hgv`
PURPOSES = ("delivery", "destination")  # as in maxweight:destination=none
MODES = (*PURPOSES, "hgv", "goods", "motorcar", "motor_vehicle", "vehicle", "")  # the most specific first
DIRECTIONS = FORWARD, BACKWARD = "forward", "backward"


class Key(NamedTuple):
    """The parts of a tag's key. `hgv` alone has the subject "access"."""

    subject: str
    mode: str
    direction: str
    conditional: bool


class Rule(NamedTuple):
    """One value of a tag, under one condition or none. `tag` is for messages."""

    key: Key
    value: str
    condition: str
    tag: str


Rules = dict[str, list[Rule]]
"""An object's rules by their subject, each list with those that overrule first."""


@cache
def parse_key(key: str) -> Key:
    """Mappers put the parts in any order. A mode that is no truck stays in the subject, which nobody asks for."""
    parts = key.split(":")
    mode, direction = (next((one for one in known if one in parts), "") for known in (MODES, DIRECTIONS))
    subject = ":".join(part for part in parts if part not in (mode, direction, "conditional"))
    is_access = not subject and mode and mode not in PURPOSES
    return Key("access" if is_access else subject, mode, direction, "conditional" in parts)


def rules_in(tags: Iterable[tuple[str, str]]) -> Rules:
    """As the wiki ranks them: by mode, then with a direction, then with a condition, and the last of those."""
    rules: Rules = defaultdict(list)
    for name, text in tags:
        key = parse_key(name)
        for value, condition in reversed([*clauses(text)]) if key.conditional else [(text, "")]:
            rules[key.subject].append(Rule(key, value.strip().lower(), condition, f"{name}={text}"))
    for listed in rules.values():
        listed.sort(key=lambda rule: (MODES.index(rule.key.mode), not rule.key.direction, not rule.condition))
    return rules


def tags_about(tags: Tags, subjects: frozenset[str]) -> tuple[tuple[str, str], ...]:
    return tuple(tag for tag in tags.items() if parse_key(tag[0]).subject in subjects)


class Reader:
    """Reads rules for the scenario's truck. `unread` counts the tags that it could not read."""

    def __init__(self, scenario: Scenario) -> None:
        self.conditions, self.unread = Conditions(scenario), Counter[str]()
        self.own_mode = "goods" if scenario.weight <= LIGHT else "hgv"
        # What shuts out a car or a van shuts out a truck, but what admits them need not admit it.
        self.smaller_modes = {"goods", "motorcar"} - {self.own_mode}
        self.modes = {self.own_mode, "motor_vehicle", "vehicle", ""}

    def in_force(self, rules: list[Rule], direction: str, *, for_access: bool) -> list[Rule | None]:
        """Every rule that may decide at some moment of a shift, and None if at some moment none does.

        Obeying them all is the safe way: a closure need only touch the shift, and an opening must cover it.
        """
        found: list[Rule | None] = []
        deciding, undecided = self.modes | set(PURPOSES if for_access else ()), ALWAYS.may
        for mode, of_mode in groupby(rules, key=lambda rule: rule.key.mode):
            left = undecided
            for rule in of_mode if mode in deciding | self.smaller_modes else ():
                if rule.key.direction in ("", direction):
                    when = self.conditions.when(rule.condition, for_access=for_access)
                    found += [rule] if when.may & left else []
                    left &= ~when.surely
            undecided = left if mode in deciding else undecided
        return [*found, None] if undecided else found

    def unreadable(self, rules: Rules) -> set[str]:
        """The tags among them whose conditions cannot be read."""
        conditional = (rule for listed in rules.values() for rule in listed if rule.condition)
        return {rule.tag for rule in conditional if not self.conditions.can_read(rule.condition)}
