"""Carry out the declarations on the outputs, after both sides have been called.

Each declared difference is taken out of copies of the two outcomes. What is left is then compared
as if nothing had been declared, so the verdict needs to know of no declaration.

Eigenvectors and null spaces are the usual examples. Each function here uses only the freedom that
was declared, and brings the port's array as near to the reference's as that allows. Whatever then
differs is left for the comparison to find. An array that cannot be lined up comes back as it was.
"""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyport.verify.declarations.adapting import dense_numbers, is_zeros_and_ones, shifted
from pyport.verify.declarations.rules import Place, Rules
from pyport.verify.matching.equality import Tolerance, aligned, as_cell, fields_of
from pyport.verify.octave.driver import Outcome
from pyport.verify.remarks import Reason
from pyport.verify.values.types import Array, cell
from pyport.verify.values.walking import ValuePath

_IGNORED = "(ignored)"  # stands on both sides for what is not compared, and so agrees


def tolerances(rules: Rules, usual: Tolerance, count: int) -> list[Tolerance]:
    """The tolerance of each of `count` outputs. One for a named output wins over one for all."""
    found = [usual] * count
    general_first = sorted(rules.tolerances, key=lambda entry: entry[0].name != "*")
    for place, limits in general_first:
        for index in place.positions(rules.header.outputs, "out", count):
            rtol, atol = found[index].for_integers
            for_integers = limits.get("rtol", rtol), limits.get("atol", atol)
            found[index] = replace(found[index], for_integers=for_integers, **limits)  # type: ignore[arg-type]
    return found


def comparable(rules: Rules, reference: Outcome, port: Outcome) -> tuple[Outcome, Outcome]:
    """The two outcomes with the declared differences taken out of them."""
    count = len(reference.outputs)
    if not (count and any(rules.places.values())):
        return reference, port
    if not 0 < len(port.outputs) <= count:
        # Nothing can be lined up, but what is ignored must still not count as incomparable.
        return comparable(rules, reference, reference)[0], port
    outputs = _Outputs(rules, list(reference.outputs), _with_ignored(rules, port.outputs, count))
    outputs.count_from_one()
    outputs.match_masks()
    outputs.match_order()
    outputs.match_signs_and_bases()
    outputs.drop_ignored()
    if all(each is _IGNORED for each in outputs.references):
        reference = replace(reference, unverified=Reason("all-ignored"))
    reference = replace(reference, outputs=tuple(outputs.references))
    return reference, replace(port, outputs=tuple(outputs.ports))


def _with_ignored(rules: Rules, returned: Sequence[Any], count: int) -> list[Any]:
    """The port's outputs, with a placeholder for each ignored one that it does not return.

    If it lacks just as many as are ignored, those are taken to be the ones that it lacks. Otherwise
    only the ignored outputs that come right after its last one are filled in.
    """
    ignored = rules.wholly_ignored(count)
    if len(returned) + len(ignored) == count:
        rest = iter(returned)
        return [_IGNORED if index in ignored else next(rest) for index in range(count)]
    outputs = list(returned)
    while len(outputs) in ignored:
        outputs.append(_IGNORED)
    return outputs


class _Outputs:
    """Both sides' outputs, while the declarations are carried out. The port's may be fewer."""

    def __init__(self, rules: Rules, references: list[Any], ports: list[Any]) -> None:
        self.rules, self.references, self.ports = rules, references, ports

    def _slots(self, kind: str) -> Iterator[tuple[int, Place, "_Slot"]]:
        """Each slot that the declaration `kind` names, after its output's index and its place."""
        for index, place in self.rules.outputs(kind, len(self.ports)):
            for slot in _Slot(self.references, self.ports, index).within(place.fields):
                yield index, place, slot

    def count_from_one(self) -> None:
        for _, place, slot in self._slots("from_zero"):
            if (pair := slot.arrays()) and pair[1].dtype.kind in "iuf":
                slot.set_port(shifted(pair[1], place.columns, 1))

    def match_masks(self) -> None:
        """Give the port's zeros and ones the reference's class, whichever side is the boolean."""
        for _, _, slot in self._slots("masks"):
            if pair := slot.arrays():
                reference, port = pair
                if is_zeros_and_ones(port):
                    slot.set_port(port.astype(reference.dtype))

    def match_order(self) -> None:
        """Reorder all the places under `up_to_order` together, so that they keep their pairing."""
        signless = {(index, place.fields) for index, place, _ in self._slots("up_to_sign")}
        slots, pairs, any_sign = [], [], []
        for index, place, slot in self._slots("up_to_order"):
            if pair := slot.arrays():
                slots.append(slot)
                pairs.append(pair)
                any_sign.append((index, place.fields) in signless)
        if slots:
            for slot, ordered in zip(slots, in_order_of(pairs, any_sign), strict=True):
                slot.set_port(ordered)

    def match_signs_and_bases(self) -> None:
        fits = {"up_to_sign": in_signs_of, "up_to_basis": in_basis_of}
        for kind, fit in fits.items():
            for _, _, slot in self._slots(kind):
                if pair := slot.arrays():
                    slot.set_port(fit(*pair))

    def drop_ignored(self) -> None:
        """Take out what is ignored. Ignored columns are set to 0 on both sides, and so agree."""
        for _, place, slot in self._slots("ignore"):
            if not place.columns:
                slot.drop()
            elif pair := slot.arrays():
                for side in pair:
                    side[..., [k for k in place.columns if k < side.shape[-1]]] = 0
                slot.references[slot.key] = pair[0]
                slot.set_port(pair[1])


