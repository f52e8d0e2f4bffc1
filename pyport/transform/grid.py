"""Even grids: `Grid` as users give one, and `Lattice`, the exact form that phases are made from."""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pyport.transform.units import in_unit, unit_of

Array: TypeAlias = NDArray[Any]

INDICES = np.arange(2.0**16)  # a long axis is worked on in blocks of this size, which fit the cache


def real_number(name: str, value: Any) -> float:
    """`value` as a finite float. A 1×1 array, as `loadmat` returns, counts as a number."""
    if not isinstance(value, float):
        if np.ma.is_masked(value):
            raise ValueError(f"{name} must be a number, and it is masked")
        array = np.asarray(value)
        if array.size != 1 or array.dtype.kind not in "iuf":
            raise TypeError(f"{name} must be a real number, not {value!r}")
        value = array.item()
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def exact_number(name: str, value: Any) -> float:
    """As `real_number`, but an integer stays one if a double would lose digits of it."""
    number = real_number(name, value)
    return int(value) if isinstance(value, int | np.integer) and int(value) != number else number


def whole_number(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None


@dataclass(frozen=True)
class Grid:
    """The `size` points ``start + k·step``, taken as exact, with no array to round or to check.

    Parameters
    ----------
    start, step : float or quantity
        The first point and the spacing, which may be negative. If either is a quantity, both
        become plain numbers in the first one's unit, which is kept as `unit`.
    size : int
        The number of points.

    Examples
    --------
    >>> import numpy as np
    >>> np.asarray(Grid(start=2, step=0.5, size=4))
    array([2. , 2.5, 3. , 3.5])
    """

    start: float
    step: float
    size: int
    unit: Any = field(default=None, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        unit = unit_of(self.step if unit_of(self.start) is None else self.start)
        object.__setattr__(self, "unit", unit)
        for part in ("start", "step"):
            name = f"A Grid's {part}"
            number = exact_number(name, in_unit(getattr(self, part), unit, name))
            object.__setattr__(self, part, number)
        object.__setattr__(self, "size", whole_number("A Grid's size", self.size))
        if self.step == 0 or self.size < 1:
            raise ValueError(f"A Grid needs a non-zero step and a positive size, not {self}")

    def __len__(self) -> int:
        return self.size

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return Lattice.of(self).points().astype(dtype or np.float64, copy=False)


@dataclass(slots=True)
class Lattice:
    """The `size` points ``(origin + k·stride) / denominator``, in integers and so exact.

    Plain integers, because `fractions.Fraction` would take longer than a short FFT.
    """

    origin: int
    stride: int
    denominator: int
    size: int
    centred: bool = False

    @classmethod
    def of(cls, grid: Grid) -> Lattice:
        start, start_unit = grid.start.as_integer_ratio()
        step, step_unit = grid.step.as_integer_ratio()
        return cls(start * step_unit, step * start_unit, start_unit * step_unit, grid.size)

    @classmethod
    def between(cls, first: float | Fraction, last: float | Fraction, size: int) -> Lattice:
        low, low_unit = first.as_integer_ratio()
        high, high_unit = last.as_integer_ratio()
        low *= high_unit
        return cls(low * (size - 1), high * low_unit - low, low_unit * high_unit * (size - 1), size)

    @property
    def step(self) -> float:
        return self.stride / self.denominator

    def numerator(self, index: int) -> int:
        return self.origin + index * self.stride

    def reversed(self) -> Lattice:
        return Lattice(self.numerator(self.size - 1), -self.stride, self.denominator, self.size)

    def points(self) -> Array:
        # A centred axis is counted from its zero, so that it is symmetric to the last bit.
        first = -(self.size // 2) if self.centred else 0
        points = np.empty(self.size)
        for begin in range(0, self.size, INDICES.size):
            block = points[begin : begin + INDICES.size]
            np.add(INDICES[: block.size], first + begin, out=block)
            block *= self.stride / self.denominator
            if self.origin and not self.centred:
                block += self.origin / self.denominator
        return points
