"""Name the likely causes of a difference: the usual mistakes that would give just this pattern."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pyport.verify.matching.equality import (
    Difference,
    Tolerance,
    aligned,
    class_of,
    errors,
    finite_magnitudes,
    peak,
)
from pyport.verify.octave.values import Array

_LARGEST_FACTORED = 2**16  # every way to fold a longer vector would take seconds to try


class Cause(NamedTuple):
    """`name` is fixed, for programs. `advice` is for people."""

    name: str
    advice: str


@dataclass(frozen=True)
class _Evidence:
    """`fitted` is the port in the reference's shape, or None if its shape is another."""

    reference: Array
    port: Array
    fitted: Array | None
    wrong: Array
    inputs: list[Array]
    tolerance: Tolerance

    def agree(self, reference: Array, candidate: Array) -> bool:
        return reference.shape == candidate.shape and bool(
            (errors(reference, candidate) <= self.tolerance.allowance(reference)).all()
        )

    def is_explained_by(self, candidate: Array) -> bool:
        fitted = aligned(self.reference, candidate)
        return fitted is not None and self.agree(self.reference, fitted)


def diagnose(difference: Difference, inputs: Sequence[Any], tolerance: Tolerance) -> list[Cause]:
    """Each known cause that fits the whole output. `inputs` are the case's, in MATLAB's form."""
    reference, port = difference.reference, difference.port
    if not (_is_numeric(reference) and _is_numeric(port) and reference.size and port.size):
        return []
    fitted = aligned(reference, port, tolerance.strict_shapes)
    if fitted is not None and difference.wrong is None:  # only the class differs
        return []
    wrong = np.ones(reference.shape, bool) if difference.wrong is None else difference.wrong
    arrays = [item for item in inputs if _is_numeric(item)]
    evidence = _Evidence(reference, port, fitted, wrong, arrays, tolerance)
    with np.errstate(all="ignore"):
        found = [Cause(name, advice) for name, test in _LAYOUT.items() for advice in test(evidence)]
        if fitted is not None:
            # An exact pattern in the values leaves no room for the vaguer ones after it.
            for tests in _VALUES:
                causes = [
                    Cause(name, advice)
                    for name, test in tests.items()
                    for advice in test(evidence, fitted)
                ]
                if causes:
                    return causes + found
    return found


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"


def _is_whole(array: Array) -> bool:
    return array.dtype.kind != "c" and bool((np.abs(array - np.rint(array)) < 1e-9).all())


def _transposed(case: _Evidence) -> Iterator[str]:
    if case.fitted is not None and max(case.port.shape, default=1) == case.port.size:
        return
    if case.is_explained_by(case.port.T):
        yield "the port's result is the reference's, transposed"
    elif case.port.dtype.kind == "c" and case.is_explained_by(case.port.conj().T):
        yield "the port's result is the reference's, transposed and conjugated, as by MATLAB's '"


