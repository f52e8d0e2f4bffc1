"""Carry out the declarations on a case's arguments, before each side is called.

A case is written in MATLAB's terms. So the m-file gets it almost as it is, and most of the work is
for the port: first each value takes the form that the port wants, then the values are put where
the port wants them, by position or by keyword.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from pyport.verify.declarations.rules import Place, Rules
from pyport.verify.matching.equality import as_numbers
from pyport.verify.port.finding import BY_POSITION, parameters, positional_names
from pyport.verify.values.converting import as_matlab_array, to_matlab
from pyport.verify.values.types import (
    Array,
    Handle,
    Instance,
    Port,
    PortValue,
    Records,
    Struct,
    cell,
    is_numbers,
    is_sparse,
    numpys_function,
    plain,
)
from pyport.verify.values.walking import mapped, mapped_at, parts_of, with_parts

_INTEGER_LIMIT = 2.0**63  # a whole number of this size or more does not fit NumPy's integers
# These act on a struct or a cell as a whole. The others reach each value that is nested in it.
_ABOUT_THE_WHOLE = "struct_arrays", "handles"


def for_matlab(rules: Rules, given: Sequence[PortValue]) -> list[PortValue]:
    """The arguments of a case that was written in Python, as the m-file is to get them."""
    arguments = list(given)
    _apply(rules, "columns", arguments, _as_column)
    _apply(rules, "struct_arrays", arguments, _as_struct_array)
    _apply(rules, "handles", arguments, _as_handle)
    return arguments


def for_port(
    rules: Rules, given: Sequence[PortValue], port: Port
) -> tuple[list[PortValue], dict[str, PortValue]]:
    """The positional and the keyword arguments of the port."""
    values = values_for_port(rules, given)
    keywords = _take_name_value_pairs(values, rules, port)
    for index, keyword in rules.by_name.items():
        if index in values:
            keywords[keyword] = values.pop(index)
    positional = _in_declared_order(values, rules, port, keywords)
    # A fixed keyword gives way to a value that the case itself has for that parameter.
    filled = positional_names(port)[: len(positional)]
    fixed = {name: value for name, value in rules.fixed.items() if name not in filled}
    return positional, fixed | keywords


def values_for_port(rules: Rules, given: Sequence[PortValue]) -> dict[int, PortValue]:
    """The values that the port gets, each under its position among the m-file's arguments."""
    arguments = list(given)
    _apply(rules, "handles", arguments, _as_handle)
    _apply(rules, "none", arguments, _none_if_empty)
    _apply(rules, "matrices", arguments, _as_matrix)
    # An argument that is declared a matrix stays one, even under ``columns = true``.
    matrices = {k: arguments[k] for k, x in rules.inputs("matrices", len(given)) if not x.fields}
    _apply(rules, "columns", arguments, _flattened)
    arguments = [matrices.get(index, each) for index, each in enumerate(arguments)]
    _apply(rules, "from_zero", arguments, _counted_from_zero)
    _apply(rules, "masks", arguments, _as_mask)
    _apply(rules, "floats", arguments, _as_floats)
    _apply(rules, "integers", arguments, _as_integers)
    dropped = {index for index, _ in rules.inputs("dropped", len(arguments))}
    kept = (index for index in range(len(arguments)) if index not in dropped)
    return {index: _with_structs(mapped(arguments[index], _function_of)) for index in kept}


def _apply(
    rules: Rules,
    kind: str,
    arguments: list[PortValue],
    change: Callable[[Place, PortValue], PortValue],
) -> None:
    """Make `change` to each argument or field that the declaration `kind` lists."""
    for index, place in rules.inputs(kind, len(arguments)):
        to_part: Callable[[PortValue], PortValue] = partial(change, place)
        if kind not in _ABOUT_THE_WHOLE:
            to_part = partial(mapped, change=to_part)
        arguments[index] = mapped_at(arguments[index], place.fields, to_part)


