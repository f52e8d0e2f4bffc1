"""One long DFT as two batches of short ones, with the ramps folded in.

With N = N1·N2, write a sample's index as j = j1·N2 + j2 and an output's as k = k1 + k2·N1. Then

    j·k / N = j1·k1 / N1 + j2·k1 / N + j2·k2 / N2 + a whole number.

The first and last terms are batches of DFTs, and the middle one a table between them. A ramp in j
or in k is a product of two short ones, of which those in j2 and in k1 go into that table.

Where a batch's stride would upset the cache, it goes in blocks that are copied first. Or else some
processors would take half as long again as for one plain FFT. The split needs half its memory.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache

import numpy as np

from pyport.transform.engines import Engine, has_users_backend
from pyport.transform.grid import Array
from pyport.transform.phase import Ramp, geometric

SHORTEST = 10**6  # below this length, one FFT is as quick
SHORTEST_REAL_IN_SCIPY = 2**22  # its batches of real FFTs gain less than those of ducc0
_CLASHING_STRIDE = 64  # elements, which is 1 KiB
_BLOCK = 64  # the rows or columns that are worked on together, so that they stay in the cache


def is_quicker(values: Array, engine: Engine) -> bool:
    """Whether to split the DFT of `values`. A batch is already what SciPy does well."""
    is_real_in_scipy = values.dtype.kind == "f" and not engine.gathers_by_itself
    shortest = SHORTEST_REAL_IN_SCIPY if is_real_in_scipy else SHORTEST
    is_one_row = values.size == values.shape[-1] >= shortest
    return is_one_row and _factors(values.size) is not None and not has_users_backend()


@contextmanager
def _unbuffered() -> Iterator[None]:
    """Or NumPy copies rows that are shorter than its buffer, which doubles a product's time."""
    with np.errstate():  # which puts the buffer's size back
        np.setbufsize(128)  # the rows have about 500 elements or more
        yield


