"""Periodic collection with facilities, as the GeoJSON of the University of Udine's PVRP-IF instances."""

import json
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from carptif.formats.instances.points import check_size
from carptif.model.clock import Facility
from carptif.model.context import Context, Site
from carptif.model.errors import InstanceFileError
from carptif.model.problem import Problem, Task
from carptif.model.truck import Truck
from carptif.model.week import MOST_DAYS, Week

Amount = Annotated[float, Field(ge=0)]
Limit = Annotated[float, Field(gt=0)]


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Info(_Part):
    vehicles: Annotated[int, Field(alias="numVehicles", gt=0)]
    shift: Annotated[Limit, Field(alias="maxDuration")]
    capacity: Annotated[Limit, Field(alias="maxCapacity")]
    days: Annotated[int, Field(alias="planningHorizon", gt=0, le=MOST_DAYS)]


class _Place(_Part):
    type: Literal["depot", "customer", "intermediateFacility"]
    frequency: Annotated[int, Field(ge=0)]
    demand: Amount
    service: Amount


class _Point(_Part):
    coordinates: Annotated[list[float], Field(min_length=2)]


class _Feature(_Part):
    properties: _Place
    geometry: _Point


class _Instance(_Part):
    info: _Info
    features: list[_Feature]
    duration: list[list[Amount]]


def is_periodic_instance(text: str) -> bool:
    return bool(re.match(r"\s*\{", text)) and '"planningHorizon"' in text


def parse_periodic_instance(text: str, path: Path) -> Problem:
    """Nodes are the features' positions. The cost is travel alone, though service counts toward the shift."""
    found = _validated(text, path)
    info, places = found.info, [feature.properties for feature in found.features]
    check_size(len(places), path)
    if {len(found.duration), *map(len, found.duration)} != {len(places)}:
        raise InstanceFileError(
            f"{path}: 'duration' must have a row and a column for each of the {len(places)} features."
        )
    depots, customers, tips = (
        [node for node, place in enumerate(places) if place.type == kind]
        for kind in ("depot", "customer", "intermediateFacility")
    )
    if len(depots) != 1 or not tips:
        raise InstanceFileError(f"{path}: it must have one depot, and at least one intermediateFacility.")
    for node in customers:
        if info.days % (places[node].frequency or info.days + 1):
            raise InstanceFileError(
                f"{path}, at features/{node}: a frequency of {places[node].frequency} cannot be evenly spaced "
                f"over {info.days} days. Give one that divides them."
            )
    points = tuple((one.geometry.coordinates[0], one.geometry.coordinates[1]) for one in found.features)
    sites = (Site("facility", f"Facility {node}", node, points[node]) for node in tips)
    return Problem(
        name=path.name,
        tasks=tuple(
            Task(node=node, service=place.service, demand=place.demand, frequency=place.frequency)
            for node, place in enumerate(places)
            if place.type == "customer"
        ),
        depot=depots[0],
        facilities=tuple(
            Facility(one, unload=places[one].service) if places[one].service else one for one in tips
        ),
        capacity=info.capacity,
        shift=info.shift,
        vehicles=info.vehicles,
        trucks=(Truck(cost_per_km=1000),),  # a minute of driving counts as a metre, so this is 1 a minute
        week=Week(tuple(range(info.days)), info.days),
        reloads=True,
        distances=tuple(map(tuple, found.duration)),
        points=points,
        context=Context(
            sites=(Site("depot", "Depot", depots[0], points[depots[0]]), *sites),
            assumptions={
                "Cost": "minutes of travel; service counts only toward the shift",
                "Days": f"{info.days}; a customer's visits are evenly spaced, and each collects its whole demand",
                "Trucks": f"{info.vehicles} a day, each with {info.capacity:g} in a trip and {info.shift:g} minutes",
            },
        ),
    )


def _validated(text: str, path: Path) -> _Instance:
    try:
        return _Instance.model_validate(json.loads(text))
    except ValidationError as error:
        first = error.errors()[0]
        fault = f", at {'/'.join(map(str, first['loc']))}: {first['msg']}"
    except (ValueError, RecursionError) as error:
        fault = f": not valid JSON: {error}"
    raise InstanceFileError(f"{path}{fault}. Correct it, or copy the file again.")
