"""The transform along one axis: choose its output grid, and the way to sum on it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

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
Half: TypeAlias = Literal["input", "output"] | None

PICKLE_VERSION = 2
_OPPOSITE: dict[Half, Half] = {None: None, "input": "output", "output": "input"}


@dataclass(kw_only=True, slots=True)
class Options:
    """`Plan`'s keywords, for one axis. `half` names the side that runs from zero up, if any."""

    kernel: Kernel
    start: float | None
    at: AxisLike | None
    method: str
    order: int
    half: Half
    size: int | None
    spacing_tol: float


class Stage:
    """One axis of a `Plan`. It acts on the last axis of arrays that are already checked.

    `source` always ascends, and `descends` says that the caller's samples run the other way.
    """

    # All else is made from these, so a pickle holds no table and outlives changes to the sums.
    _STORED = ("source", "target", "descends", "_kernel", "_weights", "_half", "_order")

    def __init__(self, axis: AxisLike, options: Options) -> None:
        may_be_uneven = options.at is not None and options.method == "trapezoid"
        source = read_axis(axis, options.spacing_tol, may_be_uneven)
        if isinstance(source, Lattice):
            self.descends = source.stride < 0
            source = source.reversed() if self.descends else source
        else:
            self.descends = bool(source[0] > source[-1])
            source = source[::-1] if self.descends else source
        self._weights = sample_weights(options.method, source)
        self.source, self.target = _grids(source, options)
        self._kernel, self._half = options.kernel, options.half
        self._order = options.order if options.method == "corrected" else None
        self._prepare()

    def _prepare(self) -> None:
        self._sum = _sum_between(self.source, self.target, self._kernel, self._half)
        self._back: Sum | None = None
        self._correction = None
        if self._order is not None:
            assert isinstance(self.source, Lattice)
            self._correction = EndCorrection(self.source, self.target, self._kernel, self._order)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": PICKLE_VERSION} | {name: getattr(self, name) for name in self._STORED}

    def __setstate__(self, state: Any) -> None:
        state = _from_version_1(state[1]) if isinstance(state, tuple) else state
        if state["version"] > PICKLE_VERSION:
            raise ValueError("This plan was pickled by a newer pyport: upgrade to open it")
        vars(self).update({name: state[name] for name in self._STORED})
        self._prepare()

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
        if not (self._half or is_conjugate(self.source, self.target, self._kernel)):
            raise ValueError(
                "This result has no exact inverse, as the points in at= are not one whole period "
                "at the natural step. Use start= in place of at=, or approximate the integral back "
                "with inverse_fourier_transform."
            )
        factor, turns, unit = self._kernel
        kernel = Kernel(abs(turns / unit) / factor, -turns, unit)
        return _sum_between(self.target, self.source, kernel, _OPPOSITE[self._half])

    def input_points(self) -> Array:
        if isinstance(self.source, Lattice):
            return (self.source.reversed() if self.descends else self.source).points()
        return (self.source[::-1] if self.descends else self.source).copy()

    def output_points(self) -> Array:
        return self.target.points() if isinstance(self.target, Lattice) else self.target.copy()


def _from_version_1(slots: dict[str, Any]) -> dict[str, Any]:
    """Version 1 held the sums themselves, so their classes must keep their names and modules."""
    half = {HalfSum: "output", MirroredSum: "input"}.get(type(slots["_sum"]))
    order = getattr(slots["_correction"], "_order", None)
    return slots | {"version": 1, "_half": half, "_order": order}


def _grids(source: Lattice | Array, options: Options) -> tuple[Lattice | Array, Lattice | Array]:
    """The input's points and the output's."""
    start = None if options.start is None else _read_start(options.start)
    if options.at is not None:
        if start is not None or options.half:
            other = "onesided=True" if options.half else "start="
            raise ValueError(f"at= gives the output coordinates, so {other} cannot go with it")
        return source, _read_targets(options.at, may_be_lattice=isinstance(source, Lattice))
    assert isinstance(source, Lattice)
    if options.half == "output":
        return source, _upper_half(source, options.kernel, start)
    period = source.size
    if options.half == "input":
        source, period = _from_zero(source, options.size, options.method, options.spacing_tol)
    return source, conjugate(source, options.kernel, start, period)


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


def _read_targets(at: AxisLike, may_be_lattice: bool) -> Lattice | Array:
    if isinstance(at, Grid) and may_be_lattice:
        return Lattice.of(at)
    given = as_vector(at, "at")
    if given.size == 0 or given.dtype.kind == "M":
        raise ValueError("at must hold at least one number or duration (dates have no zero)")
    points = as_floats(given, "at")
    if may_be_lattice and (nearest := nearest_grid(points)):
        grid, residues = nearest
        if not residues.any() and np.array_equal(grid.points(), points):
            return grid
    return points


def _sum_between(
    source: Lattice | Array, target: Lattice | Array, kernel: Kernel, half: Half
) -> Sum:
    if isinstance(target, Lattice):
        assert isinstance(source, Lattice)
        if half:
            return (HalfSum if half == "output" else MirroredSum)(source, target, kernel)
        is_natural = is_conjugate(source, target, kernel)
        return (LatticeSum if is_natural else ChirpSum)(source, target, kernel)
    if isinstance(source, Lattice) and (nearest := nearest_grid(target)):
        grid, residues = nearest
        if NudgedChirpSum.is_accurate(source, kernel, residues):
            return NudgedChirpSum(source, grid, kernel, residues)
    return ScatteredSum(source, target, kernel)
