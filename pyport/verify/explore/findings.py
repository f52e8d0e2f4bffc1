"""Make findings of the faults: in words, as calls to paste, and as cases for the user's tests."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pyport._atomic import check_writable
from pyport.verify.cases import files, numerics
from pyport.verify.cases.files import FromMatlab
from pyport.verify.comparison import Subject
from pyport.verify.declarations import adapting
from pyport.verify.declarations.scope import KINDS, Exclusion, argument_name
from pyport.verify.explore.faults import Fault
from pyport.verify.explore.kinds import in_order
from pyport.verify.explore.reference_side import lines_of
from pyport.verify.matching.equality import class_of, describe
from pyport.verify.mcode.statements import Header
from pyport.verify.octave.driver import Call
from pyport.verify.remarks import Note
from pyport.verify.reports.exploration import Finding
from pyport.verify.values.archive import read_archive
from pyport.verify.values.types import (
    Array,
    Handle,
    Map,
    MatlabValue,
    Opaque,
    PortValue,
    Records,
    is_sparse,
    numpy_name,
)

_OF_THE_WHOLE_CALL = "unequal-sizes", "complex-result", "nan-result", "refused"
_ABOUT = {"made_by": "exploring"}


def finding_of(fault: Fault, subject: Subject) -> Finding:
    case, header = fault.trial.case, subject.rules.header
    assert fault.trial.result is not None
    arguments, keywords = adapting.for_port(subject.rules, case.arguments, subject.port)
    name = getattr(subject.port, "__name__", "")
    nargout = case.call.nout if case.is_captured else None
    return Finding(
        description=_description(fault, header),
        kinds=tuple(dict.fromkeys(each.kind for each in fault.novelties)) or ("plain",),
        matlab=in_matlab(case.call, header.outputs),
        python=in_python(name if name.isidentifier() else "port", arguments, keywords),
        result=fault.trial.result,
        out_of_scope=_exclusions(fault, header),
        notes=tuple(_notes(fault, header)),
        case=FromMatlab(case.call.inputs, nargout, arguments=case.arguments),
    )


def _description(fault: Fault, header: Header) -> str:
    names_by_kind: dict[str, list[str]] = {}
    for kind, path in fault.novelties:
        names_by_kind.setdefault(kind, []).append(numerics.name_of(path, header))
    parts = []
    for kind, names in names_by_kind.items():
        if kind == "omitted":
            parts.append(f"{' and '.join(names)} left out")
        elif kind in _OF_THE_WHOLE_CALL:
            parts.append(KINDS[kind])
        else:
            parts.append(f"{KINDS[kind]} in {' and '.join(names)}")
    if parts:
        return ", with ".join(parts)
    if lines := lines_of(fault.statements or fault.trial.answer.statements):
        return f"an input that reaches {lines[-1]}, which no case ran"
    return "an input much like the cases"


def _other_kinds(fault: Fault) -> list[Fault]:
    """The repeats of the fault that do not merely add to its own kind of input."""
    seen, found = {each.kind for each in fault.novelties[:1]}, []
    for repeat in fault.repeats:
        kinds = [each.kind for each in repeat.novelties]
        if seen and kinds and seen.isdisjoint(kinds):
            seen.add(kinds[0])
            found.append(repeat)
    return found


def _exclusions(fault: Fault, header: Header) -> tuple[str, ...]:
    """The entries of ``out_of_scope`` under which this fault would not have been found."""
    if not fault.novelties:
        return (str(_exclusion_of_plain(fault)),)
    return tuple(str(_exclusion(each, header)) for each in (fault, *_other_kinds(fault)))


def _exclusion_of_plain(fault: Fault) -> Exclusion:
    return Exclusion(next((each.kind for each in in_order(fault.trial.novelties)), "plain"))


def _exclusion(fault: Fault, header: Header) -> Exclusion:
    kind, path = fault.novelties[0]
    # The same fault may well show in the function's other arguments, if it needs several.
    if kind in _OF_THE_WHOLE_CALL or sum(each.kind == kind for each in fault.novelties) > 1:
        return Exclusion(kind)
    return Exclusion(kind, argument_name(header, int(path[0])), numerics.fields_of(path))


def _notes(fault: Fault, header: Header) -> Iterator[str]:
    if fault.novelties and (lines := lines_of(fault.statements)):
        yield Note("differs-on-a-line", lines[-1])
    if others := [_description(each, header) for each in _other_kinds(fault)]:
        yield Note("fails-alike", "; ".join(others))
    if fault.trial.port_hung:
        yield Note("exploring-stopped")
    elif fault.is_unfinished:
        yield Note("recording-lacks-follow-ups")


def check_target(path: Path) -> None:
    """Refuse, before any work, a file that findings cannot be added to."""
    if path.suffix.lower() != ".zip":
        raise ValueError(f"Findings are saved in a ZIP archive: name it like found.zip, not {path}")
    check_writable(path)
    if path.exists() and not _holds_findings(path):
        raise ValueError(f"{path} is not a file of findings, so it is left alone: give a new name")


def add_findings(path: Path, name: str, found: Sequence[FromMatlab]) -> None:
    """Add cases of the function `name`. Those that the file already has are kept."""
    cases = files.load_cases(path) if path.exists() else {}
    unique = {_key(case): case for case in [*cases.get(name, ()), *found]}
    files.save_cases(path, cases | {name: list(unique.values())}, _ABOUT)


def _holds_findings(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            content, _ = read_archive(stream, files.FORMAT, files.VERSION)
    except Exception:  # the ZIP and JSON readers raise many kinds on another file
        return False
    return _ABOUT.items() <= content.items()


def _key(case: FromMatlab) -> str:
    return Call("", case.inputs, case.nargout or 0).fingerprint()


# A longer array would fill the screen, so it is only described. The saved finding has all of it.
_MOST_WRITTEN = 200


def in_matlab(call: Call, output_names: Sequence[str]) -> str:
    code = f"{call.name}({', '.join(map(_matlab, call.inputs))})"
    if call.nout == 1:
        return code
    named = [name for name in output_names if name != "varargout"]
    names = [named[k] if k < len(named) else f"out{k + 1}" for k in range(call.nout)]
    return f"[{', '.join(names)}] = {code}"


def in_python(name: str, arguments: Sequence[PortValue], keywords: Mapping[str, PortValue]) -> str:
    named = (f"{keyword}={_python(value)}" for keyword, value in keywords.items())
    return f"{name}({', '.join([*map(_python, arguments), *named])})"


def _is_too_long(value: PortValue) -> bool:
    return math.prod(getattr(value, "shape", ())) > _MOST_WRITTEN


def _matlab(value: MatlabValue) -> str:
    if isinstance(value, Opaque) or _is_too_long(value):
        return f"<{describe(value)}>"
    if isinstance(value, str):
        return _matlab_text(value)
    if isinstance(value, Handle):
        return value.code
    if isinstance(value, Map):
        keys = ", ".join(_matlab(key) if isinstance(key, str) else repr(key) for key in value)
        items = ", ".join(map(_matlab, value.values()))
        return f"containers.Map({{{keys}}}, {{{items}}}, 'UniformValues', false)"
    if isinstance(value, dict):
        return f"struct({', '.join(_matlab_field(*pair) for pair in value.items())})"
    if is_sparse(value):
        return f"sparse({_matlab(value.toarray())})"
    if isinstance(value, Records):
        return _matlab_grid(value, list(map(_matlab, value.ravel("F"))), "[", ", ", "]")
    if value.dtype == object:
        return _matlab_grid(value, list(map(_matlab, value.ravel("F"))), "{", ", ", "}")
    return _matlab_numbers(value)


def _matlab_text(text: str) -> str:
    quoted = "'" + text.replace("'", "''") + "'"
    escaped = re.sub(r"[\x00-\x1f]", lambda found: f"', char({ord(found[0])}), '", quoted)
    return quoted if escaped == quoted else f"[{escaped}]"


def _matlab_field(name: str | float, value: MatlabValue) -> str:
    """MATLAB's struct() spreads a cell over a struct array, unless the cell is within another."""
    is_cell = type(value) is np.ndarray and value.dtype == object
    return f"'{name}', {{{_matlab(value)}}}" if is_cell else f"'{name}', {_matlab(value)}"


