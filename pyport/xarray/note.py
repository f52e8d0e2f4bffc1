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

from pyport._json import under
from pyport.transform import Array, read_origin

ATTRIBUTE = "pyport_origin"
CHECKSUM = "pyport_checksum"
# This attribute of the frequencies themselves shows that a spectrum once had a note.
CONVENTION = "pyport_convention"
VERSION = 3  # which added origin and round_step to the options


@dataclass(frozen=True)
class Note:
    """`options` are keywords of `Plan`. `sampled` says that the output came from ``at=``.

    With a `calendar`, `points` count from its "first" date. `earlier` names the notes of the other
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
    def of(cls, da: xr.DataArray, dim: Hashable, options: dict[str, Any], sampled: bool) -> "Note":
        index: Any = da[dim].to_index()  # in older xarray, only this knows the time zone
        zone, calendar = getattr(index, "tz", None), None
        points = index.tz_convert(None).to_numpy() if zone else da[dim].values
        options, origin = dict(options), None
        if "origin" in options:
            origin = read_origin(options.pop("origin"), index[0])
        if zone:
            zone = _zone_name(zone)
        if isinstance(index, xr.CFTimeIndex):
            first = points.min() if origin is None else origin
            points = (points - first).astype("m8[us]")
            calendar = {
                "first": [*first.timetuple()[:6], first.microsecond],
                "calendar": first.calendar,
                "has_year_zero": first.has_year_zero,
                "kind": type(first).__name__,
            }
        elif origin is not None:
            options["origin"] = str(origin)
        attrs, notes = dict(da[dim].attrs), read_notes(da, dim)
        if len(notes) == 1:  # a second transform the same way must not lose the first's note
            attrs[ATTRIBUTE] = notes[0].as_json()
        return cls(dim, points, zone, attrs, options, sampled, calendar, other_notes(da, dim))

    @property
    def zero(self) -> Any:
        """The date from which the phases count, or None if the coordinate held no dates."""
        if self.calendar:
            return self._first_date()
        if self.points.dtype.kind != "M":
            return None
        origin = self.options.get("origin")
        return self.points.min() if origin is None else np.datetime64(origin)

    def _first_date(self) -> Any:
        rules = dict(self.calendar or {})
        kind = getattr(importlib.import_module("cftime"), rules.pop("kind"))
        return kind(*rules.pop("first"), **rules)

    def coordinate(self) -> tuple[Hashable, Any, dict[str, Any]]:
        points: Any = self.points
        if self.calendar:
            points = self._first_date() + self.points.astype(object)
        elif self.zone:
            index: Any = xr.DataArray(self.points).to_index()
            points = _in_zone(index.tz_localize("UTC"), self.zone)
        return self.dim, points, self.attrs

    def as_json(self) -> str:
        # The order of the keys is part of the text, and so of the name that `marker` gives.
        content = {"dim": self.dim, "points": _pack(self.points)}
        content |= under("zone attrs options sampled calendar earlier version", self)
        return json.dumps(content, default=_plain)

    def marker(self, dim: Hashable, size: int) -> dict[str, Any]:
        """The coordinate that carries this note."""
        text = self.as_json()
        name = f"{ATTRIBUTE}_{hashlib.sha256(text.encode()).hexdigest()[:10]}"
        attrs = {ATTRIBUTE: text}
        if self.checksum is not None:
            attrs[CHECKSUM] = str(self.checksum)
        return {name: (dim, np.zeros(size, np.int8), attrs)}


def _zone_name(zone: Any) -> str:
    offset = zone.utcoffset(None)  # None unless the zone has one fixed offset
    if offset is None or hasattr(zone, "key"):
        return str(zone)
    return str(datetime.timezone(offset))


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


def without_notes(da: xr.DataArray) -> xr.DataArray:
    """`da` with no note along any dimension."""
    for name, coordinate in _noted(da).items():
        if name in da.dims:
            attrs = {key: value for key, value in coordinate.attrs.items() if key != ATTRIBUTE}
            da = da.assign_coords({name: (name, coordinate.values, attrs)})
        else:
            da = da.drop_vars([name])
    return da


def was_noted(da: xr.DataArray, dim: Hashable) -> bool:
    """Whether anything is left to show that `dim` came from a transform."""
    return CONVENTION in da[dim].attrs or any(dim in each.dims for each in _noted(da).values())


def other_notes(da: xr.DataArray, dim: Hashable) -> list[str]:
    return sorted(str(name) for name, each in _noted(da).items() if dim not in each.dims)


def read_notes(da: xr.DataArray, dim: Hashable) -> list[Note]:
    """The notes along `dim`: none if one of them has lost its text, and several for a mix."""
    notes = []
    for coordinate in (each for each in _noted(da).values() if dim in each.dims):
        if ATTRIBUTE not in coordinate.attrs:
            return []
        content = json.loads(coordinate.attrs[ATTRIBUTE])
        if content["version"] > VERSION:
            raise ValueError(f"{dim!r} was made by a newer pyport: upgrade to invert it")
        if CHECKSUM in coordinate.attrs:
            content["checksum"] = complex(coordinate.attrs[CHECKSUM])
        notes.append(Note(**content | {"points": _unpack(**content["points"])}))
    return notes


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
