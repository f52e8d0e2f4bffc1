"""The arrays of numbers inside a call's inputs: finding them, and putting others there.

The first step of each path is the argument's position.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TypeGuard

import numpy as np
import scipy.sparse

from pyport.verify.declarations.scope import argument_name
from pyport.verify.mcode.statements import Header
from pyport.verify.octave.driver import Call
from pyport.verify.values.converting import to_matlab
from pyport.verify.values.types import Array, Inputs, MatlabValue, Records, is_sparse
from pyport.verify.values.walking import ValuePath, mapped_at, path_text, walk

# A sparse matrix is varied as a full one, so one with more elements than this is left as it is.
_LARGEST_SPARSE = 10_000


def is_cell(value: MatlabValue) -> TypeGuard[Array]:
    """Whether this is a cell or a struct array. A character matrix is text."""
    is_text = isinstance(value, Records) and value.names is None
    return isinstance(value, np.ndarray) and value.dtype == object and not is_text


def arrays_in(inputs: Inputs) -> dict[ValuePath, Array]:
    """The arrays of numbers and of logicals, by path."""
    arrays = {}
    for path, value in walk(inputs):
        if isinstance(value, np.ndarray) and value.dtype != object:
            arrays[path] = value
        elif is_sparse(value) and math.prod(value.shape) <= _LARGEST_SPARSE:
            arrays[path] = value.toarray()
    return arrays


def size_of(values: Inputs) -> int:
    """How many numbers these values hold."""
    return sum(array.size for array in arrays_in(values).values())


def replaced(inputs: Inputs, changes: Mapping[ValuePath, MatlabValue]) -> Inputs:
    """`inputs` with other values at some paths. What was sparse stays so."""
    for path, value in changes.items():
        inputs = mapped_at(inputs, path, partial(_in_place_of, new=value))
    return inputs


def changed(call: Call, changes: Mapping[ValuePath, MatlabValue]) -> Call:
    return replace(call, inputs=replaced(call.inputs, changes))


def _in_place_of(old: MatlabValue, new: MatlabValue) -> MatlabValue:
    if is_sparse(old) and isinstance(new, np.ndarray):
        return to_matlab(scipy.sparse.coo_array(new))
    return new


def in_class_of(original: Array, numbers: Array, shape: tuple[int, ...] | None = None) -> Array:
    """`numbers`, in column order, in the class and by default the shape of `original`."""
    numbers = np.asarray(numbers).reshape(shape or original.shape, order="F")
    if original.dtype.kind == "b":
        return np.asarray(numbers.real > 0)
    if original.dtype.kind in "iu":
        limits = np.iinfo(original.dtype)
        # Past 2^53 a double is not exact, and the largest int64 would round to beyond its class.
        lowest, highest = max(limits.min, -(2**53)), min(limits.max, 2**53)
        whole = np.nan_to_num(np.round(numbers.real))
        return np.asarray(np.clip(whole, lowest, highest), original.dtype)
    # Octave drops imaginary parts that are all zero, so the port must not get them either.
    # Adding 0 turns -0 into 0, which no one would think of passing.
    real = original.real.dtype
    if numbers.imag.any():
        return np.asarray(numbers + 0, np.result_type(real, np.complex64))
    return np.asarray(numbers.real + 0, real)


def numbers_of(array: Array) -> Array:
    """A copy of the elements in column order, as doubles."""
    return array.ravel("F").astype(np.result_type(array, np.float64))


def finite_sizes(array: Array) -> Array:
    """The magnitudes that are neither zero nor infinite."""
    sizes = np.abs(numbers_of(array))
    return np.asarray(sizes[np.isfinite(sizes) & (sizes > 0)])


def name_of(path: ValuePath, header: Header) -> str:
    """A part of an argument as MATLAB code names it, such as ``options.weights{2}``."""
    return argument_name(header, int(path[0])) + path_text(path[1:])


def fields_of(path: ValuePath) -> tuple[str, ...]:
    return tuple(step for step in path if isinstance(step, str))
