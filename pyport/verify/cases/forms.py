"""Give the port an explored input in the Python form that the user's own cases have.

MATLAB's 1×1 double may be Python's ``3``, ``3.0``, ``[3.0]`` or ``np.array([3.0])``. A port that
was written for arrays is not wrong to fail on a bare number. So each value follows a model: what a
given case had in the same path.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyport.verify.cases import numerics
from pyport.verify.cases.table import Case
from pyport.verify.octave.driver import Call
from pyport.verify.values.converting import to_python
from pyport.verify.values.types import (
    Array,
    Inputs,
    MatlabValue,
    PortValue,
    cell,
    fingerprint,
    is_numbers,
    is_sparse,
)
from pyport.verify.values.walking import ValuePath, mapped_at, parts_of, walk

# Python's ints have no limit, so 2**n with a larger n than this could fill the machine's memory.
_LARGEST_INT = 10**6
_KNOWN_FORMS = bool, int, float, complex, list, range, np.ndarray, type(None)


class Forms:
    """Turns calls into cases. `fixed` are the paths whose form is unknown, such as a DataFrame."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self._cases = cases
        self._models: dict[ValuePath, list[Any]] = {}
        self._unchanged: dict[tuple[ValuePath, str], Any] = {}
        fixed = set()
        for case in cases:
            in_python = _beside(case.call.inputs, case.arguments)
            for path, value in walk(case.call.inputs):
                if path in in_python:
                    self._models.setdefault(path, []).append(in_python[path])
                    self._unchanged.setdefault((path, fingerprint(value)), in_python[path])
            for path in numerics.arrays_in(case.call.inputs):
                if path not in in_python or not _is_known(in_python[path]):
                    fixed.add(path)
        self.fixed = frozenset(fixed)

    def case_of(self, call: Call) -> Case:
        arguments = tuple(self._in_python((k,), value) for k, value in enumerate(call.inputs))
        like = next((case for case in self._cases if case.call.nout == call.nout), self._cases[0])
        return like._replace(label="explored", arguments=arguments, call=call)

    def with_rows_as_matrices(self, case: Case) -> Case | None:
        """`case` with 2-D arrays wherever a given case had one. None if that changes nothing."""
        arguments = case.arguments
        for path, value in _beside(case.call.inputs, case.arguments).items():
            had_a_matrix = any(is_numbers(x) and x.ndim > 1 for x in self._models.get(path, ()))
            if had_a_matrix and is_numbers(value) and value.ndim == 1:
                arguments = mapped_at(arguments, path, np.atleast_2d)
        return None if arguments is case.arguments else case._replace(arguments=arguments)

    def lacks_an_int(self, case: Case) -> bool:
        """Whether `case` has another number where every given case has an int, as for a count."""
        for path, value in _beside(case.call.inputs, case.arguments).items():
            models = self._models.get(path, [None])
            if all(type(model) is int for model in models) and isinstance(value, float | complex):
                return True
        return False

    def _in_python(self, path: ValuePath, value: MatlabValue) -> PortValue:
        if (key := (path, fingerprint(value))) in self._unchanged:
            return self._unchanged[key]
        models = self._models.get(path, [])
        parts = {k: self._in_python((*path, k), x) for k, x in parts_of(value).items()}
        if isinstance(value, dict):
            return parts
        if numerics.is_cell(value):
            sequences = [type(model) for model in models if type(model) in (list, tuple)]
            return sequences[0](parts.values()) if sequences else cell(parts.values(), value.shape)
        if is_sparse(value):
            return next((type(x)(value) for x in models if is_sparse(x)), to_python(value))
        return _numbers_like(models, value) if isinstance(value, np.ndarray) else value


def _beside(inputs: Inputs, arguments: Sequence[PortValue]) -> dict[ValuePath, PortValue]:
    """The parts of a case's Python `arguments` that its MATLAB `inputs` have too, by path."""
    paths = {path for path, _ in walk(inputs)}
    return {path: part for path, part in walk(tuple(arguments)) if path and path in paths}


def _is_known(model: PortValue) -> bool:
    return type(model) in _KNOWN_FORMS or isinstance(model, np.generic) or is_sparse(model)


def _numbers_like(models: Sequence[PortValue], array: Array) -> PortValue:
    singles = [model for model in models if np.isscalar(model)]
    if array.size == 1 and singles:
        return _number_like(singles, array.flat[0])
    if not array.size and any(model is None for model in models):
        return None
    arrays = [model for model in models if isinstance(model, np.ndarray | list | range)]
    return _array_like(arrays, array) if arrays else to_python(array)


def _array_like(models: Sequence[Array | list[float] | range], array: Array) -> PortValue:
    dimensions = set(map(np.ndim, models))
    if array.size == 1 and 0 in dimensions:
        return array.reshape(()).copy()
    is_flat = array.shape == (1, array.size) and 1 in dimensions
    result = np.array(array[0] if is_flat else array)
    if any(isinstance(model, np.ndarray) for model in models):
        return result
    if result.dtype.kind == "f" and np.asarray(models[0]).dtype.kind == "i" and _fit_ints(result):
        result = result.astype(int)
    return result.tolist()


def _number_like(models: Sequence[PortValue], number: np.generic) -> PortValue:
    if all(isinstance(model, np.generic) for model in models):
        return number
    had_an_int = any(type(x) is int for x in models)
    if had_an_int and number.dtype == np.float64 and _fit_ints(np.array(number)):
        return int(number.item())
    return number.item() if number.dtype.char in "dD?" else number


def _fit_ints(numbers: Array) -> bool:
    return bool(np.all((numbers == np.round(numbers)) & (np.abs(numbers) <= _LARGEST_INT)))
