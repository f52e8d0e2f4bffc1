"""The questions that `pyport verify` asks of one case."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyport.faithful import FT, IFT, ListingError, ListingWarning
from pyport.paper.exact import exact_grid_sum, exact_sum, weight
from pyport.paper.signals import Case
from pyport.paper.verification.cases import DISTANT, selected_bins
from pyport.paper.verification.references import signed, thinned
from pyport.transform import fourier_transform, inverse_fourier_transform
from pyport.verify.matching.equality import Tolerance, errors, peak
from pyport.verify.matching.verdict import judge
from pyport.verify.octave.driver import Outcome
from pyport.verify.octave.values import Array

Port = Mapping[str, Callable[..., tuple[Array, Array]]]
PORT: Port = {"FT": FT, "IFT": IFT}
# How far the port's values may be from the reference's, as a fraction of the peak.
AGREEMENT = {"double": 1e-14, "single": 1e-6}
# The listing raises a phasor to the power m, the number of periods in the shift. That multiplies
# by m each platform's error in the phasor (1 ULP), and in the power itself: up to 1.2 ULP a factor
# by squaring, and up to π by exp(m·log z). So distant shifts may differ by this many ULP a period.
ULP_A_PERIOD = 6
_SUM_BUDGET = 2**19  # the terms of the direct sum that one long case may use


@dataclass(frozen=True)
class PortRun:
    """The port's outcome on a case, and the defects that it named."""

    outcome: Outcome
    defects: tuple[str, ...]


def run_port(case: Case, port: Port = PORT) -> PortRun:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            outputs = port[case.function](*case.arguments)
        except ListingError as error:
            return PortRun(Outcome(error=str(error)), error.defects)
    alarms = [item.message for item in caught if isinstance(item.message, ListingWarning)]
    return PortRun(signed(Outcome(outputs)), alarms[0].defects if alarms else ())


def _precision(*arrays: Any) -> str:
    return "single" if any(np.asarray(x).dtype.char in "fF" for x in arrays) else "double"


def port_against_reference(
    case: Case, run: PortRun, reference: Outcome, thin: bool = False
) -> dict[str, Any]:
    """Verdict 1: the same axis bits, the same values to rounding, and errors on the same inputs."""
    port = thinned(run.outcome) if thin else run.outcome
    exact = Tolerance(rtol=0, atol=0)
    if reference.error is not None or port.error is not None:
        verdict = judge(reference, port, [])
        return {"status": verdict.status, "problem": verdict.problem}

    # Whether a bin is then Inf or NaN depends on the FFT library and on the complex product.
    if np.isinf(case.arguments[1]).any():
        reference, port = _without_infinities(reference), _without_infinities(port)
    expected, found = reference.outputs[1], port.outputs[1]
    precision, height = _precision(expected), peak(expected)
    expected_row = Outcome((*np.atleast_2d(*reference.outputs[:2]), reference.outputs[2]))
    allowed = AGREEMENT[precision] + (_power_allowance(case) if case.group == DISTANT else 0)
    close = Tolerance(rtol=0, atol=allowed * height)
    verdict = judge(expected_row, port, [exact, close, exact])
    error = errors(expected, found).max() if expected.shape == found.shape else math.inf
    return {
        "status": verdict.status,
        "problem": verdict.summary() or None,
        "precision": precision,
        "error": float(error / (height or 1)),
    }


def _power_allowance(case: Case) -> float:
    axis, _, start, _, b = case.arguments
    periods = abs(start * b * (axis[1] - axis[0]) / math.tau) + 1
    return float(ULP_A_PERIOD * 2.0**-52 * periods)


def _without_infinities(outcome: Outcome) -> Outcome:
    axis, values, signature = outcome.outputs
    return Outcome((axis, np.where(np.isfinite(values), values, np.nan), signature))


def departure(case: Case, at: Array, found: Array) -> tuple[float, float]:
    """How far `found` is from the exact sum at `at`, and how far rounding explains, in peaks.

    Coordinates are rounded to one part in 2^53, so a phase of Φ radians is uncertain by about
    that part of Φ, whoever computes it.
    """
    axis, values, start, a, b = case.arguments
    with np.errstate(all="ignore"):
        exact = exact_sum(axis, values, at, float(a), float(b), case.function == "IFT")
    if not np.isfinite(exact).any():
        return _distance(case, exact, found), 0
    points = np.ravel(axis).astype(float)
    period = math.tau * (points.size - 1) / np.ptp(points)
    phase = (abs(float(b)) * np.abs(at).max() + period) * np.abs(points).max()
    single_phases = _precision(axis, start, b) == "single"
    # Capped, or phases that are all rounding would excuse any result.
    rounding = min(4 * 2.0**-23 * phase, 1e-2) if single_phases else min(4 * 2.0**-52 * phase, 1e-5)
    return _distance(case, exact, found), float(_floor(found, 1e-13) + rounding)


