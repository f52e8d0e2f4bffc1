"""The table of cases on which the port is held to the original.

The cases come in groups, each aimed at one way in which a translation can go wrong. Every group is
made for FT and again for IFT. A case is described by its length N, its `offset` (where the input's
axis starts, in its own steps) and its `shift` (the same for the output, which the listings call n).

The shipped recording holds the original's outputs for exactly these inputs, so the inputs must have
the same bits on every platform and under every NumPy. Random numbers therefore come from SHAKE-256,
and all else from the four arithmetic operations. Each draw in a group depends on the number of
draws before it, so even a change of order here needs `make recording`.
"""

import hashlib
import itertools
from collections.abc import Iterator
from math import inf, nan, pi
from typing import Any

import numpy as np

from pyport.paper.signals import Array, Case

SEED = 150801282  # the paper's arXiv number
# The groups that are judged by a rule of their own.
DISTANT = "distant shifts"
WITH_INFINITIES = "NaN, Inf", "Inf, N > 4"

# These two keep the shipped recording under 2 MB.
_ALL_BINS_UP_TO = 256
BINS_OF_A_LONG_OUTPUT = 48
# A whole, a half and an arbitrary number of steps. Each brings out different defects.
_OFFSETS = (-3.0, -2.5, -2.7)


def selected_bins(size: int, count: int = BINS_OF_A_LONG_OUTPUT) -> Array:
    """All bins of a short output. Of a long one: the ends, the middle, and others at random.

    A smaller `count` gives a part of the bins that a larger one gives.
    """
    if size <= _ALL_BINS_UP_TO:
        return np.arange(size)
    scattered = (_noise(f"bins {size}", count) + 1) / 2 * size
    middle = size // 2
    bins = [0, size - 1, middle - 1, middle, middle + 1, middle - 2, *scattered.astype(int)]
    return np.unique(np.array(bins[:count]))


def _noise(key: str, count: int) -> Array:
    """Uniform numbers in [-1, 1), which are the same whenever `key` is."""
    data = hashlib.shake_256(f"{SEED} {key}".encode()).digest(4 * count)
    return np.asarray(np.frombuffer(data, "<i4") / 2.0**31)


class _Builder:
    """Makes the cases of one group and one direction."""

    def __init__(self, group: str, function: str) -> None:
        self.group, self.function = group, function
        self._serial = itertools.count()

    def values(self, size: int, real: bool = False) -> Array:
        """The next draw of random values."""
        noise = _noise(f"{self.group} {self.function} {next(self._serial)}", 2 * size)
        return noise[:size] if real else noise.view(np.complex128)

    def __call__(
        self,
        size: int,
        shift: float,
        offset: float = -2.7,
        note: str = "",
        *,
        spacing: float = 0.3,
        a: Any = 0.0,
        b: Any = -1.0,
        axis: Any = None,
        values: Any = None,
        start: Any = None,
    ) -> Case:
        """A case whose axis starts at `offset` steps, and whose output starts at `shift` steps.

        An `axis`, `values` or `start` that is given takes the place of the usual one.
        """
        if axis is None:
            axis = (offset + np.arange(size)) * spacing
        if values is None:
            values = self.values(size)
        if start is None:
            # The cases with b = 0 or N = 0 have no output step, but need some start.
            output_step = -2 * pi / (spacing * (float(b) or 1) * (size or 1))
            start = shift * output_step
        label = f"N={size} n={shift:g} offset={offset:g} a={a:g} b={b:g} {note}".strip()
        return Case(self.group, self.function, label, (axis, values, start, a, b))


def _every_shift(case: _Builder) -> Iterator[Case]:
    for size, offset in itertools.product((2, 3, 4, 5, 7, 8), _OFFSETS):
        for shift in range(-3 * size, 3 * size + 1):
            yield case(size, shift, offset)


def _distant_shifts(case: _Builder) -> Iterator[Case]:
    for shift, offset in itertools.product((-1001, -72, -71, 71, 72, 100_003), _OFFSETS):
        yield case(8, shift, offset)


def _halfway(case: _Builder) -> Iterator[Case]:
    # With this spacing and b the output step is exactly ±1, so the halves are exact.
    for b, whole in itertools.product((-2 * pi, 2 * pi), range(-10, 10)):
        yield case(8, whole + 0.5, -3, spacing=0.125, b=b)
    for shift in (0.49999999999999994, 0.5000000000000001, 2.4999999999999996, 1.25, -3.9):
        yield case(8, shift, -3, f"exactly {shift!r}", spacing=0.125, b=-2 * pi)


def _conventions(case: _Builder) -> Iterator[Case]:
    for a, b in itertools.product((-1.0, 0.0, 0.5, 1.0), (-2 * pi, -1.0, -0.37, 1.0, 2 * pi)):
        for shift, offset in ((-4, -4), (-4, -2.7), (3, 1.5), (11, 0)):
            yield case(9, shift, offset, a=a, b=b)


