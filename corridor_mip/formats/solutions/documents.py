"""The JSON document that holds a solution of any problem."""

import json
import math
from datetime import datetime
from typing import Any

from corridor_mip.core.arrays import whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.formats.text.decoding import load_json

JSON_FORMAT = "corridor-mip solution"
JSON_VERSION = 1


def json_text(objective: float, fields: dict[str, Any]) -> str:
    head = {"format": JSON_FORMAT, "version": JSON_VERSION, "objective": objective}
    return strict_json(head | fields) + "\n"


def strict_json(value: Any) -> str:
    """JSON that any parser takes: null stands for a number that is not finite."""
    return json.dumps(_plain(value), allow_nan=False)


def document_in(text: str) -> dict[str, Any]:
    """What `write_tour` or ``solve --json`` wrote. A bare list stands for its solution."""
    document = load_json(text)
    if not isinstance(document, dict):
        document = {"solution": document}
    version = document.get("version", JSON_VERSION)
    version = int(version) if isinstance(version, float) and version.is_integer() else version
    if whole_number(version, "version", minimum=1) > JSON_VERSION:
        raise InputError(
            f"the file has format version {version!r:.20}, and this release reads up to "
            f"{JSON_VERSION}: upgrade corridor-mip"
        )
    return document


def listed_solution(document: dict[str, Any]) -> list[Any]:
    if not isinstance(solution := document.get("solution"), list):
        raise InputError('expected a list, or an object with a list under "solution"')
    return solution


def listed_labels(document: dict[str, Any]) -> list[Any]:
    return labels if isinstance(labels := document.get("labels"), list) else []


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    raise InputError(f"{value!r:.60} cannot be written as JSON")