def _column_major(case: _Evidence) -> Iterator[str]:
    size, expected = case.reference.size, case.reference.ravel("F")
    if case.port.size != size or case.fitted is None:
        return
    if not case.agree(np.sort(np.abs(expected) * 1.0), np.sort(np.abs(case.port.ravel()) * 1.0)):
        return
    shapes = [(size,), *(item.shape for item in case.inputs if item.size == size)]
    if size <= _LARGEST_FACTORED:
        shapes += [(rows, size // rows) for rows in range(2, size) if size % rows == 0]
    if any(case.agree(expected, case.port.reshape(shape).ravel("F")) for shape in shapes):
        yield "MATLAB reshapes and flattens in column-major order: pass order='F' in NumPy"


def _shifted(case: _Evidence) -> Iterator[str]:
    reference = np.squeeze(case.reference)
    port = np.squeeze(case.port if case.fitted is None else case.fitted)
    if reference.ndim != port.ndim:
        return
    for axis in range(reference.ndim):
        expected, found = np.moveaxis(reference, axis, 0), np.moveaxis(port, axis, 0)
        where = f" along axis {axis}" * (reference.ndim > 1)
        for one, other, how in (
            (expected[:-1], found[1:], "comes one place late"),
            (expected[1:], found[:-1], "comes one place early"),
            (expected[1:], found, "lacks the first element"),
            (expected[:-1], found, "lacks the last element"),
            (expected, found[1:], "has an extra first element"),
            (expected, found[:-1], "has an extra last element"),
        ):
            # A constant stretch matches itself at any shift.
            if len(one) > 1 and (one != one[0]).any() and case.agree(one, other):
                yield f"the port's result {how}{where}: MATLAB's x(a:b) is x[a-1:b]"
                return


def _conjugated(case: _Evidence, port: Array) -> Iterator[str]:
    if port.dtype.kind == "c" and case.is_explained_by(port.conj()):
        yield "the port's result is conjugated: MATLAB's ' and dot conjugate, .T and np.dot do not"


def _negated(case: _Evidence, port: Array) -> Iterator[str]:
    if case.is_explained_by(-1.0 * port):
        yield "the port's result has the opposite sign"


def _one_based(case: _Evidence, port: Array) -> Iterator[str]:
    if _is_whole(port * 1.0) and port.min() >= 0 and case.is_explained_by(port + 1.0):
        yield "each value is 1 too small: MATLAB's indices count from 1, and Python's from 0"


def _halves(case: _Evidence, port: Array) -> Iterator[str]:
    gaps = (np.abs(case.reference * 1.0) - np.abs(port * 1.0))[case.wrong]
    if not 1e-7 < gaps[0] < math.inf:
        return
    unit = 10.0 ** round(math.log10(gaps[0]))  # such as 0.01, for round(x * 100) / 100
    if not (np.allclose(gaps, unit) and _is_whole(case.reference / unit)):
        return
    has_halves = any(
        (np.abs(item / unit % 1 - 0.5) < 1e-9).any()
        for item in case.inputs
        if item.dtype.kind == "f"
    )
    if _is_whole(port[case.wrong] / (2 * unit)) and (has_halves or not case.wrong.all()):
        yield "MATLAB rounds halves away from zero, and NumPy and Python to the even neighbour"


def _truncated(case: _Evidence, port: Array) -> Iterator[str]:
    if case.reference.dtype.kind in "iu" and port.dtype.kind in "iu":
        gaps = (np.abs(case.reference * 1.0) - np.abs(port * 1.0))[case.wrong]
        if (gaps == 1).all():
            yield "MATLAB rounds when it converts to an integer class, and astype and // do not"


def _saturated(case: _Evidence, port: Array) -> Iterator[str]:
    if case.reference.dtype.kind in "iu":
        limits, expected = np.iinfo(case.reference.dtype), case.reference[case.wrong]
        if ((expected == limits.min) | (expected == limits.max)).all():
            yield (
                f"MATLAB's {limits.dtype} stops at {limits.min} and {limits.max}, and NumPy's "
                "wraps around: compute in a wider type, then np.clip"
            )


def _is_single_rounding(case: _Evidence, port: Array) -> bool:
    error = errors(case.reference, port).max()
    return class_of(case.reference) == "double" and bool(0 < error <= 1e-5 * peak(case.reference))


def _single(case: _Evidence, port: Array) -> Iterator[str]:
    if _is_single_rounding(case, port) and case.agree(port * np.float64(1), _to_single(port)):
        yield "the port's values have only single precision: look for a float32"


def _to_single(array: Array) -> Array:
    return array.astype(np.complex64 if array.dtype.kind == "c" else np.float32)


def _single_inside(case: _Evidence, port: Array) -> Iterator[str]:
    error = errors(case.reference, port).max() / (peak(case.reference) or 1)
    if _is_single_rounding(case, port) and 1e-9 < error < 1e-6 and case.wrong.mean() > 0.5:
        yield "the errors are the size of single-precision rounding: look for a float32 or single"


def _named_factors(case: _Evidence) -> Iterator[tuple[float, str]]:
    arrays = [*case.inputs, case.reference]
    for n in sorted({length for array in arrays for length in (*array.shape, array.size)} - {0, 1}):
        for value, name in (
            (n, "N"),
            (n - 1, "(N-1)"),
            (math.sqrt(n), "sqrt(N)"),
            (n / (n - 1), "N/(N-1)"),
            (math.sqrt(n / (n - 1)), "sqrt(N/(N-1))"),
        ):
            yield value, f"{name}, with N = {n}" + " (is ddof=1 missing?)" * ("/" in name)
    yield math.tau, "2π"
    yield math.sqrt(math.tau), "sqrt(2π)"
    yield math.pi, "π"
    yield 180 / math.pi, "180/π"


def _factor(case: _Evidence, port: Array) -> Iterator[str]:
    sizes = finite_magnitudes(case.reference)
    factor = (port.flat[sizes.argmax()] * np.float64(1)) / case.reference.flat[sizes.argmax()]
    if not (np.isfinite(factor) and factor and case.is_explained_by(port / factor)):
        return
    closeness = 1e-9 if class_of(case.reference) == class_of(port) == "double" else 1e-6
    for value, name in _named_factors(case):
        for ratio, how in ((factor, "too large"), (1 / factor, "too small")):
            if value != 1 and abs(ratio - value) <= closeness * value:
                yield f"the port's result is {how} by a factor of {name}"
                return
    if np.unique(case.reference[sizes > 0]).size > 1:  # any two numbers have some ratio
        yield f"the port's result is {np.real_if_close(factor):.12g} times the reference's"


_LAYOUT: dict[str, Callable[[_Evidence], Iterator[str]]] = {
    "transposed": _transposed,
    "column-major": _column_major,
    "shifted-by-one": _shifted,
}
_VALUES: list[dict[str, Callable[[_Evidence, Array], Iterator[str]]]] = [
    {
        "conjugated": _conjugated,
        "negated": _negated,
        "rounding-of-halves": _halves,
        "one-based": _one_based,
        "integer-saturation": _saturated,
        "single-precision": _single,
    },
    {"constant-factor": _factor, "truncation": _truncated},
    {"single-precision": _single_inside},
]