def _matlab_grid(array: Array, items: list[str], opening: str, gap: str, closing: str) -> str:
    """`items`, which are in column order, between brackets in the shape of `array`."""
    if array.ndim > 2 or (not items and array.shape != (0, 0)):
        return f"reshape({opening}{gap.join(items)}{closing}, {', '.join(map(str, array.shape))})"
    rows = (gap.join(items[row :: len(array)]) for row in range(len(array)))
    return opening + "; ".join(rows) + closing


def _matlab_numbers(array: Array) -> str:
    items = [_matlab_number(number) for number in array.ravel("F")]
    if array.size == 1:
        code = items[0]
    elif array.size == 0 and array.shape != (0, 0):
        code = f"zeros({', '.join(map(str, array.shape))})"
    else:
        code = _matlab_grid(array, items, "[", " ", "]")
    return code if class_of(array) == "double" else f"{class_of(array)}({code})"


def _matlab_number(number: Any) -> str:
    if np.iscomplexobj(number):
        real, imaginary = _matlab_number(number.real), _matlab_number(number.imag)
        if not np.isfinite(number):
            return f"complex({real},{imaginary})"
        return f"{real}+{imaginary}i".replace("+-", "-")
    if number.dtype == bool:
        return str(int(number))
    return str(number).removesuffix(".0").replace("nan", "NaN").replace("inf", "Inf")


def _python(value: PortValue) -> str:
    if _is_too_long(value):
        return f"<{describe(value)}>"
    if is_sparse(value):
        return f"scipy.sparse.{type(value).__name__}({_python(value.toarray())})"
    match value:
        case Mapping():
            return "{" + ", ".join(f"{key!r}: {_python(x)}" for key, x in value.items()) + "}"
        case list():
            return f"[{', '.join(map(_python, value))}]"
        case tuple([only]):
            return f"({_python(only)},)"
        case tuple():
            return f"({', '.join(map(_python, value))})"
        case np.ndarray():
            return _python_array(value)
        case np.number() | np.bool_():
            return f"np.{type(value).__name__}({_python(value.item())})"
        case float() | complex():
            return _python_number(value)
    if callable(value):
        name = getattr(value, "__name__", "function")
        return f"np.{name}" if numpy_name(value) else f"<{name}>"
    return repr(value)


def _python_array(array: Array) -> str:
    if array.dtype == object:
        return f"np.fromiter({_python(list(array.flat))}, object).reshape({array.shape})"
    is_implied = array.dtype == np.float64 or (array.size > 0 and array.dtype.char in "D?")
    dtype = "" if is_implied else f", dtype={array.dtype.name!r}"
    if array.size == 0:
        return f"np.zeros({array.shape if array.ndim > 1 else 0}{dtype})"
    return f"np.array({_python(array.tolist())}{dtype})"


def _python_number(number: complex) -> str:
    if not isinstance(number, complex):
        return repr(number).replace("nan", "np.nan").replace("inf", "np.inf")
    if not np.isfinite(number):
        return f"complex({_python_number(number.real)}, {_python_number(number.imag)})"
    return repr(number).strip("()")
