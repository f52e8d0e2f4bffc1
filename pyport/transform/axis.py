"""Read an axis as people have it, and check that it is even.

An even axis becomes a `Lattice`: the exact grid through its two ends. The points between only
serve to check that grid. Integers, dates and durations are read as whole ticks, since a double
cannot hold a Unix time in nanoseconds.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyport.transform import dates
from pyport.transform.grid import INDICES, Array, Grid, Lattice
from pyport.transform.inputs import as_array
from pyport.transform.round_step import with_round_step

AxisLike: TypeAlias = Grid | ArrayLike

_DOUBLE = np.dtype(np.float64)
_EPSILON = {"d": 2.0**-52, "f": 2.0**-23, "e": 2.0**-10}

_REMEDIES = {
    "Period": ": use .to_timestamp()",
    "Interval": ": use .mid",
    "Time": ": use (t - t[0]).sec",
    "TimeDelta": ": use .sec",
    "time": ": join each to its date, with datetime.combine",
    **dict.fromkeys(["str", "str_"], ': parse text first, as with .astype("datetime64[ns]")'),
}


def as_vector(points: ArrayLike, name: str) -> Array:
    """`points` in one dimension, as real numbers or NumPy's dates or durations."""
    if type(points) is np.ndarray and points.ndim == 1 and points.dtype is _DOUBLE:
        return points
    array = as_array(points, name)
    if array.ndim != 1:
        if array.size != max(array.shape, default=1):
            raise ValueError(
                f"{name} must be a vector, not of shape {array.shape}. "
                "To transform several axes, pass a tuple as axis=."
            )
        array = array.reshape(-1)
    if array.dtype.kind == "O" and array.size:
        array = dates.from_objects(array)
    if array.dtype.kind not in "fiumM":
        kind = type(array[0]).__name__ if array.size else ""
        raise TypeError(
            f"{name} must hold real numbers, dates or durations, not "
            f"{kind if array.dtype == object else array.dtype}{_REMEDIES.get(kind, '')}"
        )
    return array


def require_finite(points: Array, name: str) -> None:
    finite = np.isfinite(points)
    if not finite.all():
        index = int(np.argmin(finite))
        raise ValueError(f"{name} must be finite, but its element {index} is {points[index]}")


def _ticks(points: Array, name: str) -> tuple[Array, Fraction]:
    """Whole numbers, and the size of their unit. Dates count seconds from the earliest."""
    if points.dtype.kind in "iu":
        return points, Fraction(1)
    require_finite(points, name)
    ticks, unit = dates.as_ticks(points, name)
    if points.dtype.kind == "M":
        ticks = (ticks - ticks.min()).view(np.uint64)  # unsigned, for spans past 2^63 ticks
    return ticks, unit


def as_floats(points: Array, name: str) -> Array:
    """A new array of finite doubles, in seconds if `points` are times."""
    if points.dtype.kind == "f":
        require_finite(points, name)
        return points.astype(np.float64)
    ticks, unit = _ticks(points, name)
    return ticks.astype(np.float64) * unit.numerator / unit.denominator


class Uneven(NamedTuple):
    """Points, counted from `offset` since doubles cannot hold Unix times in nanoseconds."""

    points: Array
    offset: Fraction


class _Counted(NamedTuple):
    """An axis whose points are ``offset + unit · counts``, and the `lattice` through its ends."""

    counts: Array
    unit: Fraction | int
    offset: Fraction | int
    lattice: Lattice


