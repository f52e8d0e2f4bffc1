"""Mistakes that change the numbers themselves."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from pyport.verify.matching.equality import (
    class_of,
    errors,
    finite_magnitudes,
    peak,
)
from pyport.verify.matching.evidence import Evidence
from pyport.verify.octave.values import Array


def _is_whole(array: Array) -> bool:
    return array.dtype.kind != "c" and bool((np.abs(array - np.rint(array)) < 1e-9).all())


def _conjugated(case: Evidence, port: Array) -> Iterator[str]:
    if port.dtype.kind == "c" and case.is_explained_by(port.conj()):
        yield "the port's result is conjugated: MATLAB's ' and dot conjugate, .T and np.dot do not"


def _negated(case: Evidence, port: Array) -> Iterator[str]:
    if case.is_explained_by(-1.0 * port):
        yield "the port's result has the opposite sign"


def _one_based(case: Evidence, port: Array) -> Iterator[str]:
    if _is_whole(port * 1.0) and port.min() >= 0 and case.is_explained_by(port + 1.0):
        yield "each value is 1 too small: MATLAB's indices count from 1, and Python's from 0"


def _halves(case: Evidence, port: Array) -> Iterator[str]:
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


def _truncated(case: Evidence, port: Array) -> Iterator[str]:
    if case.reference.dtype.kind in "iu" and port.dtype.kind in "iu":
        gaps = (np.abs(case.reference * 1.0) - np.abs(port * 1.0))[case.wrong]
        if (gaps == 1).all():
            yield "MATLAB rounds when it converts to an integer class, and astype and // do not"


def _saturated(case: Evidence, port: Array) -> Iterator[str]:
    if case.reference.dtype.kind in "iu":
        limits, expected = np.iinfo(case.reference.dtype), case.reference[case.wrong]
        if ((expected == limits.min) | (expected == limits.max)).all():
            yield (
                f"MATLAB's {limits.dtype} stops at {limits.min} and {limits.max}, and NumPy's "
                "wraps around: compute in a wider type, then np.clip"
            )


def _is_single_rounding(case: Evidence, port: Array) -> bool:
    error = errors(case.reference, port).max()
    return class_of(case.reference) == "double" and bool(0 < error <= 1e-5 * peak(case.reference))


def _single(case: Evidence, port: Array) -> Iterator[str]:
    if _is_single_rounding(case, port) and case.agree(port * np.float64(1), _to_single(port)):
        yield "the port's values have only single precision: look for a float32"


def _to_single(array: Array) -> Array:
    return array.astype(np.complex64 if array.dtype.kind == "c" else np.float32)


def _single_inside(case: Evidence, port: Array) -> Iterator[str]:
    error = errors(case.reference, port).max() / (peak(case.reference) or 1)
    if _is_single_rounding(case, port) and 1e-9 < error < 1e-6 and case.wrong.mean() > 0.5:
        yield "the errors are the size of single-precision rounding: look for a float32 or single"


def _rounding(case: Evidence, port: Array) -> Iterator[str]:
    if case.reference.dtype.kind not in "fc":
        return
    error, height = errors(case.reference, port), peak(case.reference)
    if error.max() <= (1e-4 if class_of(case.reference) == "single" else 1e-9) * height:
        relative = (error / finite_magnitudes(case.reference))[case.wrong].max()
        passing = f"rtol={_above(relative)}" if relative < 1e-3 else f"atol={_above(error.max())}"
        yield f"the miss is the size of rounding, and would pass with {passing}"


def _cancellation(case: Evidence, port: Array) -> Iterator[str]:
    scale = max(map(peak, case.inputs), default=0)
    rounding = (1e-5 if class_of(case.reference) == "single" else 1e-13) * scale
    error = errors(case.reference, port).max()
    # Rounding leaves no exact ratio between several numbers.
    if max(peak(case.reference), error) <= rounding and not (
        port.size > 1 and any(_factor(case, port))
    ):
        yield (
            "beside the inputs both results are the size of rounding, as where a sum cancels. "
            f"If they stand for zero, the case would pass with atol={_above(error)}"
        )


def _above(value: float) -> str:
    return f"{10.0 ** math.ceil(math.log10(value * 1.01)):g}"


def _negative_root(case: Evidence, port: Array) -> Iterator[str]:
    if np.isnan(port[case.wrong]).all() and case.reference[case.wrong].imag.all():
        yield (
            "MATLAB's sqrt, log and powers of a negative number are complex, and NumPy's are NaN: "
            "use np.emath, or add 0j"
        )


def _nan_skipped(case: Evidence, port: Array) -> Iterator[str]:
    if np.isnan(port[case.wrong]).all() and any(np.isnan(item).any() for item in case.inputs):
        given = np.concatenate([item.ravel() for item in case.inputs])
        if np.isin(case.reference[case.wrong], given).all():
            yield "MATLAB's max and min pass over NaN: use np.nanmax, np.nanmin, np.fmax or np.fmin"


def _named_factors(case: Evidence) -> Iterator[tuple[float, str]]:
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


def _factor(case: Evidence, port: Array) -> Iterator[str]:
    sizes = finite_magnitudes(case.reference)
    factor = (port.flat[sizes.argmax()] * np.float64(1)) / case.reference.flat[sizes.argmax()]
    if abs(factor - 1) < 1e-7:
        return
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


# A cause in one tier leaves no room for the vaguer ones after it.
TIERS: list[dict[str, Callable[[Evidence, Array], Iterator[str]]]] = [
    {"rounding": _rounding},
    {"rounding": _cancellation},
    {
        "conjugated": _conjugated,
        "negated": _negated,
        "rounding-of-halves": _halves,
        "one-based": _one_based,
        "integer-saturation": _saturated,
        "single-precision": _single,
        "negative-root": _negative_root,
        "nan-in-max": _nan_skipped,
    },
    {"constant-factor": _factor, "truncation": _truncated},
    {"single-precision": _single_inside},
]
