"""Turn a case's verdict into plain facts that need neither side's arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyport.verify.matching.causes import Cause, diagnose
from pyport.verify.matching.equality import Difference, Tolerance, describe, errors
from pyport.verify.matching.verdict import Status, judge
from pyport.verify.octave.driver import Call, Outcome


@dataclass(frozen=True)
class Element:
    """The worst element of an output. Its values are text, which keeps every digit and class."""

    python_index: tuple[int, ...]
    matlab_index: tuple[int, ...]
    reference: str
    port: str
    absolute_error: float
    relative_error: float
    ulp_error: float


@dataclass(frozen=True)
class Mismatch:
    """One difference. `output` counts from 1, and `where` leads into it, as in ``.x{2}``."""

    output: int
    where: str
    problem: str
    worst: Element | None
    causes: tuple[Cause, ...]


@dataclass(frozen=True)
class CaseResult:
    """How one case came out. `label` is its index from 0, or its key if the cases had keys."""

    label: str
    call: str
    status: Status
    problem: str | None
    reference_error: str | None
    port_error: str | None
    mismatches: tuple[Mismatch, ...]


def explain(
    label: str, call: Call, reference: Outcome, port: Outcome, tolerance: Tolerance
) -> CaseResult:
    verdict = judge(reference, port, [tolerance] * call.nout)
    mismatches = tuple(
        Mismatch(
            output,
            difference.where,
            difference.problem,
            _worst_element(difference),
            tuple(diagnose(difference, call.inputs, tolerance)),
        )
        for output, difference in verdict.differences
    )
    problem = verdict.problem
    if mismatches and _has_more_outputs(reference, port, tolerance):
        problem = "the port returned a tuple whose first item agrees: is nout too small?"
    typed = f"{call.name}({', '.join(map(_argument, call.inputs))})"
    return CaseResult(
        label, typed, verdict.status, problem, reference.error, port.error, mismatches
    )


def _has_more_outputs(reference: Outcome, port: Outcome, tolerance: Tolerance) -> bool:
    (first, *others) = port.outputs
    if others or not isinstance(first, tuple):
        return False
    return judge(reference, Outcome(first[:1]), [tolerance]).status == "agree"


def _argument(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size == 1 and value.dtype.char in "dD":
        return str(value.item()).removesuffix(".0")
    return describe(value)


def _worst_element(difference: Difference) -> Element | None:
    if difference.worst is None:
        return None
    reference, port = difference.reference, difference.port
    flat = np.ravel_multi_index(difference.worst, reference.shape)
    expected, found = reference.flat[flat], port.flat[flat]
    error = errors(np.array([expected]), np.array([found]))[0]
    size = abs(expected.item())
    with np.errstate(all="ignore"):
        last_place = np.spacing(np.abs(expected)) if reference.dtype.kind in "fc" else 1
        relative, ulp = (error / size, error / last_place) if error < np.inf else (error, error)
    is_vector = reference.ndim == 2 and 1 in reference.shape
    return Element(
        python_index=tuple(map(int, np.unravel_index(flat, port.shape))),
        matlab_index=tuple(int(index) + 1 for index in ([flat] if is_vector else difference.worst)),
        reference=str(expected),
        port=str(found),
        absolute_error=float(error),
        relative_error=float(relative),
        ulp_error=float(ulp),
    )
