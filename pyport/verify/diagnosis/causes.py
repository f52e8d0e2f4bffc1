"""State the plain facts that hold for the whole of a differing array, such as "it is transposed".

Each is checked on the values, and says nothing of the code. What to change in the port is for the
trace to find, which runs its remedies.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pyport.verify.declarations.declared_outputs import best_order, distances, with_signs_of
from pyport.verify.matching.equality import (
    Difference,
    aligned,
    class_of,
    errors,
    finite_magnitudes,
    peak,
)
from pyport.verify.remarks import kind_of, sentences
from pyport.verify.reports.case_result import Cause
from pyport.verify.values.types import Array, is_numbers

# How far rounding can move a result, as a share of its size, after a long calculation. A pattern
# must hold to this, since a port that has one fault may well round in another way too.
ROUNDING = {"double": 1e-9, "single": 1e-4}
_LARGEST_FOLDED = 2**16  # every way to fold a longer vector would take seconds to try
_MOST_COLUMNS = 300  # each column is tried against each other, so more would take seconds too


@dataclass(frozen=True)
class _Pair:
    """The two sides as floats. The port's has the reference's shape if the two count as equal."""

    reference: Array
    port: Array
    share: float

    def fits(self, candidate: Array, reference: Array | None = None) -> bool:
        """Whether `candidate` equals the reference, or some part of it, but for rounding."""
        reference = np.atleast_2d(self.reference if reference is None else reference)
        shaped, allowed = aligned(reference, candidate), self.share * peak(reference)
        return shaped is not None and bool((errors(reference, shaped) <= allowed).all())


def cause(name: str, subject: str = "") -> Cause:
    return Cause(name, sentences()["cause"][name].format(subject=subject))


def diagnose(difference: Difference) -> list[Cause]:
    reference, port = difference.reference, difference.port
    if not (is_numbers(reference) and is_numbers(port) and reference.size and port.size):
        return []
    shaped = aligned(reference, port)
    if shaped is not None and difference.wrong is None:  # only the class differs
        return []
    share = ROUNDING.get(class_of(reference), ROUNDING["double"])
    with np.errstate(all="ignore"):
        pair = _Pair(reference * 1.0, (port if shaped is None else shaped) * 1.0, share)
        if reference.dtype.kind in "fc" and pair.fits(pair.port):
            return [cause("rounding")]
        of_values = _of_values(pair, difference) if shaped is not None else iter(())
        return [*itertools.islice(of_values, 1), *itertools.islice(_of_layout(pair), 1)]


def error_share(differences: Sequence[Difference]) -> float:
    """The largest error as a share of its array's peak. It is Inf if more than values differ."""
    shares = []
    for x in differences:
        if kind_of(x.problem) != "elements-differ" or x.reference.dtype.kind not in "fc":
            return math.inf
        with np.errstate(all="ignore"):
            shares.append(
                errors(x.reference, x.port.reshape(x.reference.shape)).max() / peak(x.reference)
            )
    return float(max(shares, default=math.inf))


def _of_values(pair: _Pair, difference: Difference) -> Iterator[Cause]:
    reference, port, wrong = pair.reference, pair.port, difference.wrong
    kind = difference.reference.dtype
    if kind.kind == "c" and pair.fits(port.conj()):
        yield cause("conjugated")
    if kind.kind == "c" and pair.fits(port, reference.real):
        yield cause("real-part")
    if pair.fits(-port):
        yield cause("negated")
    if np.isnan(port[wrong]).all():
        yield cause("negative-root" if reference[wrong].imag.all() else "nan")
    may_be_indices = (
        reference.size > 1 and kind.kind != "b" and (reference == reference.round()).all()
    )
    if may_be_indices and pair.fits(port + 1):
        yield cause("one-based")
    if (
        kind.kind in "iu"
        and np.isin(reference[wrong], (np.iinfo(kind).min, np.iinfo(kind).max)).all()
    ):
        yield cause("integer-saturation", str(kind))
    as_single = port.astype(np.complex64 if port.dtype.kind == "c" else np.float32)
    is_near = errors(reference, port) <= 4 * np.spacing(np.abs(as_single))
    if (as_single == port).all() and is_near.all():
        yield cause("single-precision")
    if np.unique(reference[reference != 0]).size > 1:  # any two numbers have some ratio
        largest = finite_magnitudes(reference).argmax()
        expected, found = reference.flat[largest], port.flat[largest]
        factor, offset = found / expected, found - expected
        if np.isfinite(factor) and factor and pair.fits(port / factor):
            yield cause("constant-factor", f"{np.real_if_close(factor):.10g}")
        if pair.fits(port - offset):
            yield cause("offset", f"{np.real_if_close(offset):.10g}")


def _of_layout(pair: _Pair) -> Iterator[Cause]:
    reference, port = pair.reference, pair.port
    is_matrix = port.size > max(port.shape, default=1)
    if is_matrix and pair.fits(port.T):
        yield cause("transposed")
    if is_matrix and pair.fits(port.conj().T):
        yield cause("transposed", " and conjugated")
    yield from _shifts(pair)
    if port.shape != reference.shape:
        return
    if port.size > 1 and not is_matrix and pair.fits(np.flip(port)):
        yield cause("order", "elements in the opposite order")
    has_few_columns = is_matrix and port.ndim == 2 and port.shape[1] <= _MOST_COLUMNS
    if has_few_columns and np.isfinite([reference, port]).all() and not pair.fits(-port):
        order = best_order(distances(reference, port, any_sign=True))
        if pair.fits(port[:, order]):
            yield cause("order", "columns in another order")
        if pair.fits(with_signs_of(reference, port[:, order])):
            is_moved = (np.diff(order) < 0).any()
            yield cause("column-signs", ", and are in another order" if is_moved else "")
    sorted_sizes = (np.sort(abs(each), None) for each in (port, reference))
    if port.size <= _LARGEST_FOLDED and pair.fits(*sorted_sizes):
        shapes = [(rows, -1) for rows in range(1, port.size) if port.size % rows == 0]
        if any(pair.fits(port.reshape(x).ravel("F"), reference.ravel("F")) for x in shapes):
            yield cause("column-major")


def _shifts(pair: _Pair) -> Iterator[Cause]:
    reference, port = np.squeeze(pair.reference), np.squeeze(pair.port)
    for axis in range(reference.ndim) if reference.ndim == port.ndim else ():
        own, other = np.moveaxis(reference, axis, 0), np.moveaxis(port, axis, 0)
        for part, port_part, shift in (
            (own[:-1], other[1:], "comes one place late"),
            (own[1:], other[:-1], "comes one place early"),
            (own[1:], other, "lacks the first element"),
            (own[:-1], other, "lacks the last element"),
            (own, other[1:], "has an extra first element"),
            (own, other[:-1], "has an extra last element"),
        ):
            # A constant stretch matches itself at any shift.
            varies = len(part) > 1 and (part != part[0]).any()
            if varies and part.shape == port_part.shape and pair.fits(port_part, part):
                where = f" along axis {axis}" if reference.ndim > 1 else ""
                yield cause("shifted-by-one", shift + where)
