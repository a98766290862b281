"""JSON for a town's hundreds of thousands of coordinates, which the standard library is slow to write."""

import json
from typing import Any

from pydantic_core import PydanticSerializationError, to_json


def json_text(document: Any) -> str:
    """With no spaces, and letters as they are."""
    try:
        return to_json(document, fallback=_from_numpy).decode()
    except PydanticSerializationError:  # half a surrogate pair, as in a file name that is not Unicode
        return json.dumps(document, default=_from_numpy, ensure_ascii=False, separators=(",", ":"))


def _from_numpy(scalar: Any) -> Any:
    """One from the user's own arrays."""
    return scalar.item()