@lru_cache(maxsize=64)
def _factors(size: int) -> tuple[int, int] | None:
    """N1 and N2, both even and near the square root."""
    root = math.isqrt(size)
    lengths = range(root - root % 2, root // 4, -2)
    return next(((size // n2, n2) for n2 in lengths if size % (2 * n2) == 0), None)


def _needs_a_copy(engine: Engine, stride: int) -> bool:
    """Numbers that lie a multiple of a large power of two apart compete for the same cache."""
    return not engine.gathers_by_itself and stride % _CLASHING_STRIDE == 0


def _store_in_halves(rows: Array, first: int, top: Array, bottom: Array) -> None:
    """Store `rows` from row `first` on, in an array that is `top` followed by `bottom`."""
    in_top = max(len(top) - first, 0)
    top[first : first + len(rows)] = rows[:in_top]
    below, rest = max(first - len(top), 0), rows[in_top:]
    bottom[below : below + len(rest)] = rest


class SplitSum:
    """``after(dft(before(values)))`` for one row, where `is_quicker` says so."""

    def __init__(self, size: int, positive: bool, before: Ramp | None, after: Ramp | None) -> None:
        factors = _factors(size)
        assert factors is not None
        self._size, self._positive = size, positive
        self._width, self._height = factors
        self._before, self._after = (ramp.rate if ramp else (0, 1) for ramp in (before, after))
        self._scale = after.first if after else 1

    @_unbuffered()
    def __call__(self, values: Array, engine: Engine) -> Array:
        sums = np.empty((self._height, self._width), np.result_type(values, np.complex64))
        self._fill(sums, values, engine)
        return sums.reshape(values.shape)

    @_unbuffered()
    def lower_half(self, values: Array, engine: Engine, whole: Array) -> None:
        """For real `values` and centred outputs, put those up to zero into `whole`.

        Real DFTs give the columns up to the middle. Their lower halves, conjugated and turned
        about, are the upper halves of the other columns.
        """
        sums = whole.reshape(self._height, self._width)
        middle, height = self._width // 2, self._height // 2
        self._fill(sums[:, : middle + 1], values, engine)
        np.conjugate(sums[: height - 1 : -1, middle - 1 : 0 : -1], out=sums[:height, middle + 1 :])
        sums[height, 0] = sums[height, 0].real  # the sum at zero, but for rounding

    def _fill(self, sums: Array, values: Array, engine: Engine) -> None:
        """Fill `sums`, which is all of the columns, or for real DFTs those up to the middle."""
        width = sums.shape[1]
        dft = engine.dft if width == self._width else engine.half_dft
        turns, unit = self._before
        has_ramp = turns * self._height % unit != 0  # the centred grid has none in j1
        ramp = geometric(1, turns * self._height, unit, self._width).astype(sums.dtype)
        for rows, table, factors in self._blocks(sums.dtype, width):
            block = self._rows(values)[rows]
            if has_ramp:
                block = block * ramp
            elif _needs_a_copy(engine, self._height):
                block = block.copy(order="K")
            block = dft(block, self._positive)
            block *= table
            np.multiply(block, factors, out=sums[rows])

        last = self._last(sums.dtype)[:-1]
        must_copy = _needs_a_copy(engine, self._width)
        for columns in np.hsplit(sums, range(_BLOCK, width, _BLOCK) if must_copy else 1):
            block = columns.copy() if must_copy else columns
            np.multiply(engine.dft(block, self._positive, 0, overwrite=True), last, out=columns)

    @_unbuffered()
    def upper_half(self, values: Array, engine: Engine) -> Array:
        """The outputs from zero up, for real `values` and no ramp before.

        Real DFTs give the columns up to the middle. Their lower halves, conjugated and turned
        about, are the upper halves of the other columns, so all is done in the result's own memory.
        """
        precision = np.result_type(values, np.complex64)
        middle, height = self._width // 2, self._height // 2
        sums = np.empty(self._size // 2 + 1, precision)
        body = sums[:-1].reshape(height, self._width)
        # Columns 1 to middle - 1 are kept in two halves, where their outputs will lie.
        top, bottom = body[:, 1:middle], body[::-1, :middle:-1]
        edges = np.empty((self._height, 2), precision)  # columns 0 and middle mirror themselves
        for rows, table, factors in self._blocks(precision, middle + 1):
            block = engine.half_dft(self._rows(values)[rows].copy(order="K"), self._positive)
            block *= table * factors
            edges[rows] = block[:, ::middle]
            _store_in_halves(block[:, 1:middle], rows.start, top, bottom)

        last = self._last(precision)
        for first in range(0, middle - 1, _BLOCK):
            columns = np.s_[:, first : first + _BLOCK]
            block = np.concatenate([top[columns], bottom[columns]])
            block = engine.dft(block, self._positive, axis=0, overwrite=True)
            np.multiply(block[:height], last[:height], out=top[columns])
            np.multiply(block[height:].conj(), last[height:0:-1], out=bottom[columns])
        edges = engine.dft(edges, self._positive, axis=0) * last[:-1]
        body[:, ::middle] = edges[:height]
        sums[-1] = edges[height, 0]  # the Nyquist frequency
        return sums.reshape(*values.shape[:-1], -1)

    def _last(self, precision: np.dtype[np.generic]) -> Array:
        """The ramp in k2, as a column."""
        turns, unit = self._after
        ramp = geometric(self._scale, turns * self._width, unit, self._height + 1)
        return ramp.astype(precision)[:, None]

    def _rows(self, values: Array) -> Array:
        """A view of the samples, with a row for each j2."""
        return values.reshape(self._width, self._height).T

    def _blocks(
        self, precision: np.dtype[np.generic], width: int
    ) -> Iterator[tuple[slice, Array, Array]]:
        """The table by j2 and k1, as two factors for each block of rows, so it takes no memory."""
        within, firsts = (each[:, :width].astype(precision, copy=False) for each in self._tables)
        for first, factors in zip(range(0, self._height, _BLOCK), firsts, strict=True):
            yield slice(first, first + _BLOCK), within[: self._height - first], factors

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """The table's rows within a block, and for each block the factors of its first row."""
        radians = (1j if self._positive else -1j) * math.tau / self._size
        before = geometric(1, *self._before, self._height)[:, None]

        def rows(j2: Array) -> Array:
            """The cross term and the ramp in j2. As in `geometric`, a row is an outer product."""
            coarse = np.exp(radians * np.outer(j2, range(0, self._width, _BLOCK))) * before[j2]
            fine = np.exp(radians * np.outer(j2, range(_BLOCK)))
            table: Array = coarse[:, :, None] * fine[:, None]
            return table.reshape(j2.size, -1)[:, : self._width]

        j2 = np.arange(self._height)
        return rows(j2[:_BLOCK]), rows(j2[::_BLOCK]) * geometric(1, *self._after, self._width)
