"""The files of cases: JSON, a MAT file, or the calls that `capture` stored."""

import io
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO, Literal

import numpy as np

from pyport._json import Json
from pyport._wording import listed
from pyport.files.arrays.matlab_sizes import survey, widened
from pyport.files.errors import SignalFileError, naming, parsing, quoted
from pyport.files.source import detect_format, open_source, peek
from pyport.verify.reference.workspace import HOW_TO_USE
from pyport.verify.remarks import Reason
from pyport.verify.values.archive import (
    UnreadableError,
    pack,
    pack_python,
    read_archive,
    unpack,
    unpack_python,
    write_archive,
)
from pyport.verify.values.mat_files import from_scipy
from pyport.verify.values.types import Arguments, Inputs, Opaque, PortValue
from pyport.verify.values.walking import leaves, parts_of

FORMAT = "pyport-cases"
VERSION = 3

# Why capture left out calls of a function. `left_out_calls` has the words for each reason.
LeftOut = Literal["own", "inner", "unknown", "unfit"]

_JSON_FORM = "It must be a list of cases, each a list of arguments, as in [[[1, 2, 4], 3], [0, 1]]"
_FOLDER_FORM = (
    "a folder's cases come from pyport capture, or list each function's, as in "
    '{"smooth": [[[1, 2, 4], 3]]}'
)
_MAT_FORM = (
    "Save one with -v7, as in: cases = {{x, 3}, {y, 5}}; save('cases.mat', 'cases', '-v7'). "
    + HOW_TO_USE
)


@dataclass(frozen=True)
class FromMatlab:
    """A case whose `inputs` are MATLAB's own values, with its `nargout` if it was captured."""

    inputs: Inputs
    nargout: int | None = None
    left_out: tuple[LeftOut, ...] = ()  # why other calls of its function were not stored
    arguments: tuple[PortValue, ...] | None = None  # what the port got, if this is a saved finding
    packages: tuple[str, ...] = ()  # those of Octave's that capture was told to load


def left_out_calls(reason: str) -> Reason:
    return Reason(f"left-out-{reason}")


def save_cases(
    path: str | os.PathLike[str],
    cases: Mapping[str, Sequence[FromMatlab]],
    about: Mapping[str, Json],
) -> None:
    arrays = io.BytesIO()
    entries = {name: [_packed(case, arrays) for case in calls] for name, calls in cases.items()}
    write_archive(path, {"format": FORMAT, "version": VERSION, **about, "cases": entries}, arrays)


def _packed(case: FromMatlab, arrays: io.BytesIO) -> Json:
    entry: dict[str, Json] = {
        "nargout": case.nargout,
        "inputs": [pack(x, arrays) for x in case.inputs],
    }
    if case.arguments is None:
        return entry
    return entry | {"arguments": pack_python(case.arguments, arrays)}


