"""Run a plan along one named dimension, keeping the labels, and Dask arrays lazy."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import xarray as xr

from pyport.transform.grid import Array
from pyport.xarray.origin import ATTRIBUTE, CHECKSUM


def in_one_chunk(da: xr.DataArray, name: Hashable, rechunk: bool) -> xr.DataArray:
    if da.chunks is None or len(da.chunks[da.dims.index(name)]) == 1:
        return da
    if not rechunk:
        raise ValueError(
            f"{name!r} is split into Dask chunks, and a transform needs it whole. "
            f"Pass rechunk=True, or choose the chunks yourself with .chunk({{{name!r}: -1}})."
        )
    return da.chunk(dict.fromkeys(da.dims, "auto") | {name: -1})


def apply(
    function: Callable[[Array], Array],
    da: xr.DataArray,
    name: Hashable,
    coordinate: tuple[Hashable, Any, dict[str, Any]],
    is_real: bool,
    rechunk: bool,
) -> xr.DataArray:
    new_dim, points, _ = coordinate
    if new_dim in da.dims or new_dim in da.coords:
        raise ValueError(f"The array already has {new_dim!r}: choose another name with new_dim=")
    real = np.float32 if da.dtype.char in "efF" else np.float64
    result: xr.DataArray = xr.apply_ufunc(
        function,
        in_one_chunk(da, name, rechunk),
        input_core_dims=[[name]],
        output_core_dims=[[new_dim]],
        exclude_dims={name},
        keep_attrs=True,
        dask="parallelized",
        dask_gufunc_kwargs={
            "output_sizes": {new_dim: len(points)},
            "meta": np.empty((0,) * da.ndim, real if is_real else np.result_type(real, 1j)),
        },
    )
    for key in (ATTRIBUTE, CHECKSUM):  # arithmetic with a coordinate copies them to the data
        result.attrs.pop(key, None)
    order = [new_dim if other == name else other for other in da.dims]
    return result.assign_coords({new_dim: coordinate}).transpose(*order)
