"""Read an axis as people have it, and check that it is even."""

import datetime
import math
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pyport.transform.grid import Array, Grid, Lattice
from pyport.transform.units import magnitude

AxisLike: TypeAlias = Grid | ArrayLike

_BLOCK = 8192  # small enough to stay in the cache, and for BLAS to start no threads
_INDICES = np.arange(_BLOCK, dtype=np.float64)
_DOUBLE = np.dtype(np.float64)
_EPSILON = {"d": 2.0**-52, "f": 2.0**-23, "e": 2.0**-10}
_SECONDS = {"W": 604_800, "D": 86_400, "h": 3600, "m": 60, "s": 1} | {
    unit: Fraction(1, 1000**power)
    for power, unit in enumerate(["ms", "us", "ns", "ps", "fs", "as"], start=1)
}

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
    if isinstance(points, np.ma.MaskedArray) and np.ma.is_masked(points):
        raise ValueError(f"{name} has masked values: fill them, or drop those samples")
    array = np.asarray(magnitude(points))
    if array.ndim != 1:
        if array.size != max(array.shape, default=1):
            raise ValueError(
                f"{name} must be a vector, not of shape {array.shape}. "
                "To transform several axes, pass a tuple as axis=."
            )
        array = array.reshape(-1)
    if array.dtype.kind == "O" and array.size:
        array = _from_python_times(array)
    if array.dtype.kind not in "fiumM":
        kind = type(array[0]).__name__ if array.size else ""
        raise TypeError(
            f"{name} must hold real numbers, dates or durations, not "
            f"{kind if array.dtype == object else array.dtype}{_REMEDIES.get(kind, '')}"
        )
    return array


def _from_python_times(array: Array) -> Array:
    def convert(item: Any) -> Any:
        if hasattr(item, "to_numpy"):  # pandas, whose nanoseconds Python's types would lose
            return item.to_numpy()
        if isinstance(item, datetime.timedelta):
            return np.timedelta64(item)
        if getattr(item, "tzinfo", None):
            item = item.astimezone(datetime.UTC).replace(tzinfo=None)
        return np.datetime64(item)

    if all(hasattr(item, "calendar") for item in array):  # cftime, of which only the gaps count
        return np.asarray(np.datetime64(0, "us") + (array - array.min()).astype("m8[us]"))
    is_time = all(isinstance(item, datetime.date | datetime.timedelta) for item in array)
    return np.array([convert(item) for item in array]) if is_time else array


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
    if np.datetime_data(points.dtype)[0] in ("Y", "M"):
        points = points.astype(f"{points.dtype.kind}8[s]")
    unit, count = np.datetime_data(points.dtype)
    if unit not in _SECONDS:
        raise TypeError(f"{name} holds durations with no unit: use one, as in timedelta64[ms]")
    ticks = points.astype(np.int64)
    if points.dtype.kind == "M":
        ticks = (ticks - ticks.min()).view(np.uint64)  # unsigned, for spans past 2^63 ticks
    return ticks, Fraction(_SECONDS[unit]) * count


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


def read_axis(axis: AxisLike, tolerance: float, allow_uneven: bool = False) -> Lattice | Uneven:
    """The exact grid through the axis's two ends, or its points if it is uneven and may be."""
    points = axis if isinstance(axis, Grid) else as_vector(axis, "The axis")
    size = points.size
    if size < 2:
        raise ValueError(f"A transform needs at least two samples, and the axis has {size}")
    if isinstance(points, Grid):
        return Lattice.of(points)
    if points.dtype.kind == "f":
        offsets, epsilon = points, _EPSILON.get(points.dtype.char, 2.0**-52)
        first, last = float(points[0]), float(points[-1])
        if not math.isfinite(last - first):
            require_finite(points, "The axis")
            raise ValueError(f"The axis spans more than a double can hold: {first} to {last}")
        lattice = Lattice.between(first, last, size)
    else:
        ticks, unit = _ticks(points, "The axis")
        low, high = int(ticks[0]) * unit.numerator, int(ticks[-1]) * unit.numerator
        lattice = Lattice(low * (size - 1), high - low, unit.denominator * (size - 1), size)
        # The offset goes first, since doubles cannot hold Unix times in nanoseconds.
        wide = ticks.astype(np.uint64)
        offsets, epsilon = (wide - wide[ticks.argmin()]).astype(np.float64), 2.0**-52
        first, last = float(offsets[0]), float(offsets[-1])

    step = (last - first) / (size - 1)
    # However coarse the type, its rounding never excuses a repeated or a dropped sample.
    rounding = min(2 * epsilon * max(abs(first), abs(last)), abs(step) / 4)
    if step and _is_even(offsets, first, step, tolerance * abs(step) + rounding):
        return lattice
    require_finite(offsets, "The axis")
    if allow_uneven and _is_monotonic(np.diff(offsets)):
        if points.dtype.kind == "f":
            return Uneven(points.astype(np.float64), Fraction(0))
        return Uneven(offsets * unit.numerator / unit.denominator, int(ticks.min()) * unit)
    raise ValueError(_why_uneven(offsets, tolerance, epsilon))


def _is_even(points: Array, first: float, step: float, allowed: float) -> bool:
    ideal = _INDICES[: points.size] * step
    for begin in range(0, points.size, _BLOCK):
        block = points[begin : begin + _BLOCK]
        departure = block - ideal[: block.size]
        departure -= first + begin * step
        # The sum of squares is quicker to get than the largest, and nearly always settles it.
        settled = allowed < 1e100 and departure.dot(departure) < allowed * allowed
        if not (settled or abs(departure).max() <= allowed):
            return False
    return True


def _is_monotonic(gaps: Array) -> bool:
    return bool((gaps > 0).all() or (gaps < 0).all())


def _why_uneven(points: Array, tolerance: float, epsilon: float) -> str:
    kind, points = points.dtype, points.astype(np.float64)
    gaps = np.diff(points)
    usual = float(np.median(gaps))
    if _is_monotonic(gaps):
        step = float(gaps.mean())
    else:
        step = usual or float(np.ptp(points)) / gaps.size or 1
    departures = np.abs(points - points[0] - step * np.arange(points.size)) / abs(step)
    worst = int(departures.argmax())
    odd = int(np.argmax(np.abs(gaps - usual))) + 1
    turns_back = gaps.min() < 0 < gaps.max()
    if turns_back and points[0] == 0 and _is_monotonic(np.diff(np.fft.fftshift(points))):
        advice = "It is in fftfreq order: apply np.fft.fftshift to the axis and to the values."
    elif turns_back:
        advice = (
            f"It is out of order at index {odd}: sort the axis and the values with it. "
            "If these are the values, swap the arguments."
        )
    elif epsilon * np.abs(points).max() > abs(step) / 4:
        advice = f"{kind} is too coarse for this step: pass Grid(start, step, size) instead."
    elif (gaps == 0).any():
        advice = f"Index {np.argmax(gaps == 0) + 1} repeats the point before it: remove repeats."
    else:
        advice = (
            f"The most unusual gap, {gaps[odd - 1] / usual:.4g} times the median, ends at index "
            f"{odd}. If the points were only rounded, raise spacing_tol or pass a Grid. For uneven "
            'samples use method="trapezoid" with at=.'
        )
    return (
        f"The axis is not evenly spaced: index {worst} lies {departures[worst]:.3g} steps off the "
        f"even grid (spacing_tol={tolerance:g}). {advice}"
    )
