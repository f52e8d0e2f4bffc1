"""JSON reports that any parser accepts."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from pyport._atomic import write_text

Json: TypeAlias = str | float | Sequence["Json"] | Mapping[str, "Json"] | None


def _with_non_finite_as_text(value: Json) -> Json:
    if isinstance(value, dict):
        return {key: _with_non_finite_as_text(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_non_finite_as_text(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value


def to_json(content: Json) -> str:
    """JSON has no infinity or NaN, so they become "inf", "-inf" and "nan"."""
    return json.dumps(_with_non_finite_as_text(content), indent=1, allow_nan=False) + "\n"


def write_json(path: str | os.PathLike[str], content: Json) -> None:
    write_text(path, to_json(content))


def under(keys: str, source: object) -> dict[str, Any]:
    """These attributes of `source`, each under its own name. Spaces part the `keys`.

    A format writes its keys out, so a new field is not stored unasked, and to rename one fails.
    """
    return {key: getattr(source, key) for key in keys.split()}