def _lengths(case: _Builder) -> Iterator[Case]:
    for size in (6, 11, 16, 31, 64, 97, 201, 256, 1000, 1009, 4096, 10_007):
        yield case(size, -(size // 2), -(size // 2), "real", values=case.values(size, real=True))
        yield case(size, -(size // 2), -0.37 * size)
        yield case(size, size // 2, -2.5, b=1.0)
    yield case(65_537, -32_768, -1234.5)
    yield case(3**11, 3**11 // 2, -2.7)
    yield case(2**20, -(2**19), -(2**19) + (0.3 if case.function == "IFT" else 0))


def _classes(case: _Builder) -> Iterator[Case]:
    """Each argument in turn in another of MATLAB's classes."""
    for size, shift, offset in itertools.product((8, 13, 64), (-5, 3), _OFFSETS):
        usual = case(size, shift, offset)
        real = case.values(size, real=True)
        variants: dict[str, dict[str, Any]] = {
            "real": {"values": real},
            "single real": {"values": real.astype(np.float32)},
            "single complex": {"values": usual.values.astype(np.complex64)},
            "single axis": {"axis": usual.axis.astype(np.float32)},
            "single start": {"start": np.float32(usual.start)},
            "single a": {"a": np.float32(0.5)},
            "single b": {"b": np.float32(-1)},
            "int16": {"values": (real * 1000).astype(np.int16)},
            "logical": {"values": real > 0},
        }
        for note, replaced in variants.items():
            yield case(size, shift, offset, note, **replaced)


def _one_bad_sample(case: _Builder, sizes: tuple[int, ...], *bad_values: float) -> Iterator[Case]:
    for size, bad, real, offset in itertools.product(sizes, bad_values, (True, False), (0, -2.7)):
        for position in (0, size - 1):
            values = case.values(size, real).copy()
            values[position] = bad
            yield case(size, -1, offset, f"{bad} at {position}", values=values)


def _longer_with_infinity(case: _Builder) -> Iterator[Case]:
    yield from _one_bad_sample(case, (5, 9, 64), inf)


def _non_finite(case: _Builder) -> Iterator[Case]:
    yield from _one_bad_sample(case, (2, 5, 8, 13), nan)
    yield from _one_bad_sample(case, (2, 3, 4), inf, -inf)
    yield case(8, -3, a=nan)
    for position in (0, 3, 7):
        axis = np.where(np.arange(8) == position, nan, np.arange(8) - 2.5)
        yield case(8, -3, -2.5, f"NaN in the axis at {position}", spacing=1, axis=axis)


def _shapes(case: _Builder) -> Iterator[Case]:
    axis_shapes = ((1, 6), (6, 1), (1, 1, 6))
    value_shapes = ((1, 6), (6, 1), (1, 1), (4, 1), (9, 1), (2, 6), (6, 6), (1, 1, 6), (1, 6, 2))
    for axis_shape, shape, offset in itertools.product(axis_shapes, value_shapes, (0, -2, -2.7)):
        axis = ((offset + np.arange(6)) * 0.3).reshape(axis_shape)
        values = case.values(int(np.prod(shape))).reshape(shape)
        yield case(6, -2, offset, f"axis {axis_shape} values {shape}", axis=axis, values=values)
    yield case(4, -1, 0, "range and list", spacing=1, axis=range(4), values=[1, 2, 4, 3], a=0, b=-1)


def _unfit_axes(case: _Builder) -> Iterator[Case]:
    """Axes and starts that break an assumption which the listings do not check."""
    for size, shift, offset in itertools.product((5, 8), (-3, 2), _OFFSETS):
        axis = (offset + np.arange(size)) * 0.3
        yield case(size, shift, offset, "descending", axis=axis[::-1].copy())
        yield case(size, shift, offset, "jittered", axis=axis + case.values(size, real=True) / 50)
        yield case(size, shift, offset, "fftfreq order", axis=np.roll(axis, size // 2))
        yield case(size, shift + 0.3, offset, "off the lattice")
    yield case(8, -4, 1.7e12, "Unix times", spacing=1e-3)


def _errors(case: _Builder) -> Iterator[Case]:
    """Inputs on which the listings raise an error, so that the port must too."""
    yield from (case(size, -1) for size in (0, 1))
    yield from (case(8, shift) for shift in (0, 0.4, -0.4, nan, inf, -inf))
    yield from (case(8, -3, b=b, start=1.0) for b in (0.0, nan, inf))
    for note, axis in {
        "constant": np.ones(8),
        "infinite": np.append(np.arange(7.0), inf),
        "NaN": np.full(8, nan),
        "int32": np.arange(8, dtype=np.int32),
        "2×4": np.arange(8.0).reshape(2, 4),
    }.items():
        yield case(8, -3, 0, f"{note} axis", axis=axis)
    for shape in ((1, 7), (1, 9), (0, 0), (0, 8), (8, 2), (2, 4)):
        yield case(8, -3, 0, f"values {shape}", values=np.ones(shape))


def case_table() -> list[Case]:
    """Every case, in the order of the shipped recording."""
    groups = {
        "shifts, -3N to 3N": _every_shift,
        DISTANT: _distant_shifts,
        "half-way rounding": _halfway,
        "conventions": _conventions,
        "lengths to 2^20": _lengths,
        "single, integer": _classes,
        WITH_INFINITIES[0]: _non_finite,
        WITH_INFINITIES[1]: _longer_with_infinity,
        "shapes": _shapes,
        "unfit axes": _unfit_axes,
        "errors": _errors,
    }
    pairs = itertools.product(groups, ("FT", "IFT"))
    return [case for group, name in pairs for case in groups[group](_Builder(group, name))]
