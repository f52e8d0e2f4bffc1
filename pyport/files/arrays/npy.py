"""NumPy's .npy and .npz files. Headers are read first, and nothing is ever unpickled."""

import math
import zipfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from typing import IO, Any, BinaryIO

import numpy as np

from pyport._wording import listed
from pyport.files import limits
from pyport.files.arrays.variables import Variables
from pyport.files.errors import SignalFileError, parsing, quoted
from pyport.files.model import Array, Contents
from pyport.files.source import size_of

_FORMAT = "NumPy file"
_Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def read_npy(stream: BinaryIO) -> Contents:
    """The one array of a .npy file, under the name "data"."""

    def rewound() -> AbstractContextManager[IO[bytes]]:
        stream.seek(0)
        return nullcontext(stream)

    variables = Variables(_FORMAT)
    with parsing(_FORMAT):
        _add_member(variables, "data", rewound, size_of(stream))
    return variables.contents()


def read_npz(archive: zipfile.ZipFile) -> Contents:
    """The arrays of a .npz file."""
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise SignalFileError(
            "it is a zip archive, but neither .npz nor .xlsx: unpack it, or save it as one of "
            f"those. It has: {listed(map(quoted, archive.namelist()), 5) or 'nothing'}"
        )
    limits.check_bytes(sum(member.file_size for member in members), "its unpacked content")
    variables = Variables(_FORMAT)
    with parsing(_FORMAT):
        for member in members:
            name = member.filename.removesuffix(".npy")
            _add_member(variables, name, partial(archive.open, member), member.file_size)
    return variables.contents()


def _add_member(variables: Variables, name: str, opener: _Opener, stored_bytes: int) -> None:
    with opener() as stream:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        variables.add_other(name, "Python objects, which are never unpickled")
        return
    limits.check_numbers(math.prod(shape))
    if math.prod(shape) * dtype.itemsize > stored_bytes:
        raise SignalFileError(f"{quoted(name)} is cut short: its header declares the shape {shape}")

    @cache
    def load() -> Array:
        with opener() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    _add_typed(variables, name, shape, dtype, load)


def _add_typed(
    variables: Variables,
    name: str,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    load: Callable[[], Array],
) -> None:
    if dtype.names:
        for field in dtype.names:
            part = partial(lambda field: load()[field], field)
            kind = dtype[field]
            _add_typed(variables, f"{name}.{field}", shape + kind.shape, kind.base, part)
    elif dtype.kind in "biufcMm":
        variables.add_array(name, shape, load, is_time=dtype.kind in "Mm")
    elif dtype.kind == "U" and math.prod(shape) == 1:
        variables.add_text(name, lambda: str(load().item()))
    else:
        variables.add_other(name, "text or raw bytes")