class _Slot:
    """Where both sides' values at one place stand: under `key`, in two containers.

    The containers are copies, made on the way in, so a value can be replaced without harm.
    """

    def __init__(self, references: Any, ports: Any, key: Any) -> None:
        self.references, self.ports, self.key = references, ports, key

    def _is_on_both_sides(self) -> bool:
        if isinstance(self.ports, dict):
            return self.key in self.ports and self.key in self.references
        return True

    def within(self, fields: ValuePath) -> Iterator["_Slot"]:
        """The slots that `fields` lead to. In a struct array or a cell, there is one an element."""
        if not fields:
            yield self
        elif self._is_on_both_sides():
            reference = self.references[self.key]
            if isinstance(reference, dict):
                yield from self._within_struct(fields)
            elif isinstance(reference, np.ndarray) and reference.dtype == object:
                yield from self._within_cell(fields)

    def _within_struct(self, fields: ValuePath) -> Iterator["_Slot"]:
        reference = self.references[self.key]
        found = fields_of(self.ports[self.key], reference)
        if found is not None:
            references = self.references[self.key] = copy.copy(reference)
            ports = self.ports[self.key] = dict(found)
            yield from _Slot(references, ports, fields[0]).within(fields[1:])

    def _within_cell(self, fields: ValuePath) -> Iterator["_Slot"]:
        reference = self.references[self.key]
        items = as_cell(self.ports[self.key], reference.shape)
        aligned_port = None if items is None else aligned(reference, items)
        if aligned_port is not None:
            references = self.references[self.key] = reference.copy()
            ports = self.ports[self.key] = cell(aligned_port.ravel("F"), aligned_port.shape)
            by_columns = (index[::-1] for index in np.ndindex(reference.shape[::-1]))
            for position, index in enumerate(by_columns):
                if fields[0] == position:
                    yield from _Slot(references, ports, index).within(fields[1:])
                elif isinstance(fields[0], str):
                    yield from _Slot(references, ports, index).within(fields)

    def arrays(self) -> tuple[Array, Array] | None:
        """Copies of the two values in the reference's shape, if they are numbers that fit it."""
        if not self._is_on_both_sides():
            return None
        reference, port = self.references[self.key], dense_numbers(self.ports[self.key])
        if not isinstance(reference, np.ndarray) or reference.dtype == object or port is None:
            return None
        aligned_port = aligned(reference, port)
        return None if aligned_port is None else (reference.copy(), aligned_port.copy())

    def set_port(self, value: Array) -> None:
        """Keep the port's own shape, and its being an array or not: those are judged too."""
        before = self.ports[self.key]
        if before is not None:  # which stands for [], and so has nothing to change
            value = value.reshape(np.shape(before))
            self.ports[self.key] = value if hasattr(before, "dtype") else value.tolist()

    def drop(self) -> None:
        for side in (self.references, self.ports):
            if isinstance(side, dict):
                side.pop(self.key, None)
            else:
                side[self.key] = _IGNORED


# To pair columns takes a table of all their distances, and cubic time. More than this are sorted.
_MOST_PAIRED = 2000
_FARTHEST = 1e150  # in place of infinity, which the solver refuses. Its square is finite.


