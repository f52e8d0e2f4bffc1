"""The note, kept on a transformed coordinate, of the coordinate and the options that it came from.

It is one JSON string among the coordinate's attributes, so it outlives arithmetic, selection and
a trip through netCDF or Zarr. It restores the old coordinate to the last bit, since xarray aligns
arrays by equality.
"""

import base64
import json
import zlib
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pyport.transform.grid import Array

ATTRIBUTE = "pyport_origin"
VERSION = 1


@dataclass(frozen=True)
class Origin:
    """`options` are keywords of `Plan`. `sampled` says that the output came from ``at=``."""

    dim: Hashable
    points: Array
    zone: str | None
    attrs: dict[str, Any]
    options: dict[str, Any]
    sampled: bool

    @classmethod
    def of(cls, coordinate: xr.DataArray, options: dict[str, Any], sampled: bool) -> "Origin":
        index: Any = coordinate.to_index()  # in older xarray, only this knows the time zone
        zone = getattr(index, "tz", None)
        points = index.tz_convert(None).to_numpy() if zone else coordinate.values
        zone = str(zone) if zone else None
        return cls(coordinate.name, points, zone, dict(coordinate.attrs), options, sampled)

    def coordinate(self) -> Any:
        if not self.zone:
            return self.dim, self.points, self.attrs
        index: Any = xr.DataArray(self.points).to_index()
        return self.dim, index.tz_localize("UTC").tz_convert(self.zone), self.attrs

    def as_attrs(self) -> dict[str, str]:
        content = {"version": VERSION, **vars(self), "points": _pack(self.points)}
        return {ATTRIBUTE: json.dumps(content, default=_plain)}


def read_origin(coordinate: xr.DataArray) -> Origin | None:
    if ATTRIBUTE not in coordinate.attrs:
        return None
    content = json.loads(coordinate.attrs[ATTRIBUTE])
    if content.pop("version") > VERSION:
        raise ValueError(f"{coordinate.name!r} was made by a newer pyport: upgrade to invert it")
    return Origin(**content | {"points": _unpack(**content["points"])})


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
