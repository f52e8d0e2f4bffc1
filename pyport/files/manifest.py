"""The JSON text in a .mat or .npz file that says which variables are the signal."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyport._json import under
from pyport.files.errors import SignalFileError

VARIABLE = "pyport"
FORMAT = "pyport-signal"
VERSION = 1

# A CSV file has no manifest: this header alone marks it as written at full precision.
CSV_HEADER = ("coordinate", "real", "imag")


@dataclass(frozen=True)
class Manifest:
    """The names of the two variables, and what the writer wanted to be remembered."""

    axis: str
    values: str
    metadata: dict[str, Any]
    axis_unit: str = ""
    values_unit: str = ""
    column: bool = False  # for .npz, whose 1-D arrays cannot show it

    def to_json(self) -> str:
        """The text to store. It is ASCII, as MATLAB and Octave disagree on anything else."""
        stored = under("axis values metadata", self)
        optional = under("axis_unit values_unit column", self)
        stored |= {key: value for key, value in optional.items() if value}
        return json.dumps({"format": FORMAT, "version": VERSION, **stored}, default=_plain)


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"metadata must be fit for JSON, but it holds {value!r}")


def parse_manifest(text: str | None) -> Manifest | None:
    """Read a manifest. None means that the text is a user's own variable of the same name."""
    if text is None or FORMAT not in text:
        return None
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        record = None
    match record:
        case {"version": int(version)} if version > VERSION:
            raise SignalFileError(
                f"it is in version {version} of the {FORMAT} format, and this pyport reads "
                f"version {VERSION}: upgrade pyport"
            )
        case {"version": 1, "axis": str(axis), "values": str(values), "metadata": dict(metadata)}:
            units = str(record.get("axis_unit", "")), str(record.get("values_unit", ""))
            return Manifest(axis, values, metadata, *units, record.get("column") is True)
    raise SignalFileError(f"its variable '{VARIABLE}' is damaged: save the file without it")
