"""Arc-routing benchmark instances, in the English, Spanish and Danish-set layouts."""

import math
import re
from collections import Counter
from pathlib import Path

from carptif.model.context import Context
from carptif.model.errors import LARGEST, InstanceFileError, nearest_word, suggest
from carptif.model.problem import Link, Problem, Task

LINK = re.compile(r"\(\s*(-?\d{1,18})\s*,\s*(-?\d{1,18})\s*\)(.*)")
SYNONYMS = {
    "CAPACIDAD": "CAPACITY",
    "DEPOSITO": "DEPOT",
    "ARISTAS_REQ": "REQ_EDGES",
    "ARISTAS_NOREQ": "NOREQ_EDGES",
    "EDGES_REQ": "REQ_EDGES",
    "EDGES_NOREQ": "NOREQ_EDGES",
}
RULES = ("CAPACITY", "DEPOT", "DUMPING_COST", "DUMPING_SITES", "MAX_TRIP")
LISTS = ("REQ_EDGES", "NOREQ_EDGES", "REQ_ARCS", "NOREQ_ARCS")
FIELDS = {
    **dict.fromkeys(["trav_cost", "trave_cost", "cost", "coste"], "travel"),
    **dict.fromkeys(["demand", "demanda"], "demand"),
    "serv_cost": "service",
}


def is_arc_instance(text: str) -> bool:
    return bool(
        re.search(r"^\s*(\w*LIST\w*|CAPACI(TY|DAD)|NOMBRE|NODES)\s*:", text, re.MULTILINE | re.IGNORECASE)
    )


def parse_arc_instance(text: str, path: Path) -> Problem:
    """The problem in `text`. A VEHICLES line is no cap: published results take the fleet as unlimited."""
    reader = _Reader(path)
    for number, line in enumerate(text.split("\n"), 1):
        reader.take(line.strip(), f"{path}, line {number}")
    return reader.problem()


def _number(word: str, where: str) -> float:
    if re.fullmatch(r"\d+,(\d{1,2}|\d{4,})", word):  # three digits might be thousands
        word = word.replace(",", ".")
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not 0 <= value < LARGEST:
        raise InstanceFileError(
            f"{where}: '{word}' is not a plain number of 0 or more. Write it like 1200 or 12.5."
        )
    return int(value) if value.is_integer() else value


class _Reader:
    """Gathers the header and the lists of links, a line at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.header: dict[str, tuple[str, str]] = {}
        self.links: list[Link] = []
        self.tasks: list[Task] = []
        self.counts: Counter[str] = Counter()
        self.section = ""
        self.warnings: list[str] = []

    def take(self, line: str, where: str) -> None:
        if match := LINK.match(line):
            self._add_link(int(match[1]), int(match[2]), match[3].lower().split(), where)
        elif match := re.match(r"([^\W\d][\w ]*?)\s*:(.*)", line):
            self._add_header(match[1].upper(), match[2].strip(), where)
        elif line.strip("-=") and not line.startswith("#") and line.upper() not in ("END", "EOF"):
            raise InstanceFileError(
                f"{where}: cannot read '{line[:60]}'. Expected 'KEY : value' or a link such as "
                "'(1,2) cost 5'. If the file is cut off, copy it again."
            )

    def _add_header(self, key: str, value: str, where: str) -> None:
        key = SYNONYMS.get(key, key)
        if "LIST" in key:
            self.section = ("NOREQ" if "NOREQ" in key else "REQ") + ("_ARCS" if "ARC" in key else "_EDGES")
        elif key in RULES and self.header.get(key, (value,))[0] != value:
            raise InstanceFileError(f"{where}: {key} is given twice, with different values. Keep one.")
        elif key not in RULES and (near := nearest_word(key, map(str.lower, RULES))):
            self.warnings.append(
                f"{where}: {key} is not a known keyword and is ignored; did you mean '{near}'?"
            )
        self.header[key] = value, where

    def _add_link(self, tail: int, head: int, words: list[str], where: str) -> None:
        if not self.section:
            raise InstanceFileError(
                f"{where}: a link comes before any list. Put a line 'LIST_REQ_EDGES :' above it."
            )
        for name in words[::2]:
            if name not in FIELDS:
                raise InstanceFileError(f"{where}: a link has no field '{name}'; {suggest(name, FIELDS)}")
        required = self.section.startswith("REQ")
        field = {
            FIELDS[name]: _number(word, where) for name, word in zip(words[::2], words[1::2], strict=False)
        }
        if len(words) % 2 or "travel" not in field or (required and "demand" not in field):
            wanted = "cost and demand" if required else "cost"
            raise InstanceFileError(
                f"{where}: the link is incomplete. Give its {wanted}, or copy the file again."
            )
        if required:
            service = field.get("service", field["travel"])
            self.tasks.append(Task(link=len(self.links), service=service, demand=field["demand"]))
        self.links.append(Link(tail, head, field["travel"], two_way=self.section.endswith("EDGES")))
        self.counts[self.section] += 1

    def problem(self) -> Problem:
        for key in "CAPACITY", "DEPOT":
            if key not in self.header:
                raise InstanceFileError(
                    f"{self.path}: there is no {key} line. Add it, or copy the file again if it is cut off."
                )
        for key in LISTS:
            stated, where = self.header.get(key, ("", ""))
            if re.fullmatch(r"\d{1,18}", stated) and int(stated) != self.counts[key]:
                self.warnings.append(
                    f"{where}: {key} says {stated}, but {self.counts[key]} are listed. Using the list."
                )
        depots = self._nodes("DEPOT")
        if len(depots) != 1:
            raise InstanceFileError(f"{self.header['DEPOT'][1]}: give one depot node.")
        capacity = _number(*self.header["CAPACITY"])
        unload = _number(*self.header.get("DUMPING_COST", ("0", "")))
        shift = _number(*self.header["MAX_TRIP"]) if "MAX_TRIP" in self.header else None
        facilities = self._nodes("DUMPING_SITES")
        return Problem(
            name=self.path.name,
            links=tuple(self.links),
            tasks=tuple(self.tasks),
            depot=depots[0],
            facilities=facilities,
            capacity=capacity,
            unload=unload,
            shift=shift,
            context=Context(
                warnings=tuple(one.replace(str(self.path), self.path.name, 1) for one in self.warnings)
            ),
        )

    def _nodes(self, key: str) -> tuple[int, ...]:
        value, where = self.header.get(key, ("", ""))
        words = re.findall(r"[^\s,;\[\]]+", value)
        if not all(re.fullmatch(r"-?\d{1,18}", word) for word in words):
            raise InstanceFileError(f"{where}: '{value}' is not a list of node ids. Write them like 12,24.")
        return tuple(map(int, words))
