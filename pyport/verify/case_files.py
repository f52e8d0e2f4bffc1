"""Read the cases of `pyport compare`: argument lists in a JSON or MAT file."""

import json
import os
import re
from typing import Any, BinaryIO

import numpy as np

from pyport.files.arrays.matlab_sizes import checked_for_scipy
from pyport.files.errors import SignalFileError, listed, naming, parsing, quoted
from pyport.files.source import detect_format, open_source, peek

Cases = list[tuple[Any, ...]] | dict[str, tuple[Any, ...]]

_JSON_FORM = "It must be a list of cases, each a list of arguments, as in [[[1, 2, 4], 3], [0, 1]]"
_MAT_FORM = "Save one with -v7, as in: cases = {{x, 3}, {y, 5}}; save('cases.mat', 'cases', '-v7')"


def read_cases(source: str | os.PathLike[str]) -> Cases:
    """The cases in a JSON or MAT file, or on standard input if `source` is "-"."""
    name = "standard input" if source == "-" else os.fspath(source)
    with naming(name), open_source(source, lambda done, total: None) as stream:
        match detect_format(stream):
            case "mat5":
                return _read_mat(stream)
            case "text":
                return _read_json(stream)
        raise SignalFileError(f"cases come as JSON, Python or a MAT file. {_MAT_FORM}")


def _read_json(stream: BinaryIO) -> Cases:
    if re.match(rb"[#%] Created by Octave", peek(stream, 32)):
        raise SignalFileError(f"it is in Octave's text format. {_MAT_FORM}")
    try:
        content = json.load(stream, object_pairs_hook=_unique_keys)
        if isinstance(content, dict):
            return {name: _json_case(name, case) for name, case in content.items()}
        if isinstance(content, list):
            return [_json_case(index, case) for index, case in enumerate(content)]
    except json.JSONDecodeError as error:
        raise SignalFileError(
            f"line {error.lineno}: not JSON ({error.msg}). {_JSON_FORM}"
        ) from None
    except UnicodeDecodeError:  # a guessed code page could change an argument
        raise SignalFileError("its text is not in UTF-8 or UTF-16: save it as UTF-8") from None
    except (RecursionError, OverflowError) as error:
        raise SignalFileError(f"it cannot be read: {error}") from None
    raise SignalFileError(f"it holds no list. {_JSON_FORM}")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise SignalFileError(f"it has the key {quoted(key)} twice")
        content[key] = value
    return content


def _json_case(label: object, case: Any) -> tuple[Any, ...]:
    if not isinstance(case, list):
        raise SignalFileError(f"case {label} is not a list. {_JSON_FORM}")
    return tuple(map(_from_json, case))


def _from_json(value: Any) -> Any:
    """A rectangular nest of numbers, or of booleans, becomes an array."""
    if isinstance(value, dict):
        return {key: _from_json(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    nest = np.array(value, dtype=object)
    kinds = set(map(type, nest.ravel()))
    if kinds <= {int, float} or kinds == {bool}:
        return nest.astype(bool if kinds == {bool} else float)
    return tuple(map(_from_json, value))


def _read_mat(stream: BinaryIO) -> Cases:
    from scipy.io import loadmat

    with parsing("MAT file"):
        file: Any = checked_for_scipy(stream)  # SciPy takes streams, but its stubs do not say so
        # Only mat_dtype=True gives MATLAB's classes, and only False keeps imaginary parts.
        stored, classed = (loadmat(file, mat_dtype=flag) for flag in (False, True))
    cells = [name for name, value in stored.items() if getattr(value, "dtype", None) == "O"]
    name = "cases" if "cases" in cells else cells[0] if len(cells) == 1 else None
    if name is None:
        has = listed(quoted(name) for name in stored if not name.startswith("__"))
        raise SignalFileError(f"it has no cell array 'cases', only: {has}. {_MAT_FORM}")
    rows = list(zip(stored[name].ravel("F"), classed[name].ravel("F"), strict=True))
    if not all(getattr(case, "dtype", None) == "O" for case, _ in rows):
        raise SignalFileError(f"each case in '{name}' must be a cell of arguments. {_MAT_FORM}")
    return [tuple(map(_from_mat, case.ravel("F"), classes.ravel("F"))) for case, classes in rows]


def _from_mat(value: Any, classed: Any) -> Any:
    """The plainest Python value that goes back to MATLAB as just what it was."""
    if (
        type(value) is not np.ndarray
        or (value.dtype.kind == "U" and value.size > 1)
        or (value.dtype.kind == "V" and value.size != 1)
    ):
        raise SignalFileError(
            "an argument is an object, a sparse or character matrix or a struct array, which "
            "cannot be sent to both sides"
        )
    if value.dtype.kind == "U":
        return "".join(value.ravel())
    if value.dtype.names:
        return {key: _from_mat(value[key].item(), classed[key].item()) for key in value.dtype.names}
    if value.dtype == object and value.size == 1 and value.item() is None:
        return {}  # SciPy's form of a struct with no fields
    if value.dtype == object:
        items = np.fromiter(map(_from_mat, value.flat, classed.flat), object)
        return tuple(items) if value.shape == (1, value.size) else items.reshape(value.shape)
    wanted = np.result_type(classed, np.complex64) if value.dtype.kind == "c" else classed.dtype
    array = value.astype(wanted)
    if array.shape != (1, 1):
        return array[0] if array.shape == (1, array.size) else array
    number = array[0, 0]
    if wanted != np.float64:
        return number
    # A port needs an int for a length or an index, and an int goes back as a double.
    is_whole = number.is_integer() and abs(number) < 2**53 and str(number) != "-0.0"
    return int(number) if is_whole else float(number)
