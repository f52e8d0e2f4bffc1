"""The transform along one axis: choose its output grid, and the way to sum on it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from pyport.transform.axis import AxisLike, as_floats, as_vector, read_axis
from pyport.transform.convention import Kernel
from pyport.transform.endpoints import EndCorrection
from pyport.transform.grid import Array, Grid, Lattice, real_number, whole_number
from pyport.transform.lattice import HalfSum, LatticeSum, MirroredSum, conjugate, is_conjugate
from pyport.transform.quadrature import sample_weights
from pyport.transform.scattered import ScatteredSum
from pyport.transform.zoom import ChirpSum, NudgedChirpSum, nearest_grid

Sum: TypeAlias = Callable[[Array, int | None], Array]

_OPPOSITE: dict[type, Any] = {LatticeSum: LatticeSum, HalfSum: MirroredSum, MirroredSum: HalfSum}


class Stage:
    """One axis of a `Plan`. It acts on the last axis of arrays that are already checked.

    `source` always ascends, and `descends` says that the caller's samples run the other way.
    """

    __slots__ = (
        "_back",
        "_correction",
        "_kernel",
        "_sum",
        "_weights",
        "descends",
        "source",
        "target",
    )

    def __init__(
        self,
        axis: AxisLike,
        kernel: Kernel,
        start: float | None,
        at: AxisLike | None,
        method: str,
        order: int,
        half: str | None,
        size: int | None,
        tolerance: float,
    ) -> None:
        """`half` is "output" or "input" for the side that runs from zero up, or else None."""
        source = read_axis(axis, tolerance, at is not None and method == "trapezoid")
        if isinstance(source, Lattice):
            self.descends = source.stride < 0
            source = source.reversed() if self.descends else source
        else:
            self.descends = bool(source[0] > source[-1])
            source = source[::-1] if self.descends else source
        self._weights = None if method == "riemann" else sample_weights(method, source)
        if start is not None:
            start = _read_start(start)

        self.target: Lattice | Array
        self._sum: Sum
        if at is not None:
            if start is not None or half:
                other = "onesided=True" if half else "start="
                raise ValueError(f"at= gives the output coordinates, so {other} cannot go with it")
            self.target, self._sum = _sum_at(source, at, kernel)
        else:
            assert isinstance(source, Lattice)
            if half == "output":
                self.target = _upper_half(source, kernel, start)
                self._sum = HalfSum(source, self.target, kernel)
            elif half == "input":
                source, size = _from_zero(source, size, method, tolerance)
                self.target = conjugate(source, kernel, start, size)
                self._sum = MirroredSum(source, self.target, kernel)
            else:
                self.target = conjugate(source, kernel, start, source.size)
                self._sum = LatticeSum(source, self.target, kernel)

        self._correction = None
        if method == "corrected":
            assert isinstance(source, Lattice)
            self._correction = EndCorrection(source, self.target, kernel, order)
        self.source, self._kernel = source, kernel
        self._back: Sum | None = None

    def forward(self, values: Array, workers: int | None) -> Array:
        if self.descends:
            values = values[..., ::-1]
        if self._weights is not None:
            values = values * self._weights.astype(values.real.dtype, copy=False)
        sums = self._sum(values, workers)
        if self._correction is not None:
            sums += self._correction(values)
        return sums

    def backward(self, values: Array, workers: int | None) -> Array:
        self._back = self._back or self._opposite_sum()
        samples = self._back(values, workers)
        if self._weights is not None:
            samples /= self._weights
        return samples[..., ::-1] if self.descends else samples

    def _opposite_sum(self) -> Sum:
        if self._correction is not None:
            raise ValueError(
                'A method="corrected" result has no exact inverse, as its end weights change with '
                "the frequency. Use another method, or approximate the integral back with "
                "inverse_fourier_transform."
            )
        if type(self._sum) not in _OPPOSITE:
            raise ValueError(
                "This result has no exact inverse, as the points in at= are not one whole period "
                "at the natural step. Use start= in place of at=, or approximate the integral back "
                "with inverse_fourier_transform."
            )
        factor, turns, unit = self._kernel
        kernel = Kernel(abs(turns / unit) / factor, -turns, unit)
        opposite: Sum = _OPPOSITE[type(self._sum)](self.target, self.source, kernel)
        return opposite

    def input_points(self) -> Array:
        if isinstance(self.source, Lattice):
            return (self.source.reversed() if self.descends else self.source).points()
        return (self.source[::-1] if self.descends else self.source).copy()

    def output_points(self) -> Array:
        return self.target.points() if isinstance(self.target, Lattice) else self.target.copy()


def _read_start(start: Any) -> float:
    if isinstance(start, np.datetime64):
        raise TypeError("start cannot be a date: dates count in seconds from the first, so it is 0")
    if isinstance(start, np.timedelta64):
        return float(as_floats(np.array([start]), "start")[0])
    return real_number("start", start)


def _upper_half(source: Lattice, kernel: Kernel, start: float | None) -> Lattice:
    if start:
        raise ValueError(
            f"onesided=True gives the frequencies from 0 up, so start cannot be {start}"
        )
    return replace(conjugate(source, kernel, 0.0, source.size), size=source.size // 2 + 1)


def _from_zero(
    source: Lattice, size: int | None, method: str, tolerance: float
) -> tuple[Lattice, int]:
    """Check a one-sided input, and settle the number of real outputs."""
    if method != "riemann":
        raise ValueError(f'A one-sided inverse takes only method="riemann", not {method!r}')
    if abs(source.origin / source.stride) > tolerance:
        first = source.origin / source.denominator
        raise ValueError(f"A one-sided spectrum starts at frequency 0, and this one at {first:g}")
    even = 2 * (source.size - 1)
    size = even if size is None else whole_number("size", size)
    if size not in (even, even + 1):
        raise ValueError(
            f"{source.size} one-sided frequencies come from {even} or {even + 1} samples, "
            f"not from size={size}"
        )
    return replace(source, origin=0), size


def _sum_at(source: Lattice | Array, at: AxisLike, kernel: Kernel) -> tuple[Lattice | Array, Sum]:
    if isinstance(at, Grid) and isinstance(source, Lattice):
        return Lattice.of(at), _sum_on_grid(source, Lattice.of(at), kernel)
    given = as_vector(at, "at")
    if given.size == 0 or given.dtype.kind == "M":
        raise ValueError("at must hold at least one number or duration (dates have no zero)")
    points = as_floats(given, "at")
    if isinstance(source, Lattice) and (nearest := nearest_grid(points)):
        grid, residues = nearest
        if not residues.any() and np.array_equal(grid.points(), points):
            return grid, _sum_on_grid(source, grid, kernel)
        if NudgedChirpSum.is_accurate(source, kernel, residues):
            return points, NudgedChirpSum(source, grid, kernel, residues)
    return points, ScatteredSum(source, points, kernel)


def _sum_on_grid(source: Lattice, target: Lattice, kernel: Kernel) -> Sum:
    if is_conjugate(source, target, kernel):
        return LatticeSum(source, target, kernel)
    return ChirpSum(source, target, kernel)
