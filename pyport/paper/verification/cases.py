"""The table of cases on which the port is held to the original.

Random numbers come from SHAKE-256, and all else from the four arithmetic operations, so the
inputs have the same bits on every platform and under every NumPy.
"""

import hashlib
import itertools
from collections.abc import Iterator
from math import inf, nan, pi
from typing import Any

import numpy as np

from pyport.paper.signals import Case
from pyport.verify.octave.values import Array

SEED = 150801282
DISTANT = "distant shifts"
WITH_INFINITIES = "NaN, Inf", "Inf, N > 4"

_ALL_BINS_UP_TO = 256
_OFFSETS = (-3.0, -2.5, -2.7)  # the first sample, in steps: whole, half and arbitrary


def selected_bins(size: int, count: int = 48) -> Array:
    """All bins of a short output. Of a long one: the ends, the middle, and others at random."""
    if size <= _ALL_BINS_UP_TO:
        return np.arange(size)
    scattered = (_noise(f"bins {size}", count) + 1) / 2 * size
    middle = size // 2
    bins = [0, size - 1, middle - 1, middle, middle + 1, middle - 2, *scattered.astype(int)]
    return np.unique(np.array(bins[:count]))


def _noise(key: str, count: int) -> Array:
    """Uniform numbers in [-1, 1)."""
    data = hashlib.shake_256(f"{SEED} {key}".encode()).digest(4 * count)
    return np.asarray(np.frombuffer(data, "<i4") / 2.0**31)


class _Builder:
    """Makes the cases of one group and one direction."""

    def __init__(self, group: str, function: str) -> None:
        self.group, self.function = group, function
        self._serial = itertools.count()

    def values(self, size: int, real: bool = False) -> Array:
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
        **replaced: Any,
    ) -> Case:
        """A case whose axis starts at `offset` steps, and whose output starts at `shift` steps."""
        arguments = {
            "axis": (offset + np.arange(size)) * spacing,
            "values": self.values(size) if "values" not in replaced else None,
            "start": shift * (-2 * pi / (spacing * (float(b) or 1) * (size or 1))),
        } | replaced
        label = f"N={size} n={shift:g} offset={offset:g} a={a:g} b={b:g} {note}".strip()
        return Case(self.group, self.function, label, (*arguments.values(), a, b))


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
    for size, shift, offset in itertools.product((8, 13, 64), (-5, 3), _OFFSETS):
        usual = case(size, shift, offset).arguments
        real = case.values(size, real=True)
        variants: dict[str, dict[str, Any]] = {
            "real": {"values": real},
            "single real": {"values": real.astype(np.float32)},
            "single complex": {"values": usual[1].astype(np.complex64)},
            "single axis": {"axis": usual[0].astype(np.float32)},
            "single start": {"start": np.float32(usual[2])},
            "single a": {"a": np.float32(0.5)},
            "single b": {"b": np.float32(-1)},
            "int16": {"values": (real * 1000).astype(np.int16)},
            "logical": {"values": real > 0},
        }
        for note, replaced in variants.items():
            yield case(size, shift, offset, note, **replaced)


def _spoilt(case: _Builder, sizes: tuple[int, ...], *poisons: float) -> Iterator[Case]:
    for size, poison, real, offset in itertools.product(sizes, poisons, (True, False), (0, -2.7)):
        for position in (0, size - 1):
            values = case.values(size, real).copy()
            values[position] = poison
            yield case(size, -1, offset, f"{poison} at {position}", values=values)


def _non_finite(case: _Builder) -> Iterator[Case]:
    yield from _spoilt(case, (2, 5, 8, 13), nan)
    yield from _spoilt(case, (2, 3, 4), inf, -inf)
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


def _axes(case: _Builder) -> Iterator[Case]:
    for size, shift, offset in itertools.product((5, 8), (-3, 2), _OFFSETS):
        axis = (offset + np.arange(size)) * 0.3
        yield case(size, shift, offset, "descending", axis=axis[::-1].copy())
        yield case(size, shift, offset, "jittered", axis=axis + case.values(size, real=True) / 50)
        yield case(size, shift, offset, "fftfreq order", axis=np.roll(axis, size // 2))
        yield case(size, shift + 0.3, offset, "off the lattice")
    yield case(8, -4, 1.7e12, "Unix times", spacing=1e-3)


def _errors(case: _Builder) -> Iterator[Case]:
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
    """Every case. A change here needs `make recording`."""
    groups = {
        "shifts, -3N to 3N": _every_shift,
        DISTANT: _distant_shifts,
        "half-way rounding": _halfway,
        "conventions": _conventions,
        "lengths to 2^20": _lengths,
        "single, integer": _classes,
        WITH_INFINITIES[0]: _non_finite,
        WITH_INFINITIES[1]: lambda case: _spoilt(case, (5, 9, 64), inf),
        "shapes": _shapes,
        "unfit axes": _axes,
        "errors": _errors,
    }
    return [
        case
        for group, make in groups.items()
        for function in ("FT", "IFT")
        for case in make(_Builder(group, function))
    ]