def dense_numbers(value: PortValue) -> Array | None:
    """`value` as an array, if it is made of numbers and is not sparse."""
    return None if value is None or is_sparse(value) else as_numbers(value)


def is_whole(array: Array) -> bool:
    """Whether an array is real, and NumPy's integers can hold each of its elements exactly."""
    if array.dtype.kind not in "iuf":
        return False
    return bool(((array == np.round(array)) & (np.abs(array) < _INTEGER_LIMIT)).all())


def is_zeros_and_ones(array: Array) -> bool:
    return array.dtype.kind in "biuf" and bool(((array == 0) | (array == 1)).all())


def is_empty_brackets(value: PortValue) -> bool:
    """Whether the m-file gets `value` as ``[]``, and not as an empty row or the like."""
    return dense_numbers(value) is not None and as_matlab_array(value).shape == (0, 0)


def shifted(array: Array, columns: Sequence[int], by: int) -> Array:
    """Indices that are one higher (`by` is 1) or lower (-1), in `columns` or else throughout."""
    if not columns:
        return np.asarray(array - 1 if by < 0 else array + 1)  # unsigned integers take no -1
    result = np.atleast_1d(array).copy()
    present = [column for column in columns if column < result.shape[-1]]
    result[..., present] = shifted(result[..., present], (), by)
    return result


def _as_column(place: Place, value: PortValue) -> PortValue:
    array = dense_numbers(value)
    if array is None or array.ndim != 1:
        return value
    return as_matlab_array(value).reshape(-1, 1)


def _as_struct_array(place: Place, value: PortValue) -> PortValue:
    """A list of dicts as a struct array. Without the declaration, it would be a cell."""
    if not (isinstance(value, list | tuple) and all(isinstance(x, Mapping) for x in value)):
        return value
    if len({frozenset(item) for item in value}) > 1:
        raise TypeError("the elements of a struct array must have the same fields")
    return Records.of(cell(map(to_matlab, value)), value[0] if value else ())


def _as_handle(place: Place, value: PortValue) -> PortValue:
    """Text such as "@sin" as a `Handle`, whose function is NumPy's of that name."""
    if not (isinstance(value, str) and value.startswith("@")):
        return value
    if function := numpys_function(value):
        return Handle(value, function)
    raise TypeError(
        f"NumPy has no {value}: in a .py file of cases, give Handle({value!r}, function)"
    )


def _none_if_empty(place: Place, value: PortValue) -> PortValue:
    """JSON's [] is an empty 1-D array, so that counts too if the declaration names it outright."""
    is_named = place.name != "*" and is_numbers(value) and value.shape == (0,)
    return None if is_named or is_empty_brackets(value) else value


def _as_matrix(place: Place, value: PortValue) -> PortValue:
    return value if dense_numbers(value) is None else as_matlab_array(value)


def _flattened(place: Place, value: PortValue) -> PortValue:
    """A column or ``[]`` as a 1-D array. So is a scalar, if the declaration names it outright."""
    array = dense_numbers(value)
    if array is None or array.ndim > 2:
        return value
    is_column = array.shape == (0, 0) or array.shape[1:] == (1,)
    is_named_scalar = place.name != "*" and array.ndim == 0
    return as_matlab_array(value).ravel() if is_column or is_named_scalar else value


def _counted_from_zero(place: Place, value: PortValue) -> PortValue:
    """MATLAB's indices, less 1. They become integers unless only some columns hold indices."""
    array = dense_numbers(value)
    if array is None or array.dtype.kind not in "iuf":
        return value
    result = shifted(array, place.columns, -1)
    if not place.columns and is_whole(result):
        result = result.astype(np.intp)
    return _scalar_or_array(result)


def _as_mask(place: Place, value: PortValue) -> PortValue:
    array = dense_numbers(value)
    if array is None or not is_zeros_and_ones(array):
        return value
    return _scalar_or_array(array.astype(bool))


