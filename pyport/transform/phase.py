"""Phase factors whose whole turns are removed exactly before the exponential.

Rounding a phase of a million turns to a double loses ten digits of its factor. So a rate comes as
a ratio of integers, and its fraction of a turn becomes a 64-bit fixed-point number. The products
of those wrap around at one turn by themselves, on every platform and with no `longdouble`.
"""

import cmath
import math

import numpy as np

from pyport.transform.grid import Array

_TURN, _HALF_TURN = 2**64, 2**63
_RADIANS = np.array(1j * math.tau / _TURN)
_BLOCK = 8192  # small enough to stay in the cache between two passes
_LONGEST_KEPT = 2**22  # 64 MiB
# For tables of up to width² entries: the steps within a row, then each row's first step.
_STEPS = {width: np.r_[:width, : width**2 : width].astype(np.int64) for width in (16, 64)}


def phasor(turns: int, unit: int) -> complex:
    """``exp(2πi · turns / unit)``."""
    half = unit // 2
    return cmath.rect(1, math.tau * (((turns + half) % unit - half) / unit))


def _signed(fixed_point: int) -> int:
    """The same part of a turn, as an int64 can hold it."""
    return (fixed_point + _HALF_TURN) % _TURN - _HALF_TURN


def geometric(first: complex, turns: int, unit: int, size: int) -> Array:
    """``first · exp(2πi · k · turns / unit)`` for k below `size`, as an outer product."""
    if size > 64**2:  # from here on, k would magnify the fixed-point number's own rounding
        rows = geometric(first, turns * 256, unit, -(-size // 256))
        return np.multiply.outer(rows, geometric(1, turns, unit, 256)).ravel()[:size]
    width = 16 if size <= 16**2 else 64
    factors = np.exp(_STEPS[width] * _signed((turns * 2 * _TURN // unit + 1) // 2) * _RADIANS)
    # Not by `dot`: OpenBLAS's complex product can leave the vector registers in a state in which
    # the FFT that follows takes half as long again.
    table: Array = factors[width:, None] * (factors[:width] * first)
    return table.ravel()[:size]


def chirp(turns: int, unit: int, size: int) -> Array:
    """``exp(2πi · k² · turns / unit)`` for k below `size`."""
    squares = np.arange(size, dtype=np.int64) ** 2
    fixed_point, rest = divmod(turns * _TURN, unit)
    phases: Array = (squares * _signed(fixed_point) + squares * (rest / unit)) * _RADIANS
    return np.exp(phases, phases)


class Ramp:
    """Multiplies the last axis by ``geometric(first, turns, unit, size)``.

    A long ramp is one block and a factor for each repeat of it, which take next to no time or
    memory to make. One that is used again writes itself out, as that is quicker to apply.
    """

    def __init__(self, first: complex, turns: int, unit: int, size: int) -> None:
        self.first, self.rate = first, (turns, unit)
        self._table: Array | None = None
        if size <= _BLOCK:
            self._table = geometric(first, turns, unit, size)
        else:
            self._block = geometric(first, turns, unit, _BLOCK)
            self._repeats = geometric(1, turns * _BLOCK, unit, -(-size // _BLOCK)).tolist()
            self._size, self._used = size, False

    def __call__(self, values: Array, out: Array | None = None) -> Array:
        if values.dtype.char in "fF":
            return self._in_single(values, out)
        if self._table is None:
            if not self._used or self._size > _LONGEST_KEPT:
                self._used = True
                return self._by_blocks(values, self._block, out)
            self._table = self._by_blocks(np.ones(self._size), self._block, None)
        return np.multiply(values, self._table, out)

    def _in_single(self, values: Array, out: Array | None) -> Array:
        if self._table is not None and self._table.size <= _BLOCK:
            return np.multiply(values, self._table.astype(np.complex64), out)
        return self._by_blocks(values, self._block.astype(np.complex64), out)

    def _by_blocks(self, values: Array, block: Array, out: Array | None) -> Array:
        if out is None:
            out = np.empty_like(values, block.dtype)
        for index, factor in enumerate(self._repeats):
            part = (..., slice(index * _BLOCK, (index + 1) * _BLOCK))
            source, table = values[part], block if factor == 1 else block * factor
            np.multiply(source, table[: source.shape[-1]], out[part])
        return out