def with_signs_of(reference: Array, port: Array) -> Array:
    """`port`, each column turned by the sign or phase that brings it nearest the reference's."""
    # The best turn is the phase of the two columns' inner product. Where that is 0, none is made.
    overlap = np.nansum(port.conj() * reference, axis=0)
    size = np.abs(overlap)
    return np.asarray(port * np.divide(overlap, size, out=np.ones_like(overlap), where=size > 0))


def distances(reference: Array, port: Array, any_sign: bool) -> Array:
    """From each column of `reference` to each of `port`, as a share of the largest value.

    A distance is the largest difference between two columns' elements. With `any_sign`, the port's
    column is first turned to its best sign or phase.
    """
    reference, port = np.nan_to_num(reference), np.nan_to_num(port)
    rows = []
    for column in reference.T[:, :, None]:
        turned = with_signs_of(column, port) if any_sign else port
        rows.append(np.abs(turned - column).max(axis=0))
    return np.asarray(np.array(rows) / (np.abs(reference).max(initial=0) or 1))


def best_order(distances: Array) -> Array:
    """For each column of the reference, the port's that stands for it."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(np.minimum(np.nan_to_num(distances), _FARTHEST) ** 2)[1]


def in_signs_of(reference: Array, port: Array) -> Array:
    """As `with_signs_of`, where a row counts as one vector too."""
    if reference.ndim != 2 or port.dtype.kind == "b":
        return port
    expected, found = _inexact(reference), _inexact(port)
    if len(reference) == 1:
        expected, found = expected.T, found.T
    turned = with_signs_of(expected, found).reshape(port.shape)
    return turned if turned.dtype.kind == "c" else turned.astype(port.dtype)


def in_basis_of(reference: Array, port: Array) -> Array:
    """The reference's columns, projected onto the span of the port's.

    The result equals the reference just if the two span the same space. The ranks are compared
    first, since a port that spans more would reproduce the reference too.
    """
    if reference.ndim != 2 or not (port.size and np.isfinite([reference, port]).all()):
        return port
    if np.linalg.matrix_rank(port) != np.linalg.matrix_rank(reference):
        return port
    return np.asarray(port @ np.linalg.lstsq(port, reference)[0])


def in_order_of(pairs: Sequence[tuple[Array, Array]], any_sign: Sequence[bool]) -> list[Array]:
    """Each port, all in the one order that suits their references best.

    `pairs` holds each reference with its port, and `any_sign` says of each whether signs are free.
    It is the order of a matrix's columns, of a vector's elements, and of a diagonal.
    """
    ports = [port for _, port in pairs]
    if any(port.ndim != 2 or not port.size for port in ports):
        return ports
    tables = [(_as_columns(own, own), _as_columns(port, own)) for own, port in pairs]
    if len({expected.shape[1] for expected, _ in tables}) > 1:
        return ports
    order = _common_order(tables, any_sign)
    return [_reordered(port, reference, order) for reference, port in pairs]


def _inexact(array: Array) -> Array:
    """Integers and booleans as floats, on which sums and differences behave as usual."""
    return array if array.dtype.kind in "fc" else array.astype(np.float64)


def _is_diagonal(array: Array) -> bool:
    """Whether this is a diagonal matrix of values, such as the D of ``[V, D] = eig(A)``."""
    if array.shape != (len(array), len(array)):
        return False
    diagonal = np.diag(_inexact(array))
    if (np.abs(diagonal) == 1).all():  # that is a matrix of eigenvectors, not of their values
        return False
    return not (array - np.diag(diagonal)).any()


def _as_columns(array: Array, reference: Array) -> Array:
    """`array` with one column for each thing that is to be ordered."""
    if _is_diagonal(reference):
        array = np.diag(array)
    is_vector = array.size in array.shape
    return _inexact(array.reshape(1, -1) if is_vector else array)


def _common_order(tables: Sequence[tuple[Array, Array]], any_sign: Sequence[bool]) -> Array:
    """For each column of the references, the ports' column that is nearest over all the tables."""
    expected, found = tables[0]
    if expected.shape[1] > _MOST_PAIRED:
        # Sort the columns of the first table alone, and pair those that have the same rank.
        ranks = np.argsort(np.lexsort(expected))
        return np.asarray(np.lexsort(found)[ranks])
    by_table = [distances(*table, is_free) for table, is_free in zip(tables, any_sign, strict=True)]
    return best_order(np.sum(by_table, axis=0))


def _reordered(port: Array, reference: Array, order: Array) -> Array:
    if port.shape[1] == 1:
        return np.asarray(port[order])
    if _is_diagonal(reference):
        return np.asarray(port[order][:, order])
    return port[:, order]
