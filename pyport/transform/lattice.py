"""The sum on its natural output grid, by one FFT: the paper's method, for any two offsets.

With samples at x_j = x_0 + j·dx, outputs at y_k = y_0 + k·dy, and the kernel's rate r in turns,

    r·x_j·y_k = r·x_0·y_k + j·(r·dx·y_0) + j·k·(r·dx·dy).

The natural step makes the last bracket ±1/N, which is the DFT. The other two terms are ramps,
after and before it. Every sum here runs along the last axis.
"""

from functools import cached_property

import numpy as np
import scipy.fft

from pyport.transform.convention import Kernel
from pyport.transform.engines import Engine, engine_for
from pyport.transform.grid import Array, Lattice
from pyport.transform.phase import Ramp, phasor
from pyport.transform.split import SplitSum, is_quicker

_SHORT = 8192  # up to this length, picking the outputs by index is quicker than a second ramp
_INDICES = np.arange(2 * _SHORT)


def conjugate(source: Lattice, kernel: Kernel, start: float | None, period: int) -> Lattice:
    """`period` points at the natural step, 2π/(|b|·period·dx), from `start` or centred on zero."""
    stride = kernel.unit * source.denominator
    denominator = abs(kernel.turns) * source.stride * period
    if start is None:
        return Lattice(-(period // 2) * stride, stride, denominator, period, True)
    origin, unit = start.as_integer_ratio()
    return Lattice(origin * denominator, stride * unit, denominator * unit, period)


def is_conjugate(source: Lattice | Array, target: Lattice | Array, kernel: Kernel) -> bool:
    """Whether `target` is one whole period at the natural step."""
    if not (isinstance(source, Lattice) and isinstance(target, Lattice)):
        return False
    product = abs(kernel.turns) * source.stride * target.stride * source.size
    unit = kernel.unit * source.denominator * target.denominator
    return target.size == source.size and product == unit


def ramp_before(source: Lattice, target: Lattice, kernel: Kernel) -> Ramp:
    """``exp(2πi · r·dx·y_0 · j)``."""
    unit = kernel.unit * source.denominator * target.denominator
    return Ramp(1, kernel.turns * source.stride * target.origin, unit, source.size)


def ramp_after(source: Lattice, target: Lattice, kernel: Kernel) -> Ramp:
    """``factor · dx · exp(2πi · r·x_0·y_k)``."""
    unit = kernel.unit * source.denominator * target.denominator
    rate = kernel.turns * source.origin
    first = kernel.factor * source.step * phasor(rate * target.origin, unit)
    return Ramp(first, rate * target.stride, unit, target.size)


class LatticeSum:
    """All N outputs."""

    def __init__(self, source: Lattice, target: Lattice, kernel: Kernel) -> None:
        self._grids = source, target, kernel
        self._positive = kernel.turns > 0
        self._after = ramp_after(source, target, kernel)
        # An output that starts a whole number of steps from zero is a rotation of the DFT.
        steps, rest = divmod(target.origin, target.stride)
        self._rotation = None if rest else steps % target.size
        self._order = None
        if self._rotation is not None and target.size <= _SHORT:
            self._order = _INDICES[self._rotation : self._rotation + target.size]

    @cached_property
    def _before(self) -> Ramp:
        return ramp_before(*self._grids)

    @cached_property
    def _split(self) -> SplitSum:
        return SplitSum(self._grids[0].size, self._positive, self._before, self._after)

    def __call__(self, values: Array, workers: int | None) -> Array:
        engine, is_real = engine_for(values, workers), values.dtype.kind == "f"
        if self._order is not None:
            sums = engine.dft(values, self._positive).take(self._order, axis=-1, mode="wrap")
        elif is_real and self._grids[1].centred:
            return self._mirrored(values, engine)
        elif is_quicker(values, engine):
            return self._split(values, engine)
        elif is_real and self._rotation is not None:  # keeps the real FFT
            sums = np.roll(engine.dft(values, self._positive), -self._rotation, axis=-1)
        else:  # for long complex input, the ramp beats a rotation: the FFT can then work in place
            sums = engine.dft(self._before(values), self._positive, overwrite=True)
        return self._after(sums, out=sums)

    def _mirrored(self, values: Array, engine: Engine) -> Array:
        """A real signal's transform at -y is the conjugate of that at y, so half is worked out."""
        whole = np.empty(values.shape, np.result_type(values, np.complex64))
        size = values.shape[-1]
        middle = size // 2
        lower = whole[..., middle::-1]  # from zero down
        if is_quicker(values, engine):
            self._split.lower_half(values, engine, whole)
        else:
            self._downwards(engine.half_dft(values, not self._positive), out=lower)
        np.conjugate(lower[..., 1 : size - middle], out=whole[..., middle + 1 :])
        return whole

    @cached_property
    def _downwards(self) -> Ramp:
        source, target, kernel = self._grids
        lower = Lattice(0, -target.stride, target.denominator, target.size // 2 + 1)
        return ramp_after(source, lower, kernel)


class HalfSum:
    """The outputs from zero up, for real input."""

    def __init__(self, source: Lattice, target: Lattice, kernel: Kernel) -> None:
        self._positive = kernel.turns > 0
        self._size = source.size
        self._after = ramp_after(source, target, kernel)

    @cached_property
    def _split(self) -> SplitSum:
        return SplitSum(self._size, self._positive, before=None, after=self._after)

    def __call__(self, values: Array, workers: int | None) -> Array:
        if values.dtype.kind == "c":
            raise ValueError("onesided=True needs real values, and these are complex")
        engine = engine_for(values, workers)
        if is_quicker(values, engine):
            return self._split.upper_half(values, engine)
        sums = engine.half_dft(values, self._positive)
        return self._after(sums, out=sums)


class MirroredSum:
    """Real outputs, for input from zero up that stands for its conjugate below zero too."""

    def __init__(self, source: Lattice, target: Lattice, kernel: Kernel) -> None:
        self._positive = kernel.turns > 0
        self._size = target.size
        self._before = ramp_before(source, target, kernel)
        self._scale = kernel.factor * source.step

    def __call__(self, values: Array, workers: int | None) -> Array:
        terms = self._before(values)
        if not self._positive:
            np.conjugate(terms, out=terms)
        sums: Array = scipy.fft.irfft(
            terms, n=self._size, norm="forward", overwrite_x=True, workers=workers
        )
        sums *= self._scale
        return sums
