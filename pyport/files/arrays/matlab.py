"""MAT files of versions 4 to 7, through `scipy.io`."""

import math
from typing import Any, BinaryIO

import numpy as np

from pyport.files import limits
from pyport.files.arrays.matlab_sizes import checked_for_scipy
from pyport.files.arrays.variables import Variables
from pyport.files.errors import parsing
from pyport.files.model import Contents

_FORMAT = "MAT file"


def read_mat(stream: BinaryIO, is_version_4: bool) -> Contents:
    """The variables of a MAT file, with the fields of structs under dotted names."""
    from scipy.io import loadmat, whosmat  # slow to import, and most runs do without it

    file: Any = stream  # SciPy takes streams, but its type stubs do not say so
    variables = Variables(_FORMAT)
    with parsing(_FORMAT):
        if is_version_4:
            shapes = [shape for _, shape, kind in whosmat(file) if kind != "sparse"]
            limits.check_numbers(sum(math.prod(map(int, shape)) for shape in shapes))
        else:
            file = checked_for_scipy(stream)
        file.seek(0)
        # mat_dtype=True would undo MATLAB's packing of whole numbers, but drops imaginary parts.
        for name, value in loadmat(file).items():
            if not name.startswith("__"):
                _add(variables, name, value)
    return variables.contents()


def _add(variables: Variables, name: str, value: object) -> None:
    if not isinstance(value, np.ndarray):
        variables.add_other(name, "a sparse matrix: save full() of it")
    elif type(value) is not np.ndarray:
        variables.add_other(name, "a MATLAB object: save its numbers as plain vectors")
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            _add(variables, f"{name}.{field}", value[field].item())
    elif value.dtype.kind in "biufc":
        variables.add_array(name, value.shape, lambda: value)
    elif value.dtype.kind == "U":
        variables.add_text(name, lambda: "".join(value.ravel()))
    else:
        variables.add_other(name, "a struct array" if value.dtype.names else "a cell array")
