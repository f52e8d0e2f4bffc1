"""The two transforms on labelled arrays, one dimension at a time."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pyport.transform import Plan
from pyport.transform.convention import ConventionLike, constants
from pyport.transform.grid import Array
from pyport.xarray.origin import ATTRIBUTE, Origin, read_origin

_PREFIX = "freq_"
_OPTIONS = ("start", "at", "method", "order", "onesided", "spacing_tol", "size", "new_dim")


def fourier_transform(
    da: xr.DataArray,
    dim: Hashable | Sequence[Hashable],
    convention: ConventionLike | None = None,
    *,
    rechunk: bool = False,
    workers: int | None = None,
    **options: Any,
) -> xr.DataArray:
    """Transform `da` along `dim`, one name or a list of them, using its coordinates.

    Other dimensions and coordinates, the name and the attributes are kept. Coordinates that lie
    along `dim` have no meaning afterwards, and are dropped.

    Parameters
    ----------
    convention, start, at, method, order, onesided, spacing_tol, workers
        As in `pyport.fourier_transform`. Each from `start` to `spacing_tol` may be a dict with an
        entry for some dimensions. Of several dimensions, ``onesided=True`` halves the last.
    new_dim : hashable or dict, optional
        The output dimension's name. By default "freq_" goes before the old one.
    rechunk : bool
        A transform needs all of `dim` in one Dask chunk. With True, chunks along it are merged
        and the other dimensions are split to keep the chunks' size. With False they are an error.
    """
    return _transform(da, dim, convention, False, rechunk, workers, options)


def inverse_fourier_transform(
    da: xr.DataArray,
    dim: Hashable | Sequence[Hashable],
    convention: ConventionLike | None = None,
    *,
    rechunk: bool = False,
    workers: int | None = None,
    **options: Any,
) -> xr.DataArray:
    """Transform back along `dim`, such as "freq_time".

    A spectrum from `fourier_transform` knows its convention and its old coordinates, and goes back
    onto them exactly, also after filtering. Frequencies that were cut out count as zero.

    Any other spectrum, or one for which `start`, `at` or `method` is given, goes through
    `pyport.inverse_fourier_transform` with these keywords, which are those of `fourier_transform`.
    """
    return _transform(da, dim, convention, True, rechunk, workers, options)


def _transform(
    da: xr.DataArray,
    dim: Hashable | Sequence[Hashable],
    convention: ConventionLike | None,
    inverse: bool,
    rechunk: bool,
    workers: int | None,
    options: dict[str, Any],
) -> xr.DataArray:
    if not isinstance(da, xr.DataArray):
        raise TypeError(f"Expected a DataArray, not {type(da).__name__}. For a Dataset, use .map")
    if unknown := sorted(set(options) - set(_OPTIONS)):
        raise TypeError(f"Unknown keywords {unknown}: the known ones are {list(_OPTIONS)}")
    names = [_find(da, name, inverse) for name in (dim if isinstance(dim, list | tuple) else [dim])]
    if not names or len(set(names)) != len(names):
        raise ValueError(f"dim must name one or more different dimensions, not {dim!r}")
    for key in ("onesided", "size"):
        if key in options and not isinstance(options[key], Mapping):
            options[key] = {names[-1]: options[key]}
    each = {name: _options_for(name, names, options) for name in names}

    def is_halved(name: Hashable) -> bool:
        origin = read_origin(da[name])
        return bool(each[name].get("onesided") or (origin and origin.options.get("onesided")))

    # The halved dimension must meet the real values: first in, or last out.
    for name in sorted(names, key=is_halved, reverse=not inverse):
        if convention is not None:
            each[name]["convention"] = list(constants(convention))
        da = _along(da, name, inverse, rechunk, workers, each[name])
    return da


def _find(da: xr.DataArray, name: Hashable, inverse: bool) -> Hashable:
    if inverse and name not in da.dims and f"{_PREFIX}{name}" in da.dims:
        name = f"{_PREFIX}{name}"
    if name not in da.dims:
        raise ValueError(f"There is no dimension {name!r}: the array has {list(da.dims)}")
    if name not in da.coords:
        raise ValueError(
            f"The dimension {name!r} has no coordinates: give it some by assign_coords"
        )
    return name


def _options_for(name: Hashable, names: list[Hashable], options: dict[str, Any]) -> dict[str, Any]:
    chosen = {}
    for key, value in options.items():
        if isinstance(value, Mapping) and (strays := set(value) - set(names)):
            raise ValueError(f"{key} has entries for {list(strays)}, which are not transformed")
        if (entry := value.get(name) if isinstance(value, Mapping) else value) is not None:
            chosen[key] = entry
    return chosen


def _along(
    da: xr.DataArray,
    name: Hashable,
    inverse: bool,
    rechunk: bool,
    workers: int | None,
    options: dict[str, Any],
) -> xr.DataArray:
    new_dim, origin = options.pop("new_dim", None), read_origin(da[name])
    is_free = bool(options.keys() & {"start", "at", "method"})
    if origin and origin.options["inverse"] != inverse:
        made_with = origin.options["convention"]
        if options.setdefault("convention", made_with) != made_with and not is_free:
            raise ValueError(
                f"{name!r} was made with the convention {tuple(made_with)}. "
                "Leave convention out to go back, or pass start= as well to use another."
            )
        if not is_free:
            return _undo(da, name, origin, rechunk, workers).rename(
                {origin.dim: new_dim or origin.dim}
            )
        if origin.options.get("onesided") and inverse and "at" not in options:
            options.setdefault("onesided", True)
            options.setdefault("size", origin.points.size)
        new_dim = new_dim or origin.dim
    elif inverse and str(name).startswith(_PREFIX) and not is_free:
        raise ValueError(
            f"{name!r} has no note of where it came from, as its attributes were dropped or it was "
            "not made by pyport. Pass start=, the first output coordinate, and the convention."
        )

    at = options.pop("at", None)
    options["inverse"] = inverse
    options.setdefault("convention", [0.0, -1.0])
    source = Origin.of(da[name], options, sampled=at is not None)
    plan = Plan(source.points, at=at, workers=workers, **options)
    if new_dim is None:
        new_dim = f"{_PREFIX}{name}" if not inverse else str(name).removeprefix(_PREFIX)
        new_dim = f"time_{name}" if new_dim == str(name) else new_dim
    is_real = inverse and options.get("onesided", False)
    coordinate = new_dim, plan.coordinates, source.as_attrs()
    return _apply(plan, da, name, coordinate, is_real, rechunk)


def _undo(
    da: xr.DataArray, name: Hashable, origin: Origin, rechunk: bool, workers: int | None
) -> xr.DataArray:
    if origin.sampled:
        raise ValueError(
            f"{name!r} was made with at=, so it has no exact inverse. "
            "To approximate the integral back, pass start= or at=."
        )
    plan = Plan(origin.points, workers=workers, **origin.options)
    plan.inverse(np.empty((0, plan.coordinates.size)))  # a lazy array would fail only much later
    if not np.array_equal(da[name], plan.coordinates):
        if not np.isin(da[name], plan.coordinates).all():
            raise ValueError(
                f"The coordinates of {name!r} are no longer those that the transform gave. "
                "Pass start= or at= to transform them as they are."
            )
        da = _in_one_chunk(da, name, rechunk).reindex({name: plan.coordinates}, fill_value=0)
        rechunk = True  # the caller's chunks have passed, and reindexing may have made new ones
    is_real = origin.options.get("onesided", False) and not origin.options["inverse"]
    return _apply(plan.inverse, da, name, origin.coordinate(), is_real, rechunk)


def _in_one_chunk(da: xr.DataArray, name: Hashable, rechunk: bool) -> xr.DataArray:
    if da.chunks is None or len(da.chunks[da.dims.index(name)]) == 1:
        return da
    if not rechunk:
        raise ValueError(
            f"{name!r} is split into Dask chunks, and a transform needs it whole. "
            f"Pass rechunk=True, or choose the chunks yourself with .chunk({{{name!r}: -1}})."
        )
    return da.chunk(dict.fromkeys(da.dims, "auto") | {name: -1})


def _apply(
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
        _in_one_chunk(da, name, rechunk),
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
    result.attrs.pop(ATTRIBUTE, None)  # arithmetic with a coordinate copies it to the data
    order = [new_dim if other == name else other for other in da.dims]
    return result.assign_coords({new_dim: coordinate}).transpose(*order)
