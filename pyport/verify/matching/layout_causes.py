"""Mistakes that put the right numbers in the wrong places."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pyport.verify.matching.evidence import Evidence
from pyport.verify.matching.freedoms import best_order, distances, with_signs_of

_LARGEST_FACTORED = 2**16  # every way to fold a longer vector would take seconds to try
_MOST_COLUMNS = 300
_ALONG_AN_AXIS: dict[str, Callable[..., Any]] = {
    name: getattr(np, name)
    for name in ("sum", "prod", "mean", "median", "max", "min", "cumsum", "cumprod", "diff", "sort")
} | {"fft": np.fft.fft, "ifft": np.fft.ifft, "trapz": np.trapezoid}


def _transposed(case: Evidence) -> Iterator[str]:
    if case.fitted is not None and max(case.port.shape, default=1) == case.port.size:
        return
    if case.is_explained_by(case.port.T):
        yield "the port's result is the reference's, transposed"
    elif case.port.dtype.kind == "c" and case.is_explained_by(case.port.conj().T):
        yield "the port's result is the reference's, transposed and conjugated, as by MATLAB's '"


def _column_major(case: Evidence) -> Iterator[str]:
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


def _colon_end(case: Evidence) -> Iterator[str]:
    reference, port = case.reference.ravel() * 1.0, case.port.ravel()
    is_range = reference.size > 2 and np.allclose(np.diff(reference, 2), 0) and np.ptp(reference)
    if is_range and reference.size == port.size + 1 and case.agree(reference[:-1], port):
        yield "MATLAB's a:h:b includes b, and np.arange and range stop before it"
    elif is_range and reference.size + 1 == port.size and case.agree(reference, port[:-1]):
        yield "the range runs one step too far: MATLAB's a:h:b never passes b"


def _default_axis(case: Evidence) -> Iterator[str]:
    matrices = [item * 1.0 for item in case.inputs if min(item.shape) > 1]
    for matrix, (name, function) in itertools.product(matrices, _ALONG_AN_AXIS.items()):
        if not case.is_explained_by(function(matrix, axis=0)):
            continue
        for result in (function(matrix, axis=-1), function(matrix.ravel(), axis=0)):
            if case.agree(np.ravel(result), case.port.ravel()):
                yield f"MATLAB's {name} works down each column: pass axis=0 in NumPy"
                return


def _columns(case: Evidence) -> Iterator[tuple[bool, bool]]:
    """Whether the columns need another order, and other signs, if that is all that they need."""
    if case.fitted is None or case.reference.ndim != 2 or min(case.reference.shape) < 2:
        return
    reference, port = case.reference * 1.0, case.fitted * 1.0
    if reference.shape[1] > _MOST_COLUMNS or not np.isfinite([reference, port]).all():
        return
    order = best_order(distances(reference, port, any_sign=True))
    signed = with_signs_of(reference, port[:, order])
    if case.agree(reference, signed) and not case.agree(reference, -port):
        yield bool((np.diff(order) < 0).any()), not case.agree(reference, port[:, order])


def _column_signs(case: Evidence) -> Iterator[str]:
    if any(signs for _, signs in _columns(case)):
        yield "some columns differ in sign or phase, which eigenvectors and singular vectors may"


def _order(case: Evidence) -> Iterator[str]:
    if any(order for order, _ in _columns(case)) and not any(_shifted(case)):
        yield "the columns are the same, in another order"
    elif max(case.port.shape, default=1) == case.port.size > 1 and case.is_explained_by(
        np.flip(case.port)
    ):
        yield "the elements are the same, in the opposite order"


def _shifted(case: Evidence) -> Iterator[str]:
    if any(_colon_end(case)):
        return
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


CAUSES: dict[str, Callable[[Evidence], Iterator[str]]] = {
    "transposed": _transposed,
    "column-major": _column_major,
    "default-axis": _default_axis,
    "colon-end": _colon_end,
    "shifted-by-one": _shifted,
    "column-signs": _column_signs,
    "order": _order,
}
