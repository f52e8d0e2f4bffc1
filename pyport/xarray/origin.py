"""The note, kept beside a transformed dimension, of the coordinate and options that it came from.

It is a JSON attribute of an extra coordinate along that dimension, whose name ends in a hash of the
note. xarray lets one spectrum's attributes and coordinates overwrite another's of the same name,
but keeps those of different names. So a mix of spectra has all their notes, and can be told.

The note restores the old coordinate to the last bit, since xarray aligns arrays by equality.
"""

import base64
import datetime
import hashlib
import importlib
import json
import re
import zlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from pyport.transform.grid import Array

ATTRIBUTE = "pyport_origin"
CHECKSUM = "pyport_checksum"
VERSION = 2


@dataclass(frozen=True)
class Origin:
    """`options` are keywords of `Plan`. `sampled` says that the output came from ``at=``.

    With a `calendar`, `points` count from its first date. `earlier` names the notes of the other
    dimensions that were transformed already. `checksum` is that of the values, if it is known.
    """

    dim: Hashable
    points: Array
    zone: str | None
    attrs: dict[str, Any]
    options: dict[str, Any]
    sampled: bool
    calendar: dict[str, Any] | None = None
    earlier: list[str] = field(default_factory=list)
    version: int = VERSION
    checksum: complex | None = None

    @classmethod
    def of(
        cls, da: xr.DataArray, dim: Hashable, options: dict[str, Any], sampled: bool
    ) -> "Origin":
        index: Any = da[dim].to_index()  # in older xarray, only this knows the time zone
        zone, calendar = getattr(index, "tz", None), None
        points = index.tz_convert(None).to_numpy() if zone else da[dim].values
        if zone:
            offset = zone.utcoffset(None)
            zone = str(
                zone if offset is None or hasattr(zone, "key") else datetime.timezone(offset)
            )
        elif isinstance(index, xr.CFTimeIndex):
            first = points.min()
            points = (points - first).astype("m8[us]")
            calendar = {
                "first": [*first.timetuple()[:6], first.microsecond],
                "calendar": first.calendar,
                "has_year_zero": first.has_year_zero,
                "kind": type(first).__name__,
            }
        attrs, notes = dict(da[dim].attrs), read_origins(da, dim)
        if len(notes) == 1:  # a second transform the same way must not lose the first's note
            attrs[ATTRIBUTE] = notes[0].as_json()
        return cls(dim, points, zone, attrs, options, sampled, calendar, other_notes(da, dim))

    def coordinate(self) -> tuple[Hashable, Any, dict[str, Any]]:
        points: Any = self.points
        if self.calendar:
            rules = dict(self.calendar)
            kind = getattr(importlib.import_module("cftime"), rules.pop("kind"))
            points = kind(*rules.pop("first"), **rules) + self.points.astype(object)
        elif self.zone:
            index: Any = xr.DataArray(self.points).to_index()
            points = _in_zone(index.tz_localize("UTC"), self.zone)
        return self.dim, points, self.attrs

    def as_json(self) -> str:
        content = vars(self) | {"points": _pack(self.points)}
        del content["checksum"]
        return json.dumps(content, default=_plain)

    def marker(self, dim: Hashable, size: int) -> dict[str, Any]:
        """The coordinate that carries this note."""
        text = self.as_json()
        name = f"{ATTRIBUTE}_{hashlib.sha256(text.encode()).hexdigest()[:10]}"
        attrs = {ATTRIBUTE: text} | (
            {} if self.checksum is None else {CHECKSUM: str(self.checksum)}
        )
        return {name: (dim, np.zeros(size, np.int8), attrs)}


def _in_zone(index: Any, zone: str) -> Any:
    """The same instants in `zone`, or in UTC if no name brings that zone back."""
    if file := re.fullmatch(r"tzfile\('(?:.*zoneinfo/)?(.*)'\)", zone):
        zone = f"dateutil/{file[1]}"
    try:
        converted = index.tz_convert(zone)
    except (KeyError, ValueError):
        return index
    return converted if converted.tz else index


def _noted(da: xr.DataArray) -> dict[Hashable, xr.DataArray]:
    """In version 1 the note was on the dimension's own coordinate."""
    return {
        name: coordinate
        for name, coordinate in da.coords.items()
        if str(name).startswith(ATTRIBUTE) or ATTRIBUTE in coordinate.attrs
    }


def other_notes(da: xr.DataArray, dim: Hashable) -> list[str]:
    return sorted(str(name) for name, each in _noted(da).items() if dim not in each.dims)


def read_origins(da: xr.DataArray, dim: Hashable) -> list[Origin]:
    """The notes along `dim`: none if one of them has lost its text, and several for a mix."""
    origins = []
    for coordinate in (each for each in _noted(da).values() if dim in each.dims):
        if ATTRIBUTE not in coordinate.attrs:
            return []
        content = json.loads(coordinate.attrs[ATTRIBUTE])
        if content["version"] > VERSION:
            raise ValueError(f"{dim!r} was made by a newer pyport: upgrade to invert it")
        if CHECKSUM in coordinate.attrs:
            content["checksum"] = complex(coordinate.attrs[CHECKSUM])
        origins.append(Origin(**content | {"points": _unpack(**content["points"])}))
    return origins


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.number | np.bool_) else str(value)


def _evenly(first: float, last: float, size: int) -> Array:
    points = np.arange(size) * ((last - first) / (size - 1)) + first
    points[-1] = last
    return np.asarray(points)


def _pack(points: Array) -> dict[str, Any]:
    """The two ends where they say all. Otherwise the bits' differences, which compress well."""
    dtype = points.dtype.newbyteorder("<")
    packed = {"dtype": dtype.str, "size": points.size}
    if dtype.kind == "f":
        ends = float(points[0]), float(points[-1])
        if np.array_equal(_evenly(*ends, points.size).astype(dtype), points):
            return packed | {"ends": ends}
    bits = np.ascontiguousarray(points, dtype).view(f"<u{dtype.itemsize}")
    steps = np.diff(bits, prepend=bits.dtype.type(0)).astype(bits.dtype, copy=False)
    return packed | {"steps": base64.b64encode(zlib.compress(steps.tobytes(), 1)).decode()}


def _unpack(dtype: str, size: int, ends: list[float] | None = None, steps: str = "") -> Array:
    if ends:
        return _evenly(ends[0], ends[1], size).astype(dtype)
    unsigned = f"<u{np.dtype(dtype).itemsize}"
    differences = np.frombuffer(zlib.decompress(base64.b64decode(steps)), unsigned)
    return np.cumsum(differences, dtype=unsigned).view(dtype)