def load_cases(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a file that has cases for several functions.

    Parameters
    ----------
    path : path
        A file from `capture`, one of saved findings, or JSON with a list for each function.

    Returns
    -------
    dict
        Each function's cases by its name. Give one entry to `compare`, or all to `compare_folder`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("cases.json").write_text('{"twice": [[1.5], [-3]]}')
    >>> load_cases("cases.json")
    {'twice': [(1.5,), (-3,)]}
    """
    cases: dict[str, Any] = read_cases(path, function=None)
    return cases


class Captured(dict[str, list[FromMatlab]]):
    """Each function's calls. `left_out` says why there are no more, even of one that has none."""

    left_out: Mapping[str, tuple[LeftOut, ...]] = {}


def read_cases(source: str | os.PathLike[str], function: str | None) -> Any:
    """The cases for one `function`, or with None for each. "-" is standard input."""
    name = "standard input" if source == "-" else os.fspath(source)
    with naming(name), open_source(source, lambda done, total: None) as stream:
        match detect_format(stream):
            case "zip":
                return _read_captured(stream, function)
            case "mat5" if function:
                return _read_mat(stream)
            case "text":
                return _read_json(stream, function)
        if function is None:
            raise SignalFileError(_FOLDER_FORM)
        raise SignalFileError(f"cases come as JSON, Python or a MAT file of v7. {_MAT_FORM}")


def _read_captured(stream: BinaryIO, function: str | None) -> Any:
    """The calls of `function` in an archive, or with None those of each function by its name."""
    try:
        content, arrays = read_archive(stream, FORMAT, VERSION)
        cases, packages = Captured(), tuple(content.get("packages", ()))
        names = [*content["cases"], *content.get("left_out", ())]
        cases.left_out = {name: _left_out(content, name) for name in names}
        for name, calls in content["cases"].items():
            left_out = cases.left_out[name]
            cases[name] = []
            for call in calls:
                inputs = tuple(unpack(node, arrays) for node in call["inputs"])
                given = unpack_python(call["arguments"], arrays) if "arguments" in call else None
                cases[name].append(FromMatlab(inputs, call["nargout"], left_out, given, packages))
    except UnreadableError as error:
        raise SignalFileError(f"it {error}") from None
    except Exception as error:  # the ZIP and JSON readers raise many kinds on damage
        raise SignalFileError(f"it is damaged, or is not from pyport capture ({error})") from error
    if function and function not in cases:
        for reason in cases.left_out.get(function, ()):
            why = left_out_calls(reason)
            raise SignalFileError(f"capture left out the calls of {function} {why}")
        raise SignalFileError(f"it has no calls of {function}, only of: {listed(cases)}")
    return cases[function] if function else cases


def _left_out(content: Mapping[str, Any], name: str) -> tuple[LeftOut, ...]:
    if content["version"] > 1:
        return tuple(content.get("left_out", {}).get(name, ()))
    # Version 1 listed the functions with unfit calls. It did not note who made the calls that
    # were past the limit, or whether there were any.
    reasons: list[LeftOut] = []
    if len(content["cases"].get(name, ())) == content.get("limit"):
        reasons.append("unknown")
    if name in content.get("left_out", ()):
        reasons.append("unfit")
    return tuple(reasons)


def _read_json(stream: BinaryIO, function: str | None) -> Any:
    """The cases of one function, as a list or by their labels. With None, a list by function."""
    if re.match(rb"[#%] Created by Octave", peek(stream, 32)):
        raise SignalFileError(f"it is in Octave's text format. {_MAT_FORM}")
    try:
        content = json.load(stream, object_pairs_hook=_unique_keys)
        return _json_table(content) if function else _json_tables(content)
    except json.JSONDecodeError as error:
        raise SignalFileError(
            f"line {error.lineno}: not JSON ({error.msg}). {_JSON_FORM}"
        ) from None
    except UnicodeDecodeError:  # a guessed code page could change an argument
        raise SignalFileError("its text is not in UTF-8 or UTF-16: save it as UTF-8") from None
    except (RecursionError, OverflowError) as error:
        raise SignalFileError(f"it cannot be read: {error}") from None


def _json_table(content: Json) -> list[Arguments] | dict[str, Arguments]:
    if isinstance(content, dict):
        return {name: _json_case(name, case) for name, case in content.items()}
    if isinstance(content, list):
        return [_json_case(str(index), case) for index, case in enumerate(content)]
    raise SignalFileError(f"it holds no list. {_JSON_FORM}")


def _json_tables(content: Json) -> dict[str, list[Arguments]]:
    if not isinstance(content, dict) or set(map(type, content.values())) - {list}:
        raise SignalFileError(_FOLDER_FORM)
    return {
        name: [_json_case(f"{index} of {name}", case) for index, case in enumerate(cases)]
        for name, cases in content.items()
    }


def _unique_keys(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    content: dict[str, Json] = {}
    for key, value in pairs:
        if key in content:
            raise SignalFileError(f"it has the key {quoted(key)} twice")
        content[key] = value
    return content


def _json_case(label: str, case: Json) -> Arguments:
    if not isinstance(case, list):
        raise SignalFileError(f"case {label} is not a list. {_JSON_FORM}")
    return tuple(map(_from_json, case))


def _from_json(value: Json) -> PortValue:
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


def _read_mat(stream: BinaryIO) -> list[FromMatlab]:
    """The cases in the cell array called "cases", or else in the file's only cell array."""
    from scipy.io import loadmat

    with parsing("MAT file"):
        # SciPy takes streams, but its stubs do not say so.
        file: Any = widened(stream) if survey(stream).has_narrow_parts else stream
        # Only mat_dtype=True gives MATLAB's classes, and only False keeps imaginary parts.
        stored, classed = (loadmat(file, mat_dtype=flag) for flag in (False, True))
    name = _name_of_the_cases(stored)
    if not all(map(_is_cell, stored[name].flat)):
        raise SignalFileError(f"each case in '{name}' must be a cell of arguments. {_MAT_FORM}")
    cases = tuple(map(from_scipy, stored[name].ravel("F"), classed[name].ravel("F")))
    if any(isinstance(leaf, Opaque) for leaf in leaves(cases)):
        raise SignalFileError("an argument is an object, which cannot be sent to both sides")
    return [FromMatlab(tuple(parts_of(case).values())) for case in cases]


def _is_cell(loaded: PortValue) -> bool:
    return isinstance(loaded, np.ndarray) and loaded.dtype == object


def _name_of_the_cases(stored: Mapping[str, PortValue]) -> str:
    cells = [name for name, value in stored.items() if _is_cell(value)]
    if "cases" in cells:
        return "cases"
    if len(cells) == 1:
        return cells[0]
    has = listed(quoted(name) for name in stored if not name.startswith("__"))
    raise SignalFileError(f"it has no cell array 'cases', only: {has}. {_MAT_FORM}")
