"""Judge one case, and keep its verdict, its worst elements and their likely causes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyport.verify.diagnosis.causes import cause, diagnose, error_share
from pyport.verify.matching.equality import Difference, Tolerance, describe, errors
from pyport.verify.matching.verdict import cautions_on_case, cautions_on_values, judge
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.remarks import Advice, Reason
from pyport.verify.reports.case_result import CaseResult, Cause, Element, Mismatch
from pyport.verify.values.types import MatlabValue, PortValue

# A solver bounds the error of each step, and the two sides' errors add up over many steps.
_OVER_A_SOLVERS_TOLERANCE = 30
_SHORTEST_PLOTTED, _POINTS_PLOTTED = 16, 400


def explain(
    label: str,
    call: Call,
    reference: Outcome,
    port: Outcome,
    tolerances: Sequence[Tolerance],
    is_variable: bool = False,
) -> CaseResult:
    """Judge one case, and find the likely cause of each difference.

    A script's variable is judged as a case with one output.
    If it `is_variable`, there was no call to give cautions on.
    """
    verdict = judge(reference, port, tolerances)
    if is_variable:
        its_cautions = cautions_on_values(reference, verdict, label)
    else:
        its_cautions = cautions_on_case(call, reference, port, verdict)
    mismatches = []
    for output, difference in verdict.differences:
        tolerance = tolerances[output - 1]
        if reference.drew_random:  # which would explain any difference, so no other is sought
            causes = [cause("random-numbers")]
        else:
            causes = _swapped(output, reference, port, tolerance)
            causes += diagnose(difference)
        mismatches.append(_mismatch(output, difference, causes))
    if not reference.drew_random:
        mismatches = _with_a_tolerance(mismatches, [x for _, x in verdict.differences], reference)
    problem = verdict.problem
    if mismatches and not problem and _has_more_outputs(reference, port, tolerances[0]):
        problem = Reason("more-outputs")
    return CaseResult(
        label,
        call=f"{call.name}({', '.join(map(_argument, call.inputs))})",
        status=verdict.status,
        problem=problem,
        reference_error=reference.error,
        port_error=port.error,
        mismatches=tuple(mismatches),
        reference_stack=tuple(reference.stack),
        port_stack=tuple(port.stack),
        cautions=tuple(its_cautions),
    )


def _mismatch(output: int, found: Difference, causes: Sequence[Cause]) -> Mismatch:
    worst, samples = _worst_element(found), _samples(found)
    return Mismatch(output, found.where, found.problem, worst, tuple(causes), found.path, samples)


def _with_a_tolerance(
    mismatches: list[Mismatch], differences: Sequence[Difference], reference: Outcome
) -> list[Mismatch]:
    """Name one `tol` for the whole case, if rounding or a solver accounts for it all."""
    share = error_share(differences)
    # The 1% to spare keeps a share that is itself a power of ten off the tolerance's edge.
    tol = float(10 ** np.ceil(np.log10(1.01 * share)))
    name, promised = max(reference.solvers, key=lambda solver: solver[1], default=("", 0))
    if mismatches and all("rounding" in dict(each.causes) for each in mismatches) and tol < 1:
        only = Cause("rounding", Advice("rounding-tol", tol))
    elif share <= _OVER_A_SOLVERS_TOLERANCE * promised:
        only = Cause("solver", Advice("solver-tol", name, promised=promised, tol=tol))
    else:
        return mismatches
    return [replace(each, causes=(only,)) for each in mismatches]


def _samples(difference: Difference) -> tuple[tuple[float, float, float], ...]:
    """For a plot of two long vectors: in each stretch, the element that differs most."""
    reference, port = difference.reference, difference.port
    if difference.wrong is None or reference.size < _SHORTEST_PLOTTED:
        return ()
    own, other = reference.ravel("F") * 1.0, port.reshape(reference.shape).ravel("F") * 1.0
    if "c" in (own.dtype.kind, other.dtype.kind):
        own, other = own.real, other.real
    stretches = np.array_split(np.arange(own.size), min(own.size, _POINTS_PLOTTED))
    gaps = errors(own, other)
    chosen = (each[np.argmax(gaps[each])] for each in stretches)
    return tuple((float(k + 1), float(own[k]), float(other[k])) for k in chosen)


def _agree(expected: MatlabValue, found: PortValue, tolerance: Tolerance) -> bool:
    return judge(Outcome((expected,)), Outcome((found,)), [tolerance]).status == "agree"


def _swapped(output: int, reference: Outcome, port: Outcome, tolerance: Tolerance) -> list[Cause]:
    """The cause, if the port has the reference's `output` in a place where it does not belong."""
    wanted = reference.outputs[output - 1]
    for index, found in enumerate(port.outputs):
        if index + 1 == output or not _agree(wanted, found, tolerance):
            continue
        if not _agree(reference.outputs[index], found, tolerance):
            return [Cause("swapped-outputs", f"the port returns this as its output {index + 1}")]
    return []


def _has_more_outputs(reference: Outcome, port: Outcome, tolerance: Tolerance) -> bool:
    """Whether one output was asked for, and it is the first item of the tuple that came back."""
    (first, *others) = port.outputs
    if others or not (isinstance(first, tuple) and first):
        return False
    return _agree(reference.outputs[0], first[0], tolerance)


def _argument(value: MatlabValue) -> str:
    """An argument as a call shows it: a number in full, and anything else in a few words."""
    if isinstance(value, np.ndarray) and value.size == 1 and value.dtype.char in "dD":
        return str(value.item()).removesuffix(".0")
    return describe(value)


def _worst_element(difference: Difference) -> Element | None:
    """The element that errs most, with its index as each language would write it."""
    if difference.worst is None:
        return None
    reference, port = difference.reference, difference.port
    flat = np.ravel_multi_index(difference.worst, reference.shape)
    expected, found = reference.flat[flat], port.flat[flat]
    error = errors(np.array([expected]), np.array([found]))[0]
    relative = ulp = error  # which is right where that is infinite
    if error < np.inf:
        with np.errstate(all="ignore"):
            last_place = np.spacing(np.abs(expected)) if reference.dtype.kind in "fc" else 1
            relative, ulp = error / abs(expected.item()), error / last_place
    is_vector = reference.ndim == 2 and 1 in reference.shape
    in_python: Any = np.unravel_index(flat, port.shape)
    in_matlab: Any = [flat] if is_vector else difference.worst
    if difference.places is not None:
        in_python = in_matlab = difference.places[:, flat]
    return Element(
        python_index=tuple(map(int, in_python)),
        matlab_index=tuple(int(index) + 1 for index in in_matlab),
        reference=str(expected),
        port=str(found),
        absolute_error=float(error),
        relative_error=float(relative),
        ulp_error=float(ulp),
    )