def _floor(found: Array, in_double: float) -> float:
    return 2e-6 if _precision(found) == "single" else in_double


def _distance(case: Case, exact: Array, found: Array) -> float:
    """The largest error as a fraction of the peak. Where no sum is finite, no value may be."""
    if not np.isfinite(exact).any():
        return math.inf if np.isfinite(found).any() else 0
    axis, values, _, a, b = case.arguments
    # A few bins may miss the peak, which by Parseval's theorem is no lower than this.
    factor = weight(axis, float(a), float(b), case.function == "IFT")
    lowest_peak = factor * math.sqrt(np.sum(np.abs(np.ravel(values) * 1.0) ** 2))
    return float(errors(exact, found).max() / (max(peak(exact), lowest_peak) or 1))


def summed_bins(size: int) -> Array:
    """The bins at which a case is summed directly: a part of those that are recorded."""
    return selected_bins(size, min(max(_SUM_BUDGET // size, 4), 48))


def reference_against_equation(
    case: Case, run: PortRun, reference: Outcome, thin: bool = False
) -> dict[str, Any]:
    """Verdict 2: is it equation (4) or (7), and if not, does a known defect say why?"""
    if reference.error is not None:
        return {"status": "defect" if run.defects else "refused"}
    size = np.size(case.arguments[0])
    at, found, _ = reference.outputs
    stored = selected_bins(size) if thin else np.arange(size)
    if np.size(case.arguments[1]) == size and at.size == stored.size:
        bins = np.searchsorted(stored, summed_bins(size))
        error, allowed = departure(case, at[bins], found[bins])
        if error <= allowed and not np.isnan(case.arguments[0]).any():
            return {"status": "equal", "error": error}
    else:
        error = math.inf  # there is no such sum, yet the code gave values
    return {"status": "defect" if run.defects else "unexplained", "error": error}


def idiomatic_against_equation(case: Case) -> dict[str, Any]:
    """Verdict 3: does the idiomatic API give the equation's values, or refuse for good cause?"""
    axis, values, start, a, b = case.arguments
    inverse = case.function == "IFT"
    transform = inverse_fourier_transform if inverse else fourier_transform
    if np.ndim(values) > 2 or min(np.shape(values)) == 1:
        values = np.ravel(values)
    try:
        with np.errstate(invalid="ignore"):
            at, found = transform(axis, values, (a, b), start=start)
    except ValueError as refusal:
        return {"status": "wrong" if _is_sound(case) else "refused", "problem": str(refusal)}
    if found.shape != at.shape:
        return {"status": "batch"}  # a matrix, which has no single sum to be compared with
    if not _is_sound(case):
        return {"status": "wrong", "problem": "it gave values for input that has no meaning"}
    bins = summed_bins(at.size)
    step = math.tau * (at.size - 1) / (abs(float(b)) * at.size * np.ptp(np.ravel(axis) * 1.0))
    on_grid = np.allclose(at[bins], float(start) + step * bins, rtol=0, atol=1e-6 * step * at.size)
    with np.errstate(all="ignore"):
        exact = exact_grid_sum(axis, values, float(start), bins, float(a), float(b), inverse)
    error = _distance(case, exact, found[bins])
    is_equal = on_grid and error <= _floor(found, AGREEMENT["double"])
    return {
        "status": "equal" if is_equal else "wrong",
        "precision": _precision(found),
        "error": error,
    }


def _is_sound(case: Case) -> bool:
    """Whether the equation has a meaning for this input."""
    axis, values, *scalars = case.arguments
    points = np.ravel(axis).astype(float)
    vectors = max(np.shape(axis)) == max(np.shape(values)) == np.size(values) == points.size > 1
    finite = np.isfinite(points).all() and np.isfinite(scalars).all()
    if not (vectors and finite and scalars[-1] != 0):
        return False
    gaps = np.diff(points)
    return bool(np.ptp(gaps) < 1e-3 * abs(gaps[0]))
