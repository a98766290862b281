"""TOML files that people type, checked against a pydantic model."""

import re
import reprlib
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from carptif.formats.files import read_text
from carptif.model.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)
SECONDS = {"h": 3600, "m": 60, "s": 1}


class Strict(BaseModel):
    """A model that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}. {_toml_remedy(text, str(error))}") from None
    # "maps\town.osm" is valid TOML with a tab in it, and never what was meant.
    if found := re.search(r'^[^#\n\']*"[^"\n\\]*\\[tnrbf].*', text, re.MULTILINE):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{path}, line {line}: a backslash in double quotes is an escape. Write paths with /."
        )
    return document


def _toml_remedy(text: str, error: str) -> str:
    number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1] if number else text
    if "\\" in line:
        return "Write Windows paths with / or in 'single quotes'."
    if re.search("[“”‘’„\u00a0]", line):
        return "Replace curly quotes and no-break spaces with plain ones."
    return 'Each line is key = value, with text in quotes and decimal points, like shift = "7.5h".'


def validate(model: type[Model], values: Mapping[str, Any], where: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the first says more.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key, fields = _place_of(fault["loc"], model)
    if fault["type"] == "extra_forbidden":
        raise InputError(f"{where}: there is no key '{key}'; {suggest(str(fault['loc'][-1]), fields)}")
    if fault["type"] == "missing":
        raise InputError(f"{where}: '{key}' is missing. Give it a value.")
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    raise InputError(
        f"{where}: {key} = {_shown(fault['input'])}: {reason}." if key else f"{where}: {reason}."
    )


def _place_of(location: tuple[int | str, ...], model: type[BaseModel]) -> tuple[str, Iterable[str]]:
    """A key like ``shift`` or ``trucks[2].count``, counting from 1; and the keys that may stand there."""
    key, position, inner_key = (*location, "", "", "")[:3]
    field = model.model_fields.get(str(key))
    table = field and _table_in(field.annotation)
    if table and isinstance(position, int):
        return f"{key}[{position + 1}]" + (f".{inner_key}" if inner_key else ""), table.model_fields
    return str(key), model.model_fields


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)


def _shown(value: Any) -> str:
    short = reprlib.Repr()
    short.maxstring, short.maxlist = 120, 12
    return short.repr(value)


def parse_duration(value: Any) -> Any:
    """Seconds, from a number of seconds or text such as 8h, 7.5h, 7h30, 7:30, 15min or 90s."""
    if not isinstance(value, str):
        return value
    text = re.sub(r"^(\d+)[:h]\s*(\d\d)$", r"\1h\2m", value.strip().lower().replace(",", "."))
    part = r"(\d+(?:\.\d+)?)(?![\d.])\s*(h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?|$)\s*"
    if not re.fullmatch(f"(?:{part})+", text):
        raise ValueError("write a duration like 8h, 7h30, 15min or 90s")
    return sum(float(amount) * SECONDS[unit[:1] or "s"] for amount, unit in re.findall(part, text))


Duration = Annotated[float, BeforeValidator(parse_duration)]
