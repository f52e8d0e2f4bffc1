"""MAT files of version 7.3, which are HDF5, and plain HDF5 files."""

import math
from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np

from pyport._extras import require
from pyport.files import limits
from pyport.files.arrays.variables import Variables
from pyport.files.errors import SignalFileError, parsing
from pyport.files.model import Array, Contents

_FORMAT = "MAT v7.3 or HDF5 file"
_NUMERIC_CLASSES = ("double", "single", "int", "uint", "logical")


def read_hdf5(stream: BinaryIO, closing: ExitStack) -> Contents:
    """The datasets of the file under dotted names. Nothing outside the file is followed."""
    h5py = require("h5py", "files", "Reading a MAT v7.3 file")
    variables = Variables(_FORMAT)
    seen = set()

    def add_group(group: Any, prefix: str, depth: int) -> None:
        limits.check_nesting(depth)
        # Links can form a cycle.
        seen.add(group.id)
        for key in group:
            name = prefix + key
            # MATLAB keeps the contents of cells and objects in "#refs#" and "#subsystem#".
            if key.startswith("#"):
                continue
            if not isinstance(group.get(key, getlink=True), h5py.HardLink):
                variables.add_other(name, "a link, which is not followed")
                continue
            item = group[key]
            if "OCTAVE_NEW_FORMAT" in item.attrs:
                raise SignalFileError("it is in Octave's HDF5 format: save it again with save -v7")
            if isinstance(item, h5py.Dataset):
                _add_dataset(variables, name, item)
            elif "MATLAB_sparse" in item.attrs:
                variables.add_other(name, "a sparse matrix: save full() of it")
            elif isinstance(item, h5py.Group) and item.id not in seen:
                add_group(item, name + ".", depth + 1)

    with parsing(_FORMAT):
        add_group(closing.enter_context(h5py.File(stream, "r")), "", 0)
    return variables.contents()


def _add_dataset(variables: Variables, name: str, dataset: Any) -> None:
    stored = dataset.attrs.get("MATLAB_class", "")
    matlab_class = stored.decode() if isinstance(stored, bytes) else str(stored)
    is_pair = dataset.dtype.names == ("real", "imag")
    if dataset.external or dataset.is_virtual:
        variables.add_other(name, "stored in another file, which is not followed")
        return
    # An empty array is stored as the list of its dimensions.
    if dataset.shape is None or dataset.attrs.get("MATLAB_empty", 0):
        variables.add_other(name, "empty")
        return
    # A whole chunk is unpacked to read any part of it.
    limits.check_numbers(math.prod(dataset.chunks or ()))

    def load() -> Array:
        data = np.asarray(dataset[()])
        if is_pair:
            parts = data
            data = parts["real"].astype("F" if parts["real"].dtype.char == "f" else "D")
            data.imag = parts["imag"]
        # MATLAB stores columns first, so HDF5 sees its dimensions reversed.
        return data.T if matlab_class else data

    if matlab_class == "char" and dataset.dtype.kind == "u":
        limits.check_numbers(dataset.size)
        variables.add_text(name, lambda: load().astype("<u2").tobytes().decode("utf-16-le"))
    elif matlab_class and not matlab_class.startswith(_NUMERIC_CLASSES):
        variables.add_other(name, f"a MATLAB {matlab_class}: save its numbers as plain vectors")
    elif dataset.dtype.kind in "biufc" or (is_pair and dataset.dtype[0].kind in "iuf"):
        variables.add_array(name, dataset.shape[::-1] if matlab_class else dataset.shape, load)
    else:
        variables.add_other(name, "not numbers")