def _as_integers(place: Place, value: PortValue) -> PortValue:
    """Nothing is rounded: a value with a fraction reaches the port as it is."""
    array = dense_numbers(value)
    if array is None or array.dtype.kind != "f" or not is_whole(array):
        return value
    return _scalar_or_array(array.astype(np.int64))


def _as_floats(place: Place, value: PortValue) -> PortValue:
    return float(value) if type(value) is int else value


def _scalar_or_array(array: Array) -> PortValue:
    return array if array.ndim else array.item()


def _with_structs(value: PortValue) -> PortValue:
    """`value`, with a `Struct` for each plain dict and each of MATLAB's objects, at any depth."""
    value = with_parts(value, {step: _with_structs(x) for step, x in parts_of(value).items()})
    return Struct(value) if type(value) is dict or isinstance(value, Instance) else value


def converting(rules: Rules, port: Port) -> Port:
    """`port`, behind the user's own conversions of its arguments and outputs, if there are any."""
    if not (rules.to_port or rules.from_port):
        return port
    to_port, from_port = (each or (lambda x: x) for each in (rules.to_port, rules.from_port))

    def converted(*arguments: PortValue, **keywords: PortValue) -> PortValue:
        result = port(*map(to_port, arguments), **{k: to_port(x) for k, x in keywords.items()})
        return tuple(map(from_port, result)) if type(result) is tuple else from_port(result)

    return converted


def _function_of(value: PortValue) -> PortValue:
    return value.function if isinstance(value, Handle) else value


def _take_name_value_pairs(
    values: dict[int, PortValue], rules: Rules, port: Port
) -> dict[str, PortValue]:
    """Remove the name-value pairs from the end of `values`, and give them as keywords."""
    keywords: dict[str, Any] = {}
    if rules.keywords is None:
        return keywords
    leading = _leading_count(rules, port)
    while len(values) >= leading + 2:
        *_, name_at, value_at = values.keys()
        keyword = _keyword(values[name_at], rules.keywords, port)
        if keyword is None:
            break
        keywords.setdefault(keyword, values[value_at])  # as in MATLAB, the last one given wins
        del values[name_at], values[value_at]
    return keywords


def _leading_count(rules: Rules, port: Port) -> int:
    """How many arguments are positional on both sides, even if their text is a keyword's name."""
    positional = [each for each in parameters(port) if each.kind in BY_POSITION]
    required_by_port = sum(each.default is each.empty for each in positional)
    # The pairs arrive in the m-file's last input, which is usually varargin.
    before_last_input = max(len(rules.header.inputs) - 1, 0)
    return min(required_by_port, before_last_input)


def _keyword(name: PortValue, renamed: Mapping[str, str], port: Port) -> str | None:
    """The port's keyword for the name of a name-value pair, if it takes one."""
    if not (isinstance(name, str) and name.isidentifier()):
        return None
    known = {plain(each.name): each.name for each in parameters(port)}
    known |= {plain(old): new for old, new in renamed.items()}
    takes_any = any(each.kind == each.VAR_KEYWORD for each in parameters(port))
    return known.get(plain(name), name if takes_any else None)


def _in_declared_order(
    values: Mapping[int, PortValue], rules: Rules, port: Port, keywords: dict[str, PortValue]
) -> list[PortValue]:
    """The positional arguments: first those that `order` lists, then the others as they come.

    A call may leave out an optional argument that the port takes early. Those after the gap are
    then added to `keywords`, under the names that the port has for their positions.
    """
    dropped = {index for index, _ in rules.inputs("dropped", max(rules.order, default=0) + 1)}
    listed = [index for index in rules.order if index not in {*dropped, *rules.by_name}]
    indices = [*listed, *(index for index in values if index not in listed)]
    names = positional_names(port)
    positional: list[Any] = []
    for position, index in enumerate(indices):
        if index not in values:
            continue
        gap = position - len(positional)
        if gap and position < len(names):
            keywords[names[position]] = values[index]
        else:
            positional += [None] * gap  # the port has no name by which to get past the gap
            positional.append(values[index])
    return positional
