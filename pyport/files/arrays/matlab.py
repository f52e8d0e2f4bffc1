"""MAT files of versions 4 to 7: through `scipy.io`, and mat-io for what that cannot read."""

import math
from typing import Any, BinaryIO

from pyport.files import limits
from pyport.files.arrays.matlab_sizes import Survey, survey, widened
from pyport.files.arrays.matlab_values import add_value, add_with_matio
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
        if not is_version_4:
            _add_version_5(variables, stream, survey(stream))
            return variables.contents()
        shapes = [shape for _, shape, kind in whosmat(file) if kind != "sparse"]
        limits.check_numbers(sum(math.prod(map(int, shape)) for shape in shapes))
        file.seek(0)
        for name, value in loadmat(file).items():
            add_value(variables, name, value)
    return variables.contents()


def _add_version_5(variables: Variables, stream: BinaryIO, found: Survey) -> None:
    from scipy.io import loadmat

    file: Any = widened(stream) if found.has_narrow_parts else stream
    left = set(found.with_objects)

    def add(names: list[str]) -> None:
        file.seek(0)
        try:
            # mat_dtype=True would unpack MATLAB's whole numbers, but drops imaginary parts.
            values = loadmat(file, variable_names=names)
        except (TypeError, ValueError):  # as for an emoji, whose two halves it counts as one letter
            if names[1:]:
                add(names[: len(names) // 2])
                add(names[len(names) // 2 :])
                return
            if found.classes[names[0]] == "array":
                raise
            values = {}
            left.update(names)
        for name in names:
            if name in values:
                add_value(variables, name, values[name])
            else:
                variables.add_other(name, f"a MATLAB {found.classes[name]}")

    def add_left() -> None:
        add_with_matio(variables, stream, left)
        if found.has_narrow_parts:
            variables.notes.append("Complex numbers in its objects may be rounded to single.")

    add(list(found.classes))
    for name in left:
        variables.defer(name, add_left)