def read_axis(
    axis: AxisLike,
    tolerance: float,
    allow_uneven: bool = False,
    origin: Any = None,
    round_step: bool = False,
) -> Lattice | Uneven:
    """The exact grid through the axis's two ends, or its points if it is uneven and may be."""
    points = axis if isinstance(axis, Grid) else as_vector(axis, "The axis")
    if points.size < 2:
        raise ValueError(f"A transform needs at least two samples, and the axis has {points.size}")
    shift: Fraction | int = 0
    if origin is not None:
        require_finite(np.asarray(points), "The axis")
        shift = dates.seconds_to_earliest(origin, axis, np.asarray(points))
    if isinstance(points, Grid):
        return Lattice.of(points)
    is_float = points.dtype.kind == "f"
    counts, unit, offset, lattice = _of_floats(points) if is_float else _of_ticks(points, shift)

    first, last = float(counts[0]), float(counts[-1])
    step = (last - first) / (points.size - 1)
    epsilon = _EPSILON.get(counts.dtype.char, _EPSILON["d"])
    # However coarse the type, its rounding never excuses a repeated or a dropped sample.
    rounding = min(2 * epsilon * max(abs(first), abs(last)), abs(step) / 4)
    if step and _is_even(counts, first, step, tolerance * abs(step) + rounding):
        if not round_step:
            return lattice
        scatter = float(np.abs(counts - np.linspace(first, last, points.size)).max())
        return with_round_step(lattice, (rounding + scatter) / abs(step))
    require_finite(counts, "The axis")
    if allow_uneven and _is_monotonic(np.diff(counts)):
        scaled = counts.astype(np.float64) * unit.numerator / unit.denominator
        return Uneven(scaled, Fraction(offset))
    raise ValueError(_why_uneven(counts, tolerance, epsilon))


def _of_floats(points: Array) -> _Counted:
    first, last = float(points[0]), float(points[-1])
    if not math.isfinite(last - first):
        require_finite(points, "The axis")
        raise ValueError(f"The axis spans more than a double can hold: {first} to {last}")
    return _Counted(points, 1, 0, Lattice.between(first, last, points.size))


def _of_ticks(points: Array, shift: Fraction | int) -> _Counted:
    ticks, unit = _ticks(points, "The axis")
    first, last, lowest = (int(tick) * unit + shift for tick in (ticks[0], ticks[-1], ticks.min()))
    wide = ticks.astype(np.uint64)  # in which the difference cannot overflow
    counts = (wide - wide[ticks.argmin()]).astype(np.float64)
    return _Counted(counts, unit, lowest, Lattice.between(first, last, points.size))


def _is_even(points: Array, first: float, step: float, allowed: float) -> bool:
    ideal = INDICES[: points.size] * step
    for begin in range(0, points.size, INDICES.size):
        block = points[begin : begin + INDICES.size]
        starts = block - ideal[: block.size]  # where each point says that its block starts
        start = first + begin * step
        if not (start - starts.min() <= allowed and starts.max() - start <= allowed):
            return False
    return True


def _is_monotonic(gaps: Array) -> bool:
    return bool((gaps > 0).all() or (gaps < 0).all())


def _why_uneven(points: Array, tolerance: float, epsilon: float) -> str:
    kind, points = points.dtype, points.astype(np.float64)
    gaps = np.diff(points)
    if _is_monotonic(gaps):
        step = float(gaps.mean())
    else:  # the ends say nothing of the step, and most gaps may be zero
        step = float(np.median(gaps)) or float(np.ptp(points)) / gaps.size or 1
    departures = np.abs(points - points[0] - step * np.arange(points.size)) / abs(step)
    worst = int(departures.argmax())
    is_coarse = epsilon * np.abs(points).max() > abs(step) / 4
    return (
        f"The axis is not evenly spaced: index {worst} lies {departures[worst]:.3g} steps off the "
        f"even grid (spacing_tol={tolerance:g}). {_remedy(points, kind, is_coarse)}"
    )


def _remedy(points: Array, kind: np.dtype[Any], is_coarse: bool) -> str:
    gaps = np.diff(points)
    usual = float(np.median(gaps))
    odd = int(np.argmax(np.abs(gaps - usual))) + 1
    turns_back = gaps.min() < 0 < gaps.max()
    if turns_back and points[0] == 0 and _is_monotonic(np.diff(np.fft.fftshift(points))):
        return "It is in fftfreq order: apply np.fft.fftshift to the axis and to the values."
    if turns_back:
        return (
            f"It is out of order at index {odd}: sort the axis and the values with it. "
            "If these are the values, swap the arguments."
        )
    if is_coarse:
        return f"{kind} is too coarse for this step: pass Grid(start, step, size) instead."
    if (gaps == 0).any():
        return f"Index {np.argmax(gaps == 0) + 1} repeats the point before it: remove repeats."
    return (
        f"The most unusual gap, {gaps[odd - 1] / usual:.4g} times the median, ends at index "
        f"{odd}. If the points were only rounded, raise spacing_tol or pass a Grid. For uneven "
        'samples use method="trapezoid" with at=.'
    )
