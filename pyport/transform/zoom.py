"""The sum on any even output grid, by Bluestein's chirp-z convolution.

``j·k = (j² + k² - (k-j)²) / 2`` turns the cross term of lattice.py into a convolution with a chirp.
"""

import math

import numpy as np
import scipy.fft

from pyport.transform import double_double
from pyport.transform.convention import Kernel
from pyport.transform.engines import engine_for
from pyport.transform.grid import Array, Grid, Lattice
from pyport.transform.lattice import ramp_after, ramp_before
from pyport.transform.phase import chirp
from pyport.transform.split import SplitSum, is_quicker

# The largest phase, in radians, that a first-order term makes good: half its square is rounding.
_FIRST_ORDER = 1e-8


class ChirpSum:
    def __init__(self, source: Lattice, target: Lattice, kernel: Kernel) -> None:
        inputs, outputs = source.size, target.size
        unit = 2 * kernel.unit * source.denominator * target.denominator
        sweep = chirp(kernel.turns * source.stride * target.stride, unit, max(inputs, outputs))
        self._before = ramp_before(source, target, kernel)(sweep[:inputs])
        self._after = ramp_after(source, target, kernel)(sweep[:outputs])
        # Lengths with a factor of 7 or 11 are slower and less accurate, hence real=True.
        lags = np.zeros(scipy.fft.next_fast_len(inputs + outputs - 1, real=True), np.complex128)
        np.conjugate(sweep[:outputs], lags[:outputs])
        np.conjugate(sweep[inputs - 1 : 0 : -1], lags[1 - inputs :])
        self._splits: dict[bool, SplitSum] = {}
        self._response = self._dft(lags, positive=False, workers=None)
        self._response /= lags.size

    def _dft(self, work: Array, positive: bool, workers: int | None) -> Array:
        engine = engine_for(work, workers)
        if not is_quicker(work, engine):
            return engine.dft(work, positive, overwrite=True)
        if positive not in self._splits:
            self._splits[positive] = SplitSum(work.size, positive, before=None, after=None)
        return self._splits[positive](work, engine)

    def __call__(self, values: Array, workers: int | None) -> Array:
        precision = np.result_type(values, np.complex64)
        work = np.zeros((*values.shape[:-1], self._response.size), precision)
        np.multiply(values, self._before, work[..., : self._before.size])
        work = self._dft(work, positive=False, workers=workers)
        work *= self._response
        work = self._dft(work, positive=True, workers=workers)
        return np.asarray(np.multiply(work[..., : self._after.size], self._after, dtype=precision))


def nearest_grid(points: Array) -> tuple[Lattice, Array] | None:
    """An even grid through `points`' ends, and how far each point lies from it, to the last bit."""
    step = float(points[-1] - points[0]) / (points.size - 1) if points.size > 1 else 0
    if not 0 < abs(step) < math.inf:
        return None
    offset, offset_tail = double_double.add(points, -points[0])
    ideal, ideal_tail = double_double.multiply((step, 0), np.arange(points.size, dtype=np.float64))
    residues = (offset - ideal) + (offset_tail - ideal_tail)
    return Lattice.of(Grid(points[0], step, points.size)), residues


class NudgedChirpSum:
    """The sum at points that rounding has moved off an even grid, as those of `np.linspace`.

    A second convolution gives the derivative, which carries each value to the point asked for.
    """

    def __init__(self, source: Lattice, target: Lattice, kernel: Kernel, residues: Array) -> None:
        self._on_grid = ChirpSum(source, target, kernel)
        turns = residues * (kernel.turns / kernel.unit)
        middle = (2 * source.origin + (source.size - 1) * source.stride) / (2 * source.denominator)
        self._levers = np.linspace(-1, 1, source.size)
        self._slopes = 1j * math.pi * turns * (source.step * (source.size - 1))
        self._turn_at_middle = np.exp(1j * math.tau * turns * middle)

    @staticmethod
    def is_accurate(source: Lattice, kernel: Kernel, residues: Array) -> bool:
        half_span = source.step * (source.size - 1) / 2
        largest = math.tau * abs(kernel.turns / kernel.unit) * np.abs(residues).max() * half_span
        return bool(largest <= _FIRST_ORDER)

    def __call__(self, values: Array, workers: int | None) -> Array:
        sums = self._on_grid(values, workers)
        moments = self._on_grid(values * self._levers.astype(values.real.dtype), workers)
        sums += self._slopes * moments
        sums *= self._turn_at_middle
        return sums
