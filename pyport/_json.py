"""JSON reports that any parser accepts."""

import json
import math
import os
from typing import Any

from pyport._atomic import write_text


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def to_json(content: Any) -> str:
    """JSON has no infinity or NaN, so they become "inf", "-inf" and "nan"."""
    return json.dumps(_strict(content), indent=1, allow_nan=False) + "\n"


def write_json(path: str | os.PathLike[str], content: Any) -> None:
    write_text(path, to_json(content))
