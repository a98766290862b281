"""``plan.json``, in and out. docs/formats.md describes every field."""

import re
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from carptif.formats.attribution import NOTICE
from carptif.formats.files import PathLike, read_bytes, read_json, write_text
from carptif.formats.json_out import json_text
from carptif.model.arguments import file_path
from carptif.model.before import Before, RoundBefore
from carptif.model.context import Context, Unserved
from carptif.model.customer import Customer
from carptif.model.errors import InputError
from carptif.model.placement import Placement
from carptif.model.plan import IDLE, Plan, Route, Step
from carptif.model.soundness import check_storable, unsound
from carptif.model.truck import Truck, has_rates
from carptif.model.turning import Bins, Reversing, TurningRoom

FORMAT, VERSIONS = "carptif-plan", (1, 2)
FIRST_WITH_NOTICE = 3  # the map edition; an older plan is written back just as it was stored
ONLY_NUMBERS = {"points", "nodes", "background"}  # fields that hold most of a plan, and need no look inside


def write_plan(plan: Plan, path: PathLike) -> None:
    """Save `plan` as JSON. The file appears whole or not at all.

    Raises
    ------
    InputError
        If it cannot be written. Where `path` is open in another program, that file stays as it is, and
        the message names the new one, such as ``plan.new.json``.
    """
    check_storable(plan)
    write_text(file_path("path", path), plan_text(plan))


def plan_text(plan: Plan) -> str:
    has_notice = plan.context.geographic and plan.context.edition >= FIRST_WITH_NOTICE
    document = {
        "format": FORMAT,
        "version": version_for(plan),
        "carptif": version("carptif"),
        **({"attribution": NOTICE} if has_notice else {}),
        "name": plan.name,
        "cost": plan.cost,
        "capacity": plan.capacity,
        "shift": plan.shift,
        **({"trucks": plan.trucks} if plan.trucks else {}),
        **({"week": plan.week} if plan.week else {}),
        **({"before": plan.before} if plan.before else {}),
        **({"bound": plan.bound} if plan.bound else {}),
        **({"simulation": plan.simulation} if plan.simulation else {}),
        "settings": plan.settings,
        "unserved": plan.unserved,
        "routes": plan.routes,
        "context": plan.context,
    }
    text = json_text(_plain(document))
    text = re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", text)  # terminals act on these too
    return text.replace('{"kind":', '\n{"kind":') + "\n"  # a step a line, for people and for diff


def version_for(plan: Plan) -> int:
    """The lowest whose readers would not misread it."""
    has_idle_steps = any(step.kind in IDLE for route in plan.routes for step in route.steps)
    usual = (plan.capacity, plan.shift, "")
    has_kinds = len(plan.trucks) > 1 or any(
        (one.capacity, one.shift, one.name) != usual for one in plan.trucks
    )
    has_starts = any(route.start is not None for route in plan.routes)
    costs_are_money = not plan.context.geographic and has_rates(plan.trucks)
    return 2 if has_idle_steps or has_kinds or has_starts or costs_are_money or plan.week else 1


def _plain(item: Any) -> Any:
    """With no dataclass left in it."""
    if isinstance(item, Step):
        return _step_entry(item)
    if isinstance(item, list | tuple):
        return list(map(_plain, item))
    if not (isinstance(item, dict) or is_dataclass(item)):
        return item
    entry = item if isinstance(item, dict) else _entry(item)
    return {key: value if key in ONLY_NUMBERS else _plain(value) for key, value in entry.items()}


def _entry(item: Any) -> dict[str, Any]:
    entry = {field.name: getattr(item, field.name) for field in fields(item)}
    if isinstance(item, Route | Truck):
        said = {one.name: entry[one.name] for one in fields(item) if entry[one.name] != one.default}
        if isinstance(item, Truck):
            return said
        steps = said.pop("steps")
        return said | {"demand": item.demand, "unloads": item.unloads, "steps": steps}
    if isinstance(item, Context):
        unsaid = {"rules": True, "roundabouts": not item.roundabouts.links, "edition": item.edition == 1}
        unsaid |= {"addresses": not item.addresses, "current": True}
        unsaid |= {key: not entry[key] for key in ("reversing", "traffic", "alerts", "placements")}
        return {key: value for key, value in entry.items() if not unsaid.get(key)}
    if isinstance(item, Reversing | TurningRoom | Bins | Placement):
        return {one.name: entry[one.name] for one in fields(item) if entry[one.name] != one.default}
    if isinstance(item, RoundBefore):
        return {key: value for key, value in entry.items() if key != "breaks_at" or value is not None}
    if isinstance(item, Before):
        return {key: value for key, value in entry.items() if value is not None}
    if isinstance(item, Unserved | Customer):
        optional = ("cause", "obstacle") if isinstance(item, Unserved) else ("sheet", "street", "number")
        return {key: value for key, value in entry.items() if value or key not in optional}
    return entry


def _step_entry(step: Step) -> dict[str, Any]:
    is_stop = step.link is None and step.kind != "travel"
    entry = {
        "kind": step.kind,
        **({"node": step.end} if is_stop else {"from": step.start, "to": step.end}),
        "link": step.link,
        "task": step.task,
        "cost": step.cost,
        "quantity": None if step.kind == "travel" or step.kind in IDLE else step.quantity,
        "street": step.street or None,
        "side": step.side,
        "metres": step.metres if step.nodes else None,
        "nodes": step.nodes or None,
        "points": step.points or None,
        "customers": _plain(step.customers) if step.customers else None,
    }
    return {key: value for key, value in entry.items() if value is not None}


def is_plan_file(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0 and FORMAT.encode() in read_bytes(path, 200)


def read_plan(path: PathLike) -> Plan:
    """Open a ``plan.json``: one of ours, or any that holds the fields of the contract."""
    from pydantic import TypeAdapter, ValidationError

    path = file_path("path", path)
    document = _read_document(path)
    try:
        for route in document["routes"]:
            for step in route["steps"]:
                step["start"], step["end"] = (
                    step.get("from", step.get("node")),
                    step.get("to", step.get("node")),
                )
    except (KeyError, TypeError, AttributeError):
        raise InputError(
            f"{path}: 'routes' must be a list of routes, each with 'steps'. Plan again."
        ) from None
    try:
        plan = TypeAdapter(Plan).validate_python(document)
    except ValidationError as error:
        first = error.errors()[0]
        place = "/".join({"start": "from", "end": "to"}.get(str(part), str(part)) for part in first["loc"])
        fault = first["msg"].removeprefix("Value error, ").removesuffix(".")
        raise InputError(
            f"{path}, at {place or 'its top'}: {fault}. Restore the file or plan again."
        ) from None
    if fault := unsound(plan):
        raise InputError(f"{path}: {fault}. Restore the file or plan again.")
    return plan


def _read_document(path: Path) -> dict[str, Any]:
    document = read_json(path)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: this is not a carptif plan. Give the plan.json that carptif wrote.")
    if document.get("version") not in VERSIONS:
        raise InputError(
            f"{path}: plan format version {document.get('version')} is unknown. Upgrade carptif."
        )
    return document
