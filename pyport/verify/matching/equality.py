"""Compare one value from MATLAB with one from Python, and find where they differ most."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyport.verify.octave.values import Array, Opaque, cell

_CLASSES = {"float64": "double", "complex128": "double", "bool": "logical"}
_CLASSES |= {"float32": "single", "complex64": "single"}


@dataclass(frozen=True)
class Tolerance:
    """An element agrees when ``|port - reference| <= atol + rtol·|reference|``.

    A tolerance left as None follows the reference's class. `rtol` is then 1e-12 for double and
    1e-5 for single. `atol` is 1e-14 or 1e-6 of the array's largest finite magnitude, because
    rounding in sums scales with that. Integers and logicals must be equal.
    """

    rtol: float | None = None
    atol: float | None = None
    strict_shapes: bool = False

    def __post_init__(self) -> None:
        for name, value in (("rtol", self.rtol), ("atol", self.atol)):
            if value is not None and not 0 <= value < np.inf:
                raise ValueError(f"{name} must be finite and not negative, not {value!r}")

    def allowance(self, reference: Array) -> Array:
        rtol, of_peak = {"double": (1e-12, 1e-14), "single": (1e-5, 1e-6)}.get(
            class_of(reference), (0, 0)
        )
        size = finite_magnitudes(reference)
        atol = of_peak * size.max(initial=0) if self.atol is None else self.atol
        return np.asarray(atol + (rtol if self.rtol is None else self.rtol) * size)


@dataclass(frozen=True)
class Difference:
    """A way in which the two sides differ. `where` leads from the output to it, as in ``.x{2}``.

    `wrong` marks the disagreeing elements of two arrays of one shape, and `worst` is the index of
    the worst. `reference` and `port` are the two values at `where`.
    """

    where: str
    problem: str
    reference: Any = field(repr=False)
    port: Any = field(repr=False)
    wrong: Array | None = field(default=None, repr=False)
    worst: tuple[int, ...] | None = None


def class_of(array: Array) -> str:
    """MATLAB's name for an array's class."""
    return _CLASSES.get(array.dtype.name, array.dtype.name)


def describe(value: Any) -> str:
    """A few words for a value of either side."""
    if isinstance(value, np.ndarray):
        kind = "cell" if value.dtype == object else class_of(value)
        size = f"{value.size}-element" if value.ndim == 1 else "×".join(map(str, value.shape))
        return f"{size or 'scalar'} {kind}"
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    if isinstance(value, Mapping):
        return f"struct with the fields {sorted(map(str, value))}"
    return value.kind if isinstance(value, Opaque) else type(value).__name__


def finite_magnitudes(array: Array) -> Array:
    size = np.abs(array.astype(np.result_type(array, np.float64), copy=False))
    return np.where(np.isfinite(size), size, 0)


def peak(array: Array) -> float:
    """The largest finite magnitude."""
    return float(finite_magnitudes(array).max(initial=0))


def errors(reference: Array, port: Array) -> Array:
    """``|port - reference|``: 0 where both are NaN or the same infinity, Inf where one is."""
    if reference.dtype.kind in "biu" and port.dtype.kind in "biu":
        # Python's integers, because doubles cannot tell large int64 values apart.
        return np.asarray(abs(reference.astype(object) - port.astype(object)), float)
    with np.errstate(all="ignore"):
        error = np.abs(np.subtract(reference, port, dtype=np.result_type(reference, port, float)))
    if np.isfinite(error).all():
        return np.asarray(error)
    alike = (reference == port) | (np.isnan(reference) & np.isnan(port))
    for same, other in ((np.real, np.imag), (np.imag, np.real)):
        shared = np.isinf(same(reference)) & (same(reference) == same(port))
        alike |= shared & np.isclose(other(reference), other(port), rtol=1e-5, atol=0)
    return np.where(alike, 0, np.where(np.isnan(error), np.inf, error))


def aligned(reference: Array, port: Array, strict: bool = False) -> Array | None:
    """`port` in the shape of `reference` if the two shapes count as equal, and otherwise None."""
    shape = port.shape or (1, 1)
    while len(shape) > 2 and shape[-1] == 1:  # MATLAB has no trailing dimensions of length 1
        shape = shape[:-1]

    def is_vector(lengths: tuple[int, ...]) -> bool:
        return len(lengths) == 1 or lengths == (0, 0) or (len(lengths) == 2 and 1 in lengths)

    vectors = is_vector(shape) and is_vector(reference.shape) and port.size == reference.size
    if shape == reference.shape or (vectors and not strict):
        return port.reshape(reference.shape)
    return None


def differences(
    reference: Any, port: Any, tolerance: Tolerance, where: str = ""
) -> Iterator[Difference]:
    """Each way in which `port`, a Python value, differs from `reference`, a MATLAB one."""
    if isinstance(reference, Opaque):
        yield Difference(where, f"a {reference.kind} cannot be compared", reference, port)
    elif isinstance(reference, str):
        if not (isinstance(port, str) and port == reference):
            yield _unlike(where, reference, port)
    elif isinstance(reference, dict):
        if isinstance(port, list) and len(port) == 1:  # a struct array that has one element
            port = port[0]
        if not isinstance(port, Mapping) or set(port) != set(reference):
            yield _unlike(where, reference, port)
        else:
            for name, item in reference.items():
                yield from differences(item, port[name], tolerance, f"{where}.{name}")
    elif reference.dtype == object:
        yield from _cell_differences(reference, port, tolerance, where)
    else:
        yield from _array_differences(reference, port, tolerance, where)


def _unlike(where: str, reference: Any, port: Any) -> Difference:
    problem = f"the reference is {describe(reference)}, the port {describe(port)}"
    return Difference(where, problem, reference, port)


def _as_cell(port: Any, shape: tuple[int, ...]) -> Array | None:
    if isinstance(port, np.ndarray) and port.dtype.kind in "OU":
        return port
    if not isinstance(port, list | tuple):
        return None
    rows, columns = shape[:2]
    is_table = all(isinstance(row, list | tuple) and len(row) == columns for row in port)
    if rows > 1 and columns > 1 and is_table:
        return cell((item for row in port for item in row), (columns, len(port))).T
    return cell(port) if rows == 1 else cell(port).T


def _cell_differences(
    reference: Array, port: Any, tolerance: Tolerance, where: str
) -> Iterator[Difference]:
    items = _as_cell(port, reference.shape)
    strict = tolerance.strict_shapes and isinstance(port, np.ndarray)  # a list has no orientation
    if items is None or (fitted := aligned(reference, items, strict)) is None:
        yield _unlike(where, reference, port if items is None else items)
        return
    pairs = zip(reference.ravel("F"), fitted.ravel("F"), strict=True)
    for number, (expected, found) in enumerate(pairs, start=1):
        yield from differences(expected, found, tolerance, f"{where}{{{number}}}")


def _as_numbers(port: Any) -> Array | None:
    if port is None:
        return np.zeros((0, 0))
    if np.ma.is_masked(port):
        return None
    try:
        array = np.asarray(port.toarray() if hasattr(port, "toarray") else port)
    except ValueError:  # a ragged list
        return None
    return array if array.dtype.kind in "biufc" else None


def _same_class(reference: Array, port: Array, typed: bool) -> bool:
    """Whether the classes agree. Python's own integers, which are not `typed`, fit any."""
    if not typed and (port.size == 0 or (port.dtype.kind == "i" and reference.dtype != bool)):
        return True
    if reference.dtype.kind in "fc":
        # MATLAB counts and indexes with doubles where NumPy uses its default integers.
        return port.dtype.kind in "fc" or port.dtype in (np.int64, np.intp)
    return reference.dtype.name == port.dtype.name


def _array_differences(
    reference: Array, port: Any, tolerance: Tolerance, where: str
) -> Iterator[Difference]:
    array = _as_numbers(port)
    if array is None or (fitted := aligned(reference, array, tolerance.strict_shapes)) is None:
        yield _unlike(where, reference, port if array is None else array)
        return
    problems = []
    if not _same_class(reference, array, typed=hasattr(port, "dtype")):
        problems.append(
            f"the reference's class is {class_of(reference)}, the port's {class_of(array)}"
        )
    error = errors(reference, fitted)
    wrong = error > tolerance.allowance(reference)
    if wrong.any():
        problems.append(f"{wrong.sum()} of {wrong.size} elements differ")
        worst = np.unravel_index(np.argmax(np.where(wrong, error, -1)), wrong.shape)
        yield Difference(
            where, "; ".join(problems), reference, array, wrong, tuple(map(int, worst))
        )
    elif problems:
        yield Difference(where, problems[0], reference, array)
